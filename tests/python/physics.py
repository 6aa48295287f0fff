"""What gravity says about any sensor's samples, worked out without the library."""

import numpy as np


def mean_world_acc(samples):
    """The mean of `acc` turned by `quat`, which over any bounded motion is (0, 0, +9.8)."""
    w, axis, acc = samples["quat"][:, :1], samples["quat"][:, 1:], samples["acc"]
    return (acc + 2 * np.cross(axis, np.cross(axis, acc) + w * acc)).mean(axis=0)
