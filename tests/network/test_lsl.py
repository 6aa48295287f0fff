import os
import signal
import subprocess
import sys

import numpy as np
import pylsl
import pytest

import lpms

OUTPUTS = "time", "sensor_id", "fields", "flags", "gyr", "acc", "mag", "quat", "euler", "lin_acc"


def inlet(name):
    [found] = pylsl.resolve_byprop("name", name, timeout=30)
    opened = pylsl.StreamInlet(found)
    opened.open_stream(30)
    return opened


def events(sensor):
    while True:
        yield sensor.next_event(timeout=60).kind


def matching(samples, among):
    found = among[np.searchsorted(among["time"], samples["time"])]
    assert np.array_equal(found["time"], samples["time"])
    return found


def test_pylsl_gets_labelled_channels_on_its_own_clock_and_the_markers():
    with lpms.open_group(["sim:?name=left", "sim:?name=right"]) as group:
        with group.publish("lsl:lab") as publisher:
            stream, notes = inlet("lab-left"), inlet("lab-markers")
            publisher.mark("go")
            row, stamp = stream.pull_sample(30)
            group[1].pause()
            said = [notes.pull_sample(30)[0] for _ in range(2)]
            info = stream.info(30)
        samples = group[0].read(10_000, timeout=0)
        pairs = [(lpms.now(), pylsl.local_clock(), lpms.now()) for _ in range(100)]
    assert said == [["go"], ["right: paused"]]
    assert (info.type(), info.nominal_srate()) == ("MoCap", 100)
    values = dict(zip(info.get_channel_labels(), row, strict=True))
    units = dict(zip(info.get_channel_labels(), info.get_channel_units(), strict=True))
    [sample] = samples[samples["time"] == values["time"]]
    assert [values[f"quat_{part}"] for part in "wxyz"] == list(sample["quat"])
    assert (values["acc_z"], units["acc_z"], units["gyr_x"]) == (sample["acc"][2], "m/s^2", "rad/s")
    now, theirs, _ = min(pairs, key=lambda it: it[2] - it[0])
    assert stamp - theirs == pytest.approx(sample["host_time"] - now, abs=1e-4)


def test_a_remote_sensor_is_the_same_bit_for_bit_and_cannot_be_changed():
    address = "sim:lpms-b2?name=bow&mount=0,0,90&frame=ned&skip_every=20"
    with lpms.open(address + "&queue=120") as local, local.publish("lsl:"):
        assert [port.address for port in lpms.scan("lsl:", timeout=2)] == ["lsl:bow"]
        with lpms.open("lsl:bow", timeout=60) as remote:
            got = remote.read(200)
            assert vars(remote.info) == vars(local.info) | {"address": "lsl:bow"}
            with pytest.raises(lpms.UnsupportedError, match="can only be read"):
                remote.set("rate", 50)
        sent = matching(got, local.read(100_000, timeout=0))
    for name in OUTPUTS:
        assert got[name].tobytes() == sent[name].tobytes(), name
    assert list(got["lost"][1:]) == list(sent["lost"][1:])
    assert got["lost"].sum() > 0


def test_it_reconnects_and_counts_what_it_missed_but_takes_no_stranger():
    with lpms.open("sim:") as local, lpms.open("sim:lpms-b2") as stranger:
        first = local.publish("lsl:again")
        with lpms.open("lsl:again?queue=120", timeout=60) as remote:
            before = remote.read(10)
            first.stop()
            assert "disconnected" in events(remote)
            with stranger.publish("lsl:again"):
                assert "different_sensor" in events(remote)
            with local.publish("lsl:again"):
                assert "reconnected" in events(remote)
                samples = np.concatenate([before, remote.read(remote.stats.queued + 10)])
                local.set("rate", 200)
                assert "reconnected" in events(remote)
                assert remote.info.rate == 200
    assert samples["lost"].max() > 0
    assert list(np.round(np.diff(samples["time"]) * 100) - 1) == list(samples["lost"][1:])
    assert np.all(np.diff(samples["host_time"]) > 0)


def test_machines_whose_clocks_differ_record_on_one_timeline(spawn, command, tmp_path):
    sender = f"""
import lpms, signal
sensor = lpms.open("sim:?name=far")
with sensor.record({str(tmp_path / "far.mcap")!r}), sensor.publish("lsl:"):
    signal.pause()
"""
    # Its wall clock is 7 s ahead, and its steady clock 5000 s.
    clocks = ["unshare", "--time", "--fork", "--monotonic=5000", "--boottime=5000"]
    wall = ["faketime", "-m", "--exclude-monotonic", "-f", "+7s"]
    spawn(*clocks, "env", "FAKETIME_FORCE_MONOTONIC_FIX=0", *wall, sys.executable, "-c", sender)
    both = tmp_path / "both.mcap"
    record = [
        command,
        "record",
        "lsl:far",
        "sim:?name=near",
        "-o",
        both,
        "--timeout=60",
        "--duration=3",
    ]
    subprocess.run(record, check=True)
    samples = lpms.load(both)
    far, near = (samples[samples["source"] == place] for place in range(2))
    while (sent := lpms.load(tmp_path / "far.mcap"))["time"][-1] < far["time"][-1]:
        pass
    assert len(far) > 100
    assert abs(far["host_time"] - (matching(far, sent)["host_time"] - 7)).max() < 1e-3
    assert abs(np.median(far["host_time"]) - np.median(near["host_time"])) < 1.5


def test_a_frozen_reader_holds_nobody_up(spawn):
    frozen = """
import pylsl, time
inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "busy")[0])
inlet.pull_sample()
print(flush=True)
time.sleep(600)
"""
    with lpms.open("sim:?rate=400&queue=120") as local, local.publish("lsl:busy") as publisher:
        reader = spawn(sys.executable, "-c", frozen)
        reader.stdout.readline()
        reader.send_signal(signal.SIGSTOP)
        with lpms.open("lsl:busy", timeout=60) as remote:
            assert remote.read(800)["lost"].sum() == 0
            reader.kill()
            assert remote.read(400)["lost"].sum() == 0
        assert (local.stats.lost, publisher.status.dropped) == (0, 0)


@pytest.mark.parametrize(
    ("source", "kind", "error", "words"),
    [
        ("amp 7", "float32", lpms.NotLpmsError, "type `EEG` on .* is no sensor"),
        ("lpms/x", "string", lpms.ProtocolError, "its format is not a sensor's"),
        ("lpms/x", "double64", lpms.ProtocolError, "does not describe its sensor"),
    ],
)
def test_a_foreign_or_damaged_stream_is_refused_by_name(source, kind, error, words):
    name = f"odd_{kind}"
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(name, "EEG", 8, 100, kind, source))
    with pytest.raises(error, match=f"lsl:{name}: .*{words}"):
        lpms.open(f"lsl:{name}", timeout=60)
    assert not outlet.have_consumers()


def test_two_streams_of_one_name_or_none_are_no_sensor():
    with pytest.raises(lpms.NotFoundError, match="no such stream"):
        lpms.open("lsl:twin", timeout=0.1)
    twins = pytest.raises(lpms.AmbiguousError, match="choose with")
    with lpms.open("sim:") as one, one.publish("lsl:twin"), one.publish("lsl:twin"), twins:
        lpms.open("lsl:twin", timeout=60)


def test_liblsl_is_found_in_pylsl_and_its_absence_is_explained(command, monkeypatch):
    monkeypatch.delenv("PYLSL_LIB")
    serve = ["serve", "sim:", "--to", "lsl:", "--duration", "0.1"]
    subprocess.run([sys.executable, "-m", "lpms", *serve], check=True)
    environment = os.environ | {"PYLSL_LIB": "absent.so"}
    run = subprocess.run([command, *serve], env=environment, capture_output=True, text=True)
    assert (run.returncode, "pip install pylsl" in run.stderr) == (1, True)
