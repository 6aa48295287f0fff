"""The two ends of the network benchmarks: `bridge.py ROLE KIND PORT...`, until stdin is closed."""

import socket
import sys
import threading
import time
from collections.abc import Callable

import numpy as np
import pylsl
from ports import RATE
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg

import lpms

UDP = "127.0.0.1", 9000
URLS = {"lsl": "lsl:", "osc": "osc:{}:{}".format(*UDP)}
OUTPUTS = "gyr", "acc", "mag", "quat"


def by_hand(kind: str) -> Callable[[np.void], object]:
    """Make what a user would write to send one sample."""
    if kind == "lsl":
        info = pylsl.StreamInfo("lpms_1", "MoCap", 16, RATE, "double64", "bridge")
        outlet = pylsl.StreamOutlet(info)
        return lambda sample: outlet.push_sample(
            [*(part for name in OUTPUTS for part in sample[name].tolist()), sample["time"], 0, 0]
        )
    udp = socket.socket(type=socket.SOCK_DGRAM)

    def send(sample: np.void) -> None:
        bundle = OscBundleBuilder(IMMEDIATELY)
        for name in "time", *OUTPUTS:
            bundle.add_content(build_msg(f"/lpms/lpms_1/{name}", sample[name].tolist()))
        udp.sendto(bundle.build().dgram, UDP)

    return send


def bridge(kind: str, group: lpms.Group) -> None:
    """Pass samples on in Python."""
    send = by_hand(kind)
    group.flush()
    while True:
        send(group[0].read(1)[0])


def serve(role: str, kind: str, ports: list[str]) -> None:
    """Publish, and print the CPU seconds so far for each line of input."""
    group = lpms.open_group(ports, timeout=60)
    publisher = group.publish(URLS[kind]) if role == "publish" else None
    if publisher is None:
        threading.Thread(target=bridge, args=(kind, group), daemon=True).start()
    for _ in sys.stdin:
        print(time.process_time(), flush=True)


def arrivals(kind: str, count: int) -> dict[int, int]:
    """Map the counters of the next samples to the nanoseconds at which a listener has them."""
    stamps = {}
    if kind == "lsl":
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "lpms_1")[0])
        for _ in range(count):
            row, now = inlet.pull_sample()[0], time.monotonic_ns()
            stamps[round(row[-3] * RATE)] = now
        return stamps
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(UDP)
        for _ in range(count):
            datagram, now = udp.recv(2000), time.monotonic_ns()
            seconds = np.frombuffer(datagram.partition(b",f\0\0")[2], ">f4", 1)[0]
            stamps[round(float(seconds) * RATE)] = now
    return stamps


if __name__ == "__main__":
    serve(sys.argv[1], sys.argv[2], sys.argv[3:])
