"""The Python program of the conformance test; `tests/conformance/run` has the format."""

import math
import os
import struct
import sys
import typing
from pathlib import Path

import numpy as np

import lpms

PACKET = bytes.fromhex("3A 01 00 09 00 08 00 E8 03 00 00 00 00 C8 41 06 02 0D 0A")
EFFECTS = typing.get_args(lpms.Effect)


def print_numbers(label, numbers):
    print(label, *("nan" if math.isnan(x) else struct.pack(">d", x).hex() for x in numbers))


def print_rows(label, samples):
    names = [name for name in lpms.sample_dtype.names if name != "reserved"]
    for row in np.column_stack([samples[name] for name in names]).tolist():
        print_numbers(label, row)


def print_estimate(label, estimate):
    names = "quat", "euler", "lin_acc", "bias", "uncertainty", "at_rest", "mag_disturbed"
    print_numbers(label, np.hstack([getattr(estimate, name) for name in names]))


def print_error(case, call):
    try:
        call()
    except lpms.Error as error:
        print("error", case, error.code)


file = sys.argv[1]
with lpms.open(f"replay:{file}?speed=0") as replay:
    info = replay.info
    print("info", info.generation, info.sensor_id, int(info.fields), int(info.rate))
    print_rows("replay", np.array(list(replay)))
    print_error("end_of_data", lambda: replay.read(1))
    print("stats", replay.stats.received, replay.stats.lost)

with lpms.open(f"replay:{file}?loop=1") as looping:
    print_error("poll_replay", looping.poll)
print_error("closed", lambda: looping.read(1))

print_rows("load", lpms.load(file))
print_rows("decode", lpms.decode(PACKET, generation=3, outputs=1 << 16))
print_error("bad_generation", lambda: lpms.decode(PACKET, generation=4, outputs=1 << 16))
print_error("bad_address", lambda: lpms.open("nonsense:"))
print_error("missing_file", lambda: lpms.load(f"{file}.missing"))

with lpms.open("sim:") as sensor:
    print("sim", sensor.info.generation, sensor.info.model, sensor.info.firmware)
    print("settings", len(sensor.settings()))
    print("set", EFFECTS.index(sensor.set("rate", 200)), sensor.get("rate"))
    effect = sensor.set_many(outputs=["acc", "quat"], uart_baud=115200)
    print("set_many", EFFECTS.index(effect), ",".join(sensor.get("outputs")))
    sensor.set("soft_iron", [[1, 2, 0], [0, 1, 0], [0, 0, 1.5]])
    print_numbers("matrix", sensor.get("soft_iron").flat)
    print_error("bad_name", lambda: sensor.get("rat"))
    print_error("bad_value", lambda: sensor.set("rate", 7))
    print_error("unsupported", lambda: sensor.get("angle_unit"))
    print_error("unconfirmed", lambda: sensor.factory_reset(backup=f"{file}.toml"))
    print_error("exists", lambda: sensor.backup(file))
    calibration = sensor.calibrate_gyro_bias()
    calibration.cancel()
    print_error("cancelled", calibration.wait)
    print("event", typing.get_args(lpms.EventKind).index(sensor.next_event().kind))

with lpms.open_group([f"replay:{file}?speed=0"] * 2) as group:
    print_rows("aligned", group.read(3, rate=40).ravel())

with lpms.open_group([f"replay:{file}?speed=0&queue=600"] * 2) as group, group.subscribe() as both:
    merged = both.read(20_000)
    print("subscribed", len(merged), merged["source"].sum(), both.lost, both.queued)
    one = group[0].subscribe()
    queued = one.queued
    one.flush()
    group[0].flush()
    first = group[0].stats.queued
    group.flush()
    print("flushed", queued, one.queued, first, group[1].stats.queued)

out = Path(os.environ["LPMS_SCRATCH"]) / "conformance.csv"
print("convert", lpms.convert(file, out, overwrite=True))
print_error("no_overwrite", lambda: lpms.convert(file, out))
timing = lpms.measure_timing(file)[0]
print("timing", timing.samples, timing.lost, len(timing.gaps))

gyr, acc, mag = (0, 0, 0.5), (0, 3, 9), (20, 0, -40)
print_estimate("fuse", lpms.fuse([gyr] * 30, [acc] * 30, [mag] * 30, rate=100.0)[-1])
live = lpms.Filter(mode="gyr_acc")
estimates = [live.update(index / 100.0, gyr, acc, mag) for index in range(30)]
print_estimate("filter", estimates[-1])
at_rest = [(0.125, -0.125, 0.0625), (0.12890625, -0.125, 0.0625)] * 250
print_numbers("fit", lpms.fit_gyro_bias(at_rest).offset)
print_error("bad_fit", lambda: lpms.fit_magnetometer(at_rest))

print_rows("decode", lpms.decode(Path("tests/fixtures/ascii.txt").read_bytes()))
log = Path("tests/fixtures/sequential.log").read_bytes()
print_rows("decode", lpms.decode(log, generation=1, mode="sequential", id=1))
port = lpms.scan("sim:lpms-cu2?link=can", timeout=2)[0]
print("scan", port.address)
print_error("bad_place", lambda: lpms.scan("nonsense:"))
with lpms.open(f"{port.address}&generation=2") as sensor:
    print("can", sensor.info.generation)
    print("dbc", len(sensor.dbc()), len(lpms.dbc(mode="canopen", generation=1)))
