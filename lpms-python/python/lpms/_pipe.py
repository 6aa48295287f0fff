"""A link whose bytes the caller carries."""

from typing import TYPE_CHECKING

from . import _lpms

if TYPE_CHECKING:
    from typing_extensions import Self


class Pipe:
    """A link for a program that already owns the way to a sensor, such as a socket.

    Open its `address` like any other, while another thread or task calls `feed` and `take`. With
    "?link=can" after the address, both carry CAN frames, each as `struct.pack("<IB3x8s", id,
    len(data), data)`.
    """

    def __init__(self) -> None:
        self._native = _lpms.Pipe()

    @property
    def address(self) -> str:
        """Such as "pipe:1"."""
        return self._native.address()

    def feed(self, data: bytes | bytearray | memoryview) -> None:
        """Pass on bytes from the sensor, as soon as they have come. Never waits."""
        self._native.feed(memoryview(data).tobytes())

    def take(self, timeout: float | None = None) -> bytes:
        """Wait for bytes that are to be sent to the sensor; none once `timeout` s are up.

        Raises:
            ClosedError: The pipe was closed.
        """
        return self._native.take(timeout)

    def interrupt(self) -> None:
        """Say that your own link has broken. The sensor reconnects once bytes flow again."""
        self._native.interrupt()

    def close(self) -> None:
        """End the pipe, and a waiting `take`. Close the sensor first."""
        self._native.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
