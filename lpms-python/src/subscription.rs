//! The handle behind `lpms.Subscription`.

use lpms_core::Sample;
use pyo3::prelude::*;

use crate::owned::Owned;
use crate::unread::Unread;
use crate::{arguments, released, samples};

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Subscription {
    core: Owned<lpms_core::Subscription>,
    unread: Unread<Sample>,
}

impl From<lpms_core::Subscription> for Subscription {
    fn from(core: lpms_core::Subscription) -> Self {
        Self {
            core: Owned::new(core),
            unread: Unread::new(),
        }
    }
}

#[pymethods]
impl Subscription {
    fn read<'py>(
        &self,
        count: &Bound<'py, PyAny>,
        timeout: Option<f64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        samples::read(&self.unread, count, timeout, |count, timeout, batch| {
            self.core.read_to(batch, count, timeout)
        })
    }

    fn wait(&self, py: Python<'_>, count: usize, timeout: f64) -> PyResult<bool> {
        let timeout = arguments::timeout(py, Some(timeout))?;
        Ok(py.detach(|| self.core.wait(count, timeout)))
    }

    fn descriptor(&self, py: Python<'_>) -> PyResult<i32> {
        released(py, || self.core.descriptor())
    }

    fn put_back(&self, py: Python<'_>, data: &[u8]) -> PyResult<()> {
        released(py, || samples::from_bytes(data)).map(|taken| self.unread.put_back(taken))
    }

    fn flush(&self, py: Python<'_>) -> PyResult<()> {
        self.unread.clear();
        released(py, || self.core.flush())
    }

    fn lost(&self) -> u64 {
        self.core.lost()
    }

    fn queued(&self) -> u64 {
        self.core.queued() + self.unread.len() as u64
    }

    fn close(&self) {
        if !self.core.is_inherited() {
            self.core.close();
            self.unread.clear();
        }
    }
}
