# shellcheck shell=bash disable=SC2154
# The installer, what it installs, and the wheel for Windows, under Wine.

installed="$WINEPREFIX/drive_c/My Programs/lpms"
command=(wine "$installed/bin/lpms.exe")
export WINEPATH='C:\My Programs\lpms\bin'

users_path() {
    wine reg query 'HKCU\Environment' /v Path | tr -d '\r' | grep -oP 'SZ +\K.*'
}

shortcuts() {
    find "$WINEPREFIX/drive_c/users" -name 'lpms*.lnk'
}

# Twice, as an upgrade does. NSIS wants the folder without quotes, hence three words.
it_installs_silently() {
    wine reg add 'HKCU\Environment' /v Path /t REG_EXPAND_SZ /d 'C:\mine' /f
    for _ in 1 2; do
        timeout 300 wine "$dist"/lpms-*-setup.exe /S '/D=C:\My' 'Programs\lpms'
    done
    [[ $(users_path) == "C:\\mine;$WINEPATH" && $(shortcuts) ]]
    has_licences "$installed/share/doc/lpms"
    unzip -q "$dist"/lpms-*-windows-x64.zip -d unzipped
    diff -r --exclude uninstall.exe unzipped/lpms-* "$installed"
}

it_uninstalls_only_its_own() {
    touch "$installed/bin/notes.txt"
    cp "$installed/uninstall.exe" .
    # With a folder named, it does not return before it has finished.
    timeout 300 wine uninstall.exe /S '_?=C:\My' 'Programs\lpms'
    [[ $(find "$installed" -type f) == "$installed/bin/notes.txt" ]]
    [[ $(users_path) == 'C:\mine' && -z $(shortcuts) ]]
}

# This Wine runs no 32-bit program, so those files are only read.
every_file_needs_only_windows() {
    $mingw-objdump -p "$installed"/{bin,x86}/{lpms,LpSensor,LpSensorCWrapper}.dll "$installed/bin/lpms.exe" \
        "$installed/share/lpms/matlab/lpms_thunks.dll" >imports
    (($(grep -c 'file format pei-i386' imports) == 3))
    ! grep -iE 'DLL Name: (lib|vcruntime|msvcp)' imports
}

# refuses ADDRESS MESSAGE
refuses() {
    local status=0
    timeout 300 "${command[@]}" info "$1" 2>error || status=$?
    cat error
    ((status == 1)) && grep -F "$2" error
}

the_command_streams() {
    local name
    "${command[@]}" list >ports
    for name in COM11 COM12 COM13; do
        grep -w $name ports
        streams "${command[@]}" stream $name
    done
    refuses COM250 "cannot open COM250: no such port"
    refuses ports "cannot open ports: it is a file"
}

# Generation 1 at another speed than the first that is tried, so that the speed changes on the way.
the_lines_stay_high() {
    cc -Wall -Wextra -Werror -shared -fPIC "$ROOT/tests/packages/modem_lines.c" -o lines.so
    LD_PRELOAD=$scratch/lines.so streams "${command[@]}" stream COM14 2>lines
    [[ $(grep '^sent with' lines | sort -u) == 'sent with DTR 1, RTS 1' ]]
}

# build COMPILER SOURCE LIBRARY: as program.exe.
build() {
    "$mingw-$1-posix" -Wall -Wextra -Werror "-I$installed/include" "$ROOT/$2" "$installed/lib/$3" \
        -static -pthread -o program.exe
}

c_programs_run() {
    local generation
    build gcc tests/c/sensor_test.c liblpms.dll.a
    for generation in 1 2 3; do
        timeout 300 wine program.exe "COM1$generation" $generation
    done
    build gcc lpms-capi/examples/control_loop.c lpms.dll.lib
    timeout 300 wine program.exe 'sim:?rate=400&motion=level&noise=0&priority=50' | grep '^x points to 0.87 0.50 '
}

the_stand_ins_run() {
    build g++ tests/openmat/manual_style.cpp libLpSensor.dll.a
    timeout 300 wine program.exe COM12 | grep 'yaw 30.0'
    build gcc tests/openmat/one_sensor.c LpSensorCWrapper.dll.lib
    timeout 300 wine program.exe COM12 | grep 'yaw 30.0'
}

# attach INSTANCE [DRIVER]: as Windows records a USB device.
attach() {
    local key="HKLM\\System\\CurrentControlSet\\Enum\\$1"
    wine reg add "$key" /v ClassGUID /d '{36fc9e60-c465-11cf-8056-444553540000}' /f
    wine reg add "$key" /v Service /d "${2:-}" /f
}

detach() {
    wine reg delete "HKLM\\System\\CurrentControlSet\\Enum\\$1" /f
}

# explains ADDRESS MESSAGE: both opening and the doctor say it.
explains() {
    refuses "$@"
    "${command[@]}" doctor | tee report
    grep -F "$2" report
}

a_usbxpress_sensor_streams() {
    local device='USB\VID_10C4&PID_EA61\LPMSCU2000573' address
    attach "$device"
    explains '' "is in USBXpress mode, and its driver is missing"
    attach "$device" SIUSBXP
    explains usb:LPMSCU2000573 "needs Silicon Labs' 64-bit SiUSBXp.dll"
    $mingw-gcc -Wall -Wextra -Werror -shared "$ROOT/tests/packages/usbxpress.c" -o SiUSBXp.dll
    "${command[@]}" list --probe | tee ports
    grep 'usb:LPMSCU2000573.*LPMS-CU2' ports
    for address in '' usb:lpmscu2000573; do
        streams "${command[@]}" stream "$address"
    done
    "${command[@]}" doctor | grep 'No problem was found'
    detach "$device"
}

a_missing_com_port_is_explained() {
    local device='USB\VID_0403&PID_6001\A1017A2A'
    attach "$device"
    explains '' "Install FTDI's VCP driver"
    attach "$device" FTDIBUS
    explains usb:A1017A2A "tick Load VCP"
    detach "$device"
}

the_wheel_works_in_windows_python() {
    local python=$LPMS_RIG_CACHE/windows-python
    # NumPy needs more of the C runtime than this Wine has, and the Python brings Microsoft's.
    export WINEPATH="Z:$python;Z:$python/Library/bin" WINEDLLOVERRIDES="$WINEDLLOVERRIDES;ucrtbase=n,b"
    venv/bin/python -m pip install -q --disable-pip-version-check --no-compile --target site --only-binary :all: \
        --platform win_amd64 --python-version 3.11 "$dist"/*-abi3-win_amd64.whl
    export PYTHONPATH=Z:$scratch/site
    streams wine "$python/python.exe" -m lpms stream COM12 </dev/null 2> >(cat >&2)
    timeout 300 wine "$python/python.exe" "$ROOT/tests/packages/stream.py" COM13 </dev/null 2>&1 | cat
    has_licences site/lpms-*.dist-info/licenses
}

from_conda windows-python --platform win-64 python=3.11
serve first lpms-cu
serve second lpms-cu2
serve third lpms-cu3
serve slow lpms-curs
start_wine "$first" "$second" "$third" "$slow"
check "Windows: silent installation" it_installs_silently
check "Windows: no compiler's runtime is needed" every_file_needs_only_windows
check "Windows: the command" the_command_streams
check "Windows: DTR and RTS" the_lines_stay_high
check "Windows: C programs" c_programs_run
check "Windows: the stand-ins for the vendor's libraries" the_stand_ins_run
check "Windows: USBXpress" a_usbxpress_sensor_streams
check "Windows: FTDI without a COM port" a_missing_com_port_is_explained
check "Windows: the wheel" the_wheel_works_in_windows_python
check "Windows: silent removal" it_uninstalls_only_its_own
