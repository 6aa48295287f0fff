"""CAN, TCP and ASCII, as far as they show in this package."""

from pathlib import Path

import numpy as np
import pytest

import lpms

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
BUS = "sim:lpms-cu2?link=can"


def test_a_probe_gives_an_address_that_opens():
    port = lpms.scan(BUS, probe=True, timeout=0)[0]
    assert (port.info.model, port.info.sensor_id, port.error) == ("LPMS-CU2", 1, None)
    with lpms.open(port.address, timeout=60) as sensor:
        sensor.set("rate", 50)
        assert sensor.get("rate") == 50
        assert sensor.read(2)["sensor_id"].tolist() == [1, 1]


def test_scan_names_a_bad_argument():
    with pytest.raises(lpms.InvalidAddressError, match="nonsense"):
        lpms.scan("nonsense:")
    for timeout in (-1, float("inf")):
        with pytest.raises(lpms.InvalidArgumentError, match="timeout"):
            lpms.scan(BUS, timeout=timeout)


def test_a_listener_describes_what_it_hears():
    address = "sim:lpms-cu2?link=can&can_mode=canopen&mode=canopen&generation=2"
    with lpms.open(address, timeout=60) as sensor:
        assert np.allclose(np.linalg.norm(sensor.read(2)["quat"], axis=1), 1, atol=0.01)
        assert sensor.dbc() == lpms.dbc(generation=2, mode="canopen")


def test_a_sensor_its_backup_and_its_settings_give_one_dbc(sensor, tmp_path):
    sensor.set_many(can_mode="canopen", can_bits=16, can_mapping=["acc_z"] * 16)
    sensor.backup(tmp_path / "backup.toml")
    text = sensor.dbc()
    assert "SG_ acc_z" in text
    assert lpms.dbc(backup=tmp_path / "backup.toml") == text
    assert lpms.dbc(generation=2, mode="canopen", mapping=sensor.get("can_mapping")) == text


def test_tcp_streams(spawn, command):
    server = spawn(command, "sim", "lpms-cu3", "--on", "tcp:127.0.0.1:0")
    with lpms.open(server.stdout.readline().strip(), timeout=60) as sensor:
        assert (sensor.info.generation, len(sensor.read(2))) == (3, 2)


@pytest.mark.parametrize("read", [Path.read_bytes, Path.read_text])
def test_ascii_needs_no_arguments(read):
    samples = lpms.decode(read(FIXTURES / "ascii.txt"))
    assert samples["temperature"].tolist() == [24.5, 24.75]


def test_a_candump_log_takes_the_listening_options():
    log = (FIXTURES / "sequential.log").read_text()
    samples = lpms.decode(log, generation=1, format="candump", mode="sequential", id=1, bits=16)
    assert samples["gyr"][:, 2].tolist() == [0.25, 0.5]
