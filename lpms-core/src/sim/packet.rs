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

struct Writer {
    payload: Vec<u8>,
    layout: Layout,
    to_integer: fn(f32) -> i16,
}

impl Writer {
    fn new(timestamp: [u8; 4], layout: Layout, to_integer: fn(f32) -> i16) -> Self {
        let mut payload = Vec::with_capacity(188);
        payload.extend(timestamp);
        Self {
            payload,
            layout,
            to_integer,
        }
    }

    /// Writes `values` if output `bit` is on. `factor` applies to 16-bit data alone.
    fn field(&mut self, bit: u32, values: &[f32], factor: f32) {
        if self.layout.outputs >> bit & 1 == 0 {
            return;
        }
        for value in values {
            if self.layout.sixteen_bit {
                self.payload
                    .extend((self.to_integer)(value * factor).to_le_bytes());
            } else {
                self.payload.extend(value.to_le_bytes());
            }
        }
    }

    /// The seven fields with which generations 1 and 2 both begin.
    fn motion_fields(&mut self, readings: &Readings, orientation_factor: f32) {
        let quat = if self.layout.euler_only {
            [1.0, 0.0, 0.0, 0.0]
        } else {
            readings.quat
        };
        self.field(12, &readings.gyr_unaligned, 1000.0);
        self.field(11, &readings.acc_raw, 1000.0);
        self.field(10, &readings.mag_raw, 100.0);
        self.field(16, &readings.angular_velocity, 1000.0);
        self.field(18, &quat, orientation_factor);
        self.field(17, &readings.euler, orientation_factor);
        self.field(21, &readings.lin_acc, 1000.0);
    }
}

fn truncate_and_wrap(value: f32) -> i16 {
    value as i32 as i16
}

fn round_and_saturate(value: f32) -> i16 {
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
    let pressure = readings.pressure * if version < (1, 3, 5) { 10.0 } else { 1.0 };
    let temperature = match config.has(Parts::BAROMETER) {
        false => 0.0,
        true if version < (1, 3, 4) => warming(readings.temperature),
        true => readings.temperature,
    };
    let mut writer = Writer::new(timestamp, layout, truncate_and_wrap);
    writer.motion_fields(readings, 1000.0);
    writer.field(
        9,
        &[pressure],
        if version < (1, 3, 4) { 100.0 } else { 10.0 },
    );
    writer.field(19, &[readings.altitude], 10.0);
    writer.field(13, &[temperature], 100.0);
    if config.has(Parts::HEAVE) {
        writer.field(14, &[readings.heave], 1000.0);
    }
    writer.payload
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
    let mut writer = Writer::new(stamp.count.to_le_bytes(), layout, round_and_saturate);
    writer.motion_fields(readings, orientation_factor);
    writer.field(9, &[readings.pressure], 100.0);
    writer.field(19, &[readings.altitude], 10.0);
    writer.field(13, &[readings.temperature], 100.0);
    writer.field(14, &[readings.heave], heave_factor);
    writer.payload
}

/// A sample as a line of text, with every field that precedes the barometer's.
pub(super) fn ascii(stamp: Stamp, readings: &Readings) -> Vec<u8> {
    let in_degrees = 1f32.to_degrees() * 1e3;
    let fields: [(&[f32], f32); 7] = [
        (&readings.gyr_unaligned, in_degrees),
        (&readings.acc_raw, 1e3),
        (&readings.mag_raw, 1e3),
        (&readings.angular_velocity, in_degrees),
        (&readings.quat, 1e5),
        (&readings.euler, in_degrees),
        (&readings.lin_acc, 1e3),
    ];
    let mut slots = vec![format!("${:.0}", stamp.seconds * 1e4)];
    for (values, factor) in fields {
        slots.extend(
            values
                .iter()
                .map(|value| ((value * factor) as i32).to_string()),
        );
    }
    (slots.join(",") + ",,,\n").into_bytes()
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
    let variant = &config.variant;
    let absent = absent_outputs(config);
    if variant.absent == Absent::Skipped {
        layout.outputs &= !absent;
    }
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
    let mut writer = Writer::new(stamp.count.to_le_bytes(), layout, round_and_saturate);
    for (bit, (values, factor)) in (0..).zip(fields) {
        let zeros = &[0.0; 4][..values.len()];
        writer.field(
            bit,
            if absent >> bit & 1 == 1 {
                zeros
            } else {
                values
            },
            factor,
        );
    }
    writer.payload
}

/// The size in bytes of each GNSS field, by mask word and bit.
const GNSS_SIZES: [&[usize]; 2] = [
    &[
        4, 2, 1, 1, 1, 1, 1, 1, 4, 4, 1, 1, 1, 1, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 2, 4,
    ],
    &[4, 1, 4, 4, 4, 4, 4, 4, 4, 1, 1, 1, 1, 1, 28, 4],
];

/// A receiver that stands still with a 3D fix, and knows nothing else.
pub(super) fn gnss(masks: &[u32], count: u32) -> Vec<u8> {
    let mut payload = count.to_le_bytes().to_vec();
    for (word, (mask, sizes)) in masks.iter().zip(GNSS_SIZES).enumerate() {
        for (bit, size) in sizes
            .iter()
            .enumerate()
            .filter(|(bit, _)| mask >> bit & 1 == 1)
        {
            let value: u32 = match (word, bit) {
                (0, 10) => 3,             // fix type
                (0, 13) => 11,            // satellites
                (0, 14) => 1_397_000_000, // longitude in 1e-7 degrees
                (0, 15) => 356_500_000,   // latitude
                (0, 16 | 17) => 40_250,   // heights in mm
                _ => 0,
            };
            let end = payload.len() + size;
            payload.extend(value.to_le_bytes());
            payload.resize(end, 0);
        }
    }
    payload
}
