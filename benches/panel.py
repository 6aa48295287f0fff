"""The control panel's page and server under a long, fast stream."""

import json
import statistics
import subprocess
from collections.abc import Iterator

from report import Row


def soak(seconds: int = 600) -> Iterator[Row]:
    """Compare the last minute with the first, once both views have been shown."""
    result = json.loads(
        subprocess.check_output(["node", "lpms-panel/tests/browser/soak.js", str(seconds)])
    )
    if result["faults"]:
        raise RuntimeError(f"the page failed: {result['faults']}")
    turns, recorded = result["turns"], result["recorded"]
    for name, key in ("page", "pageMegabytes"), ("server", "serverMegabytes"):
        early, late = turns[1][key], turns[-1][key]
        yield Row(
            f"panel, memory of the {name}",
            f"{late:.1f} MB",
            "at most 1.2x",
            late <= 1.2 * early,
            f"{early:.1f} MB after 60 s",
            late / early,
        )
    delays = [delay for turn in turns for delay in turn["delays"]]
    delay = statistics.quantiles(delays, n=100)[98]
    yield Row("panel, delay, 99th percentile", f"{delay:.0f} ms", "under 100 ms", delay < 100)
    for name, own_turns in ("3D", turns[::2]), ("plots", turns[1::2]):
        rate = statistics.median(turn["frameRate"] for turn in own_turns)
        yield Row(f"panel, frames of {name}", f"{rate:.0f} /s", "at least 20", rate >= 20)
    missing = recorded["lost"] + recorded["dropped"]
    of_all = f"of {recorded['samples']:,}"
    yield Row("panel, not recorded", str(missing), "none", missing == 0, of_all)
