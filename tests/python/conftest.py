import contextlib
import os
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import pytest

import lpms


@pytest.fixture(scope="session")
def shared():
    """The folder of real captures and recordings, which is not part of the repository."""
    folder = Path(__file__).resolve().parents[3] / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"no real data in {folder}")
    return folder


@pytest.fixture(scope="session")
def command():
    """The `lpms` command that the wheel installed."""
    return Path(sysconfig.get_path("scripts")) / "lpms"


@pytest.fixture
def spawn():
    """Starts a program with its output piped as text, and ends it with the test."""
    with contextlib.ExitStack() as stack:

        def start(*arguments):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
            process = stack.enter_context(subprocess.Popen(arguments, text=True, **pipes))
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def script(spawn):
    """Starts Python source in an interpreter of its own, in which Ctrl-C works as in a terminal."""
    preamble = (
        "import signal, sys, lpms; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    )
    return lambda source, *arguments: spawn(
        sys.executable, "-uc", preamble + textwrap.dedent(source), *arguments
    )


@pytest.fixture
def serve(spawn, command):
    """Serves a simulated model on a pty, and gives the server and the path."""
    if os.name != "posix":
        pytest.skip("needs a pty")

    def start(model):
        server = spawn(command, "sim", model)
        return server, server.stdout.readline().strip()

    return start


@pytest.fixture
def silent_port():
    """A pty with nothing behind it."""
    if os.name != "posix":
        pytest.skip("needs a pty")
    master, slave = os.openpty()
    yield os.ttyname(slave)
    os.close(master)
    os.close(slave)


@pytest.fixture
def sensor():
    with lpms.open("sim:", timeout=60) as sensor:
        yield sensor


@pytest.fixture
def recording(tmp_path):
    """500 rows at 100 Hz of a level sensor, whose rate of turn in deg/s is the row's number."""
    header = "SensorId,TimeStamp (s),AccX (g),AccY (g),AccZ (g),"
    header += "GyroX (deg/s),GyroY (deg/s),GyroZ (deg/s)"
    rows = [f"1,{row / 100},0,0,-1,0,0,{row}" for row in range(500)]
    path = tmp_path / "level.csv"
    path.write_text("\n".join([header, *rows, ""]))
    return path
