//! `lpms._lpms`, the native half of the Python package: it converts arguments, releases the GIL
//! and calls `lpms-core`. The public names, types and docstrings are in `python/lpms`.
//!
//! No thread of the core ever takes the GIL, so none can deadlock with the interpreter or outlive it.

mod analysis;
mod arguments;
mod arrays;
mod body;
mod calibration;
mod decoder;
mod errors;
mod fusion;
mod group;
mod logs;
mod operation;
mod owned;
mod pipe;
mod publisher;
mod recorder;
mod records;
mod rotation;
mod samples;
mod sensor;
mod subscription;
mod timing;
mod unread;
mod values;
mod waits;

use pyo3::prelude::*;

/// Runs `work` with the GIL released, forwards what it logged, and raises its error.
fn released<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> lpms_core::Result<T> + Send,
) -> PyResult<T> {
    logs::install();
    let outcome = py.detach(work);
    logs::forward(py)?;
    outcome.map_err(|error| errors::to_python(py, &error))
}

#[pymodule]
mod _lpms {
    use std::collections::BTreeMap;
    use std::ffi::OsString;
    use std::path::PathBuf;

    use lpms_core::Sample;
    use pyo3::prelude::*;
    use pyo3::types::PyDict;

    #[pymodule_export]
    use crate::{
        analysis::{check, describe, measure_noise, resample, save},
        body::{Joint, Mocap, fuse_joint, pose_quantities},
        calibration::{Calibration, fit},
        decoder::Decoder,
        fusion::{Filter, fuse, fuse_file, fuse_samples, fusion_warnings},
        group::Group,
        operation::Operation,
        pipe::Pipe,
        publisher::{Publisher, suggest_liblsl},
        recorder::Recorder,
        rotation::{euler, matrix},
        sensor::Sensor,
        subscription::Subscription,
        timing::measure_timing,
    };
    use crate::{arguments, records, released, samples};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", lpms_core::VERSION)?;
        module.add("sample_dtype", samples::dtype(module.py())?)?;
        let columns = Sample::COLUMNS
            .iter()
            .map(|column| (column.name, column.elements, column.field.bits()));
        module.add("COLUMNS", columns.collect::<Vec<_>>())
    }

    #[pyfunction]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyAny>> {
        samples::into_array(py, released(py, || lpms_core::load(&path))?)
    }

    #[pyfunction]
    fn load_named(
        py: Python<'_>,
        path: PathBuf,
    ) -> PyResult<(Bound<'_, PyAny>, BTreeMap<u32, String>)> {
        let (loaded, names) = released(py, || lpms_core::recording::load_named(&path))?;
        Ok((samples::into_array(py, loaded)?, names))
    }

    #[pyfunction]
    fn convert(py: Python<'_>, source: PathBuf, target: PathBuf, overwrite: bool) -> PyResult<u64> {
        released(py, || lpms_core::convert(source, target, overwrite))
    }

    #[pyfunction]
    fn list_ports(py: Python<'_>, probe: bool) -> PyResult<Vec<Bound<'_, PyDict>>> {
        let ports = released(py, || lpms_core::list(probe))?;
        ports.iter().map(|port| records::port(py, port)).collect()
    }

    #[pyfunction]
    fn scan<'py>(
        py: Python<'py>,
        place: &str,
        probe: bool,
        timeout: f64,
    ) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let timeout = arguments::timeout(py, Some(timeout))?;
        let ports = released(py, || lpms_core::scan(place, probe, timeout))?;
        ports.iter().map(|port| records::port(py, port)).collect()
    }

    #[pyfunction]
    fn doctor(py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(lpms_core::doctor()))
    }

    #[pyfunction]
    fn now() -> f64 {
        lpms_core::now()
    }

    #[pyfunction]
    fn dbc(py: Python<'_>, options: &str) -> PyResult<String> {
        released(py, || lpms_core::dbc(options))
    }

    #[pyfunction]
    fn sim_models(py: Python<'_>) -> PyResult<Vec<Bound<'_, PyDict>>> {
        lpms_core::sim::models()
            .iter()
            .map(|model| records::sim_model(py, model))
            .collect()
    }

    #[pyfunction]
    fn settings(py: Python<'_>) -> PyResult<Vec<Bound<'_, PyDict>>> {
        records::settings(py, &lpms_core::settings::all())
    }

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| lpms_cli::run(arguments))
    }
}
