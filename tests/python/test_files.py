"""Recordings and captures."""

import array
import logging
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from physics import mean_world_acc

import lpms

ROOT = Path(__file__).resolve().parents[2]
# Generation 3, temperature alone: tick 1000 of 500 a second, and 25 °C.
PACKET = b":\x01\x00\x09\x00\x08\x00\xe8\x03\x00\x00\x00\x00\xc8\x41\x06\x02\r\n"
LAYOUT = {"generation": 3, "outputs": 1 << 16}


def test_load_converts_the_vendors_units(recording):
    samples = lpms.load(str(recording))
    assert np.allclose(samples["acc"], [0, 0, 9.80665])
    assert samples["gyr"][180, 2] == pytest.approx(np.pi)
    assert (samples["fields"] == lpms.Fields.GYR | lpms.Fields.ACC).all()
    assert np.isnan(samples["quat"]).all()


def test_load_tells_a_missing_file_from_a_bad_one(tmp_path):
    path = tmp_path / "notes.csv"
    with pytest.raises(lpms.NotFoundError, match=r"notes\.csv"):
        lpms.load(path)
    path.write_text("name,age\nx,3\n")
    with pytest.raises(lpms.BadFileError, match=r"notes\.csv"):
        lpms.load(path)


@pytest.mark.parametrize(
    "data",
    [
        PACKET,
        bytearray(PACKET),
        array.array("B", PACKET),
        np.repeat(np.frombuffer(PACKET, np.uint8), 2)[::2],
    ],
    ids=["bytes", "bytearray", "array", "strided"],
)
def test_decode_takes_anything_like_bytes(data):
    samples = lpms.decode(data, **LAYOUT, bits=32, radians=False, model=None, rate=100.0)
    assert samples[["time", "temperature"]].tolist() == [(2.0, 25.0)]


def test_a_decoder_counts_damage_and_finishes_once():
    decoder = lpms.Decoder(**LAYOUT)
    for piece in (PACKET[:5], PACKET[5:], PACKET.replace(b"\xc8", b"\xc9")):
        decoder.push(piece)
    assert (len(decoder.finish()), decoder.bad_frames) == (1, 1)
    with pytest.raises(lpms.ClosedError):
        decoder.push(PACKET)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ({"generation": 4}, "generation must be 1, 2 or 3"),
        ({"generation": -1}, "generation must be 1, 2 or 3"),
        ({"outputs": 2**32}, "outputs must be"),
        ({"bits": 8}, "16 or 32"),
        ({"rat": 100}, "unknown option `rat`"),
        ({"model": "x&bits=16"}, "`model` cannot be"),
    ],
)
def test_decode_names_a_bad_argument(mistake, words):
    with pytest.raises(lpms.InvalidArgumentError, match=words):
        lpms.decode(PACKET, **LAYOUT | mistake)


def test_the_cores_log_reaches_logging(caplog):
    before = time.time()
    assert len(lpms.decode(b"no packet", **LAYOUT)) == 0
    [record] = [record for record in caplog.records if "9 bytes" in record.message]
    assert (record.name, record.levelno) == ("lpms", logging.WARNING)
    assert before - 0.1 < record.created < time.time() + 0.1


def test_the_log_is_silent_until_configured(script):
    process = script("lpms.decode(b'no packet', generation=3, outputs=1 << 16)")
    assert process.communicate() == ("", "")


def test_a_real_capture_gives_its_24_intact_samples(shared):
    capture = (shared / "captures" / "cu3_lpbus_100hz.bin").read_bytes()
    samples = lpms.decode(capture, generation=3, outputs=0x11BAB)
    assert len(samples) == 24
    assert np.allclose(mean_world_acc(samples), [0, 0, 9.81], atol=0.05)
    flipped = lpms.decode(capture, generation=3, outputs=0x11BAB, negate_acc=True)
    assert (flipped["acc"] == -samples["acc"]).all()


def test_gravity_points_up_in_every_real_recording(shared):
    recordings = {path.name: lpms.load(path) for path in (shared / "recordings").glob("*.csv")}
    oriented = {
        name: rows for name, rows in recordings.items() if rows["fields"][0] & lpms.Fields.QUAT
    }
    assert (len(recordings), len(oriented)) == (10, 9)
    for name, samples in oriented.items():
        assert np.allclose(mean_world_acc(samples), [0, 0, 9.8], atol=0.5), name


def test_a_real_replay_gives_the_same_bits_in_c(shared, tmp_path):
    library = os.environ.get("LPMS_LIBRARY_DIR", ROOT / "target" / "debug")
    address = f"replay:{shared / 'recordings' / 'b2_100hz_figure_eight.csv'}?speed=0"
    dump, output = tmp_path / "dump", tmp_path / "samples.bin"
    linking = [f"-L{library}", f"-Wl,-rpath,{library}", "-llpms"]
    subprocess.run(
        ["cc", "-Iinclude", "tests/c/dump.c", "-o", dump, *linking], cwd=ROOT, check=True
    )
    subprocess.run([dump, address, output], check=True)
    with lpms.open(address) as sensor:
        samples = sensor.read(10**6)
    assert len(samples) == 645
    assert samples.tobytes() == output.read_bytes()
