//! Estimates from samples. No I/O, no clock and no protocol.

pub mod calibration;
pub(crate) mod continuity;
pub mod fusion;
pub(crate) mod inspection;
pub(crate) mod timing;
