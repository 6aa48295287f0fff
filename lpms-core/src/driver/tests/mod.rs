//! The driver against the simulator, on a simulated clock.

mod actions;
mod ascii;
mod calibrating;
mod connecting;
mod conventions;
mod cuts;
mod decoding;
mod faults;
mod flash_log;
mod gnss;
mod host_time;
mod lpcan;
mod nonsense;
mod reconnecting;
mod rig;
mod settings;
mod streaming;
mod time;
mod upload;
