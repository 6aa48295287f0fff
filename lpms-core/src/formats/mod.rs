//! Files and captures: bytes to records and back. It knows no open sensor.

pub(crate) mod backup;
pub(crate) mod broadcast;
pub(crate) mod capture;
pub mod names;
pub(crate) mod recording;
pub(crate) mod target;
