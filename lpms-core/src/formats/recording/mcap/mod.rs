//! The lossless format: an MCAP file of ROS 2 messages.
//!
//! The library's own [`messages`] hold everything. The standard ones of [`ros`] repeat each sample for
//! other tools, and are read only from [`foreign`] files.

pub(crate) mod cdr;
mod container;
mod foreign;
mod messages;
mod order;
mod reader;
pub(crate) mod ros;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use self::messages::{decode_info, encode_info};
pub(super) use self::reader::McapReader;
pub(super) use self::writer::McapWriter;
pub(super) use mcap::MAGIC;

/// Raised only for a change that an older release would misread. It skips new topics, and new
/// fields at the end of a message.
const FORMAT_VERSION: u32 = 2;
/// Its key in the file's metadata, and in each channel's, which outlives a filter or a merge.
const VERSION_KEY: &str = "lpms_format_version";
/// The name of the metadata record that holds the user's.
const USERS_METADATA: &str = "metadata";
/// Among a description's settings, under Kalibr's names: in rad/s/√Hz and m/s²/√Hz.
pub(super) const NOISE_DENSITIES: [&str; 2] =
    ["gyroscope_noise_density", "accelerometer_noise_density"];
