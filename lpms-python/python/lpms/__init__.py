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
from ._analysis import (
    Allan,
    Description,
    FileCheck,
    Fix,
    Marker,
    Noise,
    RecordedEvent,
    RecordedFix,
    RecordedSensor,
    SensorCheck,
    Verdict,
    check,
    describe,
    measure_noise,
    resample,
    save,
)
from ._arguments import FileOptions, RecordOptions
from ._broadcast import BroadcastOptions, dbc
from ._calibration import Calibration, CalibrationStatus
from ._control import settings
from ._dataframe import to_dataframe
from ._errors import (
    AlreadyExistsError,
    AmbiguousError,
    BadFileError,
    BadMeasurementError,
    BusOffError,
    BusyError,
    CancelledError,
    ClosedError,
    DisconnectedError,
    EndOfDataError,
    Error,
    InterfaceDownError,
    InternalError,
    InvalidAddressError,
    InvalidArgumentError,
    IoError,
    NotConfirmedError,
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
from ._files import DecodeOptions, Decoder, convert, decode, load
from ._fits import (
    Fit,
    fit_accelerometer,
    fit_gyro_alignment,
    fit_gyro_bias,
    fit_mag_alignment,
    fit_mag_coils,
    fit_mag_min_max,
    fit_mag_planar,
    fit_mag_reference,
    fit_magnetometer,
    fit_mount,
    fit_mount_drive,
)
from ._flags import Fields, Flags, Status
from ._fusion import Estimate, Estimates, Filter, FusionOptions, fuse, fuse_file, fuse_samples
from ._group import Group, open_group
from ._joint import Joint, JointEstimate, fuse_joint
from ._lpms import sample_dtype
from ._mocap import Mocap, MocapReport, Stride, pose_dtype
from ._operation import Operation
from ._pipe import Pipe
from ._publisher import Publisher
from ._recorder import Recorder
from ._records import (
    Conventions,
    Correction,
    Event,
    Info,
    LogStatus,
    Port,
    Progress,
    Published,
    Recorded,
    Setting,
    SimModel,
    Stats,
)
from ._rotation import quat_to_euler, quat_to_matrix
from ._sensor import Sensor, doctor, list_ports, now, open, open_async, scan, sim_models
from ._settings import SettingName, Settings
from ._subscription import Subscription
from ._timing import Gap, Timing, measure_timing
from ._words import Effect, EventKind, Procedure

__all__ = [
    "Allan",
    "AlreadyExistsError",
    "AmbiguousError",
    "BadFileError",
    "BadMeasurementError",
    "BroadcastOptions",
    "BusOffError",
    "BusyError",
    "Calibration",
    "CalibrationStatus",
    "CancelledError",
    "ClosedError",
    "Conventions",
    "Correction",
    "DecodeOptions",
    "Decoder",
    "Description",
    "DisconnectedError",
    "Effect",
    "EndOfDataError",
    "Error",
    "Estimate",
    "Estimates",
    "Event",
    "EventKind",
    "Fields",
    "FileCheck",
    "FileOptions",
    "Filter",
    "Fit",
    "Fix",
    "Flags",
    "FusionOptions",
    "Gap",
    "Group",
    "Info",
    "InterfaceDownError",
    "InternalError",
    "InvalidAddressError",
    "InvalidArgumentError",
    "IoError",
    "Joint",
    "JointEstimate",
    "LogStatus",
    "Marker",
    "Mocap",
    "MocapReport",
    "Noise",
    "NotConfirmedError",
    "NotFoundError",
    "NotLpmsError",
    "Operation",
    "PermissionDeniedError",
    "Pipe",
    "Port",
    "Procedure",
    "Progress",
    "ProtocolError",
    "Published",
    "Publisher",
    "RecordOptions",
    "Recorded",
    "RecordedEvent",
    "RecordedFix",
    "RecordedSensor",
    "Recorder",
    "RefusedError",
    "Sensor",
    "SensorCheck",
    "Setting",
    "SettingName",
    "Settings",
    "SilentError",
    "SimModel",
    "Stats",
    "Status",
    "Stride",
    "Subscription",
    "TimeoutError",
    "Timing",
    "TooLargeError",
    "UnidentifiedError",
    "UnsupportedError",
    "Verdict",
    "__version__",
    "check",
    "convert",
    "dbc",
    "decode",
    "describe",
    "doctor",
    "fit_accelerometer",
    "fit_gyro_alignment",
    "fit_gyro_bias",
    "fit_mag_alignment",
    "fit_mag_coils",
    "fit_mag_min_max",
    "fit_mag_planar",
    "fit_mag_reference",
    "fit_magnetometer",
    "fit_mount",
    "fit_mount_drive",
    "fuse",
    "fuse_file",
    "fuse_joint",
    "fuse_samples",
    "list_ports",
    "load",
    "measure_noise",
    "measure_timing",
    "now",
    "open",
    "open_async",
    "open_group",
    "pose_dtype",
    "quat_to_euler",
    "quat_to_matrix",
    "resample",
    "sample_dtype",
    "save",
    "scan",
    "settings",
    "sim_models",
    "to_dataframe",
]

__version__: str = _lpms.VERSION

# Tracebacks and pickles then name the public place, which stays when a private module moves.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
