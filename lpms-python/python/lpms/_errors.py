"""One exception for each of the library's error codes."""

import builtins
from typing import ClassVar


class Error(Exception):
    """The base of this package's exceptions. The message names the cause and the next step."""

    code: ClassVar[int]
    """The error's number, which is the same in every language and never changes."""


class InvalidArgumentError(Error, ValueError):
    """An argument is missing or out of range."""

    code = 1


class InvalidAddressError(Error, ValueError):
    """The address or one of its options is not understood."""

    code = 2


class ClosedError(Error, ValueError):
    """The handle is closed, or was never open."""

    code = 3


class UnsupportedError(Error):
    """This sensor, link or system cannot do what was asked."""

    code = 4


class InternalError(Error):
    """The library has a defect; please report it."""

    code = 5


class CancelledError(Error):
    """The caller cancelled the operation."""

    code = 6


class NotConfirmedError(Error):
    """The call can do lasting harm, and was not confirmed."""

    code = 7


class NotFoundError(Error, FileNotFoundError):
    """The port, sensor or file does not exist."""

    code = 10


class AmbiguousError(Error):
    """Several sensors match the address."""

    code = 11


class BusyError(Error, OSError):
    """Another program or handle holds the port, or an operation is running on the sensor."""

    code = 12


class PermissionDeniedError(Error, PermissionError):
    """The user may not open the port or file."""

    code = 13


class SilentError(Error, builtins.TimeoutError):
    """The port opened, but nothing was heard on it."""

    code = 14


class NotLpmsError(Error):
    """The device on the port does not speak LPBUS."""

    code = 15


class UnidentifiedError(Error):
    """The device speaks LPBUS, but its generation could not be told safely."""

    code = 16


class TimeoutError(Error, builtins.TimeoutError):
    """The sensor did not answer in time."""

    code = 20


class RefusedError(Error):
    """The sensor refused a request."""

    code = 21


class ProtocolError(Error):
    """The sensor's data contradicts its configuration or the protocol."""

    code = 22


class DisconnectedError(Error, ConnectionError):
    """The link to the sensor is gone."""

    code = 23


class EndOfDataError(Error, EOFError):
    """A replay has delivered its last sample."""

    code = 24


class BusOffError(Error, ConnectionError):
    """The CAN controller has left the bus after too many errors."""

    code = 25


class InterfaceDownError(Error, ConnectionError):
    """The CAN interface is down."""

    code = 26


class IoError(Error, OSError):
    """The operating system failed to read or write."""

    code = 30


class BadFileError(Error, ValueError):
    """A file's content is not understood."""

    code = 31


class TooLargeError(Error, ValueError):
    """An input is past a stated limit of size."""

    code = 32


class AlreadyExistsError(Error, FileExistsError):
    """The file exists, and is not overwritten unasked."""

    code = 33


class BadMeasurementError(Error):
    """The sensor moved, or did not move, as a calibration needs."""

    code = 40


_BY_CODE = {kind.code: kind for kind in Error.__subclasses__()}


def from_code(code: int, message: str) -> Error:
    """Make the exception for an error of the native library."""
    return _BY_CODE[code](message)
