import joints
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from trials import rms

import lpms


@pytest.fixture(scope="module")
def trials(shared):
    return joints.load(shared / "joints")


def rotation(quat):
    return Rotation.from_quat(quat, scalar_first=True)


@pytest.mark.parametrize(("offline", "limit"), [(False, 0.9 * 3.69), (True, 0.85 * 3.36)])
def test_real_joints_are_near_the_optical_truth_and_say_how_near(trials, offline, limit):
    fused = [trial.fuse(offline) for trial in trials]
    errors = [trial.errors(it.quat) for trial, it in zip(trials, fused, strict=True)]
    assert np.mean([rms(it) for it in errors]) < limit
    claimed = np.degrees(np.hstack([it.uncertainty[500:] for it in fused]))
    assert np.mean(np.hstack(errors) < 3 * claimed) > 0.95
    assert np.median(claimed) < 3 * np.median(np.hstack(errors))
    hinges = [bool(np.isfinite(it.axes[-1]).all()) for it in fused]
    assert hinges == ["1D" in trial.name for trial in trials]


def test_a_start_or_a_gap_in_a_brisk_walk_is_not_confidently_wrong(shared):
    file = np.load(shared / "body/sit_and_walk.npz")
    keys = [f"{it}_left.{kind}" for it in ("lower_leg", "foot") for kind in ("gyr", "acc")]
    readings = [file[key][5000:7500].astype(float) for key in keys]
    whole = rotation(lpms.fuse_joint(*readings, rate=100, offline=True).quat)
    for end in range(1100, 1200, 10):
        for start in 0, end - 300:
            cut = [it.copy() for it in readings]
            cut[2][start:end] = np.nan
            fused = lpms.fuse_joint(*cut, rate=100)
            errors = (whole[end:].inv() * rotation(fused.quat[end:])).magnitude()
            assert np.mean(errors < 3 * fused.uncertainty[end:]) > 0.97
            assert np.degrees(rms(errors[500:])) < 8


def test_sample_by_sample_is_the_same(trials):
    readings, joint = [it[:600] for it in trials[4].readings], lpms.Joint()
    for index, row in enumerate(zip(*readings, strict=True)):
        last = joint.update(index / 50, *row)
    assert last.quat == pytest.approx(lpms.fuse_joint(*readings, rate=50).quat[-1])


def test_sensors_on_different_joints_are_not_believed(trials):
    first, second = trials[3].readings[:2], trials[6].readings[2:]
    with pytest.warns(RuntimeWarning, match="not on one joint"):
        lpms.fuse_joint(*(it[:3000] for it in first + second), rate=50)


def test_heading_is_held_at_rest_while_the_uncertainty_grows(trials):
    random, trial = np.random.default_rng(0), trials[4]
    moving, truth = [it[:3000] for it in trial.readings], rotation(trial.quat[2999])
    up = moving[1][-1] * 9.81 / np.linalg.norm(moving[1][-1])
    still = [0, up, 0, truth.inv().apply(up)]
    readings = [
        np.vstack([before, after + random.normal(0, noise, (6000, 3))])
        for before, after, noise in zip(moving, still, [0.002, 0.02] * 2, strict=True)
    ]
    fused = lpms.fuse_joint(*readings, rate=50)
    drift = (rotation(fused.quat[3200]).inv() * rotation(fused.quat[-1])).magnitude()
    assert fused.uncertainty[-1] > max(drift, fused.uncertainty[3200])


@pytest.mark.parametrize(("second", "is_used"), [([0, -20, -44], True), ([0, -60, -10], False)])
def test_magnetometers_give_a_heading_at_rest_if_they_agree(second, is_used):
    joint, up = lpms.Joint(), [0, 0, 9.81]
    for index in range(500):
        last = joint.update(index / 100, [0, 0, 0], up, [0, 0, 0], up, [20, 0, -44], second)
    assert (last.uncertainty < 0.5) == is_used
    assert last.euler[2] == pytest.approx(np.pi / 2 * is_used, abs=0.1)


def test_wrong_input_is_named():
    still, up = np.zeros((300, 3)), np.tile([0, 0, 9.81], (300, 1))
    with pytest.raises(lpms.InvalidArgumentError, match="resample"):
        lpms.fuse_joint(still, up, still[1:], up[1:], rate=100)
    with pytest.raises(lpms.InvalidArgumentError, match="second sensor"):
        lpms.fuse_joint(still, up, up, still, rate=100)
