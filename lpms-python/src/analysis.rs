//! Working with recordings. The findings cross as JSON.

use std::path::PathBuf;

use lpms_core::Timeline;
use lpms_core::analysis::{self, to_json};
use pyo3::prelude::*;

use crate::waits::interruptible;
use crate::{released, samples};

#[pyfunction]
pub fn describe(py: Python<'_>, path: PathBuf) -> PyResult<String> {
    interruptible(py, || Ok(to_json(&analysis::describe(path)?)))
}

#[pyfunction]
pub fn check(py: Python<'_>, paths: Vec<PathBuf>, report: Option<PathBuf>) -> PyResult<String> {
    interruptible(py, move || {
        let files = analysis::check(&paths)?;
        report.map_or(Ok(()), |path| analysis::write_report(&files, path))?;
        Ok(to_json(&files))
    })
}

#[pyfunction]
pub fn measure_noise(py: Python<'_>, path: PathBuf) -> PyResult<String> {
    released(py, || Ok(to_json(&analysis::measure_noise(path)?)))
}

/// The moments, and how many sensors each has.
#[pyfunction]
pub fn resample<'py>(
    py: Python<'py>,
    data: &[u8],
    rate: Option<f64>,
    times: Vec<f64>,
) -> PyResult<(Bound<'py, PyAny>, usize)> {
    let moments = released(py, move || {
        let timeline = rate.map_or(Timeline::Times(&times), Timeline::Rate);
        lpms_core::resample(&samples::from_bytes(data)?, timeline)
    })?;
    Ok((samples::into_array(py, moments.samples)?, moments.sensors))
}

#[pyfunction]
pub fn save(py: Python<'_>, data: &[u8], path: PathBuf, overwrite: bool) -> PyResult<u64> {
    released(py, || {
        lpms_core::save(&samples::from_bytes(data)?, path, overwrite)
    })
}
