//! Python's numbers and words as the core's types, with errors that name the argument.

use std::time::Duration;

use lpms_core::Target;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

use crate::errors::invalid_argument;

/// Over a century: as good as for ever, yet safe to add to an `Instant`.
const FOREVER: Duration = Duration::from_secs(u32::MAX as u64);

/// A time limit in seconds; `None` and infinity are no limit.
pub fn timeout(py: Python<'_>, seconds: Option<f64>) -> PyResult<Duration> {
    match seconds {
        None => Ok(FOREVER),
        Some(seconds) if seconds >= 0.0 => {
            Ok(Duration::from_secs_f64(seconds.min(FOREVER.as_secs_f64())))
        }
        Some(seconds) => Err(invalid_argument(
            py,
            format!("timeout must be 0 or more seconds, or None for no limit, not {seconds}"),
        )),
    }
}

/// A number of samples. One too large for `usize` is as many as there will ever be.
pub fn count(value: &Bound<'_, PyAny>) -> PyResult<usize> {
    match fitting(value)? {
        Some(count) => Ok(count),
        None if value.gt(0)? => Ok(usize::MAX),
        None => Err(out_of_range(value, "count", "0 or more")),
    }
}

/// An integer that must fit `T`. `expected` completes "must be …".
pub fn integer<T: TryFrom<u64>>(
    value: &Bound<'_, PyAny>,
    name: &str,
    expected: &str,
) -> PyResult<T> {
    fitting(value)?.ok_or_else(|| out_of_range(value, name, expected))
}

/// The x, y and z of any sequence.
pub fn vector(value: &Bound<'_, PyAny>, name: &str) -> PyResult<[f64; 3]> {
    value.extract().map_err(|error: PyErr| {
        let cause = error.value(value.py());
        invalid_argument(value.py(), format!("`{name}` must be 3 numbers: {cause}"))
    })
}

/// What an upload replaces, by its name.
pub fn target(py: Python<'_>, name: &str) -> PyResult<Target> {
    let found = Target::ALL.iter().find(|target| target.name() == name);
    found.copied().ok_or_else(|| {
        let names: Vec<_> = Target::ALL.iter().map(|target| target.name()).collect();
        invalid_argument(
            py,
            format!("target must be {}, not {name:?}", names.join(" or ")),
        )
    })
}

fn fitting<T: TryFrom<u64>>(value: &Bound<'_, PyAny>) -> PyResult<Option<T>> {
    match value.extract::<u64>() {
        Ok(number) => Ok(number.try_into().ok()),
        Err(error) if error.is_instance_of::<PyOverflowError>(value.py()) => Ok(None),
        Err(error) => Err(error),
    }
}

fn out_of_range(value: &Bound<'_, PyAny>, name: &str, expected: &str) -> PyErr {
    invalid_argument(
        value.py(),
        format!("{name} must be {expected}, not {value}"),
    )
}
