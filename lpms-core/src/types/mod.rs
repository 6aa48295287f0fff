//! The data that every layer speaks of. No I/O, and no clock.

pub(crate) mod conventions;
pub(crate) mod error;
pub(crate) mod event;
pub(crate) mod fix;
pub(crate) mod frames;
pub(crate) mod info;
pub mod memory;
pub(crate) mod offset;
pub(crate) mod query;
pub(crate) mod record;
pub(crate) mod rotation;
pub(crate) mod sample;
pub(crate) mod value;
