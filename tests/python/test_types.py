"""The dtype, the flags and the exceptions."""

import importlib.metadata
import importlib.resources
import pickle

import numpy as np
import pytest

import lpms

ERRORS = lpms.Error.__subclasses__()


def test_the_installed_package_is_typed_and_knows_its_version():
    assert lpms.__version__ == importlib.metadata.version("lpms")
    package = importlib.resources.files("lpms")
    assert (package / "py.typed").is_file()
    assert (package / "_lpms.pyi").is_file()


def test_the_dtype_is_the_c_struct():
    dtype = lpms.sample_dtype
    assert dtype.itemsize == 208 == sum(dtype[name].itemsize for name in dtype.names)
    assert dtype.fields["time"] == (np.float64, 0)
    assert dtype.fields["lost"] == (np.uint32, 32)
    assert dtype.fields["quat"] == (np.dtype((np.float32, (4,))), 108)
    assert dtype.fields["heave"] == (np.float32, 172)


def test_arrays_keep_every_byte_through_numpy(recording, tmp_path):
    samples = lpms.load(recording)
    np.save(tmp_path / "samples.npy", samples)
    for twin in [
        samples.copy(),
        samples[np.arange(len(samples))],
        np.concatenate([samples[:7], samples[7:]]),
        np.array(list(samples)),
        np.load(tmp_path / "samples.npy"),
        pickle.loads(pickle.dumps(samples)),
    ]:
        assert twin.dtype == lpms.sample_dtype
        assert twin.tobytes() == samples.tobytes()
    assert not samples["reserved"].any()
    assert samples.flags.writeable
    assert samples.flags.aligned


@pytest.mark.parametrize("kind", ERRORS)
def test_an_exception_is_public_and_pickles(kind):
    assert kind.__name__ in lpms.__all__
    twin = pickle.loads(pickle.dumps(kind("the cause")))
    assert (type(twin), str(twin), twin.code) == (kind, "the cause", kind.code)


def test_the_records_pickle(sensor):
    records = (sensor.info, sensor.stats, lpms.list_ports())
    assert pickle.loads(pickle.dumps(records)) == records


def test_a_listed_simulator_opens():
    model = lpms.sim_models()[-1]
    with lpms.open(f"sim:{model.name}") as sensor:
        assert sensor.info.generation == model.generation
