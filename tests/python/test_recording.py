"""Recorders, conversion, timing and pandas."""

import gc
import sys

import numpy as np
import pytest

import lpms


@pytest.mark.parametrize("name", ["both.csv", "both.mcap"])
def test_a_recorder_keeps_what_was_read_and_tells_twins_apart(tmp_path, name):
    path = tmp_path / name
    with lpms.open_group(["sim:", "sim:"], timeout=60) as group, group.record(path) as recorder:
        for sensor in group:
            sensor.read(sensor.stats.queued + 10)
    samples = lpms.load(path)
    assert len(samples) == recorder.status.samples == recorder.stop().samples >= 18
    assert len(set(samples["sensor_id"])) == 2


def test_a_recorder_keeps_its_sensor_and_ends_with_its_last_reference(tmp_path):
    recorder = lpms.open("sim:", timeout=60).record(tmp_path / "alone.csv")
    while (written := recorder.status.samples) < 10:
        gc.collect()
    del recorder
    assert len(lpms.load(tmp_path / "alone.csv")) >= written


def test_a_recorder_is_completed_at_exit(script, tmp_path):
    source = """
        sensor = lpms.open("sim:", timeout=60)
        recorder = sensor.record(sys.argv[1])
        sensor.read(sensor.stats.queued + 6)
    """
    assert script(source, tmp_path / "open.csv").communicate() == ("", "")
    assert len(lpms.load(tmp_path / "open.csv")) >= 5


def test_a_file_is_overwritten_only_when_asked(sensor, recording, tmp_path):
    target = tmp_path / "taken.csv"
    target.write_text("precious")
    with pytest.raises(FileExistsError):
        sensor.record(target)
    with pytest.raises(FileExistsError):
        lpms.convert(recording, target)
    assert target.read_text() == "precious"
    assert lpms.convert(recording, target, overwrite=True) == 500
    np.testing.assert_allclose(lpms.load(target)["gyr"], lpms.load(recording)["gyr"], atol=1e-4)


def test_mcap_keeps_every_value(recording, tmp_path):
    assert lpms.convert(recording, tmp_path / "twin.mcap") == 500
    assert lpms.to_dataframe(tmp_path / "twin.mcap").equals(lpms.to_dataframe(recording))


def test_timing_finds_a_gap(recording):
    lines = recording.read_text().splitlines(keepends=True)
    recording.write_text("".join(lines[:101] + lines[131:]))
    (timing,) = lpms.measure_timing(recording)
    assert (timing.samples, timing.lost, timing.rate) == (470, 30, pytest.approx(100))
    assert timing.gaps == (lpms.Gap(time=0.99, duration=pytest.approx(0.31), lost=30),)
    assert "6.0 %" in timing.advice[0]
    with pytest.raises(lpms.InvalidArgumentError, match="duration"):
        lpms.measure_timing("sim:", -1)


def test_a_view_keeps_a_loaded_recording_alive(recording):
    times = lpms.load(recording)["time"]
    gc.collect()
    lpms.load(recording)["time"] = -1
    assert times.tolist() == [row / 100 for row in range(500)]


def test_a_dataframe_has_the_outputs_that_are_present(recording):
    frame = lpms.to_dataframe(recording)
    assert frame.shape == (500, 12)
    assert list(frame)[6:] == ["gyr_x", "gyr_y", "gyr_z", "acc_x", "acc_y", "acc_z"]
    samples = lpms.load(recording)
    np.testing.assert_array_equal(frame["gyr_z"], samples["gyr"][:, 2])
    assert lpms.to_dataframe(samples[0]).equals(frame[:1])
    assert lpms.to_dataframe(samples[:0]).shape == (0, 6)
    with pytest.raises(TypeError, match="sample_dtype"):
        lpms.to_dataframe(samples["gyr"])


def test_a_dataframe_names_its_columns_like_the_command(spawn, command, recording):
    header = spawn(command, "stream", f"replay:{recording}?speed=0", "--csv").stdout.readline()
    assert list(lpms.to_dataframe(recording, keep_absent=True)) == header.strip().split(",")


def test_a_dataframe_of_several_sensors_tells_them_apart():
    with lpms.open_group(["sim:cu2", "sim:cu2"]) as group, group.subscribe() as subscription:
        frame = lpms.to_dataframe(subscription.read(200))
    assert set(frame["source"]) == {0, 1}
    assert set(frame["sensor_id"]) == {1}


def test_a_dataframe_of_moments_is_indexed_by_moment_and_sensor(recording):
    frame = lpms.to_dataframe(lpms.load(recording)[:6].reshape(3, 2))
    assert frame.xs(1, level="sensor")["time"].to_dict() == {0: 0.01, 1: 0.03, 2: 0.05}


def test_pandas_is_optional(script, monkeypatch, recording):
    assert script("print('pandas' in sys.modules)").communicate() == ("False\n", "")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        lpms.to_dataframe(recording)
