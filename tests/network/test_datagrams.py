import struct

import numpy as np
import pynmea2
import pytest
from poses import held
from pythonosc.osc_bundle import OscBundle

import lpms


def bundle(udp):
    return {message.address: message.params for message in OscBundle(udp.recv(65536))}


def test_osc_carries_each_output_of_each_sensor_and_markers(listener):
    udp, place = listener
    with lpms.open_group(["sim:?name=left", "sim:lpms-b2"]) as group:
        reader = group.subscribe()
        with group.publish(f"osc:{place}") as publisher:
            publisher.mark("Übung 1")
            seen = {}
            while not {"/lpms/left/quat", "/lpms/lpms_1/quat", "/lpms/marker"} <= seen.keys():
                seen |= bundle(udp)
        samples = reader.read(10_000, timeout=0)
    assert seen["/lpms/marker"] == ["Übung 1"]
    for source, title in enumerate(["left", "lpms_1"]):
        time = seen[f"/lpms/{title}/time"]
        [sample] = samples[(samples["source"] == source) & (samples["time"].astype("f4") == time)]
        for output in "gyr", "acc", "mag", "quat", "euler":
            assert seen[f"/lpms/{title}/{output}"] == list(sample[output])
    assert publisher.status.samples >= 2


@pytest.mark.parametrize(("options", "yaw"), [("", -30), ("&frame=ned&body=frd", 60)])
def test_opentrack_has_its_own_signs_whatever_the_frames(listener, tmp_path, options, yaw):
    udp, place = listener
    # Turned left, looking down, and tilted right.
    address = held(tmp_path, yaw=30, pitch=20, roll=10) + options
    with lpms.open(address) as head, head.publish(f"opentrack:{place}"):
        assert struct.unpack("<6d", udp.recv(100)) == pytest.approx(
            [0, 0, 0, yaw, -20, -10], abs=1e-3
        )
        head.recentre()
        while abs((pose := struct.unpack("<6d", udp.recv(100)))[3]) > 1:
            pass
    assert pose == pytest.approx([0, 0, 0, 0, -20, -10], abs=1e-3)


def sentences(listener, address, options="", prepare=lambda sensor: None):
    """Those of two rounds, by their type."""
    udp, place = listener
    with lpms.open(address) as sensor:
        prepare(sensor)
        with sensor.publish(f"nmea:{place}{options}"):
            lines = [udp.recv(100).decode() for _ in range(8)]
    assert all(line.endswith("\r\n") for line in lines)
    return {it.sentence_type: it for it in (pynmea2.parse(line, check=True) for line in lines)}


def test_nmea_speaks_as_a_navigator(listener, tmp_path):
    # The bow points 30 degrees north of east and is up; starboard is down; it turns to port.
    address = held(tmp_path, yaw=30, pitch=-5, roll=10, turning=2)
    said = sentences(listener, address + "&declination=-4")
    assert (float(said["HDG"].heading), float(said["HDG"].variation), said["HDG"].var_dir) == (
        60,
        4,
        "W",
    )
    assert float(said["HDT"].heading) == 56
    assert (float(said["ROT"].rate_of_turn), said["ROT"].status) == (-120, "A")
    angles = [said["XDR"].get_transducer(index) for index in range(2)]
    assert [(it.id, float(it.value), it.units) for it in angles] == [
        ("PTCH", 5, "D"),
        ("ROLL", 10, "D"),
    ]


def test_a_live_heading_is_magnetic_without_a_declination(listener):
    said = sentences(
        listener, "sim:", prepare=lambda sensor: sensor.set("filter_mode", "gyr_acc_mag")
    )
    assert said.keys() == {"HDG", "ROT", "XDR"}


@pytest.mark.parametrize(
    ("address", "prepare", "reason"),
    [
        ("sim:?fusion=gyr_acc", lambda sensor: None, "does not use the magnetometer"),
        ("sim:", lambda sensor: None, "does not use the magnetometer"),
        ("sim:?fusion=gyr_acc_mag", lambda sensor: sensor.set_offset("heading"), "set to zero"),
        ("sim:?fusion=gyr_acc_mag", lambda sensor: sensor.recentre(), "set to zero"),
        # As after an offset that another program has left in the sensor.
        ([14, 14, -44], lambda sensor: None, "disagrees with the magnetic field"),
        ([np.nan] * 3, lambda sensor: None, "without the output `mag`"),
    ],
)
def test_a_heading_that_does_not_follow_north_is_not_sent(
    listener, tmp_path, caplog, address, prepare, reason
):
    if isinstance(address, list):
        address = held(tmp_path, field=address)
    assert sentences(listener, address, prepare=prepare).keys() == {"ROT", "XDR"}
    assert reason in caplog.text


def test_the_user_can_vouch_for_north(listener, tmp_path):
    said = sentences(listener, held(tmp_path, field=[np.nan] * 3), "?north=1")
    assert float(said["HDG"].heading) == 90


def test_no_listener_and_no_network_cost_the_sensor_nothing(listener, caplog):
    udp, place = listener
    with lpms.open("sim:?rate=400") as sensor:
        # The last is an address for documentation, to which this namespace has no route.
        absent, unreachable, thinned = (
            sensor.publish(f"osc:{to}") for to in ["127.0.0.1:9", "192.0.2.1:9", f"{place}?rate=10"]
        )
        times = [bundle(udp)["/lpms/lpms_1/time"][0] for _ in range(12)]
        assert sensor.read(400)["lost"].sum() == 0
    assert np.diff(times[2:]).mean() == pytest.approx(0.1, abs=0.02)
    assert (absent.stop().dropped, thinned.stop().dropped, unreachable.stop().samples) == (0, 0, 0)
    assert unreachable.status.dropped > 300
    assert caplog.text.count("are dropped") == 1


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("udp:127.0.0.1:9", "begin with lsl:"),
        ("osc:9000", "as in osc:127.0.0.1:9000"),
        ("osc:127.0.0.1:9?rat=1", "unknown option `rat`"),
        ("opentrack:127.0.0.1:9", "choose that with"),
        ("nmea:127.0.0.1:9?sensor=mast", "must be one of"),
        ("ros2:", "lpms serve"),
    ],
)
def test_a_mistake_is_named(url, words):
    with lpms.open_group(["sim:", "sim:"]) as group, pytest.raises(lpms.Error, match=words):
        group.publish(url)


def test_the_command_serves_several_outlets(listener, spawn, command):
    udp, place = listener
    to = ["--to", f"opentrack:{place}?sensor=head", "--to", "osc:127.0.0.1:9"]
    server = spawn(command, "serve", "sim:?name=head&predict=0.02", "sim:", *to, "--duration", 1)
    assert len(udp.recv(100)) == 48
    assert server.wait() == 0
    assert server.stderr.read().count("samples, 0 dropped") == 2
