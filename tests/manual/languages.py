"""How to run a block of each language. One that is no whole program gets an open `sensor`."""

import os
import re
import sys

from desk import LPMS


def sensor_for(code):
    motion = "still" if re.search("gyro_?bias", code, re.IGNORECASE) else "sphere"
    return f"sim:?motion={motion}"


# The commands that would run until Ctrl-C end by themselves here, and none takes long.
SHELL = """
set -euo pipefail
candump() { cat candump.log; }
lpms() {
    case $* in
    record*sim:body*) "$LPMS" "$@" --duration 45 ;;
    stream* | record* | serve* | sim* | timing*) "$LPMS" "$@" --duration 2 ;;
    panel*)
        read -r address < <(exec "$LPMS" "$@" --no-browser)
        kill $! && wait $! && [[ $address == http://127.0.0.1:* ]] ;;
    *) "$LPMS" "$@" ;;
    esac
}
"""


def sh(desk, code):
    desk.run("env", f"LPMS={LPMS}", "bash", "-c", SHELL + re.sub(r" --duration \d+", "", code))


def console(desk, code):
    sh(desk, "\n".join(re.findall(r"^\$ (.*)", code, re.MULTILINE)))


def python(desk, code):
    if "import " not in code:
        code = f"import lpms\nsensor = lpms.open({sensor_for(code)!r})\n{code}"
    desk.run(sys.executable, "-W", "error::RuntimeWarning", "-c", code)


def build_and_run(desk, compiler, name, code):
    desk.write(name, code)
    flags = "-Wall -Werror -Wno-unused $(pkg-config --cflags --libs lpms)"
    sh(desk, f"{compiler} {name} -o example {flags}\n./example sim:")


def c(desk, code):
    if "main(" in code:
        return build_and_run(desk, "cc -std=c99", "first.c", code)
    code = f"""#include <stdio.h>\n#include <lpms.h>
        int main(void) {{
            lpms_sensor *sensor;
            lpms_sensor_open("{sensor_for(code)}", -1, &sensor);
            {code}
            return fputs(lpms_last_error(), stderr) < 0 || *lpms_last_error();
        }}"""
    build_and_run(desk, "cc -std=c99", "part.c", code)


def cpp(desk, code):
    if "main(" in code:
        return build_and_run(desk, "c++ -std=c++17", "first.cpp", code)
    code = f"""#include <atomic>\n#include <iostream>\n#include <lpms.hpp>
        using namespace std::chrono_literals;
        int main() {{ lpms::Sensor sensor("{sensor_for(code)}"); {{ {code} }} }}"""
    build_and_run(desk, "c++ -std=c++17", "part.cpp", code)


def cmake(desk, code):
    desk.write("CMakeLists.txt", f"cmake_minimum_required(VERSION 3.20)\nproject(first C)\n{code}")
    sh(desk, "cmake -B build\ncmake --build build\nbuild/first sim:")


def csharp(desk, code):
    if "Main(" not in code:
        code = f"""using System; using System.Threading; using System.Threading.Tasks; using Lpms;
            class Part {{
                static void Main() => Run(Sensor.Open("{sensor_for(code)}")).Wait();
                static async Task Run(Sensor sensor) {{ {code} }}
            }}"""
    desk.write("example.cs", code)
    sh(desk, 'mcs -langversion:7.2 "-r:$MONO_PATH/Lpms.Net.dll" example.cs\nmono example.exe')


def java(desk, code):
    desk.write("First.java", code)
    desk.run("java", "-cp", os.environ["LPMS_CLASSPATH"], "First.java")


def matlab(desk, code):
    if function := re.match(r"function .*= (\w+)\(\)", code):
        desk.write(f"{function[1]}.m", code)
        code = f"assert(isrow({function[1]}()))"
    elif "lpms.open" not in code:
        code = f"sensor = lpms.open('{sensor_for(code)}');\n{code}"
    # Octave has neither Simulink's coder nor, here, a screen.
    desk.write("+coder/extrinsic.m", "function extrinsic(~), end")
    desk.write("plot.m", "function plot(x, y), assert(size(x), size(y)); end")
    set_up = "warning('off', 'Octave:shadowed-function'); addpath(getenv('LPMS_PACKAGE'));\n"
    cache = f"XDG_CACHE_HOME={os.environ['LPMS_OCTAVE_CACHE']}"
    desk.run("env", cache, "octave-cli", "--norc", "--no-history", "--eval", set_up + code)


def rust(desk, code):
    code = f"""#![allow(unused)]
        use std::time::Duration;
        use lpms_core::{{Sensor, calibration::Procedure}};
        fn main() -> lpms_core::Result<()> {{
            let sensor = Sensor::open("{sensor_for(code)}", Duration::MAX)?;
            {code}
            Ok(())
        }}"""
    desk.write("example.rs", code)
    library = '-L "$LPMS_BUILT/deps" --extern "lpms_core=$LPMS_BUILT/liblpms_core.rlib"'
    sh(desk, f"rustc --edition 2024 {library} example.rs\n./example")


def toml(desk, code):
    desk.write("example.toml", code)
    sh(desk, "lpms restore sim: example.toml --foreign-calibration")


RUNNERS = {
    runner.__name__: runner
    for runner in (sh, console, python, c, cpp, cmake, csharp, java, matlab, rust, toml)
}
