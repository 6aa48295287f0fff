//! The handle behind `lpms.Decoder`.

use lpms_core::memory::Collector;
use lpms_core::{Error, ErrorKind};
use parking_lot::Mutex;
use pyo3::prelude::*;

use crate::{arguments, released, samples};

/// Empty once finished.
#[pyclass(frozen, module = "lpms._lpms")]
pub struct Decoder(Mutex<Option<lpms_core::Decoder>>);

#[pymethods]
impl Decoder {
    #[new]
    fn new(
        py: Python<'_>,
        generation: &Bound<'_, PyAny>,
        outputs: &Bound<'_, PyAny>,
        options: &str,
    ) -> PyResult<Self> {
        let generation = arguments::integer(generation, "generation", "1, 2 or 3")?;
        let outputs = arguments::integer(outputs, "outputs", "from 0 to 0xFFFFFFFF")?;
        let decoder = released(py, || lpms_core::Decoder::new(generation, outputs, options))?;
        Ok(Self(Mutex::new(Some(decoder))))
    }

    fn push<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let decoded = released(py, || {
            let mut decoded = Collector::default();
            let mut decoder = self.0.lock();
            decoder
                .as_mut()
                .ok_or_else(finished)?
                .push(data, |sample| decoded.push(*sample))?;
            decoded.finish()
        })?;
        samples::into_array(py, decoded)
    }

    fn finish<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, u64)> {
        let mut decoded = Vec::new();
        let bad_frames = released(py, || {
            let decoder = self.0.lock().take();
            decoder
                .ok_or_else(finished)?
                .finish(|sample| decoded.push(*sample))
        })?;
        Ok((samples::array(py, &decoded)?, bad_frames))
    }
}

fn finished() -> Error {
    Error::new(
        ErrorKind::Closed,
        "this decoder is finished; make a new one for the next capture",
    )
}
