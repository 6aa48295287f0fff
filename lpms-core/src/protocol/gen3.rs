//! Generation 3 (LPMS-IG1, CU3, BE2, NAV3 and relatives), which calibrates on board.

use super::layout::Field;
use super::{
    Action, Cadence, DATA, Format, Gen3, Getter, Layout, Precision, Quantity, Setter, Stamp,
};
use crate::{Conventions, Correction, STANDARD_GRAVITY, Status};

pub(crate) const STATUS: Getter<Gen3, u32> = Getter::new(8, "status");
pub(crate) const POLL: Getter<Gen3, ()> = Getter::new(DATA, "data");
/// The model text.
pub const MODEL: Getter<Gen3, String> = Getter::new(20, "model");
pub(crate) const SERIAL_NUMBER: Getter<Gen3, String> = Getter::new(22, "serial number");
pub(crate) const OUTPUTS: Getter<Gen3, u32> = Getter::new(31, "output selection");
pub(crate) const BUS_ID: Getter<Gen3, u32> = Getter::new(33, "bus id");
pub(crate) const RATE: Getter<Gen3, u32> = Getter::new(35, "stream rate");
/// 0 for degrees.
pub(crate) const RADIANS: Getter<Gen3, u32> = Getter::new(37, "angle unit");
/// 0 for 16 bits: the reverse of generation 2.
pub(crate) const FLOAT: Getter<Gen3, u32> = Getter::new(137, "data precision");

pub(crate) const SAVE: Action<Gen3> = Action::new(4);
pub(crate) const FACTORY_RESET: Action<Gen3> = Action::new(5);
pub(crate) const SET_OFFSET: Setter<Gen3> = Setter::new(38);
pub(crate) const CLEAR_OFFSET: Action<Gen3> = Action::new(39);
pub(crate) const CALIBRATE_GYRO: Action<Gen3> = Action::new(62);
pub(crate) const START_MAG_CALIBRATION: Action<Gen3> = Action::new(84);
pub(crate) const STOP_MAG_CALIBRATION: Action<Gen3> = Action::new(85);
/// The vendor's libraries disagree on whether any firmware obeys it.
pub(crate) const SET_TIMESTAMP: Setter<Gen3> = Setter::new(152);

const PRECISE_GYRO_BITS: u32 = 0b0101_0100;
const WIDE_GYRO_BITS: u32 = 0b1010_1000;
const RAW_GYRO_BITS: u32 = 0b0000_1100;
const ALIGNED_GYRO_BITS: u32 = 0b1100_0000;
const MAGNETOMETER_BITS: u32 = 0b11 << 8;
const BAROMETER_BITS: u32 = 0b11 << 14;

/// What a model is expected to be like. The data has the last word on all of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Model {
    pub(crate) has_precise_gyro: bool,
    pub(crate) has_wide_gyro: bool,
    pub(crate) has_magnetometer: bool,
    pub(crate) has_barometer: bool,
    /// In deg/s. Where a model's are not documented, those of all are offered, for it to refuse.
    pub(crate) gyro_ranges: &'static [u32],
    negate_acc: bool,
    conjugate_quat: bool,
    cadence: Cadence,
}

impl Model {
    /// For a capture whose model the caller does not give, and whose rate may be a guess.
    pub(crate) const UNSTATED: Self = Self {
        has_precise_gyro: true,
        has_wide_gyro: true,
        has_magnetometer: true,
        has_barometer: true,
        gyro_ranges: &[125, 250, 400, 500, 1000, 2000, 4000],
        negate_acc: false,
        conjugate_quat: false,
        cadence: Cadence::Steady,
    };
    /// A model that is not in the table is taken to be like the newest that are.
    const UNLISTED: Self = Self {
        cadence: Cadence::UnknownTick,
        ..Self::UNSTATED
    };
    const U3: Self = Self {
        has_precise_gyro: false,
        ..Self::UNSTATED
    };
    const SI: Self = Self {
        negate_acc: true,
        ..Self::U3
    };
    const IG1: Self = Self {
        has_barometer: false,
        gyro_ranges: &[400, 1000, 2000],
        negate_acc: true,
        conjugate_quat: true,
        ..Self::UNSTATED
    };
    const BE: Self = Self {
        has_precise_gyro: false,
        has_magnetometer: false,
        gyro_ranges: &[125, 250, 500, 1000, 2000],
        ..Self::IG1
    };
    const NAV3: Self = Self {
        has_wide_gyro: false,
        has_magnetometer: false,
        has_barometer: false,
        gyro_ranges: &[125, 250, 500, 1000, 2000, 4000],
        ..Self::UNLISTED
    };

    const TABLE: [(&str, Self); 10] = [
        ("IG1", Self::IG1),
        ("BE", Self::BE),
        ("SI1", Self::SI),
        ("SI2", Self::SI),
        ("CU3", Self::U3),
        ("CURS3", Self::U3),
        ("URS3", Self::U3),
        ("UTTL3", Self::U3),
        ("TS1", Self::UNSTATED),
        ("NAV3", Self::NAV3),
    ];

    /// The output bits of a gyro that it lacks.
    fn missing_gyro(self) -> u32 {
        match (self.has_precise_gyro, self.has_wide_gyro) {
            (false, _) => PRECISE_GYRO_BITS,
            (_, false) => WIDE_GYRO_BITS,
            _ => 0,
        }
    }

    /// The model with a text such as `LPMS-IG1-RS232`.
    pub(crate) fn named(text: &str) -> Self {
        let text = text.to_ascii_uppercase();
        let name = text.strip_prefix("LPMS-").unwrap_or(&text);
        let listed = Self::TABLE
            .iter()
            .find(|(prefix, _)| name.starts_with(prefix));
        listed.map_or(Self::UNLISTED, |(_, model)| *model)
    }

    /// The selections that a packet may hold: a bit can be set for hardware that sends nothing.
    fn selections(self, outputs: u32) -> Vec<u32> {
        let mut selections = Vec::new();
        for magnetometer in [0, MAGNETOMETER_BITS] {
            for barometer in [0, BAROMETER_BITS] {
                let gyros = match self.missing_gyro() {
                    0 => [0, PRECISE_GYRO_BITS, WIDE_GYRO_BITS],
                    missing => [0, missing, missing],
                };
                for selection in gyros.map(|gyro| outputs & !(gyro | barometer | magnetometer)) {
                    if !selections.contains(&selection) {
                        selections.push(selection);
                    }
                }
            }
        }
        // A gyro and a magnetometer take the same room, but every model has a gyro.
        let gyros = PRECISE_GYRO_BITS | WIDE_GYRO_BITS;
        selections.sort_by_key(|selection| selection & gyros == 0);
        selections
    }

    /// The outputs in packet order.
    pub(super) fn fields(self, outputs: u32, precision: Precision, radians: bool) -> [Field; 17] {
        let angle = if radians { 1.0 } else { 1_f32.to_radians() };
        let (precise, wide, euler) = if radians {
            (1000.0, 100.0, 10_000.0)
        } else {
            (10.0, 10.0, 100.0)
        };

        // The vendor's libraries disagree tenfold on the precise gyro's 16-bit scale in radians.
        let is_disputed = radians && precision == Precision::Fixed16;
        let distrusted = if is_disputed && self.missing_gyro() == 0 {
            PRECISE_GYRO_BITS
        } else {
            self.missing_gyro()
        };
        let prefer_trusted = |bits: u32| {
            if bits & !distrusted == 0 {
                bits
            } else {
                bits & !distrusted
            }
        };
        let gyros = outputs & (PRECISE_GYRO_BITS | WIDE_GYRO_BITS);
        let usable = prefer_trusted(gyros & RAW_GYRO_BITS) | prefer_trusted(gyros & !RAW_GYRO_BITS);
        let gyro = |bit, quantity, divisor| {
            Field::new(bit, quantity, angle, divisor).useful_if(usable & (1 << bit) != 0)
        };
        // A gyro with only its bias removed is the best there is when no aligned one is sent.
        let unaligned = |bit, quantity, divisor| {
            let field: Field = gyro(bit, quantity, divisor);
            field.useful_if(field.useful && usable & ALIGNED_GYRO_BITS == 0)
        };
        [
            Field::new(0, Quantity::AccRaw, STANDARD_GRAVITY, 1000.0),
            Field::new(1, Quantity::Acc, STANDARD_GRAVITY, 1000.0),
            gyro(2, Quantity::PreciseGyrRaw, precise),
            gyro(3, Quantity::GyrRaw, wide),
            unaligned(4, Quantity::PreciseGyr, precise),
            unaligned(5, Quantity::Gyr, wide),
            gyro(6, Quantity::PreciseGyr, precise),
            gyro(7, Quantity::Gyr, wide),
            Field::new(8, Quantity::MagRaw, 1.0, 100.0),
            Field::new(9, Quantity::Mag, 1.0, 100.0),
            Field::new(10, Quantity::AngVel, angle, 100.0),
            Field::new(11, Quantity::Quat, 1.0, 10_000.0),
            Field::new(12, Quantity::Euler, angle, euler),
            Field::new(13, Quantity::LinAcc, STANDARD_GRAVITY, 1000.0),
            Field::new(14, Quantity::Pressure, 1000.0, 100.0),
            Field::new(15, Quantity::Altitude, 1.0, 10.0),
            Field::new(16, Quantity::Temperature, 1.0, 100.0),
        ]
    }
}

/// The format of a sensor or a capture. What is `None` is left to the data.
pub(crate) fn format(
    model: Model,
    outputs: u32,
    precision: Option<Precision>,
    radians: Option<bool>,
    rate: Option<f64>,
) -> Format {
    let has_precise_gyro_alone =
        outputs & PRECISE_GYRO_BITS != 0 && outputs & WIDE_GYRO_BITS & !model.missing_gyro() == 0;
    if has_precise_gyro_alone && (precision, radians) == (Some(Precision::Fixed16), Some(true)) {
        log::warn!(
            "the precise gyro's scale in 16-bit radian mode is disputed, and may read ten times too low; use floats or degrees"
        );
    }
    let stamp = Stamp::Ticks {
        per_second: rate.unwrap_or(0.0).max(500.0),
    };
    let mut layouts = Vec::new();
    for selection in model.selections(outputs) {
        for precision in Precision::candidates(precision) {
            for radians in radians.map_or(vec![false, true], |radians| vec![radians]) {
                layouts.push(Layout::new(
                    &model.fields(selection, precision, radians),
                    selection,
                    precision,
                    stamp,
                ));
            }
        }
    }
    Format {
        layouts,
        outputs,
        rate,
        cadence: model.cadence,
        calibration: None,
        conventions: Conventions {
            negate_acc: Correction::assumed(model.negate_acc),
            conjugate_quat: Correction::assumed(model.conjugate_quat),
            negate_lin_acc: Correction::assumed(false),
            rotate_lin_acc: Correction::assumed(false),
            turn_heading: Correction::known(false),
        },
        poll_gain: 0.0,
    }
}

/// The meaning of the status word.
pub(crate) fn status(word: u32) -> Status {
    if word == 1 {
        Status::STREAMING
    } else {
        Status::empty()
    }
}
