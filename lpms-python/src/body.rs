//! The handles behind `lpms.Joint`, `lpms.fuse_joint` and `lpms.Mocap`.

use std::path::PathBuf;

use lpms_body::{JointEstimate, Pose, Reading, Readings};
use lpms_core::analysis::to_json;
use parking_lot::Mutex;
use pyo3::prelude::*;

use crate::arrays::{self, Numbers};
use crate::fusion::RateOrTimes;
use crate::group::Group;
use crate::waits::interruptible;
use crate::{arguments, released};

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Joint(Mutex<lpms_body::Joint>);

#[pymethods]
impl Joint {
    #[new]
    fn new() -> Self {
        Self(Mutex::default())
    }

    /// `vectors` are each sensor's `gyr`, `acc` and `mag`.
    fn update(&self, time: f64, vectors: [[Bound<'_, PyAny>; 3]; 2]) -> PyResult<[f64; 17]> {
        let [first, second] = vectors.each_ref().map(|[gyr, acc, mag]| {
            PyResult::Ok(Reading {
                gyr: arguments::vector(gyr, "gyr")?,
                acc: arguments::vector(acc, "acc")?,
                mag: if mag.is_none() {
                    [f64::NAN; 3]
                } else {
                    arguments::vector(mag, "mag")?
                },
            })
        });
        Ok(self.0.lock().update(time, [first?, second?]).to_row())
    }
}

#[pyfunction]
pub fn fuse_joint<'py>(
    py: Python<'py>,
    arrays: [[Numbers<'py>; 3]; 2],
    times: RateOrTimes<'py>,
    offline: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let sensors = arrays.each_ref().map(|[gyr, acc, mag]| Readings {
        gyr: gyr.rows(),
        acc: acc.rows(),
        mag: mag.rows(),
    });
    let times = times.times();
    let estimates = released(py, || lpms_body::fuse_joint(sensors, times, offline))?;
    arrays::table(
        py,
        estimates
            .into_iter()
            .map(|it: JointEstimate| it.to_row())
            .collect(),
    )
}

/// After `time`: the two parts of each name, and the names of its elements.
#[pyfunction]
pub fn pose_quantities() -> Vec<([&'static str; 2], &'static [&'static str])> {
    Pose::quantities()
        .into_iter()
        .map(|it| (it.path, it.elements))
        .collect()
}

#[pyclass(frozen, module = "lpms._lpms")]
pub struct Mocap(lpms_body::Mocap);

#[pymethods]
impl Mocap {
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, options: &str) -> PyResult<Self> {
        released(py, || lpms_body::Mocap::load(path, options)).map(Self)
    }

    #[staticmethod]
    fn start(py: Python<'_>, group: &Group, options: &str) -> PyResult<Self> {
        interruptible(py, || lpms_body::Mocap::start(&group.core, options)).map(Self)
    }

    fn read<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        timeout: Option<f64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let timeout = arguments::timeout(py, timeout)?;
        let poses = interruptible(py, || self.0.read(count, timeout))?;
        arrays::table(py, poses.iter().map(Pose::to_row).collect())
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(to_json(&self.0.report()?)))
    }

    fn save(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> PyResult<()> {
        released(py, || self.0.save(path, overwrite))
    }

    fn publish(&self, py: Python<'_>, url: &str) -> PyResult<()> {
        released(py, || self.0.publish(url))
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        // Only a forked child cannot report, and it has nothing to close.
        released(py, || self.0.report().map_or(Ok(()), |_| self.0.close()))
    }
}
