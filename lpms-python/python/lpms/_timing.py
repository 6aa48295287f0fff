"""How regularly a sensor's samples were made and delivered."""

import os
from dataclasses import dataclass
from typing import Any

from . import _lpms


@dataclass(frozen=True, kw_only=True)
class Gap:
    """A run of lost samples."""

    time: float
    """The `time` of the last sample before it, in s."""
    duration: float
    """Seconds from that sample to the next."""
    lost: int
    """How many are missing."""


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The timing of one sensor. What the samples cannot tell is NaN: CSV has no host times."""

    sensor_id: int
    """The bus id."""
    samples: int
    """How many samples there were."""
    lost: int
    """How many are missing between them."""
    duration: float
    """Seconds on the sensor's clock that they span."""
    rate: float
    """Hz, lost samples included: by the host's clock where `drift` is known, else by its own."""
    jitter: float
    """The standard deviation of the steps of `time` between consecutive samples, in s."""
    arrival_jitter: float
    """The standard deviation of the link's delay, in s."""
    longest_delay: float
    """The longest that a sample took beyond the link's fixed delay, in s."""
    drift: float
    """Parts per million by which the sensor's clock runs faster than the host's. Needs 5 s."""
    restarts: int
    """How often the sensor's clock restarted."""
    gap_count: int
    """How many runs of lost samples there were."""
    gaps: tuple[Gap, ...]
    """The first 1000 of them."""
    advice: tuple[str, ...]
    """What could be done better, in a sentence each."""


def measure_timing(source: str | os.PathLike[str], duration: float = 10.0) -> list[Timing]:
    """Measure the timing of each sensor at `source`, by ascending bus id.

    Args:
        source: The path of a recording, or an address.
        duration: Seconds for which to listen to an address.

    Raises:
        KeyboardInterrupt: After Ctrl-C. Its attribute `timings` has the result up to then.
    """
    native, interruption = _lpms.measure_timing(os.fspath(source), duration)
    timings = [_make_timing(timing) for timing in native]
    if interruption is not None:
        vars(interruption)["timings"] = timings
        raise interruption
    return timings


def _make_timing(native: dict[str, Any]) -> Timing:
    gaps = tuple(Gap(**gap) for gap in native.pop("gaps"))
    return Timing(gaps=gaps, advice=tuple(native.pop("advice")), **native)
