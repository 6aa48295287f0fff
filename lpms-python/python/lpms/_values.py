"""Settings' values between NumPy, Python's collections and the native module's plain types."""

import functools
import numbers
import reprlib
from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _lpms
from ._errors import InvalidArgumentError

Plain = bool | float | str | list[str] | list[float]


def to_array(values: list[float]) -> NDArray[np.float64]:
    """Shape a vector, or a matrix that comes row by row."""
    array = np.array(values, dtype=np.float64)
    return array.reshape(3, 3) if array.size == 9 else array


def to_native(name: str, value: object) -> Plain:
    """Reduce `value` to a plain type. Whether the setting allows it is for the core to say."""
    if isinstance(value, AbstractSet):
        if name in _ordered_names():
            raise InvalidArgumentError(f"the order of {name} matters, so give a list, not a set")
        value = list(value)
    try:
        # As objects, so that NumPy does not turn the numbers in a mixed list into text.
        array = np.asarray(value, dtype=object)
        items = [item.item() if isinstance(item, np.generic) else item for item in array.flat]
        if all(isinstance(item, str) for item in items):
            return items if array.ndim else items[0]
        if all(isinstance(item, numbers.Real) for item in items):
            if array.ndim:
                return [float(item) for item in items]
            return items[0] if isinstance(items[0], bool) else float(items[0])
    except (OverflowError, ValueError) as error:
        raise InvalidArgumentError(f"{name} cannot take this value: {error}") from error
    raise InvalidArgumentError(
        f"{name} cannot be {reprlib.repr(value)}; "
        "give a bool, a number, a word, or a collection of words or of numbers"
    )


def to_changes(values: Mapping[str, Any]) -> list[tuple[str, Plain]]:
    """Reduce several settings, by name."""
    return [(name, to_native(name, value)) for name, value in values.items()]


@functools.cache
def _ordered_names() -> frozenset[str]:
    ordered = ("word_list", "vector", "matrix")
    return frozenset(row["name"] for row in _lpms.settings() if row["kind"] in ordered)
