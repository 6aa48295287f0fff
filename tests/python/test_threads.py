"""Callbacks, other threads, Ctrl-C and the interpreter's exit."""

import os
import queue
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import lpms

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and fork")


def drained(sensor):
    sensor.pause()
    sensor.read(10**6, timeout=0)
    return sensor


def test_close_wakes_a_read_that_has_released_the_gil(sensor):
    drained(sensor)
    with ThreadPoolExecutor() as pool:
        read = pool.submit(sensor.read, 1)
        assert sensor.read(1, timeout=0.1).size == 0
        assert not read.done()
        sensor.close()
        assert isinstance(read.exception(), lpms.ClosedError)


def test_concurrent_readers_get_each_sample_once(recording):
    with lpms.open(f"replay:{recording}?speed=0&queue=0.2") as sensor, ThreadPoolExecutor() as pool:
        shares = pool.map(lambda _: [sample["time"] for sample in sensor], range(4))
        assert (
            sorted(time for share in shares for time in share)
            == lpms.load(recording)["time"].tolist()
        )


def test_callbacks_hand_over_without_a_gap(recording):
    seen = queue.SimpleQueue()

    def first(sample):
        if sample["time"] == 1.0:
            sensor.set_callback(second)
        seen.put(("first", sample["time"]))

    def second(sample):
        if sample["time"] == 2.0:
            sensor.clear_callback()
        seen.put(("second", sample["time"]))

    with lpms.open(f"replay:{recording}?speed=0") as sensor:
        sensor.set_callback(first)
        expected = [("first" if row <= 100 else "second", row / 100) for row in range(201)]
        assert [seen.get() for _ in expected] == expected
        sensor.clear_callback()
        assert sensor.read(1)["time"][0] == 2.01
    assert seen.empty()


def test_a_callback_may_close_its_sensor(sensor):
    states = queue.SimpleQueue()
    sensor.set_callback(lambda _: (sensor.close(), states.put(sensor.state)))
    assert states.get() == "closed"


def test_a_callbacks_exception_is_reported_and_the_stream_goes_on(recording, monkeypatch):
    reports = queue.SimpleQueue()
    monkeypatch.setattr(threading, "excepthook", reports.put)
    with lpms.open(f"replay:{recording}?speed=0") as sensor:
        sensor.set_callback(lambda _: 1 / 0)
        assert reports.get().exc_type is ZeroDivisionError
        assert len(sensor.read(1000)) == 499


@posix
def test_ctrl_c_interrupts_open_and_frees_the_port(script, silent_port):
    source = """
        import os, threading
        try:
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            lpms.open(sys.argv[1], timeout=None)
        except KeyboardInterrupt:
            try:
                lpms.open(sys.argv[1], timeout=0.1)
            except lpms.SilentError:
                print("free")
    """
    assert script(source, silent_port).communicate() == ("free\n", "")


@posix
def test_ctrl_c_interrupts_read_and_loses_no_sample(script, recording):
    # Once more has been received than the queue holds, the read has surely taken some of it.
    source = """
        import threading, time
        sensor = lpms.open(f"replay:{sys.argv[1]}?speed=0&loop=1&queue=0.2")

        def report():
            while sensor.stats.received < 100:
                time.sleep(0.001)
            sensor.pause()
            print("reading")

        threading.Thread(target=report).start()
        try:
            sensor.read(10**12)
        except KeyboardInterrupt:
            stats = sensor.stats
            assert stats.queued >= 100
            sensor.resume()
            times = [*sensor.read(3)["time"], *sensor.read(stats.received)["time"]]
            assert all(abs(time - row / 100) < 1e-6 for row, time in enumerate(times))
            print("complete")
    """
    process = script(source, recording)
    assert process.stdout.readline() == "reading\n"
    process.send_signal(signal.SIGINT)
    assert process.communicate() == ("complete\n", "")


@posix
def test_ctrl_c_interrupts_a_groups_read_and_loses_no_moment(script, recording):
    source = """
        import os, threading, time
        group = lpms.open_group([f"replay:{sys.argv[1]}?speed=0&loop=1&queue=0.2"] * 2)

        def interrupt():
            while group[1].stats.received < 100:
                time.sleep(0.001)
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt).start()
        try:
            group.read(10**12, rate=50)
        except KeyboardInterrupt:
            count = group[0].stats.received
            times = [*group.read(3, rate=50)["time"], *group.read(count, rate=50)["time"]]
            assert all(abs(pair - row / 50).max() < 1e-6 for row, pair in enumerate(times))
            print("complete")
    """
    assert script(source, recording).communicate() == ("complete\n", "")


@posix
@pytest.mark.parametrize(
    "wait",
    [
        "sensor.next_event()",
        "sensor.record(sys.argv[2])",
        "group.record(sys.argv[2])",
        "group.wait()",
        "group.wait_connected()",
    ],
)
def test_ctrl_c_interrupts_a_wait(script, silent_port, tmp_path, wait):
    source = f"""
        import os, threading
        group = lpms.open_group([sys.argv[1]], timeout=None, wait=False)
        sensor = group[0]
        try:
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            {wait}
        except KeyboardInterrupt:
            print(sensor.state)
    """
    assert script(source, silent_port, tmp_path / "a.csv").communicate() == ("connecting\n", "")


@posix
def test_an_interrupted_timing_has_its_result_so_far(script):
    # The handler holds back until it has run so often that samples must have been counted.
    source = """
        calls = iter(range(20))

        def handler(*_):
            if next(calls, None) is None:
                raise KeyboardInterrupt
            signal.setitimer(signal.ITIMER_REAL, 0.05)

        signal.signal(signal.SIGALRM, handler)
        handler()
        try:
            lpms.measure_timing("sim:", float("inf"))
        except KeyboardInterrupt as interruption:
            print(interruption.timings[0].samples > 0)
    """
    assert script(source).communicate() == ("True\n", "")


@pytest.mark.parametrize(
    "ending",
    [
        "sensor.set_callback(lambda sample: (print(sensor.stats), called.set()))",
        "sensor.set_callback(lambda sample: (called.set(), time.sleep(1000)))",
        "threading.Thread(target=lambda: [called.set() for _ in sensor], daemon=True).start()",
    ],
    ids=["printing callback", "stuck callback", "reading daemon"],
)
def test_the_interpreter_exits_with_a_sensor_at_work(script, ending):
    process = script(f"""
        import threading, time
        called = threading.Event()
        sensor = lpms.open("sim:", timeout=60)
        {ending}
        called.wait()
    """)
    assert (process.communicate()[1], process.returncode) == ("", 0)


@posix
def test_a_forked_child_exits_and_leaves_the_sensor_to_its_parent(script, tmp_path):
    source = """
        import os, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        sensor = lpms.open("sim:", timeout=60)
        recorder = lpms.Group([sensor]).record(sys.argv[1])
        if os.fork() == 0:
            sys.exit(7)
        print(os.waitstatus_to_exitcode(os.wait()[1]), len(sensor.read(20)))
    """
    assert script(source, tmp_path / "a.csv").communicate() == ("7 20\n", "")


@pytest.mark.parametrize("whole_group", [False, True])
def test_two_callbacks_may_close_each_other(whole_group):
    group = lpms.open_group(["sim:", "sim:"])
    both, done = threading.Barrier(2), threading.Semaphore(0)

    def close(victim):
        both.wait()
        (group if whole_group else victim).close()
        done.release()

    group[0].set_callback(lambda _: close(group[1]))
    group[1].set_callback(lambda _: close(group[0]))
    assert [done.acquire(timeout=30) for _ in group] == [True, True]
    assert [sensor.state for sensor in group] == ["closed", "closed"]


def test_a_subscription_shares_with_a_callback_and_keeps_its_sensor_open():
    sensor, called = lpms.open("sim:?rate=400"), []
    sensor.set_callback(lambda sample: called.append(sample["time"]))
    subscription = sensor.subscribe()
    seen = subscription.read(20)["time"]
    while not called or called[-1] < seen[-1]:
        subscription.read(1)
    assert set(seen) <= set(called)
    sensor.clear_callback()
    del sensor
    with subscription:
        subscription.flush()
        assert next(iter(subscription))["time"] > seen[-1]
        assert subscription.lost == 0
    assert list(subscription) == []
