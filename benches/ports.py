"""Latency and CPU time of the C library, on pseudo-terminals that another process feeds."""

import os
import statistics
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from report import Row

RATE = 400
# About the 16 ms for which a USB bridge may gather packets.
LARGEST_BURST = 6


def call(*arguments: object) -> str:
    """Run caller.c and return what it printed."""
    return subprocess.check_output([os.environ["LPMS_CALLER"], *map(str, arguments)], text=True)


def parse_stamps(text: str) -> dict[int, int]:
    """Map each packet's counter to a time in nanoseconds."""
    return {int(counter): int(time) for counter, time in map(str.split, text.splitlines())}


@dataclass
class Feed:
    """The ports of a feeder and, once it has ended, when it wrote each packet to the first."""

    ports: list[str]
    written: dict[int, int] = field(default_factory=dict)


@contextmanager
def feeding(count: int, burst: int = 1) -> Iterator[Feed]:
    """Serve `count` sensors meanwhile, with `burst` packets in each write."""
    command = [os.environ["LPMS_FEEDER"], str(count), str(burst)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        assert run.stdout is not None
        feed = Feed(run.stdout.readline().split())
        try:
            yield feed
        finally:
            feed.written = parse_stamps(run.communicate()[0])
    if run.returncode:
        raise subprocess.CalledProcessError(run.returncode, command)


def latency() -> Iterator[Row]:
    """Time packets from `write` to the caller, taking turns so that both meet the same noise."""
    arrived: dict[str, dict[int, int]] = {"latency": {}, "bare-latency": {}}
    with feeding(1) as feed:
        for _ in range(10):
            for mode, stamps in arrived.items():
                stamps.update(parse_stamps(call(mode, 1, *feed.ports)))
    ours, bare = (
        statistics.quantiles(((time - feed.written[n]) / 1e3 for n, time in stamps.items()), n=100)
        for stamps in arrived.values()
    )
    for name, percent, limit in ("median", 50, 2), ("99th percentile", 99, 3):
        figure, baseline = ours[percent - 1], bare[percent - 1]
        yield Row(
            f"latency, {name}",
            f"{figure:.0f} us",
            f"at most {limit}x",
            figure <= limit * baseline,
            f"{baseline:.0f} us, bare read",
            figure / baseline,
        )


@dataclass
class Reading:
    """What it cost to read a feeder's ports through the library."""

    cpu_seconds: float
    received: int
    lost: int
    fed_rate: float

    @property
    def was_fed_in_full(self) -> bool:
        """A feeder that falls behind makes the work lighter without any loss."""
        return self.fed_rate >= 0.99 * RATE


def read_all(feed: Feed, seconds: int) -> Reading:
    """Read every port of `feed` through the library."""
    cpu, received, lost = map(float, call("many", seconds, *feed.ports).split())
    return Reading(cpu, int(received), int(lost), (received + lost) / len(feed.ports) / seconds)


def one(turns: int = 10, seconds: int = 3) -> Iterator[Row]:
    """Read one sensor, taking turns with the baseline so that both meet the same noise."""
    with feeding(1) as feed:
        pairs = [
            (read_all(feed, seconds).cpu_seconds, float(call("bare-many", seconds, *feed.ports)))
            for _ in range(turns)
        ]
    ours, bare = (100 * statistics.median(each) / seconds for each in zip(*pairs, strict=True))
    yield Row(
        "1 sensor, CPU",
        f"{ours:.2f} %",
        "at most 1.5x",
        ours <= 1.5 * bare,
        f"{bare:.2f} %, bare read",
        ours / bare,
    )


def many(sensors: int = 256, seconds: int = 60) -> Iterator[Row]:
    """Read the vendor's largest number of sensors, fed in the smallest bursts that keep up."""
    for burst in range(1, LARGEST_BURST + 1):
        with feeding(sensors, burst) as feed:
            ours = read_all(feed, seconds)
            if ours.was_fed_in_full or burst == LARGEST_BURST:
                bare = float(call("bare-many", seconds, *feed.ports))
                break
    cpu = ours.cpu_seconds
    yield Row(
        f"{sensors} sensors, CPU in {seconds} s",
        f"{cpu:.1f} s",
        "at most 1.5x",
        cpu <= 1.5 * bare,
        f"{bare:.1f} s, bare threads",
        cpu / bare,
    )
    total = ours.received + ours.lost
    yield Row(f"{sensors} sensors, lost", str(ours.lost), "none", ours.lost == 0, f"of {total:,}")
    yield Row(
        f"{sensors} sensors, fed at",
        f"{ours.fed_rate:.0f} Hz",
        f"{RATE} Hz",
        ours.was_fed_in_full,
        f"{burst} packets a write",
    )


def idle(sensors: int = 16, seconds: int = 5) -> Iterator[Row]:
    """Measure sensors that are paused, and sensors whose ports have vanished."""
    with feeding(sensors) as feed:
        paused = float(call("paused", seconds, *feed.ports))
    with feeding(sensors) as feed:
        command = [os.environ["LPMS_CALLER"], "away", str(seconds), *feed.ports]
        caller = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        assert caller.stdout is not None
        caller.stdout.readline()
    away = float(caller.communicate()[0])
    for name, cpu in ("paused", paused), ("unplugged", away):
        percent = 100 * cpu / seconds / sensors
        yield Row(f"CPU per sensor, {name}", f"{percent:.4f} %", "under 0.1 %", percent < 0.1)
