//! The measurement behind `lpms.measure_timing`.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{self, invalid_argument};
use crate::{arguments, records, waits};

/// The timings, and the exception of a signal handler if that cut the measurement short.
#[pyfunction]
pub fn measure_timing<'py>(
    py: Python<'py>,
    source: std::ffi::OsString,
    duration: f64,
) -> PyResult<(Vec<Bound<'py, PyDict>>, Option<PyErr>)> {
    let duration = arguments::timeout(py, Some(duration)).map_err(|_| {
        invalid_argument(
            py,
            format!("duration must be 0 or more seconds, not {duration}"),
        )
    })?;
    let source = &lpms_core::names::address_of(&source);
    let (timings, interruption) =
        waits::cut_short(py, || lpms_core::timing::measure(source, duration));
    let timings = match timings {
        Ok(timings) => timings,
        Err(error) => return interruption.and(Err(errors::to_python(py, &error))),
    };
    let timings = timings.iter().map(|timing| records::timing(py, timing));
    Ok((timings.collect::<PyResult<_>>()?, interruption.err()))
}
