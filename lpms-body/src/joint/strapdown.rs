//! One sensor's readings, summed over a window in a frame that its gyro holds still.

use nalgebra::{Matrix3, UnitQuaternion, Vector3};

use super::Reading;
use crate::rotation::exponential;

/// A sensor rests once its rate of turn in rad/s and its force in m/s² have kept within these
/// limits for this many seconds.
const REST_RATE: f64 = 0.03;
const REST_FORCE: f64 = 0.3;
const REST_TIME: f64 = 0.6;

/// Integrals over the window, in the held frame.
#[derive(Clone, Debug, Default)]
pub(super) struct Sums {
    /// Of the specific force, in m/s.
    pub velocity: Vector3<f64>,
    /// What that gains for each second by which the accelerometer lags the gyro.
    pub per_lag: Vector3<f64>,
    /// Of the rotation from the sensor's frame, in s.
    pub rotation: Matrix3<f64>,
    /// Of the gyro's reading in the sensor's own frame, in rad.
    pub reading: Vector3<f64>,
    /// Of the squared rate of turn.
    pub energy: f64,
    /// Of the squared change of that rate in each step, which the integration cannot follow.
    pub roughness: f64,
}

/// What is integrated, at one instant.
#[derive(Clone, Debug, Default)]
struct Instant {
    rotation: Matrix3<f64>,
    force: Vector3<f64>,
    per_lag: Vector3<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Strapdown {
    /// From the sensor's frame to the held one.
    pub orientation: UnitQuaternion<f64>,
    /// What is taken off the gyro, in rad/s.
    pub bias: Vector3<f64>,
    pub sums: Sums,
    pub last: Reading,
    now: Instant,
    /// [`spin`](Self::spin) at the window's start.
    spin_before: Matrix3<f64>,
    /// The gyro and the accelerometer as they were when they began to keep still, and for how long.
    calm: (Vector3<f64>, Vector3<f64>, f64),
}

impl Strapdown {
    /// Goes on from `reading`, with nothing integrated up to it.
    pub(super) fn restart(&mut self, reading: &Reading) {
        self.note(reading);
        self.calm.2 = 0.0;
        self.begin_window();
    }

    pub(super) fn begin_window(&mut self) {
        self.orientation.renormalize_fast();
        (self.sums, self.spin_before) = (Sums::default(), self.spin());
    }

    pub(super) fn advance(&mut self, reading: &Reading, step: f64) {
        let [before, after] =
            [self.last.gyr, reading.gyr].map(|gyr| (Vector3::from(gyr) - self.bias) * step);
        let turn = (before + after) / 2.0;
        // The second term allows for an axis that moves within the step.
        self.orientation *= exponential(turn + before.cross(&after) / 12.0);
        let earlier = self.now.clone();
        self.note(reading);
        let (sums, now) = (&mut self.sums, &self.now);
        sums.velocity += (earlier.force + now.force) * (step / 2.0);
        sums.per_lag += (earlier.per_lag + now.per_lag) * (step / 2.0);
        sums.rotation += (earlier.rotation + now.rotation) * (step / 2.0);
        sums.reading += turn + self.bias * step;
        sums.energy += turn.norm_squared() / step;
        sums.roughness += (after - before).norm_squared();
    }

    fn note(&mut self, reading: &Reading) {
        self.last = *reading;
        let rotation = self.orientation.to_rotation_matrix().into_inner();
        let acc = Vector3::from(reading.acc);
        self.now = Instant {
            rotation,
            force: rotation * acc,
            per_lag: rotation * self.rate().cross(&acc),
        };
    }

    /// In rad/s, in the sensor's frame.
    pub(super) fn rate(&self) -> Vector3<f64> {
        Vector3::from(self.last.gyr) - self.bias
    }

    /// Turns a point on the segment into its velocity against the sensor's.
    fn spin(&self) -> Matrix3<f64> {
        self.now.rotation * self.rate().cross_matrix()
    }

    /// Turns a point on the segment into what its velocity has gained on the sensor's in this window.
    pub(super) fn per_arm(&self) -> Matrix3<f64> {
        self.spin() - self.spin_before
    }

    /// The gyro's mean reading, if the sensor has been at rest. Call it once for each window.
    pub(super) fn judge_rest(&mut self, duration: f64) -> Option<Vector3<f64>> {
        let (gyr, acc) = (self.sums.reading / duration, Vector3::from(self.last.acc));
        let is_calm =
            (gyr - self.calm.0).norm() < REST_RATE && (acc - self.calm.1).norm() < REST_FORCE;
        self.calm = match is_calm {
            true => (self.calm.0, self.calm.1, self.calm.2 + duration),
            false => (gyr, acc, 0.0),
        };
        (self.calm.2 > REST_TIME).then_some(gyr)
    }
}
