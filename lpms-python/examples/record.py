"""Record several sensors while reading them aligned: `python record.py FILE [ADDRESS…]`."""

import sys

import numpy as np

import lpms

if len(sys.argv) < 2:
    sys.exit("usage: python record.py FILE [ADDRESS...]")

with lpms.open_group(sys.argv[2:] or ["sim:", "sim:"]) as group:
    with group.record(sys.argv[1]) as recorder:
        for moment in group.read(50, timeout=30.0, rate=50.0):
            yaws = "  ".join(f"{yaw:7.2f}" for yaw in np.degrees(moment["euler"][:, 2]))
            print(f"{moment['host_time'][0]:.3f}  yaw {yaws}")
    print(f"{recorder.status.samples} samples recorded")
