"""Replays of a sensor whose pose is known from SciPy, and not from the library."""

import numpy as np
from scipy.spatial.transform import Rotation

import lpms

FIELD = [0, 20, -44]


def held(path, yaw=0, pitch=0, roll=0, turning=0, field=FIELD):
    """An address with these Z-Y-X degrees, whose gyro shows `turning` deg/s to the left."""
    pose = Rotation.from_euler("ZYX", [yaw, pitch, roll], degrees=True)
    samples = np.zeros(200, lpms.sample_dtype)
    for name in samples.dtype.names:
        if samples.dtype[name].base.kind == "f":
            samples[name] = np.nan
    samples["time"] = np.arange(200) / 100
    samples["sensor_id"] = 1
    samples["quat"] = pose.as_quat(scalar_first=True)
    samples["euler"] = np.radians([roll, pitch, yaw])
    world = {"acc": [0, 0, 9.81], "gyr": [0, 0, np.radians(turning)], "mag": field}
    for name, vector in world.items():
        samples[name] = pose.inv().apply(np.array(vector, float))
    fields = lpms.Fields
    samples["fields"] = fields.QUAT | fields.EULER | fields.ACC | fields.GYR
    samples["fields"] |= np.uint32(fields.MAG if np.isfinite(field[0]) else 0)
    lpms.save(samples, path / "pose.mcap", overwrite=True)
    return f"replay:{path / 'pose.mcap'}?loop=1"
