//! The measuring hardware: noise, distortion, and the signs that go on the wire.

use std::f64::consts::PI;

use nalgebra::{Matrix3, UnitQuaternion, Vector3};

use super::config::Config;
use super::models::{Parts, Signs};
use super::motion::{GRAVITY, euler_angles, scalar_first, single};

/// Standard deviations in rad/s, m/s² and µT.
const GYRO_NOISE: f64 = 0.002;
const ACC_NOISE: f64 = 0.02;
const MAG_NOISE: f64 = 0.2;
/// What the gyro reads at rest before the firmware removes it, in rad/s.
const GYRO_REST_BIAS: Vector3<f64> = Vector3::new(-0.009, -0.004, 0.006);

/// One sample with the wire's signs, in g, rad, rad/s, µT, kPa, m and °C.
#[derive(Debug, Default)]
pub(super) struct Readings {
    pub acc_raw: [f32; 3],
    pub acc: [f32; 3],
    pub gyr_biased: [f32; 3],
    pub gyr_unaligned: [f32; 3],
    pub gyr: [f32; 3],
    pub mag_raw: [f32; 3],
    pub mag: [f32; 3],
    pub quat: [f32; 4],
    pub euler: [f32; 3],
    pub lin_acc: [f32; 3],
    pub pressure: f32,
    pub altitude: f32,
    pub temperature: f32,
    pub heave: f32,
}

/// The matrix and vector that undo one instrument's distortion.
#[derive(Debug)]
pub(super) struct Correction {
    pub matrix: Matrix3<f64>,
    pub vector: Vector3<f64>,
    inverse: Matrix3<f64>,
}

impl Correction {
    fn new(distorted: bool, rows: [f64; 9], vector: [f64; 3]) -> Self {
        let (matrix, vector) = if distorted {
            (Matrix3::from_row_slice(&rows), vector.into())
        } else {
            (Matrix3::identity(), Vector3::zeros())
        };
        let inverse = matrix
            .try_inverse()
            .expect("the matrices are close to the identity");
        Self {
            matrix,
            vector,
            inverse,
        }
    }
}

#[derive(Debug)]
pub(super) struct Imu {
    /// calibrated = matrix · raw + vector
    pub acc: Correction,
    /// calibrated = matrix · raw + vector
    pub gyr: Correction,
    /// calibrated = matrix · (raw − vector)
    pub mag: Correction,
    random: fastrand::Rng,
}

impl Imu {
    pub fn new(config: &Config) -> Self {
        let distorted = config.world.distortion;
        let acc_can_be_corrected = !config.model.lacks.contains(&30);
        // Generation 2's unit for this is uncertain, and its real values are too small to matter.
        let gyro_bias = match config.model.generation {
            1 => [0.004, -0.003, 0.002],
            _ => [1e-7, -2e-7, 1e-7],
        };
        Self {
            acc: Correction::new(
                distorted && acc_can_be_corrected,
                [
                    1.015, 0.012, -0.007, -0.004, 0.988, 0.016, 0.009, -0.011, 1.006,
                ],
                [0.014, -0.021, 0.017],
            ),
            gyr: Correction::new(
                distorted,
                [
                    0.984, -0.014, 0.006, 0.008, 1.019, -0.012, -0.017, 0.003, 0.991,
                ],
                gyro_bias,
            ),
            mag: Correction::new(
                distorted,
                [1.06, 0.03, -0.02, 0.01, 0.95, 0.04, -0.03, 0.02, 1.02],
                [6.5, -11.0, 4.2],
            ),
            random: fastrand::Rng::with_seed(config.world.seed),
        }
    }

    pub fn measure(&mut self, config: &Config, time: f64) -> Readings {
        let state = config.world.motion.state(time);
        let variant = &config.variant;
        let [gyr_noise, acc_noise, mag_noise] = [GYRO_NOISE, ACC_NOISE, MAG_NOISE]
            .map(|deviation| self.noise(if config.world.noise { deviation } else { 0.0 }));

        let in_g =
            |vector: Vector3<f64>, negated| vector / if negated { -GRAVITY } else { GRAVITY };
        let acc = in_g(state.acc + acc_noise, variant.signs != Signs::New);
        let gyr = state.gyr + gyr_noise;
        let gyr_unaligned = self.gyr.inverse * (gyr - self.gyr.vector);
        let rest_bias = GYRO_REST_BIAS * f64::from(config.world.distortion);
        let mag = state.mag + mag_noise;

        let mut attitude = state.attitude;
        if variant.north_on_minus_y {
            attitude = UnitQuaternion::from_euler_angles(0.0, 0.0, PI) * attitude;
        }
        let mut lin_acc = state.lin_acc + acc_noise;
        if variant.lin_acc_in_world {
            lin_acc = attitude * lin_acc;
        }
        let barometer = |value: f64| {
            if config.has(Parts::BAROMETER) {
                value as f32
            } else {
                0.0
            }
        };
        Readings {
            acc_raw: single(self.acc.inverse * (acc - self.acc.vector)),
            acc: single(acc),
            gyr_biased: single(gyr_unaligned + rest_bias),
            gyr_unaligned: single(gyr_unaligned),
            gyr: single(gyr),
            mag_raw: single(self.mag.inverse * mag + self.mag.vector),
            mag: single(mag),
            quat: scalar_first(match variant.signs {
                Signs::Old => attitude.conjugate(),
                Signs::New | Signs::Mixed => attitude,
            }),
            euler: single(euler_angles(attitude)),
            lin_acc: single(in_g(lin_acc, variant.lin_acc_negated)),
            pressure: barometer(state.pressure / 1000.0),
            altitude: barometer(state.altitude),
            temperature: state.temperature as f32,
            heave: state.heave as f32,
        }
    }

    /// Bell-shaped, but never beyond three deviations, so that a test's tolerance holds for every seed.
    fn noise(&mut self, deviation: f64) -> Vector3<f64> {
        Vector3::from_fn(|_, _| {
            let sum: f64 = (0..3).map(|_| self.random.f64()).sum();
            (2.0 * sum - 3.0) * deviation
        })
    }
}
