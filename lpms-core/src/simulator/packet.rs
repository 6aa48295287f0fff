//! The payloads of data packets.

use super::config::{Absent, Config};
use super::imu::Readings;
use super::models::Parts;
use super::motion::warming;

/// The settings that shape a data packet.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub outputs: u32,
    pub sixteen_bit: bool,
    pub radians: bool,
    /// The filter makes Euler angles only, and the quaternion stays at the identity.
    pub euler_only: bool,
}

/// The sensor's clock at a sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp {
    pub count: u32,
    pub seconds: f64,
}

impl Layout {
    pub fn has(self, bit: u32) -> bool {
        self.outputs >> bit & 1 == 1
    }

    /// What the filter gives in place of `quat`.
    pub fn quat(self, quat: [f32; 4]) -> [f32; 4] {
        if self.euler_only {
            [1.0, 0.0, 0.0, 0.0]
        } else {
            quat
        }
    }
}

/// One number of a sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    /// The bit of the output that it is part of.
    pub bit: u32,
    pub value: f32,
    /// What it is multiplied by to become an integer.
    pub factor: f32,
}

/// Spreads outputs, each given as its bit, its numbers and their factor.
pub(super) fn values(outputs: &[(u32, &[f32], f32)]) -> Vec<Value> {
    let each = outputs.iter().flat_map(|&(bit, values, factor)| {
        values
            .iter()
            .map(move |&value| Value { bit, value, factor })
    });
    each.collect()
}

impl Value {
    /// Appends it as a float, or as the 16 bits that `to_integer` makes of it.
    pub fn write(self, sixteen_bit: bool, to_integer: fn(f32) -> i16, out: &mut Vec<u8>) {
        if sixteen_bit {
            out.extend(to_integer(self.value * self.factor).to_le_bytes());
        } else {
            out.extend(self.value.to_le_bytes());
        }
    }
}

fn payload(
    timestamp: [u8; 4],
    layout: Layout,
    values: &[Value],
    to_integer: fn(f32) -> i16,
) -> Vec<u8> {
    let mut payload = Vec::with_capacity(188);
    payload.extend(timestamp);
    for value in values.iter().filter(|value| layout.has(value.bit)) {
        value.write(layout.sixteen_bit, to_integer, &mut payload);
    }
    payload
}

/// The seven outputs with which generations 1 and 2 both begin.
fn motion_values(layout: Layout, readings: &Readings, orientation_factor: f32) -> Vec<Value> {
    values(&[
        (12, &readings.gyr_unaligned, 1000.0),
        (11, &readings.acc_raw, 1000.0),
        (10, &readings.mag_raw, 100.0),
        (16, &readings.angular_velocity, 1000.0),
        (18, &layout.quat(readings.quat), orientation_factor),
        (17, &readings.euler, orientation_factor),
        (21, &readings.lin_acc, 1000.0),
    ])
}

pub(super) fn truncate_and_wrap(value: f32) -> i16 {
    value as i32 as i16
}

pub(super) fn round_and_saturate(value: f32) -> i16 {
    value.round() as i16
}

pub(super) fn generation_1(
    config: &Config,
    layout: Layout,
    stamp: Stamp,
    readings: &Readings,
) -> Vec<u8> {
    let version = config.firmware;
    let tenths_of_ms = (stamp.seconds * 1e4).round() as u64;
    let timestamp = match (version, layout.sixteen_bit) {
        ((1, 3, 0..=1), true) => (tenths_of_ms as u32).to_le_bytes(),
        ((1, 3, 2..=3), true) => ((tenths_of_ms / 10) as u32).to_le_bytes(),
        // These add up the time in a float, until a step is too small to change it.
        ((1, 3, 0..=1), false) => (stamp.seconds.min(65_536.0) as f32).to_le_bytes(),
        _ => (stamp.seconds as f32).to_le_bytes(),
    };
    let pressure_factor = if version < (1, 3, 4) { 100.0 } else { 10.0 };
    let values = generation_1_values(config, layout, readings, pressure_factor);
    payload(timestamp, layout, &values, truncate_and_wrap)
}

pub(super) fn generation_1_values(
    config: &Config,
    layout: Layout,
    readings: &Readings,
    pressure_factor: f32,
) -> Vec<Value> {
    let version = config.firmware;
    let pressure = readings.pressure * if version < (1, 3, 5) { 10.0 } else { 1.0 };
    let temperature = match config.has(Parts::BAROMETER) {
        false => 0.0,
        true if version < (1, 3, 4) => warming(readings.temperature),
        true => readings.temperature,
    };
    let mut all = motion_values(layout, readings, 1000.0);
    all.extend(values(&[
        (9, &[pressure], pressure_factor),
        (19, &[readings.altitude], 10.0),
        (13, &[temperature], 100.0),
    ]));
    if config.has(Parts::HEAVE) {
        all.extend(values(&[(14, &[readings.heave], 1000.0)]));
    }
    all
}

pub(super) fn generation_2(
    config: &Config,
    layout: Layout,
    stamp: Stamp,
    readings: &Readings,
) -> Vec<u8> {
    let (orientation_factor, heave_factor) = if config.firmware < (2, 0, 5) {
        (1000.0, 100.0)
    } else {
        (10_000.0, 1000.0)
    };
    let mut all = motion_values(layout, readings, orientation_factor);
    all.extend(values(&[
        (9, &[readings.pressure], 100.0),
        (19, &[readings.altitude], 10.0),
        (13, &[readings.temperature], 100.0),
        (14, &[readings.heave], heave_factor),
    ]));
    payload(stamp.count.to_le_bytes(), layout, &all, round_and_saturate)
}

/// Generation 3's output bits for hardware that this model lacks.
pub(super) fn absent_outputs(config: &Config) -> u32 {
    let bits_of_parts = [
        (Parts::PRECISION_GYRO, 0x0054),
        (Parts::GYRO, 0x00A8),
        (Parts::MAGNETOMETER, 0x0300),
        (Parts::BAROMETER, 0xC000),
    ];
    let absent = bits_of_parts.iter().filter(|(part, _)| !config.has(*part));
    absent.map(|(_, bits)| bits).sum()
}

pub(super) fn generation_3(
    config: &Config,
    mut layout: Layout,
    stamp: Stamp,
    readings: &Readings,
) -> Vec<u8> {
    if config.variant.absent == Absent::Skipped {
        layout.outputs &= !absent_outputs(config);
    }
    let values = generation_3_values(config, layout, readings);
    payload(
        stamp.count.to_le_bytes(),
        layout,
        &values,
        round_and_saturate,
    )
}

/// Every output in the order of its bit, with zeros for hardware that the model lacks.
pub(super) fn generation_3_values(
    config: &Config,
    layout: Layout,
    readings: &Readings,
) -> Vec<Value> {
    let variant = &config.variant;
    let angles = |values: [f32; 3]| {
        if layout.radians {
            values
        } else {
            values.map(f32::to_degrees)
        }
    };
    let (gyro_1, gyro_2, euler) = if layout.radians {
        (variant.precision_gyro_divisor, 100.0, 10_000.0)
    } else {
        (10.0, 10.0, 100.0)
    };
    let (pressure, altitude) = if variant.barometer_scaled {
        (100.0, 10.0)
    } else {
        (1.0, 1.0)
    };
    let fields: [(&[f32], f32); 17] = [
        (&readings.acc_raw, 1000.0),
        (&readings.acc, 1000.0),
        (&angles(readings.gyr_biased), gyro_1),
        (&angles(readings.gyr_biased), gyro_2),
        (&angles(readings.gyr_unaligned), gyro_1),
        (&angles(readings.gyr_unaligned), gyro_2),
        (&angles(readings.gyr), gyro_1),
        (&angles(readings.gyr), gyro_2),
        (&readings.mag_raw, 100.0),
        (&readings.mag, 100.0),
        (&angles(readings.angular_velocity), 100.0),
        (&readings.quat, 10_000.0),
        (&angles(readings.euler), euler),
        (&readings.lin_acc, 1000.0),
        (&[readings.pressure], pressure),
        (&[readings.altitude], altitude),
        (&[readings.temperature], 100.0),
    ];
    let absent = absent_outputs(config);
    let outputs = (0..)
        .zip(fields)
        .map(|(bit, (values, factor))| match absent >> bit & 1 {
            0 => (bit, values, factor),
            _ => (bit, &[0.0; 4][..values.len()], factor),
        });
    values(&outputs.collect::<Vec<_>>())
}

/// The size in bytes of each GNSS field, by mask word and bit.
const GNSS_SIZES: [&[usize]; 2] = [
    &[
        4, 2, 1, 1, 1, 1, 1, 1, 4, 4, 1, 1, 1, 1, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 2, 4,
    ],
    &[4, 1, 4, 4, 4, 4, 4, 4, 4, 1, 1, 1, 1, 1, 28, 4],
];

/// A receiver that finds a 3D fix after 1.5 s, and drives clockwise round a circle of 50 m at 5 m/s. It
/// heads north from 35.65° N, 139.7° E at 2 s. Its clock starts with the year 2025.
pub(super) fn gnss(masks: &[u32], count: u32) -> Vec<u8> {
    /// Of 1e-7 degrees in a metre there.
    const STEPS: [f64; 2] = [110.43, 90.13];

    let (seconds, milliseconds) = (count / 500, count % 500 * 2);
    let (sine, cosine) = ((f64::from(count) / 500.0 - 2.0) / 10.0).sin_cos();
    let round = |number: f64| (number.round() as i32).cast_unsigned();
    let mut payload = count.to_le_bytes().to_vec();
    for (word, (mask, sizes)) in masks.iter().zip(GNSS_SIZES).enumerate() {
        for (bit, size) in sizes
            .iter()
            .enumerate()
            .filter(|(bit, _)| mask >> bit & 1 == 1)
        {
            let value: u32 = match (word, bit) {
                _ if count < 750 => 0,
                (0, 1) => 2025,
                (0, 2) => 1,
                (0, 3) => 1 + seconds / 86_400 % 31,
                (0, 4) => seconds / 3600 % 24,
                (0, 5) => seconds / 60 % 60,
                (0, 6) => seconds % 60,
                (0, 7 | 10) => 3, // the validity, and the fix type
                (0, 9) => milliseconds * 1_000_000,
                (0, 13) => 11, // satellites
                (0, 14) => round(1.397e9 + STEPS[0] * 50.0 * (1.0 - cosine)),
                (0, 15) => round(3.565e8 + STEPS[1] * 50.0 * sine),
                (0, 16) => 40_250, // heights and accuracies in mm
                (0, 17) => 3500,
                (0, 18) => 1500,
                (0, 19) => 2500,
                (0, 20) => round(5000.0 * cosine), // speeds in mm/s
                (0, 21) => round(5000.0 * sine),
                (0, 23) => 5000,
                (0, 25) => 100,
                _ => 0,
            };
            let end = payload.len() + size;
            payload.extend(value.to_le_bytes());
            payload.resize(end, 0);
        }
    }
    payload
}
