//! The last step of reading any format: signs, flags, the checks against physics, and frames.

use std::collections::BTreeMap;

use super::Options;
use super::audit::Audit;
use super::notes::Notes;
use crate::math::flagger::Flagger;
use crate::types::frames::FrameWishes;
use crate::types::record::Record;
use crate::{Conventions, Flags, Frames, Sample};

pub(super) struct Finish {
    /// What the user has asked of a format that has the library's signs.
    signs: Option<Conventions>,
    wishes: FrameWishes,
    /// With the frames that the file states.
    sensors: BTreeMap<u32, (Flagger, Frames)>,
    pub(super) audit: Audit,
}

impl Finish {
    pub(super) fn new(is_vendors: bool, notes: &Notes, options: &Options) -> Self {
        Self {
            signs: (!is_vendors).then(|| options.signs.apply(Conventions::default())),
            wishes: options.frames,
            sensors: BTreeMap::new(),
            audit: Audit::new(notes.clone(), is_vendors),
        }
    }

    /// False if the record is to be left out.
    pub(super) fn admit(&mut self, record: &mut Record) -> bool {
        match record {
            Record::Sample(sample) => return self.admit_sample(sample),
            Record::Sensor(origin, info, settings) => {
                let (flagger, frames) = self.sensors.entry(origin.sensor_id).or_default();
                flagger.set_ranges(info.generation, settings);
                (*frames, info.frames) = (info.frames, self.wishes.over(info.frames));
                self.audit.describe(origin.sensor_id, settings);
            }
            _ => {}
        }
        true
    }

    #[inline]
    pub(super) fn admit_sample(&mut self, sample: &mut Sample) -> bool {
        let (flagger, frames) = self.sensors.entry(sample.sensor_id).or_default();
        self.signs.inspect(|signs| signs.correct(sample));
        let mut own = *sample;
        frames.undo(&mut own);
        if !self.audit.admit(&own) {
            return false;
        }
        if self.signs.is_none() || sample.flags == Flags::UNJUDGED {
            flagger.apply(&mut own);
            sample.flags = own.flags;
        }
        frames.convert(&self.wishes.over(*frames), sample);
        true
    }
}
