//! The handle behind `lpms.Publisher`.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::{records, released};

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Publisher(pub lpms_core::Publisher);

#[pymethods]
impl Publisher {
    fn status<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        records::published(py, &released(py, || self.0.status())?)
    }

    fn mark(&self, py: Python<'_>, text: &str) -> PyResult<()> {
        released(py, || self.0.mark(text))
    }

    fn stop(&self, py: Python<'_>) {
        // It fails only in a forked child, which has nothing to stop.
        py.detach(|| drop(self.0.stop()));
    }
}

#[pyfunction]
pub fn suggest_liblsl(folder: PathBuf) {
    lpms_core::outlet::suggest_liblsl(folder);
}
