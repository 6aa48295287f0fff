"""The address options that turn samples, and finding a mount."""

import numpy as np
import pytest

import lpms

VECTORS = "gyr", "acc", "mag", "gyr_raw", "acc_raw", "mag_raw", "lin_acc"


def degrees_between(a, b):
    return np.degrees(2 * np.arccos(np.minimum(abs((a.astype(float) * b).sum(-1)), 1)))


@pytest.mark.parametrize(("options", "limit"), [("", 0.1), ("&fusion=gyr_acc_mag", 1)])
def test_two_mounts_on_one_body_give_one_orientation(options, limit):
    mounts = ["90,0,40", "-20,65,170"]
    # At this rate each sensor has a sample at every tick of its clock, whenever it began.
    plain = "sim:?motion=sphere&rate=400&noise=0&distortion=0&queue=600"
    addresses = [f"{plain}&placed={it}&mount={it}{options}" for it in mounts]
    with lpms.open_group([*addresses, plain], None) as group:
        start = max(sensor.read(1)["time"][0] for sensor in group) + 1.001
        for sensor in group:
            next(sample for sample in sensor if sample["time"] > start)
        a, b, body = (sensor.read(100) for sensor in group)
    np.testing.assert_array_equal(a["time"], b["time"])
    assert degrees_between(a["quat"], b["quat"]).max() < limit
    for vector in VECTORS[:6]:
        np.testing.assert_allclose(a[vector], body[vector], atol=1e-3)


def test_a_level_vehicle_has_no_roll_in_ned_and_its_recording_says_so(tmp_path, caplog):
    path = tmp_path / "ned.mcap"
    with lpms.open("sim:?motion=level&noise=0&frame=ned&body=frd&declination=4", None) as sensor:
        assert (sensor.info.frame, sensor.info.body, sensor.info.declination) == ("ned", "frd", 4)
        with pytest.raises(lpms.UnsupportedError, match="declination"):
            sensor.set_offset("heading")
        with sensor.record(path):
            sensor.flush()
            live = sensor.read(60)
    # Its x is 30 degrees north of magnetic east.
    np.testing.assert_allclose(np.degrees(live["euler"][0]), [0, 0, 64], atol=0.01)
    assert live["acc"][0, 2] == pytest.approx(-9.81, abs=0.01)

    lpms.convert(path, tmp_path / "si.csv", layout="si")
    lpms.fuse_file(path, tmp_path / "fused.mcap")
    for name in path, tmp_path / "si.csv", tmp_path / "fused.mcap":
        assert lpms.describe(name).sensors[0].frame == "ned"
        assert degrees_between(lpms.load(name)["quat"][-1], live["quat"][0]) < 0.5
        usual = lpms.load(f"{name}?frame=enu&body=flu&declination=0")
        np.testing.assert_allclose(np.degrees(usual["euler"][-1]), [0, 0, 30], atol=0.5)
    with lpms.open(f"replay:{path}?speed=0&fusion=gyr_acc_mag") as replay:
        assert degrees_between(replay.read(50)["quat"][-1], live["quat"][0]) < 0.5
    assert caplog.messages == []

    lpms.convert(path, tmp_path / "vendor.csv")
    assert lpms.load(tmp_path / "vendor.csv")["acc"][0, 2] == pytest.approx(9.81, abs=0.01)
    assert "always east-north-up" in caplog.text


def test_a_real_recording_stays_true_to_physics_in_any_frame(shared):
    path = shared / "recordings/b2_100hz_figure_eight.csv"
    plain, turned = lpms.load(path), lpms.load(f"{path}?mount=30,-50,100&frame=ned&body=frd")
    for vector in "acc", "gyr", "mag":
        (east, north, up), ned = (
            np.einsum("nij,nj->in", lpms.quat_to_matrix(it["quat"]), it[vector])
            for it in (plain, turned)
        )
        np.testing.assert_allclose(ned, [north, east, -up], atol=1e-3)


@pytest.mark.parametrize(
    ("model", "procedure", "motion"), [("cu2", "mount", "nod"), ("cu3", "mount_drive", "drive")]
)
def test_the_mount_is_found_whatever_the_address_says(model, procedure, motion):
    address = f"sim:{model}?motion={motion}&placed=100,-35,60&mount=5,5,5&body=frd"
    with lpms.open(address, None) as sensor, sensor.calibrate(procedure) as calibration:
        assert calibration.wait().mount == pytest.approx((100, -35, 60), abs=1)
        with pytest.raises(lpms.UnsupportedError, match="add mount="):
            calibration.apply()


def test_a_calibration_is_in_the_sensors_own_frame():
    address = "sim:?motion=still&distortion=0&gyro_bias=0.02,0,0&mount=0,0,90"
    with lpms.open(address, None) as sensor, sensor.calibrate("gyro_bias") as calibration:
        np.testing.assert_allclose(calibration.wait().offset, [0.02, 0, 0], atol=1e-3)


def test_a_drive_that_bends_is_refused():
    acc = np.repeat([[0, 0, 9.81], [1, 0, 9.81]], 400, axis=0)
    gyr = np.repeat([[0, 0, 0], [0, 0, 0.2]], 400, axis=0)
    assert lpms.fit_mount_drive(acc, 0 * gyr, rate=100).mount == (0, 0, 0)
    with pytest.raises(lpms.BadMeasurementError, match="turned"):
        lpms.fit_mount_drive(acc, gyr, rate=100)
    with pytest.raises(lpms.BadMeasurementError, match="raise"):
        lpms.fit_mount(acc, rate=100)
