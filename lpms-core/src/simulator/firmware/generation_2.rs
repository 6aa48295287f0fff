//! Generation 2: firmware 2.0.0 and later.

use std::time::Duration;

use super::registers::Rule::{Calibration, Custom, OneOf};
use super::registers::*;
use super::{Action, Firmware, Status, Timing, bytes_of, legacy, padded};
use crate::simulator::config::Config;
use crate::simulator::{ascii, broadcast, packet};

/// In Hz, by code.
const RATES: &[u32] = &[5, 10, 25, 50, 100, 200, 400, 800];
const BAUD_RATES: &[u32] = &[
    19_200, 38_400, 57_600, 115_200, 230_400, 256_000, 460_800, 921_600,
];

pub static FIRMWARE: Firmware = Firmware {
    registers: &[REGISTERS, legacy::REGISTERS],
    actions: &[ACTIONS, legacy::ACTIONS],
    heard_in_stream: &[5, 6, 66, 87, 88, 89, 96, 97],
    rates: RATES,
    output_bits: legacy::OUTPUT_BITS,
    flash_time: Duration::from_millis(500),
    implements,
    hazard,
    adapt_factory: |_, _| {},
    ship: |bank, config| legacy::ship(bank, config, BAUD_RATES),
    timing,
    layout: legacy::layout,
    packet: packet::generation_2,
    ascii_format: 0x200,
    ascii: ascii::generation_2,
    broadcast: &broadcast::GENERATION_2,
    baud: |code| BAUD_RATES[code as usize],
};

#[rustfmt::skip]
const REGISTERS: &[Register] = &[
    setter_only(11, RATE, &[4], Custom(set_rate)),
    pair(25, 26, GYRO_RANGE, &[2000], OneOf(&[125, 245, 500, 1000, 2000])),
    pair(33, 34, "magnetometer range", &[8], OneOf(&[4, 8, 12, 16])),
    setter_only(46, CAN_BAUD, &[3], Custom(|bank, _, rate| store_index(bank, CAN_BAUD, legacy::CAN_RATES, rate))),
    pair(52, 53, "gyro temperature term A", ZERO_VECTOR, Calibration),
    pair(54, 55, "gyro temperature term B", ZERO_VECTOR, Calibration),
    pair(56, 57, "gyro base value", ZERO_VECTOR, Calibration),
    pair(58, 59, "gyro base temperature", &[0], Calibration),
    setter_only(84, UART_BAUD, &[3], OneOf(&[0, 1, 2, 3, 4, 5, 6, 7])),
    pair(100, 101, GYRO_REST_BIAS, ZERO_VECTOR, Calibration),
];

#[rustfmt::skip]
const ACTIONS: &[(u16, Action)] = &[
    (2, Action::Refuse),
    (3, Action::Refuse),
    (22, Action::CalibrateGyro { seconds: 6.0 }),
    (87, Action::Read(battery_level)),
    (88, Action::Read(|_| bytes_of(&[4.05f32.to_bits()]))), // battery voltage
    (89, Action::Read(|_| bytes_of(&[0]))),                 // not charging
    (90, Action::Read(|status| padded(&status.config.serial, 24))),
    (91, Action::Read(|status| padded(&status.config.model_text, 16))),
    (92, Action::Read(firmware_text)),
    (96, Action::Acknowledge),
    (97, Action::ZeroClock),
    (98, Action::Read(|status| bytes_of(&[status.stamp.count]))),
    (99, Action::Read(temperature)),
    (110, Action::UseLog(110)),
    (111, Action::UseLog(111)),
    (112, Action::UseLog(112)),
    (113, Action::UseLog(113)),
    (114, Action::UseLog(114)),
    (117, Action::UseLog(117)),
    (118, Action::UseLog(118)),
    (119, Action::UseLog(119)),
    (901, Action::FactoryReset),
];

/// 800 Hz takes special firmware, which a sensor has if it was shipped at that rate.
fn set_rate(bank: &mut Bank, config: &Config, hertz: u32) -> bool {
    (hertz != 800 || config.settings.hertz > 400.0) && store_index(bank, RATE, RATES, hertz)
}

fn firmware_text(status: &Status) -> Vec<u8> {
    let (major, minor, patch) = status.config.firmware;
    let label = status.config.model.label;
    padded(&format!("Lpms-{label}-{major}.{minor}.{patch}"), 16)
}

fn temperature(status: &Status) -> Vec<u8> {
    let truth = status.config.world.state(status.stamp.seconds).truth();
    bytes_of(&[truth.temperature.to_bits()])
}

/// In %. It lasts for six hours after each boot.
fn battery_level(status: &Status) -> Vec<u8> {
    let used = ((status.stamp.seconds - status.config.world.uptime).max(0.0) / 108.0).floor() / 2.0;
    bytes_of(&[((status.config.world.battery - used).max(0.0) as f32).to_bits()])
}

fn implements(config: &Config, command: u16) -> bool {
    match command {
        90..=92 => !matches!(config.firmware, (2, 0, 1..=4)),
        110..=119 => config.model.label == "B2",
        _ => true,
    }
}

fn hazard(config: &Config, command: u16, value: u32) -> Option<&'static str> {
    // The firmware that lacks 117 erases at 110 and 111.
    let has_these_numbers = !config.habits.omit.contains(&117);
    match command {
        114..=118 if implements(config, command) => None,
        110 | 111 if implements(config, command) && has_these_numbers => None,
        108..=118 => Some("may erase the log in flash"),
        _ => legacy::hazard(command, value),
    }
}

fn timing(_: &Config, bank: &Bank) -> Timing {
    let hertz = RATES[bank.get(RATE) as usize];
    let steps_per_second = hertz.max(400);
    Timing {
        tick: Duration::from_secs(1) / steps_per_second,
        steps_per_packet: (steps_per_second / hertz).into(),
    }
}
