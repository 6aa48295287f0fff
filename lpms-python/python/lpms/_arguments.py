"""Arrays and keyword options, in the forms that the native module takes."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidArgumentError


def to_numbers(name: str, value: ArrayLike) -> NDArray[Any]:
    """Give `value` as an array of real numbers, without a copy if it is one."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidArgumentError(f"`{name}` is not an array of numbers: {error}") from error
    if array.dtype.names:
        raise InvalidArgumentError(
            f"`{name}` is an array of whole samples; give one field of it, as in samples[{name!r}]"
        )
    if array.dtype.kind not in "fiu":
        raise InvalidArgumentError(f"`{name}` must hold real numbers, not {array.dtype}")
    return array


def to_rows(name: str, value: ArrayLike) -> NDArray[Any]:
    """Give `value` as an array of shape (n, 3)."""
    array = to_numbers(name, value)
    if array.shape[1:] != (3,) and array.shape != (0,):
        advice = "; transpose it" if array.ndim == 2 and len(array) == 3 else ""
        raise InvalidArgumentError(
            f"`{name}` must have the shape (n, 3), not {array.shape}{advice}"
        )
    return array.reshape(-1, 3)


def to_query(options: Mapping[str, object]) -> str:
    """Join the options that are not None, as in an address."""
    return "&".join(_option(*item) for item in options.items() if item[1] is not None)


def _spell(value: object) -> str:
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Sequence):
        return ",".join(map(str, value))
    return str(int(value) if isinstance(value, bool | np.bool_) else value)


def _option(name: str, value: object) -> str:
    text = _spell(value)
    if "&" in text:
        raise InvalidArgumentError(f"option `{name}` cannot be {value!r}")
    return f"{name}={text}"
