# shellcheck shell=bash disable=SC2154
# The archive, the Debian package and the wheel for Linux.

# builds_against PREFIX: with our interface and with the vendor's.
builds_against() {
    PKG_CONFIG_PATH=$1/lib/pkgconfig pkg-config --cflags --libs lpms |
        xargs cc "$ROOT/lpms-capi/examples/control_loop.c" -o loop
    timeout 300 ./loop "$port" | grep '^x points to 0.87 0.50 '
    c++ "$ROOT/tests/openmat/manual_style.cpp" "-I$1/include" "-L$1/lib" -lLpSensor -o vendor
    timeout 300 ./vendor "$port" | grep 'yaw 30.0'
}

the_archive_works() {
    streams "$linux/bin/lpms" stream "$port"
    LD_LIBRARY_PATH=$linux/lib builds_against "$linux"
    has_licences "$linux/share/doc/lpms"
    # The oldest glibc that will load them.
    objdump -T "$linux/bin/lpms" "$linux"/lib/*.so | grep -oP 'GLIBC_2\.\K\d+' | sort -n | tail -1 | grep -x 17
}

the_debian_package_works() {
    trap 'in_turn apt dpkg --purge lpms' EXIT
    in_turn apt dpkg -i "$dist"/lpms_*_amd64.deb
    streams /usr/bin/lpms stream "$port"
    builds_against /usr
    ls /usr/lib/udev/rules.d/70-lpms.rules /usr/share/doc/lpms/copyright
    # It only warns of most mistakes.
    [[ -z $(systemd-analyze verify lpms-record.service 2>&1 | tee /dev/stderr) ]]
    source /usr/share/bash-completion/completions/lpms
    COMP_WORDS=(lpms doc) COMP_CWORD=1
    _lpms lpms doc lpms
    [[ ${COMPREPLY[*]} == doctor ]]
    # Small systems leave manual pages out, so this reads the package's.
    dpkg-deb --fsys-tarfile "$dist"/lpms_*_amd64.deb | tar -xO ./usr/share/man/man1/lpms.1.gz | zgrep doctor
}

the_wheel_works() {
    new_venv venv
    venv/bin/python -m pip install -q --disable-pip-version-check --no-compile "$dist"/*-abi3-*manylinux2014_*.whl
    streams venv/bin/lpms stream "$port"
    venv/bin/python "$ROOT/tests/packages/stream.py" "$port"
    has_licences venv/lib/python*/site-packages/lpms-*.dist-info/licenses
}

need_apt pkg-config g++ systemd
check "Linux: the archive" the_archive_works
if ((EUID == 0)) && ! dpkg --status lpms &>/dev/null; then
    check "Linux: the Debian package" the_debian_package_works
else
    note_skip "the Debian package: it needs root, and a system that does not have lpms installed"
fi
check "Linux: the wheel" the_wheel_works
