"""One joint beside dfjimu, and a whole simulated person."""

import os
import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import dfjimu
import joints
import numpy as np
from joints import JointTrial
from report import Row
from scipy.spatial.transform import Rotation, Slerp
from trials import SHARED, Array, rms

import lpms

JOINTS = Path(os.environ.get("LPMS_JOINTS", SHARED / "joints"))
# The simulated person's, in m, and the seconds of each half minute with strides of that length.
STRIDE, STEADY = 1.2, (11, 26)

warnings.filterwarnings("ignore", "MAP-acc did not converge")


def theirs(trial: JointTrial, offline: bool) -> Array:
    """Run dfjimu, which estimates the lever arms first."""
    gyr1, acc1, gyr2, acc2 = trial.readings
    inputs = gyr1, gyr2, acc1, acc2, None, None, trial.rate, np.array([1.0, 0, 0, 0])
    if offline:
        # It has no defaults for these. Others move its error between 3.2° and 13°.
        pair = dfjimu.map_acc(*inputs, 0.01 * np.eye(6), 0.35**2 * np.eye(3), np.eye(3), 10)
    else:
        pair = dfjimu.mekf_acc(*inputs)
    first, second = (Rotation.from_quat(quat, scalar_first=True) for quat in pair)
    return np.asarray((first.inv() * second).as_quat(scalar_first=True))


def microseconds(run: Callable[[], object], samples: int) -> float:
    """Give the best of five runs, for each sample."""
    return min(timeit.repeat(run, number=1, repeat=5)) / samples * 1e6


def joint() -> Iterator[Row]:
    """Score and time both on the same trials."""
    trials = joints.load(JOINTS)
    if not trials:
        print(f"skipped the joints: no trials in {JOINTS}; set LPMS_JOINTS")
        return
    for name, offline, limit in ("live", False, 0.9), ("offline", True, 0.85):
        own = np.mean([rms(it.errors(it.fuse(offline).quat)) for it in trials])
        other = np.mean([rms(it.errors(theirs(it, offline))) for it in trials])
        figure, baseline, ratio = f"{own:.2f} deg", f"dfjimu {other:.2f} deg", float(own / other)
        yield Row(f"joint, {name}", figure, f"at most {limit}x", ratio <= limit, baseline, ratio)

    trial = trials[-1]
    gyr1, acc1, gyr2, acc2 = trial.readings
    arms = dfjimu.estimate_lever_arms(gyr1, gyr2, acc1, acc2, trial.rate)
    ours = microseconds(trial.fuse, len(gyr1))
    for name, given in ("given nothing", (None, None)), ("given the arms", arms):
        inputs = gyr1, gyr2, acc1, acc2, *given, trial.rate, np.array([1.0, 0, 0, 0])
        base = microseconds(partial(dfjimu.mekf_acc, *inputs), len(gyr1))
        shown = f"{ours:.2f} us", "less", ours < base, f"dfjimu {base:.2f} us"
        yield Row(f"joint's time, {name}", *shown, ours / base)


def cpu_seconds(thread: str) -> float:
    """Give what the threads of this name have used."""
    tasks = Path("/proc/self/task").iterdir()
    found = [it for it in tasks if (it / "comm").read_text().strip() == thread]
    assert found
    return sum(int((it / "schedstat").read_text().split()[0]) for it in found) / 1e9


def person() -> Iterator[Row]:
    """Capture 17 sensors at 400 Hz live, and score the half minute after five minutes."""
    born = lpms.now()
    with (
        lpms.open_group([f"sim:body?rate=400&born={born}"]) as group,
        lpms.Mocap(group, magnetometer=False) as mocap,
    ):
        time.sleep(born + 298 - lpms.now())
        share, whole = (100 * it / 298 for it in (cpu_seconds("lpms-mocap"), time.process_time()))
        # The simulator's orientation is exact, and these sit straight on their segments.
        with lpms.open_group([f"sim:body?segments=legs&placed=0,0,0&born={born}"]) as straight:
            truth = straight.subscribe()
            mocap.read()
            batches = [(mocap.read(100, None), truth.read(10_000, 0)) for _ in range(30)]
            places = {it.info.name: place for place, it in enumerate(straight)}
        strides = mocap.report.strides
    poses, samples = (np.concatenate(it) for it in zip(*batches, strict=True))
    poses = poses[100:-100]
    baseline = f"{whole:.1f} % with the sensors"
    yield Row("body: CPU of the capture", f"{share:.1f} %", "under 25 %", share < 25, baseline)

    def segment(name: str) -> Rotation:
        own = samples[samples["source"] == places[name]]
        quats = Rotation.from_quat(own["quat"], scalar_first=True)
        return Slerp(own["time"], quats)(poses["time"] - born)

    for name, upper, lower, sign in [
        ("hip", "pelvis", "{}_thigh", 1),
        ("knee", "{}_thigh", "{}_shank", -1),
        ("ankle", "{}_shank", "{}_foot", 1),
    ]:
        errors = []
        for side in "left", "right":
            down = (segment(upper.format(side)).inv() * segment(lower.format(side))).apply(
                [0, 0, -1]
            )
            errors.append(
                poses[f"{side}_{name}_flexion"] - sign * np.arctan2(down[:, 0], -down[:, 2])
            )
        error = float(np.degrees(rms(np.hstack(errors))))
        yield Row(f"body: {name} flexion", f"{error:.2f} deg", "within 2 deg", error <= 2)
    steady = [it for it in strides if STEADY[0] < it.heel_strike - born - 300 < STEADY[1]]
    error = 100 * rms(np.array([it.length / STRIDE - 1 for it in steady]))
    yield Row("body: stride length", f"{error:.2f} %", "within 3 %", error <= 3)
