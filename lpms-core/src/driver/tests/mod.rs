//! The driver against the simulator, on a simulated clock.

mod connecting;
mod conventions;
mod decoding;
mod rig;
mod settings;
mod streaming;
mod time;
