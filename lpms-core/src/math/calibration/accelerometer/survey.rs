//! Weighs the poses by how well they agree, and solves for the unknowns that they determine.

use super::information::Information;
use super::model::{self, Unknowns};
use super::poses::Pose;
use crate::math::calibration::Parameters;

/// The problem is nearly linear, so each step gains a digit or more.
const STEPS: usize = 6;
/// For how many spare poses the assumed errors count, against the errors that are seen.
const ASSUMED_POSES: f64 = 2.0;
/// The ratio of the errors seen to those assumed from which the poses disagree.
const MAX_MISFIT: f64 = 3.0;
/// How many spare poses must agree before another is called wild.
const WITNESSES: f64 = 3.5;
/// RMS, in m/s²: the most that a fit may leave in its own poses.
const MAX_RESIDUAL: f64 = 0.05;

pub struct Survey<'a> {
    /// With the variances that their agreement bears out.
    pub poses: Vec<Pose<'a>>,
    pub information: Information,
    /// The ratio of the errors seen to those assumed.
    misfit: f64,
    /// How many more poses there are than the unknowns use up.
    spare: f64,
    /// The pose that the others contradict most.
    suspect: usize,
}

impl<'a> Survey<'a> {
    /// Leaves out a pose that alone spoils the agreement of the others.
    pub fn without_wild(mut poses: Vec<Pose<'a>>) -> Self {
        let all = Self::new(poses.clone());
        if all.agrees() {
            return all;
        }
        poses.remove(all.suspect);
        let others = Self::new(poses);
        let is_wild = others.spare >= WITNESSES && MAX_MISFIT * others.misfit < all.misfit;
        if is_wild { others } else { all }
    }

    /// Fits all the unknowns, each drawn to 0 by its typical size, and sees what errors remain.
    pub fn new(mut poses: Vec<Pose<'a>>) -> Self {
        let mut unknowns = Unknowns::zeros();
        for _ in 0..STEPS {
            let (information, gradient) = linearise(&poses, &unknowns);
            let pull = unknowns.zip_map(&model::typical(), |value, size| value / (size * size));
            unknowns -= information.doubt() * (gradient + pull);
        }
        let assumed = linearise(&poses, &unknowns).0;
        let doubt = assumed.doubt();
        let (mut squares, mut worst, mut suspect) = (0.0, 0.0, 0);
        for (index, pose) in poses.iter().enumerate() {
            let (error, slope) = model::error_and_slope(&unknowns, &pose.reading);
            squares += error * error / pose.variance;
            // A pose draws the fit to itself, which hides part of its error.
            let surprise = error * error / (pose.variance - slope.dot(&(doubt * slope)));
            if surprise > worst {
                (worst, suspect) = (surprise, index);
            }
        }
        let spare = (poses.iter().map(|pose| pose.share).sum::<f64>() - assumed.rank()).max(0.0);
        let excess = (squares + ASSUMED_POSES) / (spare + ASSUMED_POSES);
        for pose in &mut poses {
            pose.variance = (excess * pose.variance).max(pose.noise);
        }
        Self {
            information: linearise(&poses, &unknowns).0,
            poses,
            misfit: excess.sqrt(),
            spare,
            suspect,
        }
    }

    /// Whether one calibration explains all the poses.
    pub fn agrees(&self) -> bool {
        self.misfit <= MAX_MISFIT
    }

    /// The least-squares fit of what the poses determine, and the other unknowns, which stay 0.
    /// `None` if they determine too little, or if that does not explain them.
    pub fn solve(&self) -> Option<(Unknowns, Parameters)> {
        let held = self.information.undetermined()?;
        let mut unknowns = Unknowns::zeros();
        for _ in 0..STEPS {
            let (information, gradient) = linearise(&self.poses, &unknowns);
            unknowns -= information.covariance(held)? * gradient;
        }
        let square = |pose: &Pose| model::error_and_slope(&unknowns, &pose.reading).0.powi(2);
        let mean_square = self.poses.iter().map(square).sum::<f64>() / self.poses.len() as f64;
        (mean_square <= MAX_RESIDUAL.powi(2)).then_some((unknowns, held))
    }
}

/// The information at `unknowns`, and the gradient of half the weighted squares there.
fn linearise(poses: &[Pose], unknowns: &Unknowns) -> (Information, Unknowns) {
    let (mut information, mut gradient) = (Information::default(), Unknowns::zeros());
    for pose in poses {
        let (error, slope) = model::error_and_slope(unknowns, &pose.reading);
        information.add(&slope, pose.variance);
        gradient += slope * (error / pose.variance);
    }
    (information, gradient)
}
