"""OpenSim's OpenSense finds the same knee angle in our `.sto` file."""

import csv

import numpy as np
import pytest
from test_mcap import FIXTURES, lpms

opensim = pytest.importorskip("opensim")


def leg():
    """A thigh on a ball joint, and a shank on a hinge about the model's right."""
    model, zero = opensim.Model(), opensim.Vec3(0)
    parent = model.getGround()
    for kind, joint, name in (
        (opensim.BallJoint, "hip", "femur_l"),
        (opensim.PinJoint, "knee", "tibia_l"),
    ):
        body = opensim.Body(name, 1, zero, opensim.Inertia(1))
        model.addBody(body)
        model.addJoint(kind(joint, parent, opensim.Vec3(0, -0.4, 0), zero, body, zero, zero))
        parent = body
    model.finalizeConnections()
    return model


def test_inverse_kinematics_agrees_with_the_table_of_angles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lpms("mocap", FIXTURES / "knee.mcap", "-o", "knee.sto", "-o", "knee.csv")
    model, z_up = leg(), opensim.Vec3(-np.pi / 2, 0, 0)
    placer = opensim.IMUPlacer()
    placer.setModel(model)
    placer.set_orientation_file_for_calibration("knee.sto")
    placer.set_sensor_to_opensim_rotations(z_up)
    placer.run(False)
    placer.getCalibratedModel().printToXML("leg.osim")
    solver = opensim.IMUInverseKinematicsTool()
    solver.set_model_file("leg.osim")
    solver.set_orientations_file("knee.sto")
    solver.set_sensor_to_opensim_rotations(z_up)
    solver.setEndTime(60)
    solver.set_results_directory(".")
    solver.run(False)

    table = opensim.TimeSeriesTable("ik_knee.mot")
    theirs = -table.getDependentColumn("knee_coord_0").to_numpy()
    rows = csv.DictReader((tmp_path / "knee.csv").read_text().splitlines())
    ours = np.array([float(row["left_knee_flexion (deg)"]) for row in rows])
    assert ours.max() > 45
    assert abs(theirs - ours).max() < 0.5
