//! What the magnetometer says about heading.
//!
//! A reading is the field at the sensor's place, plus hard iron that turns with the sensor, seen a
//! little late. All three are estimated. Only the field's eastward part is expected to return to
//! zero, which is what ties the heading to north. A sudden change is put down to the field or the
//! iron, never to the heading, and turning then tells which it was.
//!
//! The constants are standard deviations relative to the field's strength, so neither the unit nor
//! the place on earth matters. A "walk" or a "noise" is per root second.

use nalgebra::{Matrix3, Vector3};

use super::kalman::{Kalman, at};
use super::window::Window;
use super::{MagCorrection, square};

/// At rest, in any motion, for each rad/s of turning, and for each m/s of travel.
const NOISE: f64 = 7e-4;
const MOVING_NOISE: f64 = 4e-3;
const TURNING_NOISE: f64 = 2e-3;
const TRAVEL_NOISE: f64 = 0.02;
/// Magnetometers smooth their output, so their noise is more than the steps between readings show.
const SCATTER_FACTOR: f64 = 1.5;
const FIRST_FIELD: f64 = 0.2;
/// In any motion, and for each m/s of travel.
const FIELD_WALK: f64 = 3e-3;
const TRAVEL_WALK: f64 = 0.02;
const EAST: f64 = 0.01;
/// Seconds in which the eastward part returns to zero.
const EAST_MEMORY: f64 = 17.0;
const FIRST_IRON: f64 = 0.005;
/// Always, and while the sensor takes all kinds of poses. Without those, iron cannot be told from
/// a field that changes with the place.
const IRON_WALK: f64 = 1e-4;
const IRON_LEARNING: f64 = 1.6e-3;
/// Seconds over which the variety of poses is taken.
const POSE_MEMORY: f64 = 5.0;
/// In s.
const FIRST_LAG: f64 = 0.02;
/// Standard deviations beyond which a reading is a disturbance.
const SURPRISE: f64 = 3.5;
/// The old field is back when it fits this well for this many seconds.
const RETURN_FIT: f64 = 0.04;
const RETURN_TIME: f64 = 1.5;
/// Seconds after the last surprise at which a changed field is the new normal.
const SETTLING: f64 = 60.0;
/// A field that points further from our north than this, in rad, for as long, is believed.
const CONTRADICTION: f64 = 0.12;
/// Past this uncertainty in rad, heading is taken afresh from the field.
const LOST: f64 = 0.5;

type Terms = [(usize, f64); 7];

#[derive(Clone, Debug, Default)]
pub(super) struct Compass {
    /// Of the first reading, in its unit; 0 before that.
    strength: f64,
    /// The recent mean of the sensor-to-world matrix, which shrinks as poses vary.
    mean_pose: Matrix3<f64>,
    /// The usual squared step between readings, in their unit.
    scatter: f64,
    disturbance: Option<Disturbance>,
    /// Seconds for which the field has pointed well away from our north.
    contradicted_for: f64,
}

#[derive(Clone, Debug)]
struct Disturbance {
    /// The estimates from before it.
    hard_iron: Vector3<f64>,
    field: Vector3<f64>,
    /// Seconds since the last surprise, and for which the old estimates have fitted again.
    quiet_for: f64,
    back_for: f64,
}

/// One window's means, relative to the field's strength.
struct Reading {
    field: Vector3<f64>,
    rotation: Matrix3<f64>,
    sweep: Vector3<f64>,
    duration: f64,
    noise: f64,
}

impl Compass {
    pub(super) fn has_started(&self) -> bool {
        self.strength > 0.0
    }

    pub(super) fn is_disturbed(&self) -> bool {
        self.disturbance.is_some()
    }

    /// In the magnetometer's unit and the sensor's frame.
    pub(super) fn hard_iron(&self, kalman: &Kalman) -> Vector3<f64> {
        kalman.vector(at::HARD_IRON) * self.strength
    }

    /// Takes the heading straight from `field`, a reading in the world frame with the hard iron
    /// removed. Gives the turn about the vertical that this asks for, in rad.
    pub(super) fn align(&mut self, kalman: &mut Kalman, field: &Vector3<f64>) -> f64 {
        if !self.has_started() {
            self.strength = field.norm();
            kalman.loosen(at::HARD_IRON, 3, square(FIRST_IRON));
            kalman.loosen(at::LAG, 1, square(FIRST_LAG));
        }
        kalman.reset(at::HEADING, 0.0, square(0.6 * LOST));
        kalman.reset(at::FIELD, 0.0, square(EAST));
        kalman.reset(
            at::FIELD + 1,
            field.xy().norm() / self.strength,
            square(FIRST_FIELD),
        );
        kalman.reset(at::FIELD + 2, field.z / self.strength, square(FIRST_FIELD));
        (self.mean_pose, self.disturbance, self.contradicted_for) = (Matrix3::zeros(), None, 0.0);
        field.x.atan2(field.y)
    }

    /// Learns from one window. Gives a turn about the vertical, in rad, that is too large for the
    /// Kalman filter to make.
    pub(super) fn correct(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        is_resting: bool,
        liveliness: f64,
        correction: MagCorrection,
    ) -> f64 {
        let sums = &window.mag;
        let field = (sums.field - sums.rotation * self.hard_iron(kalman)) / sums.count;
        let bearing = field.x.atan2(field.y);
        // A field that stays the same from place to place is believed sooner.
        let pace = if is_resting { 1.0 } else { 3.0 };
        self.contradicted_for = if bearing.abs() > CONTRADICTION {
            self.contradicted_for + pace * window.duration
        } else {
            0.0
        };
        let is_overruled = correction == MagCorrection::Dynamic && self.contradicted_for > SETTLING;
        if !self.has_started() || is_overruled || kalman.variance(at::HEADING) > square(LOST) {
            return if field.xy().norm() > 0.0 {
                self.align(kalman, &field)
            } else {
                0.0
            };
        }
        let seconds = match correction {
            MagCorrection::Dynamic => {
                self.correct_dynamically(
                    kalman,
                    window,
                    if is_resting { 0.0 } else { 1.0 },
                    liveliness,
                );
                return 0.0;
            }
            MagCorrection::Weak => 60.0,
            MagCorrection::Medium => 10.0,
            MagCorrection::Strong => 1.0,
        };
        follow(kalman, bearing, window.duration, seconds);
        0.0
    }

    /// `moving` is 0 or 1, and `liveliness` the recent mean square of the speed.
    fn correct_dynamically(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        moving: f64,
        liveliness: f64,
    ) {
        let (sums, duration) = (&window.mag, window.duration);
        let keep = (-duration / EAST_MEMORY).exp();
        kalman.scale(at::FIELD, keep);
        kalman.loosen(at::FIELD, 1, square(EAST) * (1.0 - keep * keep));
        kalman.loosen(
            at::FIELD + 1,
            2,
            ((moving + 0.01) * square(FIELD_WALK) + liveliness * square(TRAVEL_WALK)) * duration,
        );
        kalman.loosen(
            at::HARD_IRON,
            3,
            (square(IRON_WALK) + square(IRON_LEARNING * self.variety_of_poses(window))) * duration,
        );

        let environment = square(NOISE)
            + moving * square(MOVING_NOISE)
            + window.agitation / duration * square(TURNING_NOISE)
            + liveliness * square(TRAVEL_NOISE);
        let reading = Reading {
            field: sums.field / (sums.count * self.strength),
            rotation: sums.rotation / sums.count,
            sweep: sums.sweep / (sums.count * self.strength),
            duration,
            noise: environment / duration + self.own_noise(window) / sums.count,
        };
        let terms = terms(kalman, &reading);
        self.watch_for_disturbance(kalman, &reading, &terms);
        for (terms, &value) in terms.iter().zip(&reading.field) {
            kalman.update(terms, value, reading.noise);
        }
    }

    /// From 0 in one pose to 1 in all.
    fn variety_of_poses(&mut self, window: &Window) -> f64 {
        let weight = if self.mean_pose == Matrix3::zeros() {
            1.0
        } else {
            (window.duration / POSE_MEMORY).min(1.0)
        };
        self.mean_pose += (window.rotation / window.duration - self.mean_pose) * weight;
        (1.0 - self.mean_pose.norm_squared() / 3.0).max(0.0)
    }

    /// The variance of one reading. It follows the quiet windows, since motion adds to the steps.
    fn own_noise(&mut self, window: &Window) -> f64 {
        let seen = window.mag.scatter / (window.mag.count - 1.0).max(1.0);
        self.scatter = match self.scatter {
            0.0 => seen,
            usual if seen < usual => usual + 0.1 * (seen - usual),
            usual => usual + 0.02 * (seen - usual).min(usual),
        };
        // A step has the noise of two readings, in three axes.
        square(SCATTER_FACTOR) * self.scatter / 6.0 / square(self.strength)
    }

    fn watch_for_disturbance(
        &mut self,
        kalman: &mut Kalman,
        reading: &Reading,
        terms: &[Terms; 3],
    ) {
        let (mut surprise, mut jump) = (0.0, 0.0);
        for (terms, value) in terms.iter().zip(&reading.field) {
            let (expected, variance) = kalman.predict(terms);
            surprise += square(value - expected) / (variance + reading.noise);
            jump += square(value - expected);
        }
        if surprise > square(SURPRISE) {
            let before = Disturbance {
                hard_iron: kalman.vector(at::HARD_IRON),
                field: kalman.vector(at::FIELD),
                quiet_for: 0.0,
                back_for: 0.0,
            };
            self.disturbance.get_or_insert(before).quiet_for = 0.0;
            kalman.loosen(at::HARD_IRON, 3, jump);
            kalman.loosen(at::FIELD, 3, jump);
        }
        let Some(disturbance) = &mut self.disturbance else {
            return;
        };
        let Disturbance {
            hard_iron, field, ..
        } = *disturbance;
        let misfit = reading.field
            - reading.rotation * hard_iron
            - field
            - reading.sweep * kalman.state[at::LAG];
        let is_back = misfit.norm_squared() < 3.0 * reading.noise + square(RETURN_FIT);
        disturbance.quiet_for += reading.duration;
        disturbance.back_for = if is_back {
            disturbance.back_for + reading.duration
        } else {
            0.0
        };
        if disturbance.back_for > RETURN_TIME {
            for axis in 0..3 {
                kalman.reset(at::HARD_IRON + axis, hard_iron[axis], square(EAST));
                kalman.reset(at::FIELD + axis, field[axis], square(EAST));
            }
            self.disturbance = None;
        } else if disturbance.quiet_for > SETTLING {
            self.disturbance = None;
        }
    }
}

/// How each axis of the reading depends on the state.
fn terms(kalman: &Kalman, reading: &Reading) -> [Terms; 3] {
    let by_attitude = kalman.vector(at::FIELD).cross_matrix();
    [0, 1, 2].map(|axis| {
        let attitude = |other: usize| (at::ATTITUDE + other % 3, by_attitude[(axis, other % 3)]);
        let iron = |other| (at::HARD_IRON + other, reading.rotation[(axis, other)]);
        [
            attitude(axis + 1),
            attitude(axis + 2),
            iron(0),
            iron(1),
            iron(2),
            (at::FIELD + axis, 1.0),
            (at::LAG, reading.sweep[axis]),
        ]
    })
}

/// Makes the heading follow the field's bearing with a time constant of `seconds`.
fn follow(kalman: &mut Kalman, bearing: f64, duration: f64, seconds: f64) {
    /// rad per root second. Well above the gyro's own, so that the time constant holds.
    const HEADING_WALK: f64 = 0.01;

    kalman.loosen(at::HEADING, 1, square(HEADING_WALK) * duration);
    kalman.update(
        &[(at::HEADING, 1.0)],
        bearing,
        square(HEADING_WALK * seconds) / duration,
    );
}
