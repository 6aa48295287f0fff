import json
import math
import os
import random
import subprocess
from pathlib import Path

import can
import cantools
import pytest

USERS_DBC = Path(__file__).parents[3] / "shared/data/captures/cu2_sequential_can.dbc"
ELEMENTS = {"quat": ["w", "x", "y", "z"], "euler": ["roll", "pitch", "yaw"]}
SCALARS = ["pressure", "altitude", "temperature", "heave", "off"]


def lpms(*arguments, check=True):
    command = [os.environ["LPMS_COMMAND"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=check)


def database(*arguments):
    return cantools.database.load_string(lpms("dbc", *arguments).stdout, "dbc", strict=True)


def channels(output):
    if output in SCALARS:
        return [output]
    return [f"{output}_{element}" for element in ELEMENTS.get(output, "xyz")]


def frames(dbc, count):
    """Random samples as frames, each with what cantools reads from them."""
    numbers = random.Random(1)
    for _ in range(count):
        quat = [numbers.gauss(0, 1) for _ in range(4)]
        unit = dict(zip(channels("quat"), (part / math.hypot(*quat) for part in quat), strict=True))
        found, values = [], {}
        for message in dbc.messages[:4]:
            wanted = {s.name: unit.get(s.name, numbers.uniform(0.6, 3)) for s in message.signals}
            if "pressure" in wanted:
                wanted["pressure"] *= 40_000
            data = message.encode(wanted)
            found.append(
                can.Message(arbitration_id=message.frame_id, is_extended_id=False, data=data)
            )
            values |= message.decode(data)
        yield found, values


@pytest.mark.parametrize("mode", ["canopen", "sequential"])
@pytest.mark.parametrize(
    ("flags", "outputs"),
    [
        ("--generation 1", "gyr euler lin_acc mag quat"),
        ("--generation 1", "heave acc off quat"),
        ("--generation 1 --bits 32", "lin_acc quat heave"),
        ("--generation 2", "quat acc lin_acc euler ang_vel"),
        ("--generation 2 --firmware 2.0.4", "euler quat pressure altitude temperature gyr mag"),
        ("--generation 2 --bits 32", "acc quat pressure"),
        ("--generation 3 --radians 0", "acc gyr mag euler quat"),
        ("--generation 3 --radians 1", "gyr_raw euler ang_vel acc_raw mag_raw temperature"),
        ("--generation 3 --model LPMS-IG1", "quat off lin_acc pressure"),
        ("--generation 3 --model LPMS-IG1 --bits 32", "acc gyr"),
    ],
)
def test_cantools_reads_the_values_that_the_library_does(tmp_path, mode, flags, outputs):
    outputs = outputs.split()
    mapping = ",".join(name for output in outputs for name in channels(output))
    flags = [*flags.split(), "--mode", mode, "--id", 3, "--mapping", mapping]
    sent = list(frames(database(*flags), 20))
    log = tmp_path / "candump.log"
    with can.CanutilsLogWriter(log, channel="can0") as writer:
        for index, (messages, _) in enumerate(sent):
            for message in messages:
                message.timestamp = 1.7e9 + index / 100
                writer.on_message_received(message)

    samples = [
        json.loads(line) for line in lpms("decode", log, "--json", *flags).stdout.splitlines()
    ]
    assert len(samples) == len(sent)
    for sample, (_, values) in zip(samples, sent, strict=True):
        for output in set(outputs) - {"off"}:
            found = [sample[output]] if output in SCALARS else sample[output]
            # The library normalises the quaternion.
            tolerance = {"abs": 1e-3} if output == "quat" else {"rel": 1e-5}
            assert found == pytest.approx([values[name] for name in channels(output)], **tolerance)


def test_the_documented_frames_of_generation_1_have_their_values():
    dbc = database("--generation", 1, "--mode", "sequential")
    values = {}
    for identifier, data in [
        (0x50C, "00000000F4010000"),
        (0x50D, "00000B0200000000"),
        (0x50E, "0000E803C40660F0"),
        (0x50F, "C50300000000FEFE"),
    ]:
        values |= dbc.decode_message(identifier, bytes.fromhex(data))
    assert {name: value for name, value in values.items() if value} == pytest.approx(
        {"gyr_z": 0.5, "euler_yaw": 0.523, "quat_w": 0.965, "quat_z": 0.258}
        | {"mag_x": 10, "mag_y": 17.32, "mag_z": -40}
    )


def test_a_sensor_gives_its_own_configuration(tmp_path):
    address = "sim:lpms-cu2?sensor_id=5&can_mode=canopen&can_mapping=acc_z,acc_z"
    dbc = database(address)
    assert [message.frame_id for message in dbc.messages] == [0x185, 0x285, 0x385, 0x485, 0x705]
    assert [signal.name for signal in dbc.messages[0].signals][:2] == ["acc_z", "acc_z_2"]
    assert dbc.decode_message(0x705, bytes([5] + [0] * 7)) == {"state": 5}

    backup = tmp_path / "imu.toml"
    lpms("backup", address, backup)
    assert lpms("dbc", "--backup", backup).stdout == lpms("dbc", address).stdout
    assert database("--backup", backup, "--id", 6).messages[0].frame_id == 0x186


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("dbc", 2, "ADDRESS"),
        ("dbc sim: --mode canopen", 2, "cannot be used with"),
        ("dbc --mode canopen", 2, "generation"),
        ("dbc --mode canopen --generation 2 --mapping yaw", 2, "euler_yaw"),
        ("dbc --backup missing.toml", 1, "missing.toml"),
    ],
)
def test_mistakes_are_named(line, status, words):
    run = lpms(*line.split(), check=False)
    assert (run.returncode, run.stdout) == (status, "")
    assert words in run.stderr


def test_it_agrees_with_a_users_file_for_an_lpms_cu2():
    if not USERS_DBC.exists():
        assert "CI" not in os.environ, f"{USERS_DBC} is missing"
        pytest.skip(f"{USERS_DBC} is missing")
    theirs = cantools.database.load_file(USERS_DBC)
    ours = database("--generation", 2, "--mode", "sequential", "--start-id", "0x420")
    # The user's label says deg/s for the gyro, but its factor spans the range only in rad/s.
    in_our_units = {"deg/s": 1, "deg": math.pi / 180, "g": 9.80665, "uT": 1, None: 1}
    compared = 0
    for our_message, their_message in zip(ours.messages, theirs.messages, strict=True):
        assert our_message.frame_id == their_message.frame_id
        for our, their in zip(our_message.signals, their_message.signals, strict=True):
            for shape in ["start", "length", "byte_order", "is_signed"]:
                assert getattr(our, shape) == getattr(their, shape)
            # The user keeps the wire's quaternion, which is the conjugate of ours.
            sign = -1 if our.name in channels("quat")[1:] else 1
            assert our.scale == pytest.approx(
                sign * their.scale * in_our_units[their.unit], rel=1e-4
            )
            compared += 1
    assert compared == 16
