"""Guided calibration of a live sensor."""

import contextlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import NDArray

from . import _lpms
from ._errors import Error
from ._fits import Fit, make_fit

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclass(frozen=True, kw_only=True)
class CalibrationStatus:
    """How a guided calibration stands."""

    instruction: str
    """What the user should do now, or how it ended."""
    fraction: float
    """From 0 to 1. It never falls, and is 1 only after success."""
    coverage: float
    """The share of the needed orientations or time that the points cover, from 0 to 1."""
    points: int
    """How many points have been collected."""


class Calibration:
    """A guided calibration, from `Sensor.calibrate`. It ends by itself once it has enough.

    Meanwhile the sensor can be read, but other commands raise `BusyError`. If it is unfinished at
    the end of a `with` block or with its last reference, it is cancelled and the sensor restored.
    """

    def __init__(self, native: _lpms.Calibration, sensor: object) -> None:
        self._native = native
        self._sensor = sensor

    @property
    def status(self) -> CalibrationStatus:
        """What the user should do, and how far it has come. Never waits."""
        return CalibrationStatus(**self._native.status())

    @overload
    def wait(self, timeout: None = None) -> Fit: ...
    @overload
    def wait(self, timeout: float) -> Fit | None: ...
    def wait(self, timeout: float | None = None) -> Fit | None:
        """Return the fit, or None if it still collects after `timeout` s. Ctrl-C ends the wait.

        Raises:
            BadMeasurementError: The data gives no sound fit; the message says what to do.
            CancelledError: After `cancel`.
        """
        fit = self._native.wait(timeout)
        return None if fit is None else make_fit(fit)

    def points(self) -> NDArray[np.float64]:
        """Return the points so far, thinned for a display, with the shape (n, 3)."""
        return self._native.points()

    def finish(self) -> None:
        """Stop collecting and fit what there is; `wait` gives the outcome."""
        self._native.finish()

    def cancel(self) -> None:
        """Stop it and restore the sensor. Does nothing once it has ended."""
        self._native.cancel()

    def apply(self) -> None:
        """Write the fit to the sensor's RAM; `Sensor.save` makes it last.

        Raises `BusyError` while it collects, and the calibration's own error if it failed.
        """
        self._native.apply()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()
        # This waits only for the sensor to be free again; the outcome is for `wait` to raise.
        with contextlib.suppress(Error):
            self.wait()

    def __repr__(self) -> str:
        status = self.status
        return f"<lpms.Calibration {status.instruction!r} {status.fraction:.0%}>"
