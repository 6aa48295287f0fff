"""A real person with 16 sensors. `lpms-body` has the tests against the simulated one's truth."""

import csv
import subprocess
from pathlib import Path

import bvhio
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import lpms

KNEE = Path(__file__).parents[1] / "fixtures/knee.mcap"
LEGS = ["hip"] + [
    f"{part}_{side}" for side in ("left", "right") for part in ("upper_leg", "lower_leg", "foot")
]


@pytest.fixture(scope="module")
def save(shared, tmp_path_factory):
    """Writes some of the sensors as a recording, and gives that and the id of each."""
    file = dict(np.load(shared / "body/sit_and_walk.npz"))

    def write(names=None, rows=slice(None)):
        names = names or [key[:-4] for key in file if key.endswith(".gyr")]
        time = np.arange(10_000)[rows] / 100
        samples = np.zeros((len(time), len(names)), lpms.sample_dtype)
        samples["time"] = samples["host_time"] = time[:, None]
        samples["sensor_id"] = samples["source"] = np.arange(len(names))
        samples["fields"], samples["mag"] = lpms.Fields.GYR | lpms.Fields.ACC, np.nan
        for kind in "gyr", "acc":
            samples[kind] = np.stack([file[f"{name}.{kind}"][rows] for name in names], axis=1)
        path = tmp_path_factory.mktemp("body") / "person.mcap"
        lpms.save(samples.ravel(), path)
        return path, {name: number for number, name in enumerate(names)}

    return write


def axis(poses, segment, vector):
    return Rotation.from_quat(poses[f"{segment}_quat"], scalar_first=True).apply(vector)


def test_the_person_stands_sits_walks_and_turns_round(save, tmp_path):
    path, segments = save()
    mocap = lpms.Mocap(path, segments=segments)
    poses, report = mocap.read(), mocap.report
    assert (report.verdict, len(poses)) == ("good", 10_000)
    standing, sitting, walking = poses[[200, 5300]], poses[1500:3800], poses[5600:]
    for side in "left", "right":
        knee = f"{side}_knee_flexion"
        assert np.degrees(abs(standing[knee])).max() < 8
        assert np.degrees(sitting[knee]) == pytest.approx(90, abs=12)
        trunk, thigh = (axis(sitting, it, [0, 0, 1]) for it in ("upper_back", f"{side}_thigh"))
        assert np.degrees(np.arccos(np.sum(trunk * thigh, axis=1))) == pytest.approx(90, abs=20)
        assert -15 < np.degrees(poses[knee]).min() < 60 < np.degrees(walking[knee]).max() < 95
        for limb in "thigh", "shank", "upper_arm":
            left, pelvis = (axis(walking, it, [0, 1, 0]) for it in (f"{side}_{limb}", "pelvis"))
            down = axis(walking, f"{side}_{limb}", [0, 0, -1])
            assert abs(np.mean(np.sum(down * pelvis, axis=1))) < 0.25
            assert np.mean(np.sum(left * pelvis, axis=1)) > 0.7
    there, back = (
        np.diff(poses["pelvis_position"][it], axis=0)[0] for it in ([6000, 7000], [8500, 9500])
    )
    assert there @ back < -0.95 * np.linalg.norm(there) * np.linalg.norm(back)
    # The feet's accelerometers and the legs' angles measure the way independently.
    strides = [it for it in report.strides if 60 < it.heel_strike < 70]
    speed = np.mean([it.length / it.time for it in strides])
    assert speed == pytest.approx(np.linalg.norm(there) / 10, rel=0.1)

    mocap.save(tmp_path / "person.bvh")
    root = bvhio.readAsHierarchy(str(tmp_path / "person.bvh"))
    names = [name for name in poses.dtype.names if name.endswith("_position")]
    for frame in 0, 800, 2000, 6030, 7550, 9999:
        root.loadPose(frame)
        theirs = np.array([list(joint.PositionWorld) for joint, *_ in root.layout()])
        ours = np.array([poses[name][frame] for name in names])
        assert theirs[:, [2, 0, 1]] / 100 == pytest.approx(ours, abs=1e-3)


@pytest.mark.parametrize("pair", [(1, 2), (2, 3), (3, 6), (1, 4)])
def test_two_sensors_that_changed_places_are_noticed(save, pair):
    path, segments = save(LEGS, slice(4400, 7000))
    first, second = (LEGS[it] for it in pair)
    segments[first], segments[second] = segments[second], segments[first]
    assert lpms.Mocap(path, segments=segments).report.verdict == "poor"


def test_a_recording_that_begins_sitting_is_calibrated_from_standing(save):
    path, segments = save(LEGS[1:3], slice(2000, 7000))
    mocap = lpms.Mocap(path, segments=segments)
    assert mocap.report.verdict == "good"
    assert 44 < mocap.read(1)["time"] < 54


def test_live_agrees_with_hindsight_and_loses_no_row(save, tmp_path):
    path, segments = save(LEGS[1:4], slice(4400, 7000))
    later = lpms.Mocap(path, segments=segments).read()
    addresses = [f"replay:{path}?sensors={number}&speed=2" for number in range(3)]
    with lpms.open_group(addresses) as group, lpms.Mocap(group, segments=segments) as mocap:
        mocap.save(tmp_path / "live.csv")
        poses = mocap.read(10_000, None)
    knee = np.interp(poses["time"], later["time"], later["left_knee_flexion"])
    assert np.degrees(np.std(poses["left_knee_flexion"] - knee)) < 2
    rows = list(csv.DictReader((tmp_path / "live.csv").read_text().splitlines()))
    written = [float(row["left_knee_flexion (deg)"]) for row in rows]
    assert written == pytest.approx(np.degrees(poses["left_knee_flexion"]), abs=1e-3)
    lengths = [
        float(row["left_stride_length (m)"]) for row in rows if row["left_heel_strike"] == "1"
    ]
    assert np.median(lengths) == pytest.approx(1.75, abs=0.15)


def test_the_command_keeps_a_file_and_fails_on_a_poor_calibration(command, tmp_path):
    def run(*arguments):
        words = [command, "mocap", KNEE, "-o", tmp_path / "knee.csv", *arguments]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        return done.returncode, done.stderr

    status, said = run()
    assert (status, "Calibration: good" in said) == (0, True)
    assert "--force" in run()[1]
    (tmp_path / "body.txt").write_text("left_thigh = left_shank\nleft_shank = left_thigh\n")
    status, said = run("--force", "--body", tmp_path / "body.txt")
    assert (status, "check which is where" in said) == (1, True)
