"""A simulated B2 behind a TCP port whose line suffers a seeded schedule of faults, in real time."""

import contextlib
import os
import random
import select
import socket
import subprocess
import threading
import time

import numpy as np
import pytest

SEEDS = range(int(os.environ.get("LPMS_LINE_SCHEDULES", "3")))
RATE, UPTIME, SPIN = 25, 1000, 0.5


class FaultyLine:
    def __init__(self, command, seed):
        self.command, self.random, self.noise = command, random.Random(seed), random.Random(seed)
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.fault, self.client, self.is_over = None, None, False
        self.boot(UPTIME)
        self.thread = threading.Thread(target=self.carry)
        self.thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.is_over = True
        self.thread.join()
        self.hang_up()
        self.listener.close()
        self.switch_off()

    def boot(self, uptime):
        model = f"lpms-b2?rate={RATE}&motion=spin&noise=0&uptime={uptime}"
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.booted = time.monotonic()
        self.process = subprocess.Popen(
            [self.command, "sim", model, "--on", "tcp:127.0.0.1:0"], **pipes
        )
        _, host, port = self.process.stdout.readline().split("?")[0].split(":")
        self.sensor = socket.create_connection((host, int(port)))

    def switch_off(self):
        self.sensor.close()
        self.process.terminate()
        assert "0 harmful requests" in self.process.communicate(timeout=60)[1].splitlines()

    def hang_up(self):
        if self.client:
            self.client.close()
            self.client = None

    def damaged(self, piece):
        at = self.noise.randrange(len(piece))
        flipped = piece[:at] + bytes([piece[at] ^ 1 << self.noise.randrange(8)]) + piece[at + 1 :]
        return self.noise.choice([b"", piece[:at], flipped, piece, piece])

    def carry(self):
        while not self.is_over:
            fault = self.fault
            if fault == "reboot":
                self.switch_off()
                self.boot(0)
                self.fault = None
            elif fault == "unplug":
                self.hang_up()
            ends = [self.client or self.listener] + [self.sensor] * (fault != "stall")
            for end in select.select(ends, [], [], 0.01)[0]:
                self.serve(end, fault)

    def serve(self, end, fault):
        if end is self.listener:
            self.client = end.accept()[0]
            self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        elif end is self.sensor:
            piece = end.recv(64)
            if self.client and fault != "silence":
                with contextlib.suppress(ConnectionError):
                    self.client.sendall(self.damaged(piece) if fault == "damage" else piece)
        else:
            request = b""
            with contextlib.suppress(ConnectionError):
                request = end.recv(4096)
            if not request:
                self.hang_up()
            elif fault != "silence":
                self.sensor.sendall(request)

    def strike(self):
        for fault in self.random.sample(["damage", "stall", "silence", "unplug", "reboot"], 5):
            self.fault = fault
            time.sleep(self.random.uniform(0.3, 2.0))
            while self.fault == "reboot" and self.thread.is_alive():
                time.sleep(0.01)
            self.fault = None
            time.sleep(self.random.uniform(0.0, 1.5))

    def strike_and_check(self, read):
        """`read` waits for the client's next sample, and gives an array of it."""
        batches = [read()]
        self.strike()
        recovered = time.monotonic() - self.booted + 0.5
        while not recovered < batches[-1]["time"][0] < UPTIME:
            batches.append(read())
        samples = np.concatenate(batches)
        turned = samples["euler"][:, 2] - SPIN * samples["time"]
        assert np.abs(np.exp(1j * turned) - np.exp(1j * turned[0])).max() < 1e-3
        assert np.abs(samples["gyr"] - [0, 0, SPIN]).max() < 1e-3
        assert np.abs(samples["acc"] - [0, 0, 9.80665]).max() < 1e-2
        assert np.all(np.diff(samples["host_time"]) > 0)
        steps, lost = np.diff(samples["time"]) * RATE, samples["lost"][1:]
        assert (steps <= 0).sum() == 1, "only the reboot turns the time back"
        # A stream that is started again keeps the rate, but not the beat.
        assert steps[steps > 0] == pytest.approx(lost[steps > 0] + 1, abs=0.51)
        assert lost.sum() > 0
