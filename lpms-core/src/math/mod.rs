//! Estimates from samples. No I/O, no clock and no protocol.

pub(crate) mod allan;
pub mod calibration;
pub(crate) mod continuity;
pub(crate) mod flagger;
pub mod fusion;
pub(crate) mod inspection;
pub(crate) mod interpolate;
pub(crate) mod prediction;
pub(crate) mod resample;
pub(crate) mod timing;
