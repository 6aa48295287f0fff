//! The only three commands that are harmless on every generation.

use super::{Action, Common, Getter, Payload};

/// Stops the stream, so that other commands are obeyed.
pub const COMMAND_MODE: Action<Common> = Action::new(6);
/// Starts the stream. Generation 1 does not answer it while streaming.
pub const STREAM_MODE: Action<Common> = Action::new(7);
/// Tells the generations apart by the length of its reply.
pub const IDENTITY: Getter<Common, Identity> = Getter::new(21, "identity");

/// The reply to [`IDENTITY`].
#[derive(Debug, PartialEq, Eq)]
pub enum Identity {
    /// Generations 1 and 2 give their bus id.
    BusId(u32),
    /// Generation 3 gives its firmware text.
    Firmware(String),
}

impl Payload for Identity {
    fn read(bytes: &[u8]) -> Option<Self> {
        match bytes.len() {
            24 => String::read(bytes).map(Self::Firmware),
            _ => u32::read(bytes).map(Self::BusId),
        }
    }
}
