# shellcheck shell=bash disable=SC2154
# Sourced after tests/lib.sh: the compilers for other systems, on Debian 12.

cross_rust=$LPMS_RIG_CACHE/cross-rust
mkdir -p "$LPMS_RIG_CACHE"

# Debian's compiler comes with the source to build a standard library from. It is unpacked, not
# installed, so that it cannot shadow the usual toolchain.
unpack_cross_rust() {
    [[ ! -d $cross_rust ]] || return 0
    local packages archive partial=$cross_rust.partial
    ((EUID != 0)) || apt-get -qq update
    mapfile -t packages < <(apt-get install --simulate --no-install-recommends \
        rustc-web cargo-web rust-web-src rust-web-clippy | awk '/^Inst/ {print $2}')
    ((${#packages[@]})) || return 1
    rm -rf "$partial"
    mkdir -p "$partial/archives"
    (cd "$partial/archives" && apt-get -qq download "${packages[@]}" 2>&1 | sed '/^W: Download is performed/d')
    for archive in "$partial"/archives/*.deb; do
        dpkg --extract "$archive" "$partial" || return 1
    done
    rm -r "$partial/archives"
    mv "$partial" "$cross_rust"
}

need_cross_rust() {
    in_turn apt unpack_cross_rust || skip "building for other systems needs Debian 12's package rustc-web"
}

# unified COMMAND...: with features unified over the workspace, so that the library, the command and
# the wheel share one build of their dependencies.
unified() {
    RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_FEATURE_UNIFICATION=true CARGO_RESOLVER_FEATURE_UNIFICATION=workspace \
        CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0 CARGO_TERM_QUIET=true "$@"
}

# cross TRIPLE COMMAND...: runs it with a Cargo that builds for that system.
cross() {
    PATH=$cross_rust/usr/bin:$PATH LD_LIBRARY_PATH=$cross_rust/usr/lib/x86_64-linux-gnu \
        CARGO=$cross_rust/usr/bin/cargo RUSTC=$cross_rust/usr/bin/rustc \
        CARGO_BUILD_TARGET=$1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind unified "${@:2}"
}

# 32-bit Windows links two objects that Cargo does not build along with the standard library.
add_startup_objects() {
    local name triple=i686-pc-windows-gnu
    local folder=$cross_rust/usr/lib/rustlib/$triple/lib
    mkdir -p "$folder"
    for name in rsbegin rsend; do
        cross $triple rustc --target $triple --emit obj -o "$folder/$name.o" \
            "$cross_rust"/usr/src/rustc-*/library/rtstartup/$name.rs
    done
}

# install_for_windows ARCHITECTURE CONFIG PREFIX [CMAKE_OPTION...]: x86_64 or i686. Needs `scratch`.
install_for_windows() {
    local triple=$1-pc-windows-gnu mingw=$1-w64-mingw32 build=$scratch/cmake-$1
    cross "$triple" cmake -S "$ROOT" -B "$build" --log-level=WARNING "-DCMAKE_BUILD_TYPE=$2" \
        -DCMAKE_SYSTEM_NAME=Windows "-DLPMS_RUST_TARGET=$triple" "-DLPMS_CARGO=$cross_rust/usr/bin/cargo" \
        "-DCMAKE_C_COMPILER=$mingw-gcc-posix" "-DCMAKE_CXX_COMPILER=$mingw-g++-posix" \
        -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF "${@:4}"
    cross "$triple" nice cmake --build "$build"
    cmake --install "$build" --prefix "$3" --strip >/dev/null
}

# from_conda NAME MICROMAMBA_ARGUMENT...: makes the environment $LPMS_RIG_CACHE/NAME, once.
from_conda() {
    local folder=$LPMS_RIG_CACHE/$1
    [[ $(cat "$folder/made-from" 2>/dev/null) != "${*:2}" ]] || return 0
    command -v micromamba >/dev/null || skip "$1 comes from conda-forge; install micromamba"
    rm -rf "$folder"
    in_turn conda micromamba create --quiet --yes --prefix "$folder" --override-channels -c conda-forge "${@:2}" >/dev/null
    echo "${*:2}" >"$folder/made-from"
}

# need_dotnet: puts the SDK on the PATH. Version 8 is the last that has .NET Standard 2.1 built in.
need_dotnet() {
    from_conda dotnet dotnet-sdk=8.0.408
    export DOTNET_ROOT=$LPMS_RIG_CACHE/dotnet/lib/dotnet DOTNET_CLI_HOME=$scratch NUGET_PACKAGES=$scratch/nuget \
        DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1 DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 \
        DOTNET_GENERATE_ASPNET_CERTIFICATE=false DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=1 \
        MSBUILDDISABLENODEREUSE=1 UseSharedCompilation=false NuGetAudit=false
    export PATH=$DOTNET_ROOT:$PATH
}
