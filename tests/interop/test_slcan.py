"""The driver and the simulated adapter, each with python-can's SLCAN at the other end."""

import json
import math
import os
import select
import subprocess
import threading
import tty
from contextlib import ExitStack, closing

import can
import pytest

PATIENCE = 60

# Generation 1, sensor 0: flat, turned by 30 degrees and turning at 0.5 rad/s.
SAMPLE = {
    0x50C: "00 00 00 00 F4 01 00 00",
    0x50D: "00 00 0B 02 00 00 00 00",
    0x50E: "00 00 E8 03 C4 06 60 F0",
    0x50F: "C5 03 00 00 00 00 FE FE",
}
COMMAND_MODE = ["3A 01 00 06 00 00 00 07", "00 0D 0A"]


def frame(can_id, text, **kinds):
    kinds.setdefault("is_extended_id", False)
    return can.Message(arbitration_id=can_id, data=bytes.fromhex(text), **kinds)


class Bench:
    """Makes what a test needs, and takes it down in reverse order."""

    def __init__(self, stack):
        self.stack = stack

    def lpms(self, *words):
        command = [os.environ["LPMS_COMMAND"], *words]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def output(self, *words):
        process = self.lpms(*words, "--json", "--timeout", str(PATIENCE))
        text = process.stdout.read()
        assert process.wait() == 0
        return text

    def repeat(self, turn, pause=0):
        """Calls `turn` again and again, from a thread."""
        done = threading.Event()

        def run():
            while not done.wait(pause):
                turn()

        thread = threading.Thread(target=run)
        thread.start()
        self.stack.callback(thread.join)
        self.stack.callback(done.set)

    def terminal(self):
        master, slave = os.openpty()
        tty.setraw(slave)
        os.set_blocking(master, False)
        self.stack.callback(os.close, slave)
        return self.stack.enter_context(closing(os.fdopen(master, "r+b", 0))), os.ttyname(slave)

    def cable(self):
        """Two ports joined to each other, and all that is written to the first."""
        (near, near_path), (far, far_path) = self.terminal(), self.terminal()
        written = bytearray()

        def carry():
            for end in select.select([near, far], [], [], 0.05)[0]:
                data = end.read(4096) or b""
                if end is near:
                    written.extend(data)
                (far if end is near else near).write(data)

        self.repeat(carry)
        return near_path, far_path, written

    def bus(self, port, **options):
        bus = can.Bus(interface="slcan", channel=port, sleep_after_open=0, **options)
        return self.stack.enter_context(bus)

    def simulated_bus(self, model):
        address = self.lpms("sim", model, "--on", "slcan").stdout.readline()
        return self.bus(address.removeprefix("slcan:").split("?")[0], bitrate=1_000_000)


@pytest.fixture
def bench():
    with ExitStack() as stack:
        yield Bench(stack)


def test_the_driver_hears_a_broadcast_among_other_frames_and_sends_none(bench):
    port, far_port, written = bench.cable()
    bus = bench.bus(far_port)
    noise = "11 22 33 44 55 66 77 88"

    def broadcast():
        for can_id, text in SAMPLE.items():
            bus.send(frame(can_id, text))
            bus.send(frame(can_id, noise, is_extended_id=True))
            bus.send(frame(can_id, noise * 2, is_fd=True))
            bus.send(frame(can_id, "", is_remote_frame=True, dlc=8))
            bus.send(frame(0x123, noise))

    bench.repeat(broadcast, pause=0.02)
    address = f"slcan:{port}?id=0&mode=sequential&generation=1"
    lines = bench.output("stream", address, "--count", "20").splitlines()
    assert len(lines) == 20
    for sample in map(json.loads, lines):
        assert sample["gyr"] == pytest.approx([0, 0, 0.5])
        assert sample["mag"] == pytest.approx([10, 17.32, -40])
        assert sample["euler"] == pytest.approx([0, 0, math.radians(30)], abs=0.002)
        assert sample["quat"] == pytest.approx([0.9659, 0, 0, 0.2588], abs=0.001)
    assert b"O\r" in written
    assert b"t" not in written


@pytest.mark.parametrize("kilobits", [10, 20, 50, 125, 250, 500, 1000])
def test_the_driver_sets_the_bit_rate_and_calls_a_sensor(bench, kilobits):
    reference, _, expected = bench.cable()
    bench.bus(reference, bitrate=1000 * kilobits)
    port, far_port, written = bench.cable()
    bus = bench.bus(far_port)
    bench.lpms("info", f"slcan:{port}?id=1&bitrate={kilobits}", "--timeout", str(PATIENCE))

    heard = bytearray()
    while bytes.fromhex(" ".join(COMMAND_MODE)) not in heard:
        message = bus.recv(PATIENCE)
        assert (message.arbitration_id, message.is_extended_id) == (0x515, False)
        heard.extend(message.data)
    # python-can neither asks for the version nor switches on Lawicel's automatic delivery.
    commands = [line for line in written.split() if line not in (b"V", b"X1")]
    assert commands[:3] == expected.split()[:3]


def test_the_driver_controls_a_sensor_through_a_python_can_gateway(bench):
    port, far_port, _ = bench.cable()
    host, sensor = bench.bus(far_port), bench.simulated_bus("lpms-cu2?motion=level&rate=5")

    def forward(source, target):
        if message := source.recv(0.05):
            target.send(message)

    bench.repeat(lambda: forward(host, sensor))
    bench.repeat(lambda: forward(sensor, host))
    address = f"slcan:{port}?id=1"
    bench.output("set", address, "rate=10")
    assert json.loads(bench.output("get", address, "rate")) == {"rate": 10}
    lines = bench.output("stream", address, "--count", "5").splitlines()
    assert [json.loads(line)["acc"][2] for line in lines] == pytest.approx([9.81] * 5, abs=0.1)


def test_the_simulated_adapter_carries_a_broadcast_and_then_a_request(bench):
    bus = bench.simulated_bus("lpms-cu?motion=level&noise=0&rate=10")
    heard = [bus.recv(PATIENCE) for _ in SAMPLE]
    assert [message.arbitration_id for message in heard] == list(SAMPLE)
    assert heard[3].data == bytes.fromhex(SAMPLE[0x50F])

    for text in COMMAND_MODE:
        bus.send(frame(0x514, text))
    answer = bytearray()
    while not answer.endswith(bytes.fromhex("3A 00 00 00 00 00 00 00 00 0D 0A")):
        message = bus.recv(PATIENCE)
        if message.arbitration_id not in SAMPLE:
            assert message.arbitration_id == 0x514
            answer.extend(message.data)
