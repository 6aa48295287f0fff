"""Samples as a pandas table."""

import os
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _lpms

if TYPE_CHECKING:
    import pandas as pd


def to_dataframe(
    source: NDArray[np.void] | np.void | str | os.PathLike[str], *, keep_absent: bool = False
) -> "pd.DataFrame":
    """Copy samples into a DataFrame with one number in each column, such as `acc_x` or `quat_w`.

    Names and units are those of `lpms stream --csv`. A column `source` follows if the samples
    are in one row and tell several sensors apart by it. This needs pandas.

    Args:
        source: Samples, or the path of a recording. The result of `Group.read` gets the index
            (`moment`, `sensor`), where `sensor` is the place in the group.
        keep_absent: Also give columns to the outputs that no sample has.
    """
    try:
        import pandas as pd
    except ModuleNotFoundError as error:
        message = "lpms.to_dataframe needs pandas; install it with `pip install pandas`"
        raise ModuleNotFoundError(message, name="pandas") from error

    samples = _lpms.load(source) if isinstance(source, str | os.PathLike) else np.asarray(source)
    if samples.dtype != _lpms.sample_dtype or samples.ndim > 2:
        raise TypeError(
            "source must be a path, or an array of lpms.sample_dtype with at most 2 dimensions"
        )
    rows = samples.reshape(-1)
    present = int(np.bitwise_or.reduce(rows["fields"]))
    columns = {}
    for name, elements, field in _lpms.COLUMNS:
        if field and not field & present and not keep_absent:
            continue
        if name == "source" and (samples.ndim == 2 or not rows[name].any()):
            continue
        if not elements:
            columns[name] = rows[name]
        for place, element in enumerate(elements):
            columns[f"{name}_{element}"] = rows[name][:, place]
    frame = pd.DataFrame(columns, copy=True)
    if samples.ndim == 2:
        levels = [range(size) for size in samples.shape]
        frame.index = pd.MultiIndex.from_product(levels, names=["moment", "sensor"])
    return frame
