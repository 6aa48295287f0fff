"""Quaternions in the other forms of a rotation."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _lpms
from ._arguments import to_numbers
from ._errors import InvalidArgumentError


def _to_quats(value: ArrayLike) -> NDArray[Any]:
    quats = to_numbers("quat", value)
    if quats.shape[-1:] != (4,):
        raise InvalidArgumentError(f"`quat` must have the shape (..., 4), not {quats.shape}")
    return quats


def quat_to_matrix(quat: ArrayLike) -> NDArray[np.float64]:
    """Turn quaternions w, x, y, z of shape (..., 4) into rotation matrices of shape (..., 3, 3).

    For a sample's `quat`, `matrix @ vector` turns a sensor vector into a world vector. A zero or
    absent quaternion gives NaN.
    """
    quats = _to_quats(quat)
    return _lpms.matrix(quats).reshape(*quats.shape[:-1], 3, 3)


def quat_to_euler(quat: ArrayLike) -> NDArray[np.float64]:
    """Like `quat_to_matrix`, into roll, pitch and yaw of shape (..., 3): Z-Y-X angles in rad."""
    quats = _to_quats(quat)
    return _lpms.euler(quats).reshape(*quats.shape[:-1], 3)
