//! The LPMS-NAV2, which has a protocol of its own. It is only recognised, so that it can be left alone.

use crate::{Error, ErrorKind, Result};

const FRAME_LEN: usize = 17;
/// Chance does not make so many.
const PROOF: u8 = 3;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Nav2 {
    latest: [u8; FRAME_LEN],
    frames: u8,
}

impl Nav2 {
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.latest.copy_within(1.., 0);
            self.latest[FRAME_LEN - 1] = byte;
            if let [0x3A, 0x0B, _, 0x0A, .., sum, 0x0D, 0x0A] = self.latest {
                let summed = self.latest[1..14].iter().copied().fold(0, u8::wrapping_add);
                self.frames = self.frames.saturating_add((summed == sum).into());
            }
        }
    }

    /// Fails if the bytes so far are a NAV2's.
    pub(crate) fn check(&self) -> Result<()> {
        if self.frames < PROOF {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Unsupported,
            "this is an LPMS-NAV2, whose protocol differs from that of all other models and is not supported",
        ))
    }
}
