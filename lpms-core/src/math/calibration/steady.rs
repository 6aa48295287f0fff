//! Finding the periods in which a reading holds steady, and sorting them by axis.

use super::Guidance;
use super::points::{self, Point};

/// The shortest period that a fit uses.
pub const MIN_SECONDS: f64 = 1.0;
/// Guidance asks for more than a fit needs.
pub const GOOD_SECONDS: f64 = 2.0;

const WINDOW_SECONDS: f64 = 0.25;
/// How far a reading may be from an axis and still count as along it.
const MAX_TILT_DEGREES: f64 = 15.0;
/// How far its size may be from the expected one, as a share.
const MAX_SIZE_ERROR: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Period<'a> {
    /// The number of its first point.
    pub start: usize,
    pub points: &'a [Point],
    pub mean: Point,
    pub seconds: f64,
}

/// Whether the points scatter by no more than `limit`, RMS.
pub fn is_within(points: &[Point], limit: f64) -> bool {
    points::scatter(points) <= limit
}

/// Whether an uncalibrated instrument could give this reading for something of `size`.
pub fn is_about(reading: &Point, size: f64) -> bool {
    (reading.norm() / size - 1.0).abs() <= MAX_SIZE_ERROR
}

/// The periods made of windows that each scatter by at most `noise` and whose means stay within
/// half of that, or a little more where a window has too few rows to average the noise away.
pub fn periods(points: &[Point], rate: f64, noise: f64) -> Vec<Period<'_>> {
    let width = ((rate * WINDOW_SECONDS) as usize).max(3);
    let leeway = noise * (1.5 / (width as f64).sqrt()).max(0.5);
    let quiet_mean = |window: &[Point]| is_within(window, noise).then(|| points::mean(window));
    let means: Vec<Option<Point>> = points.chunks_exact(width).map(quiet_mean).collect();
    let mut periods = Vec::new();
    let mut start = 0;
    while start < means.len() {
        let stays = |mean: &&Option<Point>| {
            mean.zip(means[start])
                .is_some_and(|(mean, first)| (mean - first).norm() <= leeway)
        };
        let windows = means[start..].iter().take_while(stays).count();
        let seconds = (windows * width) as f64 / rate;
        if seconds >= MIN_SECONDS && windows >= 2 {
            // The ends may hold the last of one movement and the first of the next.
            let first = start * width + width / 2;
            let points = &points[first..(start + windows) * width - width / 2];
            periods.push(Period {
                start: first,
                points,
                mean: points::mean(points),
                seconds,
            });
        }
        start += windows.max(1);
    }
    periods
}

/// The longest of the periods whose mean is `wanted`.
pub fn longest<'a>(periods: &[Period<'a>], wanted: impl Fn(&Point) -> bool) -> Option<Period<'a>> {
    let candidates = periods.iter().filter(|period| wanted(&period.mean));
    candidates.max_by_key(|period| period.points.len()).copied()
}

/// For each axis, the longest period that reads about `size` along it, and the longest against it.
pub fn along_axes<'a>(periods: &[Period<'a>], size: f64) -> [[Option<Period<'a>>; 2]; 3] {
    [0, 1, 2].map(|axis| {
        [1.0, -1.0].map(|sign| {
            longest(periods, |mean| {
                is_about(mean, size)
                    && sign * mean[axis] >= mean.norm() * MAX_TILT_DEGREES.to_radians().cos()
            })
        })
    })
}

/// Counts `seconds` of rows. Whether the sensor did keep still is for the fit to judge.
pub fn keep_still(rows: &[[f64; 3]], rate: f64, seconds: f64) -> Guidance {
    let wanted = (rate * seconds).max(points::MIN_POINTS as f64);
    let share = points::finite(rows).len() as f64 / wanted;
    Guidance::new(
        share,
        share >= 1.0,
        "keep the sensor still on a firm surface",
    )
}
