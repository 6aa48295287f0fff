//! Hard and soft iron in the horizontal plane, for a sensor that can only turn about the vertical.

use nalgebra::Matrix3;

use super::coverage::Coverage;
use super::ellipsoid::{Shape, Surface};
use super::points::{self, Point};
use super::{Fit, Guidance, refusal};
use crate::Result;

const MIN_COVERAGE: f64 = 0.75;
/// The deviation along the vertical, as a share of the radius. A sphere has 0.74.
const MAX_WOBBLE: f64 = 0.3;

const TURN: &str = "keep one axis of the sensor vertical and turn it, or the vehicle, through a \
                    full circle on level ground";

/// Hard and soft iron across the vertical, from readings in µT of a full turn on level ground.
///
/// Any one of the sensor's axes may be the vertical. Such a turn says nothing about that axis, so
/// its offset is 0 and its gain 1, and the heading is right only while the sensor is level.
pub fn fit_mag_planar(mag: &[[f64; 3]]) -> Result<Fit> {
    points::check_room(mag)?;
    let turn = Turn::survey(&points::finite(mag))?;
    if turn.coverage < MIN_COVERAGE {
        return Err(refusal(format!(
            "the readings cover only {:.0} % of a circle; {TURN}",
            100.0 * turn.coverage
        )));
    }
    let ellipse = &turn.surface.ellipsoid;
    let to_sensor = turn.to_level.transpose();
    Ok(Fit {
        matrix: (to_sensor * ellipse.matrix * turn.to_level)
            .transpose()
            .into(),
        offset: (to_sensor * ellipse.centre).into(),
        strength: ellipse.radius.hypot(turn.vertical_field),
        ..turn.surface.score(ellipse, &turn.flattened, turn.coverage)
    })
}

struct Turn {
    /// Reorders the sensor's axes so that the vertical one is z.
    to_level: Matrix3<f64>,
    flattened: Vec<Point>,
    vertical_field: f64,
    surface: Surface,
    coverage: f64,
}

impl Turn {
    fn survey(mag: &[Point]) -> Result<Self> {
        points::require_enough(mag)?;
        let no_ellipse = || refusal(format!("the readings trace no level ellipse; {TURN}"));
        let sample: Vec<Point> = points::balanced(mag, 1000)
            .iter()
            .map(|&i| mag[i])
            .collect();
        if sample.is_empty() {
            return Err(no_ellipse());
        }
        let middle = points::middle(&sample);
        let deviations = Point::from_fn(|axis, _| {
            let errors: Vec<f64> = sample
                .iter()
                .map(|point| point[axis] - middle[axis])
                .collect();
            points::robust_deviation(&errors)
        });
        let vertical = deviations.imin();
        let order = [(vertical + 1) % 3, (vertical + 2) % 3, vertical];
        let flattened: Vec<Point> = mag
            .iter()
            .map(|point| Point::new(point[order[0]], point[order[1]], 0.0))
            .collect();
        let surface = Surface::find(&flattened, Shape::Flat)
            .filter(|surface| deviations[vertical] <= MAX_WOBBLE * surface.ellipsoid.radius)
            .ok_or_else(no_ellipse)?;
        surface.require_close("ellipse")?;
        Ok(Self {
            to_level: Matrix3::from_fn(|row, column| f64::from(order[row] == column)),
            flattened,
            vertical_field: middle[vertical],
            coverage: Coverage::of_circle(surface.directions()).share,
            surface,
        })
    }
}

pub fn guidance(mag: &[[f64; 3]]) -> Guidance {
    let coverage = Turn::survey(&points::finite(mag)).map_or(0.0, |turn| turn.coverage);
    Guidance::new(coverage, coverage >= 0.95, TURN)
}
