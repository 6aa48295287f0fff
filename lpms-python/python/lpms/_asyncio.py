"""Waiting without blocking an event loop.

Only the loop's own thread takes anything from a queue, and other threads only wait. So a task that
is cancelled loses no sample.
"""

import asyncio
import operator
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import SupportsIndex, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _lpms
from ._errors import ClosedError, EndOfDataError, Error, InvalidArgumentError

T = TypeVar("T")

# The longest that a thread goes on waiting for a task that was cancelled, in seconds.
_SLICE = 0.1
# The loop's own pool has too few threads for many sensors. These start only when needed.
_THREADS = ThreadPoolExecutor(max_workers=1024, thread_name_prefix="lpms-wait")


def in_thread(call: Callable[..., T], *arguments: object) -> Awaitable[T]:
    """Make a call that blocks."""
    return asyncio.get_running_loop().run_in_executor(_THREADS, call, *arguments)


async def until(
    is_done: Callable[[], bool], wait: Callable[[float], Awaitable[object]], timeout: float | None
) -> None:
    """Wait in slices until `is_done` or the time is up. Other tasks get a turn in any case."""
    if timeout is not None and not timeout >= 0:
        raise InvalidArgumentError(f"`timeout` must be 0 or more seconds, or None, not {timeout}")
    deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
    await asyncio.sleep(0)
    while not is_done() and (remaining := deadline - time.monotonic()) > 0:
        await wait(min(remaining, _SLICE))


async def gather(
    take: Callable[[int], NDArray[np.void]],
    wait: Callable[[int, float], Awaitable[object]],
    put_back: Callable[[bytes], None],
    count: SupportsIndex,
    timeout: float | None,
) -> NDArray[np.void]:
    """Do a `read` with a `take` that never waits."""
    parts: list[NDArray[np.void]] = []
    missing = wanted = operator.index(count)

    def is_done() -> bool:
        nonlocal missing
        try:
            parts.append(take(missing))
        except Error:
            # With samples to deliver, the error comes again in the next read.
            if missing == wanted:
                raise
            return True
        missing -= len(parts[-1])
        return missing == 0

    try:
        await until(is_done, lambda seconds: wait(missing, seconds), timeout)
    except BaseException:
        put_back(b"".join(part.tobytes() for part in parts))
        raise
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


async def read(
    reader: _lpms.Sensor | _lpms.Subscription, count: SupportsIndex, timeout: float | None
) -> NDArray[np.void]:
    """Do a `read` of a sensor or a subscription."""
    return await gather(
        lambda missing: reader.read(missing, 0),
        lambda missing, seconds: in_thread(reader.wait, missing, seconds),
        reader.put_back,
        count,
        timeout,
    )


async def each_sample(reader: _lpms.Sensor | _lpms.Subscription) -> AsyncIterator[np.void]:
    """Give one sample at a time, until a replay ends or the reader is closed."""
    try:
        while True:
            for sample in await read(reader, 1, None):
                yield sample
    except (EndOfDataError, ClosedError):
        return
