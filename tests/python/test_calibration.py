"""The fits on arrays, and guided calibration."""

import contextlib
import typing

import numpy as np
import pytest

import lpms

# Not symmetric, so that a transposed result shows.
SKEW = np.array([[1.02, 0.03, 0.0], [-0.01, 0.97, 0.02], [0.0, 0.0, 1.01]])
OFFSET = np.array([12.0, -7.0, 20.0])
SIDES = np.repeat(np.vstack([np.eye(3), -np.eye(3)]), 400, axis=0)


def sphere():
    points = np.random.default_rng(1).normal(size=(2000, 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def corrected(fit, raw):
    return (raw - fit.offset) @ fit.matrix.T


def test_each_of_the_cores_procedures_has_a_function():
    assert {f"fit_{name}" for name in typing.get_args(lpms.Procedure)} <= set(lpms.__all__)


def test_an_ellipsoid_becomes_a_sphere():
    raw = (50 * sphere() @ SKEW + OFFSET).astype(np.float32)
    fit = lpms.fit_magnetometer(raw)
    np.testing.assert_allclose(fit.offset, OFFSET, atol=0.01)
    assert np.linalg.norm(fit.matrix @ (raw[0] - fit.offset)) == pytest.approx(fit.strength, 1e-4)
    assert fit.residual_after < 0.01 < fit.residual_before
    assert fit.points + fit.outliers == len(raw)


def test_min_max_and_planar_find_hard_iron():
    np.testing.assert_allclose(lpms.fit_mag_min_max(50 * sphere() + OFFSET).offset, OFFSET, atol=1)
    angle = np.linspace(0, 4 * np.pi, 1000)
    circle = np.column_stack([20 * np.cos(angle), 20 * np.sin(angle), np.full(1000, -40)])
    np.testing.assert_allclose(lpms.fit_mag_planar(circle + OFFSET).offset[:2], OFFSET[:2], 1e-3)


def test_the_reference_is_the_fields_direction():
    fit = lpms.fit_mag_reference([[30, 0, -40]] * 500, [[0, 0, 9.81]] * 500)
    np.testing.assert_allclose([*fit.reference, fit.strength], [0, 0.6, -0.8, 50], atol=1e-6)


def test_alignment_undoes_a_turned_magnetometer():
    up = sphere()
    north = np.cross(up, up[::-1])
    mag = 30 * north / np.linalg.norm(north, axis=1, keepdims=True) - 40 * up
    turn = np.array([[np.cos(0.05), -np.sin(0.05), 0], [np.sin(0.05), np.cos(0.05), 0], [0, 0, 1]])
    fit = lpms.fit_mag_alignment(mag @ turn, 9.81 * up)
    np.testing.assert_allclose(fit.matrix, turn, atol=1e-3)


def test_coils_give_the_known_fields():
    raw = 50 * SIDES @ SKEW + OFFSET
    fit = lpms.fit_mag_coils(raw, 50 * SIDES)
    np.testing.assert_allclose(corrected(fit, raw), 50 * SIDES, atol=1e-3)


def test_six_positions_give_gravity():
    raw = 9.80665 * SIDES @ SKEW + OFFSET / 100
    fit = lpms.fit_accelerometer(raw, rate=100)
    np.testing.assert_allclose(corrected(fit, raw), 9.80665 * SIDES, atol=0.01)
    assert fit.undetermined == ()


def by_hand(shared, instrument):
    """The name, the readings and the rate of each real run."""
    paths = sorted((shared / "calibration" / "by-hand").glob(f"{instrument}_*.npz"))
    assert paths
    for path in paths:
        with np.load(path) as run:
            yield path.stem, run[instrument].astype(float), float(run["rate"])


def still_poses(acc, rate):
    """The mean of each pose that is held for a whole second, found without the library."""
    width = round(rate)
    seconds = acc[: len(acc) // width * width].reshape(-1, width, 3)
    poses = []
    for mean in seconds[np.linalg.norm(seconds.std(axis=1), axis=1) < 0.15].mean(axis=1):
        if all(np.linalg.norm(mean - pose) > 1 for pose in poses):
            poses.append(mean)
    return np.array(poses)


def gravity_error(readings):
    return np.sqrt(np.mean((np.linalg.norm(readings, axis=1) - 9.80665) ** 2))


def test_real_poses_give_gravity_also_in_a_pose_that_was_left_out(shared):
    for name, acc, rate in by_hand(shared, "acc"):
        poses = still_poses(acc, rate)
        fit = lpms.fit_accelerometer(acc, rate=rate)
        unseen = []
        for pose in poses:
            others = acc[np.linalg.norm(acc - pose, axis=1) > 1]
            with contextlib.suppress(lpms.BadMeasurementError):
                unseen.append(corrected(lpms.fit_accelerometer(others, rate=rate), pose))
        before, after, left_out = map(gravity_error, (poses, corrected(fit, poses), unseen))
        print(name, len(poses), len(unseen), f"{before:.3f} {after:.3f} {left_out:.3f}")
        print(fit.undetermined)
        assert after < 0.015
        assert left_out < 0.12
        assert len(unseen) >= len(poses) - 1
        assert ("gain_x" in fit.undetermined) == (name == "acc_Nexus5_d3")


def test_real_rests_give_the_gyros_bias_despite_a_touch(shared):
    for _, gyr, _ in by_hand(shared, "gyr"):
        np.testing.assert_allclose(lpms.fit_gyro_bias(gyr).offset, np.median(gyr, 0), atol=5e-4)


def test_real_turning_gives_the_earths_field(shared):
    for _, mag, _ in by_hand(shared, "mag"):
        fit = lpms.fit_magnetometer(mag)
        assert 35 < fit.strength < 60
        assert fit.residual_after < 2


def test_a_rate_table_gives_its_speed():
    raw = 1.5 * SIDES @ SKEW
    fit = lpms.fit_gyro_alignment(raw, rate=100, table_rate=1.5)
    np.testing.assert_allclose(corrected(fit, raw), 1.5 * SIDES, atol=1e-3)


def test_data_that_cannot_be_fitted_is_refused():
    at_rest = [[0.01, -0.02, 0.0]] * 500
    np.testing.assert_allclose(lpms.fit_gyro_bias(at_rest).offset, at_rest[0])
    with pytest.raises(lpms.BadMeasurementError):
        lpms.fit_magnetometer(at_rest)
    with pytest.raises(lpms.InvalidArgumentError, match=r"`mag` .* not \(500, 2\)"):
        lpms.fit_magnetometer(np.zeros((500, 2)))


def test_a_guided_calibration_finds_the_bias_and_writes_it_when_asked():
    with lpms.open("sim:?motion=still&gyro_bias=0.02,-0.01,0", timeout=60) as sensor:
        before = sensor.get("gyr_bias")
        with sensor.calibrate("gyro_bias") as calibration:
            fit = calibration.wait()
        assert calibration.status.fraction == 1
        np.testing.assert_allclose(calibration.points().mean(axis=0), fit.offset, atol=1e-3)
        np.testing.assert_array_equal(sensor.get("gyr_bias"), before)
        calibration.apply()
        samples = sensor.read(sensor.stats.queued + 100)
        np.testing.assert_allclose(samples["gyr"][-50:].mean(axis=0), 0, atol=3e-3)


def test_an_unfinished_calibration_is_cancelled_or_refused():
    with lpms.open("sim:?motion=still", timeout=60) as sensor:
        outputs = sensor.get("outputs")
        with sensor.calibrate("magnetometer") as calibration:
            assert calibration.wait(0) is None
            assert calibration.status.instruction
        assert sensor.get("outputs") == outputs
        with pytest.raises(lpms.CancelledError):
            calibration.wait()

        calibration = sensor.calibrate("magnetometer")
        calibration.finish()
        for call in calibration.wait, calibration.apply:
            with pytest.raises(lpms.BadMeasurementError):
                call()
        with pytest.raises(lpms.InvalidArgumentError, match="mag_planar"):
            sensor.calibrate("compass")
