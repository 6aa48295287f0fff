# shellcheck shell=bash disable=SC2154
# Sourced after tests/lib.sh and new_scratch: a new Windows under Wine, which goes with `scratch`.

export WINEPREFIX=$scratch/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe='
mingw=x86_64-w64-mingw32

clean_up() {
    # Ends this prefix's programs only.
    wineserver --kill 2>/dev/null || true
    jobs -p | xargs --no-run-if-empty kill 2>/dev/null || true
    rm -rf "$scratch"
}
trap clean_up EXIT

# start_wine [PTY...]: these become COM11, COM12 and so on.
start_wine() {
    local pty number=11
    need_apt wine wine64 gcc-mingw-w64-x86-64-win32 g++-mingw-w64-x86-64-posix
    {
        wine wineboot --init
        for pty; do
            # Wine cannot read a speed that was set as a number instead of a termios constant.
            stty --file "$pty" 115200
            wine reg add 'HKLM\Software\Wine\Ports' /v "COM$((number++))" /d "$pty" /f
        done
        # Wine reads its ports as it starts. Its server would hold on to our output, hence the log.
        wineserver --wait
        wineserver --persistent
        wine wineboot
    } >"$scratch/wine.log" 2>&1
    $mingw-gcc -shared "$ROOT/.ci/bcryptprimitives.c" -ladvapi32 \
        -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
}
