"""Actions, backups and operations."""

import gc
import os
import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lpms


@pytest.fixture
def still():
    with lpms.open("sim:?motion=still&noise=0&uptime=1000", timeout=60) as sensor:
        yield sensor


@pytest.fixture
def bootloader(tmp_path):
    path = tmp_path / "bootloader.bin"
    path.write_bytes(struct.pack("<II", 0x20010000, 0x08060191).ljust(10240, b"\x55"))
    return path


def fresh(sensor):
    sensor.read(10**6, timeout=0)
    return sensor.read(5)[-1]


@pytest.mark.parametrize(
    ("offset", "zeroed"), [("object", [0, 1]), ("heading", [2]), ("alignment", [0, 1, 2])]
)
def test_an_offset_zeroes_its_angles_until_it_is_cleared(still, offset, zeroed):
    before = fresh(still)["euler"]
    still.set_offset(offset)
    assert np.flatnonzero(abs(fresh(still)["euler"]) < 0.01).tolist() == zeroed
    still.clear_offset()
    assert fresh(still)["euler"] == pytest.approx(before, abs=0.01)


def test_an_unknown_offset_or_target_lists_the_known(sensor, bootloader, tmp_path):
    with pytest.raises(lpms.InvalidArgumentError, match="heading"):
        sensor.set_offset("yaw")
    with pytest.raises(lpms.InvalidArgumentError, match="firmware or bootloader"):
        sensor.upload(bootloader, target="iap", backup=tmp_path / "backup.toml")


def test_the_clock_restarts(still):
    assert fresh(still)["time"] >= 1000
    still.reset_time()
    assert fresh(still)["time"] < 1000


def test_the_self_test_shows_in_the_status():
    with lpms.open("sim:lpms-cu", timeout=60) as sensor:
        for on in (True, False):
            sensor.self_test(on)
            assert (lpms.Status.SELF_TEST in sensor.status()) == on


def test_generation_3_has_no_trigger(sensor):
    sensor.arm_trigger()
    sensor.arm_trigger(False)
    with lpms.open("sim:lpms-ig1", timeout=60) as newer, pytest.raises(lpms.UnsupportedError):
        newer.arm_trigger()


@pytest.mark.parametrize(
    ("parts", "rate", "hard_iron"),
    [({}, 50, 1), ({"settings": False}, 200, 1), ({"calibration": False}, 50, 2)],
)
def test_a_restore_brings_back_the_chosen_parts(sensor, tmp_path, parts, rate, hard_iron):
    sensor.set_many(rate=50, hard_iron=[1, 1, 1])
    sensor.backup(tmp_path / "backup.toml")
    sensor.set_many(rate=200, hard_iron=[2, 2, 2])
    assert sensor.restore(tmp_path / "backup.toml", **parts) == "immediate"
    assert (sensor.get("rate"), sensor.get("hard_iron")[0]) == (rate, hard_iron)


def test_another_sensors_calibration_must_be_asked_for(sensor, tmp_path):
    with lpms.open("sim:?serial=OTHER", timeout=60) as other:
        other.set("hard_iron", [7, 8, 9])
        other.backup(tmp_path / "other.toml")
    with pytest.raises(lpms.NotConfirmedError, match="OTHER"):
        sensor.restore(tmp_path / "other.toml")
    sensor.restore(tmp_path / "other.toml", foreign_calibration=True)
    assert sensor.get("hard_iron").tolist() == [7, 8, 9]


def test_a_backup_overwrites_only_when_told(sensor, tmp_path):
    path = tmp_path / "backup.toml"
    path.write_text("mine")
    with pytest.raises(FileExistsError):
        sensor.backup(path)
    assert path.read_text() == "mine"
    sensor.backup(str(path), overwrite=True)
    assert "acc_range" in path.read_text(encoding="utf-8")


def test_a_factory_reset_needs_a_true_confirmation(sensor, tmp_path):
    backup = tmp_path / "backup.toml"
    sensor.set("hard_iron", [7, 8, 9])
    sensor.save()
    with pytest.raises(lpms.NotConfirmedError):
        sensor.factory_reset(backup=backup)
    with pytest.raises(TypeError):
        sensor.factory_reset(backup=backup, confirm="no")
    assert sensor.get("hard_iron").tolist() == [7, 8, 9]

    sensor.factory_reset(backup=backup, confirm=True)
    assert sensor.get("hard_iron").tolist() == [0, 0, 0]
    sensor.restore(backup)
    assert sensor.get("hard_iron").tolist() == [7, 8, 9]


def test_an_upload_needs_confirmation_and_keeps_its_sensor_alive(bootloader, tmp_path):
    options = {"target": "bootloader", "backup": tmp_path / "backup.toml"}
    sensor = lpms.open("sim:lpms-cu", timeout=60)
    with pytest.raises(lpms.NotConfirmedError):
        sensor.upload(bootloader, **options)
    upload = sensor.upload(bootloader, **options, confirm=True)
    del sensor
    gc.collect()
    assert upload.wait()
    assert upload.progress == lpms.Progress(stage="done", fraction=1.0)
    assert options["backup"].is_file()


def test_another_thread_can_cancel_a_waiting_operation():
    with lpms.open("sim:lpms-cu?motion=still", timeout=60) as sensor, ThreadPoolExecutor() as pool:
        calibration = sensor.calibrate_gyro_bias()
        waiting = pool.submit(calibration.wait)
        assert not calibration.wait(0.1)
        assert calibration.progress.fraction < 1
        with pytest.raises(lpms.BusyError):
            sensor.get("rate")
        calibration.cancel()
        assert isinstance(waiting.exception(), lpms.CancelledError)
        assert sensor.get("rate") == sensor.info.rate


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_interrupts_a_wait_and_the_operation_runs_on(script):
    source = """
        import os, threading
        calibration = lpms.open("sim:lpms-cu?motion=still", timeout=60).calibrate_gyro_bias()
        try:
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            calibration.wait()
        except KeyboardInterrupt:
            print(calibration.wait(0))
    """
    assert script(source).communicate() == ("False\n", "")
