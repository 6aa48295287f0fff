"""Loading, replaying and converting the vendor's CSV."""

import itertools
import math
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from ports import RATE, call
from report import Row

WALK = Path(__file__).parent.parent / "tests/fixtures/walk.csv"
# SensorId, TimeStamp and FrameNumber.
COUNTING_COLUMNS = 3


def write_recording(path: Path, megabytes: int, decimals: int) -> Path:
    """Repeat a short walk, with noise so that the processor cannot learn its digits."""
    header, *lines = WALK.read_text().splitlines()
    rows = [[float(cell) for cell in line.split(",")[COUNTING_COLUMNS:]] for line in lines]
    noise = random.Random(0)
    tails = [
        ", ".join(f"{value + noise.gauss(0, 0.005):.{decimals}f}" for value in row)
        for row in rows * 250
    ]
    with path.open("w") as file:
        size = file.write(header + "\n")
        for frame, tail in enumerate(itertools.cycle(tails)):
            size += file.write(f"1, {frame / RATE:.{decimals}f}, {frame}, {tail}\n")
            if size >= megabytes * 1e6:
                break
    return path


def best_times(*jobs: Callable[[], object], rounds: int) -> list[float]:
    """Run the jobs in turn, and return each one's shortest time in seconds."""
    best = [math.inf] * len(jobs)
    for _, (index, job) in itertools.product(range(rounds), enumerate(jobs)):
        start = time.perf_counter()
        result = job()
        best[index] = min(best[index], time.perf_counter() - start)
        del result
    return best


def load() -> Iterator[Row]:
    """Compare `lpms.load` with pandas, and with itself on ten times the file."""
    # Only this benchmark needs them installed.
    import pandas

    import lpms

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "100.csv")
        for decimals in 4, 6, 8:
            write_recording(path, 100, decimals)
            ours, theirs = best_times(
                lambda: lpms.load(path), lambda: pandas.read_csv(path), rounds=10
            )
            yield Row(
                f"load 100 MB, {decimals} decimals",
                f"{ours:.3f} s",
                "2x as fast",
                theirs >= 2 * ours,
                f"{theirs:.3f} s, pandas",
                theirs / ours,
            )
        larger = write_recording(Path(folder, "1000.csv"), 1000, 8)
        short, long = best_times(lambda: lpms.load(path), lambda: lpms.load(larger), rounds=3)
        yield Row(
            "load 1000 MB",
            f"{long:.3f} s",
            "10x, at most 12x",
            long <= 12 * short,
            f"{short:.3f} s, 100 MB",
            long / short,
        )


def mcap() -> Iterator[Row]:
    """Load an hour of eight sensors at 400 Hz. mcap-ros2-support gets only the first minute."""
    import numpy as np
    from mcap.reader import make_reader
    from mcap_ros2.reader import read_ros2_messages

    import lpms

    with lpms.open_group([f"sim:?rate={RATE}&seed={seed}" for seed in range(8)]) as group:
        minute = group.subscribe().read(8 * 60 * RATE)
    hour = np.tile(minute, 60)
    for clock in "time", "host_time", "arrival_time":
        hour[clock] += np.repeat(np.arange(60) * 61.0, len(minute))
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "minute.mcap"), Path(folder, "hour.mcap")
        lpms.save(minute, short)
        lpms.save(hour, long)
        del hour
        topics = [f"/lpms_{number}/sample" for number in range(1, 9)]
        ours, theirs = best_times(
            lambda: lpms.load(long), lambda: list(read_ros2_messages(short, topics)), rounds=2
        )
        yield Row(
            "load 1 h of 8 sensors from MCAP",
            f"{ours:.1f} s",
            "50x as fast",
            60 * theirs >= 50 * ours,
            f"{60 * theirs:.0f} s, mcap-ros2-support",
            60 * theirs / ours,
        )
        with short.open("rb") as file:
            # Without chunks, a message takes 31 bytes more than its data.
            plain = 60 * sum(31 + len(it.data) for _, _, it in make_reader(file).iter_messages())
        size = long.stat().st_size
        yield Row(
            "its size",
            f"{size / 1e9:.2f} GB",
            "at most half",
            2 * size <= plain,
            f"{plain / 1e9:.2f} GB, unpacked",
            size / plain,
        )


def streaming() -> Iterator[Row]:
    """Compare the peak memory of replay and convert on 10 MB and on 100 MB."""
    with tempfile.TemporaryDirectory() as folder:
        files = [write_recording(Path(folder, f"{size}.csv"), size, 6) for size in (10, 100)]
        jobs: dict[str, Callable[[Path], str]] = {
            "replay CSV": lambda csv: call("replay", f"replay:{csv}?speed=0"),
            "convert to MCAP": lambda csv: call("convert", csv, csv.with_suffix(".mcap")),
            "replay MCAP": lambda csv: call("replay", f"replay:{csv.with_suffix('.mcap')}?speed=0"),
            "convert to CSV": lambda csv: call("convert", csv.with_suffix(".mcap"), csv),
        }
        for name, job in jobs.items():
            small, large = (int(job(file)) * 1024 / 1e6 for file in files)
            yield Row(
                f"peak memory, {name}",
                f"{large:.1f} MB",
                "at most 1.2x",
                large <= 1.2 * small,
                f"{small:.1f} MB, a tenth of it",
                large / small,
            )
