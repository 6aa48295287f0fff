"""The host's filter on arrays, samples, files and sensors."""

import pickle
import tracemalloc

import numpy as np
import pytest

import lpms

MEMBERS = ["quat", "euler", "lin_acc", "bias", "uncertainty", "at_rest", "mag_disturbed"]
GYR, ACC, MAG = (np.tile(row, (200, 1)) for row in ([0, 0, 0.5], [0, 0, 9.75], [20.0, 0, -40]))


def assert_same(actual, expected):
    for name in MEMBERS:
        np.testing.assert_array_equal(getattr(actual, name), getattr(expected, name), name)


@pytest.mark.parametrize("offline", [False, True])
def test_a_level_sensor_with_x_to_the_north_has_a_yaw_of_90_degrees(offline):
    fused = lpms.fuse(0 * GYR, ACC, MAG, rate=100.0, offline=offline)
    np.testing.assert_allclose(fused.quat, [[0.5**0.5, 0, 0, 0.5**0.5]] * 200, atol=1e-6)
    np.testing.assert_allclose(np.degrees(fused.euler), [[0, 0, 90]] * 200, atol=1e-4)
    np.testing.assert_allclose(fused.lin_acc[-1], [0, 0, 9.75 - 9.80665], atol=1e-4)
    assert fused.at_rest[[0, -1]].tolist() == [False, True]
    assert not fused.mag_disturbed.any()


def test_rate_and_time_set_the_step():
    slow = lpms.fuse(GYR, ACC, None, rate=50)
    assert slow.euler[-1, 2] - slow.euler[-101, 2] == pytest.approx(1.0, abs=1e-3)
    assert_same(lpms.fuse(GYR, ACC, time=np.arange(200) / 50), slow)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda rows: rows.astype(np.float32),
        lambda rows: rows.astype(">f8"),
        lambda rows: np.hstack([rows, -rows])[:, :3],
        lambda rows: np.frombuffer(b"\0" + rows.tobytes(), offset=1).reshape(-1, 3),
    ],
)
def test_any_form_of_array_gives_the_same(form):
    fused = lpms.fuse(form(GYR), form(ACC), form(MAG), rate=100)
    assert_same(fused, lpms.fuse(GYR, ACC, MAG, rate=100))


def test_contiguous_input_and_the_result_are_not_copied():
    gyr, acc = np.tile(GYR, (50, 1)), np.tile(ACC, (50, 1))
    tracemalloc.start()
    try:
        assert len(lpms.fuse(gyr, acc, rate=100)) == len(gyr)
        assert tracemalloc.get_traced_memory()[1] < gyr.nbytes / 2
    finally:
        tracemalloc.stop()


def test_no_rows_give_no_estimates():
    fused = lpms.fuse([], [], rate=100)
    assert (fused.quat.shape, fused.euler.shape, list(fused)) == ((0, 4), (0, 3), [])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gyr": GYR.T}, r"`gyr` .* not \(3, 200\); transpose"),
        ({"acc": ACC[0]}, r"`acc` .* not \(3,\)"),
        ({"acc": None}, "`acc` must have the shape"),
        ({"acc": [[1, 2, 3], [4]]}, "`acc` is not an array of numbers"),
        ({"mag": MAG[1:]}, "200 rows but `mag` has 199"),
        ({"mag": MAG * 1j}, "`mag` must hold real numbers"),
        ({"gyr": np.zeros(200, lpms.sample_dtype)}, r"samples\['gyr'\]"),
        ({"rate": None}, "either `rate`"),
        ({"time": range(200)}, "either `rate`"),
        ({"rate": None, "time": GYR}, r"`time` must have the shape \(n,\)"),
        ({"rate": 0}, "rate must be"),
        ({"mode": "best"}, "gyr_acc_mag"),
        ({"lowpass": 0.5}, "lowpass"),
    ],
)
def test_a_bad_argument_is_named(change, message):
    with pytest.raises(lpms.InvalidArgumentError, match=message):
        lpms.fuse(**({"gyr": GYR, "acc": ACC, "mag": MAG, "rate": 100} | change))


def test_a_filter_gives_what_fuse_gives():
    options = {"low_pass": 0.5, "gyr_autocalibration": False, "gyr_limit": None}
    fused = pickle.loads(pickle.dumps(lpms.fuse(GYR, ACC, MAG, rate=100, **options)))
    live = lpms.Filter(**options)
    for index, expected in enumerate(fused):
        assert_same(live.update(index / 100, GYR[index], ACC[index], MAG[index]), expected)
    assert index == 199
    with pytest.raises(lpms.InvalidArgumentError, match="`acc` must be 3 numbers"):
        live.update(2.0, GYR[0], [0, 9.8])


def test_an_offset_zeroes_the_heading_until_it_is_cleared():
    live = lpms.Filter()

    def yaw(time):
        return np.degrees(live.update(time, (0, 0, 0), ACC[0], MAG[0]).euler[2])

    assert yaw(0.0) == pytest.approx(90)
    live.set_offset("heading")
    assert yaw(0.01) == pytest.approx(0, abs=1e-6)
    live.clear_offset()
    assert yaw(0.02) == pytest.approx(90)


@pytest.mark.parametrize("offline", [False, True])
def test_fields_samples_and_files_fuse_alike(sensor, tmp_path, offline):
    with sensor.record(tmp_path / "own.mcap"):
        sensor.read(sensor.stats.queued + 50)
    samples = lpms.load(tmp_path / "own.mcap")
    before = samples.tobytes()
    how = {"offline": offline, "low_pass": 0.5}
    arrays = lpms.fuse(samples["gyr"], samples["acc"], samples["mag"], time=samples["time"], **how)
    assert lpms.fuse_file(tmp_path / "own.mcap", tmp_path / "new.mcap", **how) == len(samples)
    for fused in lpms.fuse_samples(samples, **how), lpms.load(tmp_path / "new.mcap"):
        np.testing.assert_allclose(fused["quat"], arrays.quat, atol=1e-6)
    assert samples.tobytes() == before
    with pytest.raises(FileExistsError):
        lpms.fuse_file(tmp_path / "own.mcap", tmp_path / "new.mcap")
    with pytest.raises(lpms.InvalidArgumentError, match="sample_dtype"):
        lpms.fuse_samples(samples["gyr"])


def test_an_attached_filter_fills_the_samples(sensor):
    sensor.set_many(outputs=["gyr", "acc"])
    sensor.set_fusion(mode="gyr_acc")
    assert np.isfinite(sensor.read(sensor.stats.queued + 50)["quat"][-1]).all()
    assert np.linalg.norm(sensor.estimate().quat) == pytest.approx(1)
    sensor.clear_fusion()
    with pytest.raises(lpms.UnsupportedError):
        sensor.estimate()
