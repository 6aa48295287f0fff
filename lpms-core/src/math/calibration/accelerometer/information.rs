//! What a set of poses can tell about the unknowns, whatever the sensor read in them.

use std::sync::LazyLock;

use nalgebra::SMatrix;

use super::model::{self, PAIRS, Unknowns};
use super::poses::REPEATABILITY;
use crate::math::calibration::Parameters;
use crate::math::calibration::points::{AXES, GRAVITY, Point};

/// The standard error in m/s² that guidance asks for, which is less than a fit needs.
const GOAL: f64 = 0.03;
/// The share of the mean square error that a fit may be expected to leave.
const MAX_LEFT: f64 = 0.3;

pub type Square = SMatrix<f64, 9, 9>;

/// A pose that can be asked for in words.
struct Landmark {
    name: String,
    slope: Unknowns,
}

/// The six faces, Z first as a sensor usually lies, and the twelve edges.
static LANDMARKS: LazyLock<Vec<Landmark>> = LazyLock::new(|| {
    let landmark = |name, up: Point| Landmark {
        name,
        slope: model::error_and_slope(&Unknowns::zeros(), &(up.normalize() * GRAVITY)).1,
    };
    let ends = |axis: usize| {
        [("up", 1.0), ("down", -1.0)]
            .map(|(way, sign)| (format!("{} {way}", AXES[axis]), Point::ith(axis, sign)))
    };
    let faces = [2, 0, 1].into_iter().flat_map(ends);
    let edges = PAIRS.into_iter().flat_map(|(a, b)| {
        ends(a).into_iter().flat_map(move |(name, up)| {
            ends(b).map(|other| (format!("{name} and {} at 45°", other.0), up + other.1))
        })
    });
    let all = faces.chain(edges);
    all.map(|(name, up)| landmark(name, up)).collect()
});

/// The Fisher information of the unknowns.
#[derive(Clone, Copy, Default)]
pub struct Information(Square);

impl Information {
    /// Counts a pose whose error has this `variance`.
    pub fn add(&mut self, slope: &Unknowns, variance: f64) {
        self.0.ger(1.0 / variance, slope, slope, 1.0);
    }

    /// The covariance of all the unknowns, given the poses and their typical size.
    pub fn doubt(&self) -> Square {
        let known = self.0 + Square::from_diagonal(&model::typical().map(|size| size.powi(-2)));
        known.try_inverse().unwrap_or_else(typical_doubt)
    }

    /// How many of the poses a fit of all the unknowns uses up; the others can check it.
    pub fn rank(&self) -> f64 {
        self.doubt().dot(&self.0)
    }

    /// The gains and angles to hold at 0: of the choices that determine all other unknowns, the one
    /// that leaves the least error. `None` if the poses are not enough for any fit worth having.
    pub fn undetermined(&self) -> Option<Parameters> {
        let choices = (0..Parameters::ROTATION.bits()).map(Parameters::from_bits_retain);
        let judged = choices.filter_map(|held| {
            let noise = self.covariance(held)?;
            let is_determined = noise.diagonal().map(f64::sqrt) <= model::tolerance();
            is_determined.then(|| (held, self.share_left(&noise)))
        });
        let (held, left) = judged.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (left <= MAX_LEFT).then_some(held)
    }

    /// The covariance of a least-squares fit that leaves the `held` unknowns at 0.
    pub fn covariance(&self, held: Parameters) -> Option<Square> {
        let is_free = |unknown, _| f64::from(!held.intersects(model::parameter(unknown)));
        let free = Square::from_diagonal(&Unknowns::from_fn(is_free));
        let normal = free * self.0 * free + (Square::identity() - free);
        Some(free * normal.cholesky()?.inverse() * free)
    }

    /// The share of a typical part's mean square error, over all directions, that a fit with the
    /// covariance `noise` leaves. What it holds counts too, with all that is then mistaken for
    /// another unknown.
    fn share_left(&self, noise: &Square) -> f64 {
        let missed = noise * self.0 - Square::identity();
        let left = noise + missed * typical_doubt() * missed.transpose();
        let total = |doubt: &Square| LANDMARKS.iter().map(|at| at.variance(doubt)).sum::<f64>();
        total(&left) / total(&typical_doubt())
    }

    /// How far the variances have come from their typical size to the goal, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let share = |now: f64, size: f64| (size * size - now) / (size * size - GOAL * GOAL);
        let shares = self.doubt().diagonal().zip_map(&model::typical(), share);
        shares.map(|share| share.clamp(0.0, 1.0)).mean()
    }

    /// Names the pose in which the result is least certain, and counts it as taken.
    pub fn take_best_pose(&mut self) -> &'static str {
        /// So that noise does not choose among poses that are about as good.
        const MARGIN: f64 = 1.2;

        let doubt = self.doubt();
        let best = LANDMARKS.iter().fold(&LANDMARKS[0], |best, other| {
            let is_better = other.variance(&doubt) > MARGIN * best.variance(&doubt);
            if is_better { other } else { best }
        });
        self.add(&best.slope, REPEATABILITY.powi(2));
        &best.name
    }
}

impl Landmark {
    /// Of the size of gravity in this pose, if the unknowns have the covariance `doubt`.
    fn variance(&self, doubt: &Square) -> f64 {
        self.slope.dot(&(doubt * self.slope))
    }
}

fn typical_doubt() -> Square {
    Square::from_diagonal(&model::typical().map(|size| size * size))
}
