//! What happens to each sample between its source and its readers.

use std::collections::BTreeMap;

use super::address::{Address, Source};
use crate::math::flagger::Flagger;
use crate::math::fusion::Attached;
use crate::math::prediction::Predictor;
use crate::types::frames::subtract_yaw;
use crate::types::record::{FUSION, PREDICT, RECENTRED, Setting};
use crate::{Frames, Result, Sample};

/// The steps, in the order in which they run. Every reader and recorder sees their result.
///
/// Each map goes by the id of a sensor that is second-hand. Any other is 0, even if its id changes.
pub(crate) struct Transforms {
    /// The samples of a replay or of another machine come with their flags and in their frames.
    is_second_hand: bool,
    pub(super) flagger: Flagger,
    pub(crate) fusion: Option<Attached>,
    /// The seconds, and each sensor's predictor.
    prediction: Option<(f64, BTreeMap<u32, Predictor>)>,
    pub(super) frames: BTreeMap<u32, Frames>,
    /// The yaw that counts as zero. A sensor that has none yet takes that of its next sample.
    centres: Option<BTreeMap<u32, f32>>,
}

impl Transforms {
    pub(super) fn new(address: &Address) -> Result<Self> {
        Ok(Self {
            is_second_hand: matches!(address.source, Source::Replay(_) | Source::Remote(_)),
            flagger: Flagger::default(),
            fusion: address.fusion.map(Attached::new).transpose()?,
            prediction: address.predict.map(|seconds| (seconds, BTreeMap::new())),
            frames: [(0, address.frames)].into(),
            centres: None,
        })
    }

    pub(crate) fn recentre(&mut self) {
        self.centres = Some(BTreeMap::new());
    }

    /// What it does to the orientation, as a description states it.
    pub(super) fn settings(&self) -> Vec<Setting> {
        let stated = [
            (FUSION, self.fusion.as_ref().map(|it| it.mode_name().into())),
            (PREDICT, self.prediction.as_ref().map(|it| it.0.into())),
            (RECENTRED, self.centres.as_ref().map(|_| true.into())),
        ];
        let in_force = |(name, value): (&str, Option<_>)| Some((name.to_owned(), value?));
        stated.into_iter().filter_map(in_force).collect()
    }

    pub(super) fn apply(&mut self, sample: &mut Sample) {
        let sensor = if self.is_second_hand {
            sample.sensor_id
        } else {
            0
        };
        if !self.is_second_hand || self.fusion.is_some() || self.prediction.is_some() {
            self.apply_in_own_frames(sensor, sample);
        }
        if let Some(centres) = &mut self.centres
            && sample.euler[2].is_finite()
        {
            subtract_yaw(sample, *centres.entry(sensor).or_insert(sample.euler[2]));
        }
    }

    fn apply_in_own_frames(&mut self, sensor: u32, sample: &mut Sample) {
        let frames = self.frames.get(&sensor).copied().unwrap_or_default();
        match self.is_second_hand {
            true => frames.undo(sample),
            false => self.flagger.apply(sample),
        }
        if let Some(fusion) = &mut self.fusion {
            fusion.apply(sensor, sample);
        }
        if let Some((seconds, predictors)) = &mut self.prediction {
            let fresh = || Predictor::new(*seconds);
            predictors.entry(sensor).or_insert_with(fresh).apply(sample);
        }
        frames.apply(sample);
    }
}
