"""The host's filter beside VQF, on motion with optical ground truth and on real LPMS recordings."""

import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import trials
import vqf
from report import Row
from situations import SITUATIONS
from trials import SHARED, Array, Trial, rms

import lpms

BROAD = Path(os.environ.get("LPMS_BROAD", SHARED / "broad"))
WALKING = Path(os.environ.get("LPMS_WALKING", SHARED / "walking"))
RECORDINGS = Path(os.environ.get("LPMS_RECORDINGS", SHARED / "recordings"))

# Some trials are spoilt on purpose.
warnings.filterwarnings("ignore", category=RuntimeWarning, module="trials")


def theirs(trial: Trial, offline: bool = False) -> Array:
    """Run VQF with its defaults. It takes a rate, and no times."""
    inputs, step = (trial.gyr, trial.acc, trial.mag), 1 / trial.rate
    result = vqf.offlineVQF(*inputs, step) if offline else vqf.VQF(step).updateBatch(*inputs)
    return np.asarray(result["quat6D" if trial.mag is None else "quat9D"])


@dataclass(frozen=True)
class Scores:
    """Errors in degrees, with a row for each trial and a column each for us and VQF."""

    names: list[str]
    total: Array
    tilt: Array
    worst_tilt: Array
    # Of our scored samples, in all trials.
    errors: Array
    uncertainty: Array


def score(data: Iterable[Trial], offline: bool = False) -> Scores:
    """Run both filters."""
    names, figures, errors, uncertainty = [], [], [], []
    for trial in data:
        fused = trial.fuse(offline)
        both = [(trial.total(q), trial.errors(q)[0]) for q in (fused.quat, theirs(trial, offline))]
        names.append(trial.name)
        figures.append([(rms(total), rms(tilt), tilt.max()) for total, tilt in both])
        errors.append(both[0][0])
        uncertainty.append(np.degrees(fused.uncertainty[trial.scored]))
    total, tilt, worst_tilt = np.moveaxis(np.array(figures), 2, 0)
    return Scores(names, total, tilt, worst_tilt, np.hstack(errors), np.hstack(uncertainty))


def compare(measure: str, figures: Array, limit: float, unit: str = "deg") -> Row:
    """Make the row of our figure beside VQF's."""
    own, other = figures
    shown = f"{own:.3g} {unit}", f"VQF {other:.3g} {unit}"
    return Row(measure, shown[0], f"at most {limit}x", own <= limit * other, shown[1], own / other)


def within(measure: str, figures: Array, limit: float) -> Row:
    """Make the row of our figure in degrees, with VQF's for interest."""
    own, other = figures
    return Row(
        measure, f"{own:.3g} deg", f"within {limit} deg", own <= limit, f"VQF {other:.3g} deg"
    )


def honesty(scores: Scores) -> Iterator[Row]:
    """Hold `uncertainty` against the error."""
    share = 100 * np.mean(scores.errors <= 3 * scores.uncertainty)
    yield Row("  error within 3x uncertainty", f"{share:.1f} %", "at least 95 %", share >= 95)
    claimed, real = float(np.median(scores.uncertainty)), float(np.median(scores.errors))
    shown = f"{claimed:.3g} deg", "at most 3x", claimed <= 3 * real, f"error {real:.3g} deg"
    yield Row("  median uncertainty", *shown, claimed / real)


def on_walking(data: list[Trial]) -> Iterator[Row]:
    """Score people who walk with a phone."""
    live = score(data)
    disturbed = np.array(["_Dist_" in name for name in live.names])
    yield compare("walking, live", live.total.mean(axis=0), 0.85)
    yield compare("  tilt", live.tilt.mean(axis=0), 1)
    yield compare("  disturbed trials", live.total[disturbed].mean(axis=0), 1)
    yield compare("  undisturbed trials", live.total[~disturbed].mean(axis=0), 1)
    yield from honesty(live)
    blind = trials.without_magnetometer(data)
    for title, scores in [
        ("offline", score(data, offline=True)),
        ("no mag, live", score(blind)),
        ("no mag, offline", score(blind, offline=True)),
    ]:
        yield compare(f"walking, {title}", scores.total.mean(axis=0), 0.9)
        yield from honesty(scores)


def on_broad(data: list[Trial]) -> Iterator[Row]:
    """Score a sensor that is moved by hand, whole and spoilt."""
    for title, offline in ("live", False), ("offline", True):
        scores = score(data, offline)
        yield compare(f"BROAD, {title}", scores.total.mean(axis=0), 0.75)
        yield from honesty(scores)
    scores = score(trials.started_in_motion(data))
    yield compare("BROAD, started in motion", scores.total.mean(axis=0), 1)
    yield within("  worst tilt", scores.worst_tilt.max(axis=0), 5)
    yield from honesty(scores)
    for title, hidden in ("1 s cut", False), ("hidden cut", True):
        scores = score(trials.with_a_second_cut(data, hidden))
        yield within(f"BROAD, {title}; worst tilt", scores.worst_tilt.max(axis=0), 5)
        yield from honesty(scores)
    for title, stated in ("clipped", False), ("clipped, gyr_limit", True):
        scores = score(trials.clipped(data, 500, stated))
        yield compare(f"BROAD, {title}", scores.total.mean(axis=0), 1)
    yield speed(data)


def speed(data: list[Trial]) -> Row:
    """Time both filters in turns."""

    def nanoseconds(run: Callable[[Trial], object], trial: Trial) -> float:
        start = time.process_time()
        run(trial)
        return (time.process_time() - start) / len(trial.time) * 1e9

    turns = [[nanoseconds(run, trial) for run in (Trial.fuse, theirs)] for trial in data * 3]
    return compare("fusion, time per sample", np.median(turns, axis=0), 0.5, "ns")


def in_situations() -> Iterator[Row]:
    """Give the worst trial of each simulated situation."""
    for situation in SITUATIONS:
        figures = np.array(
            [
                [situation.measure(trial, quat) for quat in (trial.fuse().quat, theirs(trial))]
                for trial in situation.trials()
            ]
        )
        if situation.must_beat_vqf:
            yield compare(situation.title, figures[np.argmax(figures[:, 0] / figures[:, 1])], 1)
        else:
            yield within(situation.title, figures.max(axis=0), situation.limit)


def accuracy_and_speed() -> Iterator[Row]:
    """Score both filters on real motion, and then in the simulated situations."""
    for folder, variable, rows in (
        (WALKING, "LPMS_WALKING", on_walking),
        (BROAD, "LPMS_BROAD", on_broad),
    ):
        if data := trials.load(folder):
            yield from rows(data)
        else:
            print(f"skipped: fusion needs trials in {folder}, or in ${variable}")
    yield from in_situations()


def agreement() -> Iterator[Row]:
    """Compare the inclination with the sensor's own, which is no truth, gaps included."""
    for path in sorted(RECORDINGS.glob("*.csv")):
        samples = lpms.load(path)
        own = samples[samples["sensor_id"] == samples["sensor_id"][0]]
        if not np.isnan(own["quat"]).all():
            inputs = own["time"], own["gyr"], own["acc"], None, own["quat"].astype(float)
            trial = Trial(path.stem, 0, *inputs, np.isfinite(own["time"]))
            difference = trial.errors(trial.fuse().quat)[0]
            worst = f"95 % within {np.percentile(difference, 95):.1f} deg"
            yield Row(path.stem[:34], f"{np.median(difference):.2f} deg", "none", True, worst)


def plot(path: str) -> None:
    """Draw each trial's total error against VQF's, for the manual."""
    from matplotlib.figure import Figure

    walking = trials.load(WALKING)
    sets = {
        "BROAD": trials.load(BROAD),
        "walking": walking,
        "walking, no magnetometer": trials.without_magnetometer(walking),
    }
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    for axes, offline in zip(figure.subplots(1, 2), (False, True), strict=True):
        for label, data in sets.items():
            axes.loglog(*score(data, offline).total.T[::-1], ".", label=label)
        axes.axline((1, 1), (10, 10), color="0.7")
        ticks = [0.5, 1, 2, 5, 10, 20, 50]
        axes.set(xticks=ticks, yticks=ticks, xticklabels=ticks, yticklabels=ticks)
        axes.set(xlabel="VQF's error (degrees)", ylabel="our error (degrees)")
        axes.set_title("offline" if offline else "live")
    axes.legend()
    figure.savefig(path, dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    plot(sys.argv[1])


def prediction() -> Iterator[Row]:
    """Measure how much of the error of 20 ms of delay `predict` removes."""
    with tempfile.TemporaryDirectory() as folder:
        shares = [trials.share_predicted(trial, Path(folder)) for trial in trials.load(BROAD)]
    ours, holding = 100 * np.mean(shares, axis=0)
    baseline = f"{holding:.1f} %, rate held"
    yield Row("error removed by prediction", f"{ours:.1f} %", "at least 85 %", ours >= 85, baseline)
