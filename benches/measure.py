"""Runs the named benchmarks, once benches/run has built what they need."""

import sys

import core
import files
import ports
from report import HEADING

BENCHMARKS = {
    "latency": ports.latency,
    "many": ports.many,
    "idle": ports.idle,
    "memory": core.memory,
    "load": files.load,
    "streaming": files.streaming,
    "decode": core.decode,
    "host_time": core.host_time,
}


def main(names: list[str]) -> int:
    """Print the table, and return 1 if a target was missed."""
    print(HEADING, flush=True)
    missed = False
    for name in names:
        for row in BENCHMARKS[name]():
            print(row, flush=True)
            missed |= not row.holds
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
