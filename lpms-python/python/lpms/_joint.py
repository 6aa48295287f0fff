"""The rotation between two sensors on neighbouring segments."""

import warnings
from functools import cached_property
from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _lpms
from ._arguments import to_rows
from ._fusion import rate_or_times


class JointEstimate:
    """The result for one sample or, from `fuse_joint`, with a further first axis for the samples.

    Attributes:
        quat: w, x, y, z: turns vectors of the second sensor's frame into the first's.
        uncertainty: The expected angle of its error in rad. It is above 1 until the joint's centre
            has accelerated, and π while the sensors do not move as two segments of one joint.
        arms: Shape (2, 3): from each sensor to the joint's centre, in m and in its own frame.
        axes: Shape (2, 3): the axis in each sensor's frame, or NaN unless the joint is a hinge.
    """

    def __init__(self, numbers: NDArray[np.float64]) -> None:
        pair = (*numbers.shape[:-1], 2, 3)
        self.quat: NDArray[np.float64] = numbers[..., :4]
        self.uncertainty: NDArray[np.float64] = numbers[..., 4]
        self.arms: NDArray[np.float64] = numbers[..., 5:11].reshape(pair)
        self.axes: NDArray[np.float64] = numbers[..., 11:].reshape(pair)

    @cached_property
    def euler(self) -> NDArray[np.float64]:
        """Roll, pitch and yaw in rad: the Z-Y-X angles of `quat`."""
        return _lpms.euler(self.quat).reshape(*self.quat.shape[:-1], 3)


class Joint:
    """The filter of `fuse_joint`, fed one sample at a time."""

    def __init__(self) -> None:
        self._native = _lpms.Joint()

    def update(
        self,
        time: SupportsFloat,
        gyr1: ArrayLike,
        acc1: ArrayLike,
        gyr2: ArrayLike,
        acc2: ArrayLike,
        mag1: ArrayLike | None = None,
        mag2: ArrayLike | None = None,
    ) -> JointEstimate:
        """Take what both sensors measured at `time` in s, in the units of `fuse_joint`."""
        vectors = (gyr1, acc1, mag1), (gyr2, acc2, mag2)
        return JointEstimate(np.array(self._native.update(time, vectors)))


def fuse_joint(
    gyr1: ArrayLike,
    acc1: ArrayLike,
    gyr2: ArrayLike,
    acc2: ArrayLike,
    mag1: ArrayLike | None = None,
    mag2: ArrayLike | None = None,
    *,
    rate: float | None = None,
    time: ArrayLike | None = None,
    offline: bool = False,
) -> JointEstimate:
    """Find the rotation between two sensors that share a joint, from arrays of shape (n, 3).

    The rows of both must be of the same times, as `resample` and `Group.read` give them. While a
    row has a NaN, `quat` is held. It warns if the result is unknown for most of the time.

    Args:
        gyr1: The first sensor's rate of turn in rad/s, in its own frame.
        acc1: Its acceleration in m/s², +9.81 on the axis that points up at rest.
        gyr2: The same of the second sensor.
        acc2: The same of the second sensor.
        mag1: The first one's magnetic field, which is used only while nothing else shows heading.
        mag2: The second one's, in the same unit.
        rate: The sample rate in Hz.
        time: In place of `rate`, each sample's time in s, with the shape (n,).
        offline: Let each estimate also use the samples after it, so that even the first is right.
    """
    arrays = [
        [to_rows(f"{name}{number}", () if rows is None else rows) for name, rows in sensor.items()]
        for number, sensor in [
            (1, {"gyr": gyr1, "acc": acc1, "mag": mag1}),
            (2, {"gyr": gyr2, "acc": acc2, "mag": mag2}),
        ]
    ]
    fused = JointEstimate(_lpms.fuse_joint(arrays, rate_or_times(rate, time), offline))
    if 2 * np.count_nonzero(fused.uncertainty > 1) > len(fused.uncertainty):
        message = "the joint's heading is mostly unknown: its centre has hardly accelerated, "
        message += "or the sensors are not on one joint or on one timeline"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return fused
