//! The accelerometer's bias, gain and alignment, from rests in any poses.
//!
//! At rest the reading has the size of gravity, which gives one equation a pose in nine unknowns.
//! A small residual proves nothing about the directions between the poses, so what is fitted,
//! refused or asked for follows from the unknowns' standard errors instead.

mod housing;
mod information;
mod model;
mod poses;
mod survey;
#[cfg(test)]
mod tests;

use nalgebra::Matrix3;

use super::points::{self, GRAVITY, Point};
use super::steady::{self, Period};
use super::{Fit, Guidance, Parameters, refusal};
use crate::{Error, Result};
use housing::Housing;
use poses::Pose;
use survey::Survey;

/// The most poses that a refusal names.
const MAX_WANTED: usize = 5;
/// A matrix that changes a size by more than this share is a mistake, and not worth keeping.
const MAX_KEPT_GAIN: f64 = 0.1;

/// Bias, gain and alignment, from readings in m/s² at `rate` Hz in which the sensor rests for over
/// a second in each of several poses, in any order.
///
/// What the poses do not determine is left uncorrected, and named in [`Fit::undetermined`]. Only
/// rests flat on all six faces determine the rotation against the housing; if more than that is
/// missing, a warning names the pose to add.
pub fn fit_accelerometer(acc: &[[f64; 3]], rate: f64) -> Result<Fit> {
    points::check_room(acc)?;
    let (fit, best_pose) = fit_and_advise(acc, rate, Matrix3::identity())?;
    if !Parameters::ROTATION.contains(fit.undetermined) {
        log::warn!(
            "the poses do not determine {}, which stay uncorrected; for a fuller fit, add a rest \
             with {best_pose}",
            fit.undetermined.names().join(", ")
        );
    }
    Ok(fit)
}

/// The same, but what the poses do not determine stays as the `present` matrix has it.
pub fn refit(acc: &[[f64; 3]], rate: f64, present: Matrix3<f64>) -> Result<Fit> {
    let is_sound = present.iter().all(|element| element.is_finite())
        && present.singular_values().add_scalar(-1.0).amax() <= MAX_KEPT_GAIN;
    let kept = if is_sound {
        present
    } else {
        Matrix3::identity()
    };
    Ok(fit_and_advise(acc, rate, kept)?.0)
}

/// The fit on top of the matrix `kept`, and the pose that would improve it most.
fn fit_and_advise(acc: &[[f64; 3]], rate: f64, kept: Matrix3<f64>) -> Result<(Fit, &'static str)> {
    points::require_positive("rate", rate, "Hz")?;
    let acc = points::finite(acc);
    points::require_enough(&acc)?;
    let rests = poses::rests(&acc, rate, steady::MIN_SECONDS);
    let (mut survey, housing) = survey(&rests, &kept);
    let (unknowns, mut undetermined) = survey.solve().ok_or_else(|| shortcoming(&survey))?;
    let (matrix, offset) = model::correction(&unknowns);
    let matrix = matrix * kept;
    let offset = kept.try_inverse().expect("its gains are near 1") * offset;
    let aligned = housing.and_then(|housing| housing.align(&matrix));
    undetermined.set(Parameters::ROTATION, aligned.is_none());
    let matrix = aligned.unwrap_or(matrix);

    let error = |reading: Point| reading.norm() - GRAVITY;
    let used = survey.poses.iter().flat_map(|pose| pose.points);
    let fit = Fit {
        undetermined,
        coverage: survey.information.progress(),
        ..Fit::new(&matrix, &offset)
    }
    .scored(used.map(|&raw| (error(raw), error(matrix * (raw - offset)))))
    .out_of(rests.iter().map(|rest| rest.points.len()).sum());
    Ok((fit, survey.information.take_best_pose()))
}

/// Of the rests as `kept` corrects them; with the housing, unless the other poses contradict it.
fn survey<'a>(rests: &[Period<'a>], kept: &Matrix3<f64>) -> (Survey<'a>, Option<Housing>) {
    let correct = |pose: Pose<'a>| Pose {
        reading: kept * pose.reading,
        ..pose
    };
    let poses: Vec<Pose> = poses::of(rests).into_iter().map(correct).collect();
    if let Some(housing) = Housing::find(rests) {
        let squared = Survey::new([&poses[..], &housing.edges().map(correct)].concat());
        if squared.agrees() && squared.information.undetermined() == Some(Parameters::empty()) {
            return (squared, Some(housing));
        }
    }
    (Survey::without_wild(poses), None)
}

/// Why the poses are not enough, and which to add.
fn shortcoming(survey: &Survey) -> Error {
    let seconds = steady::GOOD_SECONDS;
    if survey.poses.is_empty() {
        return refusal(format!(
            "no still period that reads gravity; rest the sensor for {seconds} s in each of \
             several poses, without holding it, and give acc in m/s²"
        ));
    }
    if !survey.agrees() {
        return refusal(
            "the poses disagree about the size of gravity; let the sensor warm up, and rest it on \
             a firm surface that does not move",
        );
    }
    let mut planned = survey.information;
    let mut wanted = vec![planned.take_best_pose()];
    while planned.undetermined().is_none() && wanted.len() < MAX_WANTED {
        wanted.push(planned.take_best_pose());
    }
    refusal(format!(
        "the poses are too few or too alike; add a rest of {seconds} s with {}",
        wanted.join(", and with ")
    ))
}

pub fn guidance(acc: &[[f64; 3]], rate: f64) -> Guidance {
    let acc = points::finite(acc);
    let rests = poses::rests(&acc, rate, steady::GOOD_SECONDS);
    let mut information = survey(&rests, &Matrix3::identity()).0.information;
    let progress = information.progress();
    let instruction = format!(
        "rest the sensor for {} s with {}, or in any other new pose",
        steady::GOOD_SECONDS,
        information.take_best_pose()
    );
    Guidance::new(progress, progress >= 1.0, instruction)
}
