"""The `lpms` command that the wheel installs."""

import http.client
import os
import signal
import sys
from contextlib import closing
from urllib.parse import urlsplit

import pytest

import lpms


def test_the_module_runs_as_the_command(spawn):
    process = spawn(sys.executable, "-m", "lpms", "--version")
    assert process.communicate() == (f"lpms {lpms.__version__}\n", "")


def test_the_command_streams_a_header_and_rows(spawn, command):
    process = spawn(command, "stream", "sim:", "--count", "3")
    header, *rows = process.communicate()[0].splitlines()
    assert (len(rows), process.returncode) == (3, 0)
    assert "quat" in header


def test_a_failure_is_a_message_and_an_exit_code(spawn, command, tmp_path):
    process = spawn(command, "info", tmp_path / "absent")
    message = process.communicate()[1]
    assert process.returncode > 0
    assert "absent" in message
    assert "Traceback" not in message


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "stop",
    [lambda process: process.send_signal(signal.SIGINT), lambda process: process.stdout.close()],
    ids=["ctrl-c", "closed pipe"],
)
def test_a_stream_stops_cleanly(spawn, command, stop):
    process = spawn(command, "stream", "sim:")
    process.stdout.readline()
    stop(process)
    assert process.wait() == 0
    assert "Traceback" not in process.stderr.read()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_the_panel_serves_its_page_until_ctrl_c(spawn, command, tmp_path, monkeypatch):
    monkeypatch.setenv("LPMS_CONFIG_DIR", str(tmp_path))
    process = spawn(command, "panel", "sim:", "--no-browser", "--folder", tmp_path)
    url = urlsplit(process.stdout.readline().strip())
    with closing(http.client.HTTPConnection(url.netloc)) as connection:
        connection.request("GET", url.path)
        assert connection.getresponse().read().startswith(b"<!doctype html>")
    process.send_signal(signal.SIGINT)
    assert process.wait() == 0
    assert "Traceback" not in process.stderr.read()
