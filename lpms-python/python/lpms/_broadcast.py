"""Describing a sensor's CAN broadcast."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

from . import _lpms
from ._arguments import to_query

if TYPE_CHECKING:
    from typing_extensions import Unpack


class BroadcastOptions(TypedDict, total=False):
    """Keywords of `dbc` and `decode`, as in an address that listens. Each may be None."""

    mode: Literal["canopen", "sequential"] | None
    """The setting `can_mode`."""
    id: int | None
    """The sensor's bus id."""
    bits: Literal[16, 32] | None
    """Bits per value. By default from the capture; 16 for `dbc`."""
    mapping: Sequence[str] | None
    """What each channel carries, in the words of the setting `can_mapping`."""
    start_id: int | None
    """The setting `can_start_id`."""
    rate: float | None
    """Hz, by which `lost` is counted. In a capture, by default from its times."""
    backup: str | os.PathLike[str] | None
    """A file from `Sensor.backup`, which gives these options and the generation."""


def dbc(*, generation: int | None = None, **options: "Unpack[BroadcastOptions]") -> str:
    """Give the text of a DBC file, which describes a CAN broadcast to other tools.

    `Sensor.dbc` gives the same for an open sensor.

    Args:
        generation: 1, 2 or 3, which differ in units and signs. A backup states it.
        **options: See `BroadcastOptions`.
    """
    return _lpms.dbc(to_query({"generation": generation, **options}))
