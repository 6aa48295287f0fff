"""Finding, opening and reading sensors."""

import asyncio
import json
import os
import weakref
from collections.abc import AsyncIterator, Callable, Iterator
from typing import TYPE_CHECKING, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from . import _asyncio, _lpms
from ._analysis import Fix, from_json
from ._arguments import RecordOptions, to_query, to_target
from ._callback import CallbackSlot
from ._control import Control
from ._errors import ClosedError
from ._flags import Status
from ._fusion import Estimate, FusionOptions, make_estimate
from ._publisher import Publisher
from ._recorder import Recorder
from ._records import Event, Info, Port, SimModel, Stats, make_info, make_port
from ._subscription import Subscription, each_sample
from ._words import State

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

# How long a running callback may hold up the garbage collector or the interpreter's exit.
_GRACE_SECONDS = 1.0


class Sensor(Control):
    """An open sensor, simulator or replay. It takes the arguments of `open`.

    A native thread reads the link and queues the samples, whatever Python is doing. Any thread may
    call any method. The sensor is closed by `close`, at the end of a `with` block, with its last
    reference, or when the interpreter exits.

    `for` and `async for` give one sample at a time, until a replay ends or the sensor is closed.
    """

    def __init__(
        self,
        address: str | os.PathLike[str] = "",
        timeout: float | None = 10.0,
        *,
        wait: bool = True,
    ) -> None:
        self._adopt(_lpms.Sensor(os.fspath(address), timeout))
        if wait:
            try:
                self.wait_connected()
            except BaseException:
                self.close()  # The traceback would keep the port open.
                raise

    def _adopt(self, native: _lpms.Sensor) -> "Self":
        self._native = native
        self._callback = CallbackSlot(native)
        weakref.finalize(self, _close, native, self._callback, _GRACE_SECONDS)
        return self

    def wait_connected(self, timeout: float | None = None) -> bool:
        """Wait for the outcome of `open(wait=False)`, and raise the error that ended the attempt.

        Returns:
            True once the sensor has streamed; False if it is still connecting after `timeout` s.
        """
        return self._native.wait_connected(timeout)

    def read(self, count: SupportsIndex, timeout: float | None = None) -> NDArray[np.void]:
        """Wait until `count` samples have come or the time is up, and return them, oldest first.

        A short result is no error. Ctrl-C ends the wait and leaves every sample for the next read.

        Args:
            count: The most samples to return. It may exceed what the queue holds.
            timeout: Seconds. 0 takes what is there, and None waits for as long as it takes.

        Returns:
            An array of `sample_dtype`, in which `batch["quat"]` has the shape (n, 4).

        Raises:
            EndOfDataError: A replay has ended and all its samples have been read.
            DisconnectedError: With `?reconnect=0`, the link is gone and all has been read.
            ClosedError: The sensor is closed.
        """
        return self._native.read(count, timeout)

    async def read_async(
        self, count: SupportsIndex, timeout: float | None = None
    ) -> NDArray[np.void]:
        """Like `read`, without blocking the event loop. Cancelling it loses no sample."""
        return await _asyncio.read(self._native, count, timeout)

    def fileno(self) -> int:
        """Give a descriptor that is readable while samples are queued, for `select` and the like.

        On Windows it is the handle of an event, which `select` does not take. Only wait on it;
        never read or close it.
        """
        return self._native.descriptor()

    def flush(self) -> None:
        """Drop the queued samples, so that the next read gives new ones. They do not count as lost.

        Subscriptions and recorders keep theirs.
        """
        self._native.flush()

    def subscribe(self) -> Subscription:
        """Start a reader with a queue of its own. A replay's starts with the queued samples.

        If the sensor's own queue has never been read, it is given up once it is full or holds 1024
        live samples. It then takes no memory and counts no loss, unless it is read after all.
        """
        return Subscription(self._native.subscribe(), self)

    def next_event(self, timeout: float | None = None) -> Event | None:
        """Take the oldest event, or return None if none comes within `timeout` s.

        The last 256 are kept. A link or file that has ended raises its reason once none is left.
        """
        event = self._native.next_event(timeout)
        return None if event is None else Event(**event)

    async def next_event_async(self, timeout: float | None = None) -> Event | None:
        """Like `next_event`, without blocking the event loop. It looks ten times a second."""
        event = None

        def has_come() -> bool:
            nonlocal event
            event = self.next_event(0)
            return event is not None

        await _asyncio.until(has_come, asyncio.sleep, timeout)
        return event

    def next_fix(self, timeout: float | None = None) -> Fix | None:
        """Like `next_event`, for the GNSS fixes of an IG1P. The last 3600 are kept."""
        found = json.loads(self._native.next_fix(timeout))
        return None if found is None else from_json(Fix, found)

    def record(
        self,
        path: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        **options: "Unpack[RecordOptions]",
    ) -> Recorder:
        """Start recording, until the result is stopped or dropped. Reading is not affected.

        Args:
            path: A ".csv" file gets the vendor's layout. A ".mcap" file loses nothing.
            overwrite: Replace an existing file, which otherwise raises `AlreadyExistsError`.
            **options: See `RecordOptions`.
        """
        return Recorder(self._native.record(to_target(path, options), overwrite), self)

    def publish(self, url: str) -> Publisher:
        """Start sending every sample to other programs, until the result is stopped or dropped.

        Args:
            url: "lsl:", "lsl:NAME", "osc:HOST:PORT", "opentrack:HOST:PORT" or "nmea:HOST:PORT".
                Anyone who can reach it can read the samples.
        """
        return Publisher(self._native.publish(url), self)

    def latest(self) -> np.void | None:
        """Return the newest sample, or None if none has come. The queue is untouched.

        Raises once the link has ended, so that an old sample is not taken for a new one.
        """
        return self._native.latest()

    def poll(self) -> np.void:
        """Return a sample measured now.

        A paused sensor is asked for one, which bypasses the queue. A streaming sensor gives its
        next, which is queued as well.
        """
        return self._native.poll()

    def pause(self) -> None:
        """Stop the stream. The queue stays readable, and the gap shows in the next sample's `lost`.

        A replay holds its place and loses nothing.
        """
        self._native.pause()

    def resume(self) -> None:
        """Start the stream again after `pause`."""
        self._native.resume()

    def status(self) -> Status:
        """Ask the sensor for its status. One that is deaf while it streams is paused briefly."""
        return Status(self._native.status())

    @property
    def state(self) -> State:
        """What this handle is doing. Once it has "ended", reading to the end raises the reason."""
        return self._native.state()

    @property
    def info(self) -> Info:
        """What the sensor is and how it sends its data. While connecting, only its address."""
        return make_info(self._native.info())

    @property
    def stats(self) -> Stats:
        """The counters since opening."""
        return Stats(**self._native.stats())

    def set_fusion(self, **options: "Unpack[FusionOptions]") -> None:
        """Have the host's filter fill `quat`, `euler` and `lin_acc` of all later samples.

        Nothing is sent to the sensor, and `set_offset` then acts on this filter. A replay runs
        ahead of its reader, so to fuse it from its start, open it with `?fusion=gyr_acc_mag`.
        """
        self._native.set_fusion(to_query(options))

    def clear_fusion(self) -> None:
        """Remove the host's filter, so that later samples have the sensor's own orientation."""
        self._native.set_fusion(None)

    def estimate(self) -> Estimate | None:
        """Return the newest estimate of the host's filter, or None before its first sample.

        Raises:
            UnsupportedError: No filter is attached.
        """
        row = self._native.estimate()
        return None if row is None else make_estimate(*row)

    def set_callback(self, callback: Callable[[np.void], object]) -> None:
        """Call `callback` with every sample, oldest first, in place of any earlier callback.

        It runs on a thread of its own, which takes the samples off the queue as `read` would, and
        it may call any method of this sensor. If it raises, the exception goes to
        `threading.excepthook` and later samples stay in the queue.
        """
        if not callable(callback):
            raise TypeError(f"callback must be callable, not {callback!r}")
        if self.state == "closed":
            raise ClosedError("the sensor is closed")
        self._callback.set(callback)

    def clear_callback(self) -> None:
        """Remove the callback. Unless called from it, wait for a running call to return."""
        self._callback.clear()

    def close(self) -> None:
        """Leave the sensor in the mode it was found in, release the port and wake blocked calls.

        Later calls raise `ClosedError`, except `state`, `info`, `stats` and `close`.
        """
        _close(self._native, self._callback, None)

    def __iter__(self) -> Iterator[np.void]:
        yield from each_sample(self._native)

    async def __aiter__(self) -> AsyncIterator[np.void]:
        async for sample in _asyncio.each_sample(self._native):
            yield sample

    async def __aenter__(self) -> "Self":
        return self

    async def __aexit__(self, *exception: object) -> None:
        await _asyncio.in_thread(self.close)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<lpms.Sensor {self.info.address!r} {self.state}>"


def _close(native: _lpms.Sensor, callback: CallbackSlot, patience: float | None) -> None:
    native.close()
    callback.clear(patience)


def open(
    address: str | os.PathLike[str] = "", timeout: float | None = 10.0, *, wait: bool = True
) -> Sensor:
    """Connect to a sensor, and return it once it streams. No setting is changed.

    Args:
        address: A serial port such as "/dev/ttyUSB0" or "COM3", "usb:SERIAL", "bt:ADDRESS",
            "can:can0?id=1", "slcan:COM4?id=1", "pcan:usb1?id=1", "tcp:HOST:PORT", "replay:FILE" or
            "sim:MODEL", with any options as in "COM3?baud=115200". Empty is the one attached LPMS.
        timeout: Seconds in which to find the baud rate and identify the sensor; None is no limit.
        wait: If false, return at once and connect in the background. Only a bad address raises
            then: `Sensor.wait_connected` gives the outcome, and `Sensor.close` cancels.

    Raises:
        Error: The subclass tells a missing, busy or forbidden port from a silent or foreign device.
    """
    return Sensor(address, timeout, wait=wait)


async def open_async(address: str | os.PathLike[str] = "", timeout: float | None = 10.0) -> Sensor:
    """Like `open`, without blocking the event loop. Cancelling it releases the port."""
    sensor = Sensor(address, timeout, wait=False)
    try:
        await _asyncio.in_thread(sensor.wait_connected)
    except BaseException:
        await _asyncio.in_thread(sensor.close)
        raise
    return sensor


def doctor() -> str:
    """Say what is attached, what stands in its way, and the remedy. Nothing is sent to a device."""
    return _lpms.doctor()


def now() -> float:
    """Read the clock of `host_time` and `arrival_time`, in Unix seconds, to tell a sample's age."""
    return _lpms.now()


def list_ports(probe: bool = False) -> list[Port]:
    """List the serial ports, known Bluetooth devices and CAN interfaces, the likeliest first.

    Args:
        probe: Also identify what is on the likely ports, with harmless requests and within 10 s.
            Without it, no port is opened.
    """
    return [make_port(port) for port in _lpms.list_ports(probe)]


def scan(place: str, *, probe: bool = False, timeout: float = 6.0) -> list[Port]:
    """Search for sensors in Bluetooth range or on a CAN bus.

    Args:
        place: "bt:", "ble:", "lsl:", or a CAN adapter such as "slcan:COM4?bitrate=500".
        probe: Call and identify the sensors, which **silences their CAN broadcasts** until they
            reboot. Without it, a CAN bus is only listened to.
        timeout: Seconds to listen, before any probe. Ctrl-C cannot cut them short.
    """
    return [make_port(port) for port in _lpms.scan(place, probe, timeout)]


def sim_models() -> list[SimModel]:
    """List the sensors that a `sim:` address can name."""
    return [SimModel(**model) for model in _lpms.sim_models()]
