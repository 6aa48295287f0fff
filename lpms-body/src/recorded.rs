//! Motion capture from a recording, with hindsight.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use lpms_core::{Error, ErrorKind, Result, Timeline, analysis, memory};

use crate::calibration::{Calibration, STILL_TIME, Stillness, Verdict};
use crate::gait::Stride;
use crate::invalid;
use crate::mocap::Mocap;
use crate::options::Options;
use crate::pose::Pose;
use crate::rig::{Moment, Rig};
use crate::skeleton::Skeleton;
use crate::take::Take;

/// How many still poses are tried in search of one where the person stands.
const TRIES: usize = 8;
/// In Hz.
const LOWEST_RATE: f64 = 20.0;

pub(crate) struct Recording {
    pub rig: Rig,
    /// In Hz.
    pub rate: f64,
    moments: Vec<Moment>,
    stored: Option<Calibration>,
}

/// The rate of the timeline for sensors with these, in Hz.
pub(crate) fn common_rate(rates: impl Iterator<Item = f64> + Clone) -> Result<f64> {
    match rates.clone().find(|&rate| rate < LOWEST_RATE) {
        Some(rate) => Err(invalid(format!(
            "motion capture needs at least {LOWEST_RATE} Hz from every sensor, not {rate}; 100 is good"
        ))),
        None => Ok(rates.fold(LOWEST_RATE, f64::max).min(1000.0)),
    }
}

impl Recording {
    pub(crate) fn open(path: &Path, options: &Options) -> Result<Self> {
        let description = analysis::describe(path)?;
        let sensors = Vec::from_iter(
            description
                .sensors
                .iter()
                .filter(|it| it.samples > 0)
                .map(|it| it.info.clone()),
        );
        let segments = options.place(&sensors)?;
        let placed = || sensors.iter().zip(&segments).filter(|it| it.1.is_some());
        let segment_of = |id: u32| {
            placed()
                .find(|it| it.0.sensor_id == id)
                .and_then(|it| *it.1)
        };
        let rate = common_rate(placed().map(|it| it.0.rate))?;

        let mut samples = lpms_core::load(path)?;
        samples.retain(|sample| segment_of(sample.sensor_id).is_some());
        let order = BTreeSet::from_iter(samples.iter().map(|it| (it.source, it.sensor_id)));
        let rig = Rig::new(
            order.iter().map(|it| segment_of(it.1)).collect(),
            options.uses_magnetometer,
        )?;
        let aligned = lpms_core::resample(&std::mem::take(&mut samples), Timeline::Rate(rate))?;
        let mut moments = Vec::new();
        memory::reserve(&mut moments, aligned.samples.len() / aligned.sensors)?;
        moments.extend(
            aligned
                .samples
                .chunks(aligned.sensors)
                .map(|it| rig.moment(it)),
        );
        rig.check_inputs(&moments)?;
        let unreadable = || {
            Error::new(
                ErrorKind::BadFile,
                "its stored calibration is not understood",
            )
        };
        let stored = description
            .metadata
            .get(Mocap::METADATA_KEY)
            .map(|text| Calibration::from_text(text).ok_or_else(unreadable));
        Ok(Self {
            rig,
            rate,
            moments,
            stored: stored.transpose()?,
        })
    }

    /// Gives the poses and the strides. Without a calibration, they begin with the standing pose.
    pub(crate) fn capture(
        &self,
        options: &Options,
    ) -> Result<(Calibration, Vec<Pose>, Vec<Stride>)> {
        let take = Take::new(&self.rig, &self.moments)?;
        let (calibration, start) = match given_calibration(options)? {
            Some(calibration) => (calibration, 0),
            None => self.calibrate(&take)?,
        };
        let mut skeleton = Skeleton::new(&self.rig, &options.sizes, &calibration, self.rate)?;
        let (mut poses, mut strides) = (Vec::new(), Vec::new());
        for (moment, tied) in self.moments.iter().zip(&take.tied).skip(start) {
            memory::reserve(&mut poses, 1)?;
            poses.extend(skeleton.update(moment, tied, &mut strides));
        }
        Ok((calibration, poses, strides))
    }

    /// Also gives the index of the first moment that it holds for.
    fn calibrate(&self, take: &Take<'_>) -> Result<(Calibration, usize)> {
        if let Some(stored) = &self.stored {
            return Ok((stored.clone(), 0));
        }
        let mut first = None;
        for standing in self.still_poses().take(TRIES) {
            let found = (
                Calibration::of(&self.rig, take, standing.clone()),
                standing.start,
            );
            if found.0.verdict != Verdict::Poor {
                return Ok(found);
            }
            first.get_or_insert(found);
        }
        first.ok_or_else(|| {
            let message = format!(
                "the person never stands still for {STILL_TIME} s with every sensor there; \
                 begin a recording that way, or name one that does as the calibration"
            );
            Error::new(ErrorKind::BadMeasurement, message)
        })
    }

    /// The beginning of each.
    fn still_poses(&self) -> impl Iterator<Item = Range<usize>> {
        let (mut stillness, mut last_end) = (Stillness::default(), None);
        let poses = self
            .moments
            .iter()
            .enumerate()
            .filter_map(move |(at, it)| stillness.update(&self.rig, at, it));
        poses.filter(move |pose| last_end.replace(pose.end) != Some(pose.start))
    }
}

/// That of the recording which the options name, if they do.
pub(crate) fn given_calibration(options: &Options) -> Result<Option<Calibration>> {
    let calibrate = |path| {
        let recording = Recording::open(path, options)?;
        Ok(recording
            .calibrate(&Take::new(&recording.rig, &recording.moments)?)?
            .0)
    };
    options
        .calibration
        .as_deref()
        .map(calibrate)
        .transpose()
        .map_err(|error: Error| error.about("the calibration"))
}
