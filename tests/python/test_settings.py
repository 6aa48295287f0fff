"""Getting and setting, and the generated types."""

import pickle
import sys
import typing
from pathlib import Path

import numpy as np
import pytest

import lpms

ROOT = Path(__file__).resolve().parents[2]
SHEAR = [[1, 2, 0], [0, 1, 0], [0, 0, 1.5]]


def test_a_change_reaches_the_stream(sensor):
    assert sensor.set("rate", 400) == "immediate"
    assert sensor.set_many({"outputs": {"quat", "acc"}}, uart_baud=115200) == "after_reboot"
    assert sensor.get_many(["rate", "outputs"]) == {"rate": 400, "outputs": ["acc", "quat"]}
    sensor.read(10**6, timeout=0)
    batch = sensor.read(20)
    assert np.median(np.diff(batch["time"])) == pytest.approx(1 / 400)
    assert np.isnan(batch["gyr"]).all()
    assert np.isfinite(batch["acc"]).all()


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("acc_range", np.uint8(8), 8),
        ("acc_range", np.array(16.0), 16),
        ("acc_range", "2", 2),
        ("can_heartbeat", np.float32(0.5), 0.5),
        ("gyr_autocalibration", np.False_, False),
        ("gyr_autocalibration", True, True),
        ("filter_mode", np.str_("gyr"), "gyr"),
        ("outputs", ("quat", "acc"), ["acc", "quat"]),
        ("outputs", np.array(["quat"]), ["quat"]),
        ("outputs", frozenset(["acc"]), ["acc"]),
    ],
)
def test_values_come_back_as_plain_types(sensor, name, given, expected):
    sensor.set(name, given)
    value = sensor.get(name)
    assert (type(value), value) == (type(expected), expected)


@pytest.mark.parametrize(
    "given", [SHEAR, np.ravel(SHEAR), np.asfortranarray(SHEAR, dtype=np.float32)]
)
def test_a_matrix_keeps_its_rows(sensor, given):
    sensor.set_many(soft_iron=given, hard_iron=(1, np.int64(2), 3.5))
    assert sensor.get("soft_iron").tolist() == SHEAR
    assert sensor.get("hard_iron").tolist() == [1, 2, 3.5]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("rat", 100, "rate"),
        ("rate", 7, "400"),
        ("rate", float("nan"), "rate"),
        ("rate", 10**400, "rate cannot take"),
        ("rate", None, "rate cannot be None"),
        ("rate", 100j, "rate cannot be"),
        ("rate", b"d", "rate cannot be"),
        ("outputs", ["acc", 1], "outputs cannot be"),
        ("hard_iron", {1, 2, 3}, "order"),
        ("hard_iron", [1, 2], "hard_iron"),
        ("soft_iron", [[1, 0, 0], [0, 1], [0, 0, 0, 1]], "soft_iron cannot be"),
    ],
)
def test_a_bad_value_is_named_and_nothing_changes(sensor, name, value, message):
    before = sensor.get("acc_range")
    with pytest.raises(lpms.InvalidArgumentError, match=message):
        sensor.set_many({"acc_range": 8 if before != 8 else 2, name: value})
    assert sensor.get("acc_range") == before


def test_a_setting_of_another_generation_names_the_model(sensor):
    with pytest.raises(lpms.UnsupportedError, match="LPMS-CU2"):
        sensor.get("angle_unit")


@pytest.mark.parametrize("model", ["lpms-cu", "lpms-b2", "lpms-ig1"])
def test_every_value_is_of_its_kind_and_can_be_set_again(model):
    types = {"switch": bool, "integer": int, "number": (int, float), "word": str, "text": str}
    types |= {"word_set": list, "word_list": list, "vector": np.ndarray, "matrix": np.ndarray}
    with lpms.open(f"sim:{model}", timeout=60) as sensor:
        described = {setting.name: setting for setting in sensor.settings()}
        values = sensor.get_all()
        for name, value in values.items():
            assert isinstance(value, types[described[name].kind]), name
        writable = {name: values[name] for name in values if described[name].role != "fact"}
        sensor.set_many(writable)
        np.testing.assert_equal(sensor.get_many(writable), writable)


def test_a_sensor_describes_its_own_settings(sensor):
    own = {setting.name: setting for setting in sensor.settings()}
    assert (own["acc_range"].unit, own["acc_range"].allowed) == ("g", (2, 4, 8, 16))
    assert own.keys() < {setting.name for setting in lpms.settings()}
    assert pickle.loads(pickle.dumps(own)) == own


def test_the_typed_names_are_those_of_the_settings():
    assert list(typing.get_args(lpms.SettingName)) == [row.name for row in lpms.settings()]


@pytest.mark.parametrize("member", ["kind", "role", "effect"])
def test_the_literals_of_a_description_are_the_cores(member):
    declared = typing.get_args(typing.get_type_hints(lpms.Setting)[member])
    assert set(declared) == {getattr(setting, member) for setting in lpms.settings()}


def test_a_type_checker_knows_the_settings(spawn):
    pytest.importorskip("mypy")
    # Strict mode reports an `ignore` that is not needed, so those lines must be errors.
    source = """if True:
        from typing_extensions import assert_type
        import numpy as np
        from numpy.typing import NDArray
        import lpms

        sensor = lpms.open("sim:")
        assert_type(sensor.get("acc_range"), int)
        assert_type(sensor.get("charging"), bool)
        assert_type(sensor.get("soft_iron"), NDArray[np.float64])
        sensor.set_many(rate=12.5, acc_range=np.int64(8), outputs={"acc"}, soft_iron=np.eye(3))
        sensor.set_many(sensor.get_many(["rate"]), outputs=sensor.get("outputs"))
        sensor.set_many(rat=100)  # type: ignore[call-arg]
        sensor.set_many(filter_mode="best")  # type: ignore[arg-type]
    """
    cache = f"--cache-dir={ROOT / 'target' / 'mypy-user'}"
    checker = spawn(sys.executable, "-m", "mypy", "--config-file=", "--strict", cache, "-c", source)
    assert checker.communicate()[0].startswith("Success")
