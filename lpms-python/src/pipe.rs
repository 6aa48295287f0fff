//! The handle behind `lpms.Pipe`.

use pyo3::prelude::*;

use crate::waits::interruptible;
use crate::{arguments, released};

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Pipe(lpms_core::Pipe);

#[pymethods]
impl Pipe {
    #[new]
    fn new() -> Self {
        Self(lpms_core::Pipe::default())
    }

    fn address(&self) -> String {
        self.0.address()
    }

    fn feed(&self, py: Python<'_>, data: &[u8]) -> PyResult<()> {
        released(py, || self.0.feed(data))
    }

    fn take(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Vec<u8>> {
        let timeout = arguments::timeout(py, timeout)?;
        interruptible(py, || {
            let mut room = [0; 4096];
            self.0
                .take(&mut room, timeout)
                .map(|count| room[..count].to_vec())
        })
    }

    fn interrupt(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.0.interrupt())
    }

    fn close(&self) {
        self.0.close();
    }
}
