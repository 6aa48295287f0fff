//! The core's waits, with the GIL released and Ctrl-C getting through.

use std::cell::RefCell;

use pyo3::prelude::*;

use crate::{errors, logs};

thread_local! {
    /// What a signal handler raised during this thread's wait.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Lets log handlers and signal handlers run.
pub fn attend(py: Python<'_>) -> PyResult<()> {
    logs::forward(py)?;
    py.check_signals()
}

fn is_interrupted() -> bool {
    let raised = Python::try_attach(attend).and_then(Result::err);
    raised.map(|error| RAISED.set(Some(error))).is_some()
}

/// Gives the result of `wait`, and beside it the exception that cut it short, if one did.
pub fn cut_short<T: Send>(py: Python<'_>, wait: impl FnOnce() -> T + Send) -> (T, PyResult<()>) {
    logs::install();
    let result = py.detach(|| lpms_core::cancellable(is_interrupted, wait));
    (result, RAISED.take().map_or_else(|| attend(py), Err))
}

/// Ctrl-C discards the result, so `wait` must consume nothing.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    wait: impl FnOnce() -> lpms_core::Result<T> + Send,
) -> PyResult<T> {
    let (result, interruption) = cut_short(py, wait);
    interruption?;
    result.map_err(|error| errors::to_python(py, &error))
}
