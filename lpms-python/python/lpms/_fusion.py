"""Orientation from a gyro, an accelerometer and a magnetometer, computed on the host."""

import operator
import os
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, SupportsFloat, SupportsIndex, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _lpms
from ._arguments import to_numbers, to_query, to_rows, to_samples, to_target
from ._errors import InvalidArgumentError
from ._words import Compensation, MagCorrection, Mode, Offset

if TYPE_CHECKING:
    from typing_extensions import Unpack

_WARNINGS = _lpms.fusion_warnings()


class FusionOptions(TypedDict, total=False):
    """The keywords that choose how the filter works. None is the default."""

    mode: Mode | None
    """Which instruments are used, and how. By default "gyr_acc_mag"."""
    mag_correction: MagCorrection | None
    """How far the magnetometer is trusted. The default, "dynamic", rejects disturbances."""
    lin_acc_compensation: Compensation | None
    """How much linear acceleration is expected. The default, "medium", is that of a person."""
    centripetal_compensation: bool | None
    """Expect the acceleration of a body that travels along a curve. On by default."""
    gyr_threshold: float | None
    """Rates of turn below this, in rad/s, count as none. 0 by default."""
    gyr_autocalibration: bool | None
    """Measure the gyro's bias at rest. On by default."""
    gyr_limit: float | None
    """The reading in rad/s at which the gyro saturates. By default that of 2000 deg/s."""
    low_pass: float | None
    """The weight of each new orientation in a low-pass filter. 1, the default, is off."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimate:
    """The filter's result for one sample. Before the first usable `acc`, its numbers are NaN."""

    quat: NDArray[np.float64]
    """w, x, y, z; sensor to east-north-up, where north is magnetic."""
    lin_acc: NDArray[np.float64]
    """`acc` less gravity in m/s², sensor frame."""
    bias: NDArray[np.float64]
    """The gyro's bias in rad/s, sensor frame."""
    uncertainty: float
    """The standard deviation of the orientation's error in rad; NaN without a Kalman filter."""
    at_rest: bool
    """Whether the sensor lies still."""
    mag_disturbed: bool
    """Whether the magnetic field is not what it was, so that heading leans on the gyro."""
    warning: str | None = None
    """Why the input cannot be right, while that is so."""

    @cached_property
    def euler(self) -> NDArray[np.float64]:
        """Roll, pitch and yaw in rad: the Z-Y-X angles of `quat`."""
        return _lpms.euler(self.quat).reshape(3)


def make_estimate(numbers: ArrayLike, flags: ArrayLike) -> Estimate:
    """Name the parts of one native row."""
    row = np.array(numbers)
    at_rest, mag_disturbed, warning = np.asarray(flags).tolist()
    return Estimate(
        quat=row[:4],
        lin_acc=row[4:7],
        bias=row[7:10],
        uncertainty=float(row[10]),
        at_rest=bool(at_rest),
        mag_disturbed=bool(mag_disturbed),
        warning=_WARNINGS.get(warning),
    )


class Estimates:
    """The result of `fuse`: the members of `Estimate`, as arrays with a row for each sample.

    `estimates[index]` is the `Estimate` of one sample, and `warnings` has each `warning` that any
    of them has.
    """

    def __init__(self, numbers: NDArray[np.float64], flags: NDArray[np.int8]) -> None:
        self._numbers = numbers
        self._flags = flags
        self.quat: NDArray[np.float64] = numbers[:, :4]
        self.lin_acc: NDArray[np.float64] = numbers[:, 4:7]
        self.bias: NDArray[np.float64] = numbers[:, 7:10]
        self.uncertainty: NDArray[np.float64] = numbers[:, 10]
        self.at_rest: NDArray[np.bool_] = flags[:, 0].view(np.bool_)
        self.mag_disturbed: NDArray[np.bool_] = flags[:, 1].view(np.bool_)
        self.warnings: list[str] = [
            _WARNINGS[each] for each in np.unique(flags[flags[:, 2] > 0, 2])
        ]

    @cached_property
    def euler(self) -> NDArray[np.float64]:
        """Roll, pitch and yaw in rad, computed from `quat` on first use."""
        return _lpms.euler(self.quat)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: SupportsIndex) -> Estimate:
        row = operator.index(index)
        return make_estimate(self._numbers[row], self._flags[row])

    def __repr__(self) -> str:
        return f"<lpms.Estimates of {len(self)} samples>"


class Filter:
    """The orientation filter, fed one sample at a time. It takes the `FusionOptions`."""

    def __init__(self, **options: "Unpack[FusionOptions]") -> None:
        self._native = _lpms.Filter(to_query(options))
        self._warned: set[str] = set()

    def update(
        self, time: SupportsFloat, gyr: ArrayLike, acc: ArrayLike, mag: ArrayLike | None = None
    ) -> Estimate:
        """Take one sample, calibrated and in the sensor's frame. A vector with a NaN is missing.

        Args:
            time: s. The steps may be uneven.
            gyr: Three numbers in rad/s.
            acc: Three numbers in m/s², +9.81 on the axis that points up at rest.
            mag: Three numbers in any unit, or None.
        """
        estimate = make_estimate(*self._native.update(time, gyr, acc, mag))
        if estimate.warning and estimate.warning not in self._warned:
            self._warned.add(estimate.warning)
            warnings.warn(estimate.warning, RuntimeWarning, stacklevel=2)
        return estimate

    def set_offset(self, offset: Offset) -> None:
        """Make the present orientation the zero, as `Sensor.set_offset` does."""
        self._native.set_offset(offset)

    def clear_offset(self) -> None:
        """Remove the offset."""
        self._native.clear_offset()


def fuse(
    gyr: ArrayLike,
    acc: ArrayLike,
    mag: ArrayLike | None = None,
    *,
    rate: float | None = None,
    time: ArrayLike | None = None,
    offline: bool = False,
    **options: "Unpack[FusionOptions]",
) -> Estimates:
    """Run the filter over arrays of shape (n, 3), calibrated and in the sensor's frame.

    A row with a NaN counts as missing. Contiguous float64 arrays are read in place, with the GIL
    released, so no other thread may change them meanwhile.

    Args:
        gyr: rad/s.
        acc: m/s², +9.81 on the axis that points up at rest.
        mag: In any unit, or None.
        rate: The sample rate in Hz.
        time: In place of `rate`, each sample's time in s, with the shape (n,).
        offline: Let each estimate also use the samples after it, which is more accurate.
        **options: See `FusionOptions`.

    Raises:
        InvalidArgumentError: The times never advance, or the readings are certainly swapped or in
            other units. What is only likely to be wrong gives a `RuntimeWarning`.
    """
    rows = to_rows("gyr", gyr), to_rows("acc", acc), to_rows("mag", () if mag is None else mag)
    fused = Estimates(*_lpms.fuse(*rows, rate_or_times(rate, time), to_query(options), offline))
    for warning in fused.warnings:
        warnings.warn(warning, RuntimeWarning, stacklevel=2)
    return fused


def rate_or_times(rate: float | None, time: ArrayLike | None) -> float | NDArray[np.float64]:
    """Give whichever the caller has given."""
    if rate is not None and time is None:
        return float(rate)
    if rate is not None or time is None:
        raise InvalidArgumentError("give either `rate` in Hz or each sample's `time` in s")
    times = to_numbers("time", time)
    if times.ndim != 1:
        raise InvalidArgumentError(f"`time` must have the shape (n,), not {times.shape}")
    return times


def fuse_samples(
    samples: NDArray[np.void], *, offline: bool = False, **options: "Unpack[FusionOptions]"
) -> NDArray[np.void]:
    """Copy an array of `sample_dtype`, with `quat`, `euler` and `lin_acc` from the host's filter.

    Each `sensor_id` is fused by itself. The keywords are those of `fuse`.

    Raises:
        UnsupportedError: The samples lack `time`, `gyr` or `acc`.
    """
    array = to_samples(samples)
    if array is None or array.ndim != 1:
        raise InvalidArgumentError(
            "`samples` must be a one-dimensional array of lpms.sample_dtype; "
            "of a group's moments, give one sensor's, as in moments[:, 0]"
        )
    return _lpms.fuse_samples(array.tobytes(), to_query(options), offline)


def fuse_file(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    offline: bool = False,
    overwrite: bool = False,
    layout: Literal["vendor", "si"] | None = None,
    **options: "Unpack[FusionOptions]",
) -> int:
    """Write a recording again as `fuse_samples` gives it, in its own frames, as `convert` would.

    Raises:
        AlreadyExistsError: `target` exists and `overwrite` is false.
    """
    target = to_target(target, {"layout": layout})
    return _lpms.fuse_file(source, target, to_query(options), offline, overwrite)
