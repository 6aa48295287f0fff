import contextlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from bluez import ADDRESS, B2, MOUSE, NAME, Bluez
from faulty_line import SEEDS, FaultyLine

import lpms


@pytest.fixture
def bus(spawn, tmp_path, monkeypatch):
    address = f"unix:path={tmp_path}/bus"
    daemon = spawn("dbus-daemon", "--session", "--nofork", "--print-address", "--address", address)
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", daemon.stdout.readline().strip())
    return address


@pytest.fixture
def bluez(spawn, command, bus):
    sensor = spawn(command, "sim", "lpms-b2?rate=25&logged=20", "--on", "tcp:127.0.0.1:0")
    fake = Bluez(bus, sensor.stdout.readline().strip())
    yield fake
    fake.close()
    sensor.terminate()
    assert "0 harmful requests" in sensor.communicate(timeout=30)[1].splitlines()


def test_a_b2_is_found_set_up_and_found_again(bluez, command, tmp_path):
    listed = subprocess.check_output([command, "list", "--scan", "ble:", "--json"])
    assert [it["address"] for it in json.loads(listed)] == [f"ble:{ADDRESS}", f"ble:{MOUSE}"]
    with lpms.open(f"ble:{NAME.lower()}", timeout=60) as sensor:
        assert (sensor.info.model, sensor.info.calibrated) == ("LPMS-B2", True)
        with pytest.raises(lpms.BusyError, match="in use"):
            lpms.open(f"ble:{ADDRESS}", timeout=60)
        with pytest.raises(lpms.InvalidArgumentError, match="would fit: rate=25"):
            sensor.set("rate", 100)
        sensor.set_many({"rate": 50, "outputs": ["quat"]})
        assert sensor.download_log(tmp_path / "log.mcap").wait(60)
        assert len(lpms.load(tmp_path / "log.mcap")) == 20

        sensor.flush()
        before = sensor.read(5)
        bluez.is_near = False
        bluez.run(bluez.disconnect(B2))
        while sensor.next_event(60).kind != "disconnected":
            pass
        bluez.is_near = True
        while sensor.next_event(60).kind != "reconnected":
            pass
        samples = np.concatenate([before, sensor.read(25, 60)])
    assert samples["lost"][5:].sum() > 0
    assert np.diff(samples["time"]) == pytest.approx((samples["lost"][1:] + 1) / 50, abs=0.011)
    assert not bluez.objects[B2][1]["Connected"]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_fault_makes_a_sample_wrong_or_a_loss_uncounted(bus, command, seed):
    with (
        FaultyLine(command, seed) as line,
        contextlib.closing(Bluez(bus, f"tcp:127.0.0.1:{line.port}")),
        lpms.open(f"ble:{ADDRESS}", timeout=60) as sensor,
    ):
        line.strike_and_check(lambda: sensor.read(1, 60))


def test_what_keeps_it_from_opening_is_named(bluez, monkeypatch):
    with pytest.raises(lpms.UnidentifiedError, match="does not offer"):
        lpms.open(f"ble:{MOUSE}", timeout=60)
    with pytest.raises(lpms.NotFoundError, match="was not seen"):
        lpms.open("ble:LPMSB2-000000", timeout=1)
    bluez.claims_battery = True
    with pytest.raises(lpms.PermissionDeniedError, match="-P battery"):
        lpms.open(f"ble:{ADDRESS}", timeout=60)
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nowhere")
    with pytest.raises(lpms.NotFoundError, match="service bluetooth"):
        lpms.scan("ble:")


@pytest.mark.usefixtures("bluez")
def test_the_example_supplies_the_link_from_bleak():
    example = Path(__file__).parents[2] / "lpms-python/examples/bleak_link.py"
    printed = subprocess.check_output([sys.executable, example, ADDRESS], text=True, timeout=120)
    assert printed.count(" s  quat ") == 50
