//! A recording that is held in memory.

use std::collections::BTreeMap;
use std::iter;

use super::{MAX_LOAD_SAMPLES, too_large_to_load};
use crate::types::record::Record;
use crate::{Result, Sample, Timeline, os, resample};

/// A whole recording.
#[derive(Default)]
pub(crate) struct Contents {
    pub(crate) samples: Vec<Sample>,
    /// The other records, each with the number of the sample that it stands before.
    pub(crate) others: Vec<(usize, Record)>,
}

impl Contents {
    #[inline]
    pub(super) fn add(&mut self, record: Record) -> Result<()> {
        match record {
            Record::Sample(sample) => return keep(&mut self.samples, &sample, MAX_LOAD_SAMPLES),
            other => self.others.push((self.samples.len(), other)),
        }
        Ok(())
    }

    pub(super) fn into_records(self) -> impl Iterator<Item = Record> {
        let (mut others, mut samples) =
            (self.others.into_iter().peekable(), self.samples.into_iter());
        let count = samples.len();
        iter::from_fn(move || {
            match others.next_if(|(before, _)| *before <= count - samples.len()) {
                Some((_, other)) => Some(other),
                None => samples.next().map(Record::Sample),
            }
        })
    }

    pub(super) fn resampled(self, rate: f64) -> Result<Self> {
        let has_host_time = self
            .samples
            .first()
            .is_some_and(|it| it.host_time.is_finite());
        let mut samples = resample(&self.samples, Timeline::Rate(rate))?.samples;
        for sample in &mut samples {
            sample.lost = 0;
            if !has_host_time {
                (sample.time, sample.host_time) = (sample.host_time, f64::NAN);
            }
        }
        let mut resampled = self.around(samples);
        for (_, record) in &mut resampled.others {
            if let Record::Sensor(_, info, _) = record {
                info.rate = rate;
            }
        }
        Ok(resampled)
    }

    /// These `samples` in place of its own, with its other records at the same times as before. The
    /// empty samples of resampled moments become losses.
    pub(super) fn around(self, mut samples: Vec<Sample>) -> Self {
        let mut missing = BTreeMap::new();
        samples.retain_mut(|sample| {
            let sensor = (sample.source, sample.sensor_id);
            if sample.fields.is_empty() {
                missing.entry(sensor).and_modify(|count| *count += 1);
            } else if let Some(count @ 1..) = missing.insert(sensor, 0) {
                sample.lost = count;
            }
            !sample.fields.is_empty()
        });
        let mut described = BTreeMap::new();
        let mut others = Vec::from_iter(self.others.into_iter().map(|(before, record)| {
            let time = match &record {
                Record::Sensor(origin, ..) if described.insert(origin.sensor_id, ()).is_none() => {
                    f64::NAN
                }
                Record::Metadata(..) => f64::NAN,
                Record::Marker(marker) => marker.host_time,
                _ => self
                    .samples
                    .get(before)
                    .map_or(f64::INFINITY, Sample::moment),
            };
            (
                samples.partition_point(|sample| sample.moment() < time),
                record,
            )
        }));
        others.sort_by_key(|(before, _)| *before);
        Self { samples, others }
    }
}

/// Adds to the samples being loaded, of which there may be `limit`.
#[inline]
pub(super) fn keep(samples: &mut Vec<Sample>, sample: &Sample, limit: usize) -> Result<()> {
    if samples.len() == limit {
        return Err(too_large_to_load(format_args!("{limit} samples")));
    }
    if samples.len() == samples.capacity() {
        samples
            .try_reserve(1)
            .map_err(|_| too_large_to_load("this computer's memory"))?;
        os::advise_huge_pages(samples);
    }
    samples.push(*sample);
    Ok(())
}
