//! The handle behind `lpms.Group`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use lpms_core::Sample;
use lpms_core::names::address_of;
use pyo3::prelude::*;

use crate::owned::Owned;
use crate::publisher::Publisher;
use crate::recorder::Recorder;
use crate::sensor::Sensor;
use crate::subscription::Subscription;
use crate::unread::Unread;
use crate::{arguments, released, samples, waits};

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Group {
    pub core: Owned<lpms_core::Group>,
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
    fn start(py: Python<'_>, addresses: Vec<OsString>, timeout: Option<f64>) -> PyResult<Self> {
        let timeout = arguments::timeout(py, timeout)?;
        let addresses = addresses.iter().map(|address| address_of(address));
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
        let timeout = arguments::timeout(py, timeout)?;
        waits::interruptible(py, || self.core.wait_connected(timeout))
    }

    fn wait(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Option<usize>> {
        let timeout = arguments::timeout(py, timeout)?;
        match self.sensors.iter().position(|one| one.get().has_unread()) {
            None => waits::interruptible(py, || self.core.wait(timeout)),
            holding => Ok(holding),
        }
    }

    fn read<'py>(
        &self,
        py: Python<'py>,
        count: &Bound<'py, PyAny>,
        rate: f64,
        timeout: Option<f64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let width = self.sensors.len();
        let count = arguments::count(count)?.min(usize::MAX / width) * width;
        let read = |count, timeout, batch: &mut Vec<Sample>| {
            let mut moments = self.core.read(rate, count / width, timeout)?;
            lpms_core::memory::reserve(batch, moments.len())?;
            batch.append(&mut moments);
            Ok(())
        };
        let timeout = arguments::timeout(py, timeout)?;
        self.unread
            .read(py, count, timeout, read, |batch| samples::array(py, batch))
    }

    fn put_back(&self, py: Python<'_>, data: &[u8]) -> PyResult<()> {
        released(py, || samples::from_bytes(data)).map(|taken| self.unread.put_back(taken))
    }

    fn flush(&self, py: Python<'_>) -> PyResult<()> {
        self.unread.clear();
        self.sensors
            .iter()
            .for_each(|one| one.get().forget_unread());
        released(py, || self.core.flush())
    }

    fn subscribe(&self, py: Python<'_>) -> PyResult<Subscription> {
        released(py, || self.core.subscribe()).map(Subscription::from)
    }

    fn place_of(&self, py: Python<'_>, name: &str) -> PyResult<usize> {
        released(py, || self.core.place_of(name))
    }

    fn reset_time(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.reset_time())
    }

    fn sync_time(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.sync_time())
    }

    fn publish(&self, py: Python<'_>, url: &str) -> PyResult<Publisher> {
        waits::interruptible(py, || self.core.publish(url)).map(Publisher)
    }

    fn record(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> PyResult<Recorder> {
        waits::interruptible(py, || self.core.record(path, overwrite)).map(Recorder::from)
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
}
