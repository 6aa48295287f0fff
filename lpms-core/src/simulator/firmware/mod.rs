//! What each generation's firmware does with each command number, as tables.

mod generation_1;
mod generation_2;
mod generation_3;
mod legacy;
pub(super) mod registers;

use std::time::Duration;

use self::registers::{Bank, Register, Rule};
use super::audit::Request;
use super::broadcast::Dialect;
use super::config::Config;
use super::imu::{Imu, Readings};
use super::packet::{Layout, Stamp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Command,
    Stream,
    Sleep,
}

/// What an upload replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Program {
    Application,
    Bootloader,
}

/// What a read command can see.
pub(super) struct Status<'a> {
    pub config: &'a Config,
    pub ram: &'a Bank,
    pub mode: Mode,
    pub calibrating_gyro: bool,
    pub self_testing: bool,
    pub stamp: Stamp,
}

/// What a command does, other than setting or getting a register.
#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    Read(fn(&Status) -> Vec<u8>),
    Enter(Mode),
    Poll,
    Save,
    FactoryReset,
    SetClock,
    ZeroClock,
    ArmTrigger,
    SetOffset,
    ClearOffset,
    SelfTest,
    Upload(Program),
    CalibrateGyro {
        seconds: f64,
    },
    StartMagCalibration,
    StopMagCalibration,
    /// With its own number.
    UseLog(u16),
    /// Answers ACK, and has no effect that is simulated.
    Acknowledge,
    /// Answers NACK.
    Refuse,
}

/// What a command number means.
#[derive(Clone, Copy, Debug)]
pub(super) enum Command {
    Do(Action),
    Get(&'static Register),
    Set(&'static Register),
}

/// The main loop's pace under the present settings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub tick: Duration,
    pub steps_per_packet: u64,
}

impl Timing {
    pub fn hertz(self) -> f64 {
        1.0 / (self.tick.as_secs_f64() * self.steps_per_packet as f64)
    }
}

/// One generation's firmware.
#[derive(Debug)]
pub(super) struct Firmware {
    registers: &'static [&'static [Register]],
    actions: &'static [&'static [(u16, Action)]],
    /// The commands obeyed in stream mode.
    pub heard_in_stream: &'static [u16],
    /// The values of the rate register.
    rates: &'static [u32],
    output_bits: u32,
    /// How long everything stops for a write to flash.
    pub flash_time: Duration,
    /// Whether this version and model has a command of the tables.
    implements: fn(&Config, u16) -> bool,
    /// Why a command, with this first word of payload, is dangerous.
    hazard: fn(&Config, u16, u32) -> Option<&'static str>,
    /// Applies the factory settings that depend on model or version.
    adapt_factory: fn(&mut Bank, &Config),
    /// Applies the settings that the `Config` asks for, other than id, filter and rate.
    ship: fn(&mut Bank, &Config),
    pub timing: fn(&Config, &Bank) -> Timing,
    pub layout: fn(&Config, &Bank) -> Layout,
    pub packet: fn(&Config, Layout, Stamp, &Readings) -> Vec<u8>,
    /// The value of the format register that turns the stream into lines of text.
    pub ascii_format: u32,
    pub ascii: fn(&Config, Layout, Stamp, &Readings) -> String,
    pub broadcast: &'static Dialect,
    /// The baud rate that a value of the UART register stands for.
    pub baud: fn(u32) -> u32,
}

pub(super) fn of(config: &Config) -> &'static Firmware {
    match config.model.generation {
        1 => &generation_1::FIRMWARE,
        2 => &generation_2::FIRMWARE,
        _ => &generation_3::FIRMWARE,
    }
}

/// Says what `config` asks for that its firmware cannot do.
pub(super) fn check(config: &Config) -> Result<(), String> {
    let firmware = of(config);
    let (settings, generation) = (&config.settings, config.model.generation);
    if settings
        .outputs
        .is_some_and(|outputs| outputs & !firmware.output_bits != 0)
    {
        return Err(format!(
            "`outputs` must lie within {:#X}",
            firmware.output_bits
        ));
    }
    if settings.sixteen_bit && generation == 1 && config.firmware < (1, 3, 0) {
        return Err("there is no 16-bit mode before 1.3.0".into());
    }
    if generation < 3 && (!settings.radians || config.variant.millisecond_tick) {
        return Err("only generation 3 has `angles=deg` and `tick=1`".into());
    }
    if generation < 3 && !config.variant.obeys_timestamp_reset {
        return Err("only generation 3 has `timestamp_reset=0`".into());
    }
    if generation == 1 && config.variant.uart_at_once {
        return Err("only generations 2 and 3 have `uart_at_once=1`".into());
    }
    if settings.ascii && (!config.is_on_uart() || config.is_generation_1_before((1, 3, 0))) {
        return Err("`uart_format=ascii` needs a model on a UART, such as lpms-curs or lpms-urs2, and firmware from 1.3.0".into());
    }
    let mut bank = firmware.shipped_settings(config);
    let hertz = (firmware.timing)(config, &bank).hertz();
    // The margin lets 30 stand for 28.6, and 133 for 133.3.
    if (hertz / settings.hertz - 1.0).abs() > 0.05 {
        let offered = firmware.rates_on_offer(config, &mut bank);
        let mut offered: Vec<_> = offered
            .iter()
            .map(|(_, hertz)| ((hertz * 100.0).round() / 100.0).to_string())
            .collect();
        offered.dedup();
        return Err(format!("`rate` must be one of {} Hz", offered.join(", ")));
    }
    Ok(())
}

impl Firmware {
    /// What `number` means on this very sensor.
    pub fn command(&self, config: &Config, number: u16) -> Option<Command> {
        let lacking = config.model.lacks.contains(&number) || config.habits.omit.contains(&number);
        self.look_up(number)
            .filter(|_| !lacking && (self.implements)(config, number))
    }

    /// Why `request` could do damage on a sensor of this generation, in whichever mode it arrives.
    pub fn harm(&self, config: &Config, request: &Request) -> Option<String> {
        let first_word = request
            .payload
            .first_chunk()
            .copied()
            .map_or(0, u32::from_le_bytes);
        if let Some(reason) = (self.hazard)(config, request.command, first_word) {
            return Some(reason.to_owned());
        }
        let (name, size) = match self.look_up(request.command)? {
            Command::Do(Action::Save) => return Some("writes the settings to flash".into()),
            Command::Do(Action::FactoryReset) => return Some("is a factory reset".into()),
            Command::Do(Action::CalibrateGyro { .. }) => {
                return Some("overwrites the gyro's rest bias".into());
            }
            Command::Set(register) if matches!(register.rule, Rule::Calibration) => {
                return Some(format!("overwrites the calibration ({})", register.name));
            }
            Command::Set(register) => (register.name, 4 * self.size(config, register)),
            Command::Do(Action::SetClock) => ("timestamp", 4),
            Command::Do(Action::ArmTrigger) => ("timestamp trigger", 4),
            Command::Do(Action::SelfTest) => ("self-test", 4),
            Command::Do(Action::SetOffset) if !config.is_generation_1_before((1, 3, 0)) => {
                ("orientation offset", 4)
            }
            Command::Do(_) | Command::Get(_) => return None,
        };
        let given = request.payload.len();
        (given != size).then(|| format!("sets the {name} from {given} bytes instead of {size}"))
    }

    /// The number of words in `register`.
    pub fn size(&self, config: &Config, register: &Register) -> usize {
        let short_can_mapping =
            config.model.generation == 1 && config.firmware < (1, 3, 0) && register.setter == 62;
        if short_can_mapping {
            8
        } else {
            register.factory.len()
        }
    }

    /// The settings after a factory reset, which knows nothing of the unit's calibration.
    pub fn factory(&self, config: &Config) -> Bank {
        let mut bank = Bank::default();
        for register in self.registers.iter().copied().flatten() {
            bank.set_words(
                register.name,
                &register.factory[..self.size(config, register)],
            );
        }
        (self.adapt_factory)(&mut bank, config);
        bank
    }

    /// The flash as the sensor is first switched on.
    pub fn shipped(&self, config: &Config, imu: &Imu) -> Bank {
        let mut bank = self.shipped_settings(config);
        let corrections = [
            (registers::ACC_MATRIX, registers::ACC_BIAS, &imu.acc),
            (registers::GYRO_MATRIX, registers::GYRO_BIAS, &imu.gyr),
            (registers::SOFT_IRON, registers::HARD_IRON, &imu.mag),
        ];
        for (matrix, vector, correction) in corrections {
            // nalgebra stores columns, and the wire carries rows.
            bank.set_floats(matrix, correction.matrix.transpose().as_slice());
            bank.set_floats(vector, correction.vector.as_slice());
        }
        bank.set_floats(registers::GYRO_REST_BIAS, imu.rest_bias.as_slice());
        bank
    }

    fn shipped_settings(&self, config: &Config) -> Bank {
        let settings = &config.settings;
        let mut bank = self.factory(config);
        (self.ship)(&mut bank, config);
        bank.set(registers::ID, settings.id.into());
        if settings.ascii {
            bank.set(registers::UART_FORMAT, self.ascii_format);
        }
        settings.can.store(self.broadcast, &mut bank);
        // North means something only to a filter that uses the magnetometer.
        if let Some(filter) = settings
            .filter
            .or(config.variant.north_on_minus_y.then_some(2))
        {
            bank.set(registers::FILTER_MODE, filter);
        }
        let error = |hertz: f64| (hertz - settings.hertz).abs();
        let offered = self.rates_on_offer(config, &mut bank).into_iter();
        if let Some((rate, _)) = offered.min_by(|a, b| error(a.1).total_cmp(&error(b.1))) {
            self.set_rate(config, &mut bank, rate);
        }
        bank
    }

    /// Each value that the rate setter accepts, with the rate in Hz that results.
    fn rates_on_offer(&self, config: &Config, bank: &mut Bank) -> Vec<(u32, f64)> {
        let try_rate = |&rate: &u32| {
            self.set_rate(config, bank, rate)
                .then(|| (rate, (self.timing)(config, bank).hertz()))
        };
        self.rates.iter().filter_map(try_rate).collect()
    }

    fn set_rate(&self, config: &Config, bank: &mut Bank, rate: u32) -> bool {
        let mut all = self.registers.iter().copied().flatten();
        all.any(|register| {
            register.name == registers::RATE && register.write(bank, config, &[rate])
        })
    }

    fn look_up(&self, number: u16) -> Option<Command> {
        let mut actions = self.actions.iter().copied().flatten();
        if let Some((_, action)) = actions.find(|(candidate, _)| *candidate == number) {
            return Some(Command::Do(*action));
        }
        self.registers
            .iter()
            .copied()
            .flatten()
            .find_map(|register| {
                if register.setter == number {
                    Some(Command::Set(register))
                } else {
                    (register.getter == Some(number)).then_some(Command::Get(register))
                }
            })
    }
}

pub(super) fn bytes_of(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Text cut or padded to `size`; it has no terminator when it is full.
fn padded(text: &str, size: usize) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.resize(size, 0);
    bytes
}

const UPLOAD_HAZARD: &str = "starts an upload, which erases flash";
