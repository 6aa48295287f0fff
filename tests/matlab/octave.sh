# shellcheck shell=bash
# Installs Octave, builds the library, and defines run_octave.

# shellcheck source=tests/lib.sh
source "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

need_apt octave octave-dev libffi-dev
need_build
export LPMS_LIBRARY=$BUILT/liblpms.so LPMS_PACKAGE=$ROOT/bindings/matlab

# run_octave FOLDER CODE: runs CODE with the package and FOLDER on the path.
run_octave() {
    XDG_CACHE_HOME=$(realpath "$TARGET")/octave timeout 600 \
        octave-cli --quiet --norc --no-history --path "$1" --eval "
            warning('off', 'Octave:shadowed-function'); addpath(getenv('LPMS_PACKAGE')); $2"
}
