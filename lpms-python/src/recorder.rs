//! The handle behind `lpms.Recorder`.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::owned::Owned;
use crate::{records, released, waits};

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Recorder(Owned<lpms_core::Recorder>);

impl From<lpms_core::Recorder> for Recorder {
    fn from(core: lpms_core::Recorder) -> Self {
        Self(Owned::new(core))
    }
}

#[pymethods]
impl Recorder {
    fn status<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        records::recorded(py, &released(py, || self.0.status())?)
    }

    fn mark(&self, py: Python<'_>, text: &str) -> PyResult<()> {
        released(py, || self.0.mark(text))
    }

    fn stop(&self, py: Python<'_>) -> PyResult<()> {
        if self.0.is_inherited() {
            return Ok(());
        }
        waits::interruptible(py, || self.0.stop().map(drop))
    }
}
