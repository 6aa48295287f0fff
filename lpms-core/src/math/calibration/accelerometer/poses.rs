//! Still periods as measurements of gravity, each with its own error.

use crate::math::calibration::points::{self, GRAVITY, Point};
use crate::math::calibration::steady::{self, Period};

/// What drift and nonlinearity add to a pose however long it is held, RMS in m/s².
pub const REPEATABILITY: f64 = 0.01;
/// RMS, in m/s²: above the noise of an LPMS, and below the tremor of most hands.
const NOISE: f64 = 0.2;
/// In m/s²: poses within about 6° repeat each other.
const SAME_POSE: f64 = 1.0;

/// A reading whose size should be that of gravity.
#[derive(Clone, Copy)]
pub struct Pose<'a> {
    pub reading: Point,
    /// The rows whose mean it is.
    pub points: &'a [Point],
    /// Of its size, in (m/s²)².
    pub variance: f64,
    /// The part of that variance that is measured instead of assumed.
    pub noise: f64,
    /// 1 over the number of visits to this pose, which share one drift and nonlinearity.
    pub share: f64,
}

/// The periods of `seconds` or more in which readings at `rate` Hz show gravity alone.
pub fn rests(acc: &[Point], rate: f64, seconds: f64) -> Vec<Period<'_>> {
    let mut periods = steady::periods(acc, rate, NOISE);
    periods.retain(|period| period.seconds >= seconds && steady::is_about(&period.mean, GRAVITY));
    periods
}

pub fn of<'a>(rests: &[Period<'a>]) -> Vec<Pose<'a>> {
    let pose = |rest: &Period<'a>| {
        let is_same = |other: &&Period| (other.mean - rest.mean).norm() < SAME_POSE;
        let visits = rests.iter().filter(is_same).count() as f64;
        let noise = points::scatter(rest.points).powi(2) / (3 * rest.points.len()) as f64;
        Pose {
            reading: rest.mean,
            points: rest.points,
            variance: noise + visits * REPEATABILITY.powi(2),
            noise,
            share: 1.0 / visits,
        }
    };
    rests.iter().map(pose).collect()
}
