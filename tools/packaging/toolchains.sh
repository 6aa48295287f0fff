# shellcheck shell=bash disable=SC2154
# Sourced after tests/lib.sh: the compilers for other systems, on Debian 12.

cross_rust=$LPMS_RIG_CACHE/cross-rust
mkdir -p "$LPMS_RIG_CACHE"

# conda-forge has the standard library ready for these two, and the source to build it for the others.
prebuilt=(x86_64-pc-windows-msvc aarch64-apple-darwin)

need_cross_rust() {
    local packages=(rust rust-src rust-std-x86_64-unknown-linux-gnu "${prebuilt[@]/#/rust-std-}")
    # Without the C compiler that it would bring.
    from_conda cross-rust --no-deps "${packages[@]/%/=1.96.0}"
}

# unified COMMAND...: with features unified over the workspace, so that the library, the command and
# the wheel share one build of their dependencies.
unified() {
    RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_FEATURE_UNIFICATION=true CARGO_RESOLVER_FEATURE_UNIFICATION=workspace \
        CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0 CARGO_TERM_QUIET=true "$@"
}

# cross TRIPLE COMMAND...: runs it with a Cargo that builds for that system.
cross() {
    local std=(CARGO_UNSTABLE_BUILD_STD='std,panic_unwind')
    [[ " ${prebuilt[*]} " != *" $1 "* ]] || std=()
    PATH=$cross_rust/bin:$PATH CARGO=$cross_rust/bin/cargo RUSTC=$cross_rust/bin/rustc \
        CARGO_BUILD_TARGET=$1 unified env "${std[@]}" "${@:2}"
}

# 32-bit Windows links two objects that Cargo does not build along with the standard library.
add_startup_objects() {
    local name triple=i686-pc-windows-gnu
    local folder=$cross_rust/lib/rustlib/$triple/lib
    mkdir -p "$folder"
    for name in rsbegin rsend; do
        cross $triple rustc --target $triple --emit obj -o "$folder/$name.o" \
            "$cross_rust/lib/rustlib/src/rust/library/rtstartup/$name.rs"
    done
}

# install_for_windows ARCHITECTURE CONFIG PREFIX [CMAKE_OPTION...]: x86_64 or i686. Needs `scratch`.
install_for_windows() {
    local triple=$1-pc-windows-gnu mingw=$1-w64-mingw32 build=$scratch/cmake-$1
    cross "$triple" cmake -S "$ROOT" -B "$build" --log-level=WARNING "-DCMAKE_BUILD_TYPE=$2" \
        -DCMAKE_SYSTEM_NAME=Windows "-DLPMS_RUST_TARGET=$triple" "-DLPMS_CARGO=$cross_rust/bin/cargo" \
        "-DCMAKE_C_COMPILER=$mingw-gcc-posix" "-DCMAKE_CXX_COMPILER=$mingw-g++-posix" \
        -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF "${@:4}"
    cross "$triple" nice cmake --build "$build"
    cmake --install "$build" --prefix "$3" --strip >/dev/null
}

# from_conda NAME MICROMAMBA_ARGUMENT...: makes the environment $LPMS_RIG_CACHE/NAME, once.
from_conda() {
    command -v micromamba >/dev/null || skip "$1 comes from conda-forge; install micromamba"
    in_turn conda make_environment "$LPMS_RIG_CACHE/$1" "${@:2}"
}

make_environment() {
    [[ $(cat "$1/made-from" 2>/dev/null) != "${*:2}" ]] || return 0
    rm -rf "$1"
    micromamba create --quiet --yes --prefix "$1" --override-channels -c conda-forge "${@:2}" >/dev/null
    echo "${*:2}" >"$1/made-from"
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
