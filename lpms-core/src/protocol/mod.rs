//! LPBUS: frames, and one dialect of commands and packet layouts per generation.
//!
//! Nothing here does I/O or reads a clock. The module is not part of the stable API; it is visible
//! only so that the examples on [`Request`] can prove what does not compile.

mod command;
mod deframer;
mod format;
mod frame;
pub(crate) mod image;
mod layout;
mod nav2;
mod payload;
mod version;

pub(crate) mod ascii;
pub(crate) mod can;
pub mod common;
pub(crate) mod flash_log;
pub(crate) mod gen1;
pub(crate) mod gen2;
pub mod gen3;
pub(crate) mod gnss;
pub mod legacy;
pub(crate) mod lpcan;

pub use command::{Action, Common, Gen1, Gen2, Gen3, Getter, Legacy, Request, Setter, Speaks};
pub(crate) use deframer::Deframer;
pub(crate) use format::{Affine, Cadence, Format, HostCalibration, Stamp};
pub(crate) use frame::{ACK, DATA, Frame, NACK};
pub(crate) use layout::{Layout, Precision, Quantity, Reading};
pub(crate) use nav2::Nav2;
pub(crate) use payload::{Payload, words};
pub use version::Version;

/// The length of a data packet's payload from the sensor that `info` describes, at so many `bits` a value.
pub(crate) fn payload_len(info: &crate::Info, bits: u8) -> usize {
    let precision = Some(if bits == 16 {
        Precision::Fixed16
    } else {
        Precision::Float
    });
    let format = match info.generation {
        3 => gen3::format(gen3::Model::UNSTATED, info.outputs, precision, None, None),
        _ => gen2::capture_format(None, info.outputs, precision),
    };
    format
        .layouts
        .first()
        .map_or(0, |layout| layout.payload_len)
}
