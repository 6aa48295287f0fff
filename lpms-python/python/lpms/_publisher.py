"""Sending samples to other programs."""

import importlib.machinery
import weakref
from pathlib import Path
from typing import TYPE_CHECKING

from . import _lpms
from ._records import Published

if TYPE_CHECKING:
    from typing_extensions import Self

# pylsl carries liblsl, which is thus found without importing it.
if (_pylsl := importlib.machinery.PathFinder.find_spec("pylsl")) and _pylsl.origin:
    _lpms.suggest_liblsl(Path(_pylsl.origin).with_name("lib"))


class Publisher:
    """Samples on their way to other programs, from `Sensor.publish` or `Group.publish`.

    They are sent whether or not the sensors are read, and no listener can hold a sensor up. It ends
    with `stop`, a `with` block, its last reference or the interpreter.
    """

    def __init__(self, native: _lpms.Publisher, source: object) -> None:
        self._native = native
        # A sensor closes with its last reference.
        self._source = source
        self._finalizer = weakref.finalize(self, native.stop)

    def mark(self, text: str) -> None:
        """Send one line of text as a marker, now.

        Raises:
            UnsupportedError: The outlet is neither LSL nor OSC.
        """
        self._native.mark(text)

    @property
    def status(self) -> Published:
        """The counts of all its sensors."""
        return Published(**self._native.status())

    def stop(self) -> Published:
        """Withdraw the streams, and return the last `status`. May be repeated."""
        self._finalizer()
        self._source = None
        return self.status

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
