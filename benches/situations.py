"""Ordinary situations, simulated with a MEMS sensor's noise, and what each may cost a filter."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from trials import Array, Trial, rms

Motion = Callable[[Array], Array]
Measure = Callable[[Trial, Array], float]

RATES = 50, 100, 400
GRAVITY, FIELD = np.array([0, 0, 9.81]), np.array([0, 20, -42])
# In rad/s and m/s² for each root Hz, and in µT.
GYR_NOISE, ACC_NOISE, MAG_NOISE = np.radians(0.007), 0.002, 0.4


def multiply(a: Array, b: Array) -> Array:
    """Multiply rows of quaternions."""
    w = a[:, :1] * b[:, :1] - np.sum(a[:, 1:] * b[:, 1:], axis=1, keepdims=True)
    return np.hstack([w, a[:, :1] * b[:, 1:] + b[:, :1] * a[:, 1:] + np.cross(a[:, 1:], b[:, 1:])])


def about(axis: int, angle: Array) -> Array:
    """Give the rotations by `angle` in rad about one axis."""
    return np.column_stack([np.cos(angle / 2), np.outer(np.sin(angle / 2), np.eye(3)[axis])])


def turning(degrees: Motion) -> Motion:
    """Turn a tilted sensor about the vertical."""
    return lambda time: multiply(about(2, np.radians(degrees(time))), about(0, 0 * time + 0.2))


def ramp(speed: float, start: float, end: float) -> Motion:
    """Turn at `speed` deg/s from `start` to `end`."""
    return turning(lambda time: speed * (np.clip(time, start, end) - start))


def swaying(degrees: float, period: float, phase: float) -> Motion:
    """Turn to and fro."""
    return turning(lambda time: degrees * np.sin(2 * np.pi * time / period + phase))


def tumbling(pace: float) -> Motion:
    """Turn about all axes, at about `pace` rad/s."""

    def pose(time: Array) -> Array:
        phase = pace * time
        yaw, pitch = 1.5 * np.sin(0.5 * phase) + 0.2 * phase, 0.9 * np.sin(0.7 * phase + 1)
        roll = 1.4 * np.sin(0.4 * phase + 2)
        return multiply(multiply(about(2, yaw), about(1, pitch)), about(0, roll))

    return pose


STILL = ramp(0, 0, 0)


def simulate(
    pose: Motion,
    seconds: float,
    rate: float,
    acceleration: Motion = lambda time: np.zeros((len(time), 3)),
    bias: ArrayLike = (0.3, -0.4, 0.25),
) -> Trial:
    """Read a sensor with this `pose`, this `acceleration` in the world, and a `bias` in deg/s."""
    random = np.random.default_rng(int(rate))
    time = np.arange(int(seconds * rate)) / rate
    quat = pose(time)
    inverse = quat * [1, -1, -1, -1]

    def read(world: Array, noise: float) -> Array:
        vectors = np.column_stack([0 * time, np.broadcast_to(world, (len(time), 3))])
        return multiply(multiply(inverse, vectors), quat)[:, 1:] + random.normal(
            0, noise, (len(time), 3)
        )

    gyr = multiply(inverse, pose(time + 1e-4) - pose(time - 1e-4))[:, 1:] / 1e-4
    gyr += np.radians(bias) + random.normal(0, GYR_NOISE * rate**0.5, gyr.shape)
    acc, mag = read(acceleration(time) + GRAVITY, ACC_NOISE * rate**0.5), read(FIELD, MAG_NOISE)
    return Trial(f"{rate} Hz", rate, time, gyr, acc, mag, quat, time >= 2)


def worst(trial: Trial, quat: Array) -> float:
    """Give the largest error."""
    return float(trial.total(quat).max())


def worst_tilt(trial: Trial, quat: Array) -> float:
    """Give the largest error of tilt."""
    return float(trial.errors(quat)[0].max())


def drift(trial: Trial, quat: Array) -> float:
    """Give the largest change of the heading's error since scoring began."""
    heading = trial.errors(quat)[1]
    return float(abs(heading - heading[0]).max())


def typical(trial: Trial, quat: Array) -> float:
    """Give the RMS error."""
    return rms(trial.total(quat))


def turned_then_still() -> Iterator[Trial]:
    """Turn for the first seconds, without a magnetometer."""
    for rate, (speed, seconds) in product(RATES, [(3, 3), (1.5, 3), (-1.8, 10)]):
        yield replace(simulate(ramp(speed, -1, seconds), 180, rate), mag=None).scored_from(30)


def steady_turn() -> Iterator[Trial]:
    """Turn steadily, from the start or after rest."""
    for rate, speed, start in product(RATES, [1, -1.5, 2.5], [-1, 20]):
        yield simulate(ramp(speed, start, 120), 120, rate)


def sway() -> Iterator[Trial]:
    """Sway from the start, without a magnetometer, which leaves a bias no way to show."""
    for rate, (size, period), phase in product(RATES, [(13, 20), (5, 20), (20, 10)], [0, 1.6]):
        pose = swaying(size, period, phase)
        yield replace(simulate(pose, 180, rate, bias=(0.05, -0.03, 0.02)), mag=None)


def large_bias() -> Iterator[Trial]:
    """Lie still with a gyro that reads 5 deg/s."""
    for rate, bias in product(RATES, [(0, 0, 5), (3, -2, -3.5)]):
        yield simulate(STILL, 120, rate, bias=bias).scored_from(20)


def long_gap() -> Iterator[Trial]:
    """Lie still through a gap in the times, without a magnetometer."""
    for rate, gap in product(RATES, [5, 600, 36000]):
        trial = simulate(STILL, 60, rate)
        yield replace(trial, time=trial.time + gap * (trial.time > 30), mag=None)


def rounded_times() -> Iterator[Trial]:
    """Tumble, with timestamps that are rounded to 0.01 s."""
    for rate in 128, 200, 400:
        trial = simulate(tumbling(1), 60, rate)
        yield replace(trial, time=trial.time.round(2)).scored_from(5)


def curve() -> Iterator[Trial]:
    """Drive through a curve of 30 s at 3 m/s²."""
    for rate, speed in product(RATES, [8, 15, 25]):

        def course(time: Array, speed: float = speed) -> Array:
            return 3 / speed * np.clip(time - 20, 0, 30)

        def inwards(time: Array) -> Array:
            left = np.column_stack([-np.sin(course(time)), np.cos(course(time)), 0 * time])
            return np.asarray(left * 3 * (abs(time - 35) < 15)[:, None])

        trial = simulate(turning(lambda time: np.degrees(course(time))), 80, rate, inwards)
        yield from (trial, replace(trial, mag=None))


def braking(compensation: str = "medium") -> Iterator[Trial]:
    """Gain 2.5 m/s² for 10 s, and later brake at 5 m/s²."""

    def ahead(time: Array) -> Array:
        return np.outer(2.5 * (abs(time - 25) < 5) - 5 * (abs(time - 62.5) < 2.5), [1, 0, 0])

    for rate in RATES:
        trial = simulate(STILL, 100, rate, ahead)
        trial = replace(trial, options={"lin_acc_compensation": compensation})
        yield from (trial, replace(trial, mag=None))


def slow_sampling() -> Iterator[Trial]:
    """Tumble, sampled at 1 to 10 Hz."""
    for rate, pace in product([1, 2, 5, 10], [0.5, 1]):
        yield simulate(tumbling(pace), 200, rate).scored_from(20)


@dataclass(frozen=True)
class Situation:
    """Trials of one kind, whose `measure` must each stay within `limit` degrees."""

    title: str
    trials: Callable[[], Iterator[Trial]]
    measure: Measure
    limit: float
    must_beat_vqf: bool = False


SITUATIONS = [
    Situation("turned, then still; drift", turned_then_still, drift, 3),
    Situation("steady turn of 1 to 2.5 deg/s", steady_turn, worst, 5),
    Situation("sway; drift", sway, drift, 10),
    Situation("at rest with a bias of 5 deg/s", large_bias, worst, 3),
    Situation("gap at rest; drift", long_gap, drift, 5),
    Situation("rounded timestamps", rounded_times, worst, 3),
    Situation("car in a curve; tilt", curve, worst_tilt, 8),
    Situation("car braking; tilt", braking, worst_tilt, 8, must_beat_vqf=True),
    Situation("car braking, ultra; tilt", lambda: braking("ultra"), worst_tilt, 4),
    Situation("tumbling at 1 to 10 Hz; RMS", slow_sampling, typical, 5, must_beat_vqf=True),
]
