//! The direction and strength of the local magnetic field.

use nalgebra::Matrix3;

use super::points::{self, Point};
use super::{Fit, Guidance, refusal, steady};
use crate::Result;

/// RMS, in m/s² and µT: several times the noise of an LPMS.
const MAX_ACC_SCATTER: f64 = 0.25;
const MAX_MAG_SCATTER: f64 = 2.5;
const MIN_STRENGTH: f64 = 5.0;
const SECONDS: f64 = 2.0;

/// The field's strength and its direction in east-north-up, from calibrated readings in µT and
/// m/s² of a sensor at rest in any pose. North is magnetic north, so the east part is 0.
pub fn fit_mag_reference(mag: &[[f64; 3]], acc: &[[f64; 3]]) -> Result<Fit> {
    points::check_room(mag)?;
    let (mag, acc) = points::finite_pairs(mag, acc, "acc")?;
    points::require_enough(&mag)?;
    if !steady::is_within(&acc, MAX_ACC_SCATTER) {
        return Err(refusal(
            "the sensor moved; lay it on a firm surface and do not touch it",
        ));
    }
    let gravity = points::mean(&acc);
    if (gravity.norm() / points::GRAVITY - 1.0).abs() > 0.1 {
        return Err(refusal(format!(
            "the accelerometer reads {:.2} m/s² at rest instead of gravity; give acc in m/s², or \
             calibrate the accelerometer first",
            gravity.norm()
        )));
    }
    let middle = points::middle(&mag);
    let is_near = |point: &Point| (point - middle).norm() < 4.0 * MAX_MAG_SCATTER;
    let near: Vec<Point> = mag.iter().copied().filter(is_near).collect();
    if near.len() * 10 < mag.len() * 8 || !steady::is_within(&near, MAX_MAG_SCATTER) {
        return Err(refusal(
            "the sensor moved or the field changed; keep it still, away from motors and moving iron",
        ));
    }
    let field = points::mean(&near);
    if field.norm() < MIN_STRENGTH {
        return Err(refusal(format!(
            "the field is only {:.2} µT; give mag in µT, or calibrate the magnetometer first",
            field.norm()
        )));
    }
    let (direction, up) = (field.normalize(), gravity.normalize());
    let fit = Fit {
        strength: field.norm(),
        reference: [0.0, direction.cross(&up).norm(), direction.dot(&up)],
        ..Fit::new(&Matrix3::identity(), &Point::zeros())
    };
    let errors = near.iter().map(|point| (point - field).norm());
    Ok(fit
        .scored(errors.map(|error| (error, error)))
        .out_of(mag.len()))
}

pub fn guidance(mag: &[[f64; 3]], rate: f64) -> Guidance {
    steady::keep_still(mag, rate, SECONDS)
}
