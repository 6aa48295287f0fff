import csv
import io
import math
import os
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest
from mcap.reader import NonSeekingReader, make_reader
from mcap.writer import CompressionType, Writer
from mcap_ros2.decoder import DecoderFactory

FIXTURES = Path(__file__).parents[1] / "fixtures"


def lpms(*arguments, check=True):
    command = [os.environ["LPMS_COMMAND"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=check)


def topics(path):
    """Every message, decoded by the schema in the file."""
    found = defaultdict(list)
    with path.open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        assert reader.get_header().profile == "ros2"
        for _, channel, _, message in reader.iter_decoded_messages():
            found[channel.topic].append(message)
    return found


def xyz(vector):
    return [vector.x, vector.y, vector.z]


def seconds(message):
    return message.header.stamp.sec + message.header.stamp.nanosec * 1e-9


def printed(path):
    return lpms("stream", f"replay:{path}?speed=0", "--csv").stdout


@pytest.fixture(scope="module")
def take(tmp_path_factory):
    path = tmp_path_factory.mktemp("mcap") / "take.mcap"
    sensors = ["sim:lpms-b2?motion=level", "sim:lpms-ig1?motion=level"]
    lpms("record", *sensors, "-o", path, "--duration", 1)
    return path


@pytest.mark.parametrize("name", ["lpms_1", "lpms_2"])
def test_a_level_sensor_follows_rep_145(take, name):
    found = topics(take)
    streams = [found[f"/{name}/{topic}"] for topic in ("sample", "imu/data", "imu/mag")]
    assert streams[0]
    for sample, imu, mag in zip(*streams, strict=True):
        assert imu.header.frame_id == mag.header.frame_id == name
        assert seconds(imu) == seconds(mag) == pytest.approx(sample.host_time, abs=1e-6)
        assert xyz(imu.linear_acceleration) == pytest.approx([0, 0, 9.81], abs=0.3)
        assert xyz(imu.angular_velocity) == list(sample.gyr)
        assert [imu.orientation.w, *xyz(imu.orientation)] == list(sample.quat)
        assert list(imu.orientation_covariance) == [0] * 9
        assert 25e-6 < math.hypot(*xyz(mag.magnetic_field)) < 65e-6


def test_identity_settings_and_version_are_there(take):
    info = topics(take)["/lpms_1/info"][0]
    settings = {setting.name: setting for setting in info.settings}
    assert (info.model, info.generation) == ("LPMS-B2", 2)
    assert list(settings["rate"].numbers) == [info.rate]
    assert any(len(setting.numbers) == 9 for setting in info.settings), "a calibration matrix"
    with take.open("rb") as file:
        (record,) = NonSeekingReader(file, validate_crcs=True).iter_metadata()
    assert record.metadata == {"lpms_format_version": "2"}


def test_events_decode(tmp_path):
    path = tmp_path / "ended.mcap"
    lpms("record", f"replay:{FIXTURES / 'walk.csv'}?speed=0.2", "-o", path)
    assert topics(path)["/lpms_1/event"][-1].kind == "ended"


def test_converting_keeps_every_message(take, tmp_path):
    def messages(path):
        with path.open("rb") as file:
            found = make_reader(file, validate_crcs=True).iter_messages()
            return sorted((channel.topic, it.log_time, it.data) for _, channel, it in found)

    lpms("convert", take, tmp_path / "copy.mcap")
    assert messages(tmp_path / "copy.mcap") == messages(take)


def test_absent_outputs_are_marked_and_stamps_fall_back_to_the_sensors_time(tmp_path):
    source, target = tmp_path / "acc.csv", tmp_path / "acc.mcap"
    source.write_text("Time (s),AccX (g),AccY (g),AccZ (g)\n1.25,0,0,-1\n1.5,0,0,-1\n")
    lpms("convert", source, target)
    found = topics(target)
    assert "/lpms_0/imu/mag" not in found
    assert [seconds(imu) for imu in found["/lpms_0/imu/data"]] == [1.25, 1.5]
    imu = found["/lpms_0/imu/data"][0]
    assert imu.orientation_covariance[0] == imu.angular_velocity_covariance[0] == -1
    assert imu.linear_acceleration_covariance[0] == 0
    assert imu.linear_acceleration.z == pytest.approx(9.80665)


def test_printed_csv_agrees_and_loads_back_exactly(take, tmp_path):
    text = printed(take)
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["sensor_id"] == "2"]
    for row, sample in zip(rows, topics(take)["/lpms_2/sample"], strict=True):
        assert float(row["arrival_time"]) == sample.arrival_time
        assert float(row["lin_acc_y"]) == pytest.approx(sample.lin_acc[1])
    (tmp_path / "printed.csv").write_text(text)
    assert printed(tmp_path / "printed.csv") == text


@pytest.mark.parametrize("compression", CompressionType)
def test_another_tools_file_loads(take, tmp_path, compression):
    path = tmp_path / "resaved.mcap"
    with take.open("rb") as source, path.open("wb") as target:
        writer, channels = Writer(target, chunk_size=4096, compression=compression), {}
        writer.start("ros2")
        for schema, channel, message in NonSeekingReader(source).iter_messages(
            log_time_order=False
        ):
            if channel.id not in channels:
                schema_id = writer.register_schema(schema.name, schema.encoding, schema.data)
                channels[channel.id] = writer.register_channel(channel.topic, "cdr", schema_id)
            writer.add_message(channels[channel.id], message.log_time, message.data, 0)
        writer.finish()

    # Without their sequence numbers, the sensors' samples take turns by time and not by arrival.
    def by_sensor(path):
        return sorted(printed(path).splitlines(), key=lambda row: row.split(",")[3])

    assert by_sensor(path) == by_sensor(take)
