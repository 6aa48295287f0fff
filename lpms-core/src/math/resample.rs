//! Loaded samples of several sensors, brought onto one timeline.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::ops::Range;

use nalgebra::Vector4;

use super::interpolate::{SAME, between};
use crate::types::memory;
use crate::{Error, ErrorKind, Result, Sample};

/// The filter is a sinc under a Hamming window. It reaches this many output periods each way, and
/// passes half at this share of the output rate, so that it stops what lies above a half.
const REACH: f64 = 8.0;
const CUTOFF: f64 = 0.4;
/// Sensors that begin or end within this many seconds of each other are cut to the same length.
const TOGETHER: f64 = 1.0;
/// A step of this many periods is a gap, even where the user has cut it and `lost` is 0.
const LONGEST_STEP: f64 = 5.0;

/// When the moments are, on the clock of [`Sample::moment`].
#[derive(Clone, Copy, Debug)]
pub enum Timeline<'a> {
    /// At the whole multiples of the period of this rate in Hz, from 0.001 to 10000.
    Rate(f64),
    /// At these times in seconds, such as another instrument's.
    Times(&'a [f64]),
}

/// A table of moments by sensors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Moments {
    /// One moment after the other, each with a sample for every sensor.
    pub samples: Vec<Sample>,
    /// How many sensors there are. They are in the order of `source`, and then of `sensor_id`.
    pub sensors: usize,
}

/// Does for loaded samples what [`Group::read`](crate::Group::read) does live. A sensor that is faster
/// than the timeline is first filtered against aliasing, with no delay.
///
/// All samples of a moment have its time as their `host_time`. In a gap, and before or after a
/// sensor's samples, its `fields` is empty.
pub fn resample(samples: &[Sample], timeline: Timeline<'_>) -> Result<Moments> {
    let mut tracks = tracks(samples)?;
    let (times, period) = match timeline {
        Timeline::Rate(rate) => (&grid(&tracks, rate)?[..], rate.recip()),
        Timeline::Times(times) => (times, usual_step(times.iter().copied())),
    };
    let mut moments = Vec::new();
    memory::reserve(&mut moments, times.len().saturating_mul(tracks.len()))?;
    for &time in times {
        moments.extend(tracks.iter_mut().map(|track| track.at(time, period)));
    }
    Ok(Moments {
        samples: moments,
        sensors: tracks.len(),
    })
}

pub(crate) fn check_rate(rate: f64) -> Result<()> {
    match (0.001..=10_000.0).contains(&rate) {
        true => Ok(()),
        false => Err(invalid(format!(
            "the rate must be from 0.001 to 10000 Hz, not {rate}"
        ))),
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidArgument, message)
}

/// The median, or NaN.
fn usual_step(times: impl Iterator<Item = f64> + Clone) -> f64 {
    let steps = times.clone().skip(1).zip(times).map(|(b, a)| b - a);
    let mut steps = Vec::from_iter(steps.filter(|&step| step > 0.0));
    steps.sort_unstable_by(f64::total_cmp);
    steps.get(steps.len() / 2).copied().unwrap_or(f64::NAN)
}

fn tracks(samples: &[Sample]) -> Result<Vec<Track<'_>>> {
    let mut sensors = BTreeMap::<_, Vec<&Sample>>::new();
    let has_host_time = samples.first().map(|first| first.host_time.is_finite());
    for sample in samples {
        let own = sensors
            .entry((sample.source, sample.sensor_id))
            .or_default();
        let (id, moment) = (sample.sensor_id, sample.moment());
        if !moment.is_finite() || Some(sample.host_time.is_finite()) != has_host_time {
            return Err(invalid(
                "resampling needs a `host_time` in every sample, or else a `time` in every one",
            ));
        }
        if let Some(before) = own
            .last()
            .map(|last| last.moment())
            .filter(|&it| it > moment)
        {
            return Err(invalid(format!(
                "the time of sensor {id} steps back from {before:.3} s to {moment:.3} s; resample each part by itself"
            )));
        }
        own.push(sample);
    }
    Ok(sensors.into_values().map(Track::new).collect())
}

fn grid(tracks: &[Track], rate: f64) -> Result<Vec<f64>> {
    check_rate(rate)?;
    // The last of those that come within a second of the first.
    let common = |times: Vec<f64>| {
        let first = times.iter().copied().fold(f64::INFINITY, f64::min);
        times
            .into_iter()
            .filter(|&time| time < first + TOGETHER)
            .fold(first, f64::max)
    };
    let start = common(tracks.iter().map(|it| it.times[0]).collect());
    let end = -common(
        tracks
            .iter()
            .map(|it| -it.times[it.times.len() - 1])
            .collect(),
    );
    let (first, last) = (
        ((start - SAME) * rate).ceil(),
        ((end + SAME) * rate).floor(),
    );
    let count = (last - first + 1.0) as usize;
    memory::check_room(count, tracks.len() * size_of::<Sample>())
        .map_err(|error| error.about(format_args!("the samples span {:.0} s", end - start)))?;
    Ok((0..count)
        .map(|step| (first + step as f64) / rate + 0.0)
        .collect())
}

/// One sensor's samples.
struct Track<'a> {
    samples: Vec<&'a Sample>,
    times: Vec<f64>,
    period: f64,
    /// Where each stretch without a gap begins, and then where the last one ends.
    breaks: Vec<usize>,
    /// For each `quat`, the sign that makes it follow on from the one before.
    signs: Vec<f32>,
    /// How many samples have passed their `lost` on to a moment.
    counted: usize,
}

impl<'a> Track<'a> {
    fn new(samples: Vec<&'a Sample>) -> Self {
        let times = Vec::from_iter(samples.iter().map(|sample| sample.moment()));
        let period = usual_step(times.iter().copied());
        let (mut breaks, mut signs) = (vec![0], vec![1.0]);
        for (index, [before, after]) in (1..).zip(samples.array_windows()) {
            if after.lost > 0
                || after.time < before.time
                || times[index] - times[index - 1] > LONGEST_STEP * period
            {
                breaks.push(index);
            }
            let flips = Vector4::from(before.quat).dot(&Vector4::from(after.quat)) < 0.0;
            signs.push(if flips {
                -signs[index - 1]
            } else {
                signs[index - 1]
            });
        }
        breaks.push(samples.len());
        Self {
            samples,
            times,
            period,
            breaks,
            signs,
            counted: 1,
        }
    }

    /// `period` is that of the timeline.
    fn at(&mut self, time: f64, period: f64) -> Sample {
        let after = self.times.partition_point(|&it| it < time - SAME);
        let mut sample = self
            .interpolated(time, after)
            .map_or(Sample::EMPTY, |plain| {
                let next = self.breaks.partition_point(|&start| start <= after);
                self.filtered(
                    plain,
                    time,
                    period,
                    self.breaks[next - 1]..self.breaks[next],
                )
            });
        let passed = self.samples.iter().take(after + 1).skip(self.counted);
        sample.lost = passed.fold(0, |lost: u32, it| lost.saturating_add(it.lost));
        self.counted = self.counted.max(after + 1);
        (sample.source, sample.sensor_id) = (self.samples[0].source, self.samples[0].sensor_id);
        sample.host_time = time;
        sample
    }

    fn interpolated(&self, time: f64, after: usize) -> Option<Sample> {
        let end = *self.times.get(after).filter(|_| time.is_finite())?;
        if end <= time + SAME {
            return Some(*self.samples[after]);
        }
        self.breaks.binary_search(&after).is_err().then(|| {
            let start = self.times[after - 1];
            between(
                self.samples[after - 1],
                self.samples[after],
                (time - start) / (end - start),
            )
        })
    }

    /// Near either end of its `stretch` the filter shrinks on both sides, so that it shifts nothing.
    fn filtered(
        &self,
        mut sample: Sample,
        time: f64,
        period: f64,
        stretch: Range<usize>,
    ) -> Sample {
        let room = (time - self.times[stretch.start]).min(self.times[stretch.end - 1] - time);
        let reach = room.min(REACH * period);
        let is_faster = period > 1.05 * self.period;
        if !is_faster {
            return sample;
        }
        let place = |time| {
            self.times
                .partition_point(|&it| it < time)
                .clamp(stretch.start, stretch.end)
        };
        for own in &self.samples[place(time - period / 2.0)..place(time + period / 2.0)] {
            sample.flags |= own.flags;
        }
        if reach < 2.0 * self.period {
            return sample;
        }
        // As differences from the plain value, which keeps the digits of a large one like the pressure.
        let flat = |sample: &Sample, sign: f32| {
            let mut sample = *sample;
            sample.quat = sample.quat.map(|part| part * sign);
            nalgebra::SVector::<f32, 35>::from_iterator(
                sample.outputs().into_iter().flatten().copied(),
            )
        };
        let nearest = place(time).min(stretch.end - 1);
        let agrees = Vector4::from(sample.quat)
            .dot(&Vector4::from(self.samples[nearest].quat))
            .signum();
        let (plain, sign) = (flat(&sample, 1.0), agrees * self.signs[nearest]);
        let (mut sum, mut total) = (nalgebra::SVector::<f32, 35>::zeros(), 0.0);
        for index in place(time - reach + SAME)..place(time + reach - SAME) {
            let offset = self.times[index] - time;
            let phase = 2.0 * PI * CUTOFF * offset / period;
            let sinc = if phase == 0.0 {
                1.0
            } else {
                phase.sin() / phase
            };
            let weight = (sinc * (0.54 + 0.46 * (PI * offset / reach).cos())) as f32;
            sum += (flat(self.samples[index], sign * self.signs[index]) - plain) * weight;
            total += weight;
        }
        let turned = sample.quat;
        for (value, change) in sample
            .outputs_mut()
            .into_iter()
            .flatten()
            .zip(&(sum / total))
        {
            // An output that is absent somewhere within reach stays unfiltered.
            *value += if change.is_finite() { *change } else { 0.0 };
        }
        // Turns too fast for the timeline cancel out, and leave no direction.
        sample.quat = Vector4::from(sample.quat)
            .try_normalize(0.5)
            .map_or(turned, Into::into);
        sample.euler = Sample::EMPTY.euler;
        sample.complete();
        sample
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Flags;

    /// Ten seconds at 400 Hz. The sensor spins at 1 rad/s, and `heave` is a wave of `frequency` Hz.
    fn wave(frequency: f64) -> Vec<Sample> {
        let sample = |index| {
            let mut sample = Sample::EMPTY;
            sample.time = f64::from(index) / 400.0 + 0.0007;
            sample.heave = (2.0 * PI * frequency * sample.time).sin() as f32;
            sample.euler = [0.0, 0.0, ((sample.time + PI) % (2.0 * PI) - PI) as f32];
            sample.complete();
            sample
        };
        (0..4000).map(sample).collect()
    }

    fn at_50_hz(samples: &[Sample]) -> Vec<Sample> {
        resample(samples, Timeline::Rate(50.0)).unwrap().samples
    }

    #[test]
    fn slow_motion_passes_without_delay_and_fast_vibration_does_not_fold_back() {
        for sample in &at_50_hz(&wave(10.0))[8..490] {
            let time = sample.host_time;
            assert!(
                (f64::from(sample.heave) - (20.0 * PI * time).sin()).abs() < 0.01,
                "{time}"
            );
            assert!(
                (f64::from(sample.euler[2]) - time).sin().abs() < 1e-3,
                "{time}"
            );
        }
        for frequency in [26.0, 49.0, 101.0, 190.0] {
            let kept = &at_50_hz(&wave(frequency))[8..490];
            assert!(
                kept.iter().all(|sample| sample.heave.abs() < 0.01),
                "{frequency} Hz"
            );
        }
    }

    #[test]
    fn gaps_stay_gaps_and_flags_stay_flags() {
        let mut samples = wave(0.2);
        samples.drain(400..440);
        (samples[400].lost, samples[1002].flags) = (40, Flags::ACC_CLIPPED);
        let moments = at_50_hz(&samples);
        let times = |is_wanted: fn(&&Sample) -> bool| {
            Vec::from_iter(
                moments
                    .iter()
                    .filter(is_wanted)
                    .map(|it| (it.host_time * 100.0).round()),
            )
        };
        assert_eq!(
            times(|it| it.fields.is_empty()),
            [100.0, 102.0, 104.0, 106.0, 108.0, 110.0]
        );
        assert_eq!(times(|it| !it.flags.is_empty()), [260.0]);
        assert_eq!(moments.iter().map(|it| it.lost).sum::<u32>(), 40);
        let error = |it: &Sample| (f64::from(it.heave) - (0.4 * PI * it.host_time).sin()).abs();
        assert!(moments.iter().map(error).fold(0.0, f64::max) < 2e-3);
    }

    #[test]
    fn given_times_may_be_in_any_order_or_outside() {
        let times = [2.25, -1.0, f64::NAN, 1.25, 99.0];
        let moments = resample(&wave(0.01), Timeline::Times(&times))
            .unwrap()
            .samples;
        let present = Vec::from_iter(moments.iter().map(|it| !it.fields.is_empty()));
        assert_eq!(present, [true, false, false, true, false]);
        assert_eq!(resample(&[], Timeline::Rate(1.0)).unwrap().sensors, 0);
    }
}
