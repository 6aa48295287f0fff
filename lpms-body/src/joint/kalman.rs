//! An extended Kalman filter on the one thing that two segments share: the velocity of their joint.
//!
//! Each sensor's readings, moved to the joint's centre, give that velocity in the sensor's held frame.
//! The two differ only by the rotation between the frames, which is what is sought.

use std::ops::Range;

use nalgebra::{Matrix3, SMatrix, SVector, UnitQuaternion, Vector3};

use super::strapdown::Strapdown;
use crate::rotation::exponential;

/// Where each part of the state begins. Those of two come once for each sensor.
mod at {
    /// The error of `turn`, in the first frame.
    pub const TURN: usize = 0;
    /// By how much the two velocities of the centre differ, in m/s.
    pub const SLIP: usize = 3;
    /// From the sensor to the centre, in m.
    pub const ARM: [usize; 2] = [6, 9];
    pub const GYR_BIAS: [usize; 2] = [12, 15];
    pub const ACC_BIAS: [usize; 2] = [18, 21];
    /// Of the accelerometers behind the gyros, in s.
    pub const LAG: usize = 24;
}
const STATES: usize = 25;
/// The states that depend on others from one window to the next.
const MOVING: usize = 6;

/// The states, their deviation at the start, and their random walk per √s.
const PRIORS: [(Range<usize>, f64, f64); 4] = [
    (6..12, 0.2, 3e-4),
    (12..18, 0.02, 1e-4),
    (18..24, 0.05, 1e-3),
    (24..25, 0.003, 0.0),
];
/// The gyros' noise in rad/√s, and the share of their rate and of its steps that they get wrong.
const GYR_NOISE: f64 = 1e-3;
const GYR_SCALE: f64 = 2e-3;
const GYR_STEPS: f64 = 0.01;
/// The slip's random walk in m/s/√s and its measurement noise in m/s, on rigid segments.
const SLIP_WALK: f64 = 0.02;
const SLIP_NOISE: f64 = 0.005;
/// How far a segment at rest still turns, in rad/s.
const REST_NOISE: f64 = 0.005;
/// A larger squared, normalised innovation is an outlier.
const GATE: f64 = 16.0;

type Covariance = SMatrix<f64, STATES, STATES>;

/// One guess at the joint.
#[derive(Clone, Debug)]
pub(super) struct Kalman {
    /// From the second sensor's held frame to the first's.
    pub turn: UnitQuaternion<f64>,
    /// Minus twice the logarithm of its likelihood.
    pub cost: f64,
    state: SVector<f64, STATES>,
    covariance: Covariance,
}

impl Kalman {
    pub(super) fn new() -> Self {
        let mut covariance = Covariance::zeros();
        for (states, deviation, _) in PRIORS {
            states.for_each(|index| covariance[(index, index)] = deviation * deviation);
        }
        Self {
            turn: UnitQuaternion::identity(),
            cost: 0.0,
            state: SVector::zeros(),
            covariance,
        }
    }

    /// A guess with another `turn`, whose error has the covariance `doubt`. What it knows of the sensors stays.
    pub(super) fn turned_to(&self, turn: UnitQuaternion<f64>, doubt: Matrix3<f64>) -> Self {
        let mut other = Self {
            turn,
            cost: 0.0,
            ..self.clone()
        };
        other.state.fixed_rows_mut::<MOVING>(0).fill(0.0);
        other.covariance.fixed_rows_mut::<MOVING>(0).fill(0.0);
        other.covariance.fixed_columns_mut::<MOVING>(0).fill(0.0);
        other.widen(at::TURN, doubt);
        other.widen(at::SLIP, Matrix3::identity() * SLIP_NOISE.powi(2));
        other
    }

    /// For time that runs the other way. It is about to see the same samples again, and so forgets some.
    pub(super) fn reverse(&mut self) {
        for index in (at::SLIP..at::ARM[0])
            .chain(at::GYR_BIAS[0]..at::ACC_BIAS[0])
            .chain([at::LAG])
        {
            self.state[index] *= -1.0;
            self.covariance.row_mut(index).neg_mut();
            self.covariance.column_mut(index).neg_mut();
        }
        self.covariance *= 2.0;
    }

    fn vector(&self, start: usize) -> Vector3<f64> {
        self.state.fixed_rows::<3>(start).into()
    }

    fn block(&self, start: usize) -> Matrix3<f64> {
        self.covariance.fixed_view::<3, 3>(start, start).into()
    }

    fn widen(&mut self, start: usize, by: Matrix3<f64>) {
        let mut block = self.covariance.fixed_view_mut::<3, 3>(start, start);
        block += by;
    }

    pub(super) fn arm(&self, sensor: usize) -> Vector3<f64> {
        self.vector(at::ARM[sensor])
    }

    pub(super) fn gyr_bias(&self, sensor: usize) -> Vector3<f64> {
        self.vector(at::GYR_BIAS[sensor])
    }

    /// The expected squared angle of `turn`'s error.
    pub(super) fn variance(&self) -> f64 {
        self.block(at::TURN).trace()
    }

    /// What the centre's velocity has gained in this window, in that sensor's held frame.
    pub(super) fn gain_of_centre(&self, index: usize, sensor: &Strapdown) -> Vector3<f64> {
        let sums = &sensor.sums;
        sums.velocity + sensor.per_arm() * self.arm(index) + sums.per_lag * self.state[at::LAG]
            - sums.rotation * self.vector(at::ACC_BIAS[index])
    }

    /// Moves on by a window of `duration` s. `softness` is the variance in (m/s)² that flesh adds to the slip.
    pub(super) fn predict(&mut self, sensors: &[Strapdown; 2], duration: f64, softness: f64) {
        let to_first = [
            Matrix3::identity(),
            -self.turn.to_rotation_matrix().into_inner(),
        ];
        // What the moving states gain from each state.
        let mut change = SMatrix::<f64, MOVING, STATES>::zeros();
        let (mut drift, mut gains) = (Vector3::zeros(), [Vector3::zeros(); 2]);
        for (index, (sensor, to_first)) in sensors.iter().zip(to_first).enumerate() {
            let rotation = to_first * sensor.sums.rotation;
            change
                .fixed_view_mut::<3, 3>(at::TURN, at::GYR_BIAS[index])
                .copy_from(&rotation);
            change
                .fixed_view_mut::<3, 3>(at::SLIP, at::ACC_BIAS[index])
                .copy_from(&-rotation);
            change
                .fixed_view_mut::<3, 3>(at::SLIP, at::ARM[index])
                .copy_from(&(to_first * sensor.per_arm()));
            let mut per_lag = change.fixed_view_mut::<3, 1>(at::SLIP, at::LAG);
            per_lag += to_first * sensor.sums.per_lag;
            drift += rotation * (self.gyr_bias(index) - sensor.bias);
            gains[index] = to_first * self.gain_of_centre(index, sensor);
        }
        change
            .fixed_view_mut::<3, 3>(at::SLIP, at::TURN)
            .copy_from(&-gains[1].cross_matrix());
        let mut slip = self.state.fixed_rows_mut::<3>(at::SLIP);
        slip += gains[0] + gains[1] + drift.cross(&gains[1]) / 2.0;
        self.turn = exponential(drift) * self.turn;

        // P + CP + PC' + CPC', in loops that pass over the zeros of C.
        let mut product = SMatrix::<f64, STATES, MOVING>::zeros();
        for (state, factors) in change.column_iter().enumerate() {
            for (moving, &factor) in factors.iter().enumerate().filter(|it| *it.1 != 0.0) {
                add_scaled(
                    &mut product.data.0[moving],
                    &self.covariance.data.0[state],
                    factor,
                );
            }
        }
        for moving in 0..MOVING {
            for state in 0..STATES {
                let value = product.data.0[moving][state];
                self.covariance.data.0[moving][state] += value;
                self.covariance.data.0[state][moving] += value;
                for other in 0..MOVING {
                    self.covariance.data.0[moving][other] += change.data.0[state][other] * value;
                }
            }
        }

        let wrong = |it: &Strapdown| {
            GYR_SCALE.powi(2) * it.sums.energy + GYR_STEPS.powi(2) * it.sums.roughness
        };
        let turn_noise = GYR_NOISE.powi(2) * duration + sensors.iter().map(wrong).sum::<f64>();
        self.widen(at::TURN, Matrix3::identity() * turn_noise);
        self.widen(
            at::SLIP,
            Matrix3::identity() * (SLIP_WALK.powi(2) * duration + softness),
        );
        for (states, _, walk) in PRIORS {
            states.for_each(|index| self.covariance[(index, index)] += walk * walk * duration);
        }
    }

    /// Learns from the centre's two velocities being one. Gives the squared, normalised innovation.
    ///
    /// While the centre only feels gravity along `blind`, what seems to be news of the turn about
    /// that axis is noise, and is not let in.
    pub(super) fn join(&mut self, softness: f64, blind: Option<Vector3<f64>>) -> f64 {
        let (turn, doubt, cost) = (self.turn, self.block(at::TURN), self.cost);
        let surprise = self.measure(
            at::SLIP,
            -self.vector(at::SLIP),
            SLIP_NOISE.powi(2) + softness,
        );
        if let Some(axis) = blind {
            let turned = (self.turn * turn.inverse()).scaled_axis().dot(&axis);
            self.turn = exponential(axis * -turned) * self.turn;
            let learnt = axis.dot(&((doubt - self.block(at::TURN)) * axis));
            self.widen(at::TURN, axis * axis.transpose() * learnt);
            self.cost = cost;
        }
        surprise
    }

    /// Takes `reading` for that gyro's bias, unless it is more likely a steady turn.
    pub(super) fn rest(&mut self, sensor: usize, reading: Vector3<f64>) {
        let (start, cost) = (at::GYR_BIAS[sensor], self.cost);
        let error = reading - self.vector(start);
        if error.norm_squared() < 3.0 * (self.block(start).trace() + 3.0 * REST_NOISE.powi(2)) {
            self.measure(start, error, REST_NOISE.powi(2));
            self.cost = cost;
        }
    }

    /// Learns from a rotation vector by which `turn` seems to be off, with this variance.
    pub(super) fn steer(&mut self, error: Vector3<f64>, variance: f64) {
        self.measure(at::TURN, error, variance);
    }

    /// For a direct measurement of three states.
    fn measure(&mut self, start: usize, error: Vector3<f64>, noise: f64) -> f64 {
        let spread = self.block(start) + Matrix3::identity() * noise;
        let Some(weight) = spread.try_inverse() else {
            return 0.0;
        };
        let surprise = error.dot(&(weight * error));
        let trust = (GATE / surprise.max(GATE)).sqrt();
        self.cost += surprise * trust + spread.determinant().ln();
        let columns: SMatrix<f64, STATES, 3> = self.covariance.fixed_columns::<3>(start).into();
        let gain = columns * (weight * trust);
        self.state += gain * error;
        for (column, gain) in columns.data.0.iter().zip(&gain.data.0) {
            for (target, &factor) in self.covariance.data.0.iter_mut().zip(column) {
                add_scaled(target, gain, -factor);
            }
        }
        self.covariance.fill_upper_triangle_with_lower_triangle();
        self.turn = exponential(self.vector(at::TURN)) * self.turn;
        self.turn.renormalize_fast();
        self.state.fixed_rows_mut::<3>(at::TURN).fill(0.0);
        surprise
    }
}

fn add_scaled(target: &mut [f64; STATES], source: &[f64; STATES], factor: f64) {
    for index in 0..STATES {
        target[index] += source[index] * factor;
    }
}
