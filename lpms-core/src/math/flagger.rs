//! Works out the [`Flags`] of one sensor's samples, as they come.

use nalgebra::Vector3;

use crate::types::record::{Setting, number};
use crate::{Flags, STANDARD_GRAVITY, Sample};

/// Where accelerometers saturate, in g.
const ACC_RANGES: &[f32] = &[2.0, 4.0, 8.0, 16.0];
/// The same for gyros, in deg/s. Some go 15 % beyond their nominal range.
const GYR_RANGES: &[f32] = &[
    125.0, 143.0, 248.0, 287.0, 400.0, 500.0, 573.0, 1000.0, 1147.0, 1877.0, 2000.0, 2294.0, 4000.0,
];
const DEGREE: f32 = 1_f32.to_radians();
/// In µT, anywhere on Earth.
const EARTHS_FIELD: std::ops::Range<f32> = 20.0..70.0;
/// The share by which the field may differ from its mean, which has a memory of these seconds.
const FIELD_TOLERANCE: f32 = 0.1;
const FIELD_MEMORY: f64 = 20.0;

#[derive(Debug, Default)]
pub(crate) struct Flagger {
    acc: Limit,
    gyr: Limit,
    /// The mean strength in µT, how many readings it has had, and the time of the last.
    field: (f32, f32, f64),
}

impl Flagger {
    pub(crate) fn set_ranges(&mut self, generation: u8, settings: &[Setting]) {
        let range = |name, unit| Some(number(settings, name)? as f32 * unit);
        self.acc.stated = range("acc_range", STANDARD_GRAVITY);
        // Generation 3 may have a second gyro, whose range is wider.
        self.gyr.stated = range("gyr_range", DEGREE).filter(|_| generation < 3);
    }

    #[inline]
    pub(crate) fn apply(&mut self, sample: &mut Sample) {
        let raw = |raw: [f32; 3], calibrated| if raw[0].is_nan() { calibrated } else { raw };
        let (acc, gyr) = (
            raw(sample.acc_raw, sample.acc),
            raw(sample.gyr_raw, sample.gyr),
        );
        let mut flags = Flags::empty();
        flags.set(
            Flags::ACC_CLIPPED,
            self.acc.is_reached(acc, ACC_RANGES, STANDARD_GRAVITY),
        );
        flags.set(
            Flags::GYR_CLIPPED,
            self.gyr.is_reached(gyr, GYR_RANGES, DEGREE),
        );
        flags.set(Flags::MAG_DISTURBED, self.is_disturbed(sample));
        sample.flags = flags;
    }

    #[inline]
    fn is_disturbed(&mut self, sample: &Sample) -> bool {
        let strength = Vector3::from(sample.mag).norm();
        if !strength.is_finite() {
            return false;
        }
        let (mean, count, time) = &mut self.field;
        *count += 1.0;
        let step = (sample.time - std::mem::replace(time, sample.time)) / FIELD_MEMORY;
        *mean += (strength - *mean) * count.recip().max(step as f32).min(1.0);
        !EARTHS_FIELD.contains(&strength) || (strength - *mean).abs() > FIELD_TOLERANCE * *mean
    }
}

/// The end of one instrument's range.
#[derive(Debug, Default)]
struct Limit {
    stated: Option<f32>,
    /// From a peak with a flat top, for as long as no reading goes beyond it.
    found: Option<f32>,
    peak: f32,
    /// The sizes of the last readings, the newest first.
    recent: [f32; 3],
}

impl Limit {
    #[inline]
    fn is_reached(&mut self, reading: [f32; 3], ranges: &[f32], unit: f32) -> bool {
        let size = reading[0].abs().max(reading[1].abs()).max(reading[2].abs());
        if let Some(range) = self.stated {
            return size >= 0.98 * range;
        }
        let [last, first, before] = self.recent;
        (self.recent, self.peak) = ([size, last, first], self.peak.max(size));
        // A smooth peak cannot rise steeply and then stay for three readings.
        let is_flat = |other: f32| (size - other).abs() < 0.002 * size;
        if is_flat(last) && is_flat(first) && first - before > 0.01 * size {
            let is_range = |range: &f32| (0.97..1.04).contains(&(size / (range * unit)));
            self.found = self.found.or(ranges.iter().any(is_range).then_some(size));
        }
        self.found.take_if(|found| self.peak > 1.03 * *found);
        self.found.is_some_and(|found| size >= 0.98 * found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Which of 1000 samples at 100 Hz get `flag`.
    fn flagged(flag: Flags, fill: impl Fn(f32, &mut Sample)) -> Vec<u16> {
        let mut flagger = Flagger::default();
        let is_flagged = |&index: &u16| {
            let mut sample = Sample::EMPTY;
            sample.time = f64::from(index) / 100.0;
            fill(sample.time as f32, &mut sample);
            flagger.apply(&mut sample);
            sample.flags.contains(flag)
        };
        (0..1000).filter(is_flagged).collect()
    }

    #[test]
    fn a_flat_top_is_clipping_and_a_smooth_peak_at_the_same_height_is_not() {
        let swing = |height: f32, speed: f32| {
            flagged(Flags::GYR_CLIPPED, |time, sample| {
                let rate = (height * (speed * time).sin()).clamp(-500.0, 500.0);
                sample.gyr = [0.1, rate * DEGREE, 0.0];
            })
        };
        assert!(swing(700.0, 12.0).len() > 450);
        for speed in 1..60 {
            assert_eq!(swing(499.0, speed as f32), [0; 0], "{speed} rad/s");
        }
    }

    #[test]
    fn a_passing_magnet_is_flagged_while_it_passes() {
        let found = flagged(Flags::MAG_DISTURBED, |time, sample| {
            sample.mag = [
                0.0,
                if (5.0..5.5).contains(&time) {
                    35.0
                } else {
                    20.0
                },
                -40.0,
            ];
        });
        assert_eq!(found, Vec::from_iter(500..550));
    }
}
