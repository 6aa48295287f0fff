"""Files for and from other tools, each read or written by that tool."""

import csv
import io
import json

import allantools
import numpy as np
import pytest
import scipy.io
import yaml
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from test_mcap import FIXTURES, lpms, printed, topics

TYPES = get_typestore(Stores.ROS2_JAZZY)
WHITE, WALK = 2e-4, 3e-5


def test_rosbags_reads_several_sensors_in_order_and_in_the_axes_of_ros(tmp_path):
    path = tmp_path / "a.mcap"
    sensors = [f"sim:?motion=level&name={name}&frame=ned&body=frd" for name in ("left", "right")]
    lpms("record", *sensors, "-o", path, "--duration", 1.5)
    with AnyReader([path]) as bag:
        found = [
            (it.topic, time, bag.deserialize(data, it.msgtype)) for it, time, data in bag.messages()
        ]
        assert len(found) == bag.message_count
    assert [time for _, time, _ in found] == sorted(time for _, time, _ in found)
    imu = next(message for topic, _, message in found if topic == "/right/imu/data")
    assert (imu.header.frame_id, round(imu.linear_acceleration.z)) == ("right", 10)
    assert abs(imu.orientation.z) == pytest.approx(np.sin(np.radians(15)), abs=1e-3)


def test_a_bag_of_another_imu_loads_and_fuses(tmp_path):
    def make(name, *fields):
        return TYPES.types[name.replace("/", "/msg/")](*fields)

    unknown, absent = np.zeros(9), -np.eye(1, 9)[0]
    with Writer(tmp_path / "bag", version=9, storage_plugin=StoragePlugin.MCAP) as bag:
        channels = {
            kind: bag.add_connection(f"/base/{name}", f"sensor_msgs/msg/{kind}", typestore=TYPES)
            for name, kind in [("mag", "MagneticField"), ("imu", "Imu")]
        }
        for step in [*range(100), *range(105, 300)]:
            time = make("builtin_interfaces/Time", 1_700_000_000 + step // 100, step % 100 * 10**7)
            header = make("std_msgs/Header", time, "base")
            gyr, acc, mag = (
                make("geometry_msgs/Vector3", *it)
                for it in [(0, 0, 0), (0, 0, 9.81), (2e-5, 0, -4e-5)]
            )
            turn = make("geometry_msgs/Quaternion", 0, 0, 0, 1)
            messages = {"Imu": (turn, absent, gyr, unknown, acc, unknown)}
            messages |= {"MagneticField": (mag, unknown)} if step % 4 == 0 else {}
            for kind, fields in messages.items():
                data = TYPES.serialize_cdr(
                    make(f"sensor_msgs/{kind}", header, *fields), f"sensor_msgs/msg/{kind}"
                )
                bag.write(channels[kind], time.sec * 10**9 + time.nanosec, data)
    (path,) = (tmp_path / "bag").glob("*.mcap")
    (sensor,) = json.loads(lpms("info", path, "--json").stdout)["sensors"]
    assert (sensor["name"], sensor["samples"], sensor["lost"]) == ("base_imu", 295, 5)
    assert (sensor["fields"], round(sensor["rate"])) == (["gyr", "acc", "mag"], 100)
    *_, last = csv.DictReader(io.StringIO(lpms("fuse", path).stdout))
    assert float(last["euler_yaw"]) == pytest.approx(np.pi / 2, abs=0.01), "x points north"


def test_scipy_reads_a_struct_for_each_sensor(tmp_path):
    source = FIXTURES / "take-2.mcap"
    lpms("convert", source, tmp_path / "a.mat", "--meta", "site=Zürich 北")
    right = scipy.io.loadmat(tmp_path / "a.mat", simplify_cells=True)["right"]
    rows = [row for row in csv.DictReader(io.StringIO(printed(source))) if row["sensor_id"] == "2"]
    np.testing.assert_allclose(right["acc"][:, 2], [float(row["acc_z"]) for row in rows], rtol=1e-6)
    assert (right["marker_text"], right["frames"]) == ("step", "frame=ned&body=frd")
    assert right["metadata"] == {"site": "Zürich 北", "subject": "07"}


def test_noise_agrees_with_allantools_and_reaches_kalibr_and_the_covariances(tmp_path):
    rate, count, random = 20, 100_000, np.random.default_rng(1)
    drift = np.cumsum(random.normal(0, WALK / rate**0.5, (count, 6)), axis=0)
    values = random.normal(0, WHITE * rate**0.5, (count, 6)) + drift + [0, 0, 0, 0, 0, 9.81]
    values = values.astype(np.float32).astype(float)
    path, titles = (
        tmp_path / "rest.csv",
        "time,host_time,sensor_id,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z",
    )
    time = np.arange(count) / rate
    np.savetxt(path, np.c_[time, time, 0 * time, values], "%.9g", ",", header=titles, comments="")

    (noise,) = json.loads(lpms("noise", path, "--json").stdout)
    for allan, column in (noise["gyr"], 1), (noise["acc"], 4):
        taus = np.array(allan["tau"]) + 1e-6
        _, theirs, *_ = allantools.oadev(values[:, column], rate, "freq", taus)
        np.testing.assert_allclose(np.array(allan["deviation"])[:, 1], theirs, rtol=1e-4)
        np.testing.assert_allclose(allan["noise_density"], WHITE, rtol=0.02)
        np.testing.assert_allclose(allan["random_walk"], WALK, rtol=0.15)
        assert not allan["is_bound"]

    (tmp_path / "imu.yaml").write_text(lpms("noise", path, "--kalibr").stdout)
    figures = yaml.safe_load((tmp_path / "imu.yaml").read_text())
    assert (figures["update_rate"], figures["gyroscope_random_walk"]) == pytest.approx(
        (20, WALK), rel=0.15
    )
    lpms("convert", f"{path}?to=1", tmp_path / "a.mcap", "--noise", tmp_path / "imu.yaml")
    covariance = topics(tmp_path / "a.mcap")["/lpms_0/imu/data"][0].angular_velocity_covariance
    np.testing.assert_allclose(covariance, np.eye(3).ravel() * WHITE**2 * rate, rtol=0.04)
    assert "upper bound" in lpms("noise", f"{path}?to=30", "--kalibr").stdout
    assert "needs 20 s" in lpms("noise", FIXTURES / "walk.csv", check=False).stderr
