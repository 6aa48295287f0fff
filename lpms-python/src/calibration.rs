//! The fits, and the handle behind `lpms.Calibration`.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Numbers};
use crate::owned::Owned;
use crate::{arguments, logs, records, released, waits};

#[pyfunction]
pub fn fit<'py>(
    py: Python<'py>,
    procedure: &str,
    first: Numbers<'py>,
    second: Numbers<'py>,
    rate: f64,
    table_rate: f64,
) -> PyResult<Bound<'py, PyDict>> {
    let (first, second) = (first.rows(), second.rows());
    let fit = released(py, || {
        lpms_core::calibration::fit(procedure.parse()?, first, second, rate, table_rate)
    })?;
    records::fit(py, &fit)
}

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Calibration(pub Owned<lpms_core::Calibration>);

#[pymethods]
impl Calibration {
    fn status<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        logs::forward(py)?;
        records::calibration_status(py, &self.0.status())
    }

    fn wait<'py>(
        &self,
        py: Python<'py>,
        timeout: Option<f64>,
    ) -> PyResult<Option<Bound<'py, PyDict>>> {
        let timeout = arguments::timeout(py, timeout)?;
        let fit = waits::interruptible(py, || self.0.wait(timeout))?;
        fit.map(|fit| records::fit(py, &fit)).transpose()
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        arrays::table(py, py.detach(|| self.0.points()))
    }

    fn finish(&self) {
        self.0.finish();
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    fn apply(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.0.apply())
    }
}
