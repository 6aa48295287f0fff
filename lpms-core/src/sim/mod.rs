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
#[cfg(unix)]
#[allow(unsafe_code)]
mod pty;
mod server;
#[cfg(test)]
mod tests;

pub use audit::{HarmfulRequest, Request};
pub use config::Config;
pub use device::{CanNode, Device};
pub use models::{Model, models};
pub use motion::Truth;
#[cfg(unix)]
pub use pty::Pty;
pub use server::Server;
