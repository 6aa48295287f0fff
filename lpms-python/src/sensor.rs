//! The handle behind `lpms.Sensor`: the core's waits, cut into slices so that Ctrl-C gets through.

use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::process;
use std::time::{Duration, Instant};

use lpms_core::Sample;
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::{arguments, errors, logs, records, released, samples};

/// The longest that a signal handler or a log record is kept waiting.
const SLICE: Duration = Duration::from_millis(50);

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Sensor {
    core: ManuallyDrop<lpms_core::Sensor>,
    /// What an interrupted read had taken off the queue. The next read starts with it.
    unread: Mutex<VecDeque<Sample>>,
    /// A forked child has the handle without its thread, and would wait for ever to close it.
    owner_process: u32,
}

#[pymethods]
impl Sensor {
    #[new]
    fn start(py: Python<'_>, address: &str, timeout: Option<f64>) -> PyResult<Self> {
        let timeout = arguments::timeout(py, timeout)?;
        let core = released(py, || lpms_core::Sensor::start(address, timeout))?;
        Ok(Self {
            core: ManuallyDrop::new(core),
            unread: Mutex::default(),
            owner_process: process::id(),
        })
    }

    fn wait_connected(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<bool> {
        let deadline = Instant::now() + arguments::timeout(py, timeout)?;
        loop {
            let connected = released(py, || self.core.wait_connected(slice(deadline)))?;
            py.check_signals()?;
            if connected || Instant::now() >= deadline {
                return Ok(connected);
            }
        }
    }

    fn read<'py>(
        &self,
        py: Python<'py>,
        count: &Bound<'py, PyAny>,
        timeout: Option<f64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let count = arguments::count(count)?;
        let deadline = Instant::now() + arguments::timeout(py, timeout)?;
        let mut batch = self.take_unread(count);
        self.fill(py, &mut batch, count, deadline)
            .and_then(|()| samples::array(py, &batch))
            .inspect_err(|_| self.put_back(&batch))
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
        stats.queued += self.unread.lock().len() as u64;
        records::stats(py, &stats)
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        if process::id() != self.owner_process {
            return Ok(());
        }
        released(py, || {
            self.core.close();
            *self.unread.lock() = VecDeque::new();
            Ok(())
        })
    }
}

impl Sensor {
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

    fn take_unread(&self, count: usize) -> Vec<Sample> {
        let mut unread = self.unread.lock();
        let count = count.min(unread.len());
        unread.drain(..count).collect()
    }

    fn put_back(&self, batch: &[Sample]) {
        let mut unread = self.unread.lock();
        for sample in batch.iter().rev() {
            unread.push_front(*sample);
        }
    }
}

impl Drop for Sensor {
    fn drop(&mut self) {
        if process::id() == self.owner_process {
            // SAFETY: this is the last use of `core`.
            unsafe { ManuallyDrop::drop(&mut self.core) };
        }
    }
}

fn slice(deadline: Instant) -> Duration {
    deadline
        .saturating_duration_since(Instant::now())
        .min(SLICE)
}
