//! The core's waits, cut into slices so that Ctrl-C gets through.

use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::{arguments, released};

/// The longest that a signal handler or a log record is kept waiting.
const SLICE: Duration = Duration::from_millis(50);

pub fn slice(deadline: Instant) -> Duration {
    deadline
        .saturating_duration_since(Instant::now())
        .min(SLICE)
}

/// Repeats `wait` with the GIL released until it gives true, or `timeout` seconds have passed.
pub fn interruptible(
    py: Python<'_>,
    timeout: Option<f64>,
    wait: impl Fn(Duration) -> lpms_core::Result<bool> + Sync,
) -> PyResult<bool> {
    Ok(for_some(py, timeout, |slice| Ok(wait(slice)?.then_some(())))?.is_some())
}

/// The same, until it gives a value. Ctrl-C may discard that, so `wait` must consume nothing.
pub fn for_some<T: Send>(
    py: Python<'_>,
    timeout: Option<f64>,
    wait: impl Fn(Duration) -> lpms_core::Result<Option<T>> + Sync,
) -> PyResult<Option<T>> {
    let deadline = Instant::now() + arguments::timeout(py, timeout)?;
    loop {
        let found = released(py, || wait(slice(deadline)))?;
        py.check_signals()?;
        if found.is_some() || Instant::now() >= deadline {
            return Ok(found);
        }
    }
}
