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
mod compass;
mod filter;
mod inertial;
mod kalman;
mod options;
mod output;
mod rest;
mod samples;
#[cfg(test)]
mod tests;
mod window;

pub use batch::{Times, fuse, fuse_with};
pub use filter::Filter;
pub use options::{Compensation, MagCorrection, Mode, Options};
pub use output::Estimate;
pub use samples::{fuse_samples, inputs};

pub(crate) use samples::Attached;

fn square(value: f64) -> f64 {
    value * value
}
