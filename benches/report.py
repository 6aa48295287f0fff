"""The table that the benchmarks print."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One measure. `ratio` compares it with its baseline in the way that `target` does."""

    measure: str
    figure: str
    target: str
    holds: bool
    baseline: str = ""
    ratio: float | None = None

    def __str__(self) -> str:
        ratio = "" if self.ratio is None else f"{self.ratio:.2f}x"
        verdict = "holds" if self.holds else "MISSED"
        return line(self.measure, self.figure, self.baseline, ratio, self.target, verdict)


def line(*cells: str) -> str:
    """Lay out one line of the table."""
    return "{:<34} {:>13}  {:<24} {:>7}  {:<16} {}".format(*cells).rstrip()


HEADING = line("measure", "lpms", "baseline", "ratio", "target", "")
