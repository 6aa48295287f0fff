"""Cyclone DDS subscribes, with the types of ROS 2's own message files."""

import re
import shlex
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from cyclonedds.domain import DomainParticipant
from cyclonedds.idl import IdlStruct
from cyclonedds.idl.types import array, float64, int32, sequence, uint8, uint32
from cyclonedds.qos import Policy, Qos
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic
from cyclonedds.util import duration
from poses import held
from scipy.spatial.transform import Rotation

DOMAIN = 7
RELIABLE = Policy.Reliability.Reliable(0)


@dataclass
class Header(IdlStruct):
    sec: int32
    nanosec: uint32
    frame_id: str


@dataclass
class Imu(IdlStruct, typename="sensor_msgs::msg::dds_::Imu_"):
    header: Header
    orientation: array[float64, 4]
    orientation_covariance: array[float64, 9]
    angular_velocity: array[float64, 3]
    angular_velocity_covariance: array[float64, 9]
    linear_acceleration: array[float64, 3]
    linear_acceleration_covariance: array[float64, 9]


@dataclass
class MagneticField(IdlStruct, typename="sensor_msgs::msg::dds_::MagneticField_"):
    header: Header
    magnetic_field: array[float64, 3]
    magnetic_field_covariance: array[float64, 9]


@dataclass
class Temperature(IdlStruct, typename="sensor_msgs::msg::dds_::Temperature_"):
    header: Header
    temperature: float64
    variance: float64


@dataclass
class KeyValue(IdlStruct):
    key: str
    value: str


@dataclass
class Status(IdlStruct):
    level: uint8
    name: str
    message: str
    hardware_id: str
    values: sequence[KeyValue]


@dataclass
class Diagnostics(IdlStruct, typename="diagnostic_msgs::msg::dds_::DiagnosticArray_"):
    header: Header
    status: sequence[Status]


@pytest.fixture(autouse=True)
def _domain(monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(DOMAIN))


def subscribe(name, kind, reliability=Policy.Reliability.BestEffort):
    participant = DomainParticipant(DOMAIN)
    qos = Qos(reliability, Policy.History.KeepLast(1000))
    reader = DataReader(participant, Topic(participant, f"rt{name}", kind), qos)
    return (it for it in reader.take_iter(timeout=duration(seconds=60)) if isinstance(it, kind))


def test_the_launch_file_gives_the_topics_of_rep_145(spawn, command, tmp_path):
    launch = ElementTree.parse(Path(__file__).parents[2] / "lpms-ros" / "lpms.launch.xml")
    values = {it.get("name"): it.get("default") for it in launch.iter("arg")}
    # ROS has one convention, whatever the address asks for.
    values |= {
        "address": held(tmp_path, 30, 20, 10, turning=2) + "&frame=ned",
        "namespace": "/robot",
    }
    line = re.sub(
        r"\$\(var (\w+)\)", lambda it: values[it[1]], launch.find("executable").get("cmd")
    )
    spawn(command, *shlex.split(line)[1:])

    data = next(subscribe("/robot/imu/data", Imu, RELIABLE))
    pose = Rotation.from_quat(data.orientation)
    assert pose.as_euler("ZYX", degrees=True) == pytest.approx([30, 20, 10], abs=1e-3)
    assert pose.apply(data.linear_acceleration) == pytest.approx([0, 0, 9.81], abs=1e-4)
    assert pose.apply(data.angular_velocity) == pytest.approx([0, 0, np.radians(2)], abs=1e-6)
    assert (data.header.frame_id, data.header.sec) == (
        "imu_link",
        pytest.approx(time.time(), abs=30),
    )
    assert next(subscribe("/robot/imu/data_raw", Imu)).orientation_covariance[0] == -1
    field = next(subscribe("/robot/imu/mag", MagneticField)).magnetic_field
    assert pose.apply(field) == pytest.approx([0, 20e-6, -44e-6], abs=1e-9)


def test_several_sensors_have_their_own_topics_covariances_and_diagnostics(spawn, command):
    sensors = "sim:lpms-ig1?name=base&motion=still&fusion=gyr_acc", "sim:lpms-b2?name=arm"
    spawn(command, "serve", *sensors, "--to", "ros2:?linear_acceleration_stddev=0.5")
    data = next(it for it in subscribe("/base/imu/data", Imu) if it.angular_velocity_covariance[0])
    assert data.header.frame_id == "base"
    assert list(data.linear_acceleration_covariance) == list(np.eye(3).flatten() / 4)
    assert 1e-9 < data.angular_velocity_covariance[4] < 1e-4
    assert 1e-8 < data.orientation_covariance[8] < 0.1
    assert 10 < next(subscribe("/base/imu/temperature", Temperature)).temperature < 50
    base, arm = next(
        it for it in subscribe("/diagnostics", Diagnostics) if len(it.status) == 2
    ).status
    assert (base.name, base.level, arm.message) == ("lpms: base", 0, "streaming")
    assert KeyValue("lost", "0") in arm.values


def test_a_frozen_reliable_subscriber_does_not_stop_the_others(
    spawn, command, monkeypatch, tmp_path
):
    server = spawn(command, "serve", held(tmp_path) + "&speed=10", "--to", "ros2:")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent))
    frozen = "from test_ros import *\nfor _ in subscribe('/imu/data', Imu, RELIABLE): print()"
    reader = spawn(sys.executable, "-Buc", frozen)
    reader.stdout.readline()
    messages = subscribe("/imu/data", Imu)
    next(messages)
    reader.send_signal(signal.SIGSTOP)
    assert "fallen too far behind" in next(line for line in server.stderr if "dropped" in line)
    moment = time.time()
    assert any(it.header.sec > moment + 1 for it in messages)
    server.terminate()
    assert re.search(r"samples, [12] dropped", server.stderr.read())
