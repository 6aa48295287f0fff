//! Tells rest from motion by the means of windows, in which vibration has cancelled out.

use nalgebra::Vector3;

use super::window::Window;

/// How far the means may stray from their recent level at rest, in rad/s and m/s².
const GYR_TOLERANCE: f64 = 0.01;
const ACC_TOLERANCE: f64 = 0.2;
/// No gyro's bias is this large, in rad/s, so a steadier reading beyond it is a steady turn.
const LARGEST_BIAS: f64 = 0.06;
/// Seconds over which the recent level is taken, and for which it must hold.
const MEMORY: f64 = 0.5;
const SETTLING: f64 = 1.5;

#[derive(Clone, Debug, Default)]
pub(super) struct Rest {
    gyr: Vector3<f64>,
    acc: Vector3<f64>,
    quiet_for: f64,
}

impl Rest {
    pub(super) fn observe(&mut self, window: &Window) {
        let (gyr, acc) = (
            window.gyr / window.duration,
            window.acc / window.acc_duration.max(f64::MIN_POSITIVE),
        );
        let is_quiet = (gyr - self.gyr).norm() < GYR_TOLERANCE
            && (acc - self.acc).norm() < ACC_TOLERANCE
            && gyr.norm() < LARGEST_BIAS;
        let weight = if is_quiet {
            (window.duration / MEMORY).min(1.0)
        } else {
            1.0
        };
        self.gyr += (gyr - self.gyr) * weight;
        self.acc += (acc - self.acc) * weight;
        self.quiet_for = if is_quiet {
            self.quiet_for + window.duration
        } else {
            0.0
        };
    }

    pub(super) fn is_resting(&self) -> bool {
        self.quiet_for >= SETTLING
    }
}
