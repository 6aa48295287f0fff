//! The filter behind `lpms.Filter`, `lpms.fuse` and their relatives. Options come as a query.

use std::collections::HashMap;
use std::path::PathBuf;

use lpms_core::fusion::{self, Estimate, Times, Warning};
use lpms_core::memory;
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use crate::arrays::{self, Numbers};
use crate::{arguments, errors, released, samples};

/// `quat`, `lin_acc`, `bias` and `uncertainty`; then `at_rest`, `mag_disturbed` and `warning`.
pub type Row = ([f64; 11], [i8; 3]);

#[inline]
pub fn row(estimate: &Estimate) -> Row {
    let mut numbers = [estimate.uncertainty; 11];
    numbers[..4].copy_from_slice(&estimate.quat);
    numbers[4..7].copy_from_slice(&estimate.lin_acc);
    numbers[7..10].copy_from_slice(&estimate.bias);
    let [at_rest, mag_disturbed] = [estimate.at_rest, estimate.mag_disturbed].map(i8::from);
    let warning = estimate.warning.map_or(0, |warning| warning as i8);
    (numbers, [at_rest, mag_disturbed, warning])
}

/// The text of each warning, by its number.
#[pyfunction]
pub fn fusion_warnings() -> HashMap<i8, &'static str> {
    let texts = Warning::ALL.iter().map(|each| (*each as i8, each.text()));
    texts.collect()
}

/// An update is far quicker than a release of the GIL, so that is kept.
#[pyclass(frozen, module = "lpms._lpms")]
pub struct Filter(Mutex<fusion::Filter>);

#[pymethods]
impl Filter {
    #[new]
    fn new(py: Python<'_>, options: &str) -> PyResult<Self> {
        let filter = released(py, || fusion::Filter::new(options.parse()?))?;
        Ok(Self(Mutex::new(filter)))
    }

    fn update(
        &self,
        time: f64,
        gyr: &Bound<'_, PyAny>,
        acc: &Bound<'_, PyAny>,
        mag: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Row> {
        let gyr = arguments::vector(gyr, "gyr")?;
        let acc = arguments::vector(acc, "acc")?;
        let mag = mag.map_or(Ok([f64::NAN; 3]), |mag| arguments::vector(mag, "mag"))?;
        Ok(row(&self.0.lock().update(time, gyr, acc, mag)))
    }

    fn set_offset(&self, py: Python<'_>, offset: &str) -> PyResult<()> {
        let offset = offset
            .parse()
            .map_err(|error| errors::to_python(py, &error))?;
        self.0.lock().set_offset(Some(offset));
        Ok(())
    }

    fn clear_offset(&self) {
        self.0.lock().set_offset(None);
    }
}

#[derive(FromPyObject)]
pub enum RateOrTimes<'py> {
    Rate(Bound<'py, PyFloat>),
    Times(Numbers<'py>),
}

impl RateOrTimes<'_> {
    pub fn times(&self) -> Times<'_> {
        match self {
            Self::Rate(rate) => Times::Rate(rate.value()),
            Self::Times(times) => Times::Each(times.flat()),
        }
    }
}

/// The two halves of each [`Row`], as arrays of shape (n, 11) and (n, 3).
#[pyfunction]
pub fn fuse<'py>(
    py: Python<'py>,
    gyr: Numbers<'py>,
    acc: Numbers<'py>,
    mag: Numbers<'py>,
    times: RateOrTimes<'py>,
    options: &str,
    offline: bool,
) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
    let (gyr, acc, mag) = (gyr.rows(), acc.rows(), mag.rows());
    let times = times.times();
    let mut columns = (Vec::new(), Vec::new());
    released(py, || {
        memory::reserve(&mut columns.0, gyr.len())?;
        memory::reserve(&mut columns.1, gyr.len())?;
        fusion::fuse_with(
            gyr,
            acc,
            mag,
            times,
            options.parse()?,
            offline,
            |estimate| {
                let (numbers, flags) = row(estimate);
                columns.0.push(numbers);
                columns.1.push(flags);
            },
        )
    })?;
    let flags = arrays::hand_over(py, columns.1, "b")?.call_method1("reshape", (-1, 3))?;
    Ok((arrays::table(py, columns.0)?, flags))
}

#[pyfunction]
pub fn fuse_samples<'py>(
    py: Python<'py>,
    data: &[u8],
    options: &str,
    offline: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let fused = released(py, || {
        let mut samples = samples::from_bytes(data)?;
        fusion::fuse_samples(&mut samples, options.parse()?, offline).map(|()| samples)
    })?;
    samples::into_array(py, fused)
}

#[pyfunction]
pub fn fuse_file(
    py: Python<'_>,
    source: PathBuf,
    target: PathBuf,
    options: &str,
    offline: bool,
    overwrite: bool,
) -> PyResult<u64> {
    released(py, || {
        lpms_core::fuse_file(source, target, options.parse()?, offline, overwrite)
    })
}
