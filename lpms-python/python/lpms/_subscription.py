"""A reader with a queue of its own."""

from collections.abc import AsyncIterator, Iterator
from typing import TYPE_CHECKING, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from . import _asyncio, _lpms
from ._errors import ClosedError, EndOfDataError

if TYPE_CHECKING:
    from typing_extensions import Self


class Subscription:
    """Every sample from now on, in a queue of its own. `Sensor` and `Group` have `subscribe`.

    It takes nothing from any other reader, and holds up neither a live sensor nor another reader.
    If it is read too slowly, its oldest samples are dropped and counted in its own `lost`. It ends
    with `close`, at the end of a `with` block, or with its last reference.

    `for` and `async for` give one sample at a time, until a replay ends or it is closed.
    """

    def __init__(self, native: _lpms.Subscription, source: object) -> None:
        self._native = native
        # A sensor closes with its last reference.
        self._source = source

    def read(self, count: SupportsIndex, timeout: float | None = None) -> NDArray[np.void]:
        """Like `Sensor.read`. What is queued can still be read after its sensors are closed."""
        return self._native.read(count, timeout)

    async def read_async(
        self, count: SupportsIndex, timeout: float | None = None
    ) -> NDArray[np.void]:
        """Like `Sensor.read_async`."""
        return await _asyncio.read(self._native, count, timeout)

    def fileno(self) -> int:
        """Like `Sensor.fileno`."""
        return self._native.descriptor()

    def flush(self) -> None:
        """Like `Sensor.flush`, for this subscription alone."""
        self._native.flush()

    @property
    def lost(self) -> int:
        """The samples that it has missed since its first, on the link or by a full queue."""
        return self._native.lost()

    @property
    def queued(self) -> int:
        """The samples that wait to be read."""
        return self._native.queued()

    def close(self) -> None:
        """Free the queue, and make blocked and later reads raise `ClosedError`."""
        self._native.close()
        self._source = None

    def __iter__(self) -> Iterator[np.void]:
        yield from each_sample(self._native)

    async def __aiter__(self) -> AsyncIterator[np.void]:
        async for sample in _asyncio.each_sample(self._native):
            yield sample

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def each_sample(reader: _lpms.Sensor | _lpms.Subscription) -> Iterator[np.void]:
    """Give one sample at a time, until a replay ends or the reader is closed."""
    try:
        while True:
            yield from reader.read(1, None)
    except (EndOfDataError, ClosedError):
        return
