"""The host's filter beside VQF, on motion with optical ground truth and on real LPMS recordings."""

import functools
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import vqf
from numpy.typing import NDArray
from report import Row

import lpms

Array = NDArray[np.float64]
Trial = dict[str, Any]
Filter = Callable[[Trial], Array]

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
BROAD = Path(os.environ.get("LPMS_BROAD", SHARED / "broad"))
RECORDINGS = Path(os.environ.get("LPMS_RECORDINGS", SHARED / "recordings"))
INPUTS = ("gyr", "acc", "mag")


def load_trials() -> dict[str, Trial]:
    """Read the trials by name, as contiguous doubles."""
    trials = {}
    for path in sorted(BROAD.glob("*.npz")):
        with np.load(path) as arrays:
            trials[path.stem] = {key: arrays[key].astype(float, order="C") for key in arrays}
            trials[path.stem]["rate"] = arrays["rate"].item()
    return trials


def in_threes(trial: Trial) -> Trial:
    """Take the means of three samples, with the truth at the end of each."""
    end = len(trial["gyr"]) // 3 * 3
    means = {key: trial[key][:end].reshape(-1, 3, 3).mean(axis=1) for key in INPUTS}
    truth = {key: trial[key][2:end:3] for key in ("quat", "movement")}
    return {**means, **truth, "rate": trial["rate"] / 3}


def errors(quat: Array, truth: Array) -> Array:
    """Give each sample's total and inclination error in degrees."""
    w = np.sum(quat * truth, axis=1)
    z = np.sum(quat[:, ::-1] * truth * [1, 1, -1, -1], axis=1)
    cosines = np.stack([abs(w), np.hypot(w, z)], axis=1) / np.linalg.norm(truth, axis=1)[:, None]
    return np.asarray(np.degrees(2 * np.arccos(np.minimum(cosines, 1))))


def scores(run: Filter, trials: list[Trial]) -> Array:
    """Give each trial's RMS errors over its movement."""
    each = (errors(run(trial), trial["quat"])[trial["movement"] > 0] for trial in trials)
    return np.array([np.sqrt(np.nanmean(error**2, axis=0)) for error in each])


def ours(trial: Trial, offline: bool = False) -> Array:
    """Run our filter with its defaults."""
    gyr, acc, mag = (trial[key] for key in INPUTS)
    return lpms.fuse(gyr, acc, mag, rate=trial["rate"], offline=offline).quat


def theirs(trial: Trial, offline: bool = False) -> Array:
    """Run VQF with its defaults."""
    inputs, step = [trial[key] for key in INPUTS], 1 / trial["rate"]
    result = vqf.offlineVQF(*inputs, step) if offline else vqf.VQF(step).updateBatch(*inputs)
    return np.asarray(result["quat9D"])


def compare(measure: str, figure: float, baseline: float, limit: float, unit: str) -> Row:
    """Make the row of one comparison with VQF."""
    holds = figure <= limit * baseline
    shown = f"{figure:.3g} {unit}", f"VQF {baseline:.3g} {unit}"
    return Row(measure, shown[0], f"at most {limit}x", holds, shown[1], figure / baseline)


def nanoseconds(run: Filter, trial: Trial) -> float:
    """Time one run, for each sample."""
    start = time.process_time()
    run(trial)
    return (time.process_time() - start) / len(trial["gyr"]) * 1e9


def accuracy_and_speed() -> Iterator[Row]:
    """Score both filters. The constants were tuned on every other trial, from the first."""
    trials = list(load_trials().values())
    if not trials:
        print(f"skipped: fusion needs the BROAD trials in {BROAD}, or in $LPMS_BROAD")
        return
    slow = [in_threes(trial) for trial in trials]
    for title, data, offline, limit in [
        ("live", trials, False, 0.85),
        ("live at 95 Hz", slow, False, 0.9),
        ("offline", trials, True, 0.8),
    ]:
        a, b = (scores(functools.partial(run, offline=offline), data) for run in (ours, theirs))
        for part, chosen in [("", np.s_[:]), (", held out", np.s_[1::2])]:
            yield compare(f"{title}{part}", a[chosen, 0].mean(), b[chosen, 0].mean(), limit, "deg")
        yield compare(f"{title}, inclination", a[:, 1].mean(), b[:, 1].mean(), 1, "deg")
    turns = [[nanoseconds(run, trial) for run in (ours, theirs)] for trial in trials * 3]
    own, other = np.median(turns, axis=0)
    yield compare("fusion, time per sample", own, other, 0.5, "ns")


def agreement() -> Iterator[Row]:
    """Compare the inclination with the sensor's own, which is no truth, gaps included."""
    for path in sorted(RECORDINGS.glob("*.csv")):
        samples = lpms.load(path)
        own = samples[samples["sensor_id"] == samples["sensor_id"][0]]
        if not np.isnan(own["quat"]).all():
            quat = lpms.fuse(own["gyr"], own["acc"], None, time=own["time"]).quat
            difference = errors(quat, own["quat"].astype(float))[:, 1]
            worst = f"95 % within {np.percentile(difference, 95):.1f} deg"
            yield Row(path.stem[:34], f"{np.median(difference):.2f} deg", "none", True, worst)


def plot(path: str) -> None:
    """Draw each trial's total error for the manual."""
    from matplotlib.figure import Figure

    trials = load_trials()
    figure = Figure(figsize=(9, 6), layout="constrained")
    names = [name.replace("_", " ") for name in trials]
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, offline in zip(panels, (False, True), strict=True):
        for shift, label, run, colour in [(-0.2, "lpms", ours, "C0"), (0.2, "VQF", theirs, "0.7")]:
            total = scores(functools.partial(run, offline=offline), list(trials.values()))[:, 0]
            axes.barh(np.arange(len(names)) + shift, total, 0.4, label=label, color=colour)
        axes.set(title="offline" if offline else "live", xlabel="total error, RMS (degrees)")
    panels[0].set_yticks(range(len(names)), names)
    panels[0].invert_yaxis()
    panels[1].legend()
    figure.savefig(path, dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    plot(sys.argv[1])
