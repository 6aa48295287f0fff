//! What generations 1 and 2 have in common.

use super::registers::Rule::{Any, Calibration, Custom, IgnoreUnless, Map, OneOf};
use super::registers::*;
use super::{Action, Mode, Status, UPLOAD_HAZARD, bytes_of};
use crate::simulator::config::Config;
use crate::simulator::models::Parts;
use crate::simulator::packet::Layout;

pub const OUTPUT_BITS: u32 = 0x002F_7E00;
/// In kbit/s, by their code in the configuration word.
pub const CAN_RATES: &[u32] = &[10, 20, 50, 125, 250, 500, 800, 1000];

#[rustfmt::skip]
pub const REGISTERS: &[Register] = &[
    setter_only(10, OUTPUTS, &[0x0026_1C00], Map(|mask| mask & OUTPUT_BITS)),
    pair(20, 21, ID, &[1], Any),
    setter_only(23, GYRO_AUTOCALIBRATION, &[1], Map(is_one)),
    setter_only(24, GYRO_THRESHOLD, &[0], Map(is_one)),
    pair(27, 28, ACC_BIAS, ZERO_VECTOR, Calibration),
    pair(29, 30, ACC_MATRIX, IDENTITY, Calibration),
    pair(31, 32, ACC_RANGE, &[4], OneOf(&[2, 4, 8, 16])),
    pair(35, 36, HARD_IRON, ZERO_VECTOR, Calibration),
    pair(37, 38, SOFT_IRON, IDENTITY, Calibration),
    pair(39, 40, "field estimate", FIFTY, Calibration),
    pair(41, 42, FILTER_MODE, &[1], IgnoreUnless(&[0, 1, 2, 3, 4])),
    pair(43, 44, FILTER_PRESET, &[3], Custom(set_preset)),
    pair(48, 49, GYRO_BIAS, ZERO_VECTOR, Calibration),
    pair(50, 51, GYRO_MATRIX, IDENTITY, Calibration),
    pair(60, 61, LOW_PASS, &[0], IgnoreUnless(&[0, 1, 2, 3, 4, 5])),
    pair(62, 63, CAN_MAPPING, CHANNELS_IN_ORDER, Any),
    pair(64, 65, CAN_HEARTBEAT, &[1], Any),
    pair(67, 68, "linear acceleration compensation", &[2], Any),
    pair(69, 70, "centripetal compensation", &[1], Any),
    setter_only(72, CAN_SEQUENTIAL, &[1], Map(is_one)),
    setter_only(73, CAN_PRECISION, &[1], Map(|mode| u32::from(mode == 2))),
    setter_only(74, CAN_START_ID, &[0x514], Map(|id| id & 0xFFFF)),
    setter_only(75, PRECISION, &[0], Map(is_one)),
    pair(76, 79, "magnetometer matrix", IDENTITY, Calibration),
    pair(77, 80, "magnetometer bias", ZERO_VECTOR, Calibration),
    pair(78, 81, "field reference", &[0, ONE, 0], Calibration),
    setter_only(86, UART_FORMAT, &[0x100], Map(|format| if format == 0x100 { 0x100 } else { 0x200 })),
];

pub const ACTIONS: &[(u16, Action)] = &[
    (4, Action::Read(configuration_word)),
    (5, Action::Read(status_word)),
    (6, Action::Enter(Mode::Command)),
    (7, Action::Enter(Mode::Stream)),
    (9, Action::Poll),
    (15, Action::Save),
    (16, Action::FactoryReset),
    (17, Action::Acknowledge),
    (18, Action::SetOffset),
    (19, Action::SelfTest),
    (47, Action::Read(version)),
    (66, Action::SetClock),
    (71, Action::Read(can_word)),
    (82, Action::ClearOffset),
    (83, Action::ArmTrigger),
    (85, Action::Read(uart_word)),
];

const FILTER_PRESET: &str = "filter preset";

fn is_one(value: u32) -> u32 {
    u32::from(value == 1)
}

fn set_preset(bank: &mut Bank, _: &Config, preset: u32) -> bool {
    bank.set(FILTER_PRESET, preset);
    bank.set(DYNAMIC_CORRECTION, u32::from(preset == 3));
    true
}

fn configuration_word(status: &Status) -> Vec<u8> {
    let places = [
        (RATE, 0),
        (CAN_BAUD, 3),
        (OUTPUTS, 0),
        (DYNAMIC_CORRECTION, 20),
        (PRECISION, 22),
        (GYRO_THRESHOLD, 23),
        (GYRO_AUTOCALIBRATION, 30),
    ];
    let build = match (
        status.config.model.generation,
        status.config.has(Parts::HEAVE),
    ) {
        (1, true) => 1 << 25 | 1 << 26,
        (1, false) => 1 << 25,
        _ => 0,
    };
    bytes_of(&[pack(status.ram, &places) | build])
}

fn status_word(status: &Status) -> Vec<u8> {
    let mode = match status.mode {
        Mode::Command => 1,
        Mode::Stream => 1 << 1,
        Mode::Sleep => 1 << 2,
    };
    let calibrating = u32::from(status.calibrating_gyro) << 3;
    let no_barometer = u32::from(!status.config.has(Parts::BAROMETER)) << 8;
    bytes_of(&[mode | calibrating | no_barometer | u32::from(status.self_testing) << 16])
}

fn can_word(status: &Status) -> Vec<u8> {
    let places = [(CAN_SEQUENTIAL, 0), (CAN_PRECISION, 1), (CAN_START_ID, 16)];
    bytes_of(&[pack(status.ram, &places)])
}

fn uart_word(status: &Status) -> Vec<u8> {
    bytes_of(&[status.ram.get(UART_BAUD) | status.ram.get(UART_FORMAT)])
}

fn pack(bank: &Bank, places: &[(&str, u32)]) -> u32 {
    places
        .iter()
        .fold(0, |word, (name, shift)| word | bank.get(name) << shift)
}

fn version(status: &Status) -> Vec<u8> {
    let (major, minor, patch) = status.config.firmware;
    bytes_of(&[patch, minor, major])
}

pub fn hazard(command: u16, value: u32) -> Option<&'static str> {
    Some(match command {
        2 | 3 => UPLOAD_HAZARD,
        8 => "puts the sensor to sleep, from which it may not wake",
        17 => "starts a capture that overwrites the field reference",
        86 if value != 0x100 && value != 0x200 => "has no valid format, and so selects ASCII",
        _ => return None,
    })
}

pub fn ship(bank: &mut Bank, config: &Config, baud_rates: &[u32]) {
    if let Some(outputs) = config.settings.outputs {
        bank.set(OUTPUTS, outputs);
    }
    bank.set(PRECISION, config.settings.sixteen_bit.into());
    if config.is_on_uart() || config.baud != 921_600 {
        store_index(bank, UART_BAUD, baud_rates, config.baud);
    }
}

pub fn layout(config: &Config, bank: &Bank) -> Layout {
    Layout {
        outputs: bank.get(OUTPUTS),
        sixteen_bit: bank.get(PRECISION) == 1,
        radians: true,
        euler_only: config.firmware < (1, 3, 4) && bank.get(FILTER_MODE) >= 3,
    }
}
