"""The filter on real motion with optical truth, and in ordinary simulated situations."""

import numpy as np
import pytest
import trials
from situations import SITUATIONS, STILL, ramp, simulate
from trials import rms


@pytest.fixture(scope="module")
def walking(shared):
    return trials.load(shared / "walking")


@pytest.fixture(scope="module")
def broad(shared):
    return trials.load(shared / "broad")


def mean_error(data, offline=False):
    return np.mean([rms(trial.total(trial.fuse(offline).quat)) for trial in data])


@pytest.mark.parametrize("situation", SITUATIONS, ids=lambda situation: situation.title)
def test_an_ordinary_situation_stays_within_its_limit_with_no_warning(situation):
    errors = [situation.measure(trial, trial.fuse().quat) for trial in situation.trials()]
    assert max(errors) < situation.limit, np.round(errors, 1)


@pytest.mark.parametrize(
    "trial",
    [
        simulate(ramp(1.5, -1, 60), 60, 100),
        simulate(STILL, 60, 100, bias=(0, 0, 5)),
    ],
    ids=["a turn below the line", "a bias above it"],
)
def test_uncertainty_covers_a_steady_rate_that_nothing_can_judge(trial):
    (trial,) = trials.without_magnetometer([trial])
    fused = trial.fuse()
    error = abs(trial.errors(fused.quat)[1])
    assert error[-1] > 60
    assert (error < 3 * np.degrees(fused.uncertainty[trial.scored]))[300:].all()


# The limits below are fractions of VQF 2.1.2's errors on the same trials. In one walk the phone's
# readings break off for seconds, and the filter rightly objects.
@pytest.mark.filterwarnings("ignore:gravity does not turn")
def test_walking_is_followed_better_than_by_vqf(walking):
    blind = trials.without_magnetometer(walking)
    assert mean_error(walking) < 0.85 * 5.88
    assert mean_error(walking, offline=True) < 0.9 * 4.17
    assert mean_error(blind) < 0.9 * 6.95


def test_motion_by_hand_is_followed_better_than_by_vqf_with_no_warning(broad):
    assert mean_error(broad) < 0.75 * 2.79
    assert mean_error(broad, offline=True) < 0.75 * 2.42


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_it_recovers_from_a_start_in_motion_a_gap_and_a_clipped_gyro(broad):
    for trial in [*trials.started_in_motion(broad), *trials.with_a_second_cut(broad)]:
        assert trial.errors(trial.fuse().quat)[0].max() < 5, trial.name
    for stated in False, True:
        assert mean_error(trials.clipped(broad, 500, stated)) < 0.5 * 34.2


def test_a_brief_clip_costs_almost_nothing(broad):
    for trial in broad[:5]:
        whole, grazed = mean_error([trial]), 0.9 * np.degrees(abs(trial.gyr).max())
        for stated in False, True:
            assert mean_error(trials.clipped([trial], grazed, stated)) < whole + 0.3, trial.name


def test_prediction_removes_most_of_the_error_of_a_delay(broad, tmp_path):
    shares = [trials.share_predicted(trial, tmp_path) for trial in (broad[0], broad[7])]
    ours, holding = np.mean(shares, axis=0)
    assert ours > max(0.85, holding + 0.05)
