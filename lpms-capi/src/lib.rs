//! The C library: `lpms-core` behind opaque handles and flat structs. It converts and guards, and
//! decides nothing.
//!
//! The doc comments of public items become `include/lpms.h`, so they are ASCII and written for a C
//! reader. Exports are spelt out, not made by macros, so that binding generators can read them.
//!
//! # Safety
//!
//! Every `unsafe` export has the same contract: a pointer that is not a handle is null or valid
//! for the whole call, for as many elements as the function states, and text ends in a NUL.

#![allow(non_camel_case_types, reason = "types keep their C names")]
#![allow(
    clippy::missing_safety_doc,
    reason = "the one contract is stated above"
)]

pub mod actions;
pub mod analysis;
pub mod array;
pub mod calibration;
#[cfg(not(lpms_no_callbacks))]
pub mod callback;
pub mod constants;
pub mod dbc;
pub mod error;
pub mod event;
pub mod fix;
pub mod flash_log;
pub mod fusion;
pub mod group;
mod handle;
pub mod info;
pub mod joint;
pub mod mocap;
pub mod names;
pub mod operation;
pub mod pipe;
mod pointer;
pub mod ports;
pub mod publisher;
pub mod recorder;
pub mod rotation;
pub mod sample;
pub mod sensor;
pub mod settings;
pub mod sim;
mod subscription;
#[cfg(test)]
mod tests;
mod text;
pub mod timing;
pub mod values;
