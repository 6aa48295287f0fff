//! Orientation from a gyro, an accelerometer and a magnetometer, computed on the host.
//!
//! A [`Filter`] takes samples one by one, [`fuse`] takes arrays, and an address such as
//! `COM3?fusion=gyr_acc_mag` runs one on a sensor or a replay. Units and frames are those of
//! [`Sample`](crate::Sample).
//!
//! ```
//! use lpms_core::fusion::{Filter, Options};
//!
//! let mut filter = Filter::new(Options::default())?;
//! // Level, with the x axis to the north.
//! let estimate = filter.update(0.0, [0.0; 3], [0.0, 0.0, 9.81], [20.0, 0.0, -40.0]);
//! assert!((estimate.euler()[2].to_degrees() - 90.0).abs() < 1e-6);
//! # Ok::<(), lpms_core::Error>(())
//! ```

mod batch;
mod clock;
mod compass;
mod corrector;
mod filter;
mod gyro;
mod inertial;
mod iron;
mod kalman;
mod options;
mod output;
mod plausibility;
mod rest;
mod rotation;
mod samples;
#[cfg(test)]
mod tests;
mod warning;
mod window;

use nalgebra::Vector3;

pub use batch::{Times, check_input, fuse, fuse_with};
pub use filter::Filter;
pub use options::{Compensation, MagCorrection, Mode, Options};
pub use output::Estimate;
pub use samples::{fuse_samples, inputs};
pub use warning::Warning;

pub(crate) use samples::Attached;

/// In m/s².
const GRAVITY: f64 = crate::STANDARD_GRAVITY as f64;

/// `None` for a reading that is NaN, or larger than any instrument gives in any unit.
#[inline]
fn usable(reading: [f64; 3]) -> Option<Vector3<f64>> {
    Some(reading.into()).filter(|reading: &Vector3<f64>| reading.norm_squared() < 1e18)
}

fn square(value: f64) -> f64 {
    value * value
}

/// The weight of `duration` seconds of news in a running mean with a `memory` of seconds.
fn weight(duration: f64, memory: f64) -> f64 {
    duration / (memory + duration)
}
