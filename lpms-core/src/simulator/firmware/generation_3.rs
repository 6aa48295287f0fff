//! Generation 3, which renumbered the commands.

use std::time::Duration;

use super::registers::Rule::{Any, ByModel, Calibration, Custom, OneOf};
use super::registers::*;
use super::{Action, Firmware, Mode, Status, Timing, UPLOAD_HAZARD, bytes_of, padded};
use crate::simulator::config::{Absent, Config};
use crate::simulator::models::Parts;
use crate::simulator::packet::{self, Layout};
use crate::simulator::{ascii, broadcast};

/// In Hz. The last needs a 1 ms tick.
const RATES: &[u32] = &[5, 10, 20, 25, 50, 100, 250, 500, 1000];
const BAUD_RATES: &[u32] = &[
    9600, 19_200, 38_400, 57_600, 115_200, 230_400, 256_000, 460_800, 921_600,
];
const OUTPUT_BITS: u32 = 0x1_FFFF;
const DOLLAR_AND_LINE_FEED: &[u32] = &[0x0A24];
const TWENTY: &[u32] = &[20f32.to_bits()];
/// As a real one was seen to broadcast: accelerometer, gyro, corrected gyro, Euler angles, quaternion.
const NAV3_CHANNELS: &[u32] = &[4, 5, 6, 7, 8, 9, 19, 20, 21, 38, 39, 40, 34, 35, 36, 37];
const SWITCH: Rule = OneOf(&[0, 1]);

pub static FIRMWARE: Firmware = Firmware {
    registers: &[REGISTERS],
    actions: &[ACTIONS],
    heard_in_stream: &[6, 8],
    rates: RATES,
    output_bits: OUTPUT_BITS,
    flash_time: Duration::from_millis(500),
    implements,
    hazard,
    adapt_factory,
    ship,
    timing,
    layout,
    packet: packet::generation_3,
    ascii_format: 1,
    ascii: ascii::generation_3,
    broadcast: &broadcast::GENERATION_3,
    baud: |baud| baud,
};

#[rustfmt::skip]
const REGISTERS: &[Register] = &[
    pair(30, 31, OUTPUTS, &[0], Custom(set_outputs)),
    pair(32, 33, ID, &[1], Any),
    pair(34, 35, RATE, &[100], ByModel(rates)),
    pair(36, 37, RADIANS, &[0], SWITCH),
    pair(50, 51, ACC_RANGE, &[4], OneOf(&[2, 4, 8, 16])),
    pair(60, 61, GYRO_RANGE, &[2000], ByModel(gyro_ranges)),
    pair(64, 65, GYRO_AUTOCALIBRATION, &[1], SWITCH),
    pair(66, 67, GYRO_THRESHOLD, &[0], Any),
    pair(70, 71, "magnetometer range", &[8], OneOf(&[2, 4, 8, 12, 16])),
    pair(72, 73, HARD_IRON, ZERO_VECTOR, Calibration),
    pair(74, 75, SOFT_IRON, IDENTITY, Calibration),
    pair(76, 77, "field estimate", FIFTY, Calibration),
    pair(78, 79, "magnetometer matrix", IDENTITY, Calibration),
    pair(80, 81, "magnetometer bias", ZERO_VECTOR, Calibration),
    pair(82, 83, "field reference", &[0], Calibration),
    pair(86, 87, "magnetometer calibration timeout", TWENTY, Any),
    pair(90, 91, FILTER_MODE, &[1], ByModel(filter_modes)),
    pair(110, 111, CAN_START_ID, &[0x514], Any),
    pair(112, 113, CAN_BAUD, &[500], OneOf(&[125, 250, 500, 800, 1000])),
    pair(114, 115, CAN_PRECISION, &[0], SWITCH),
    pair(116, 117, CAN_SEQUENTIAL, &[0], SWITCH),
    pair(118, 119, CAN_MAPPING, &[4, 5, 6, 22, 23, 24, 28, 29, 30, 38, 39, 40, 34, 35, 36, 37], Any),
    pair(120, 121, CAN_HEARTBEAT, &[1], OneOf(&[0, 1, 2, 5, 10])),
    pair(130, 131, UART_BAUD, &[921_600], OneOf(BAUD_RATES)),
    pair(132, 133, UART_FORMAT, &[0], SWITCH),
    pair(134, 135, "ASCII delimiters", DOLLAR_AND_LINE_FEED, Any),
    pair(136, 137, PRECISION, &[1], SWITCH),
    pair(160, 161, GNSS_OUTPUTS, &[0x1FFF_FFFF, 0xFFFF], Any),
    pair(366, 367, "gyro filter", &[0], Any),
];

#[rustfmt::skip]
const ACTIONS: &[(u16, Action)] = &[
    (2, Action::Refuse),
    (3, Action::Refuse),
    (4, Action::Save),
    (5, Action::FactoryReset),
    (6, Action::Enter(Mode::Command)),
    (7, Action::Enter(Mode::Stream)),
    (8, Action::Read(|status| bytes_of(&[u32::from(status.mode == Mode::Stream)]))),
    (9, Action::Poll),
    (10, Action::Read(|status| packet::gnss(status.ram.words(GNSS_OUTPUTS), status.stamp.count))),
    (20, Action::Read(|status| padded(&status.config.model_text, 24))),
    (21, Action::Read(firmware_text)),
    (22, Action::Read(|status| padded(&status.config.serial, 24))),
    (23, Action::Read(|_| padded("LPFUSION_20210805", 24))),
    (24, Action::Read(|_| bytes_of(&[1]))), // the bootloader is ready
    (38, Action::SetOffset),
    (39, Action::ClearOffset),
    (62, Action::CalibrateGyro { seconds: 6.0 }),
    (84, Action::StartMagCalibration),
    (85, Action::StopMagCalibration),
    (152, Action::SetClock),
    (162, Action::Acknowledge),
    (163, Action::Acknowledge),
    (166, Action::Acknowledge),
];

fn implements(config: &Config, command: u16) -> bool {
    match command {
        10 | 160..=166 => config.has(Parts::GNSS),
        70..=87 => config.has(Parts::MAGNETOMETER),
        _ => true,
    }
}

fn hazard(_: &Config, command: u16, _: u32) -> Option<&'static str> {
    match command {
        2 | 3 => Some(UPLOAD_HAZARD),
        84 => Some("overwrites the magnetometer's calibration"),
        162 | 163 => Some("overwrites the saved GNSS state"),
        _ => None,
    }
}

fn set_outputs(bank: &mut Bank, config: &Config, mask: u32) -> bool {
    let cleared = match config.variant.absent {
        Absent::Cleared => packet::absent_outputs(config),
        Absent::Zeros | Absent::Skipped => 0,
    };
    bank.set(OUTPUTS, mask & OUTPUT_BITS & !cleared);
    true
}

fn rates(config: &Config) -> &'static [u32] {
    if config.variant.millisecond_tick {
        RATES
    } else {
        &RATES[..RATES.len() - 1]
    }
}

fn gyro_ranges(config: &Config) -> &'static [u32] {
    match config.model.family() {
        "IG1" | "IG1P" => &[400, 1000, 2000],
        "NAV3" => &[125, 250, 500, 1000, 2000, 4000],
        _ => &[125, 250, 500, 1000, 2000],
    }
}

fn filter_modes(config: &Config) -> &'static [u32] {
    if config.has(Parts::MAGNETOMETER) {
        &[0, 1, 2, 3, 4]
    } else {
        &[0, 1, 3]
    }
}

fn firmware_text(status: &Status) -> Vec<u8> {
    let (major, minor, patch) = status.config.firmware;
    let family = status.config.model.family();
    padded(&format!("{family}-{major}.{minor}.{patch}-20210816"), 24)
}

fn adapt_factory(bank: &mut Bank, config: &Config) {
    // The CU3's is what a real one was seen to send. The rest send the calibrated outputs.
    let outputs = if config.model.label == "CU3" {
        0x1_1BAB
    } else {
        0x1_3AC2
    };
    let absent = packet::absent_outputs(config);
    match config.variant.absent {
        Absent::Cleared => bank.set(OUTPUTS, outputs & !absent),
        Absent::Zeros | Absent::Skipped => bank.set(OUTPUTS, outputs | absent),
    }
    bank.set(UART_BAUD, config.model.baud);
    if config.model.family() == "NAV3" {
        bank.set_words(CAN_MAPPING, NAV3_CHANNELS);
    }
}

fn ship(bank: &mut Bank, config: &Config) {
    let settings = &config.settings;
    if let Some(outputs) = settings.outputs {
        set_outputs(bank, config, outputs);
    }
    bank.set(PRECISION, u32::from(!settings.sixteen_bit));
    bank.set(RADIANS, settings.radians.into());
    bank.set(UART_BAUD, config.baud);
}

fn timing(config: &Config, bank: &Bank) -> Timing {
    let steps_per_second = if config.variant.millisecond_tick {
        1000
    } else {
        500
    };
    Timing {
        tick: Duration::from_secs(1) / steps_per_second,
        steps_per_packet: (steps_per_second / bank.get(RATE)).into(),
    }
}

fn layout(_: &Config, bank: &Bank) -> Layout {
    Layout {
        outputs: bank.get(OUTPUTS),
        sixteen_bit: bank.get(PRECISION) == 0,
        radians: bank.get(RADIANS) == 1,
        euler_only: false,
    }
}
