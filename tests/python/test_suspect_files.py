"""Other people's files read as the truth, or with a warning that names the fault."""

import numpy as np
import pytest

import lpms

UNITS = "?time_unit=s&acc_unit=g&gyr_unit=deg/s&mag_unit=uT&euler_unit=deg"
MAPPING = [f"{name}_{axis}" for name in ("acc", "gyr", "mag") for axis in "xyz"]
MAPPING += ["euler_roll", "euler_pitch", "euler_yaw", "quat_w", "quat_x", "quat_y", "quat_z"]
POLLED = np.delete(np.arange(100), [30, 61])


@pytest.fixture
def faults(shared):
    return shared / "faults"


def assert_truth(samples, faults, names, rows=slice(None)):
    truth = np.genfromtxt(faults / "truth.csv", delimiter=",", names=True)[rows]
    for name in names.split():
        columns = [truth[title] for title in truth.dtype.names if title.startswith(f"{name}_")]
        np.testing.assert_allclose(samples[name], np.transpose(columns), atol=0.006, err_msg=name)


@pytest.mark.parametrize(
    ("name", "outputs", "start", "warning"),
    [
        ("android_log.csv", "gyr acc mag quat euler lin_acc", 212.5, ""),
        ("generation_3_signs.csv", "gyr acc mag quat euler lin_acc", 0, ""),
        ("b2_flash_log.csv", "gyr acc mag quat euler", 1834.42, ""),
        ("quat_counts.csv", "gyr acc mag quat euler lin_acc", 0, "norm 10000"),
        ("ig1_export.csv", "gyr acc mag quat euler lin_acc", 2400, "ignoring columns"),
        ("ios_log.csv", "gyr acc mag quat euler lin_acc", 48, "ignoring columns"),
        (f"no_units.csv{UNITS}", "gyr acc quat euler", 0, "ignoring columns"),
    ],
)
def test_a_file_reads_as_the_truth(faults, caplog, name, outputs, start, warning):
    samples = lpms.load(f"{faults}/{name}")
    assert [warning in message for message in caplog.messages] == [True] * bool(warning)
    assert_truth(samples, faults, outputs)
    assert (samples["time"][0], samples["lost"].sum()) == (pytest.approx(start), 0)
    with lpms.open(f"replay:{faults}/{name}{'&' if '?' in name else '?'}speed=0") as replay:
        assert_truth(replay.read(100), faults, outputs)


@pytest.mark.parametrize("name", ["repeated_rows.csv", f"polled_log.csv{UNITS}&negate_acc=0"])
def test_repeated_rows_are_left_out(faults, caplog, name):
    samples = lpms.load(f"{faults}/{name}")
    assert_truth(samples, faults, "gyr acc mag", POLLED)
    assert samples["lost"].sum() == 2
    assert "more than once" in caplog.text
    assert "signs" not in caplog.text


def test_a_refusal_shows_the_options_and_assumed_signs_are_told(faults, caplog):
    with pytest.raises(lpms.BadFileError, match="acc_unit=g&euler_unit=deg&gyr_unit=deg/s"):
        lpms.load(faults / "no_units.csv")
    lpms.load(f"{faults}/polled_log.csv{UNITS}")
    assert "does not show its signs" in caplog.text


def test_a_jump_of_the_clock_is_no_loss_and_no_turn(faults, caplog):
    samples = lpms.load(faults / "clock_jump.csv")
    assert "the clock jumps" in caplog.text
    assert samples["lost"].sum() == 0
    assert np.degrees(np.abs(lpms.fuse_samples(samples)["euler"])).max() < 5


@pytest.mark.filterwarnings("ignore:the magnetic field")
def test_flipped_axes_of_the_field_are_told(faults, caplog):
    samples = lpms.load(faults / "mag_axes_flipped.csv")
    assert "field turns under" in caplog.text
    fused = lpms.fuse(samples["gyr"], samples["acc"], samples["mag"], time=samples["time"])
    error = 2 * np.arccos(np.minimum(np.abs((fused.quat * samples["quat"]).sum(axis=1)), 1))
    assert (error < 3 * fused.uncertainty)[100:].all()


def test_captures(faults, caplog):
    for name in ("can_3_sequential.log", "can_3_floats.log"):
        log = (faults / name).read_bytes()
        samples = lpms.decode(log, generation=3, mode="sequential", mapping=",".join(MAPPING))
        assert_truth(samples, faults, "gyr acc mag quat euler")
    four = b"".join(line for line in log.splitlines(True) if line.split()[2] < b"519")
    samples = lpms.decode(four, generation=3, mode="sequential", mapping=",".join(MAPPING))
    assert_truth(samples, faults, "gyr acc")

    samples = lpms.decode((faults / "frozen_values.bin").read_bytes(), generation=3, outputs=0x1A82)
    assert_truth(samples[:40], faults, "gyr acc mag quat euler", slice(40))
    assert "from 100.390 s on, the values stand still" in caplog.text
    with pytest.raises(lpms.UnsupportedError, match="NAV2"):
        lpms.decode((faults / "nav2.bin").read_bytes(), generation=3, outputs=2)


def test_real_recordings_raise_only_a_true_doubt(shared, caplog):
    for path in (shared / "recordings").glob("*.csv"):
        lpms.load(path)
    # That sensor reads 90 uT, which is twice the earth's field.
    [doubt] = [message for message in caplog.messages if " s on, " in message]
    assert "b2_200hz_gait_4_decimals" in doubt
    assert "needs a calibration" in doubt


@pytest.mark.parametrize(("row", "time"), [(0, 1e6), (10, 1e6), (10, 0), (10, 70), (19, 1e6)])
def test_one_wrong_timestamp_is_no_gap(tmp_path, caplog, row, time):
    times = 50 + np.arange(20) / 100
    rows = [f"{time if at == row else due}, {at / 1e3}, 0, -1\n" for at, due in enumerate(times)]
    path = tmp_path / "slip.csv"
    path.write_text("TimeStamp (s), AccX (g), AccY (g), AccZ (g)\n" + "".join(rows))
    samples = lpms.load(path)
    np.testing.assert_allclose(samples["time"], times)
    assert samples["lost"].sum() == 0
    assert f"line {row + 2}:" in caplog.text


def test_stated_signs_apply_to_the_librarys_own_formats(tmp_path):
    with lpms.open("sim:?motion=level") as sensor, sensor.record(tmp_path / "a.mcap"):
        sensor.read(30)
    with lpms.open(f"replay:{tmp_path}/a.mcap?negate_acc=1") as replay:
        assert replay.read(1)["acc"][0, 2] < -9
