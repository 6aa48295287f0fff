//! Tells rest from motion, and a gyro's bias from a slow turn.
//!
//! A steady reading is either. About a horizontal axis gravity tells which, and about the vertical
//! the magnetic field does, so the reading only frees the bias and those witnesses then move it.
//! With no witness, the steady reading nearest to zero is the bias.

use nalgebra::Vector3;

use super::kalman::{Kalman, at};
use super::window::Window;
use super::{square, weight};

/// How far a window's means may stray from their level at rest, in rad/s and m/s². Vibration has
/// cancelled out in them.
const GYR_TOLERANCE: f64 = 0.01;
const ACC_TOLERANCE: f64 = 0.2;
/// Seconds over which that level is taken, and for which it must hold.
const MEMORY: f64 = 0.5;
const SETTLING: f64 = 1.5;
/// How far the level may wander from its mean while the reading counts as steady, in rad/s.
const WANDER: f64 = 0.002;
/// The largest bias that is believed with a witness and without one, in rad/s.
const LARGEST_BIAS: f64 = 0.2;
const LARGEST_UNWITNESSED_BIAS: f64 = 0.035;
/// The noise of a reading at rest, in rad/s per root second.
const NOISE_AT_REST: f64 = 6e-4;
/// Seconds of steadiness that outweigh any earlier reading that was further from zero.
const PROOF: f64 = 10.0;
/// The standard deviation of a bias that has not been measured, in rad/s.
const UNKNOWN_BIAS: f64 = 0.004;

#[derive(Clone, Debug, Default)]
pub(super) struct Rest {
    /// The recent levels.
    gyr: Vector3<f64>,
    acc: Vector3<f64>,
    quiet_for: f64,
    /// The gyro's mean since it last changed, and the seconds since.
    steady: Vector3<f64>,
    steady_for: f64,
    /// Whether this steady reading has freed the bias about each of the world's axes.
    has_freed: [bool; 3],
    /// The seconds of steadiness behind the present bias.
    support: f64,
    /// The rate about the vertical that has been decided with no witness, in rad/s.
    doubt: f64,
}

impl Rest {
    pub(super) fn observe(&mut self, window: &Window) {
        let duration = window.duration;
        let (gyr, acc) = (
            window.gyr / duration,
            window.acc / window.acc_duration.max(f64::MIN_POSITIVE),
        );
        let is_quiet = (gyr - self.gyr).norm() < GYR_TOLERANCE
            && (acc - self.acc).norm() < ACC_TOLERANCE
            && gyr.norm() < LARGEST_BIAS;
        self.quiet_for = if is_quiet {
            self.quiet_for + duration
        } else {
            0.0
        };
        let weight = weight(duration, MEMORY.min(self.quiet_for));
        self.gyr += (gyr - self.gyr) * weight;
        self.acc += (acc - self.acc) * weight;
        if !is_quiet || (self.gyr - self.steady).norm() > WANDER {
            (self.steady_for, self.has_freed) = (0.0, [false; 3]);
        }
        self.steady += (gyr - self.steady) * super::weight(duration, self.steady_for.min(PROOF));
        self.steady_for += duration;
    }

    /// Whether the sensor neither shakes nor speeds up. It may still turn steadily.
    pub(super) fn is_quiet(&self) -> bool {
        self.quiet_for >= SETTLING
    }

    pub(super) fn is_resting(&self, kalman: &Kalman) -> bool {
        self.is_quiet() && (self.gyr - kalman.vector(at::BIAS)).norm() < LARGEST_UNWITNESSED_BIAS
    }

    /// The rate in rad/s at which heading drifts if a steady reading was taken for the wrong thing.
    pub(super) fn doubt(&self) -> f64 {
        self.doubt
    }

    /// `witnessed` says of each of the world's axes whether another instrument shows turns about it.
    pub(super) fn correct_bias(
        &mut self,
        kalman: &mut Kalman,
        window: &Window,
        witnessed: [bool; 3],
    ) {
        if !self.is_quiet() {
            return;
        }
        for (index, is_witnessed) in witnessed.into_iter().enumerate() {
            let axis = window.rotation.row(index).transpose().normalize();
            let terms = [0, 1, 2].map(|part| (at::BIAS + part, axis[part]));
            let (bias, variance) = kalman.predict(&terms);
            if !is_witnessed && self.was_a_crest(bias, axis.dot(&self.gyr)) {
                kalman.loosen_along(at::BIAS, &axis);
                kalman.update(&terms, 0.0, square(UNKNOWN_BIAS));
                self.support = 0.0;
                continue;
            }
            let reading = axis.dot(&self.steady);
            // A reading that the gyro glided into may be a crest too.
            if self.steady_for < SETTLING.max(proof(reading).min(self.quiet_for / 2.0)) {
                continue;
            }
            let is_near = (reading - bias).abs() < WANDER;
            let is_believed = is_near || (!is_witnessed && self.believes(reading, bias, variance));
            if !is_near && (is_witnessed || is_believed) && !self.has_freed[index] {
                self.has_freed[index] = true;
                kalman.loosen_along(at::BIAS, &(axis * (reading - bias)));
            }
            if is_believed {
                let noise = square(NOISE_AT_REST) / window.duration;
                kalman.update(&terms, axis.dot(&window.gyr) / window.duration, noise);
            }
            if index == 2 {
                if is_believed {
                    self.support = self.support.max(self.steady_for);
                }
                self.doubt = match (is_witnessed, is_believed) {
                    (true, _) => 0.0,
                    (false, true) => reading.abs(),
                    (false, false) => (reading - bias).abs(),
                };
            }
        }
    }

    /// Whether a steady `reading` with no witness replaces a `bias` with this `variance`.
    fn believes(&self, reading: f64, bias: f64, variance: f64) -> bool {
        let is_better = reading.abs() < bias.abs() && self.steady_for >= self.support.min(PROOF);
        reading.abs() < LARGEST_UNWITNESSED_BIAS
            && (self.support == 0.0 || square(reading - bias) < 9.0 * variance || is_better)
    }

    /// Whether the `bias` was only the crest of a sway, from which the `reading` now glides to zero.
    fn was_a_crest(&self, bias: f64, reading: f64) -> bool {
        self.support > 0.0
            && self.support < proof(bias)
            && reading.abs() < bias.abs() - 2.0 * WANDER
    }
}

/// Seconds of steadiness that rule out a sway. The larger a bias in rad/s, the less likely it is.
fn proof(bias: f64) -> f64 {
    SETTLING + 3.0 * PROOF * bias.abs() / LARGEST_UNWITNESSED_BIAS
}
