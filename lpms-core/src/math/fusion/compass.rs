//! What the magnetometer says about heading.
//!
//! A reading is the earth's field, plus a disturbance, plus hard iron that turns with the sensor,
//! seen a little late. A disturbance has no favourite direction. So its eastward part, which cannot
//! be told from a wrong heading, is taken to be as large as the *anomaly*: the parts that change
//! the field's size and dip, which can be seen.
//!
//! The constants are standard deviations relative to the field's strength, so neither the unit nor
//! the place on earth matters. A "walk" or a "noise" is per root second.

use nalgebra::{UnitQuaternion, Vector2, Vector3};

use super::iron::{IronFit, Verdict};
use super::kalman::{Kalman, at};
use super::rotation::bearing;
use super::window::Window;
use super::{MagCorrection, square, weight};

/// At rest, in any motion, for each rad/s of turning, and for each m/s of travel.
const NOISE: f64 = 0.01;
const MOVING_NOISE: f64 = 0.009;
const TURNING_NOISE: f64 = 0.0012;
const TRAVEL_NOISE: f64 = 0.07;
/// For each unit of the present anomaly, of its square, and of the usual anomaly.
const ANOMALY_NOISE: f64 = 0.68;
const ANOMALY_NOISE2: f64 = 3.5;
const USUAL_NOISE: f64 = 0.59;
/// The part of an unexpected bearing that counts as anomaly.
const BEARING_SHARE: f64 = 0.34;
/// Seconds over which an anomaly is smoothed, is remembered, and becomes usual.
const SMOOTHING: f64 = 0.18;
const ANOMALY_MEMORY: f64 = 0.22;
const USUAL_MEMORY: f64 = 10.0;
/// An anomaly beyond this is a disturbance.
const DISTURBED: f64 = 0.11;
const FIRST_ANOMALY: f64 = 0.035;
const FIRST_FIELD: f64 = 0.17;
const FIELD_WALK: f64 = 0.0013;
/// The lasting eastward part: always, and for each unit of the usual anomaly.
const EAST: f64 = 0.0041;
const EAST_SHARE: f64 = 0.2;
/// Seconds in which it returns to zero.
const EAST_MEMORY: f64 = 74.0;
/// In rad: what a building does to north everywhere in a room, so that no reading can show it.
const DEVIATION: f64 = 0.026;
/// Of the hard iron at the start, and after a fit.
const FIRST_IRON: f64 = 0.004;
const FITTED_IRON: f64 = 0.05;
const IRON_WALK: f64 = 1e-4;
/// In s.
const FIRST_LAG: f64 = 0.02;
/// Another field becomes the earth's once it has held longer than that has, or this many seconds.
const TAKEOVER: f64 = 20.0;
/// How far it may stray while it holds.
const HOLD: f64 = 0.071;
/// A second at rest counts as this much, since the sensor sees only one place.
const PACE_AT_REST: f64 = 0.33;
/// Past this uncertainty in rad, heading is taken afresh from the field.
const LOST: f64 = 0.5;
/// An undisturbed field whose bearing stays this many rad from north contradicts the heading.
const CONTRADICTION: f64 = 0.2;
/// Seconds over which that is taken, and the heading's walk for each rad beyond it.
const BEARING_MEMORY: f64 = 1.9;
const CONTRADICTION_GAIN: f64 = 0.2;

#[derive(Clone, Debug, Default)]
pub(super) struct Compass {
    /// Of the earth's field, in the magnetometer's unit; 0 before the first reading.
    strength: f64,
    fit: IronFit,
    /// How often the field has swung about since it last held still in a turn.
    swings: u8,
    /// The field's horizontal size and upward part, smoothed.
    shape: Vector2<f64>,
    /// The squared distance of that from the earth's: its recent peak, and its usual level.
    anomaly: f64,
    usual_anomaly: f64,
    /// Seconds of readings behind the usual level.
    age: f64,
    /// Seconds for which the earth's field has held, up to [`TAKEOVER`].
    support: f64,
    /// The mean shape since it last changed, and the seconds for which that has held.
    rival: Vector2<f64>,
    rival_support: f64,
    /// The recent mean bearing of the undisturbed field, in rad.
    bearing: f64,
}

impl Compass {
    pub(super) fn is_disturbed(&self) -> bool {
        self.anomaly > square(DISTURBED)
    }

    /// The variance in rad² of how far the field here points from the region's magnetic north.
    pub(super) fn deviation(&self) -> f64 {
        if self.strength > 0.0 {
            square(DEVIATION)
        } else {
            0.0
        }
    }

    /// One swing may be the gyro's, if it missed a turn.
    pub(super) fn contradicts_gyro(&self) -> bool {
        self.swings > 1
    }

    /// Follows a correction of the orientation.
    pub(super) fn turn(&mut self, correction: &UnitQuaternion<f64>) {
        self.fit.turn(correction.to_rotation_matrix().matrix());
    }

    /// Drops the recent readings, whose frame no longer joins up with the present one.
    pub(super) fn forget_readings(&mut self) {
        self.fit = IronFit::default();
    }

    /// In the magnetometer's unit and the sensor's frame.
    pub(super) fn hard_iron(&self, kalman: &Kalman) -> Vector3<f64> {
        kalman.vector(at::HARD_IRON) * self.strength
    }

    /// One window's mean field in the world frame and the magnetometer's unit, without iron and lag.
    pub(super) fn field(&self, kalman: &Kalman, window: &Window) -> Vector3<f64> {
        let sums = &window.mag;
        (sums.field - sums.rotation * self.hard_iron(kalman) - sums.sweep * kalman.state[at::LAG])
            / sums.count
    }

    /// Takes the heading straight from such a `field`. Gives the turn about the vertical in rad.
    pub(super) fn align(&mut self, kalman: &mut Kalman, field: &Vector3<f64>) -> f64 {
        if self.strength == 0.0 {
            kalman.loosen(at::HARD_IRON, 3, square(FIRST_IRON));
            kalman.loosen(at::LAG, 1, square(FIRST_LAG));
            self.start_afresh(field);
        }
        if self.support == 0.0 {
            self.shape = shape(field) / self.strength;
            self.adopt(kalman, self.shape);
        }
        kalman.reset(at::HEADING, 0.0, square(0.9 * LOST));
        kalman.reset(at::FIELD, 0.0, self.east());
        self.bearing = 0.0;
        bearing(field)
    }

    /// Learns from one window. `speed` is the recent one in m/s, or `None` at rest. Gives a turn
    /// about the vertical, in rad, that is too large for the Kalman filter to make.
    pub(super) fn correct(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        speed: Option<f64>,
        correction: MagCorrection,
    ) -> f64 {
        if self.strength == 0.0 {
            return self.align(kalman, &self.field(kalman, window));
        }
        let is_dynamic = correction == MagCorrection::Dynamic;
        if let Some(field) = self.fit_iron(kalman, window, is_dynamic) {
            return self.align(kalman, &field);
        }
        if is_dynamic && self.contradicts_gyro() {
            return 0.0;
        }
        let field = self.field(kalman, window);
        let (bearing, duration) = (bearing(&field), window.duration);
        let has_changed = self.watch(kalman, &(field / self.strength), duration, speed.is_none());
        let is_lost = kalman.variance(at::HEADING) > square(LOST) && !self.is_disturbed();
        if is_lost || (has_changed && bearing.abs() > LOST) || self.bearing.abs() > 2.0 * LOST {
            return self.align(kalman, &field);
        }
        if has_changed {
            kalman.loosen(at::HEADING, 1, square(bearing));
        }
        match correction {
            MagCorrection::Dynamic => {
                self.predict(kalman, duration, bearing, speed.is_none());
                self.measure(kalman, window, self.noise(kalman, window, bearing, speed));
            }
            MagCorrection::Weak => follow(kalman, bearing, duration, 60.0),
            MagCorrection::Medium => follow(kalman, bearing, duration, 10.0),
            MagCorrection::Strong => follow(kalman, bearing, duration, 1.0),
        }
        0.0
    }

    fn start_afresh(&mut self, field: &Vector3<f64>) {
        (self.strength, self.support) = (field.norm(), 0.0);
        (self.usual_anomaly, self.age) = (square(FIRST_ANOMALY), 0.0);
    }

    /// Takes this shape for the earth's.
    fn adopt(&mut self, kalman: &mut Kalman, shape: Vector2<f64>) {
        kalman.reset(at::FIELD + 1, shape.x, square(FIRST_FIELD));
        kalman.reset(at::FIELD + 2, shape.y, square(FIRST_FIELD));
        (self.anomaly, self.rival_support) = (0.0, 0.0);
    }

    /// The variance of the lasting eastward part.
    fn east(&self) -> f64 {
        square(EAST) + square(EAST_SHARE) * self.usual_anomaly
    }

    /// Takes over iron that explains the recent readings far better, if it `may_adopt` any. Gives
    /// the field that is left, if the heading came from another that never proved itself.
    fn fit_iron(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        may_adopt: bool,
    ) -> Option<Vector3<f64>> {
        let sums = &window.mag;
        let reading = (sums.field - sums.sweep * kalman.state[at::LAG]) / sums.count;
        self.fit
            .add(&(sums.rotation / sums.count), &reading, window.duration);
        match self.fit.verdict(&self.hard_iron(kalman))? {
            Verdict::Holds => self.swings = 0,
            Verdict::Swings => {
                self.swings = self.swings.saturating_add(1);
                self.forget_readings();
            }
            Verdict::OtherIron { iron, field } if may_adopt => {
                let change = field / self.strength - kalman.vector(at::FIELD);
                let is_new = change.norm() > DISTURBED && self.support < TAKEOVER;
                if is_new {
                    self.start_afresh(&field);
                }
                for (axis, iron) in iron.iter().enumerate() {
                    kalman.reset(
                        at::HARD_IRON + axis,
                        iron / self.strength,
                        square(FITTED_IRON),
                    );
                }
                return is_new.then_some(field);
            }
            Verdict::OtherIron { .. } => {}
        }
        None
    }

    /// Measures the anomaly. The field that has held longest is the earth's; says if another now is.
    fn watch(
        &mut self,
        kalman: &mut Kalman,
        field: &Vector3<f64>,
        duration: f64,
        is_resting: bool,
    ) -> bool {
        self.shape += (shape(field) - self.shape) * weight(duration, SMOOTHING);
        let earth = kalman.vector(at::FIELD).yz();
        let anomaly = (self.shape - earth).norm_squared();
        self.anomaly += (anomaly - self.anomaly) * weight(duration, ANOMALY_MEMORY);
        self.anomaly = self.anomaly.max(anomaly);
        self.age += duration;
        self.usual_anomaly += (anomaly.min(square(DISTURBED)) - self.usual_anomaly)
            * weight(duration, USUAL_MEMORY.min(self.age + 2.0));

        let held = duration * if is_resting { PACE_AT_REST } else { 1.0 };
        if anomaly < square(DISTURBED) {
            self.support = (self.support + held).min(TAKEOVER);
        }
        if (self.shape - self.rival).norm() > HOLD {
            self.rival_support = 0.0;
        }
        self.rival += (self.shape - self.rival) * weight(held, self.rival_support);
        self.rival_support = (self.rival_support + held).min(2.0 * TAKEOVER);
        let takes_over =
            self.rival_support > self.support.max(1.0) && (self.rival - earth).norm() > DISTURBED;
        if takes_over {
            self.support = self.rival_support.min(TAKEOVER);
            self.adopt(kalman, self.rival);
        }
        takes_over
    }

    /// Lets the field, the iron and a contradicted heading change over `duration` seconds.
    fn predict(&mut self, kalman: &mut Kalman, duration: f64, bearing: f64, is_resting: bool) {
        let keep = (-duration / EAST_MEMORY).exp();
        kalman.scale(at::FIELD, keep);
        kalman.loosen(at::FIELD, 1, self.east() * (1.0 - keep * keep));
        let walk = FIELD_WALK * if is_resting { 0.1 } else { 1.0 };
        kalman.loosen(at::FIELD + 1, 2, square(walk) * duration);
        kalman.loosen(at::HARD_IRON, 3, square(IRON_WALK) * duration);

        let trusted = duration / (1.0 + square(self.anomaly / square(DISTURBED)));
        self.bearing += (bearing - self.bearing) * weight(trusted, BEARING_MEMORY);
        let contradiction = (self.bearing.abs() - CONTRADICTION).max(0.0);
        kalman.loosen(
            at::HEADING,
            1,
            square(CONTRADICTION_GAIN * contradiction) * trusted,
        );
    }

    /// The variance of each part of one window's mean field.
    fn noise(&self, kalman: &Kalman, window: &Window, bearing: f64, speed: Option<f64>) -> f64 {
        let unexpected = (square(bearing) - 9.0 * kalman.variance(at::HEADING)).max(0.0);
        let sideways = unexpected * square(BEARING_SHARE * self.shape.x);
        let noise = square(NOISE)
            + speed.map_or(0.0, |speed| {
                square(MOVING_NOISE) + square(TRAVEL_NOISE * speed)
            })
            + square(TURNING_NOISE) * window.agitation / window.duration
            + square(USUAL_NOISE) * self.usual_anomaly
            + square(ANOMALY_NOISE) * (self.anomaly + sideways)
            + square(ANOMALY_NOISE2 * self.anomaly);
        noise / window.duration
    }

    fn measure(&self, kalman: &mut Kalman, window: &Window, noise: f64) {
        let sums = &window.mag;
        let scale = (sums.count * self.strength).recip();
        let (field, sweep) = (sums.field * scale, sums.sweep * scale);
        let by_iron = sums.rotation / sums.count;
        let by_attitude = kalman.vector(at::FIELD).cross_matrix();
        for axis in 0..3 {
            let attitude =
                |other: usize| (at::ATTITUDE + other % 3, by_attitude[(axis, other % 3)]);
            let iron = |other| (at::HARD_IRON + other, by_iron[(axis, other)]);
            let terms = [
                attitude(axis + 1),
                attitude(axis + 2),
                iron(0),
                iron(1),
                iron(2),
                (at::FIELD + axis, 1.0),
                (at::LAG, sweep[axis]),
            ];
            kalman.update(&terms, field[axis], noise);
        }
    }
}

/// What heading leaves alone: the horizontal size and the upward part.
fn shape(field: &Vector3<f64>) -> Vector2<f64> {
    Vector2::new(field.xy().norm(), field.z)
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
