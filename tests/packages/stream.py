"""Reads the level sensor at the address given, plainly and in an event loop."""

import asyncio
import sys

import lpms

with lpms.open(sys.argv[1], timeout=60) as sensor:
    for batch in sensor.read(100, 60), asyncio.run(sensor.read_async(100, 60)):
        assert len(batch) == 100
        assert abs(batch["acc"][:, 2] - 9.81).max() < 0.2
