//! How the sensor sits on its body: up from a level rest, and forward from a second pose or a drive.

use nalgebra::{Matrix3, Rotation3};

use super::points::{self, GRAVITY, Point};
use super::{Fit, Guidance, refusal, steady};
use crate::Result;

/// RMS in m/s², enough for a person who stands or an engine that idles.
const STILL: f64 = 0.25;
/// Outside of these angles between the poses, in degrees, forward is too uncertain.
const NOD: std::ops::Range<f64> = 15.0..100.0;
/// The gain in speed that shows forward, in m/s, and the most seconds that it may take.
const SPEED: f64 = 2.0;
const LAUNCH: f64 = 10.0;
/// In rad. A vehicle that has turned further is not going straight.
const STRAIGHT: f64 = 0.05;

const LEVEL_FIRST: &str = "keep the body level and still";
const THEN_NOD: &str =
    "raise the body's front by 30 to 90 degrees, without leaning it sideways, and keep it still";
const THEN_DRIVE: &str = "drive straight ahead, and speed up briskly to at least 10 km/h";

/// The rotation from sensor to body, from calibrated `acc` in m/s² at `rate` Hz. The body rests level
/// first, and then with its front raised.
pub fn fit_mount(acc: &[[f64; 3]], rate: f64) -> Result<Fit> {
    points::check_room(acc)?;
    points::require_positive("rate", rate, "Hz")?;
    let acc = points::finite(acc);
    let rests = rests(&acc, rate);
    let level = rests.first().ok_or_else(|| refusal(LEVEL_FIRST))?;
    let is_raised = |mean: &Point| NOD.contains(&mean.angle(&level.mean).to_degrees());
    let raised = steady::longest(&rests, is_raised).ok_or_else(|| refusal(THEN_NOD))?;
    Ok(mount(level, &raised.mean))
}

/// The same for a vehicle, with `gyr` in rad/s. It stands on level ground first, and then drives off
/// forwards in a straight line.
pub fn fit_mount_drive(acc: &[[f64; 3]], gyr: &[[f64; 3]], rate: f64) -> Result<Fit> {
    points::check_room(acc)?;
    points::require_positive("rate", rate, "Hz")?;
    let (acc, gyr) = points::finite_pairs(acc, gyr, "gyr")?;
    let rests = rests(&acc, rate);
    let level = rests.first().ok_or_else(|| refusal(LEVEL_FIRST))?;
    let end = level.start + level.points.len();
    let (up, bias) = (level.mean.normalize(), points::mean(&gyr[level.start..end]));
    let (mut speed, mut yaw) = (Point::zeros(), 0.0);
    for (acc, gyr) in acc
        .iter()
        .zip(&gyr)
        .skip(end)
        .take((LAUNCH * rate) as usize)
    {
        speed += (acc - level.mean) / rate;
        yaw += (gyr - bias).dot(&up) / rate;
        if yaw.abs() > STRAIGHT {
            return Err(refusal(
                "the vehicle turned before it had speed; start again, and drive off straight",
            ));
        }
        if speed.cross(&up).norm() > SPEED {
            return Ok(mount(level, &speed));
        }
    }
    Err(refusal(THEN_DRIVE))
}

fn rests(acc: &[Point], rate: f64) -> Vec<steady::Period<'_>> {
    let mut rests = steady::periods(acc, rate, STILL);
    rests.retain(|rest| {
        rest.seconds >= steady::GOOD_SECONDS && steady::is_about(&rest.mean, GRAVITY)
    });
    rests
}

/// `ahead` lies in the plane of up and forward.
fn mount(level: &steady::Period, ahead: &Point) -> Fit {
    let up = level.mean.normalize();
    let left = up.cross(ahead).normalize();
    let matrix = Matrix3::from_columns(&[left.cross(&up), left, up]).transpose();
    let angles: [f64; 3] = Rotation3::from_matrix_unchecked(matrix)
        .euler_angles()
        .into();
    let fit = Fit {
        mount: angles.map(f64::to_degrees),
        ..Fit::new(&matrix, &Point::zeros())
    };
    let off_level = |acc: &Point| (acc - GRAVITY * Point::z()).norm();
    fit.scored(
        level
            .points
            .iter()
            .map(|acc| (off_level(acc), off_level(&(matrix * acc)))),
    )
}

/// `outcome` is that of the fit so far, whose refusal says what comes next.
pub fn guidance(outcome: Result<Fit>) -> Guidance {
    let next = outcome.err().map(|refusal| refusal.to_string());
    let coverage = match next.as_deref() {
        Some(LEVEL_FIRST) => 0.0,
        Some(THEN_NOD | THEN_DRIVE) => 0.5,
        _ => 1.0,
    };
    Guidance::new(coverage, coverage == 1.0, next.unwrap_or_default())
}
