//! Hard iron and the gain of each axis, from the extremes of the readings.

use nalgebra::Matrix3;

use super::coverage::point_along_field;
use super::ellipsoid::{Ellipsoid, Surface};
use super::points::{self, Point};
use super::{Fit, Guidance, magnetometer, refusal};
use crate::Result;

/// How far a reading may stop short of an axis's true extreme, as a share of the radius.
const MAX_SHORTFALL: f64 = 0.02;
/// Guidance asks for more than the fit needs.
const GOOD_SHORTFALL: f64 = 0.004;

/// Hard iron and a diagonal matrix of determinant 1, from the least and greatest reading in µT
/// on each axis, wild points aside. Each end of each axis must have pointed along the field.
pub fn fit_mag_min_max(mag: &[[f64; 3]]) -> Result<Fit> {
    points::check_room(mag)?;
    let mag = points::finite(mag);
    let (surface, coverage) = magnetometer::survey(&mag)?;
    magnetometer::require_covered(&coverage)?;
    let (low, high) = extremes(&surface);
    if let Some(advice) = unreached(&surface, MAX_SHORTFALL) {
        return Err(refusal(format!(
            "an axis never reached its extreme; {advice}"
        )));
    }
    let half_ranges = (high - low) / 2.0;
    let gains = half_ranges.map(|half| half_ranges.product().cbrt() / half);
    let mut correction = Ellipsoid {
        matrix: Matrix3::from_diagonal(&gains),
        centre: (high + low) / 2.0,
        radius: 0.0,
    };
    // Noise widens the ranges, so they would overstate the field.
    let strengths = surface
        .inliers
        .iter()
        .map(|point| correction.correct(point).norm());
    correction.radius = points::median(strengths);
    Ok(surface.score(&correction, &mag, coverage.share))
}

fn extremes(surface: &Surface) -> (Point, Point) {
    let centre = surface.ellipsoid.centre;
    let widen = |(low, high): (Point, Point), point| (low.inf(point), high.sup(point));
    surface.inliers.iter().fold((centre, centre), widen)
}

/// What to do about the first end of an axis that the readings fall short of.
fn unreached(surface: &Surface, shortfall: f64) -> Option<String> {
    let inverse = surface.ellipsoid.matrix.try_inverse()?;
    let mut ends = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]);
    let (axis, sign) = ends.find(|&(axis, sign)| {
        // The corrected direction in which the raw axis reads its extreme.
        let peak = sign * inverse.column(axis).normalize();
        surface
            .directions()
            .all(|direction| direction.dot(&peak) < 1.0 - shortfall)
    })?;
    Some(point_along_field(axis, sign > 0.0))
}

pub fn guidance(mag: &[[f64; 3]]) -> Guidance {
    let Ok((surface, seen)) = magnetometer::survey(&points::finite(mag)) else {
        return magnetometer::unsurveyed();
    };
    match unreached(&surface, GOOD_SHORTFALL) {
        Some(advice) => Guidance::new(seen.share, false, advice),
        None => Guidance::new(
            seen.share,
            magnetometer::is_well_covered(&seen),
            seen.advice(),
        ),
    }
}
