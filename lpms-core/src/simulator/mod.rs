//! Simulated firmware and motion, on a clock that the caller supplies.
//!
//! Framing, command numbers, scales and signs are deliberately not shared with the driver: a mistake
//! made once and used on both sides of the wire would pass every test.

mod ascii;
mod audit;
mod broadcast;
mod clock;
mod config;
mod device;
mod firmware;
mod frame;
mod imu;
mod line;
mod models;
mod motion;
mod offset;
mod packet;
mod person;
#[cfg(test)]
mod tests;

pub use audit::{HarmfulRequest, Request};
pub use config::Config;
pub(crate) use device::LPCAN_BASE;
pub use device::{CanNode, Device};
pub use models::{Model, models};
pub use motion::Truth;
pub(crate) use person::expand;
