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
//! [`list`] finds ports, [`load`] reads a recording, [`analysis`] judges one, and [`decode`] reads captured bytes.
//! The library prints nothing; it logs through the [`log`] crate.

#![deny(unsafe_code)]

// The layers. Each imports only those above it, which `tests/api/layers.rs` enforces.
mod types;

mod math;

#[doc(hidden)]
pub mod protocol;

pub mod settings;

mod driver;

mod simulator;

mod os;

mod formats;

pub mod analysis;

mod link;

mod source;

pub mod outlet;

mod handle;

mod serve;

#[cfg(test)]
mod testing;

pub use driver::{DEFAULT_OPEN_TIMEOUT, LogStatus, Progress};
pub use formats::broadcast::dbc;
pub use formats::capture::{Decoded, Decoder, decode};
#[doc(hidden)]
pub use formats::names;
pub use formats::recording::{convert, fuse_file, load, save};
pub use handle::{
    Calibration, Group, Operation, Published, Publisher, Recorded, Recorder, Restore, Sensor,
    Subscription,
};
pub use link::pipe::Pipe;
pub use link::port::{Likelihood, Port};
pub use math::resample::{Moments, Timeline, resample};
pub use math::{calibration, fusion};
pub use os::cancel::cancellable;
pub use os::now;
pub use protocol::can::CanFrame;
pub use protocol::image::Target;
pub use source::{doctor, list, scan};
pub use types::conventions::{Basis, Conventions, Correction};
pub use types::error::{Error, ErrorKind, Result};
pub use types::event::{Event, EventKind};
pub use types::fix::Fix;
pub use types::frames::{BodyAxes, Frames, WorldFrame};
pub use types::info::{Info, State, Stats, Status};
#[doc(hidden)]
pub use types::memory;
pub use types::offset::Offset;
pub use types::record::Marker;
pub use types::rotation::{quat_to_euler, quat_to_matrix};
pub use types::sample::{Column, Fields, Flags, STANDARD_GRAVITY, Sample, Scalar};

/// What the project's other crates share with this one. It may change in any release.
#[doc(hidden)]
pub mod support {
    pub use crate::formats::target::Claim;
    pub use crate::os::Deadline;
    pub use crate::os::threads::{Worker, guarded};
    pub use crate::types::query::Query;
}

/// Recordings on disk, read into the one convention of [`Sample`].
pub mod recording {
    pub use crate::formats::recording::{
        Reader, Summary, convert, fuse_file, is_recording, load, load_fused, load_named, save,
    };
    pub use crate::handle::{Recorded, Recorder};
}

pub mod sim {
    //! Simulated sensors that speak the real wire protocol.
    //!
    //! A [`Config`] picks a model and its habits, a [`Device`] plays it on a clock that the caller supplies,
    //! and a [`CanNode`] puts it on a CAN bus. A [`Server`] runs sensors in real time for other programs.
    //!
    //! ```
    //! use std::time::Duration;
    //! use lpms_core::sim::{Config, Device};
    //!
    //! let mut device = Device::new(Config::parse("lpms-ig1?rate=250")?);
    //! let mut bytes = Vec::new();
    //! device.transmit(Duration::from_secs(1), &mut bytes);
    //! assert_eq!(device.packets_sent(), 250);
    //! # Ok::<(), lpms_core::Error>(())
    //! ```

    #[cfg(unix)]
    pub use crate::serve::Pty;
    pub use crate::serve::Server;
    pub use crate::simulator::*;
}

/// How regularly a sensor's samples were made and delivered.
pub mod timing {
    pub use crate::handle::timing::{measure, measure_while};
    pub use crate::math::timing::{Analyser, Gap, Timing};
}

/// This library's version, such as `0.1.0`.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
