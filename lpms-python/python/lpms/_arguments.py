"""Arrays and keyword options, in the forms that the native module takes."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict
from urllib.parse import quote

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _lpms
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


def to_samples(value: object) -> NDArray[np.void] | None:
    """Give `value` as an array of `sample_dtype`, if it holds samples of any release."""
    array = np.asarray(value)
    names, ours = (array.dtype.names or ())[:-1], _lpms.sample_dtype.names or ()
    is_samples = array.itemsize == _lpms.sample_dtype.itemsize and names == ours[: len(names) or 1]
    return array.view(_lpms.sample_dtype) if is_samples else None


class FileOptions(TypedDict, total=False):
    """Keywords of the calls that write a recording. Each may be None."""

    layout: Literal["vendor", "si"] | None
    """Of a ".csv" file. "si" has the samples' own units and signs, host times, names and markers.
    The default is the vendor's."""
    meta: Mapping[str, object] | None
    """Free metadata, such as {"subject": "07"}. The vendor's layout has no place for it."""
    noise: str | os.PathLike[str] | None
    """Kalibr's imu.yaml, whose figures become the covariances in a ".mcap" file."""


class RecordOptions(FileOptions, total=False):
    """Further keywords of `record`. In its path, "{date}" stands for when a file begins."""

    split_seconds: float | None
    """Start a new, numbered file after this long."""
    split_mb: float | None
    """Start one at this size."""
    keep_free_mb: float | None
    """Complete the file and fail when less is free on its disk."""
    wall_clock: bool | None
    """If the computer's clock is set meanwhile, correct all that has been recorded."""


def to_target(path: str | os.PathLike[str], options: Mapping[str, Any]) -> str:
    """Append the options of a file to write to its name."""
    meta = {f"meta.{key}": str(value) for key, value in (options.get("meta") or {}).items()}
    given = {
        key: value for key, value in {**options, **meta, "meta": None}.items() if value is not None
    }
    name, query = os.fspath(path), to_query({key: quote(_spell(it)) for key, it in given.items()})
    separator = "&" if "=" in name.partition("?")[2] else "?"
    return f"{name}{separator}{query}" if query else name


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
