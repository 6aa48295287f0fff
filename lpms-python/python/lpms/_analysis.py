"""Working with recordings: what they hold, whether they can be trusted, resampling and saving."""

import json
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _lpms
from ._arguments import FileOptions, to_numbers, to_samples, to_target
from ._errors import InvalidArgumentError
from ._words import EventKind

if TYPE_CHECKING:
    from _typeshed import DataclassInstance
    from typing_extensions import Unpack

_Record = TypeVar("_Record", bound="DataclassInstance")
Verdict = Literal["sound", "doubtful", "unusable"]
"""No fault was found; it has faults, which may or may not matter; it gives no samples."""


@dataclass(frozen=True, kw_only=True)
class Marker:
    """A note on the timeline of a recording."""

    host_time: float
    """On the clock of the samples' `host_time`, or of their `time` if they have no other."""
    text: str


@dataclass(frozen=True, kw_only=True)
class RecordedEvent:
    """An `Event` of one of a recording's sensors."""

    sensor_id: int
    kind: EventKind
    host_time: float
    message: str


@dataclass(frozen=True, kw_only=True)
class Fix:
    """One GNSS fix. What the sensor did not send is NaN, and so is a position that it lacks."""

    time: float
    """In s, on the clock of the samples' `time`."""
    host_time: float
    """In s, on the clock of their `host_time`."""
    utc: float
    """The satellites' time, in Unix seconds."""
    latitude: float
    """In degrees north."""
    longitude: float
    """In degrees east."""
    height: float
    """In m above the ellipsoid."""
    altitude: float
    """In m above sea level."""
    velocity: list[float]
    """East, north and up in m/s, whatever the address says of frames."""
    horizontal_accuracy: float
    """The receiver's estimate, in m."""
    vertical_accuracy: float
    """The same for `height`."""
    speed_accuracy: float
    """The same for `velocity`, in m/s."""
    satellites: float
    """How many were used."""
    fix_type: float
    """0 none, 1 dead reckoning, 2 2D, 3 3D, 4 with dead reckoning, 5 only the time."""
    rtk: float
    """The carrier-phase solution: 0 none, 1 float, 2 fixed."""


@dataclass(frozen=True, kw_only=True)
class RecordedFix(Fix):
    """A `Fix` of one of a recording's sensors."""

    sensor_id: int


@dataclass(frozen=True, kw_only=True)
class RecordedSensor:
    """One sensor of a recording, as it was at the start. `Info` explains the shared members."""

    name: str
    sensor_id: int
    source: int
    """As in its samples."""
    model: str
    firmware: str
    serial_number: str
    rate: float
    mount: list[float]
    frame: str
    body: str
    declination: float
    samples: int
    lost: int
    """How many samples are missing between them."""
    settings: dict[str, Any]
    """With its calibration, if the format holds them."""


@dataclass(frozen=True, kw_only=True)
class Description:
    """What a recording holds, apart from its samples."""

    start: float
    """The time of the first sample, on the clock of the markers."""
    duration: float
    """Seconds from there to the last sample."""
    sensors: list[RecordedSensor]
    """In the order of the columns of `resample`."""
    events: list[RecordedEvent]
    fixes: list[RecordedFix]
    markers: list[Marker]
    metadata: dict[str, str]

    @property
    def names(self) -> list[str]:
        """The names of those of `sensors` that have samples; an id stands in for a missing one."""
        return [it.name or f"lpms_{it.sensor_id}" for it in self.sensors if it.samples]


@dataclass(frozen=True, kw_only=True)
class SensorCheck:
    """What `check` finds of one sensor. A figure that its samples do not show is NaN."""

    name: str
    sensor_id: int
    samples: int
    lost: int
    duration: float
    """In seconds."""
    rate: float
    """In Hz."""
    jitter: float
    """The standard deviation of the steps of `time`, in s."""
    acc_clipped: int
    """How many samples have the accelerometer at the end of its range."""
    gyr_clipped: int
    mag_disturbed: float
    """The share of the magnetometer's readings that are disturbed, from 0 to 1."""
    field_strength: float
    """Their mean strength in µT."""
    heading: Literal["north", "arbitrary", "unknown"]
    """What its yaw is measured from."""
    gravity: float
    """The mean size of `acc` at rest, in m/s²."""
    gyr_bias: float
    """The mean size of `gyr` at rest, in rad/s."""
    hard_iron: float
    """The size in µT of an offset that is left in `mag`, if one shows."""
    verdict: Verdict
    findings: list[str]
    """A sentence for each fault."""


@dataclass(frozen=True, kw_only=True)
class FileCheck:
    """What `check` finds in one file."""

    path: str
    verdict: Verdict
    findings: list[str]
    """Why it cannot be read, or what its reader warned of."""
    sensors: list[SensorCheck]


@dataclass(frozen=True, kw_only=True)
class Allan:
    """The noise of a gyro or an accelerometer, for x, y and z. Its unit U is rad/s or m/s²."""

    noise_density: list[float]
    """In U/√Hz."""
    bias_instability: list[float]
    """In U."""
    random_walk: list[float]
    """In U·√Hz."""
    is_bound: bool
    """The recording is too short, so on some axis the last two are upper bounds."""
    tau: list[float]
    """The averaging times in s."""
    deviation: list[list[float]]
    """The overlapping Allan deviation at each, in U."""


@dataclass(frozen=True, kw_only=True)
class Noise:
    """The noise of one sensor."""

    name: str
    sensor_id: int
    rate: float
    """In Hz."""
    duration: float
    """In seconds."""
    gyr: Allan
    acc: Allan
    kalibr: str
    """The text of Kalibr's imu.yaml."""


def from_json(
    kind: type[_Record], found: dict[str, Any], **parts: type["DataclassInstance"]
) -> _Record:
    """Build a record from JSON, in which NaN is null. `parts` are its members that are records."""

    def known(value: Any) -> Any:
        return math.nan if value is None else value

    def member(name: str) -> Any:
        value = found[name]
        if name not in parts:
            return [known(each) for each in value] if isinstance(value, list) else known(value)
        if isinstance(value, list):
            return [from_json(parts[name], each) for each in value]
        return from_json(parts[name], value)

    return kind(**{field.name: member(field.name) for field in fields(kind)})


def describe(path: str | os.PathLike[str]) -> Description:
    """Read through a recording, and keep none of its samples."""
    found = json.loads(_lpms.describe(path))
    return from_json(
        Description,
        found,
        sensors=RecordedSensor,
        events=RecordedEvent,
        fixes=RecordedFix,
        markers=Marker,
    )


def check(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    report: str | os.PathLike[str] | None = None,
) -> list[FileCheck]:
    """Say whether recordings can be trusted. One that cannot be read is "unusable".

    Args:
        paths: Files, or folders that stand for every recording in and below them.
        report: A ".html" page to write too, with plots.
    """
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    return [
        from_json(FileCheck, it, sensors=SensorCheck)
        for it in json.loads(_lpms.check(listed, report))
    ]


def measure_noise(path: str | os.PathLike[str]) -> list[Noise]:
    """Measure each sensor of a recording at rest, by its Allan deviation.

    Raises:
        BadMeasurementError: A sensor moved, lost many samples, or has less than 20 s.
    """
    return [
        from_json(Noise, it, gyr=Allan, acc=Allan) for it in json.loads(_lpms.measure_noise(path))
    ]


def _to_bytes(samples: NDArray[np.void]) -> bytes:
    array = to_samples(samples)
    if array is None:
        raise InvalidArgumentError("`samples` must be an array of lpms.sample_dtype")
    return array.tobytes()


def resample(
    samples: NDArray[np.void], rate: float | None = None, *, times: ArrayLike | None = None
) -> NDArray[np.void]:
    """Do for loaded samples what `Group.read` does live, with a filter against aliasing.

    Args:
        samples: Of any number of sensors.
        rate: Moments per second.
        times: In place of that, the moments themselves, such as another instrument's. They are on
            the clock of `host_time`, or of `time` if the samples have no other.

    Returns:
        An array of shape (moments, sensors), with the sensors in the order of `source` and then of
        `sensor_id`. A row has one `host_time`. In a gap, `fields` is 0 and the outputs are NaN.
    """
    if (rate is None) == (times is None):
        raise InvalidArgumentError("give either `rate` or `times`")
    moments = [] if times is None else to_numbers("times", times).ravel().tolist()
    resampled, sensors = _lpms.resample(_to_bytes(samples), rate, moments)
    return resampled.reshape(-1 if sensors else 0, sensors)


def save(
    samples: NDArray[np.void],
    path: str | os.PathLike[str],
    *,
    like: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    **options: "Unpack[FileOptions]",
) -> int:
    """Write samples or moments as `convert` would, and count them.

    Args:
        samples: As they were loaded, read, cut, fused or resampled.
        path: Ends in ".csv", ".mcap" or ".mat".
        like: The recording that they came from. Samples know neither their sensor's name nor their
            frames, so this gives those, with its settings, events, markers and metadata.
        overwrite: Replace an existing file, which otherwise raises `AlreadyExistsError`.
        **options: See `FileOptions`.
    """
    return _lpms.save(_to_bytes(samples), to_target(path, {**options, "like": like}), overwrite)
