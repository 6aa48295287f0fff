//! Finds hard iron that is too strong for the Kalman filter to feel its way to.
//!
//! Over the last seconds, a reading in the world frame is a constant field plus iron that turns
//! with the sensor. That is linear in both, so least squares finds them from any start.

use nalgebra::{Matrix3, Vector3};

use super::{square, weight};

/// Seconds over which the readings are fitted, and the least that a fit takes.
const MEMORY: f64 = 1.8;
const LEAST_AGE: f64 = 1.5;
/// Holds the iron at its present value about an axis that the sensor has not turned away from.
const RIDGE: f64 = 0.003;
/// The part of the field that the present iron must leave unexplained before a fit can replace it.
const LEAST_MISFIT: f64 = 0.053;
/// What that fit may leave unexplained: relative to the present iron, and to the field.
const GAIN: f64 = 0.3;
const SCATTER: f64 = 0.12;

/// The part of the field by which it must move to count as swinging.
const SWING: f64 = 0.12;
/// Relative to such a swing: how little its size must change, and how little a stuck reading does.
const STRETCH: f64 = 0.2;
const STUCK: f64 = 0.05;

/// Running means over pairs of a sensor-to-world matrix R and a reading y in the world frame.
#[derive(Clone, Debug, Default)]
pub(super) struct IronFit {
    age: f64,
    /// Of R, RᵀR, y, Rᵀy and yᵀy.
    pose: Matrix3<f64>,
    pose_squared: Matrix3<f64>,
    field: Vector3<f64>,
    turned: Vector3<f64>,
    field_squared: f64,
    /// Of the size of y.
    size: f64,
}

impl IronFit {
    pub(super) fn add(&mut self, pose: &Matrix3<f64>, field: &Vector3<f64>, duration: f64) {
        let weight = weight(duration, self.age.min(MEMORY));
        self.age += duration;
        self.pose += (pose - self.pose) * weight;
        self.pose_squared += (pose.tr_mul(pose) - self.pose_squared) * weight;
        self.field += (field - self.field) * weight;
        self.turned += (pose.tr_mul(field) - self.turned) * weight;
        self.field_squared += (field.norm_squared() - self.field_squared) * weight;
        self.size += (field.norm() - self.size) * weight;
    }

    /// Follows a correction of the orientation, so that the frame stays the gyro's.
    pub(super) fn turn(&mut self, correction: &Matrix3<f64>) {
        (self.pose, self.field) = (correction * self.pose, correction * self.field);
    }

    /// Fits the iron, and compares that with the `present` one, in the readings' unit.
    pub(super) fn verdict(&self, present: &Vector3<f64>) -> Option<Verdict> {
        if self.age < LEAST_AGE {
            return None;
        }
        let spread = self.pose_squared - self.pose.tr_mul(&self.pose);
        let shared = self.turned - self.pose.tr_mul(&self.field);
        // The variance of the readings in each frame.
        let in_world = self.field_squared - self.field.norm_squared();
        let in_sensor = self.field_squared - self.turned.norm_squared();
        let unexplained =
            |iron: &Vector3<f64>| in_world + iron.dot(&(spread * iron - 2.0 * shared));
        let inverse = (spread + Matrix3::identity() * RIDGE).try_inverse()?;
        let iron = present + inverse * (shared - spread * present);
        let field = self.field - self.pose * iron;
        let (before, after) = (unexplained(present), unexplained(&iron));
        let least_swing = square(SWING) * self.field_squared;
        let stretch = self.field_squared - square(self.size);
        let keeps_size = after > least_swing && stretch < square(STRETCH) * after;
        let is_stuck = in_world > least_swing && in_sensor < square(STUCK) * in_world;
        if spread.trace() > square(SWING) && (keeps_size || is_stuck) {
            Some(Verdict::Swings)
        } else if before > square(LEAST_MISFIT) * field.norm_squared()
            && after < (square(GAIN) * before).min(square(SCATTER) * field.norm_squared())
        {
            Some(Verdict::OtherIron { iron, field })
        } else {
            (in_sensor > square(SWING) * field.norm_squared() && before < square(GAIN) * in_sensor)
                .then_some(Verdict::Holds)
        }
    }
}

/// What the recent readings show, where they show anything.
pub(super) enum Verdict {
    /// The field holds still while the sensor turns, as it should.
    Holds,
    /// It would with this iron, in the sensor's frame, and would then be this field.
    OtherIron {
        iron: Vector3<f64>,
        field: Vector3<f64>,
    },
    /// It swings about but keeps its size, which neither iron nor a disturbance makes it do.
    Swings,
}
