"""The library as a guest in a process: forks, signals and memory."""

import os
import select
import signal
import struct
import sys
import time

import pytest

import lpms

fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def test_a_forked_child_gets_errors_and_holds_no_port(script, serve):
    source = """
        import os, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        sensor = lpms.open(sys.argv[1], timeout=60)
        (tried, done), (leave, may_leave) = os.pipe(), os.pipe()
        if os.fork() == 0:
            for call in (lambda: sensor.read(2000), lambda: sensor.get("rate"), sensor.latest):
                try:
                    call()
                except lpms.ClosedError as error:
                    print("fork" in str(error))
            os.write(done, b"!")
            os.close(may_leave)
            os.read(leave, 1)
            os._exit(0)
        os.read(tried, 1)
        sensor.close()
        print(lpms.open(sys.argv[1], timeout=60).state)
    """
    _, port = serve("lpms-cu2")
    assert script(source, port).communicate() == ("True\n" * 3 + "streaming\n", "")


def test_a_signal_that_the_program_waits_for_reaches_it(script, tmp_path):
    source = """
        import os, pathlib
        before = set(os.listdir("/proc/self/task"))
        sensor = lpms.open("sim:", timeout=60)
        recorder = sensor.record(sys.argv[1])
        for task in set(os.listdir("/proc/self/task")) - before:
            status = pathlib.Path(f"/proc/self/task/{task}/status").read_text()
            print(int(status.split("SigBlk:")[1].split()[0], 16) >> signal.SIGTERM - 1 & 1)
    """
    assert script(source, tmp_path / "a.csv").communicate() == ("1\n1\n", "")


@pytest.mark.parametrize(
    "call",
    [
        "lpms.fuse(rows, upright, rate=100)",
        "lpms.fuse(rows[:200_000], upright[:200_000], rate=100, offline=True)",
        "lpms.fit_magnetometer(rows)",
        "lpms.decode(capture, generation=3, outputs=1 << 16)",
        "lpms.open('sim:?rate=800&queue=600')",
        "lpms.open(replay).read(10**9)",
        "lpms.open_group([replay]).read(10**9, rate=100)",
    ],
)
def test_a_lack_of_memory_is_an_exception(script, recording, call):
    source = f"""
        import resource, struct, numpy as np
        rows, replay = np.zeros((2_000_000, 3)), f"replay:{{sys.argv[1]}}?speed=0&loop=1"
        upright = rows + [0, 0, 9.8]
        sent = (b"\\1\\0\\t\\0\\b\\0" + struct.pack("<If", tick, 25) for tick in range(400_000))
        capture = b"".join(b":" + body + struct.pack("<H", sum(body)) + b"\\r\\n" for body in sent)
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (size + 30_000_000, -1))
        try:
            {call}
        except (lpms.TooLargeError, MemoryError):
            print("refused")
    """
    assert script(source, recording).communicate()[0] == "refused\n"


def wait_until_full(pipe):
    def waiting():
        return struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))[0]

    select.select([pipe], [], [])
    while waiting() < 1000:
        time.sleep(0.01)


def test_ctrl_c_ends_a_recording_on_a_stalled_disk(spawn, command, tmp_path):
    os.mkfifo(tmp_path / "slow.csv")
    pipe = os.open(tmp_path / "slow.csv", os.O_RDONLY | os.O_NONBLOCK)
    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 4096)
    record = spawn(command, "record", "sim:?rate=400", "-o", tmp_path / "slow.csv", "--force")
    wait_until_full(pipe)
    record.send_signal(signal.SIGINT)
    assert "samples were not written" in record.communicate()[1]
    assert record.returncode == 1
    os.close(pipe)


def test_a_cancelled_fuse_is_no_success(spawn, command, tmp_path):
    with lpms.open("sim:?rate=400") as sensor, sensor.record(tmp_path / "a.mcap"):
        sensor.read(600)
    fuse = spawn(command, "fuse", tmp_path / "a.mcap")
    wait_until_full(fuse.stdout)
    fuse.send_signal(signal.SIGINT)
    assert fuse.wait(60) == 1
