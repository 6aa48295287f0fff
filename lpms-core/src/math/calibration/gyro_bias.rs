//! The gyroscope's bias at rest.

use std::iter::once;
use std::ops::Range;

use nalgebra::Matrix3;

use super::points::{self, Point};
use super::{Fit, Guidance, refusal, steady};
use crate::{Error, Result};

/// RMS, in rad/s: several times the noise of an LPMS.
pub const NOISE: f64 = 0.03;
/// In rad/s. A larger steady reading is taken for a turn.
pub const MAX_BIAS: f64 = 0.2;
/// How far, in rad/s, a part of the recording may be from the whole, beyond its noise.
const MAX_DRIFT: f64 = 0.002;
const SECONDS: f64 = 5.0;

/// The mean of readings in rad/s of a sensor at rest, as the offset.
///
/// A bump in the first or last third is left out, with the rows beyond it, if half the rows remain.
pub fn fit_gyro_bias(gyr: &[[f64; 3]]) -> Result<Fit> {
    points::check_room(gyr)?;
    let gyr = points::finite(gyr);
    let rest = &gyr[find_rest(&gyr)?];
    let bias = points::mean(rest);
    if bias.norm() > MAX_BIAS {
        return Err(refusal(format!(
            "{:.2} rad/s is too much for a bias; stop the sensor turning, and give gyr in rad/s",
            bias.norm()
        )));
    }
    let errors = rest.iter().map(|rate| (rate.norm(), (rate - bias).norm()));
    let fit = Fit::new(&Matrix3::identity(), &bias);
    Ok(fit.scored(errors).out_of(gyr.len()))
}

/// Fails unless the rest lasts to the final row.
pub fn require_still_at_end(gyr: &[[f64; 3]]) -> Result<()> {
    let gyr = points::finite(gyr);
    let is_still = find_rest(&gyr)?.end == gyr.len() || is_steady(&gyr);
    is_still.then_some(()).ok_or_else(moved)
}

fn find_rest(gyr: &[Point]) -> Result<Range<usize>> {
    points::require_enough(gyr)?;
    let is_long = |rows: &Range<usize>| rows.len() >= points::MIN_POINTS.max(gyr.len() / 2);
    let mut candidates = between_bumps(gyr).into_iter().chain(once(0..gyr.len()));
    candidates
        .find(|rows| is_long(rows) && is_steady(&gyr[rows.clone()]))
        .ok_or_else(moved)
}

/// The rows after the last bump of the first third, and before the first bump of the last third.
/// `None` if an end is steady at another level: it may be the rest, and the middle a slow turn.
fn between_bumps(gyr: &[Point]) -> Option<Range<usize>> {
    let (length, sixth, third) = ((gyr.len() / 60).max(3), gyr.len() / 6, gyr.len() / 3);
    let (level, noise) = (points::middle(gyr), noise(gyr, length));
    let is_quiet = |part: &[Point]| steady::is_within(part, MAX_DRIFT + 2.5 * noise);
    let is_rival = |end: &[Point]| {
        let could_be_rest = is_quiet(end) && is_steady(end) && points::mean(end).norm() <= MAX_BIAS;
        could_be_rest && strays(end, &level, noise)
    };
    if is_rival(&gyr[..sixth]) || is_rival(&gyr[gyr.len() - sixth..]) {
        return None;
    }
    let is_bump = |part: &[Point]| !is_quiet(part) || strays(part, &level, noise);
    let before = gyr[..third].chunks(length).rposition(is_bump);
    let after = gyr[gyr.len() - third..].rchunks(length).rposition(is_bump);
    // One more part goes, for what is left of the bump below the noise.
    let rows = |part: Option<usize>| part.map_or(0, |part| (part + 2) * length);
    Some(rows(before)..gyr.len() - rows(after))
}

/// Whether nothing shakes, and no tenth differs from the whole: a slow or brief turn would.
fn is_steady(gyr: &[Point]) -> bool {
    let length = (gyr.len() / 10).max(5);
    let (level, noise) = (points::mean(gyr), noise(gyr, length));
    let mut parts = gyr
        .chunks_exact(length)
        .chain(gyr.rchunks_exact(length).take(1));
    steady::is_within(gyr, NOISE) && !parts.any(|part| strays(part, &level, noise))
}

/// The usual scatter within parts of `length` rows.
fn noise(gyr: &[Point], length: usize) -> f64 {
    points::median(gyr.chunks_exact(length).map(points::scatter))
}

/// Whether the mean of `part` is further from `level` than its `noise` explains.
fn strays(part: &[Point], level: &Point, noise: f64) -> bool {
    (points::mean(part) - level).norm() > MAX_DRIFT + 4.0 * noise / (part.len() as f64).sqrt()
}

fn moved() -> Error {
    refusal("the sensor moved; lay it on a firm surface, and touch neither it nor its cable")
}

pub fn guidance(gyr: &[[f64; 3]], rate: f64) -> Guidance {
    steady::keep_still(gyr, rate, SECONDS)
}
