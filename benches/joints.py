"""Two sensors on a joint with a known rotation, and how far an estimate is from that."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation
from trials import Array

import lpms


@dataclass(frozen=True)
class JointTrial:
    """The readings as `lpms.fuse_joint` takes them, and the true `quat`."""

    name: str
    rate: float
    readings: list[Array]
    quat: Array

    def fuse(self, offline: bool = False) -> lpms.JointEstimate:
        """Run our filter."""
        gyr1, acc1, gyr2, acc2 = self.readings
        return lpms.fuse_joint(gyr1, acc1, gyr2, acc2, rate=self.rate, offline=offline)

    def errors(self, quat: Array) -> Array:
        """Give the whole angle of each error from 10 s on, in degrees."""
        start = int(10 * self.rate)
        truth, ours = (Rotation.from_quat(q[start:], scalar_first=True) for q in (self.quat, quat))
        return np.asarray(np.degrees((truth.inv() * ours).magnitude()))


def load(folder: Path) -> list[JointTrial]:
    """Read each `.npz` with `gyr1`, `acc1`, `gyr2`, `acc2`, `quat` and `rate`."""
    trials = []
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as file:
            keys = "gyr1", "acc1", "gyr2", "acc2", "quat"
            *readings, quat = (file[key].astype(float, order="C") for key in keys)
            trials.append(JointTrial(path.stem, file["rate"].item(), readings, quat))
    return trials
