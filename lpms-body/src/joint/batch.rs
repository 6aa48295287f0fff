//! A whole recording of a joint at once, live or with hindsight.

use lpms_core::fusion::{self, Options, Times};
use lpms_core::{Error, ErrorKind, Result, memory};

use super::{Joint, JointEstimate, Reading};
use crate::rotation::{from_parts, parts};

/// One sensor's arrays, with the units of [`Reading`]. `mag` may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Readings<'a> {
    /// A row for each sample.
    pub gyr: &'a [[f64; 3]],
    /// As many rows.
    pub acc: &'a [[f64; 3]],
    /// As many rows, or none.
    pub mag: &'a [[f64; 3]],
}

impl Readings<'_> {
    /// The row with this index.
    pub fn at(&self, index: usize) -> Reading {
        Reading {
            gyr: self.gyr[index],
            acc: self.acc[index],
            mag: self.mag.get(index).copied().unwrap_or([f64::NAN; 3]),
        }
    }
}

impl Reading {
    pub(super) fn reversed(self) -> Self {
        Self {
            gyr: self.gyr.map(|rate| -rate),
            ..self
        }
    }
}

/// Runs a [`Joint`] over two sensors' samples, which were measured at the same times.
///
/// With `offline`, each estimate also uses the samples after it, so that even the first is right.
/// Fails if the arrays differ in length, or the readings are certainly swapped or in other units.
pub fn fuse_joint(
    sensors: [Readings<'_>; 2],
    times: Times<'_>,
    offline: bool,
) -> Result<Vec<JointEstimate>> {
    let [count, other] = sensors.map(|sensor| sensor.gyr.len());
    if count != other {
        let message = format!(
            "the first sensor has {count} rows but the second has {other}; resample them to one timeline"
        );
        return Err(Error::new(ErrorKind::InvalidArgument, message));
    }
    for (Readings { gyr, acc, mag }, title) in sensors
        .iter()
        .zip(["the first sensor", "the second sensor"])
    {
        fusion::check_input(gyr, acc, mag, times, &Options::default())
            .map_err(|error| error.about(title))?;
    }
    let (mut joint, mut estimates) = (Joint::default(), Vec::new());
    memory::reserve(&mut estimates, count)?;
    let forward =
        |joint: &mut Joint, index| joint.update(times.at(index), sensors.map(|it| it.at(index)));
    estimates.extend((0..count).map(|index| forward(&mut joint, index)));
    if offline {
        // Each pass begins with what the last has learnt.
        joint.reverse();
        for (index, estimate) in estimates.iter_mut().enumerate().rev() {
            *estimate = joint.update(-times.at(index), sensors.map(|it| it.at(index).reversed()));
        }
        joint.reverse();
        for (index, estimate) in estimates.iter_mut().enumerate() {
            *estimate = blend(forward(&mut joint, index), estimate);
        }
    }
    Ok(estimates)
}

/// Weighs what the past says of a sample against what the future says.
fn blend(past: JointEstimate, future: &JointEstimate) -> JointEstimate {
    let [ours, theirs] = [past.uncertainty, future.uncertainty];
    let share = ours.powi(2) / (ours.powi(2) + theirs.powi(2));
    let quat = from_parts(past.quat).try_slerp(&from_parts(future.quat), share, 1e-12);
    JointEstimate {
        quat: quat.map_or(past.quat, parts),
        uncertainty: ours.min(theirs),
        ..past
    }
}
