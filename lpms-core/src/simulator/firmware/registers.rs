//! Settings: where they are kept, and how a setter treats its value.

use std::collections::BTreeMap;

use crate::simulator::config::Config;

// The names of the registers that the simulator acts on or reports in a packed word.
pub const ID: &str = "id";
pub const RATE: &str = "rate";
pub const OUTPUTS: &str = "outputs";
pub const PRECISION: &str = "precision";
pub const RADIANS: &str = "radians";
pub const FILTER_MODE: &str = "filter mode";
pub const DYNAMIC_CORRECTION: &str = "dynamic correction";
pub const GYRO_AUTOCALIBRATION: &str = "gyro auto-calibration";
pub const GYRO_THRESHOLD: &str = "gyro threshold";
pub const LOW_PASS: &str = "low-pass filter";
pub const ACC_RANGE: &str = "accelerometer range";
pub const GYRO_RANGE: &str = "gyro range";
pub const GYRO_REST_BIAS: &str = "gyro rest bias";
pub const OFFSET_MODE: &str = "offset mode";
pub const HEADING_OFFSET: &str = "heading offset";
pub const OBJECT_OFFSET: &str = "object offset";
pub const UART_BAUD: &str = "UART baud rate";
pub const UART_FORMAT: &str = "UART format";
pub const CAN_BAUD: &str = "CAN bit rate";
pub const CAN_SEQUENTIAL: &str = "CAN channel mode";
pub const CAN_PRECISION: &str = "CAN precision";
pub const CAN_START_ID: &str = "CAN start id";
pub const CAN_MAPPING: &str = "CAN mapping";
pub const CAN_HEARTBEAT: &str = "CAN heartbeat";
pub const GNSS_OUTPUTS: &str = "GNSS outputs";
pub const ACC_BIAS: &str = "accelerometer bias";
pub const ACC_MATRIX: &str = "accelerometer matrix";
pub const GYRO_BIAS: &str = "gyro bias";
pub const GYRO_MATRIX: &str = "gyro matrix";
pub const HARD_IRON: &str = "hard-iron offset";
pub const SOFT_IRON: &str = "soft-iron matrix";

pub const ONE: u32 = 1f32.to_bits();
pub const ZERO_VECTOR: &[u32] = &[0; 3];
pub const IDENTITY: &[u32] = &[ONE, 0, 0, 0, ONE, 0, 0, 0, ONE];
pub const CHANNELS_IN_ORDER: &[u32] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
pub const FIFTY: &[u32] = &[50f32.to_bits()];

/// One copy of every setting, as 32-bit words: the RAM, or the flash.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bank(BTreeMap<&'static str, Vec<u32>>);

impl Bank {
    pub fn words(&self, name: &str) -> &[u32] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// A one-word register. One that was never written reads 0.
    pub fn get(&self, name: &str) -> u32 {
        self.words(name).first().copied().unwrap_or(0)
    }

    pub fn set_words(&mut self, name: &'static str, words: &[u32]) {
        self.0.insert(name, words.to_vec());
    }

    pub fn floats(&self, name: &str) -> Vec<f64> {
        let words = self.words(name).iter();
        words.map(|&word| f32::from_bits(word).into()).collect()
    }

    pub fn set_floats(&mut self, name: &'static str, values: &[f64]) {
        let words = values.iter().map(|&value| (value as f32).to_bits());
        self.0.insert(name, words.collect());
    }

    pub fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }

    pub fn set(&mut self, name: &'static str, value: u32) {
        if self.get(name) != value {
            self.set_words(name, &[value]);
        }
    }
}

/// What a setter does with the first word of its payload.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    /// Stores anything.
    Any,
    /// Stores anything, over the calibration.
    Calibration,
    /// Answers NACK to other values.
    OneOf(&'static [u32]),
    /// The same, with a list that depends on the model.
    ByModel(fn(&Config) -> &'static [u32]),
    /// Answers ACK to other values, and keeps the old one.
    IgnoreUnless(&'static [u32]),
    /// Stores what the function makes of the value.
    Map(fn(u32) -> u32),
    /// Does the storing itself, and says whether to answer ACK.
    Custom(fn(&mut Bank, &Config, u32) -> bool),
}

#[derive(Debug)]
pub struct Register {
    pub name: &'static str,
    pub setter: u16,
    pub getter: Option<u16>,
    pub factory: &'static [u32],
    pub rule: Rule,
}

/// A register with a command to set it and one to get it.
pub const fn pair(
    setter: u16,
    getter: u16,
    name: &'static str,
    factory: &'static [u32],
    rule: Rule,
) -> Register {
    Register {
        getter: Some(getter),
        ..setter_only(setter, name, factory, rule)
    }
}

/// A register that is read as part of another word, or not at all.
pub const fn setter_only(
    setter: u16,
    name: &'static str,
    factory: &'static [u32],
    rule: Rule,
) -> Register {
    Register {
        name,
        setter,
        getter: None,
        factory,
        rule,
    }
}

impl Register {
    /// Carries out the setter, and says whether to answer ACK.
    pub fn write(&self, bank: &mut Bank, config: &Config, words: &[u32]) -> bool {
        let value = words[0];
        match self.rule {
            Rule::OneOf(allowed) if !allowed.contains(&value) => return false,
            Rule::ByModel(allowed) if !allowed(config).contains(&value) => return false,
            Rule::IgnoreUnless(allowed) if !allowed.contains(&value) => {}
            Rule::Map(convert) => bank.set(self.name, convert(value)),
            Rule::Custom(store) => return store(bank, config, value),
            _ => bank.set_words(self.name, words),
        }
        true
    }
}

/// Stores the place of `value` in `list`, and says whether it has one.
pub fn store_index(bank: &mut Bank, name: &'static str, list: &[u32], value: u32) -> bool {
    let index = list.iter().position(|&entry| entry == value);
    index
        .inspect(|&index| bank.set(name, index as u32))
        .is_some()
}
