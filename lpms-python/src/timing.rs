//! The measurement behind `lpms.measure_timing`.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::invalid_argument;
use crate::{arguments, logs, records, released};

/// The timings, and the exception of a signal handler if that cut the measurement short.
#[pyfunction]
pub fn measure_timing<'py>(
    py: Python<'py>,
    source: &str,
    duration: f64,
) -> PyResult<(Vec<Bound<'py, PyDict>>, Option<PyErr>)> {
    let duration = arguments::timeout(py, Some(duration)).map_err(|_| {
        invalid_argument(
            py,
            format!("duration must be 0 or more seconds, not {duration}"),
        )
    })?;
    let mut interruption = None;
    let timings = released(py, || {
        lpms_core::timing::measure_while(source, duration, || {
            if interruption.is_some() {
                return false;
            }
            let checked =
                Python::try_attach(|py| logs::forward(py).and_then(|()| py.check_signals()));
            checked
                .is_some_and(|outcome| outcome.map_err(|error| interruption = Some(error)).is_ok())
        })
    })?;
    let timings = timings.iter().map(|timing| records::timing(py, timing));
    Ok((timings.collect::<PyResult<_>>()?, interruption))
}
