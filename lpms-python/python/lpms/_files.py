"""Samples from recordings and from captured bytes."""

import os
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from . import _lpms
from ._arguments import FileOptions, to_query, to_target
from ._broadcast import BroadcastOptions

if TYPE_CHECKING:
    from typing_extensions import Buffer, Unpack


def load(path: str | os.PathLike[str]) -> NDArray[np.void]:
    """Read a recording into an array of `sample_dtype`, with its rows in the file's order.

    The name may end in options, as in "trial.mcap?sensors=shank&from=5&to=20". With a "*" in it,
    it stands for several files, which load as one.

    Raises:
        BadFileError: The content is not understood; the message gives the line and the cause.
    """
    return _lpms.load(path)


def convert(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    **options: "Unpack[FileOptions]",
) -> int:
    """Write a recording again as ".csv", ".mcap" or ".mat", and count its samples.

    The name of `source` may have the options of `load`, and "rate=100" to resample it.

    Raises:
        AlreadyExistsError: `target` exists and `overwrite` is false.
    """
    return _lpms.convert(source, to_target(target, options), overwrite)


class DecodeOptions(BroadcastOptions, total=False):
    """Keywords of `decode` and `Decoder`, for what the bytes do not show. Each may be None.

    Of those from `BroadcastOptions`, `rate` and `bits` apply to any capture, and the others to a
    candump log. A log without `mode` or `backup` is read as lpCAN.
    """

    format: Literal["lpbus", "ascii", "candump"] | None
    """By default, from the content."""
    interface: str | None
    """Which bus of a candump log to read. By default the first that carries the sensor."""
    firmware: str | None
    """Generations 1 and 2: a version such as "1.3.2". By default the newest."""
    model: str | None
    """Generation 3: such as "LPMS-IG1". By default like an LPMS-CU3, checked against the data."""
    radians: bool | None
    """Generation 3: whether angles were sent in rad. By default from the Euler angles, else no."""
    gyro: Literal[1, 2] | None
    """Which gyro of a model with two fills `gyr`: 1 is the precise one and 2 the wide one."""
    negate_acc: bool | None
    """Overrides the member of `Conventions`, as do the following four."""
    conjugate_quat: bool | None
    negate_lin_acc: bool | None
    rotate_lin_acc: bool | None
    turn_heading: bool | None


class Decoder:
    """Decodes a capture piece by piece, and counts its damaged frames.

    It takes the keywords of `decode`. How the capture is cut makes no difference.
    """

    def __init__(
        self, *, generation: int = 0, outputs: int = 0, **options: "Unpack[DecodeOptions]"
    ) -> None:
        self._native = _lpms.Decoder(generation, outputs, to_query(options))
        self._bad_frames: int | None = None

    def push(self, data: "Buffer | str") -> NDArray[np.void]:
        """Take the next bytes and return the samples that they complete.

        The first 256 samples are held back until all have come, or until `finish`.
        """
        if isinstance(data, str):
            data = data.encode()
        return self._native.push(data if isinstance(data, bytes) else memoryview(data).tobytes())

    def finish(self) -> NDArray[np.void]:
        """End the capture and return the remaining samples."""
        samples, self._bad_frames = self._native.finish()
        return samples

    @property
    def bad_frames(self) -> int | None:
        """How many frames were damaged or did not fit `outputs`; None before `finish`."""
        return self._bad_frames


def decode(
    data: "Buffer | str",
    *,
    generation: int = 0,
    outputs: int = 0,
    **options: "Unpack[DecodeOptions]",
) -> NDArray[np.void]:
    """Decode captured LPBUS bytes, ASCII output or a candump log into an array of `sample_dtype`.

    Damaged frames are skipped and show in `lost`; a `Decoder` also counts them. A capture holds no
    calibration, so on generations 1 and 2 `gyr`, `acc` and `mag` equal their raw counterparts.
    `host_time` and `arrival_time` are NaN, except in a broadcast's log with Unix times.

    Args:
        data: Any bytes-like object, or text.
        generation: 1, 2 or 3. ASCII output shows it, and a `backup` states it.
        outputs: The output selection in the sensor's own bits, as in `Info.outputs`: the
            configuration word of generations 1 and 2, or the transmit mask of generation 3.
            A CAN broadcast and the ASCII of generation 2 need none.
        **options: See `DecodeOptions`.
    """
    decoder = Decoder(generation=generation, outputs=outputs, **options)
    return np.concatenate([decoder.push(data), decoder.finish()])
