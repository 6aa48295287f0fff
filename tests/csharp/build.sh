# shellcheck shell=bash
# Sourced after tests/lib.sh: builds the native library and the C# one, and says how to use them.

try_command mcs mono-mcs || skip "the C# tests need Mono's compiler, mcs"
cargo build --quiet --package lpms-capi --package lpms-cli
native=$(realpath "$TARGET/debug")
export LD_LIBRARY_PATH=$native${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

strict_mcs() {
    mcs -langversion:7.2 -warn:4 -warnaserror -codepage:utf8 "$@" >&2
}

# compile NAME SOURCE...: builds $out/NAME.exe as a user would, on the public API alone.
compile() {
    strict_mcs "-r:$out/Lpms.Net.dll" "-out:$out/$1.exe" "${@:2}"
}

library_sources=(bindings/csharp/Lpms/*.cs bindings/csharp/Lpms/Generated/*.cs)
strict_mcs -unsafe -target:library "-doc:$out/Lpms.Net.xml" "-out:$out/Lpms.Net.dll" "${library_sources[@]}"
