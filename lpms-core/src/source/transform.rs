//! What happens to each sample between its source and its readers.

use std::collections::BTreeMap;

use super::address::{Address, Source};
use crate::math::flagger::Flagger;
use crate::math::fusion::Attached;
use crate::{Frames, Result, Sample};

/// The steps, in the order in which they run. Every reader and recorder sees their result.
pub(crate) struct Transforms {
    /// A replay may hold several sensors, and its reader has given them their flags and frames.
    is_replay: bool,
    pub(super) flagger: Flagger,
    pub(crate) fusion: Option<Attached>,
    /// By the id of a replay's sensor. A live sensor is 0, even if its id changes.
    pub(super) frames: BTreeMap<u32, Frames>,
}

impl Transforms {
    pub(super) fn new(address: &Address) -> Result<Self> {
        Ok(Self {
            is_replay: matches!(address.source, Source::Replay(_)),
            flagger: Flagger::default(),
            fusion: address.fusion.map(Attached::new).transpose()?,
            frames: [(0, address.frames)].into(),
        })
    }

    pub(super) fn apply(&mut self, sample: &mut Sample) {
        let sensor = if self.is_replay { sample.sensor_id } else { 0 };
        let frames = self.frames.get(&sensor).copied().unwrap_or_default();
        match (self.is_replay, &self.fusion) {
            (true, None) => return,
            (true, Some(_)) => frames.undo(sample),
            (false, _) => self.flagger.apply(sample),
        }
        if let Some(fusion) = &mut self.fusion {
            fusion.apply(sensor, sample);
        }
        frames.apply(sample);
    }
}
