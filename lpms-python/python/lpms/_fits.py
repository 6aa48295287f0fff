"""Calibrations from arrays of shape (n, 3), in the units, signs and frame of a sample.

Rows with a NaN are skipped. Data that cannot give a sound result raises `BadMeasurementError`,
which says what to do differently.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _lpms
from ._arguments import to_rows
from ._words import Procedure


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """A calibration, `corrected = matrix @ (raw - offset)`, and how well it fits its data."""

    matrix: NDArray[np.float64]
    """Corrects gain and alignment; its shape is (3, 3)."""
    offset: NDArray[np.float64]
    """The bias or hard iron, in the data's unit."""
    strength: float
    """The strength of the corrected field in µT, or NaN if the fit does not measure it."""
    reference: NDArray[np.float64]
    """From `fit_mag_reference`, the field's unit direction in east-north-up; else NaN."""
    residual_before: float
    """The RMS error of the points used, before this correction, in the data's unit."""
    residual_after: float
    """The same after it."""
    coverage: float
    """How much of what the procedure needs the data covers, from 0 to 1."""
    points: int
    """How many rows were used."""
    outliers: int
    """How many rows were left out as wild."""
    undetermined: tuple[str, ...] = ()
    """What the poses of `fit_accelerometer` do not determine, so that it is not fitted: any of
    "gain_x", "gain_y", "gain_z", "angle_xy", "angle_xz", "angle_yz" and "rotation"."""
    mount: tuple[float, float, float] = (np.nan, np.nan, np.nan)
    """From `fit_mount` and `fit_mount_drive`, the degrees for the address option `mount`."""


def make_fit(native: dict[str, Any]) -> Fit:
    """Turn the native lists into arrays and tuples."""
    names = "matrix", "offset", "reference"
    turned: dict[str, Any] = {name: np.array(native[name]) for name in names}
    turned |= {name: tuple(native[name]) for name in ("undetermined", "mount")}
    return Fit(**(native | turned))


def _fit(
    procedure: Procedure,
    first: ArrayLike,
    second: ArrayLike = (),
    rate: float = 0.0,
    table_rate: float = 0.0,
) -> Fit:
    return make_fit(_lpms.fit(procedure, first, second, rate, table_rate))


def fit_magnetometer(mag: ArrayLike) -> Fit:
    """Fit hard and soft iron to raw µT from all orientations. It withstands wild points."""
    return _fit("magnetometer", to_rows("mag", mag))


def fit_mag_min_max(mag: ArrayLike) -> Fit:
    """Fit hard iron and each axis's gain to the extremes of raw µT from all orientations."""
    return _fit("mag_min_max", to_rows("mag", mag))


def fit_mag_planar(mag: ArrayLike) -> Fit:
    """Fit hard and soft iron in the horizontal plane, to raw µT from a vehicle's full circle."""
    return _fit("mag_planar", to_rows("mag", mag))


def fit_mag_reference(mag: ArrayLike, acc: ArrayLike) -> Fit:
    """Measure the local field's `reference` and `strength`, from calibrated µT and m/s² at rest."""
    return _fit("mag_reference", to_rows("mag", mag), to_rows("acc", acc))


def fit_mag_alignment(mag: ArrayLike, acc: ArrayLike) -> Fit:
    """Fit the magnetometer's rotation, to calibrated µT and m/s² from many orientations."""
    return _fit("mag_alignment", to_rows("mag", mag), to_rows("acc", acc))


def fit_mag_coils(mag: ArrayLike, fields: ArrayLike) -> Fit:
    """Fit raw µT to the known coil field of each row. The ambient field goes into `offset`."""
    return _fit("mag_coils", to_rows("mag", mag), to_rows("fields", fields))


def fit_accelerometer(acc: ArrayLike, *, rate: float) -> Fit:
    """Fit bias, gain and alignment to raw m/s² at `rate` Hz, with rests in several poses.

    Any poses serve. What they do not determine is left uncorrected, and named in `undetermined`.
    """
    return _fit("accelerometer", to_rows("acc", acc), rate=rate)


def fit_gyro_bias(gyr: ArrayLike) -> Fit:
    """Fit the gyro's bias to raw rad/s at rest. A bump at the start or the end is left out."""
    return _fit("gyro_bias", to_rows("gyr", gyr))


def fit_gyro_alignment(gyr: ArrayLike, *, rate: float, table_rate: float) -> Fit:
    """Fit the gyro's gain and alignment, from a rate table with each axis up in turn.

    Args:
        gyr: Raw rad/s.
        rate: The sample rate in Hz.
        table_rate: The table's speed in rad/s.
    """
    return _fit("gyro_alignment", to_rows("gyr", gyr), rate=rate, table_rate=table_rate)


def fit_mount(acc: ArrayLike, *, rate: float) -> Fit:
    """Find how the sensor sits on its body, from calibrated m/s² at `rate` Hz.

    The body rests level, and then with its front raised by 30° to 90°.
    """
    return _fit("mount", to_rows("acc", acc), rate=rate)


def fit_mount_drive(acc: ArrayLike, gyr: ArrayLike, *, rate: float) -> Fit:
    """Like `fit_mount`, for a vehicle that stands on level ground and then drives off straight."""
    return _fit("mount_drive", to_rows("acc", acc), to_rows("gyr", gyr), rate=rate)
