"""The measures that are taken inside the Rust core."""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from report import Row

CARGO_OPTIONS = ["--quiet", "--locked", "--package"]
MEASURE_FOR = "--measurement-time=2"


def run_test(name: str, pattern: str) -> list[float]:
    """Run one of the core's tests in a process of its own, and pick numbers from its output."""
    command = ["cargo", "test", *CARGO_OPTIONS, "lpms-core", "--release", "--lib", name]
    output = subprocess.check_output(
        [*command, "--", "--include-ignored", "--nocapture"], text=True
    )
    matches = list(re.finditer(pattern, output))
    if not matches:
        raise ValueError(f"the test {name} printed no figure:\n{output}")
    return [float(number) for match in matches for number in match.groups()]


def memory() -> Iterator[Row]:
    """Stream for a day on a simulated clock."""
    for name in "read", "unread":
        hour, day = run_test(f"a_day_{name}", r"(\d+) bytes after an hour, (\d+) after a day")
        yield Row(
            f"memory after 24 h, {name}",
            f"{day / 1e6:.2f} MB",
            "flat, to 2 MB",
            day <= min(2e6, 1.05 * hour),
            f"{hour / 1e6:.2f} MB, after 1 h",
            day / hour,
        )


def host_time() -> Iterator[Row]:
    """Estimate the host's time through drift, bursts and stalls, on a simulated clock."""
    worst = max(run_test("host_time_is_within_a_millisecond", r"s: ([\d.]+) ms"))
    yield Row("host_time, worst error", f"{worst:.2f} ms", "within 1 ms", worst <= 1)


def decode() -> Iterator[Row]:
    """Run the core's criterion benchmark."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            ["cargo", "bench", *CARGO_OPTIONS, "lpms-benches", "--bench=decode", "--", MEASURE_FOR],
            env={**os.environ, "CRITERION_HOME": folder},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        for group in sorted(Path(folder).glob("generation*")):
            baseline, ours = (millions_a_second(path) for path in sorted(group.glob("*/new")))
            yield Row(
                f"decode, {group.name}",
                f"{ours:.1f} M/s",
                "at least 5 M/s",
                ours >= 5,
                f"{baseline:.0f} M/s, byte sum",
                ours / baseline,
            )


def millions_a_second(result: Path) -> float:
    """Read a rate of packets from one of criterion's result folders."""
    packets = json.loads((result / "benchmark.json").read_text())["throughput"]["Elements"]
    nanoseconds = json.loads((result / "estimates.json").read_text())["median"]["point_estimate"]
    return float(1e3 * packets / nanoseconds)
