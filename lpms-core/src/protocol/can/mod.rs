//! What LPMS sensors send on a CAN bus.

mod assembler;
mod broadcast;
mod candump;
mod dbc;
pub(crate) mod error_frame;
mod frame;

pub(crate) use assembler::{Assembler, Quartet};
pub(crate) use broadcast::{
    Broadcast, Bytes, Channel, Encoding, FRAMES, Mode, Scales, Unpacker, apparent_precision,
};
pub(crate) use candump::{Entries, Entry};
pub(crate) use dbc::Dbc;
pub use frame::CanFrame;
