# shellcheck shell=bash
# Helpers for tests/run and for each suite's tests/NAME/run. Sourcing this file turns on strict
# mode and moves to the root of the repository.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

ROOT=$PWD
TARGET=${CARGO_TARGET_DIR:-target}
[[ $TARGET == /* ]] || TARGET=$ROOT/$TARGET
VENV=$TARGET/venv
# Where need_build leaves the command and the libraries.
BUILT=$TARGET/debug
# Downloads and build folders of the slow checks in .ci, which are worth keeping between runs.
export LPMS_RIG_CACHE=${LPMS_RIG_CACHE:-$TARGET/rigs}
# Or the tests would fill the home folder with backups of simulated sensors.
export LPMS_BACKUP_DIR=$TARGET/backups

fail() {
    echo "error: $*" >&2
    exit 1
}

# note_skip REASON: says that a check is left out, and carries on. In CI it fails instead.
note_skip() {
    [[ -z ${CI:-} ]] || fail "nothing may be skipped in CI: $*"
    echo "skipped: $*" | tee -a "${LPMS_SKIP_LOG:-/dev/null}" >&2
}

# skip REASON: the same, for the whole rest of the suite.
skip() {
    note_skip "$@"
    exit 0
}

# in_turn NAME COMMAND...: runs it while no other step runs one under that name.
in_turn() {
    mkdir -p "$TARGET"
    (
        ! command -v flock >/dev/null || flock 9
        "${@:2}"
    ) 9>"$TARGET/$1.lock"
}

# new_scratch: sets `scratch` to an empty folder, which goes when the script ends.
new_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
}

# check TITLE COMMAND...: one test, which any failing line of a function fails. Needs `scratch`.
check() {
    local status
    # Not `if COMMAND`, which would switch off `set -e` inside it.
    set +e
    (
        set -e
        "${@:2}"
    ) >"$scratch/log" 2>&1
    status=$?
    set -e
    if ((status == 0)); then
        echo "ok    $1"
    else
        echo "FAIL  $1 (exit status $status)"
        cut -c1-300 "$scratch/log"
        failures=$((${failures:-0} + 1))
    fi
}

# conclude: ends a suite of checks.
conclude() {
    ((${failures:-0} == 0)) || fail "$failures checks failed"
}

# try_apt PACKAGE...: installs the Debian packages that are missing, if it can without a password.
try_apt() {
    command -v apt-get >/dev/null || return 1
    local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        sudo -n true 2>/dev/null || return 1
        apt=(sudo -n "${apt[@]}")
    fi
    echo "installing ${missing[*]}" >&2
    in_turn apt "${apt[@]}" update &&
        in_turn apt "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# need_apt PACKAGE...: installs them, or skips the suite.
need_apt() {
    try_apt "$@" || skip "cannot install $* without apt-get and either root or passwordless sudo"
}

# try_command COMMAND PACKAGE...: succeeds if COMMAND is there, from these packages if need be.
try_command() {
    command -v "$1" >/dev/null || try_apt "${@:2}"
}

# new_venv DIRECTORY: an empty virtual environment, from $PYTHON or python3.
new_venv() {
    local python=${PYTHON:-python3}
    try_command "$python" python3 || skip "$python is not installed"
    "$python" -c 'import ensurepip' 2>/dev/null || need_apt python3-venv
    "$python" -m venv --clear "$1"
}

# need_venv: activates the environment of tests/requirements.txt, and builds it when that changes.
need_venv() {
    if ! cmp -s tests/requirements.txt "$VENV/requirements.txt" || ! "$VENV/bin/python" -c ''; then
        new_venv "$VENV"
        "$VENV/bin/python" -m pip install -q --disable-pip-version-check -r tests/requirements.txt
        cp tests/requirements.txt "$VENV/"
    fi
    export VIRTUAL_ENV=$VENV PATH=$VENV/bin:$PATH
}

# workspace COMMAND [ARGUMENT...]: Cargo on all that is tested. Any other choice of packages would give
# the dependencies other features, and so compile the core again.
workspace() {
    PYO3_NO_PYTHON=1 PYO3_BUILD_EXTENSION_MODULE=1 \
        cargo "$1" --locked --quiet --workspace --exclude lpms-benches --profile test "${@:2}"
}

# unoptimised COMMAND...: makes its release builds quick, for a test of packaging and not of speed.
unoptimised() {
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off "$@"
}

# need_build: fills $BUILT, unless the script that started this one has.
need_build() {
    [[ -n ${LPMS_HAS_BUILD:-} ]] || workspace build --lib --bins --examples --tests
    export LPMS_HAS_BUILD=1
}

# need_package: puts the Python package of that build into the environment. maturin would compile it
# again; .ci/pip-install and tests/packages test real wheels.
need_package() {
    need_build
    need_venv
    [[ -z ${LPMS_HAS_PACKAGE:-} ]] || return 0
    export LPMS_HAS_PACKAGE=1
    local site module=$BUILT/lib_lpms.so
    [[ -e $module ]] || module=$BUILT/lib_lpms.dylib
    site=$(python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')
    rm -rf "$site"/lpms "$site"/lpms-*
    cp -r lpms-python/python/lpms "$site"
    ln -s "$module" "$site/lpms/_lpms.abi3.so"
    maturin pep517 write-dist-info --quiet --locked --metadata-directory "$site" >/dev/null
    printf '#!%s\nfrom lpms.__main__ import main\nraise SystemExit(main())\n' "$VENV/bin/python" >"$VENV/bin/lpms"
    chmod +x "$VENV/bin/lpms"
}

# install_into PREFIX: the README's installation for C and C++, as a debug build. It has a folder of
# its own, since it would replace the files in $BUILT.
install_into() {
    CARGO_TARGET_DIR=$TARGET/plain CARGO_INCREMENTAL=0 CXXFLAGS='-Wall -Wextra -pedantic -Werror' \
        in_turn cmake nice cmake -D CONFIG=Debug -P install.cmake "$1" >"$scratch/log" 2>&1 ||
        fail "the installation failed: $(cat "$scratch/log")"
}

# need_isolation: skips the suite unless `isolated` works.
need_isolation() {
    try_command ip iproute2 || skip "the command ip is not installed"
    unshare -rn true || skip "this system gives no network namespaces"
}

# isolated COMMAND...: runs it where nothing can leave the machine, though multicast works.
isolated() {
    LPMS_ISOLATED=1 unshare -rn sh -ec \
        'ip link set lo up multicast on; ip route add 224.0.0.0/4 dev lo src 127.0.0.1; exec "$@"' sh "$@"
}

# need_node: puts the panel's tools on the PATH, and installs them when their lock file changes.
need_node() {
    try_command npm nodejs npm || skip "Node.js is not installed"
    (($(node -p 'parseInt(process.versions.node)') >= 20)) || skip "the page's checks need Node.js 20 or later"
    in_turn node install_node_tools
    export PATH=$ROOT/lpms-panel/node_modules/.bin:$PATH
}

install_node_tools() {
    cd lpms-panel
    cmp -s package-lock.json node_modules/.installed-from && return
    npm ci --silent --no-audit --no-fund
    cp package-lock.json node_modules/.installed-from
}

# need_chromium: sets LPMS_CHROMIUM, unless it is set.
need_chromium() {
    [[ -n ${LPMS_CHROMIUM:-} ]] || try_command chromium chromium || skip "Chromium is not installed"
    export LPMS_CHROMIUM=${LPMS_CHROMIUM:-$(command -v chromium)}
}
