//! The magnetometer's rotation against the accelerometer, from the constant dip of the field.

use nalgebra::{Matrix4, Rotation3, Vector4};

use super::points::{self, Point};
use super::{Fit, Guidance, refusal};
use crate::Result;

/// An acceleration further than this share from gravity does not show the vertical.
const GRAVITY_TOLERANCE: f64 = 0.05;
const SAMPLE: usize = 4000;
const ITERATIONS: usize = 30;
const MIN_COVERAGE: f64 = 0.25;
const GOOD_COVERAGE: f64 = 0.6;
/// Of the field's upward part, as a share of its strength.
const MAX_DEVIATION: f64 = 0.05;

const TURN: &str = "turn the sensor slowly about all three axes, pausing in many different poses";

/// The rotation of the magnetometer that makes its angle to gravity the same in every pose, from
/// calibrated readings in µT and m/s². The residuals are those of the field's upward part.
pub fn fit_mag_alignment(mag: &[[f64; 3]], acc: &[[f64; 3]]) -> Result<Fit> {
    points::check_room(mag)?;
    let (mag, acc) = points::finite_pairs(mag, acc, "acc")?;
    points::require_enough(&mag)?;
    let poses = unaccelerated(&mag, &acc);
    let sample = balanced(&poses);
    let coverage = coverage(&sample);
    let too_few_poses = || {
        refusal(format!(
            "the readings cover too few poses in which acc is gravity alone, in m/s²; {TURN}"
        ))
    };
    if coverage < MIN_COVERAGE {
        return Err(too_few_poses());
    }
    let rotation = align(&sample).ok_or_else(too_few_poses)?;
    let (level, errors) = upward_parts(&sample, &rotation);
    let deviation = points::robust_deviation(&errors);
    let strength = points::median(sample.iter().map(|pose| pose.field.norm()));
    if deviation > MAX_DEVIATION * strength {
        return Err(refusal(format!(
            "no rotation makes the field's dip constant ({deviation:.1} µT remain); calibrate the \
             magnetometer and accelerometer first, move away from iron, and turn more slowly"
        )));
    }
    let (level_before, _) = upward_parts(&sample, &Rotation3::identity());
    let errors = (poses.iter())
        .map(|pose| {
            (
                pose.field.dot(&pose.up) - level_before,
                pose.upward(&rotation) - level,
            )
        })
        .filter(|(_, after)| after.abs() < points::wild_beyond(deviation));
    let fit = Fit {
        strength,
        coverage,
        ..Fit::new(rotation.matrix(), &Point::zeros())
    };
    Ok(fit.scored(errors).out_of(poses.len()))
}

#[derive(Clone, Copy)]
struct Pose {
    field: Point,
    up: Point,
}

impl Pose {
    fn upward(&self, rotation: &Rotation3<f64>) -> f64 {
        (rotation * self.field).dot(&self.up)
    }
}

fn unaccelerated(mag: &[Point], acc: &[Point]) -> Vec<Pose> {
    (mag.iter().zip(acc))
        .filter(|(_, acc)| (acc.norm() / points::GRAVITY - 1.0).abs() < GRAVITY_TOLERANCE)
        .map(|(&field, acc)| Pose {
            field,
            up: acc.normalize(),
        })
        .collect()
}

/// A sample of even density, without fields of the wrong strength.
fn balanced(poses: &[Pose]) -> Vec<Pose> {
    let fields: Vec<Point> = poses.iter().map(|pose| pose.field).collect();
    let mut sample: Vec<Pose> = points::balanced(&fields, SAMPLE)
        .iter()
        .map(|&i| poses[i])
        .collect();
    if !sample.is_empty() {
        let strength = points::median(sample.iter().map(|pose| pose.field.norm()));
        sample.retain(|pose| (pose.field.norm() / strength - 1.0).abs() < 0.2);
    }
    sample
}

/// A pose shows only the rotation about east, so east must have lain along every axis.
fn coverage(sample: &[Pose]) -> f64 {
    let easts: Vec<Point> = sample
        .iter()
        .filter_map(|pose| pose.field.cross(&pose.up).try_normalize(1.0))
        .collect();
    if easts.len() < points::MIN_POINTS / 2 {
        return 0.0;
    }
    (3.0 * points::covariance(&easts).symmetric_eigenvalues().min()).clamp(0.0, 1.0)
}

/// The typical upward part of the rotated field, and each pose's difference from it.
fn upward_parts(sample: &[Pose], rotation: &Rotation3<f64>) -> (f64, Vec<f64>) {
    let parts: Vec<f64> = sample.iter().map(|pose| pose.upward(rotation)).collect();
    let level = points::median(parts.iter().copied());
    (level, parts.iter().map(|part| part - level).collect())
}

/// Gauss-Newton on the rotation and the upward part, without the wild points of each step.
fn align(sample: &[Pose]) -> Option<Rotation3<f64>> {
    let mut rotation = Rotation3::identity();
    for _ in 0..ITERATIONS {
        let (_, errors) = upward_parts(sample, &rotation);
        let limit = points::wild_beyond(points::robust_deviation(&errors));
        let (mut normal, mut gradient) = (Matrix4::zeros(), Vector4::zeros());
        for (pose, &error) in sample
            .iter()
            .zip(&errors)
            .filter(|(_, error)| error.abs() < limit)
        {
            let slope = (rotation * pose.field).cross(&pose.up).push(1.0);
            normal += slope * slope.transpose();
            gradient += slope * error;
        }
        let step = -normal.cholesky()?.solve(&gradient).xyz();
        rotation = Rotation3::new(step) * rotation;
        if step.norm() < 1e-6 {
            break;
        }
    }
    Some(rotation)
}

pub fn guidance(mag: &[[f64; 3]], acc: &[[f64; 3]]) -> Guidance {
    let (mag, acc) = points::finite_pairs(mag, acc, "acc").unwrap_or_default();
    let sample = balanced(&unaccelerated(&mag, &acc));
    let coverage = coverage(&sample);
    let complete = coverage >= GOOD_COVERAGE && sample.len() >= 4 * points::MIN_POINTS;
    Guidance::new(coverage, complete, TURN)
}
