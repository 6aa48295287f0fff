//! Motion capture from moments as they come, with a guided calibration first.

use std::ops::Range;

use lpms_core::Result;

use crate::calibration::{Calibration, STILL_TIME, Stillness, Verdict};
use crate::mocap::{Report, Stage};
use crate::model::Sizes;
use crate::pose::Pose;
use crate::rig::{Moment, Rig, Tracker};
use crate::skeleton::Skeleton;
use crate::take::Take;

/// The seconds after standing at which a good calibration is first accepted, and at which a fair one is.
const TRIES: Range<f64> = 6.0..16.0;
/// The seconds between two tries.
const INTERVAL: f64 = 2.0;

pub(crate) struct Live {
    rig: Rig,
    sizes: Sizes,
    /// In Hz.
    rate: f64,
    tracker: Tracker,
    stillness: Stillness,
    /// From the beginning of the standing pose, until the calibration is done.
    moments: Vec<Moment>,
    /// Where in those the person stands, and the seconds after that of the next try.
    standing: Option<(usize, f64)>,
    skeleton: Option<Skeleton>,
    pub report: Report,
}

impl Live {
    pub(crate) fn new(
        rig: Rig,
        sizes: Sizes,
        rate: f64,
        calibration: Option<Calibration>,
    ) -> Result<Self> {
        let mut this = Self {
            report: Report::new(&rig, rate),
            rig,
            sizes,
            rate,
            tracker: Tracker::new()?,
            stillness: Stillness::default(),
            moments: Vec::new(),
            standing: None,
            skeleton: None,
        };
        calibration
            .map_or(Ok(()), |it| this.adopt(&it))
            .map(|()| this)
    }

    /// Takes the samples of one moment. New strides go into the report.
    pub(crate) fn update(&mut self, samples: &[lpms_core::Sample]) -> Result<Option<Pose>> {
        let moment = self.rig.moment(samples);
        let tied = self.tracker.update(&self.rig, &moment);
        match &mut self.skeleton {
            Some(skeleton) => Ok(skeleton.update(&moment, &tied, &mut self.report.strides)),
            None => self.calibrate(moment).map(|()| None),
        }
    }

    fn calibrate(&mut self, moment: Moment) -> Result<()> {
        let (index, time) = (self.moments.len(), moment.time);
        let still = self.stillness.update(&self.rig, index, &moment);
        self.moments.push(moment);
        match (self.standing, still) {
            // The clock runs from the end of standing.
            (standing, Some(pose)) if standing.is_none_or(|it| it.0 == pose.start) => {
                self.forget(pose.start);
                self.standing = Some((pose.len(), TRIES.start));
                self.report.enter(Stage::Moving);
            }
            (Some((end, due)), _) if time - self.moments[end].time >= due => {
                self.try_to_finish(end, due)?;
            }
            (None, _) if time - self.moments[0].time > 4.0 * STILL_TIME => {
                let findings = self
                    .rig
                    .check_inputs(&self.moments)
                    .err()
                    .map(|error| vec![error.to_string()]);
                self.report.findings =
                    findings.unwrap_or(std::mem::take(&mut self.report.findings));
                self.forget(self.stillness.since());
            }
            _ => {}
        }
        Ok(())
    }

    /// Drops the moments before `index`.
    fn forget(&mut self, index: usize) {
        self.moments.drain(..index);
        self.stillness.renumber(index);
    }

    fn try_to_finish(&mut self, end: usize, due: f64) -> Result<()> {
        let calibration = Calibration::of(&self.rig, &Take::new(&self.rig, &self.moments)?, 0..end);
        match (calibration.verdict, due < TRIES.end) {
            (Verdict::Good, _) | (Verdict::Fair, false) => self.adopt(&calibration)?,
            (_, true) => self.standing = Some((end, due + INTERVAL)),
            (Verdict::Poor, false) => {
                self.standing = None;
                self.report.enter(Stage::Standing);
                self.report.judge(&calibration);
            }
        }
        Ok(())
    }

    fn adopt(&mut self, calibration: &Calibration) -> Result<()> {
        self.skeleton = Some(Skeleton::new(
            &self.rig,
            &self.sizes,
            calibration,
            self.rate,
        )?);
        self.moments = Vec::new();
        self.report.enter(Stage::Tracking);
        self.report.judge(calibration);
        Ok(())
    }
}
