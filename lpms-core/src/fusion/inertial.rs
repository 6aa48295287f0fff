//! What the gyro and the accelerometer say about tilt, bias and scale.
//!
//! Acceleration is integrated to a velocity and a position, which are expected to stay near zero.
//! A wrong tilt leaks gravity into them and makes them run away; real motion does not.
//!
//! The constants are standard deviations. A "walk" or a "noise" is per root second.

use nalgebra::{Vector2, Vector3};

use super::kalman::{Kalman, at};
use super::window::Window;
use super::{Compensation, Options, square};

/// rad: the gyro's own noise, and what each rad/s of turning adds through misalignment.
const GYR_NOISE: f64 = 3e-4;
const TURNING_NOISE: f64 = 1.5e-3;
/// rad/s.
const FIRST_BIAS: f64 = 0.02;
const BIAS_WALK: f64 = 7e-5;
const BIAS_NOISE_AT_REST: f64 = 6e-4;
/// Relative.
const FIRST_SCALE: f64 = 0.003;
const SCALE_WALK: f64 = 1e-5;
/// m/s.
const ACC_NOISE: f64 = 0.01;
const FIRST_SPEED: f64 = 0.5;
const SPEED_AT_REST: f64 = 0.01;
const LEAST_SPEED: f64 = 0.04;
/// The part of the recent speed that is expected to be real.
const SPEED_SHARE: f64 = 0.35;
/// Seconds of that speed by which the sensor is expected to stray.
const REACH: f64 = 2.0;
/// Seconds over which the recent speed and the sustained turn are taken.
const MEMORY: f64 = 2.0;
/// Metres from the axis of a sustained turn at which the sensor may be.
const TURN_RADIUS: f64 = 3.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Inertial {
    /// The recent mean square of the speed, in m²/s².
    liveliness: f64,
    /// The recent mean rate of turn about the vertical, in rad/s.
    sustained_turn: f64,
    /// The recent mean square of the rate of turn about any axis, in rad²/s².
    agitation: f64,
}

impl Inertial {
    pub(super) fn start(kalman: &mut Kalman) -> Self {
        kalman.loosen(at::BIAS, 3, square(FIRST_BIAS));
        kalman.loosen(at::SCALE, 3, square(FIRST_SCALE));
        Self::default()
    }

    /// Forgets the motion, after a time in which it was not followed.
    pub(super) fn forget_motion(&mut self, kalman: &mut Kalman) {
        for index in at::VELOCITY..at::POSITION + 2 {
            kalman.reset(index, 0.0, square(FIRST_SPEED));
        }
    }

    pub(super) fn liveliness(&self) -> f64 {
        self.liveliness
    }

    /// Carries the errors through one window.
    pub(super) fn predict(&self, kalman: &mut Kalman, window: &Window) {
        let (duration, gained) = (window.duration, window.world_acc);
        for axis in 0..2 {
            kalman.state[at::POSITION + axis] +=
                (kalman.state[at::VELOCITY + axis] + gained[axis] / 2.0) * duration;
            kalman.state[at::VELOCITY + axis] += gained[axis];
            kalman.couple(at::POSITION + axis, &[(at::VELOCITY + axis, duration)]);
        }
        kalman.couple(at::VELOCITY, &[(at::ATTITUDE + 1, gained.z)]);
        kalman.couple(at::VELOCITY + 1, &[(at::ATTITUDE, -gained.z)]);
        for row in 0..3 {
            let sources: [_; 6] = std::array::from_fn(|source| match source {
                0..3 => (at::BIAS + source, -window.rotation[(row, source)]),
                _ => (at::SCALE + source - 3, -window.turning[(row, source - 3)]),
            });
            kalman.couple(at::ATTITUDE + row, &sources);
        }
        kalman.loosen(
            at::ATTITUDE,
            3,
            square(GYR_NOISE) * duration + square(TURNING_NOISE) * window.agitation,
        );
        kalman.loosen(at::BIAS, 3, square(BIAS_WALK) * duration);
        kalman.loosen(at::SCALE, 3, square(SCALE_WALK) * duration);
        kalman.loosen(at::VELOCITY, 2, square(ACC_NOISE) * duration);
    }

    /// Holds velocity and position near zero, as firmly as the recent motion allows.
    pub(super) fn correct_tilt(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        is_resting: bool,
        options: &Options,
    ) {
        let weight = (window.duration / MEMORY).min(1.0);
        let speed =
            Vector2::new(kalman.state[at::VELOCITY], kalman.state[at::VELOCITY + 1]).norm_squared();
        self.liveliness += (speed - self.liveliness) * weight;
        self.sustained_turn += ((window.turning * Vector3::repeat(1.0)).z / window.duration
            - self.sustained_turn)
            * weight;

        self.agitation += (window.agitation / window.duration - self.agitation) * weight;

        let caution: f64 = match options.lin_acc_compensation {
            Compensation::Off => 0.01,
            Compensation::Weak => 0.3,
            Compensation::Medium => 1.0,
            Compensation::Strong => 3.0,
            Compensation::Ultra => 10.0,
        };
        // Turning to and fro has a mean far below its mean square, and is no circling.
        let steady_part = (2.0 * square(self.sustained_turn) - self.agitation).max(0.0);
        let circling = if options.centripetal_compensation {
            steady_part * square(TURN_RADIUS)
        } else {
            0.0
        };
        let moving = square(caution)
            * (square(LEAST_SPEED) + square(SPEED_SHARE) * self.liveliness.max(speed))
            + circling;
        let noise = if is_resting {
            square(SPEED_AT_REST * caution.max(1.0).powi(2))
        } else {
            moving
        } / window.duration;
        if options.lin_acc_compensation == Compensation::Off {
            // All that the accelerometer feels is then put down to tilt.
            kalman.loosen(at::ATTITUDE, 2, square(0.02) * window.duration);
        }
        for axis in 0..2 {
            kalman.update(&[(at::VELOCITY + axis, 1.0)], 0.0, noise);
            kalman.update(&[(at::POSITION + axis, 1.0)], 0.0, noise * square(REACH));
        }
    }

    /// At rest the gyro reads its bias.
    pub(super) fn correct_bias(&self, kalman: &mut Kalman, window: &Window) {
        /// Standard deviations beyond which a steady reading is a slow turn and not the bias.
        const GATE: f64 = 4.0;

        let (reading, noise) = (
            window.gyr / window.duration,
            square(BIAS_NOISE_AT_REST) / window.duration,
        );
        let is_near = |axis| {
            square(reading[axis] - kalman.state[at::BIAS + axis])
                < square(GATE) * (kalman.variance(at::BIAS + axis) + noise)
        };
        if (0..3).all(is_near) {
            (0..3).for_each(|axis| kalman.update(&[(at::BIAS + axis, 1.0)], reading[axis], noise));
        } else {
            // If it goes on, the bias has jumped after all, and this lets it in within a minute or so.
            kalman.loosen(at::BIAS, 3, square(BIAS_NOISE_AT_REST) * window.duration);
        }
    }
}
