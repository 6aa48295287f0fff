//! The handle behind `lpms.Sensor`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use lpms_core::{Event, Restore, Sample};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calibration::Calibration;
use crate::operation::Operation;
use crate::owned::Owned;
use crate::recorder::Recorder;
use crate::unread::Unread;
use crate::values::{self, Plain};
use crate::waits::{self, slice};
use crate::{arguments, errors, fusion, logs, records, released, samples};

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
    fn start(py: Python<'_>, address: &str, timeout: Option<f64>) -> PyResult<Self> {
        let timeout = arguments::timeout(py, timeout)?;
        let core = released(py, || lpms_core::Sensor::start(address, timeout))?;
        Ok(Arc::new(core).into())
    }

    fn wait_connected(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<bool> {
        waits::interruptible(py, timeout, |slice| self.core.wait_connected(slice))
    }

    fn read<'py>(
        &self,
        py: Python<'py>,
        count: &Bound<'py, PyAny>,
        timeout: Option<f64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let count = arguments::count(count)?;
        let deadline = Instant::now() + arguments::timeout(py, timeout)?;
        let mut batch = self.unread.take(count);
        self.fill(py, &mut batch, count, deadline)
            .and_then(|()| samples::array(py, &batch))
            .inspect_err(|_| self.unread.put_back(batch))
    }

    fn next_event<'py>(
        &self,
        py: Python<'py>,
        timeout: Option<f64>,
    ) -> PyResult<Option<Bound<'py, PyDict>>> {
        // Parked at once, so that it outlasts a Ctrl-C that came during the same slice.
        waits::interruptible(py, timeout, |slice| {
            if self.unread_events.len() == 0 {
                self.unread_events
                    .put_back(Vec::from_iter(self.core.next_event(slice)?));
            }
            Ok(self.unread_events.len() > 0)
        })?;
        let event = self.unread_events.take(1).pop();
        event.map(|event| records::event(py, &event)).transpose()
    }

    fn record(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> PyResult<Recorder> {
        // The core would wait too, but deaf to Ctrl-C.
        self.wait_connected(py, None)?;
        released(py, || self.core.record(path, overwrite)).map(Recorder::from)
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

    fn reset_time(&self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.core.reset_time())
    }

    fn arm_trigger(&self, py: Python<'_>, armed: bool) -> PyResult<()> {
        released(py, || self.core.arm_trigger(armed))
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
        self.wait_connected(py, None)?;
        released(py, || {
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

    /// Adds to `batch` until it has `count` samples, the deadline passes or the stream ends.
    fn fill(
        &self,
        py: Python<'_>,
        batch: &mut Vec<Sample>,
        count: usize,
        deadline: Instant,
    ) -> PyResult<()> {
        // Winning the GIL back from a busy thread takes 5 ms, so it is kept if the samples are there.
        let mut ready = self.core.wait(count - batch.len(), Duration::ZERO);
        loop {
            let missing = count - batch.len();
            if !ready && Instant::now() < deadline {
                ready = py.detach(|| self.core.wait(missing, slice(deadline)));
            }
            logs::forward(py)?;
            py.check_signals()?;
            let expired = Instant::now() >= deadline;
            if !std::mem::take(&mut ready) && !expired {
                continue;
            }
            match self
                .core
                .read_with(missing, Duration::ZERO, |sample| batch.push(*sample))
            {
                Err(error) if batch.is_empty() => return Err(errors::to_python(py, &error)),
                Ok(_) if batch.len() < count && !expired => {}
                // An error comes again with the next read, once these samples are delivered.
                _ => return Ok(()),
            }
        }
    }
}
