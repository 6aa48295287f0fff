from pathlib import Path

import numpy as np
import pylsl
import pytest
from pythonosc.osc_bundle import OscBundle

import lpms

KNEE = Path(__file__).parents[1] / "fixtures/knee.mcap"


def test_the_skeleton_reaches_lsl_and_osc(listener):
    udp, place = listener
    with (
        lpms.open_group(["sim:body?segments=left_thigh,left_shank"]) as group,
        lpms.Mocap(group, calibration=KNEE) as mocap,
    ):
        mocap.publish("lsl:")
        inlet = pylsl.StreamInlet(*pylsl.resolve_byprop("name", "body", timeout=30))
        labels = inlet.info(30).get_channel_labels()
        row, stamp = inlet.pull_sample(30)
        mocap.publish(f"osc:{place}")
        messages = {}
        while "/lpms/body/left_knee" not in messages:
            messages |= {it.address: it.params for it in OscBundle(udp.recv(65536))}
        poses = np.concatenate([mocap.read(), mocap.read(1, None)])
    [pose] = poses[poses["left_knee_flexion"] == row[labels.index("left_knee_flexion")]]
    assert row[labels.index("left_foot_position_z")] == pose["left_foot_position"][2]
    assert stamp - pylsl.local_clock() == pytest.approx(pose["time"] - lpms.now(), abs=0.1)
    assert messages["/lpms/body/left_shank/quat"] in poses["left_shank_quat"].astype("f4").tolist()
    assert messages["/lpms/body/left_knee"][0] in poses["left_knee_flexion"].astype("f4")
