"""The poses of a body."""

import json
import math
import os
import sys
import weakref
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _lpms
from ._arguments import to_query
from ._group import Group

if TYPE_CHECKING:
    from typing_extensions import Self


def _pose_dtype() -> np.dtype[np.void]:
    fields: list[tuple[str, str, tuple[int, ...]]] = [("time", "f8", ())]
    for (owner, name), elements in _lpms.pose_quantities():
        if name:
            fields.append((f"{owner}_{name}", "f8", (len(elements),) if elements else ()))
        else:
            fields += [(f"{owner}_{angle}", "f8", ()) for angle in elements]
    return np.dtype(fields)


pose_dtype = _pose_dtype()


@dataclass(frozen=True, kw_only=True)
class Stride:
    """One foot's way from one stance to the next. Times are on the clock of the poses."""

    side: Literal["left", "right"]
    """Which foot."""
    toe_off: float
    """When it tipped down fastest before its swing."""
    heel_strike: float
    """When its toes were highest after that."""
    time: float
    """Seconds since its previous heel strike; NaN for the first of a walk."""
    cadence: float
    """Steps of both feet per minute, at that pace."""
    length: float
    """How far it moved over the ground, in m."""


@dataclass(frozen=True, kw_only=True)
class MocapReport:
    """The calibration of a `Mocap`, and the strides that it has found."""

    stage: Literal["standing", "moving", "tracking"]
    """Poses come only in the last."""
    instruction: str
    """What to tell the person at that stage."""
    verdict: Literal["good", "fair", "poor"] | None
    """Of the last calibration. Live, a poor one is not used, and the procedure begins again."""
    findings: list[str]
    """The reasons for it."""
    segments: list[str]
    """Those that have a sensor."""
    rate: float
    """Of the poses, in Hz."""
    mounts: str
    """The calibration as text, which a recording can hold as its metadata "body_mounts"."""
    strides: list[Stride]
    """Oldest first."""


class Mocap:
    """The poses of a body, from a recording or from a live `Group`.

    Each sensor's name is its segment, such as "left_thigh". The person first stands still for 2 s
    and then takes a few steps; `report` guides that live, and judges it.

    Args:
        source: A recording, or a group, which can be read and recorded meanwhile.
        height: The person's, in m.
        lengths: Those that are known better, in m, such as {"thigh": 0.43}.
        segments: The name, id or address of the sensor on a segment, such as {"left_thigh": 3}.
        body: A text file with these, one to a line.
        calibration: A recording of the same session to take the standing and the steps from.
        magnetometer: False never to use the magnetometers.
    """

    def __init__(
        self,
        source: Group | str | os.PathLike[str],
        *,
        height: float | None = None,
        lengths: dict[str, float] | None = None,
        segments: dict[str, str | int] | None = None,
        body: str | os.PathLike[str] | None = None,
        calibration: str | os.PathLike[str] | None = None,
        magnetometer: bool = True,
    ) -> None:
        options = to_query(
            {"height": height, "magnetometer": magnetometer, **(segments or {})}
            | {"body": body, "calibration": calibration}
            | {f"length.{name}": length for name, length in (lengths or {}).items()}
        )
        if isinstance(source, Group):
            self._native = _lpms.Mocap.start(source._native, options)
        else:
            self._native = _lpms.Mocap.load(source, options)
        # A group closes with its last reference.
        self._source = source
        self._finalizer = weakref.finalize(self, self._native.close)

    def read(self, count: int | None = None, timeout: float | None = None) -> NDArray[np.void]:
        """Wait for `count` poses or `timeout` seconds; with no count, take all that are there.

        The array has `pose_dtype`, with fields such as "time", "left_knee_flexion" in rad,
        "left_shank_quat" and "left_shank_position" in m. Live, the last 10 s are kept.

        Raises:
            EndOfDataError: All poses of the recording have been read.
        """
        wanted, wait = (sys.maxsize, 0.0) if count is None else (count, timeout)
        return self._native.read(wanted, wait).view(pose_dtype)[:, 0]

    @property
    def report(self) -> MocapReport:
        """The calibration and the strides so far."""
        found = json.loads(self._native.report())
        strides: list[dict[str, Any]] = [
            {key: math.nan if value is None else value for key, value in stride.items()}
            for stride in found.pop("strides")
        ]
        return MocapReport(**found, strides=[Stride(**stride) for stride in strides])

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write ".bvh", ".sto" or ".csv": a whole recording, or live poses until `close`."""
        self._native.save(path, overwrite)

    def publish(self, url: str) -> None:
        """Send each live pose to "lsl:", "lsl:NAME" or "osc:HOST:PORT", until `close`."""
        self._native.publish(url)

    def close(self) -> None:
        """End the capture and complete its files. The sensors stream on."""
        self._finalizer()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
