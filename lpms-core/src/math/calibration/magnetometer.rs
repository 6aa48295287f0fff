//! Hard and soft iron from an ellipsoid.

use super::coverage::Coverage;
use super::ellipsoid::{Shape, Surface};
use super::points::{self, Point};
use super::{Fit, Guidance, refusal};
use crate::Result;

const MIN_COVERAGE: f64 = 0.45;
/// In degrees. A hemisphere leaves 80 or more.
const MAX_GAP: f64 = 65.0;
/// Guidance asks for more than the fit needs.
const GOOD_COVERAGE: f64 = 0.8;

const TURN: &str = "turn the sensor slowly about all three axes, upside down too";

/// Hard and soft iron, from readings in µT of a sensor turned through all directions.
///
/// The matrix is symmetric with determinant 1, so it neither rotates the field nor changes its
/// mean strength. Wild points are left out, and rests do not weigh on the result.
pub fn fit_magnetometer(mag: &[[f64; 3]]) -> Result<Fit> {
    points::check_room(mag)?;
    let mag = points::finite(mag);
    let (surface, coverage) = survey(&mag)?;
    require_covered(&coverage)?;
    Ok(surface.score(&surface.ellipsoid, &mag, coverage.share))
}

/// The ellipsoid that the readings lie on, and how much of it they cover.
pub fn survey(mag: &[Point]) -> Result<(Surface, Coverage)> {
    points::require_enough(mag)?;
    let surface = Surface::find(mag, Shape::Solid).ok_or_else(|| {
        refusal(format!(
            "the readings cover too few directions, or lie on no ellipsoid of 5 to 300 µT; \
             {TURN}, away from iron and magnets"
        ))
    })?;
    surface.require_close("ellipsoid")?;
    let coverage = Coverage::of_sphere(surface.directions());
    Ok((surface, coverage))
}

pub fn require_covered(coverage: &Coverage) -> Result<()> {
    if coverage.share < MIN_COVERAGE || coverage.gap > MAX_GAP {
        return Err(refusal(format!(
            "the readings cover too few directions ({:.0} %, with none within {:.0}° of one); {}",
            100.0 * coverage.share,
            coverage.gap,
            coverage.advice()
        )));
    }
    Ok(())
}

pub fn is_well_covered(coverage: &Coverage) -> bool {
    coverage.share >= GOOD_COVERAGE && coverage.gap <= MAX_GAP
}

pub fn guidance(mag: &[[f64; 3]]) -> Guidance {
    match survey(&points::finite(mag)) {
        Ok((_, seen)) => Guidance::new(seen.share, is_well_covered(&seen), seen.advice()),
        Err(_) => unsurveyed(),
    }
}

/// The guidance while no ellipsoid can be made out.
pub fn unsurveyed() -> Guidance {
    Guidance::new(0.0, false, format!("{TURN}, away from iron and magnets"))
}
