"""The thread that calls a sensor's callback.

It is a Python thread, not the core's. A foreign thread has to win the GIL for every sample, which
beside a busy interpreter takes 5 ms each time, and it cannot be stopped safely at exit.
"""

import threading
from collections.abc import Callable

import numpy as np

from . import _lpms
from ._errors import Error

_STOP_CHECK_SECONDS = 0.05
_running = threading.local()
# Each thread that is in `_join`, with the one that it waits for.
_waiting: dict[threading.Thread, threading.Thread] = {}


def _join(thread: threading.Thread, timeout: float | None = None) -> None:
    """Wait for `thread`, unless it waits for this one, as when two callbacks close each other."""
    own = threading.current_thread()
    # Entered before the search, so that of two racing threads at least one sees the other.
    _waiting[own] = thread
    try:
        awaited: threading.Thread | None = thread
        for _ in range(len(_waiting)):
            if awaited and (awaited := _waiting.get(awaited)) is own:
                return
        thread.join(timeout)
    finally:
        _waiting.pop(own, None)


class CallbackSlot:
    """Holds at most one running callback. Any thread may use it, the callback's own included."""

    def __init__(self, sensor: _lpms.Sensor) -> None:
        self._sensor = sensor
        self._lock = threading.RLock()
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()

    def set(self, callback: Callable[[np.void], object]) -> None:
        """Start `callback`, which gets its first sample once any earlier one has returned."""
        with self._lock:
            self._stop.set()
            self._stop = threading.Event()
            arguments = (callback, self._stop, self._thread)
            thread = threading.Thread(
                target=self._run, args=arguments, name="lpms-callback", daemon=True
            )
            thread.start()
            self._thread = thread

    def clear(self, timeout: float | None = None) -> None:
        """Stop the callback and, unless called from it, wait for a running call to return."""
        with self._lock:
            self._stop.set()
            thread = self._thread
        if thread and getattr(_running, "slot", None) is not self:
            _join(thread, timeout)

    def _run(
        self,
        callback: Callable[[np.void], object],
        stop: threading.Event,
        earlier: threading.Thread | None,
    ) -> None:
        _running.slot = self
        if earlier:
            _join(earlier)
        while not stop.is_set():
            try:
                batch = self._sensor.read(1, _STOP_CHECK_SECONDS)
            except Error:
                return  # The stream has ended; `Sensor.state` and `Sensor.read` tell why.
            for sample in batch:
                callback(sample)
