"""Motion with a known orientation, and how far a filter is from that."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation, Slerp

import lpms

Array = NDArray[np.float64]
SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Trial:
    """A sensor's readings as `lpms.fuse` takes them, and its true orientation `quat`."""

    name: str
    rate: float
    time: Array
    gyr: Array
    acc: Array
    mag: Array | None
    quat: Array
    scored: NDArray[np.bool_]
    options: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, rows: Any) -> "Trial":
        arrays = {key: value for key, value in vars(self).items() if isinstance(value, np.ndarray)}
        parts: dict[str, Any] = {key: array[rows].copy() for key, array in arrays.items()}
        return replace(self, **parts)

    def scored_from(self, time: float) -> "Trial":
        """Leave all before `time` out of the score."""
        return replace(self, scored=self.scored & (self.time >= time))

    def fuse(self, offline: bool = False) -> lpms.Estimates:
        """Run our filter."""
        inputs = self.gyr, self.acc, self.mag
        return lpms.fuse(*inputs, time=self.time, offline=offline, **self.options)

    def errors(self, quat: Array) -> tuple[Array, Array]:
        """Give the tilt's and the heading's error of each scored sample, in degrees."""
        quat, truth = quat[self.scored], self.quat[self.scored]
        w = np.sum(quat * truth, axis=1)
        z = np.sum(quat[:, ::-1] * truth * [1, 1, -1, -1], axis=1)
        tilt = 2 * np.arccos(np.minimum(np.hypot(w, z) / np.linalg.norm(truth, axis=1), 1))
        return np.degrees(tilt), np.degrees(np.unwrap(2 * np.arctan2(z, w)))

    def total(self, quat: Array) -> Array:
        """Give the whole error of each; without a magnetometer, less the mean heading error."""
        tilt, heading = (np.radians(error) for error in self.errors(quat))
        if self.mag is None:
            heading -= np.angle(np.mean(np.exp(1j * heading)))
        return np.asarray(np.degrees(2 * np.arccos(abs(np.cos(tilt / 2) * np.cos(heading / 2)))))


def share_predicted(trial: Trial, folder: Path, seconds: float = 0.02) -> tuple[float, float]:
    """Give the share of a delay's error that `predict` removes, and that holding the rate does."""
    samples = np.zeros(len(trial.time), lpms.sample_dtype)
    samples["time"], samples["host_time"] = trial.time, np.nan
    samples["gyr"], samples["acc"], samples["mag"] = trial.gyr, trial.acc, trial.mag
    samples["quat"] = samples["euler"] = np.nan
    samples["fields"] = lpms.Fields.GYR | lpms.Fields.ACC | lpms.Fields.MAG
    lpms.save(samples, folder / "trial.mcap", overwrite=True)

    def played(options: str) -> Rotation:
        address = f"replay:{folder / 'trial.mcap'}?speed=0&fusion=gyr_acc_mag{options}"
        with lpms.open(address) as replay:
            return Rotation.from_quat(replay.read(len(samples), None)["quat"], scalar_first=True)

    now, ahead = played(""), played(f"&predict={seconds}")
    rows = np.flatnonzero(trial.scored & (trial.time + seconds < trial.time[-1]))
    then = Slerp(trial.time, now)(trial.time[rows] + seconds).inv()
    held = now * Rotation.from_rotvec(trial.gyr * seconds)
    late, ours, plain = (rms((then * it[rows]).magnitude()) for it in (now, ahead, held))
    return 1 - ours / late, 1 - plain / late


def rms(errors: Array) -> float:
    """Give the root mean square."""
    return float(np.sqrt(np.mean(errors**2)))


def load(folder: Path) -> list[Trial]:
    """Read each `.npz` with `gyr`, `acc`, `mag`, `quat`, `movement` and `rate`."""
    trials = []
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as file:
            keys = "gyr", "acc", "mag", "quat"
            gyr, acc, mag, quat = (file[key].astype(float, order="C") for key in keys)
            rate, scored = file["rate"].item(), (file["movement"] > 0) & np.isfinite(quat[:, 0])
        time = np.arange(len(gyr)) / rate
        trials.append(Trial(path.stem, rate, time, gyr, acc, mag, quat, scored))
    return trials


def without_magnetometer(trials: list[Trial]) -> list[Trial]:
    """Drop `mag`."""
    return [replace(trial, mag=None) for trial in trials]


def started_in_motion(trials: list[Trial]) -> Iterator[Trial]:
    """Take 30 s from 12 places of each, scored from 10 s."""
    for trial in trials:
        moving, count = np.flatnonzero(trial.scored), int(30 * trial.rate)
        moving = moving[moving < moving[-1] - count]
        for start in moving[np.linspace(0.02 * len(moving), len(moving) - 1, 12).astype(int)]:
            part = trial[start : start + count].scored_from(trial.time[start] + 10)
            if part.scored.sum() > trial.rate:
                yield part


def with_a_second_cut(trials: list[Trial], hidden: bool = False) -> Iterator[Trial]:
    """Cut at 3 places of each, and score 5 s from 10 s later. `hidden` closes the gap in `time`."""
    for trial in trials:
        moving = np.flatnonzero(trial.scored)
        for cut in trial.time[moving[np.arange(1, 4) * len(moving) // 4]]:
            since = trial.time - cut
            tracked = replace(trial, scored=np.isfinite(trial.quat[:, 0])).scored_from(cut + 11)
            part = tracked[(since < 0) | ((since >= 1) & (since < 16))]
            yield replace(part, time=np.arange(len(part.time)) / part.rate) if hidden else part


def clipped(trials: list[Trial], degrees: float, stated: bool) -> Iterator[Trial]:
    """Clip the gyro at `degrees` a second, in those that reach it. `stated` gives `gyr_limit`."""
    limit = np.radians(degrees)
    for trial in trials:
        if abs(trial.gyr).max() > limit:
            options = {"gyr_limit": limit} if stated else {}
            yield replace(trial, gyr=trial.gyr.clip(-limit, limit), options=options)
