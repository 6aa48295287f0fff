//! What happens to each sample between its source and its readers.

use super::address::{Address, Source};
use crate::math::fusion::Attached;
use crate::{Result, Sample};

/// The steps, in the order in which they run. Every reader and recorder sees their result.
pub(crate) struct Transforms {
    /// A replay may hold several sensors. A live sensor stays the same when its id changes.
    tells_sensors_by_id: bool,
    pub(crate) fusion: Option<Attached>,
}

impl Transforms {
    pub(super) fn new(address: &Address) -> Result<Self> {
        Ok(Self {
            tells_sensors_by_id: matches!(address.source, Source::Replay(_)),
            fusion: address.fusion.map(Attached::new).transpose()?,
        })
    }

    pub(super) fn apply(&mut self, sample: &mut Sample) {
        let sensor = if self.tells_sensors_by_id {
            sample.sensor_id
        } else {
            0
        };
        if let Some(fusion) = &mut self.fusion {
            fusion.apply(sensor, sample);
        }
    }
}
