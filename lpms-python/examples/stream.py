"""Print a sensor's orientation: `python stream.py [ADDRESS]`."""

import sys

import numpy as np

import lpms

with lpms.open(sys.argv[1] if len(sys.argv) > 1 else "sim:") as sensor:
    print(f"{sensor.info.model} at {sensor.info.rate:g} Hz")
    for roll, pitch, yaw in np.degrees(sensor.read(100, timeout=30.0)["euler"]):
        print(f"roll {roll:7.2f}  pitch {pitch:7.2f}  yaw {yaw:7.2f}")
    print(f"{sensor.stats.lost} lost")
