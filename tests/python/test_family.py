"""What only some models have: a log in the flash, a battery, and GNSS."""

import json
import subprocess

import numpy as np
import pytest

import lpms


@pytest.mark.parametrize("name", ["log.mcap", "log.csv"])
def test_a_log_is_downloaded_and_then_erased(tmp_path, name):
    with lpms.open("sim:lpms-b2?logged=100&motion=level", timeout=60) as sensor:
        with pytest.raises(lpms.Error, match="absent"):
            sensor.download_log(tmp_path / "absent" / name)
        assert sensor.download_log(tmp_path / name).wait(60)
        with pytest.raises(lpms.AlreadyExistsError):
            sensor.download_log(tmp_path / name)
        with pytest.raises(lpms.NotConfirmedError):
            sensor.erase_log()
        assert sensor.log_status() == lpms.LogStatus(samples=100, state="stopped")
        sensor.erase_log(confirm=True)
        assert sensor.log_status().samples == 0
    samples = lpms.load(tmp_path / name)
    assert samples["acc"] == pytest.approx(np.tile([0, 0, 9.81], (100, 1)), abs=0.01)
    assert np.degrees(samples["euler"][:, 2]) == pytest.approx(30, abs=0.01)
    assert samples["pressure"] == pytest.approx(100_846, abs=50)


def test_a_cancelled_download_leaves_the_log_and_no_file(tmp_path):
    with lpms.open("sim:lpms-b2?logged=300000", timeout=60) as sensor:
        download = sensor.download_log(tmp_path / "log.mcap")
        download.cancel()
        with pytest.raises(lpms.CancelledError, match="still on the sensor"):
            download.wait(60)
        assert sensor.log_status().samples == 300_000
    assert not list(tmp_path.iterdir())


def test_the_command_shows_the_log_and_warns_of_the_battery(command, tmp_path):
    def run(name, *arguments):
        words = [command, name, "sim:lpms-b2?logged=30&battery=9", *arguments]
        return subprocess.run(words, capture_output=True, text=True, check=False)

    assert json.loads(run("log", "--start", "--json").stdout)["state"] == "logging"
    assert (
        run("log", "-o", tmp_path / "log.csv", "--layout", "si").stdout == "stopped, 30 samples\n"
    )
    assert len(lpms.load(tmp_path / "log.csv")) == 30
    assert run("log", "--erase").returncode == 2
    assert "battery_low: the battery is at 9 %" in run("log", "--stop").stderr


def test_fixes_are_recorded_cut_and_replayed(tmp_path, sensor):
    with pytest.raises(lpms.UnsupportedError, match="IG1P"):
        sensor.next_fix(0)
    path = tmp_path / "drive.mcap"
    with lpms.open("sim:lpms-ig1p?uptime=10", timeout=60) as car, car.record(path):
        live = [car.next_fix(60) for _ in range(4)]
        car.flush()
        car.read(5)
    recorded = lpms.describe(path).fixes
    assert (
        vars(live[-1]).items()
        <= vars(next(it for it in recorded if it.utc == live[-1].utc)).items()
    )
    assert len(lpms.describe(f"{path}?to=1.5").fixes) < len(recorded)
    with lpms.open(f"replay:{path}?speed=0") as replay:
        replay.read(10_000, None)
        assert [replay.next_fix(0).utc for _ in recorded] == [it.utc for it in recorded]
