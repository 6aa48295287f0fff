import contextlib
import os
import socket
import subprocess
from pathlib import Path

import pylsl
import pytest


@pytest.fixture(autouse=True, scope="session")
def _isolated():
    assert os.environ.get("LPMS_ISOLATED"), (
        "these would use the real network; run tests/network/run"
    )


@pytest.fixture
def spawn():
    """Starts a program, and ends it with the test."""
    with contextlib.ExitStack() as stack:

        def start(*arguments):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
            process = subprocess.Popen(
                map(str, arguments), text=True, start_new_session=True, **pipes
            )
            stack.enter_context(process)
            stack.callback(lambda: process.poll() is None and os.killpg(process.pid, 9))
            return process

        yield start


@pytest.fixture
def command():
    return os.environ["LPMS_COMMAND"]


@pytest.fixture
def listener():
    """A UDP socket, and its `HOST:PORT`."""
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(30)
        yield udp, f"127.0.0.1:{udp.getsockname()[1]}"


@pytest.fixture(autouse=True)
def _liblsl(monkeypatch):
    monkeypatch.setenv("PYLSL_LIB", str(Path(pylsl.__file__).with_name("lib") / "liblsl.so"))
