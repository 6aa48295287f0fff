"""What is known about a sensor or a port. Each is a snapshot, and later releases add members."""

from dataclasses import dataclass
from typing import Any, Literal

from ._errors import Error
from ._flags import Fields
from ._words import Basis, Effect, EventKind, Kind, Likelihood, Role


@dataclass(frozen=True, kw_only=True)
class Correction:
    """One decision about a sensor's data."""

    applied: bool
    """Whether the values on the wire are changed."""
    basis: Basis
    """What settled it; "model" is a default that the data has not yet confirmed or refuted."""


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """How a sensor's signs and frames are turned into the library's.

    An address option of the same name overrides each, as in `COM3?negate_acc=1`.
    """

    negate_acc: Correction
    """The sensor reads -1 g on the axis that points up."""
    conjugate_quat: Correction
    """The sensor's quaternion turns world vectors into sensor vectors."""
    negate_lin_acc: Correction
    """The sensor's linear acceleration points against the motion."""
    rotate_lin_acc: Correction
    """The sensor's linear acceleration is in the world frame."""
    turn_heading: Correction
    """The sensor puts north on -Y, so its heading is turned by 180°."""


@dataclass(frozen=True, kw_only=True)
class Info:
    """A sensor's identity and the form of its data. Text that it does not report is empty."""

    address: str
    """Where it was found, without options."""
    generation: int
    """1, 2 or 3, or 0 for a recording that does not show it."""
    model: str
    """Such as "LPMS-CU2". Generation 1 cannot name its model and gives plain "LPMS"."""
    firmware: str
    """Such as "2.2.2"; generation 3 gives free text."""
    serial_number: str
    """As the sensor itself reports it."""
    sensor_id: int
    """The bus id."""
    baud: int
    """The link's speed in bit/s, or 0 where it has none."""
    rate: float
    """The nominal sample rate in Hz, or 0 if unknown."""
    fields: Fields
    """The outputs that its samples carry."""
    outputs: int
    """The output selection in the sensor's own bits, as `decode` takes it."""
    bits: int
    """Bits per value on the wire: 16 or 32, or 0 for a recording."""
    calibrated: bool
    """False if the sensor withheld calibration, so that gyr, acc or mag equals its raw twin."""
    conventions: Conventions
    """What was decided about its signs and frames."""
    name: str = ""
    """What the address option `name` calls it. The rest are options of the same names too."""
    mount: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Roll, pitch and yaw in degrees of the rotation from sensor to body."""
    frame: Literal["enu", "nwu", "ned"] = "enu"
    """The world frame of `quat`."""
    body: Literal["flu", "frd"] = "flu"
    """The body's axes, after `mount`."""
    declination: float = 0.0
    """Degrees by which magnetic north lies east of the north of `quat`."""


@dataclass(frozen=True, kw_only=True)
class Stats:
    """Counters since the sensor was opened."""

    received: int
    """Samples that reached the queue."""
    lost: int
    """Samples that the caller will never see, whatever the cause."""
    bad_frames: int
    """Frames that arrived damaged or did not fit the sensor's configuration."""
    overflowed: int
    """The part of `lost` that was dropped because the queue was full."""
    reconnects: int
    """How often the link was lost and found again."""
    queued: int
    """Samples waiting to be read."""
    rate: float
    """Samples received per second, over about the last second."""


@dataclass(frozen=True, kw_only=True)
class LogStatus:
    """What the log in a sensor's flash holds, and what it is doing."""

    samples: int
    state: Literal["logging", "stopped", "full", "faulty", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Event:
    """Something that happened to a sensor between its samples."""

    kind: EventKind
    """What happened."""
    host_time: float
    """When it was noticed, in Unix seconds on the clock of the samples' `host_time`."""
    message: str
    """The particulars, for people; may be empty."""


@dataclass(frozen=True, kw_only=True)
class Recorded:
    """What a `Recorder` has done so far."""

    samples: int
    """Samples in the file."""
    lost: int
    """Samples missing between them, whatever the cause."""
    dropped: int
    """The part of `lost` that came from the disk being too slow."""


@dataclass(frozen=True, kw_only=True)
class Published:
    """What a `Publisher` has done so far. Whether anyone listens is not known."""

    samples: int
    """Samples that were passed on, or left out to keep to a rate."""
    dropped: int
    """Samples that could not be sent, as while the network is down."""


@dataclass(frozen=True, kw_only=True)
class Port:
    """A place where a sensor may be attached. What the system does not report is empty or 0."""

    address: str
    """What `open` takes, such as "/dev/ttyUSB0" or "COM3"."""
    vendor_id: int
    """The USB vendor id."""
    product_id: int
    """The USB product id."""
    serial_number: str
    """The USB serial number, which a `usb:` address takes."""
    manufacturer: str
    """The USB manufacturer string."""
    product: str
    """The USB product string, or a Bluetooth device's name."""
    likelihood: Likelihood
    """Whether its USB or Bluetooth identity suggests an LPMS."""
    info: Info | None
    """The sensor that a probe found there, filled up to `baud`."""
    error: Error | None
    """Why a probe found none."""


@dataclass(frozen=True, kw_only=True)
class SimModel:
    """A sensor that can be simulated."""

    name: str
    """What follows `sim:` in an address, such as "lpms-b2"."""
    generation: int
    """The protocol generation: 1, 2 or 3."""
    description: str
    """One line on what sets it apart."""


@dataclass(frozen=True, kw_only=True)
class Setting:
    """The description of one setting."""

    name: str
    """What `Sensor.get` and `Sensor.set` call it."""
    description: str
    """One sentence on what it is."""
    unit: str
    """Its unit in ASCII; empty if there is none."""
    kind: Kind
    """The shape of its value."""
    role: Role
    """Whether it is a choice, a measurement of this one sensor, or read-only."""
    effect: Effect
    """When a change takes effect."""
    allowed: tuple[bool | float | str, ...]
    """What it, or each of its elements, may be; empty if that is not listed."""
    range: tuple[float, float] | None
    """The least and the greatest number that it may be, where `allowed` does not list them."""
    count: int
    """How many elements it has: 1 for a single value, 0 for any number."""


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far an `Operation` has come."""

    stage: str
    """What it is doing, in a word or two for people, such as "uploading"; "done" after success."""
    fraction: float
    """From 0 to 1, over all stages."""


def make_info(native: dict[str, Any]) -> Info:
    """Make an `Info` from the native module's dict."""
    corrections = {
        name: Correction(applied=applied, basis=basis)
        for name, (applied, basis) in native.pop("conventions").items()
    }
    fields = Fields(native.pop("fields"))
    return Info(fields=fields, conventions=Conventions(**corrections), **native)


def make_port(native: dict[str, Any]) -> Port:
    """Make a `Port` from the native module's dict."""
    info = native.pop("info")
    return Port(info=make_info(info) if info else None, **native)
