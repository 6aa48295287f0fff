//! The lossless format: an MCAP file of ROS 2 messages.
//!
//! The library's own [`messages`] hold everything, and are all that is read back. The standard ones
//! of [`ros`] repeat each sample for other tools.

mod cdr;
mod messages;
mod reader;
mod ros;
#[cfg(test)]
mod tests;
mod writer;

pub(super) use self::reader::McapReader;
pub(super) use self::writer::McapWriter;
pub(super) use mcap::MAGIC;

/// Raised only for a change that an older release would misread. It skips new topics, and new
/// fields at the end of a message.
const FORMAT_VERSION: u32 = 1;
/// Its key in the file's metadata, and in each channel's, which outlives a filter or a merge.
const VERSION_KEY: &str = "lpms_format_version";
