//! The counts that a command reports when it ends.

use std::fmt;

use lpms_core::Sample;

use super::text::counted;

/// The samples that a command has passed on, and what went missing among them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) samples: u64,
    pub(crate) lost: u64,
    pub(crate) bad_frames: u64,
}

impl Tally {
    pub(crate) fn add(&mut self, sample: &Sample) {
        self.samples += 1;
        self.lost += u64::from(sample.lost);
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (samples, bad_frames) = (
            counted(self.samples, "sample"),
            counted(self.bad_frames, "bad frame"),
        );
        write!(formatter, "{samples}, {} lost, {bad_frames}", self.lost)
    }
}
