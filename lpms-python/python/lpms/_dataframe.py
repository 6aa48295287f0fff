"""Samples as a pandas table."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _lpms
from ._arguments import to_samples

if TYPE_CHECKING:
    import pandas as pd


def to_dataframe(
    source: NDArray[np.void] | np.void | str | os.PathLike[str],
    *,
    keep_absent: bool = False,
    names: Sequence[str] | None = None,
) -> "pd.DataFrame":
    """Copy samples into a DataFrame with one number in each column, such as `acc_x` or `quat_w`.

    Names and units are those of `lpms stream --csv`. A column `source` follows if the samples
    are in one row and tell several sensors apart by it, `flags` if any sample has one, and `name`
    if a recording names its sensors. This needs pandas.

    Args:
        source: Samples, or the path of a recording. The result of `Group.read` gets the index
            (`moment`, `sensor`), where `sensor` is the place in the group.
        keep_absent: Also give columns to the outputs that no sample has.
        names: The sensors' names, in the order of moments or else by `source`, as from
            `Group.names` or `Description.names`. They fill the index `sensor` or the column `name`.
    """
    try:
        import pandas as pd
    except ModuleNotFoundError as error:
        message = "lpms.to_dataframe needs pandas; install it with `pip install pandas`"
        raise ModuleNotFoundError(message, name="pandas") from error

    samples, named = (
        _lpms.load_named(source)
        if isinstance(source, str | os.PathLike)
        else (to_samples(source), {})
    )
    if samples is None or samples.ndim > 2:
        raise TypeError(
            "source must be a path, or an array of lpms.sample_dtype with at most 2 dimensions"
        )
    rows = samples.reshape(-1)
    present = int(np.bitwise_or.reduce(rows["fields"]))
    columns = {}
    for name, elements, field in _lpms.COLUMNS:
        if field and not field & present and not keep_absent:
            continue
        if (name == "source" and samples.ndim == 2) or (
            name in ("source", "flags") and not rows[name].any()
        ):
            continue
        if not elements:
            columns[name] = rows[name]
        for place, element in enumerate(elements):
            columns[f"{name}_{element}"] = rows[name][:, place]
    frame = pd.DataFrame(columns, copy=True)
    if samples.ndim == 2:
        levels = [range(len(samples)), names or range(samples.shape[1])]
        frame.index = pd.MultiIndex.from_product(levels, names=["moment", "sensor"])
    elif names:
        frame["name"] = pd.Series(np.array(names)[rows["source"]], dtype="category")
    elif named:
        frame["name"] = frame["sensor_id"].map(named).astype("category")
    return frame
