"""What publishing costs beside a bridge in Python, and how much it carries."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import bridge
from ports import RATE, feeding
from report import Row

import lpms


@contextmanager
def serving(*arguments: str) -> Iterator[Callable[[], float]]:
    """Run bridge.py meanwhile, and give a function for its CPU seconds."""
    command, pipe = [sys.executable, "-B", bridge.__file__, *arguments], subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True
    ) as run:

        def cpu_seconds() -> float:
            assert run.stdout is not None
            print(file=run.stdin, flush=True)
            return float(run.stdout.readline())

        cpu_seconds()
        yield cpu_seconds


def delay() -> Iterator[Row]:
    """Time packets from `write` to a listener, with the two senders taking turns."""
    for kind in bridge.URLS:
        arrived: dict[str, dict[int, int]] = {"publish": {}, "bridge": {}}
        shares: dict[str, list[float]] = {"publish": [], "bridge": []}
        with feeding(1) as feed:
            for role in [*arrived] * 3:
                with serving(role, kind, *feed.ports) as cpu_seconds:
                    start, spent = time.monotonic(), cpu_seconds()
                    arrived[role] |= bridge.arrivals(kind, 3 * RATE)
                    shares[role].append(100 * (cpu_seconds() - spent) / (time.monotonic() - start))
        delays = ([(at - feed.written[n]) / 1e3 for n, at in it.items()] for it in arrived.values())
        for name, unit, limit, figures in [
            ("delay, median", "us", 1, delays),
            ("CPU of the sender", "%", 0.5, iter(shares.values())),
        ]:
            ours, theirs = map(statistics.median, figures)
            target, baseline = f"at most {limit}x", f"{theirs:.1f} {unit}, Python"
            holds = ours <= limit * theirs
            yield Row(
                f"{kind}: {name}", f"{ours:.1f} {unit}", target, holds, baseline, ours / theirs
            )


def crowd(count: int = 64, seconds: int = 60) -> Iterator[Row]:
    """Carry many sensors from one process to another."""
    with feeding(count) as feed, serving("publish", "lsl", *feed.ports):
        addresses = [f"lsl:lpms_{number + 1}" for number in range(count)]
        with lpms.open_group(addresses, timeout=60) as group:
            reader, received = group.subscribe(), 0
            end = time.monotonic() + seconds
            while time.monotonic() < end:
                received += len(reader.read(count * RATE, timeout=1))
            lost = reader.lost
    holds = lost == 0 and received > 0.99 * count * RATE * seconds
    yield Row(f"{count} sensors through LSL", f"{lost} lost", "none", holds, f"of {received}")
