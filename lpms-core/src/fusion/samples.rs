//! Fusion that fills in samples: those of a recording, or of a sensor as they come.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::{Estimate, Filter, Mode, Options, Times, fuse};
use crate::{Error, ErrorKind, Fields, Offset, Result, Sample};

/// Replaces `quat`, `euler` and `lin_acc` of `samples` with the host filter's, for each sensor by
/// itself. Fails, with nothing changed, if a sensor lacks an instrument that the mode needs.
pub fn fuse_samples(samples: &mut [Sample], options: Options, offline: bool) -> Result<()> {
    let mut sensors = BTreeMap::<u32, Vec<usize>>::new();
    samples
        .iter()
        .enumerate()
        .for_each(|(index, sample)| sensors.entry(sample.sensor_id).or_default().push(index));
    for (id, indices) in &sensors {
        let own = || indices.iter().map(|&index| &samples[index]);
        let checked = check_fields(own().map(|sample| sample.fields).collect(), options.mode)
            .and_then(|()| check_times(own()));
        checked.map_err(|error| error.about(format_args!("sensor {id}")))?;
    }
    for indices in sensors.values() {
        let column = |read: fn(&Sample) -> [f64; 3]| {
            indices
                .iter()
                .map(|&index| read(&samples[index]))
                .collect::<Vec<_>>()
        };
        let times: Vec<_> = indices.iter().map(|&index| samples[index].time).collect();
        let estimates = fuse(
            &column(gyr),
            &column(acc),
            &column(mag),
            Times::Each(&times),
            options,
            offline,
        )?;
        indices
            .iter()
            .zip(&estimates)
            .for_each(|(&index, estimate)| fill(&mut samples[index], estimate));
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

    pub(crate) fn apply(&mut self, sample: &mut Sample) {
        let filter = match self.filters.entry(sample.sensor_id) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(self.fresh.clone()),
        };
        let [gyr, acc, mag] = inputs(sample);
        let estimate = filter.update(sample.time, gyr, acc, mag);
        fill(sample, self.latest.insert(estimate));
    }

    pub(crate) fn latest(&self) -> Option<Estimate> {
        self.latest
    }

    pub(crate) fn set_offset(&mut self, offset: Option<Offset>) {
        self.filters
            .values_mut()
            .for_each(|filter| filter.set_offset(offset));
    }
}

fn check_fields(fields: Fields, mode: Mode) -> Result<()> {
    let has_gyr = fields.intersects(Fields::GYR | Fields::GYR_RAW) || mode == Mode::AccMag;
    match (has_gyr, fields.intersects(Fields::ACC | Fields::ACC_RAW)) {
        (true, true) => Ok(()),
        _ => Err(Error::new(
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
    sample.complete();
}
