"""Driver for LP-RESEARCH's LPMS motion sensors, generations 1 to 3.

    import lpms

    with lpms.open("sim:") as sensor:  # or "/dev/ttyUSB0", "COM3", "replay:walk.csv"
        batch = sensor.read(100, timeout=2.0)
    print(batch["quat"].shape)

Samples are NumPy structured arrays of `sample_dtype`, the same for every model, link and file.
Vectors are in the sensor's frame, and the world is east-north-up. An output that the sensor did
not send is NaN, and its bit in `fields` is clear.

    time                       s on the sensor's clock
    host_time, arrival_time    Unix s: when it was measured, and when its bytes were read
    sensor_id, fields          the bus id; the `Fields` that are present
    lost                       samples missing just before this one
    gyr, gyr_raw, ang_vel      rad/s
    acc, acc_raw               m/s², +9.81 on the axis that points up at rest
    lin_acc                    m/s², acc less gravity
    mag, mag_raw               µT
    quat                       w, x, y, z; Hamilton; sensor to world
    euler                      roll, pitch, yaw in rad: the Z-Y-X angles of quat
    pressure, temperature      Pa, °C
    altitude, heave            m
    reserved                   zeros: room for later outputs
"""

from . import _logs, _lpms  # noqa: F401 (the native module finds _logs by name)
from ._errors import (
    AmbiguousError,
    BadFileError,
    BusyError,
    ClosedError,
    DisconnectedError,
    EndOfDataError,
    Error,
    InternalError,
    InvalidAddressError,
    InvalidArgumentError,
    IoError,
    NotFoundError,
    NotLpmsError,
    PermissionDeniedError,
    ProtocolError,
    RefusedError,
    SilentError,
    TimeoutError,
    TooLargeError,
    UnidentifiedError,
    UnsupportedError,
)
from ._files import DecodeOptions, Decoder, decode, load
from ._flags import Fields, Status
from ._lpms import sample_dtype
from ._records import Conventions, Correction, Info, Port, SimModel, Stats
from ._sensor import Sensor, list_ports, open, sim_models

__all__ = [
    "AmbiguousError",
    "BadFileError",
    "BusyError",
    "ClosedError",
    "Conventions",
    "Correction",
    "DecodeOptions",
    "Decoder",
    "DisconnectedError",
    "EndOfDataError",
    "Error",
    "Fields",
    "Info",
    "InternalError",
    "InvalidAddressError",
    "InvalidArgumentError",
    "IoError",
    "NotFoundError",
    "NotLpmsError",
    "PermissionDeniedError",
    "Port",
    "ProtocolError",
    "RefusedError",
    "Sensor",
    "SilentError",
    "SimModel",
    "Stats",
    "Status",
    "TimeoutError",
    "TooLargeError",
    "UnidentifiedError",
    "UnsupportedError",
    "__version__",
    "decode",
    "list_ports",
    "load",
    "open",
    "sample_dtype",
    "sim_models",
]

__version__: str = _lpms.VERSION

# Tracebacks and pickles then name the public place, which stays when a private module moves.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
