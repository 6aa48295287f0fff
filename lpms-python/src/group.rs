//! The handle behind `lpms.Group`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use lpms_core::Sample;
use pyo3::prelude::*;

use crate::owned::Owned;
use crate::recorder::Recorder;
use crate::sensor::Sensor;
use crate::unread::Unread;
use crate::waits::{self, slice};
use crate::{arguments, errors, logs, released, samples};

/// Samples between two looks for Ctrl-C, since a fast replay never makes the core wait.
const PORTION: usize = 16_384;

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Group {
    core: Owned<lpms_core::Group>,
    sensors: Vec<Py<Sensor>>,
    /// Always whole moments.
    unread: Unread<Sample>,
}

#[pymethods]
impl Group {
    #[new]
    fn of(py: Python<'_>, sensors: Vec<Py<Sensor>>) -> PyResult<Self> {
        let cores = sensors.iter().map(|sensor| sensor.get().share()).collect();
        let core = released(py, || lpms_core::Group::new(cores))?;
        Ok(Self::new(core, sensors))
    }

    #[staticmethod]
    fn start(py: Python<'_>, addresses: Vec<String>, timeout: Option<f64>) -> PyResult<Self> {
        let timeout = arguments::timeout(py, timeout)?;
        let core = released(py, || lpms_core::Group::start(addresses, timeout))?;
        let sensors = core
            .sensors()
            .iter()
            .map(|sensor| Py::new(py, Sensor::from(Arc::clone(sensor))))
            .collect::<PyResult<_>>()?;
        Ok(Self::new(core, sensors))
    }

    fn sensors(&self) -> &[Py<Sensor>] {
        &self.sensors
    }

    fn wait_connected(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<bool> {
        waits::interruptible(py, timeout, |slice| self.core.wait_connected(slice))
    }

    fn wait(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Option<usize>> {
        waits::for_some(py, timeout, |slice| {
            let holding = self.sensors.iter().position(|one| one.get().has_unread());
            holding.map_or_else(|| self.core.wait(slice), |index| Ok(Some(index)))
        })
    }

    fn read<'py>(
        &self,
        py: Python<'py>,
        count: &Bound<'py, PyAny>,
        rate: f64,
        timeout: Option<f64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let count = arguments::count(count)?;
        let deadline = Instant::now() + arguments::timeout(py, timeout)?;
        let mut batch = self.unread.take(count.saturating_mul(self.sensors.len()));
        self.fill(py, &mut batch, count, rate, deadline)
            .and_then(|()| samples::array(py, &batch))
            .inspect_err(|_| self.unread.put_back(batch))
    }

    fn reset_time(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.reset_time())
    }

    fn sync_time(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.sync_time())
    }

    fn record(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> PyResult<Recorder> {
        // The core would wait for a lone sensor, deaf to Ctrl-C.
        if self.sensors.len() == 1 {
            self.wait_connected(py, None)?;
        }
        released(py, || self.core.record(path, overwrite)).map(Recorder::from)
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        if self.core.is_inherited() {
            return Ok(());
        }
        released(py, || {
            self.core.close();
            self.unread.clear();
            Ok(())
        })
    }
}

impl Group {
    fn new(core: lpms_core::Group, sensors: Vec<Py<Sensor>>) -> Self {
        Self {
            core: Owned::new(core),
            sensors,
            unread: Unread::new(),
        }
    }

    /// Adds to `batch` until it has `count` moments, the deadline passes or all streams end.
    fn fill(
        &self,
        py: Python<'_>,
        batch: &mut Vec<Sample>,
        count: usize,
        rate: f64,
        deadline: Instant,
    ) -> PyResult<()> {
        let width = self.sensors.len();
        loop {
            let wanted = (count - batch.len() / width).min(PORTION / width);
            let portion = py.detach(|| self.core.read(rate, wanted, slice(deadline)));
            batch.extend(portion.iter().flatten());
            logs::forward(py)?;
            py.check_signals()?;
            match portion {
                Err(error) if batch.is_empty() => return Err(errors::to_python(py, &error)),
                Ok(portion)
                    if batch.len() / width < count
                        && (portion.len() / width == wanted || Instant::now() < deadline) => {}
                // An error comes again with the next read, once these moments are delivered.
                _ => return Ok(()),
            }
        }
    }
}
