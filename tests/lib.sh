# shellcheck shell=bash
# Helpers for tests/run and for each suite's tests/NAME/run. Sourcing this file turns on strict
# mode and moves to the root of the repository.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

ROOT=$PWD
TARGET=${CARGO_TARGET_DIR:-$ROOT/target}
VENV=$TARGET/venv
# Downloads and build folders of the slow checks in .ci, which are worth keeping between runs.
export LPMS_RIG_CACHE=${LPMS_RIG_CACHE:-$TARGET/rigs}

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
    "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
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

# need_wheel: builds a debug wheel of this tree and installs it in that environment.
need_wheel() {
    need_venv
    # A script that this one starts need not build it again.
    [[ -z ${LPMS_HAS_WHEEL:-} ]] || return 0
    export LPMS_HAS_WHEEL=1
    rm -rf "$TARGET/test-wheel"
    maturin build --quiet --locked --auditwheel skip --compression-method stored --out "$TARGET/test-wheel"
    python -m pip install -q --disable-pip-version-check --no-deps --force-reinstall "$TARGET"/test-wheel/*.whl
}

# need_node: puts the tools of package.json on the PATH, and installs them when its lock file changes.
need_node() {
    try_command npm nodejs npm || skip "Node.js is not installed"
    (($(node -p 'parseInt(process.versions.node)') >= 20)) || skip "the page's checks need Node.js 20 or later"
    if ! cmp -s package-lock.json node_modules/.installed-from; then
        npm ci --silent --no-audit --no-fund
        cp package-lock.json node_modules/.installed-from
    fi
    export PATH=$ROOT/node_modules/.bin:$PATH
}

# need_chromium: sets LPMS_CHROMIUM, unless it is set.
need_chromium() {
    [[ -n ${LPMS_CHROMIUM:-} ]] || try_command chromium chromium || skip "Chromium is not installed"
    export LPMS_CHROMIUM=${LPMS_CHROMIUM:-$(command -v chromium)}
}
