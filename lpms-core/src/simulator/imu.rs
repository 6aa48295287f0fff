//! The measuring hardware: noise, distortion, and the signs that go on the wire.

use std::f64::consts::PI;

use nalgebra::{Matrix3, UnitQuaternion, Vector3};

use super::config::Config;
use super::models::{Parts, Signs};
use super::motion::{GRAVITY, State, euler_angles, scalar_first, single};
use super::offset::Offset;

/// Standard deviations in rad/s, m/s² and µT.
const GYRO_NOISE: f64 = 0.002;
const ACC_NOISE: f64 = 0.02;
const MAG_NOISE: f64 = 0.2;
/// How far off a wild reading is on each axis at most, in µT.
const WILD_FIELD: f64 = 60.0;
/// What the gyro reads at rest before the firmware removes it, in rad/s.
const GYRO_REST_BIAS: Vector3<f64> = Vector3::new(-0.009, -0.004, 0.006);

/// One sample with the wire's signs, in g, rad, rad/s, µT, kPa, m and °C.
#[derive(Clone, Debug, Default)]
pub(super) struct Readings {
    pub acc_raw: [f32; 3],
    pub acc: [f32; 3],
    pub gyr_biased: [f32; 3],
    pub gyr_unaligned: [f32; 3],
    pub gyr: [f32; 3],
    /// The rate about the object's axes, where the firmware applies the offset to it.
    pub angular_velocity: [f32; 3],
    pub mag_raw: [f32; 3],
    pub mag: [f32; 3],
    pub quat: [f32; 4],
    pub quat_before_offsets: [f32; 4],
    pub euler: [f32; 3],
    pub lin_acc: [f32; 3],
    pub pressure: f32,
    pub altitude: f32,
    pub temperature: f32,
    pub heave: f32,
}

/// What the firmware's present settings do to a measurement.
pub(super) struct Processing {
    pub offset: Offset,
    /// What it subtracts from the gyro, in rad/s.
    pub rest_bias: Vector3<f64>,
    /// What it subtracts from the magnetometer, in µT, if it does that itself.
    pub hard_iron: Option<Vector3<f64>>,
    /// In rad/s.
    pub gyro_range: f64,
    /// In m/s².
    pub acc_range: f64,
    /// The share of the last measurement that lives on in this one.
    pub kept_by_low_pass: f64,
}

/// The attitude before offsets, in the world frame that this firmware uses.
pub(super) fn reported_attitude(config: &Config, state: &State) -> UnitQuaternion<f64> {
    if config.variant.north_on_minus_y {
        UnitQuaternion::from_euler_angles(0.0, 0.0, PI) * state.attitude
    } else {
        state.attitude
    }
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
    /// What the gyro read at rest in the factory, in rad/s.
    pub rest_bias: Vector3<f64>,
    /// Gyro, accelerometer and magnetometer as they last left the low-pass filter.
    smoothed: Option<[Vector3<f64>; 3]>,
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
            // Rounded as its register is, so that the two cancel exactly.
            rest_bias: (GYRO_REST_BIAS * f64::from(distorted)).cast::<f32>().cast(),
            smoothed: None,
            random: fastrand::Rng::with_seed(config.world.seed),
        }
    }

    /// The rest bias that a calibration finds if the sensor turns at `mean_rate` meanwhile.
    pub fn rest_bias_found(&self, config: &Config, mean_rate: Vector3<f64>) -> Vector3<f64> {
        self.rest_bias + Vector3::from(config.world.gyro_bias) + self.gyr.inverse * mean_rate
    }

    /// The whole hard iron in µT, rounded as its register is.
    pub fn hard_iron(&self, config: &Config) -> Vector3<f64> {
        let iron = self.mag.vector + Vector3::from(config.world.hard_iron);
        iron.cast::<f32>().cast()
    }

    pub fn measure(&mut self, config: &Config, state: &State, processing: &Processing) -> Readings {
        let variant = &config.variant;
        let [gyr_noise, acc_noise, mag_noise] = [GYRO_NOISE, ACC_NOISE, MAG_NOISE]
            .map(|deviation| self.noise(if config.world.noise { deviation } else { 0.0 }));

        let in_g =
            |vector: Vector3<f64>, negated| vector / if negated { -GRAVITY } else { GRAVITY };
        let clip = |vector: Vector3<f64>, range: f64| vector.map(|part| part.clamp(-range, range));
        let sensed = [
            clip(state.gyr + gyr_noise, processing.gyro_range),
            clip(state.acc + acc_noise, processing.acc_range),
            state.mag + mag_noise + self.wild_field(config.world.wild),
        ];
        let [gyr, acc, mag] = self.low_pass(sensed, processing.kept_by_low_pass);
        let acc = in_g(acc, variant.signs != Signs::New);
        let bias_left = self.rest_bias_found(config, Vector3::zeros()) - processing.rest_bias;
        let gyr = gyr + self.gyr.matrix * bias_left;
        let gyr_unaligned = self.gyr.inverse * (gyr - self.gyr.vector);
        let added_iron = Vector3::from(config.world.hard_iron);
        let iron_left = processing
            .hard_iron
            .map_or(added_iron, |removed| self.hard_iron(config) - removed);

        let attitude = reported_attitude(config, state);
        let mut lin_acc = state.lin_acc + acc_noise;
        if variant.lin_acc_in_world {
            lin_acc = attitude * lin_acc;
        }
        let Offset { heading, object } = processing.offset;
        let on_wire = |attitude: UnitQuaternion<f64>| match variant.signs {
            Signs::Old => scalar_first(attitude.conjugate()),
            Signs::New | Signs::Mixed => scalar_first(attitude),
        };
        let quat_before_offsets = on_wire(attitude);
        let attitude = heading * attitude * object;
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
            gyr_biased: single(gyr_unaligned + processing.rest_bias),
            gyr_unaligned: single(gyr_unaligned),
            gyr: single(gyr),
            angular_velocity: single(match config.model.generation {
                1 => gyr,
                _ => object.inverse() * gyr,
            }),
            mag_raw: single(self.mag.inverse * mag + self.mag.vector + added_iron),
            mag: single(mag + self.mag.matrix * iron_left),
            quat: on_wire(attitude),
            quat_before_offsets,
            euler: single(euler_angles(attitude)),
            lin_acc: single(in_g(lin_acc, variant.lin_acc_negated)),
            pressure: barometer(state.pressure / 1000.0),
            altitude: barometer(state.altitude),
            temperature: state.temperature as f32,
            heave: state.heave as f32,
        }
    }

    fn low_pass(&mut self, mut values: [Vector3<f64>; 3], kept: f64) -> [Vector3<f64>; 3] {
        for (value, last) in values.iter_mut().zip(self.smoothed.iter().flatten()) {
            *value += (last - *value) * kept;
        }
        *self.smoothed.insert(values)
    }

    fn wild_field(&mut self, share: f64) -> Vector3<f64> {
        match share > 0.0 && self.random.f64() < share {
            true => Vector3::from_fn(|_, _| (2.0 * self.random.f64() - 1.0) * WILD_FIELD),
            false => Vector3::zeros(),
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
