"""The simulated IG1P drives round a circle of 100 m across, east of 35.65 N and 139.7 E."""

from dataclasses import dataclass

import pylsl
import pynmea2
import pytest
from cyclonedds.idl import IdlStruct
from cyclonedds.idl.types import array, float64, int8, uint8, uint16
from pythonosc.osc_bundle import OscBundle
from test_ros import DOMAIN, Header, subscribe

import lpms

CAR = "sim:lpms-ig1p?rate=10&uptime=3661&name=car"
PLACE = pytest.approx((35.65, 139.70055), abs=6e-4)


@dataclass
class NavSatFix(IdlStruct, typename="sensor_msgs::msg::dds_::NavSatFix_"):
    header: Header
    status: int8
    service: uint16
    position: array[float64, 3]
    position_covariance: array[float64, 9]
    position_covariance_type: uint8


def test_nmea_has_the_place_the_time_and_the_course(listener):
    udp, place = listener
    with lpms.open(CAR) as car, car.publish(f"nmea:{place}"):
        said = {}
        while "GGA" not in said:
            sentence = pynmea2.parse(udp.recv(100).decode(), check=True)
            said[sentence.sentence_type] = sentence
        while (fix := car.next_fix(30)).utc != said["RMC"].datetime.timestamp():
            pass
    gga, rmc = said["GGA"], said["RMC"]
    assert (gga.latitude, gga.longitude) == pytest.approx((fix.latitude, fix.longitude), abs=2e-7)
    assert (gga.gps_qual, gga.num_sats, gga.altitude, gga.geo_sep) == (1, "11", 3.5, "36.75")
    assert (rmc.status, rmc.spd_over_grnd, rmc.datetime.hour) == ("A", 9.72, 1)
    assert rmc.true_course == pytest.approx((fix.time - 2) * 5.729578 % 360, abs=0.05)


def test_lsl_osc_and_ros_have_the_place(spawn, command, listener, monkeypatch):
    udp, place = listener
    monkeypatch.setenv("ROS_DOMAIN_ID", str(DOMAIN))
    spawn(command, "serve", CAR, "--to", "lsl:", "--to", f"osc:{place}", "--to", "ros2:")
    seen = {}
    while "/lpms/car/gnss/latitude" not in seen:
        seen = {it.address: it.params[0] for it in OscBundle(udp.recv(65536))}
    assert (seen["/lpms/car/gnss/latitude"], seen["/lpms/car/gnss/longitude"]) == PLACE

    inlet = pylsl.StreamInlet(*pylsl.resolve_byprop("name", "car-gnss", timeout=30))
    row = dict(zip(inlet.info(30).get_channel_labels(), inlet.pull_sample(30)[0], strict=True))
    assert (row["latitude"], row["longitude"]) == PLACE

    fix = next(subscribe("/gnss/fix", NavSatFix))
    assert tuple(fix.position[:2]) == PLACE
    assert (fix.status, fix.position[2], fix.position_covariance[::4]) == (
        0,
        40.25,
        [2.25, 2.25, 6.25],
    )
