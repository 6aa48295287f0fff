"""Other projects' readers find the same track in MCAP and in GPX."""

import json

import gpxpy
import pytest
from rosbags.highlevel import AnyReader
from test_mcap import FIXTURES, lpms


def test_the_track_is_in_navsatfix_messages_and_in_gpx(tmp_path):
    path, track = tmp_path / "drive.mcap", tmp_path / "drive.gpx"
    lpms("record", "sim:", "sim:lpms-ig1p?name=car&uptime=60", "-o", path, "--duration", 4)
    fixes = json.loads(lpms("info", path, "--json").stdout)["fixes"]
    with AnyReader([path]) as bag:
        topic = [it for it in bag.connections if it.topic == "/car/gnss/fix"]
        messages = [bag.deserialize(data, it.msgtype) for it, _, data in bag.messages(topic)]
    assert f"{len(fixes)} positions" in lpms("convert", path, track).stderr
    [car] = gpxpy.parse(track.read_text()).tracks
    assert (car.name, len(fixes) >= 2) == ("car", True)
    for fix, message, point in zip(fixes, messages, car.segments[0].points, strict=True):
        for other in message, point:
            assert (other.latitude, other.longitude) == (fix["latitude"], fix["longitude"])
        assert (message.altitude, message.status.status, point.elevation) == (40.25, 0, 3.5)
        stamp = message.header.stamp
        assert stamp.sec + stamp.nanosec * 1e-9 == pytest.approx(fix["host_time"], abs=1e-6)
        assert point.time.timestamp() == fix["utc"]
    assert car.segments[0].get_speed(1) == pytest.approx(5, rel=0.01)

    assert "no GNSS fixes" in lpms("convert", path, tmp_path / "drive.mat").stderr
    failed = lpms("convert", FIXTURES / "walk.csv", tmp_path / "walk.gpx", check=False)
    assert "no GNSS position" in failed.stderr
    assert not (tmp_path / "walk.gpx").exists()
