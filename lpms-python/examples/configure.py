"""List a sensor's settings, and change two of them: `python configure.py [ADDRESS]`."""

import sys

import numpy as np

import lpms

with lpms.open(sys.argv[1] if len(sys.argv) > 1 else "sim:") as sensor:
    units = {setting.name: setting.unit for setting in sensor.settings()}
    for name, value in sensor.get_all().items():
        shown = value.round(4).tolist() if isinstance(value, np.ndarray) else value
        print(f"{name:26}{shown} {units[name]}".rstrip())

    sensor.set_many(rate=50, acc_range=8)
    print(f"rate {sensor.get('rate')} Hz, acc_range {sensor.get('acc_range')} g")
