"""Groups, events and reconnection."""

import numpy as np
import pytest

import lpms


@pytest.fixture
def twins(recording):
    with lpms.open_group([f"replay:{recording}?speed=0"] * 2, timeout=60) as group:
        yield group


def test_a_read_is_moments_by_sensors_and_interpolated(twins):
    moments = twins.read(4, rate=40)
    assert moments.shape == (4, 2)
    expected = [[0, 0], [2.5, 2.5], [5, 5], [7.5, 7.5]]
    np.testing.assert_allclose(abs(np.degrees(moments["gyr"][..., 2])), expected, atol=1e-4)
    assert twins.read(0, rate=40).shape == (0, 2)


def test_a_long_read_is_short_at_the_end_and_the_next_one_raises(twins):
    times = twins.read(10**30, rate=5000)["time"][:, 1]
    np.testing.assert_allclose(times, np.arange(24951) / 5000, atol=1e-6)
    with pytest.raises(lpms.EndOfDataError):
        twins.read(1, rate=5000)


def test_its_sensors_are_ordinary_and_close_with_it():
    with lpms.open_group(["sim:lpms-b2", "sim:lpms-cu3"], timeout=60) as group:
        assert [sensor.info.generation for sensor in group] == [2, 3]
        group.reset_time()
        group.sync_time()
        for sensor in group:
            sensor.pause()
            sensor.read(10**6, timeout=0)
        assert group.wait(0.01) is None
        group[1].resume()
        assert group.wait() is group[1]
    assert [sensor.state for sensor in group] == ["closed"] * 2
    with pytest.raises(lpms.ClosedError):
        group.read(1, rate=50)


def test_a_sensor_outlives_a_dropped_group(sensor):
    assert lpms.Group([sensor]).read(2, rate=50).shape == (2, 1)
    kept = lpms.open_group(["sim:", "sim:"], timeout=60)[1]
    assert len(sensor.read(20)) == len(kept.read(20)) == 20


def test_one_failure_fails_the_opening_unless_it_is_not_awaited(tmp_path):
    addresses = ["sim:", f"replay:{tmp_path / 'missing.csv'}"]
    with pytest.raises(lpms.NotFoundError, match="sensor 1"):
        lpms.open_group(addresses, timeout=60)
    with lpms.open_group(addresses, timeout=60, wait=False) as group:
        with pytest.raises(lpms.NotFoundError):
            group.wait_connected()
        assert group.wait() is group[0]


def test_bad_arguments_are_named(sensor):
    for call, kind, words in [
        (lambda: lpms.open_group("sim:"), TypeError, "must be a list"),
        (lambda: lpms.open_group([]), lpms.InvalidArgumentError, "at least one"),
        (lambda: lpms.open_group(["sim:"] * 1025), lpms.TooLargeError, "1024"),
        (lambda: lpms.Group(["sim:"]), TypeError, "open_group"),
        (lambda: lpms.Group([sensor, sensor]), lpms.InvalidArgumentError, "only once"),
        (lambda: lpms.Group([sensor]).read(1, rate=0), lpms.InvalidArgumentError, "rate"),
    ]:
        with pytest.raises(kind, match=words):
            call()


def test_events_come_in_order(sensor):
    first = sensor.next_event()
    assert first.kind == "connected"
    assert sensor.next_event(0) is None
    sensor.pause()
    second = sensor.next_event()
    assert second.kind == "paused"
    assert second.host_time >= first.host_time


def test_a_sensor_comes_back_with_its_settings(serve, tmp_path):
    def wait_for(kind):
        while sensor.next_event().kind != kind:
            pass

    link = tmp_path / "port"
    server, path = serve("lpms-cu3")
    _, spare = serve("lpms-cu3")
    link.symlink_to(path)
    with lpms.open(link, timeout=60) as sensor:
        sensor.set("rate", 50)
        link.unlink()
        server.kill()
        wait_for("disconnected")
        assert sensor.state == "reconnecting"
        link.symlink_to(spare)
        wait_for("reconnected")
        assert (sensor.get("rate"), sensor.stats.reconnects) == (50, 1)
