//! Generation 1: firmware 1.1.1 to 1.3.5.

use std::time::Duration;

use super::registers::Rule::{Custom, Map, OneOf};
use super::registers::*;
use super::{Action, Firmware, Mode, Program, Timing, legacy};
use crate::simulator::config::Config;
use crate::simulator::models::{Parts, Port};
use crate::simulator::{ascii, broadcast, packet};

/// What the rate setter takes, by code. These are not all the rates that result.
const RATES: &[u32] = &[5, 10, 30, 50, 100, 200, 300, 500];
const BAUD_RATES: &[u32] = &[19_200, 57_600, 115_200, 921_600];

pub static FIRMWARE: Firmware = Firmware {
    registers: &[REGISTERS, legacy::REGISTERS],
    actions: &[ACTIONS, legacy::ACTIONS],
    heard_in_stream: &[5, 6, 8, 66],
    rates: RATES,
    output_bits: legacy::OUTPUT_BITS,
    flash_time: Duration::from_millis(1500),
    implements: |config, command| command < 75 || config.firmware >= (1, 3, 0),
    hazard,
    adapt_factory,
    ship,
    timing,
    layout: legacy::layout,
    packet: packet::generation_1,
    ascii_format: 0x200,
    ascii: ascii::generation_1,
    broadcast: &broadcast::GENERATION_1,
    baud: |code| BAUD_RATES[code as usize],
};

#[rustfmt::skip]
const REGISTERS: &[Register] = &[
    setter_only(11, RATE, &[4], Custom(set_rate)),
    pair(25, 26, GYRO_RANGE, &[2000], OneOf(&[250, 500, 2000])),
    pair(33, 34, "magnetometer range", &[250], OneOf(&[130, 190, 250, 400, 560, 810])),
    setter_only(46, CAN_BAUD, &[7], Custom(set_can_rate)),
    setter_only(84, UART_BAUD, &[2], Map(|code| if code < 4 { code } else { 2 })),
];

const ACTIONS: &[(u16, Action)] = &[
    (2, Action::Upload(Program::Application)),
    (3, Action::Upload(Program::Bootloader)),
    (8, Action::Enter(Mode::Sleep)),
    (22, Action::CalibrateGyro { seconds: 30.0 }),
];

fn set_rate(bank: &mut Bank, config: &Config, value: u32) -> bool {
    match (value, config.firmware < (1, 3, 4)) {
        (300, true) => return false,
        (500, true) => bank.set(RATE, 6),
        // Its code is 8, which spills from the three rate bits into the CAN bit rate.
        (1000, false) => {
            bank.set(RATE, 0);
            bank.set(CAN_BAUD, bank.get(CAN_BAUD) | 1);
        }
        _ => return store_index(bank, RATE, RATES, value),
    }
    true
}

fn set_can_rate(bank: &mut Bank, _: &Config, kilobits: u32) -> bool {
    if [125, 250, 500, 1000].contains(&kilobits) {
        store_index(bank, CAN_BAUD, legacy::CAN_RATES, kilobits);
    }
    true
}

fn hazard(config: &Config, command: u16, value: u32) -> Option<&'static str> {
    match command {
        11 if value == 1000 => Some("asks for 1000 Hz, which changes the CAN bit rate"),
        19 if value == 1 => Some("starts the self-test, which zeroes the gyro's rest bias"),
        66 if value != 0 && config.firmware < (1, 3, 5) => {
            Some("sets a time other than zero, which this firmware may misread")
        }
        _ => legacy::hazard(command, value),
    }
}

fn adapt_factory(bank: &mut Bank, config: &Config) {
    bank.set(ID, u32::from(config.firmware < (1, 2, 3)));
    if config.model.port == Port::Bluetooth {
        bank.set(CAN_BAUD, 5);
    }
    if config.has(Parts::HEAVE) {
        bank.set(OUTPUTS, bank.get(OUTPUTS) | 1 << 14);
    }
}

fn ship(bank: &mut Bank, config: &Config) {
    legacy::ship(bank, config, BAUD_RATES);
    if config.settings.hertz > 400.0 {
        bank.set(FILTER_MODE, 3);
    }
}

fn timing(config: &Config, bank: &Bank) -> Timing {
    let doubled = config.firmware >= (1, 3, 4) && bank.get(FILTER_MODE) >= 3;
    let steps_by_code = match config.firmware {
        _ if doubled => [160, 80, 32, 16, 8, 4, 2, 1],
        (1, 3, 0..=3) if config.model.port == Port::Bluetooth => [64, 32, 16, 8, 4, 3, 1, 1],
        (1, 3, 0..=3) => [64, 32, 16, 8, 4, 2, 1, 1],
        version if version < (1, 3, 0) => [80, 40, 14, 8, 4, 2, 1, 1],
        _ => [80, 40, 16, 8, 4, 2, 1, 1],
    };
    Timing {
        tick: Duration::from_micros(if doubled { 1250 } else { 2500 }),
        steps_per_packet: steps_by_code[bank.get(RATE) as usize],
    }
}
