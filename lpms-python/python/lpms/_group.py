"""Many sensors as one."""

import asyncio
import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from . import _asyncio, _lpms
from ._arguments import RecordOptions, to_target
from ._publisher import Publisher
from ._recorder import Recorder
from ._sensor import Sensor
from ._subscription import Subscription

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class Group(Sequence[Sensor]):
    """A sequence of 1 to 1024 sensors that are waited on, timed, read and recorded together.

    `open_group` makes one from addresses, and `Group(sensors)` from sensors that are already open.
    One that fails never stalls the rest, and they may share a bus id. `close` and the end of a
    `with` block close them all.
    """

    def __init__(self, sensors: Iterable[Sensor]) -> None:
        self._sensors = tuple(sensors)
        if not all(isinstance(sensor, Sensor) for sensor in self._sensors):
            raise TypeError("Group takes open sensors; for addresses, use lpms.open_group")
        self._native = _lpms.Group([sensor._native for sensor in self._sensors])

    def place_of(self, name: str) -> int:
        """Give the place of the sensor that the address option `name` calls so.

        That is its column in the result of `read`. `group[name]` gives the sensor itself.
        """
        return self._native.place_of(name)

    @property
    def names(self) -> list[str]:
        """The sensors' names, in order; one that has none gives an empty text."""
        return [sensor.info.name for sensor in self._sensors]

    def wait_connected(self, timeout: float | None = None) -> bool:
        """Wait for the outcome of `open_group(wait=False)`.

        Returns:
            True once all have streamed; False if some are still connecting after `timeout` s.

        Raises:
            Error: With the reasons of those that failed. The others work on.
        """
        return self._native.wait_connected(timeout)

    def wait(self, timeout: float | None = None) -> Sensor | None:
        """Return a sensor that has a sample to read, or None if none has after `timeout` s.

        The sensors take turns. Raises once all have ended and been read.
        """
        index = self._native.wait(timeout)
        return None if index is None else self._sensors[index]

    def read(
        self, count: SupportsIndex, timeout: float | None = None, *, rate: float
    ) -> NDArray[np.void]:
        """Wait for `count` moments of one timeline, and return those that have come in time.

        Orientation is interpolated by slerp and the rest linearly, but never across a lost sample:
        there the sensor's `fields` is 0, as it is when its data is more than 0.3 s late. This takes
        the samples off the sensors' own queues. Ctrl-C leaves every moment for the next read.

        Args:
            count: The most moments to return.
            timeout: Seconds. 0 takes what is there, and None waits for as long as it takes.
            rate: Moments per second, from 0.001 to 10000.

        Returns:
            An array of `sample_dtype` with the shape (moments, sensors). A row has one `host_time`.

        Raises:
            Error: The first sensor's reason, once all have ended and been read.
        """
        return self._native.read(count, rate, timeout).reshape(-1, len(self))

    async def read_async(
        self, count: SupportsIndex, timeout: float | None = None, *, rate: float
    ) -> NDArray[np.void]:
        """Like `read`, without blocking the event loop. Cancelling it loses no moment."""
        return await _asyncio.gather(
            lambda missing: self.read(missing, 0, rate=rate),
            lambda missing, seconds: asyncio.sleep(min(seconds, missing / rate / 2)),
            self._native.put_back,
            count,
            timeout,
        )

    def flush(self) -> None:
        """Flush every sensor, so that `read` goes on from now."""
        self._native.flush()

    def subscribe(self) -> Subscription:
        """Like `Sensor.subscribe`, for all sensors in one queue.

        Their samples come as they arrive, unaligned, and `source` is each one's place in the group.
        """
        return Subscription(self._native.subscribe(), self)

    def reset_time(self) -> None:
        """Set all clocks to zero within some milliseconds. A failure does not stop the others."""
        self._native.reset_time()

    def sync_time(self) -> None:
        """Like `reset_time`, but take 3 s, in which generation 2 runs its own procedure.

        `host_time` needs neither.
        """
        self._native.sync_time()

    def record(
        self,
        path: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        **options: "Unpack[RecordOptions]",
    ) -> Recorder:
        """Like `Sensor.record`, for all sensors in one file.

        Where two share a bus id, the later one is recorded under the next that is free.
        """
        return Recorder(self._native.record(to_target(path, options), overwrite), self)

    def publish(self, url: str) -> Publisher:
        """Like `Sensor.publish`, for all sensors, or for the one that "?sensor=NAME" picks."""
        return Publisher(self._native.publish(url), self)

    def close(self) -> None:
        """Close every sensor, side by side."""
        self._native.close()
        for sensor in self._sensors:
            sensor.close()  # Ends its callback.

    @overload
    def __getitem__(self, index: int | str) -> Sensor: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Sensor]: ...
    def __getitem__(self, index: int | str | slice) -> Sensor | Sequence[Sensor]:
        return self._sensors[self.place_of(index) if isinstance(index, str) else index]

    def __len__(self) -> int:
        return len(self._sensors)

    async def __aenter__(self) -> "Self":
        return self

    async def __aexit__(self, *exception: object) -> None:
        await _asyncio.in_thread(self.close)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<lpms.Group {list(self._sensors)}>"


def open_group(
    addresses: Iterable[str | os.PathLike[str]], timeout: float | None = 10.0, *, wait: bool = True
) -> Group:
    """Connect to several sensors at once, and return them when all stream.

    Args:
        addresses: Each as for `open`.
        timeout: Seconds in which to identify the sensors; None is no limit.
        wait: If true, one failure closes them all. If false, return at once and go on with
            whichever connect: `Group.wait_connected` gives the outcome.
    """
    if isinstance(addresses, str | os.PathLike):
        raise TypeError(f"addresses must be a list, such as [{addresses!r}]")
    group = Group.__new__(Group)
    group._native = _lpms.Group.start([os.fspath(address) for address in addresses], timeout)
    group._sensors = tuple(Sensor.__new__(Sensor)._adopt(one) for one in group._native.sensors())
    if wait:
        try:
            group.wait_connected()
        except BaseException:
            group.close()  # The traceback would keep the ports open.
            raise
    return group
