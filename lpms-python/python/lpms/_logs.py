"""The receiving end of the native library's log."""

import logging

_LOGGER = logging.getLogger("lpms")
_LOGGER.addHandler(logging.NullHandler())


def emit(level: int, message: str, unix_seconds: float) -> None:
    """Log a record under the time at which it was made, not the time at which it got here."""
    if _LOGGER.isEnabledFor(level):
        record = _LOGGER.makeRecord(_LOGGER.name, level, "lpms", 0, message, (), None)
        record.relativeCreated -= (record.created - unix_seconds) * 1000
        record.created, record.msecs = unix_seconds, unix_seconds % 1 * 1000 // 1
        _LOGGER.handle(record)
