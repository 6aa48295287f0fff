"""A recording holds what happened, and destroys nothing."""

import os
import subprocess
import sys

import numpy as np
import pytest

import lpms

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def take(sensor, count):
    sensor.flush()
    return sensor.read(count)


@pytest.fixture
def short(tmp_path):
    with lpms.open("sim:?rate=400") as sensor, sensor.record(tmp_path / "short.mcap"):
        take(sensor, 200)
    return tmp_path / "short.mcap"


@pytest.mark.parametrize("model", ["lpms-cu?rate=200", "lpms-cu2?rate=400", "lpms-cu3"])
def test_starting_to_record_costs_no_sample(tmp_path, model):
    with lpms.open(f"sim:{model}") as sensor, sensor.record(tmp_path / "a.mcap"):
        take(sensor, 20)
        assert sensor.stats.lost == 0
    assert "acc_range" in lpms.describe(tmp_path / "a.mcap").sensors[0].settings


def test_csv_keeps_a_change_of_rate_and_an_output_that_goes(tmp_path):
    with lpms.open("sim:") as sensor, sensor.record(tmp_path / "a.csv") as recorder:
        take(sensor, 100)
        sensor.set("rate", 25)
        take(sensor, 25)
        sensor.set("outputs", ["acc", "quat"])
        take(sensor, 10)
    samples = lpms.load(tmp_path / "a.csv")
    assert samples["lost"].sum() == recorder.status.lost
    assert np.isnan([samples["mag"][-1], samples["gyr"][-1]]).all()
    assert not samples["fields"][-1] & lpms.Fields.MAG


def test_csv_puts_drifting_sensors_on_one_timeline(tmp_path):
    drifting = ["sim:", "sim:?sensor_id=2&drift=10000"]
    with lpms.open_group(drifting) as group, group.record(tmp_path / "a.mcap"):
        take(group[0], 400)
    lpms.convert(tmp_path / "a.mcap", tmp_path / "a.csv")
    whole, rows = lpms.load(tmp_path / "a.mcap"), lpms.load(tmp_path / "a.csv")
    assert np.ptp((whole["host_time"] - rows["time"])[-100:]) < 0.005
    assert rows["lost"].sum() == whole["lost"].sum()


def test_printed_sensors_with_one_id_stay_apart(command, tmp_path):
    arguments = [command, "stream", "sim:", "sim:?motion=still", "--rate", "100", "-n", "20"]
    (tmp_path / "two.csv").write_bytes(subprocess.check_output(arguments))
    assert list(lpms.load(tmp_path / "two.csv")["sensor_id"][-2:]) == [1, 2]
    shown = subprocess.check_output([command, "info", f"replay:{tmp_path}/two.csv"], text=True)
    assert shown.count("sensor id") == 2


@pytest.mark.parametrize("options", ["", "&fusion=gyr_acc_mag"])
def test_the_ros_message_has_one_frame_under_an_offset(tmp_path, options):
    reader = pytest.importorskip("mcap_ros2.reader")
    with lpms.open(f"sim:?motion=still{options}") as sensor, sensor.record(tmp_path / "a.mcap"):
        for offset in ("object", "alignment"):
            take(sensor, 50)
            sensor.set_offset(offset)
        take(sensor, 10)
    messages = [each.ros_msg for each in reader.read_ros2_messages(tmp_path / "a.mcap")]
    imu = [each for each in messages if hasattr(each, "orientation")][-1]
    assert (abs(imu.orientation.w), imu.linear_acceleration.z) == pytest.approx((1, 9.81), abs=0.1)
    assert "offset=alignment" in [getattr(each, "message", "") for each in messages]


@pytest.mark.parametrize("name", ["a.csv", "a.mcap"])
def test_a_file_that_is_being_written_is_kept(tmp_path, short, name):
    path = tmp_path / name
    with lpms.open("sim:") as sensor, sensor.record(path) as recorder:
        with pytest.raises(lpms.BusyError):
            sensor.record(path, overwrite=True)
        with pytest.raises(lpms.BusyError):
            lpms.convert(short, path, overwrite=True)
        take(sensor, 10)
    group = lpms.open_group(["sim:", "sim:"])
    group.close()
    with pytest.raises(lpms.ClosedError):
        group.record(path, overwrite=True)
    assert len(lpms.load(path)) == recorder.status.samples > 0


def test_joined_recordings_load_whole(tmp_path, short):
    (tmp_path / "two.mcap").write_bytes(short.read_bytes() * 2)
    assert len(lpms.load(tmp_path / "two.mcap")) == 2 * len(lpms.load(short))


@posix
def test_a_deleted_recording_is_an_error(tmp_path):
    with lpms.open("sim:") as sensor:
        recorder = sensor.record(tmp_path / "a.mcap")
        (tmp_path / "a.mcap").unlink()
        with pytest.raises(lpms.Error, match="deleted"):
            recorder.stop()


@posix
def test_a_failed_conversion_keeps_the_old_target(command, tmp_path, short):
    (tmp_path / "old.mcap").write_text("old")
    line = f"trap '' XFSZ; ulimit -f 20; '{command}' convert short.mcap old.mcap --force"
    assert subprocess.run(["sh", "-c", line], cwd=tmp_path, check=False).returncode == 1
    assert (tmp_path / "old.mcap").read_text() == "old"
    assert {path.name for path in tmp_path.iterdir()} == {"old.mcap", short.name}


@posix
def test_a_pipe_that_never_opens_is_a_timeout(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(lpms.TimeoutError):
        lpms.open(f"replay:{tmp_path}/pipe", timeout=0.1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
def test_a_name_that_is_not_utf8_works_everywhere(command, tmp_path, short):
    path = short.rename(tmp_path / os.fsdecode(b"l\xe4uft.mcap"))
    with lpms.open(f"replay:{path}") as replay:
        assert len(replay.read(1)) == 1
    assert lpms.measure_timing(path)[0].samples > 0
    for arguments in (["timing", path], ["info", f"replay:{path}"]):
        subprocess.check_output([command, *arguments])


@pytest.mark.parametrize(
    ("address", "meant"),
    [("sim", "sim:"), ("can0", "can:can0"), ("00:04:3E:99:02:6C", "bt:00"), ("a.csv", "replay:a")],
)
def test_an_address_without_its_scheme_is_completed(address, meant):
    with pytest.raises(lpms.NotFoundError, match=f"Did you mean {meant}"):
        lpms.open(address)
