//! The handle behind `lpms.Operation`.

use pyo3::prelude::*;

use crate::{arguments, logs, waits};

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Operation(pub lpms_core::Operation);

#[pymethods]
impl Operation {
    fn progress(&self, py: Python<'_>) -> PyResult<(&'static str, f64)> {
        logs::forward(py)?;
        let progress = self.0.progress();
        Ok((progress.stage, progress.fraction))
    }

    fn wait(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<bool> {
        let timeout = arguments::timeout(py, timeout)?;
        waits::interruptible(py, || self.0.wait(timeout))
    }

    fn cancel(&self) {
        self.0.cancel();
    }
}
