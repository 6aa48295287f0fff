//! The sequential and CANopen broadcasts: four CAN frames a sample, and the heartbeat.

use std::time::Duration;

use super::config::{Config, choose, parse_mask};
use super::firmware::registers::{
    Bank, CAN_HEARTBEAT, CAN_MAPPING, CAN_PRECISION, CAN_SEQUENTIAL, CAN_START_ID, ID,
};
use super::imu::Readings;
use super::models::Parts;
use super::packet::{self, Layout, Value};
use crate::types::query::Query;
use crate::{CanFrame, Result};

const CHANNELS: usize = 16;
const BYTES_PER_SAMPLE: usize = 32;
const HEARTBEAT_SECONDS: [f64; 5] = [0.5, 1.0, 2.0, 5.0, 10.0];
/// CANopen's state "operational".
const OPERATIONAL: u8 = 5;
const ZERO: Value = Value {
    bit: 0,
    value: 0.0,
    factor: 1.0,
};

/// How one generation broadcasts.
#[derive(Debug)]
pub(super) struct Dialect {
    /// What can be mapped to a channel, in the order of the codes.
    quantities: &'static str,
    /// The value of each code.
    values: fn(&Config, Layout, &Readings) -> Vec<Value>,
    to_integer: fn(f32) -> i16,
    /// The value of the precision register that means 16 bits.
    sixteen_bit: u32,
    /// The values of the heartbeat register, by period.
    heartbeat_codes: [u32; 5],
    heartbeat_length: usize,
}

pub(super) static GENERATION_1: Dialect = Dialect {
    quantities: "gyr euler lin_acc mag quat acc heave",
    values: generation_1,
    to_integer: packet::truncate_and_wrap,
    sixteen_bit: 1,
    heartbeat_codes: [0, 1, 2, 3, 4],
    heartbeat_length: 8,
};

pub(super) static GENERATION_2: Dialect = Dialect {
    quantities: "gyr euler lin_acc mag quat acc ang_vel pressure altitude temperature",
    values: generation_2,
    to_integer: packet::round_and_saturate,
    ..GENERATION_1
};

pub(super) static GENERATION_3: Dialect = Dialect {
    quantities: "off acc_raw acc precise_gyr_raw gyr_raw precise_gyr_unaligned gyr_unaligned precise_gyr gyr \
        mag_raw mag ang_vel quat euler lin_acc pressure temperature",
    values: generation_3,
    to_integer: packet::round_and_saturate,
    sixteen_bit: 0,
    heartbeat_codes: [0, 1, 2, 5, 10],
    heartbeat_length: 1,
};

fn generation_1(config: &Config, layout: Layout, readings: &Readings) -> Vec<Value> {
    let gyr = if config.firmware < (1, 2, 8) {
        readings.angular_velocity
    } else {
        readings.gyr_unaligned
    };
    // The firmware computes these only while they are chosen as outputs.
    let if_chosen = |bit, values| if layout.has(bit) { values } else { [0.0; 3] };
    let heave = if config.has(Parts::HEAVE) {
        readings.heave
    } else {
        0.0
    };
    packet::values(&[
        (12, &gyr, 1000.0),
        (17, &if_chosen(17, readings.euler), 1000.0),
        (
            21,
            &if_chosen(21, readings.lin_acc.map(|g| g * 10.0)),
            1000.0,
        ),
        (10, &readings.mag, 100.0),
        (18, &layout.quat(readings.quat_before_offsets), 1000.0),
        (11, &readings.acc, 1000.0),
        (14, &[heave], 1000.0),
    ])
}

/// The vendor publishes no factors. These agree with a user's DBC file, and with the data packets.
fn generation_2(_: &Config, _: Layout, readings: &Readings) -> Vec<Value> {
    packet::values(&[
        (12, &readings.gyr_unaligned, 1000.0),
        (17, &readings.euler, 10_000.0),
        (21, &readings.lin_acc, 1000.0),
        (10, &readings.mag, 100.0),
        (18, &readings.quat, 10_000.0),
        (11, &readings.acc, 1000.0),
        (16, &readings.angular_velocity, 1000.0),
        (9, &[readings.pressure], 100.0),
        (19, &[readings.altitude], 10.0),
        (13, &[readings.temperature], 100.0),
    ])
}

fn generation_3(config: &Config, layout: Layout, readings: &Readings) -> Vec<Value> {
    const ALTITUDE: u32 = 15;
    let mut values = packet::generation_3_values(config, layout, readings);
    values.retain(|value| value.bit != ALTITUDE);
    values.insert(0, ZERO);
    values
}

/// A standard frame. Like the sensor's controller, it keeps the low 11 bits of `id`.
pub(super) fn can_frame(id: u32, bytes: &[u8]) -> CanFrame {
    CanFrame::new((id & 0x7FF) as u16, bytes)
        .expect("the id is masked, and callers give at most 8 bytes")
}

impl Dialect {
    pub fn sample(
        &self,
        config: &Config,
        bank: &Bank,
        layout: Layout,
        readings: &Readings,
    ) -> Vec<CanFrame> {
        let values = (self.values)(config, layout, readings);
        let mut bytes = Vec::with_capacity(4 * CHANNELS);
        for &code in bank.words(CAN_MAPPING) {
            let value = values.get(code as usize).unwrap_or(&ZERO);
            value.write(self.is_sixteen_bit(bank), self.to_integer, &mut bytes);
        }
        let is_third = config.model.generation == 3;
        if !is_third || bank.get(CAN_SEQUENTIAL) != 1 {
            bytes.resize(BYTES_PER_SAMPLE, 0);
        }
        let id = bank.get(ID) & 0xFFFF;
        let (first, stride) = match bank.get(CAN_SEQUENTIAL) {
            1 if is_third => (bank.get(CAN_START_ID).wrapping_add(id), 1),
            1 => (
                bank.get(CAN_START_ID).wrapping_add(8 * id).wrapping_sub(8),
                1,
            ),
            _ => (0x180 + id, 0x100),
        };
        let frames = (0..).zip(bytes.chunks(8));
        frames
            .map(|(place, bytes)| can_frame(first.wrapping_add(stride * place), bytes))
            .collect()
    }

    /// The heartbeat and its period. The sequential mode has none.
    pub fn heartbeat(&self, bank: &Bank) -> Option<(CanFrame, Duration)> {
        let place = self
            .heartbeat_codes
            .iter()
            .position(|&code| code == bank.get(CAN_HEARTBEAT));
        let period = Duration::from_secs_f64(place.map_or(1.0, |place| HEARTBEAT_SECONDS[place]));
        let bytes = &[OPERATIONAL, 0, 0, 0, 0, 0, 0, 0][..self.heartbeat_length];
        let frame = can_frame(bank.get(ID).wrapping_add(0x700), bytes);
        (bank.get(CAN_SEQUENTIAL) == 0).then_some((frame, period))
    }

    /// The options with which an address listens to the broadcast of these settings.
    pub fn listening_options(&self, bank: &Bank) -> String {
        let mode = match bank.get(CAN_SEQUENTIAL) {
            1 => format!("sequential&start_id={}", bank.get(CAN_START_ID)),
            _ => "canopen".into(),
        };
        let bits = if self.is_sixteen_bit(bank) { 16 } else { 32 };
        let names = self.names();
        let codes = bank.words(CAN_MAPPING).iter();
        let mapping: Vec<_> = codes
            .filter_map(|&code| names.get(code as usize).cloned())
            .collect();
        format!("mode={mode}&bits={bits}&mapping={}", mapping.join(","))
    }

    fn is_sixteen_bit(&self, bank: &Bank) -> bool {
        bank.get(CAN_PRECISION) == self.sixteen_bit
    }

    /// The name of each mapping code.
    fn names(&self) -> Vec<String> {
        let with_axes = |quantity| {
            let axes: &[&str] = match quantity {
                "off" | "heave" | "pressure" | "altitude" | "temperature" => &[""],
                "quat" => &["_w", "_x", "_y", "_z"],
                "euler" => &["_roll", "_pitch", "_yaw"],
                _ => &["_x", "_y", "_z"],
            };
            axes.iter().map(move |axis| format!("{quantity}{axis}"))
        };
        self.quantities.split(' ').flat_map(with_axes).collect()
    }
}

/// The CAN settings in which a sensor is shipped differently from the factory's.
#[derive(Clone, Debug)]
pub(super) struct Shipped {
    sequential: Option<bool>,
    sixteen_bit: Option<bool>,
    /// The codes of the first channels.
    mapping: Vec<u32>,
    start_id: Option<u32>,
    /// A place in `HEARTBEAT_SECONDS`.
    heartbeat: Option<usize>,
}

impl Shipped {
    pub fn take(generation: u32, query: &mut Query) -> Result<Self> {
        let names = [&GENERATION_1, &GENERATION_2, &GENERATION_3][generation as usize - 1].names();
        let code = |name: &str| {
            (0..)
                .zip(&names)
                .find(|(_, it)| *it == name.trim())
                .map(|(code, _)| code)
        };
        let mapping = query.take(
            "can_mapping",
            format_args!("up to {CHANNELS} of {}", names.join(", ")),
            |text| {
                text.split(',')
                    .map(code)
                    .collect::<Option<Vec<u32>>>()
                    .filter(|codes| codes.len() <= CHANNELS)
            },
        )?;
        Ok(Self {
            sequential: choose(
                query,
                "can_mode",
                &[("canopen", false), ("sequential", true)],
            )?,
            sixteen_bit: choose(query, "can_bits", &[("16", true), ("32", false)])?,
            mapping: mapping.unwrap_or_default(),
            start_id: query.take("can_start_id", "a CAN id up to 0x7FF", |text| {
                parse_mask(text).filter(|&id| id <= 0x7FF)
            })?,
            heartbeat: query.take("can_heartbeat", "0.5, 1, 2, 5 or 10", |text| {
                HEARTBEAT_SECONDS
                    .iter()
                    .position(|&seconds| text.parse() == Ok(seconds))
            })?,
        })
    }

    pub fn store(&self, dialect: &Dialect, bank: &mut Bank) {
        let registers = [
            (CAN_SEQUENTIAL, self.sequential.map(u32::from)),
            (
                CAN_PRECISION,
                self.sixteen_bit
                    .map(|on| dialect.sixteen_bit ^ u32::from(!on)),
            ),
            (CAN_START_ID, self.start_id),
            (
                CAN_HEARTBEAT,
                self.heartbeat.map(|place| dialect.heartbeat_codes[place]),
            ),
        ];
        for (name, value) in registers {
            bank.set(name, value.unwrap_or(bank.get(name)));
        }
        let mut mapping = bank.words(CAN_MAPPING).to_vec();
        for (channel, &code) in mapping.iter_mut().zip(&self.mapping) {
            *channel = code;
        }
        bank.set_words(CAN_MAPPING, &mapping);
    }
}
