"""Opening and reading, on the simulator and on replays."""

import math
import time
from pathlib import Path

import numpy as np
import pytest
from physics import mean_world_acc

import lpms


@pytest.mark.parametrize(
    ("model", "generation"), [("lpms-cu", 1), ("lpms-cu2", 2), ("lpms-cu3", 3)]
)
def test_every_generation_streams_over_a_pty(serve, model, generation):
    _, path = serve(model)
    with lpms.open(Path(path), timeout=60) as sensor:
        batch = sensor.read(50)
        info = sensor.info
        assert lpms.Status.STREAMING in sensor.status()
    assert (info.address, info.generation) == (path, generation)
    assert lpms.Fields.ACC | lpms.Fields.QUAT in info.fields
    assert info.conventions.negate_acc.applied == (generation < 3)
    assert batch["quat"].shape == (50, 4)
    assert np.allclose(np.diff(batch["time"]) * info.rate, batch["lost"][1:] + 1, atol=0.05)
    assert np.allclose(mean_world_acc(batch), [0, 0, 9.8], atol=2)


def test_a_held_port_is_busy_until_its_sensor_is_dropped(serve):
    _, path = serve("lpms-cu3")
    first = lpms.open(path, timeout=60)
    with pytest.raises(lpms.BusyError):
        lpms.open(path)
    first.set_callback(len)
    del first
    with lpms.open(path, timeout=60) as second:
        assert len(second.read(1)) == 1


def test_a_pulled_cable_ends_the_iteration_with_an_error(serve):
    server, path = serve("lpms-cu3")
    with lpms.open(f"{path}?reconnect=0", timeout=60) as sensor:
        server.kill()
        with pytest.raises(lpms.DisconnectedError):
            list(sensor)
        with pytest.raises(ConnectionError):
            sensor.latest()
        assert sensor.state == "ended"


def test_each_failure_to_open_has_its_own_class(silent_port, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent") as missing:
        lpms.open(tmp_path / "absent")
    with pytest.raises(ValueError, match="buad") as mistyped:
        lpms.open("sim:?buad=9600")
    with pytest.raises(TimeoutError, match=silent_port) as silent:
        lpms.open(silent_port, timeout=0.3)
    assert [caught.value.code for caught in (missing, mistyped, silent)] == [10, 2, 14]


def test_opening_in_the_background_can_be_awaited_and_cancelled(silent_port):
    with lpms.open("sim:", timeout=None, wait=False) as sensor:
        assert sensor.wait_connected()
    with lpms.open(silent_port, timeout=200, wait=False) as sensor:
        assert not sensor.wait_connected(0)
        assert (sensor.state, sensor.latest()) == ("connecting", None)
    with pytest.raises(lpms.ClosedError):
        sensor.wait_connected()


def test_an_override_shows_in_the_conventions():
    with lpms.open("sim:lpms-cu3?negate_acc=1", timeout=60) as sensor:
        assert sensor.info.conventions.negate_acc == lpms.Correction(applied=True, basis="user")


def test_a_paused_sensor_keeps_its_queue_and_answers_polls(sensor):
    while sensor.stats.queued < 3:
        time.sleep(0.01)
    sensor.pause()
    assert sensor.state == "paused"
    newest, queued = sensor.latest(), sensor.stats.queued
    batch = sensor.read(10**30, timeout=0)
    assert len(batch) == queued
    assert batch[-1].tobytes() == newest.tobytes()
    assert sensor.read(1, timeout=0.06).shape == (0,)

    polled = sensor.poll()
    assert polled["time"] >= newest["time"]
    sensor.resume()
    assert sensor.state == "streaming"
    assert sensor.read(1)["time"][0] >= polled["time"]


def test_a_read_may_ask_for_more_than_the_queue_holds(recording):
    with lpms.open(f"replay:{recording}?speed=0&queue=0.2") as sensor:
        batches = [sensor.read(np.int64(300)), sensor.read(0), sensor.read(2**62, timeout=math.inf)]
        with pytest.raises(EOFError):
            sensor.read(1)
        assert (sensor.stats.received, sensor.stats.lost) == (500, 0)
    assert [len(batch) for batch in batches] == [300, 0, 200]
    assert np.allclose(np.degrees(np.concatenate(batches)["gyr"][:, 2]), np.arange(500))


def test_leaving_an_iteration_skips_no_sample(recording):
    with lpms.open(f"replay:{recording}?speed=0") as sensor:
        times = [next(iter(sensor))["time"], *(sample["time"] for sample in sensor)]
    assert times == lpms.load(recording)["time"].tolist()


def test_a_closed_sensor_says_so(sensor):
    sensor.close()
    sensor.close()
    assert sensor.state == "closed"
    assert "closed" in repr(sensor)
    calls = [sensor.latest, sensor.poll, sensor.pause, sensor.resume, sensor.status]
    for call in [*calls, lambda: sensor.read(1), lambda: sensor.set_callback(len)]:
        with pytest.raises(lpms.ClosedError):
            call()


def test_bad_arguments_are_named(sensor):
    with pytest.raises(lpms.InvalidArgumentError, match="count must be 0 or more, not -1"):
        sensor.read(-1)
    for timeout in (-1, math.nan):
        with pytest.raises(ValueError, match="timeout must be"):
            sensor.read(1, timeout)
        with pytest.raises(ValueError, match="timeout must be"):
            lpms.open("sim:", timeout)
    with pytest.raises(TypeError, match="integer"):
        sensor.read(2.5)
    with pytest.raises(TypeError, match="callable"):
        sensor.set_callback(None)
