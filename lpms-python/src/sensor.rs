//! The handle behind `lpms.Sensor`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use lpms_core::analysis::to_json;
use lpms_core::names::address_of;
use lpms_core::{Event, Restore, Sample};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calibration::Calibration;
use crate::operation::Operation;
use crate::owned::Owned;
use crate::publisher::Publisher;
use crate::recorder::Recorder;
use crate::subscription::Subscription;
use crate::unread::Unread;
use crate::values::{self, Plain};
use crate::{arguments, errors, fusion, logs, records, released, samples, waits};

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Sensor {
    core: Owned<Arc<lpms_core::Sensor>>,
    unread: Unread<Sample>,
    unread_events: Unread<Event>,
}

impl From<Arc<lpms_core::Sensor>> for Sensor {
    fn from(core: Arc<lpms_core::Sensor>) -> Self {
        Self {
            core: Owned::new(core),
            unread: Unread::new(),
            unread_events: Unread::new(),
        }
    }
}

#[pymethods]
impl Sensor {
    #[new]
    fn start(py: Python<'_>, address: OsString, timeout: Option<f64>) -> PyResult<Self> {
        let timeout = arguments::timeout(py, timeout)?;
        let core = released(py, || {
            lpms_core::Sensor::start(&address_of(&address), timeout)
        })?;
        Ok(Arc::new(core).into())
    }

    fn wait_connected(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<bool> {
        let timeout = arguments::timeout(py, timeout)?;
        waits::interruptible(py, || self.core.wait_connected(timeout))
    }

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
        self.forget_unread();
        released(py, || self.core.flush())
    }

    fn subscribe(&self, py: Python<'_>) -> PyResult<Subscription> {
        released(py, || self.core.subscribe()).map(Subscription::from)
    }

    fn next_event<'py>(
        &self,
        py: Python<'py>,
        timeout: Option<f64>,
    ) -> PyResult<Option<Bound<'py, PyDict>>> {
        let read = |count, timeout, events: &mut Vec<Event>| {
            if count > 0 {
                events.extend(self.core.next_event(timeout)?);
            }
            Ok(())
        };
        let deliver = |events: &[Event]| {
            events
                .first()
                .map(|event| records::event(py, event))
                .transpose()
        };
        self.unread_events
            .read(py, 1, arguments::timeout(py, timeout)?, read, deliver)
    }

    fn publish(&self, py: Python<'_>, url: &str) -> PyResult<Publisher> {
        waits::interruptible(py, || self.core.publish(url)).map(Publisher)
    }

    fn record(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> PyResult<Recorder> {
        waits::interruptible(py, || self.core.record(path, overwrite)).map(Recorder::from)
    }

    fn latest<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        logs::forward(py)?;
        let sample = self
            .core
            .latest()
            .map_err(|error| errors::to_python(py, &error))?;
        sample.map(|sample| samples::scalar(py, sample)).transpose()
    }

    fn poll<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        samples::scalar(py, released(py, || self.core.poll())?)
    }

    fn pause(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.pause())
    }

    fn resume(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.resume())
    }

    fn status(&self, py: Python<'_>) -> PyResult<u32> {
        Ok(released(py, || self.core.status())?.bits())
    }

    fn state(&self, py: Python<'_>) -> PyResult<&'static str> {
        logs::forward(py)?;
        Ok(self.core.state().name())
    }

    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        logs::forward(py)?;
        records::info(py, &self.core.info())
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        logs::forward(py)?;
        let mut stats = self.core.stats();
        stats.queued += self.unread.len() as u64;
        records::stats(py, &stats)
    }

    fn settings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        records::settings(py, &released(py, || self.core.settings())?)
    }

    fn get_many<'py>(
        &self,
        py: Python<'py>,
        names: Vec<String>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        values::to_list(py, &released(py, || self.core.get_many(names))?)
    }

    fn get_all<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&'static str, Bound<'py, PyAny>)>> {
        released(py, || self.core.get_all())?
            .into_iter()
            .map(|(name, value)| Ok((name, values::to_python(py, &value)?)))
            .collect()
    }

    fn set_many(&self, py: Python<'_>, changes: Vec<(String, Plain)>) -> PyResult<&'static str> {
        let changes = changes
            .into_iter()
            .map(|(name, value)| (name, value.into()));
        Ok(released(py, || self.core.set_many(changes))?.name())
    }

    fn save(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.save())
    }

    fn set_offset(&self, py: Python<'_>, offset: &str) -> PyResult<()> {
        released(py, || self.core.set_offset(offset.parse()?))
    }

    fn clear_offset(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.clear_offset())
    }

    fn recentre(&self, py: Python<'_>) -> PyResult<()> {
        waits::interruptible(py, || self.core.recentre())
    }

    fn reset_time(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.reset_time())
    }

    fn arm_trigger(&self, py: Python<'_>, armed: bool) -> PyResult<()> {
        released(py, || self.core.arm_trigger(armed))
    }

    fn next_fix(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<String> {
        let timeout = arguments::timeout(py, timeout)?;
        waits::interruptible(py, || Ok(to_json(&self.core.next_fix(timeout)?)))
    }

    fn log_status(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(to_json(&self.core.log_status()?)))
    }

    fn set_logging(&self, py: Python<'_>, on: bool) -> PyResult<()> {
        released(py, || self.core.set_logging(on))
    }

    fn download_log(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> PyResult<Operation> {
        released(py, || self.core.download_log(path, overwrite)).map(Operation)
    }

    fn erase_log(&self, py: Python<'_>, confirm: bool) -> PyResult<()> {
        released(py, || self.core.erase_log(confirm))
    }

    fn self_test(&self, py: Python<'_>, on: bool) -> PyResult<()> {
        released(py, || self.core.self_test(on))
    }

    fn calibrate_gyro_bias(&self, py: Python<'_>) -> PyResult<Operation> {
        released(py, || self.core.calibrate_gyro_bias()).map(Operation)
    }

    fn calibrate(&self, py: Python<'_>, procedure: &str, table_rate: f64) -> PyResult<Calibration> {
        let started = released(py, || self.core.calibrate(procedure.parse()?, table_rate))?;
        Ok(Calibration(Owned::new(started)))
    }

    fn set_fusion(&self, py: Python<'_>, options: Option<&str>) -> PyResult<()> {
        waits::interruptible(py, || {
            self.core.set_fusion(options.map(str::parse).transpose()?)
        })
    }

    fn estimate(&self, py: Python<'_>) -> PyResult<Option<fusion::Row>> {
        let estimate = released(py, || self.core.estimate())?;
        Ok(estimate.as_ref().map(fusion::row))
    }

    fn dbc(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || self.core.dbc())
    }

    fn backup(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> PyResult<()> {
        released(py, || self.core.backup(path, overwrite))
    }

    fn restore(
        &self,
        py: Python<'_>,
        path: PathBuf,
        settings: bool,
        calibration: bool,
        foreign_calibration: bool,
    ) -> PyResult<&'static str> {
        let mut how = Restore::empty();
        how.set(Restore::SKIP_SETTINGS, !settings);
        how.set(Restore::SKIP_CALIBRATION, !calibration);
        how.set(Restore::FOREIGN_CALIBRATION, foreign_calibration);
        Ok(released(py, || self.core.restore(path, how))?.name())
    }

    fn factory_reset(&self, py: Python<'_>, backup: PathBuf, confirm: bool) -> PyResult<()> {
        released(py, || self.core.factory_reset(backup, confirm))
    }

    fn upload(
        &self,
        py: Python<'_>,
        image: PathBuf,
        target: &str,
        backup: PathBuf,
        confirm: bool,
    ) -> PyResult<Operation> {
        let target = arguments::target(py, target)?;
        released(py, || self.core.upload(image, target, backup, confirm)).map(Operation)
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        if self.core.is_inherited() {
            return Ok(());
        }
        released(py, || {
            self.core.close();
            self.unread.clear();
            self.unread_events.clear();
            Ok(())
        })
    }
}

impl Sensor {
    pub fn share(&self) -> Arc<lpms_core::Sensor> {
        Arc::clone(&self.core)
    }

    pub fn has_unread(&self) -> bool {
        self.unread.len() > 0
    }

    pub fn forget_unread(&self) {
        self.unread.clear();
    }
}
