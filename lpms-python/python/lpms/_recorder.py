"""Recording to a file."""

import weakref
from typing import TYPE_CHECKING

from . import _lpms
from ._records import Recorded

if TYPE_CHECKING:
    from typing_extensions import Self


class Recorder:
    """A recording under way, from `Sensor.record` or `Group.record`.

    A native thread writes every sample, whether or not the sensors are read. The file is completed
    by `stop`, at the end of a `with` block, with the recorder's last reference, or when the
    interpreter exits.
    """

    def __init__(self, native: _lpms.Recorder, source: object) -> None:
        self._native = native
        # A sensor closes with its last reference.
        self._source = source
        self._finalizer = weakref.finalize(self, native.stop)

    def mark(self, text: str) -> None:
        """Stamp one line of text on the timeline, now. `describe` gives the markers of a file.

        Raises:
            UnsupportedError: The file has the vendor's layout, which has no place for it.
        """
        self._native.mark(text)

    @property
    def status(self) -> Recorded:
        """What is in the file so far.

        Raises:
            IoError: Writing has failed, as on a full disk. The sensors stream on, and what was
                written still loads.
        """
        return Recorded(**self._native.status())

    def stop(self) -> Recorded:
        """Write what is left, close the file, and return the last `status`. May be repeated."""
        try:
            self._native.stop()
        finally:
            self._finalizer.detach()
            self._source = None
        return self.status

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
