"""From named sensors through a recording with markers to a table, a check and other files."""

import shutil
import socket
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lpms

FIXTURES = Path(__file__).parents[1] / "fixtures"
MOUNTS = {"thigh": "90,0,0", "shank": "0,0,-120", "foot": "180,30,0"}
MARKERS = ["heel strike", '=1+1, "voilà"', "end"]


def same(a, b):
    return a.tobytes() == b.tobytes()


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "trial.mcap"
    addresses = [
        f"sim:?motion=level&placed={it}&mount={it}&name={name}" for name, it in MOUNTS.items()
    ]
    with lpms.open_group(addresses, None) as group:
        assert (group.names, group["shank"]) == (list(MOUNTS), group[1])
        with pytest.raises(lpms.NotFoundError, match="thigh"):
            group["arm"]
        with group.record(path, meta={"subject": "07", "note": "a&b?c=100%"}) as recorder:
            for text in MARKERS:
                group.flush()
                group.read(40, rate=100)
                recorder.mark(text)
    return path


def test_a_trial_becomes_a_table(trial):
    found = lpms.describe(trial)
    assert (found.names, found.metadata) == (list(MOUNTS), {"subject": "07", "note": "a&b?c=100%"})
    assert [marker.text for marker in found.markers] == MARKERS
    assert 0.3 < found.markers[0].host_time - found.start < found.duration
    assert (found.sensors[2].mount, found.sensors[2].settings["acc_range"]) == ([180, 30, 0], 4)
    moments = lpms.resample(lpms.load(trial), 50)
    np.testing.assert_allclose(np.degrees(moments["euler"]) - [0, 0, 30], 0, atol=0.01)
    table = lpms.to_dataframe(moments, names=found.names)
    assert list(table["acc_z"].unstack()[list(MOUNTS)].mean()) == pytest.approx([9.8] * 3, abs=0.05)
    assert set(lpms.to_dataframe(trial)["name"]) == set(MOUNTS)
    at_markers = lpms.resample(lpms.load(trial), times=[found.markers[0].host_time, 0])
    assert (at_markers["fields"] != 0).tolist() == [[True] * 3, [False] * 3]
    assert [file.verdict for file in lpms.check(trial)] == ["sound"]


def test_the_si_layout_is_a_plain_table_that_loses_no_sample_name_or_marker(trial, tmp_path):
    path = tmp_path / "trial.csv"
    lpms.convert(trial, path, layout="si")
    table = pd.read_csv(path)
    assert table["acc_z"].mean() == pytest.approx(9.81, abs=0.01)
    assert list(table["marker"].dropna()) == [MARKERS[0], "'" + MARKERS[1], MARKERS[2]]
    assert same(lpms.load(path), lpms.load(trial))
    table.to_csv(tmp_path / "resaved.csv", sep=";", decimal=",", index=False, encoding="utf-8-sig")
    for name in path, tmp_path / "resaved.csv":
        found = lpms.describe(name)
        assert (found.names, found.sensors[0].mount) == (list(MOUNTS), [90, 0, 0])
        assert [marker.text for marker in found.markers] == MARKERS
    assert lpms.describe(path).markers == lpms.describe(trial).markers


def test_an_edited_table_keeps_its_frames_or_says_what_is_wrong(tmp_path):
    table, path = pd.read_csv(FIXTURES / "take-2.csv"), tmp_path / "edited.csv"
    table.drop(columns="name").rename(columns=str.upper).to_csv(path, index=False)
    assert [it.frame for it in lpms.describe(path).sensors] == ["enu", "ned"]
    table.replace("left", "left leg").to_csv(path, index=False)
    with pytest.raises(lpms.BadFileError, match='"left leg" must be a letter'):
        lpms.load(path)


def test_a_part_is_chosen_in_the_name_and_saved_like_its_source(trial, tmp_path):
    whole, found = lpms.load(trial), lpms.describe(trial)
    elapsed = whole["host_time"] - whole["host_time"][0]
    part = whole[(whole["source"] == 1) & (elapsed >= 0.2) & (elapsed < 0.9)]
    assert same(lpms.load(f"{trial}?sensors=shank&from=0.2&to=0.9"), part)
    with lpms.open(f"replay:{trial}?name=foot&speed=0") as replay:
        assert (replay.info.name, replay.read(1)["source"]) == ("foot", 2)
    with pytest.raises(lpms.NotFoundError, match=r"no sensor called arm, only \[1 thigh"):
        lpms.load(f"{trial}?sensors=arm")

    assert lpms.save(part, tmp_path / "part.mcap", like=trial, meta={"subject": 8}) == len(part)
    saved = lpms.describe(tmp_path / "part.mcap")
    assert (saved.names, saved.markers, saved.metadata["subject"]) == (
        ["shank"],
        found.markers,
        "8",
    )
    assert same(lpms.load(tmp_path / "part.mcap"), part)


def test_resampled_gaps_are_saved_as_losses(tmp_path):
    moments = lpms.resample(lpms.load(FIXTURES / "walk.csv"), 200)
    assert (moments.shape, (moments["fields"] == 0).sum()) == ((85, 1), 7)
    lpms.save(moments, tmp_path / "saved.csv", layout="si")
    lpms.convert(f"{FIXTURES / 'walk.csv'}?rate=200", tmp_path / "converted.csv")
    for name in "saved.csv", "converted.csv":
        samples = lpms.load(tmp_path / name)
        assert (len(samples), samples["lost"].sum()) == (78, 7)


def test_what_a_file_cannot_hold_is_refused(tmp_path):
    with lpms.open("sim:", None) as sensor:
        with pytest.raises(lpms.UnsupportedError, match="no place for metadata"):
            sensor.record(tmp_path / "a.csv", meta={"a": 1})
        with sensor.record(tmp_path / "a.csv") as recorder, pytest.raises(lpms.UnsupportedError):
            recorder.mark("start")
        with (
            sensor.record(tmp_path / "a.mcap") as recorder,
            pytest.raises(ValueError, match="line"),
        ):
            recorder.mark("a\nb")
    with pytest.raises(lpms.InvalidAddressError, match="left_shank"):
        lpms.open("sim:?name=left shank")
    with pytest.raises(lpms.InvalidArgumentError, match="two sensors"):
        lpms.open_group(["sim:?name=a"] * 2)


@pytest.mark.parametrize("name", ["take-2.mcap", "take-2.csv"])
def test_a_file_of_the_present_formats_opens(name):
    found = lpms.describe(FIXTURES / name)
    assert (found.names, found.metadata) == (["left", "right"], {"subject": "07"})
    assert ([it.text for it in found.markers], found.sensors[1].frame) == (["step"], "ned")
    up = lpms.resample(lpms.load(FIXTURES / name), 100)["acc"][0, :, 2]
    np.testing.assert_allclose(up, [9.81, -9.81], atol=0.1)


def test_an_array_of_the_first_release_is_still_samples():
    now = lpms.sample_dtype
    earlier = np.dtype([*((name, now[name]) for name in now.names[:-2]), ("reserved", "u4", 7)])
    assert len(lpms.to_dataframe(lpms.load(FIXTURES / "walk.csv").view(earlier))) == 40


def test_live_flags_follow_the_range():
    with lpms.open("sim:?motion=shake", None) as sensor:
        assert not sensor.read(60)["flags"].any()
        sensor.set_many(acc_range=2, gyr_range=245)
        sensor.flush()
        samples = sensor.read(60)
    clipped = samples["flags"] & lpms.Flags.ACC_CLIPPED != 0
    assert samples["acc"][clipped, 2].min() > 18
    assert samples["acc"][~clipped, 2].max() < 20
    assert (samples["flags"] & lpms.Flags.GYR_CLIPPED).any()


def test_the_faults_of_real_recordings_are_found(shared, tmp_path):
    folder = tmp_path / "<b>study"
    shutil.copytree(shared / "recordings", folder / "day 1")
    (folder / "broken.csv").write_text("no recording")
    files = {Path(it.path).stem: it for it in lpms.check(folder, report=tmp_path / "report.html")}
    assert (len(files), files.pop("broken").verdict) == (11, "unusable")
    first = {name: file.sensors[0] for name, file in files.items()}
    assert [name for name, it in first.items() if it.acc_clipped] == ["b2_100hz_throw_free_fall"]
    assert first["b2_200hz_gait_4_decimals"].mag_disturbed > 0.5
    assert first["b2_100hz_circle"].heading == "arbitrary"
    assert np.isnan(first["b2_100hz_circle"].hard_iron), "its field changes, but it hardly turns"
    clean = first["b2_100hz_figure_eight"]
    assert (clean.heading, len(clean.findings)) == ("north", 1), "only its gaps"
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert page.count("<svg") > 30


def test_a_bad_calibration_is_found(tmp_path):
    addresses = ["sim:?motion=still&gyro_bias=0.03,0,0", "sim:?motion=sphere&hard_iron=12,-7,20"]
    with lpms.open_group(addresses, None) as group, group.record(tmp_path / "a.mcap"):
        group.flush()
        group.read(800, rate=100)
    still, turning = lpms.check(tmp_path / "a.mcap")[0].sensors
    assert (still.gyr_bias, turning.hard_iron) == pytest.approx((0.03, 24.4), rel=0.1)
    assert "calibrate" in still.findings[-1]
    assert "calibrate" in turning.findings[-1]


@pytest.mark.parametrize(
    ("name", "split"), [("log-{date}.mcap", "split_seconds"), ("log.csv", "split_mb")]
)
def test_a_series_of_files_loads_as_one_with_nothing_lost_at_the_seams(tmp_path, name, split):
    options = {split: 0.3 if split == "split_seconds" else 0.02, "meta": {"site": "north"}}
    options |= {"layout": "si"} if name.endswith("csv") else {}
    with lpms.open("sim:?rate=400&name=mast", None) as sensor:
        with sensor.record(tmp_path / name, **options) as recorder:
            while len(list(tmp_path.iterdir())) < 3:
                sensor.read(40)
        count = recorder.status.samples
    samples = lpms.load(tmp_path / "log*")
    assert len(samples) == count
    np.testing.assert_allclose(np.diff(samples["time"]), (samples["lost"][1:] + 1) / 400, atol=1e-6)
    for found in map(lpms.describe, tmp_path.iterdir()):
        assert (found.names, found.metadata) == (["mast"], {"site": "north"})


def test_a_recording_does_not_begin_on_a_full_disk(tmp_path):
    with lpms.open("sim:", None) as sensor, pytest.raises(lpms.IoError, match="to stay free"):
        sensor.record(tmp_path / "a.mcap", keep_free_mb=1e9)
    assert list(tmp_path.iterdir()) == []


def test_the_logger_begins_with_one_sensor_and_waits_for_the_other(command, spawn, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as unused:
        late, path = f"tcp:127.0.0.1:{unused.getsockname()[1]}", tmp_path / "log.mcap"
    logger = spawn(command, "record", "--wait", f"{late}?name=late", "sim:?name=early", "-o", path)
    assert "waiting for the sensor" in logger.stderr.readline()

    def wait_for(names):
        while not (path.exists() and path.stat().st_size and lpms.describe(path).names == names):
            assert logger.poll() is None
            time.sleep(0.1)

    wait_for(["early"])
    spawn(command, "sim", "lpms-cu2", "--on", late)
    wait_for(["late", "early"])
    assert lpms.describe(path).sensors[0].settings["rate"] == 100
