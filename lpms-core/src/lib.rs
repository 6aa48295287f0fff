//! Driver for LP-RESEARCH's LPMS motion sensors.

#![deny(unsafe_code)]

mod error;
mod query;
pub mod recording;
mod rotation;
mod sample;
pub mod sim;

pub use error::{Error, ErrorKind, Result};
pub use recording::load;
pub use sample::{Column, Fields, STANDARD_GRAVITY, Sample, Scalar};
