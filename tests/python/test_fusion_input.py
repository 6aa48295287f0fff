"""Input that cannot be right is named."""

from dataclasses import replace

import numpy as np
import pytest
from situations import simulate, tumbling
from trials import Trial

import lpms

GOOD, OTHER = (simulate(tumbling(pace), 20, 100) for pace in (1, 0.6))
ROWS = np.arange(len(GOOD.time))


def interleaved(offset):
    rows = {
        key: np.stack([getattr(GOOD, key), getattr(OTHER, key)], axis=1).reshape(-1, 3)
        for key in ("gyr", "acc", "mag")
    }
    return {**rows, "time": np.column_stack([GOOD.time, GOOD.time + offset]).ravel()}


CERTAIN = {
    "in g": {"acc": GOOD.acc / 9.81},
    "swapped": {"gyr": GOOD.acc, "acc": GOOD.gyr},
    "in deg/s": {"gyr": np.degrees(GOOD.gyr * 5)},
    "frozen": {"time": 0 * GOOD.time},
    "absent": {"time": np.nan * GOOD.time},
}
LIKELY = [
    ("in deg/s", {"gyr": np.degrees(GOOD.gyr)}),
    ("other axes or signs than `acc`", {"gyr": -GOOD.gyr}),
    ("gyro or the magnetometer", {"gyr": GOOD.gyr[:, [1, 0, 2]]}),
    ("magnetometer other axes", {"mag": GOOD.mag * [1, -1, -1]}),
    ("stuck", {"mag": GOOD.mag[0 * ROWS]}),
    ("with gravity in it", {"acc": GOOD.acc / 100}),
    ("interleaved", interleaved(0)),
    ("interleaved", interleaved(500)),
    ("out of order", {"time": GOOD.time[::-1].copy()}),
    ("in ms", {"time": 1000 * GOOD.time}),
    ("frozen", {"time": np.minimum(GOOD.time, 5)}),
    ("missing", {"gyr": np.where(ROWS[:, None] < 500, GOOD.gyr, np.nan)}),
]


@pytest.mark.parametrize(("words", "change"), CERTAIN.items())
def test_what_is_certain_is_an_error_and_a_filter_warns_of_it(words, change):
    trial = replace(GOOD, **change)
    with pytest.raises(lpms.InvalidArgumentError, match=words):
        trial.fuse()
    live = lpms.Filter()
    with pytest.warns(RuntimeWarning) as caught:
        estimates = [
            live.update(*row) for row in zip(trial.time, trial.gyr, trial.acc, strict=True)
        ]
    assert words in estimates[-1].warning
    assert len(caught) == len({estimate.warning for estimate in estimates} - {None})


@pytest.mark.parametrize("offline", [False, True])
@pytest.mark.parametrize(("words", "change"), LIKELY, ids=[words for words, _ in LIKELY])
def test_what_is_likely_is_a_warning_and_leaves_no_confidence(words, change, offline):
    with pytest.warns(RuntimeWarning) as caught:
        fused = replace(GOOD, **change).fuse(offline)
    assert [str(warning.message) for warning in caught] == fused.warnings
    assert words in fused[-1].warning
    assert fused.uncertainty[-1] == np.pi


@pytest.mark.parametrize(
    "time",
    [
        GOOD.time + 1.7e9,
        np.where(ROWS < 1000, GOOD.time, GOOD.time - 10),
        np.where(ROWS < 1, GOOD.time, GOOD.time + 600),
        ROWS // 10 / 10 + ROWS % 10 * 1e-5,
        GOOD.time + np.random.default_rng(1).uniform(0, 0.015, len(ROWS)),
    ],
    ids=["unix", "restarted", "early gap", "in bursts", "jittered"],
)
def test_untidy_times_are_followed_with_no_warning(time):
    assert GOOD.total(replace(GOOD, time=time).fuse().quat)[800:].max() < 4


def from_file(path):
    rows = lpms.load(path)
    mag = None if np.isnan(rows["mag"]).all() else rows["mag"]
    inputs = rows["time"], rows["gyr"], rows["acc"], mag, rows["quat"].astype(float)
    return Trial(path.stem, 0, *inputs, np.isfinite(rows["time"]))


def test_a_clock_that_jumps_by_years_leaves_a_still_sensor_still(shared):
    with pytest.warns(RuntimeWarning, match="leaps"):
        fused = from_file(shared / "faults" / "clock_jump.csv").fuse()
    assert np.degrees(abs(fused.euler)).max() < 5


def test_a_magnetometer_with_other_axes_is_covered_by_the_uncertainty(shared):
    trial = from_file(shared / "faults" / "mag_axes_flipped.csv").scored_from(5)
    with pytest.warns(RuntimeWarning, match="magnetometer other axes"):
        fused = trial.fuse()
    assert (trial.total(fused.quat) < 3 * np.degrees(fused.uncertainty[trial.scored])).all()


def test_real_recordings_give_no_warning(shared):
    for path in (shared / "recordings").glob("*.csv"):
        rows = lpms.load(path)
        for sensor in np.unique(rows["sensor_id"]):
            own = rows[rows["sensor_id"] == sensor]
            assert not lpms.fuse(own["gyr"], own["acc"], own["mag"], time=own["time"]).warnings


@pytest.mark.parametrize("output", ["gyr", "acc"])
def test_an_attached_filter_gives_nan_while_an_input_is_switched_off(sensor, output):
    sensor.set_fusion()
    sensor.set_many(outputs=[output, "quat"])
    assert np.isnan(sensor.read(sensor.stats.queued + 5)["quat"][-1]).all()
    assert "missing" in sensor.estimate().warning
    sensor.set_many(outputs=["gyr", "acc"])
    assert np.isfinite(sensor.read(sensor.stats.queued + 5)["quat"][-1]).all()
