"""What the manual's reader has on the desk: sensors on ports, and some files."""

import contextlib
import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests/fixtures"
LPMS = Path(os.environ["LPMS_BUILT"]) / "lpms"

PAIR = ["lpms-cu2?sensor_id=1", "lpms-cu2?sensor_id=2"]
# The longer names first. These are the arguments of `lpms sim`.
PORTS = {
    "slcan:COM4": ["lpms-cu2?can_mode=canopen", "--on", "slcan"],
    "can:can0": [*PAIR, "--on", "slcan"],
    "can:vcan0": ["lpms-cu2?sensor_id=9", "--on", "slcan"],
    "/dev/ttyUSB0": ["lpms-cu2"],
    "COM3": ["lpms-cu2?motion=sphere"],
    "COM4": ["lpms-cu2?motion=still"],
    "COM5": [f"{model}&sensor_baud=115200&start=command" for model in PAIR],
}
FILES = {
    "walk.csv": f"cp {FIXTURES}/walk.csv .",
    "walk.mcap": f"{LPMS} convert {FIXTURES}/walk.csv walk.mcap",
    "poses.mcap": f"{LPMS} record 'sim:?motion=faces' --duration 26 -o poses.mcap",
    "capture.bin": f"""
        IFS=: read _ host port < <(exec {LPMS} sim 'cu3?outputs=0x11BAB' --on tcp:127.0.0.1:0)
        head -c 5000 </dev/tcp/$host/$port >capture.bin && kill $!""",
}


class Desk(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.addresses = folder, {}
        # The same frames, under the ids that CANopen gives them.
        log = (FIXTURES / "sequential.log").read_text()
        self.write("candump.log", re.sub(r"51(\d)#", lambda id: f"{int(id[1]) - 3}81#", log))

    def run(self, *command):
        done = subprocess.run(command, cwd=self.folder, stdin=subprocess.DEVNULL, timeout=240)
        assert done.returncode == 0, command

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")

    def prepare(self, code):
        """Makes the files that the code reads, and gives it with addresses that exist."""
        for name, command in FILES.items():
            if name in code and not (self.folder / name).exists():
                self.run("bash", "-c", command)
        return re.sub("|".join(PORTS), lambda name: self.address(name[0]), code)

    def address(self, name):
        if name not in self.addresses:
            server = subprocess.Popen(
                [LPMS, "sim", *PORTS[name]], stdout=subprocess.PIPE, text=True
            )
            self.enter_context(server)
            self.callback(server.terminate)
            self.addresses[name] = server.stdout.readline().strip().partition("?")[0]
        return self.addresses[name]
