//! Fusion that fills in samples: those of a recording, or of a sensor as they come.

use std::collections::BTreeMap;

use super::{Estimate, Filter, Mode, Options, Times, Warning, fuse_with};
use crate::types::memory;
use crate::{Error, ErrorKind, Fields, Flags, Offset, Result, Sample};

/// Replaces `quat`, `euler` and `lin_acc` of `samples` with the host filter's, for each sensor by
/// itself. Fails, with nothing changed, if a sensor lacks an instrument that the mode needs, or as
/// [`fuse`](super::fuse) does.
pub fn fuse_samples(samples: &mut [Sample], options: Options, offline: bool) -> Result<()> {
    // For the estimates, the indices, and one sensor's inputs.
    memory::check_room(samples.len(), size_of::<Estimate>() + 128)?;
    let mut sensors = BTreeMap::<(u32, u32), Vec<usize>>::new();
    samples.iter().enumerate().for_each(|(index, sample)| {
        sensors
            .entry((sample.source, sample.sensor_id))
            .or_default()
            .push(index);
    });
    let mut estimates = Vec::with_capacity(samples.len());
    for ((_, id), indices) in &sensors {
        let own = || indices.iter().map(|&index| &samples[index]);
        let [gyr, acc, mag] = [gyr, acc, mag].map(|read| own().map(read).collect::<Vec<_>>());
        let times: Vec<_> = own().map(|sample| sample.time).collect();
        let keep = |estimate: &Estimate| estimates.push(*estimate);
        check_fields(own().map(|sample| sample.fields).collect(), options.mode)
            .and_then(|()| check_times(own()))
            .and_then(|()| {
                fuse_with(
                    &gyr,
                    &acc,
                    &mag,
                    Times::Each(&times),
                    options,
                    offline,
                    keep,
                )
            })
            .map_err(|error| error.about(format_args!("sensor {id}")))?;
    }
    for (&index, estimate) in sensors.values().flatten().zip(&estimates) {
        fill(&mut samples[index], estimate);
    }
    Ok(())
}

/// The filters of one source, which as a replay may hold several sensors.
#[derive(Debug)]
pub(crate) struct Attached {
    fresh: Filter,
    mode: Mode,
    filters: BTreeMap<u32, Filter>,
    latest: Option<Estimate>,
}

impl Attached {
    pub(crate) fn new(options: Options) -> Result<Self> {
        Ok(Self {
            fresh: Filter::new(options)?,
            mode: options.mode,
            filters: BTreeMap::new(),
            latest: None,
        })
    }

    /// Fails if a source with these outputs cannot be fused.
    pub(crate) fn check(&self, fields: Fields) -> Result<()> {
        check_fields(fields, self.mode)
    }

    /// Runs the filter that has the number `sensor`.
    pub(crate) fn apply(&mut self, sensor: u32, sample: &mut Sample) {
        let filter = self
            .filters
            .entry(sensor)
            .or_insert_with(|| self.fresh.clone());
        let [gyr, acc, mag] = inputs(sample);
        let mut estimate = Estimate::UNKNOWN;
        if has_inputs(sample.fields, self.mode) {
            estimate = filter.update(sample.time, gyr, acc, mag);
        } else {
            filter.warn(Warning::MissingInput, &mut estimate);
        }
        fill(sample, self.latest.insert(estimate));
    }

    pub(crate) fn mode_name(&self) -> &'static str {
        Mode::NAMES[self.mode as usize]
    }

    pub(crate) fn latest(&self) -> Option<Estimate> {
        self.latest
    }

    pub(crate) fn set_offset(&mut self, offset: Option<Offset>) {
        self.filters
            .values_mut()
            .chain([&mut self.fresh])
            .for_each(|filter| filter.set_offset(offset));
    }
}

fn has_inputs(fields: Fields, mode: Mode) -> bool {
    let has_gyr = fields.intersects(Fields::GYR | Fields::GYR_RAW) || mode == Mode::AccMag;
    has_gyr && fields.intersects(Fields::ACC | Fields::ACC_RAW)
}

fn check_fields(fields: Fields, mode: Mode) -> Result<()> {
    match has_inputs(fields, mode) {
        true => Ok(()),
        false => Err(Error::new(
            ErrorKind::Unsupported,
            "fusion needs the outputs `gyr` and `acc`",
        )),
    }
}

fn check_times<'a>(mut samples: impl Iterator<Item = &'a Sample>) -> Result<()> {
    match samples.any(|sample| sample.time.is_finite()) {
        true => Ok(()),
        false => Err(Error::new(
            ErrorKind::Unsupported,
            "fusion needs the samples' times",
        )),
    }
}

/// The `gyr`, `acc` and `mag` of a sample for [`Filter::update`], in the sample's units and frame.
/// Raw values stand in for a missing `gyr` or `acc`; what is still missing is NaN.
pub fn inputs(sample: &Sample) -> [[f64; 3]; 3] {
    [gyr(sample), acc(sample), mag(sample)]
}

/// Raw values are better than none.
fn best(calibrated: [f32; 3], raw: [f32; 3]) -> [f64; 3] {
    if calibrated[0].is_nan() {
        raw
    } else {
        calibrated
    }
    .map(f64::from)
}

fn gyr(sample: &Sample) -> [f64; 3] {
    best(sample.gyr, sample.gyr_raw)
}

fn acc(sample: &Sample) -> [f64; 3] {
    best(sample.acc, sample.acc_raw)
}

/// An uncalibrated magnetometer is worse than none.
fn mag(sample: &Sample) -> [f64; 3] {
    sample.mag.map(f64::from)
}

fn fill(sample: &mut Sample, estimate: &Estimate) {
    sample.quat = estimate.quat.map(|part| part as f32);
    sample.lin_acc = estimate.lin_acc.map(|part| part as f32);
    sample.euler = Sample::EMPTY.euler;
    if estimate.mag_disturbed {
        sample.flags |= Flags::MAG_DISTURBED;
    }
    sample.complete();
}
