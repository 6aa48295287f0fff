# shellcheck shell=bash disable=SC2154
# Sourced after tests/lib.sh: builds the native library and the C# one, and says how to use them.

try_command mcs mono-mcs || skip "the C# tests need Mono's compiler, mcs"
need_build
export LD_LIBRARY_PATH=$BUILT${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
new_scratch

strict_mcs() {
    mcs -langversion:7.2 -warn:4 -warnaserror -codepage:utf8 "$@" >&2
}

# compile NAME SOURCE...: builds $scratch/NAME.exe as a user would, on the public API alone.
compile() {
    strict_mcs "-r:$scratch/Lpms.Net.dll" "-out:$scratch/$1.exe" "${@:2}"
}

library_sources=(bindings/csharp/Lpms/*.cs bindings/csharp/Lpms/Generated/*.cs)
strict_mcs -unsafe -target:library "-doc:$scratch/Lpms.Net.xml" "-out:$scratch/Lpms.Net.dll" "${library_sources[@]}"
