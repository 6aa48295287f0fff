//! What the gyro and the accelerometer say about tilt, and about their own errors.
//!
//! Acceleration is integrated to a velocity, which is expected to stay near zero beside a travel
//! that turns with the course. A wrong tilt leaks gravity into it and makes it run away; real
//! motion does not.
//!
//! The constants are standard deviations. A "walk" or a "noise" is per root second.

use nalgebra::{Rotation2, UnitQuaternion, Vector2, Vector3};

use super::kalman::{Kalman, at};
use super::window::Window;
use super::{Compensation, GRAVITY, Options, square, weight};

/// rad: the gyro's own noise, all else that spoils it in motion, and what each rad/s adds.
const QUIET_NOISE: f64 = 4e-4;
const GYR_NOISE: f64 = 0.002;
const TURNING_NOISE: f64 = 0.0021;
/// The part of the change of turn between two steps that integration gets wrong.
const ROUGHNESS: f64 = 0.021;
/// rad/s.
const FIRST_BIAS: f64 = 0.0028;
const BIAS_WALK: f64 = 1.2e-4;
/// A gyro that shows a large bias about one axis may have this much of it about the others.
const BIAS_SHARE: f64 = 0.2;
/// Relative: of each axis's scale, and of what the three have in common.
const FIRST_SCALE: f64 = 0.0033;
const FIRST_COMMON_SCALE: f64 = 0.008;
const SCALE_WALK: f64 = 1e-5;
/// See [`at::OVERLAP`].
const FIRST_OVERLAP: f64 = 0.3;
/// m/s².
const FIRST_ACC_BIAS: f64 = 0.051;
const ACC_BIAS_WALK: f64 = 1e-4;
/// m/s.
const ACC_NOISE: f64 = 0.01;
const FIRST_SPEED: f64 = 0.5;
const SPEED_AT_REST: f64 = 0.01;
const LEAST_SPEED: f64 = 0.024;
const FIRST_TRAVEL: f64 = 0.59;
const TRAVEL_WALK: f64 = 0.029;
/// The real speed that is expected: for each m/s of quick motion, and each m/s² of slow.
const SPEED_SHARE: f64 = 1.0;
const SLOW_SHARE: f64 = 1.5;
/// Seconds over which the force, the quick and the slow motion, and the course are smoothed.
const FORCE_MEMORY: f64 = 0.45;
const SPEED_MEMORY: f64 = 4.0;
const SLOW_MEMORY: f64 = 26.0;
const COURSE_MEMORY: f64 = 0.11;
/// While levelling: the seconds that turn a change of force into a speed, and by how many times
/// that speed may have changed meanwhile.
const START_TIME: f64 = 0.12;
const START_TILT: f64 = 1.5;
/// Of the lean of the smoothed force, in rad: what always counts as motion, and what each m/s does.
const LEAST_LEAN: f64 = 0.03;
const LEAN_PER_SPEED: f64 = 0.29;
/// The tilt that the gyro may have got wrong unnoticed, for each rad/s of recent tipping.
const BLAME: f64 = 0.3;
/// The walk that a further lean gives the tilt if that is to blame, and else the velocity.
const BLAME_GAIN: f64 = 0.45;
const REAL_GAIN: f64 = 3.0;
/// Seconds for which a vehicle may keep speeding up.
const LONGEST_PUSH: f64 = 15.0;
/// The lean in rad past which a linear filter cannot follow.
const LOST_LEAN: f64 = 0.5;

#[derive(Clone, Debug, Default)]
pub(super) struct Inertial {
    /// The force in the world frame in m/s², smoothed once and twice.
    force: [Vector3<f64>; 2],
    /// Seconds of it since it was last forgotten.
    age: f64,
    /// The recent mean square of the quick motion's speed, in m²/s².
    liveliness: f64,
    /// That of the twice smoothed horizontal force, in m²/s⁴.
    slow_liveliness: f64,
    /// The smoothed rate of turn about the vertical in rad/s, and its integral.
    course_rate: f64,
    course: f64,
    /// The recent mean square of the rate of turn about horizontal axes, in rad²/s².
    tipping: f64,
    /// Seconds for which the force has leant further than motion explains.
    leaning_for: f64,
    /// The largest square of the bias so far, in rad²/s².
    largest_bias: f64,
}

impl Inertial {
    pub(super) fn start(kalman: &mut Kalman, options: &Options) -> Self {
        kalman.loosen(at::BIAS, 3, square(FIRST_BIAS));
        kalman.loosen(at::SCALE, 3, square(FIRST_SCALE));
        kalman.loosen_along(at::SCALE, &Vector3::repeat(FIRST_COMMON_SCALE));
        kalman.loosen(at::ACC_BIAS, 3, square(FIRST_ACC_BIAS));
        kalman.loosen(at::OVERLAP, 1, square(FIRST_OVERLAP));
        if options.centripetal_compensation {
            kalman.loosen(at::TRAVEL, 2, square(FIRST_TRAVEL));
        }
        Self::default()
    }

    /// The recent speed of the quick motion, in m/s.
    pub(super) fn speed(&self) -> f64 {
        self.liveliness.sqrt()
    }

    /// Starts the smoothed force afresh.
    pub(super) fn forget_force(&mut self) {
        self.age = 0.0;
    }

    /// Follows a correction of the orientation.
    pub(super) fn turn(&mut self, correction: &UnitQuaternion<f64>) {
        self.force = self.force.map(|force| correction * force);
    }

    /// Takes the mean force since [`forget_force`](Self::forget_force) for gravity, and gives it.
    pub(super) fn level(&mut self, kalman: &mut Kalman, window: &Window) -> Vector3<f64> {
        let force = window.world_acc / window.acc_duration;
        let weight = weight(window.acc_duration, self.age);
        self.age += window.acc_duration;
        let change = force - self.force[0];
        self.force = [self.force[0] + change * weight; 2];
        // The first window has only its size to show that the sensor moves.
        let speed = if weight < 1.0 {
            change.norm() * START_TIME
        } else {
            force.norm() - GRAVITY
        };
        self.liveliness += (square(speed) - self.liveliness) * weight;
        let speed = square(LEAST_SPEED) + self.liveliness;
        for axis in 0..2 {
            let tilt = speed * square(START_TILT / (GRAVITY * self.age))
                + square(FIRST_ACC_BIAS / GRAVITY);
            kalman.reset(at::ATTITUDE + axis, 0.0, tilt.min(1.0));
            kalman.reset(at::VELOCITY + axis, 0.0, speed + square(FIRST_SPEED));
        }
        self.force[0]
    }

    /// Carries the gyro's errors through one window.
    pub(super) fn predict(&mut self, kalman: &mut Kalman, window: &Window, is_quiet: bool) {
        for row in 0..3 {
            let sources: [_; 7] = std::array::from_fn(|source| match source {
                0..3 => (at::BIAS + source, -window.rotation[(row, source)]),
                3..6 => (at::SCALE + source - 3, -window.turning[(row, source - 3)]),
                _ => (at::OVERLAP, window.overlap[row]),
            });
            kalman.couple(at::ATTITUDE + row, &sources);
        }
        let elapsed = (window.duration + window.gap).min(3600.0);
        let noise = square(if is_quiet { QUIET_NOISE } else { GYR_NOISE }) * window.duration
            + square(TURNING_NOISE) * window.agitation
            + square(ROUGHNESS) * window.roughness;
        kalman.loosen(at::ATTITUDE, 3, noise);
        let growth = (kalman.vector(at::BIAS).norm_squared() - self.largest_bias).max(0.0);
        self.largest_bias += growth;
        kalman.loosen(
            at::BIAS,
            3,
            square(BIAS_WALK) * elapsed + square(BIAS_SHARE) * growth,
        );
        kalman.loosen(at::SCALE, 3, square(SCALE_WALK) * elapsed);
        kalman.loosen(at::ACC_BIAS, 3, square(ACC_BIAS_WALK) * elapsed);
    }

    /// Holds the velocity near zero, as firmly as the recent motion allows. Gives `false` if the
    /// tilt is too far off for that.
    pub(super) fn correct_tilt(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        is_quiet: bool,
        options: &Options,
    ) -> bool {
        let duration = window.duration;
        let caution: f64 = match options.lin_acc_compensation {
            Compensation::Off => 0.01,
            Compensation::Weak => 0.3,
            Compensation::Medium => 1.0,
            Compensation::Strong => 3.0,
            Compensation::Ultra => 10.0,
        };
        let gained = self.integrate(kalman, window, options);
        self.force[0] +=
            (gained / window.acc_duration - self.force[0]) * weight(duration, FORCE_MEMORY);
        self.force[1] += (self.force[0] - self.force[1]) * weight(duration, FORCE_MEMORY);
        // A wrong tilt is steady, so it leaves this measure of speed alone.
        let speed = ((self.force[0] - self.force[1]) * FORCE_MEMORY)
            .xy()
            .norm_squared();
        self.liveliness += (speed - self.liveliness) * weight(duration, SPEED_MEMORY);
        let slow = self.force[1].xy().norm_squared();
        self.slow_liveliness += (slow - self.slow_liveliness) * weight(duration, SLOW_MEMORY);
        if !self.explain_lean(kalman, window, caution, options) {
            return false;
        }

        let lively = self.liveliness.max(speed);
        kalman.loosen(at::VELOCITY, 2, square(ACC_NOISE) * duration);
        let noise = if is_quiet {
            square(SPEED_AT_REST * square(caution.max(1.0)))
        } else {
            square(caution)
                * (square(LEAST_SPEED)
                    + square(SPEED_SHARE) * lively
                    + square(SLOW_SHARE) * self.slow_liveliness)
        } / duration;
        if options.lin_acc_compensation == Compensation::Off {
            // All that the accelerometer feels is then put down to tilt.
            kalman.loosen(at::ATTITUDE, 2, square(0.02) * duration);
        }
        for axis in 0..2 {
            kalman.update(&[(at::VELOCITY + axis, 1.0)], 0.0, noise);
        }
        true
    }

    /// Adds one window to the velocity. Gives the force's integral in the world frame, in m/s, less
    /// the accelerometer's bias and what the turning of the travel explains.
    fn integrate(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        options: &Options,
    ) -> Vector3<f64> {
        let duration = window.duration;
        let rate = window.turning.column_sum() / duration;
        self.tipping += (rate.xy().norm_squared() - self.tipping) * weight(duration, SPEED_MEMORY);
        self.course_rate += (rate.z - self.course_rate) * weight(duration, COURSE_MEMORY);
        let before = Rotation2::new(self.course).into_inner();
        self.course += self.course_rate * duration;
        let veering = Rotation2::new(self.course).into_inner() - before;
        let travel = Vector2::new(kalman.state[at::TRAVEL], kalman.state[at::TRAVEL + 1]);
        let gained = window.world_acc
            - window.rotation * kalman.vector(at::ACC_BIAS)
            - (veering * travel).push(0.0);
        for (axis, sign) in [(0, 1.0), (1, -1.0)] {
            kalman.state[at::VELOCITY + axis] += gained[axis];
            let by_bias = |part| (at::ACC_BIAS + part, -window.rotation[(axis, part)]);
            let by_travel = |part| (at::TRAVEL + part, -veering[(axis, part)]);
            let by_tilt = (at::ATTITUDE + 1 - axis, sign * gained.z);
            kalman.couple(
                at::VELOCITY + axis,
                &[
                    by_tilt,
                    by_bias(0),
                    by_bias(1),
                    by_bias(2),
                    by_travel(0),
                    by_travel(1),
                ],
            );
        }
        if options.centripetal_compensation {
            kalman.loosen(at::TRAVEL, 2, square(TRAVEL_WALK) * duration);
        }
        gained
    }

    /// A force that keeps leaning is a wrong tilt or a vehicle that speeds up. A gyro goes wrong
    /// only while it turns, and no vehicle speeds up for ever. Gives `false` if the tilt is lost.
    fn explain_lean(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        caution: f64,
        options: &Options,
    ) -> bool {
        let force = self.force[1];
        let lean = force.xy().norm().atan2(force.z);
        let tilt = kalman.variance(at::ATTITUDE) + kalman.variance(at::ATTITUDE + 1);
        let explained =
            (square(LEAST_LEAN) + square(LEAN_PER_SPEED) * self.liveliness + 4.0 * tilt).sqrt();
        // In free fall the force has no direction.
        if lean < explained || force.norm() < GRAVITY / 2.0 {
            self.leaning_for = (self.leaning_for - window.duration).max(0.0);
            return true;
        }
        self.leaning_for += window.duration;
        let has_gravity_size = (force.norm() - GRAVITY).abs() < (force.z - GRAVITY).abs();
        // A real acceleration adds to gravity, while a wrong tilt only turns it.
        if lean > LOST_LEAN && has_gravity_size {
            return false;
        }
        let excess = lean - explained;
        let blame = match self.leaning_for > LONGEST_PUSH * caution {
            true => excess,
            false => excess.min(BLAME * self.tipping.sqrt() / caution),
        };
        kalman.loosen(
            at::ATTITUDE,
            2,
            square(BLAME_GAIN * blame) * window.duration,
        );
        let real = square(REAL_GAIN * GRAVITY * (excess - blame)) * window.duration;
        kalman.loosen(at::VELOCITY, 2, real);
        if options.centripetal_compensation {
            kalman.loosen(at::TRAVEL, 2, real);
        }
        true
    }
}
