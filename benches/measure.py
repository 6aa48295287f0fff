"""Runs the named benchmarks, once benches/run has built what they need."""

import sys
from collections.abc import Callable, Iterable
from importlib import import_module

import core
import files
import panel
import ports
from report import HEADING, Row

# Some are imported late, since only their benchmarks build the wheel that they need.
BENCHMARKS: dict[str, Callable[[], Iterable[Row]]] = {
    "latency": ports.latency,
    "one": ports.one,
    "many": ports.many,
    "idle": ports.idle,
    "memory": core.memory,
    "load": files.load,
    "mcap": files.mcap,
    "streaming": files.streaming,
    "decode": core.decode,
    "host_time": core.host_time,
    "panel": panel.soak,
    "fusion": lambda: import_module("fusion").accuracy_and_speed(),
    "agreement": lambda: import_module("fusion").agreement(),
    "prediction": lambda: import_module("fusion").prediction(),
    "joint": lambda: import_module("body").joint(),
    "body": lambda: import_module("body").person(),
    "publish": lambda: import_module("network").delay(),
    "crowd": lambda: import_module("network").crowd(),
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
