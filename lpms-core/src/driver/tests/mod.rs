//! The driver against the simulator, on a simulated clock.

mod actions;
mod connecting;
mod conventions;
mod decoding;
mod rig;
mod settings;
mod streaming;
mod time;
mod upload;
