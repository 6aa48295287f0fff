"""What a control loop asks for: a sample's age, a stale limit, priority, and conversions."""

import os
import time
from pathlib import Path

import numpy as np
import pytest

import lpms


def test_a_sample_grows_stale_only_if_asked():
    with lpms.open("sim:?stale=0.5", None) as strict, lpms.open("sim:", None) as usual:
        while strict.latest() is None:
            strict.poll()
        strict.pause()
        usual.pause()
        time.sleep(0.55)
        assert strict.latest() is None
        assert 0.55 < lpms.now() - usual.latest()["arrival_time"] < 60


@pytest.mark.skipif(not hasattr(os, "sched_getparam"), reason="needs Linux's scheduler")
def test_a_priority_is_taken_or_its_refusal_explained():
    try:
        sensor = lpms.open("sim:?priority=7", None)
    except lpms.PermissionDeniedError as error:
        assert "rtprio" in str(error)  # noqa: PT017
    else:
        threads = [int(task.name) for task in Path("/proc/self/task").iterdir()]
        assert 7 in [os.sched_getparam(thread).sched_priority for thread in threads]
        sensor.close()


def test_conversions_follow_the_formulas_of_the_vendors_manual():
    quats = np.random.default_rng(1).normal(size=(50, 4))
    w, x, y, z = (quats / np.linalg.norm(quats, axis=1, keepdims=True)).T
    rows = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
        [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
        [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
    ]
    angles = [np.arctan2(*rows[2][1:]), np.arcsin(-rows[2][0]), np.arctan2(rows[1][0], rows[0][0])]
    np.testing.assert_allclose(lpms.quat_to_matrix(quats), np.moveaxis(rows, 2, 0), atol=1e-12)
    np.testing.assert_allclose(lpms.quat_to_euler(quats), np.transpose(angles), atol=1e-9)


def test_no_rotation_is_made_up():
    for quat in ([0, 0, 0, 0], [1, np.nan, 0, 0]):
        assert np.isnan(lpms.quat_to_matrix(quat)).all()
        assert np.isnan(lpms.quat_to_euler(quat)).all()
    with pytest.raises(lpms.InvalidArgumentError, match="shape"):
        lpms.quat_to_euler([1, 0, 0])
