//! Driver for LP-RESEARCH's LPMS motion sensors, generations 1 to 3.
//!
//! A port name is enough: the library finds the baud rate, the generation and the packet layout,
//! and gives every model's data the same units, signs and frames (see [`Sample`]).
//!
//! ```
//! use std::time::Duration;
//!
//! // "/dev/ttyUSB0" or "COM3" for a real sensor, or "" for the one that is attached.
//! let sensor = lpms_core::Sensor::open("sim:", lpms_core::DEFAULT_OPEN_TIMEOUT)?;
//! println!("{} at {} Hz", sensor.info().model, sensor.info().rate);
//! for sample in sensor.read(10, Duration::from_secs(2))? {
//!     println!("{:.3} s: {:?}, {} lost", sample.time, sample.quat, sample.lost);
//! }
//! # Ok::<(), lpms_core::Error>(())
//! ```
//!
//! [`list`] finds ports, [`load`] reads a recording, and [`decode`] reads captured bytes.
//! The library prints nothing; it logs through the [`log`] crate.

#![deny(unsafe_code)]

mod address;
mod backup;
mod broadcast;
pub mod calibration;
mod continuity;
mod conventions;
mod decode;
mod driver;
mod error;
mod event;
mod firmware;
pub mod fusion;
mod group;
mod info;
mod link;
#[doc(hidden)]
pub mod protocol;
mod query;
pub mod recording;
mod rotation;
mod sample;
mod sensor;
pub mod settings;
pub mod sim;
#[cfg(test)]
mod testing;
pub mod timing;

pub use broadcast::dbc;
pub use conventions::{Basis, Conventions, Correction};
pub use decode::{Decoded, Decoder, decode};
pub use driver::{Offset, Progress};
pub use error::{Error, ErrorKind, Result};
pub use event::{Event, EventKind};
pub use firmware::Target;
pub use group::Group;
pub use info::{Info, State, Stats, Status};
pub use protocol::can::CanFrame;
pub use recording::{Recorded, Recorder, convert, fuse_file, load};
pub use sample::{Column, Fields, STANDARD_GRAVITY, Sample, Scalar};
pub use sensor::{
    Calibration, DEFAULT_OPEN_TIMEOUT, Likelihood, Operation, Port, Restore, Sensor, list, scan,
};

/// This library's version, such as `0.1.0`.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
