//! Holds the readings against physics.

use nalgebra::{Vector3, Vector6};

use super::window::Window;
use super::{GRAVITY, Warning, square, weight};

/// Seconds over which evidence is gathered, and the least that counts. No throw lasts that long.
const MEMORY: f64 = 5.0;
const LEAST_AGE: f64 = 2.0;
/// The part of that time in which a sign must show.
const MAJORITY: f64 = 0.5;
/// The widest range of a common gyro, 4000 deg/s, in rad/s.
const WIDEST_RANGE: f64 = 70.0;
/// The most sensors whose interleaved rows are recognised.
const LAGS: usize = 8;
/// How much further apart neighbouring rows are than those of one sensor, and at least, in m/s².
const ALTERNATION: f64 = 5.0;
const LEAST_ALTERNATION: f64 = 0.7;
/// The m/s² that weigh as much as 1 rad/s in that.
const GYR_WEIGHT: f64 = 3.0;
/// The part of gravity by which the mean force may be off, while the sensor tips at this many rad/s.
const MISFIT: f64 = 0.2;
const TIPPING: f64 = 0.1;
/// Seconds over which that force is smoothed.
const FORCE_MEMORY: f64 = 1.0;

/// What the usual sizes of `gyr` and `acc`, in rad/s and m/s², say about their units.
pub(super) fn judge_sizes(gyr: f64, acc: f64, gyr_limit: f64) -> Option<Warning> {
    let is_about = |size: f64, expected: f64| (0.8..1.4).contains(&(size / expected));
    if acc < GRAVITY / 2.0 && is_about(gyr, GRAVITY) {
        Some(Warning::Swapped)
    } else if is_about(acc, 1.0) {
        Some(Warning::AccInG)
    } else if !(GRAVITY / 3.0..GRAVITY * 20.0).contains(&acc) {
        Some(Warning::NoGravity)
    } else if gyr > 3_f64.sqrt() * WIDEST_RANGE.max(gyr_limit) {
        Some(Warning::GyrInDegrees)
    } else {
        None
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Plausibility {
    age: f64,
    /// The running means of the readings' sizes.
    gyr_size: f64,
    acc_size: f64,
    /// Seconds since the last sample with both readings.
    missing_for: f64,
    /// The last rows, in a ring, and how many have come.
    rows: [Vector6<f64>; 2 * LAGS],
    count: usize,
    /// How often the row that is 1, 2, and so on, back was far nearer than the last.
    alternation: [f64; LAGS],
    /// The force in the world frame, less gravity, smoothed once and twice, in m/s².
    force: [Vector3<f64>; 2],
    /// How often that was far off while the sensor tipped.
    contradiction: f64,
    is_contradicted: bool,
}

impl Plausibility {
    #[inline]
    pub(super) fn add(&mut self, gyr: Option<Vector3<f64>>, acc: Option<Vector3<f64>>, step: f64) {
        let Some((gyr, acc)) = gyr.zip(acc) else {
            self.missing_for += step;
            return;
        };
        self.missing_for = 0.0;
        self.count = self.count.wrapping_add(1);
        self.rows[self.count % (2 * LAGS)] = [gyr.x, gyr.y, gyr.z, acc.x, acc.y, acc.z].into();
    }

    fn row(&self, back: usize) -> &Vector6<f64> {
        &self.rows[self.count.wrapping_sub(back) % (2 * LAGS)]
    }

    /// Weighs one more window. `gyr_limit` is in rad/s.
    pub(super) fn judge(&mut self, window: &Window, gyr_limit: f64) -> Option<Warning> {
        if self.missing_for > LEAST_AGE / 2.0 {
            return Some(Warning::MissingInput);
        }
        if window.acc_duration == 0.0 {
            return None;
        }
        let weight = weight(window.duration.min(1.0), self.age.min(MEMORY));
        self.age += window.duration;
        // One wild reading must not decide.
        let follow = |mean: &mut f64, size: f64| {
            let most = if weight < 1.0 {
                10.0 * mean.max(1.0)
            } else {
                size
            };
            *mean += (size.min(most) - *mean) * weight;
        };
        let row = *self.row(0);
        follow(&mut self.gyr_size, row.fixed_rows::<3>(0).norm());
        follow(&mut self.acc_size, row.fixed_rows::<3>(3).norm());
        let alternates = self.alternates(weight);
        // Until then, the filter is still finding its tilt.
        let contradicts = self.age > LEAST_AGE && self.contradicts(window, weight);
        judge_sizes(self.gyr_size, self.acc_size, gyr_limit)
            .or(alternates.then_some(Warning::Interleaved))
            .or(contradicts.then_some(Warning::GyrContradictsAcc))
            .filter(|_| self.age > LEAST_AGE)
    }

    fn alternates(&mut self, weight: f64) -> bool {
        let distances: [f64; LAGS] = std::array::from_fn(|lag| {
            let change = self.row(0) - self.row(lag + 1);
            square(GYR_WEIGHT) * change.fixed_rows::<3>(0).norm_squared()
                + change.fixed_rows::<3>(3).norm_squared()
        });
        for (votes, distance) in self.alternation.iter_mut().zip(distances) {
            let least = square(LEAST_ALTERNATION) + square(ALTERNATION) * distance;
            *votes += (f64::from(distances[0] > least) - *votes) * weight;
        }
        self.alternation.iter().any(|votes| *votes > MAJORITY)
    }

    /// Whatever a body does, the force on it averages to gravity in the frame that a true gyro gives.
    fn contradicts(&mut self, window: &Window, share: f64) -> bool {
        let duration = window.duration;
        let mut force = window.world_acc / window.acc_duration - Vector3::z() * GRAVITY;
        for stage in &mut self.force {
            *stage += (force - *stage) * weight(duration, FORCE_MEMORY);
            force = *stage;
        }
        // An accelerometer that clips at each footfall lacks up to a third of gravity.
        let misfit = force.xy().norm().max(force.z.abs() / 2.0) / (MISFIT * GRAVITY);
        let vote = (misfit - 1.0).clamp(0.0, 2.0);
        let tips = window.turning.column_sum().xy().norm() > TIPPING * duration;
        // Gaps and clips are known to spoil the frame, and a level vehicle may speed up.
        if window.is_whole() && (tips || vote == 0.0) {
            self.contradiction += (vote - self.contradiction) * share;
        }
        // A wrong gyro agrees now and then, so the verdict is slow to lift.
        self.is_contradicted =
            self.contradiction > MAJORITY * if self.is_contradicted { 0.1 } else { 1.0 };
        self.is_contradicted
    }
}
