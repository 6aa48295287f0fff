"""Long procedures on a sensor."""

from . import _lpms
from ._records import Progress


class Operation:
    """A procedure that runs on the sensor's thread, from `calibrate_gyro_bias` or `upload`.

    Meanwhile the sensor can be read, but other commands raise `BusyError`. It keeps its sensor from
    being collected, and runs on if it is dropped while the sensor stays open.
    """

    def __init__(self, native: _lpms.Operation, sensor: object) -> None:
        self._native = native
        self._sensor = sensor

    @property
    def progress(self) -> Progress:
        """How far it has come. Never waits."""
        stage, fraction = self._native.progress()
        return Progress(stage=stage, fraction=fraction)

    def wait(self, timeout: float | None = None) -> bool:
        """Wait for the end, and raise its error if it failed. Ctrl-C ends only the wait.

        Returns:
            True if it succeeded; False if it still runs after `timeout` seconds.
        """
        return self._native.wait(timeout)

    def cancel(self) -> None:
        """Ask it to stop at the next point where that is safe; `wait` then raises `CancelledError`.

        Past the last such point it runs to its end.
        """
        self._native.cancel()

    def __repr__(self) -> str:
        progress = self.progress
        return f"<lpms.Operation {progress.stage!r} {progress.fraction:.0%}>"
