//! The column titles and units that are understood.

use std::f64::consts::PI;

use super::cells::show;
use super::lines::decode;
use crate::types::query::Query;
use crate::{Result, STANDARD_GRAVITY};

/// Where each quantity starts among a row's values.
pub(super) mod slot {
    pub const ID: usize = 0;
    pub const TIME: usize = 1;
    pub const ACC: usize = 2;
    pub const GYR: usize = 5;
    pub const MAG: usize = 8;
    pub const EULER: usize = 11;
    pub const QUAT: usize = 14;
    pub const LIN_ACC: usize = 18;
    pub const PRESSURE: usize = 21;
    pub const ALTITUDE: usize = 22;
    pub const TEMPERATURE: usize = 23;
    pub const HEAVE: usize = 24;
    pub const ACC_RAW: usize = 25;
    pub const GYR_RAW: usize = 28;
    pub const MAG_RAW: usize = 31;
    pub const ANG_VEL: usize = 34;
    pub const COUNT: usize = 37;
}

/// How a file's number becomes one in the unit of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Times(f64),
    /// The number is first moved so that the given value becomes zero.
    From(f64, f64),
    /// hPa or kPa: the label came from the recording program, the number from the firmware.
    Barometer,
}

impl Unit {
    #[inline]
    pub(super) fn convert(self, value: f64) -> f64 {
        /// Above any air pressure in kPa, and below any that the sensors measure in hPa.
        const LEAST_HPA: f64 = 200.0;
        let converted = match self {
            Self::Times(factor) => value * factor,
            Self::From(zero, factor) => (value - zero) * factor,
            Self::Barometer if value > LEAST_HPA => value * 1e2,
            Self::Barometer => value * 1e3,
        };
        // Drops the sign of zero, as a spreadsheet does, so that a re-saved file gives the same bits.
        converted + 0.0
    }
}

/// Each unit's spellings, of which only letters and digits count. The vendor's unit comes first.
type Units = &'static [(&'static [&'static str], Unit)];

pub(super) const ONE: Unit = Unit::Times(1.0);
pub(super) const G: Unit = Unit::Times(STANDARD_GRAVITY as f64);
const MILLI: Unit = Unit::Times(1e-3);
const DEGREE: Unit = Unit::Times(PI / 180.0);

const NO_UNIT: Units = &[(&["", "1"], ONE)];
const TIME: Units = &[
    (&["s", "sec", "seconds"], ONE),
    (&["ms", "msec"], MILLI),
    (&["us"], Unit::Times(1e-6)),
    (&["ns"], Unit::Times(1e-9)),
];
const ACCELERATION: Units = &[
    (&["g"], G),
    (&["m/s^2", "m/s/s"], ONE),
    (&["mg"], Unit::Times(STANDARD_GRAVITY as f64 * 1e-3)),
];
const TURN_RATE: Units = &[
    (&["deg/s", "dps", "deg/sec"], DEGREE),
    (&["rad/s", "rad/sec"], ONE),
];
const FIELD: Units = &[
    (&["uT"], ONE),
    (&["nT"], MILLI),
    (&["mT"], Unit::Times(1e3)),
    (&["gauss", "G"], Unit::Times(1e2)),
    (&["mG"], Unit::Times(0.1)),
];
const ANGLE: Units = &[(&["deg", "degrees"], DEGREE), (&["rad", "radians"], ONE)];
const PRESSURE: Units = &[
    (&["kPa", "hPa", "mPa"], Unit::Barometer),
    (&["Pa"], ONE),
    (&["mbar"], Unit::Times(1e2)),
    (&["bar"], Unit::Times(1e5)),
];
const LENGTH: Units = &[
    (&["m"], ONE),
    (&["cm"], Unit::Times(1e-2)),
    (&["mm"], MILLI),
    (&["ft"], Unit::Times(0.3048)),
];
const TEMPERATURE: Units = &[
    (&["degC", "C"], ONE),
    (&["K"], Unit::From(273.15, 1.0)),
    (&["degF", "F"], Unit::From(32.0, 5.0 / 9.0)),
];

pub(super) struct Quantity {
    /// The vendor's name first.
    pub names: &'static [&'static str],
    /// What follows the name in each element's title.
    pub axes: &'static [&'static str],
    pub slot: usize,
    units: Units,
}

const fn quantity(
    names: &'static [&'static str],
    axes: &'static [&'static str],
    slot: usize,
    units: Units,
) -> Quantity {
    Quantity {
        names,
        axes,
        slot,
        units,
    }
}

const SCALAR: &[&str] = &[""];
const XYZ: &[&str] = &["X", "Y", "Z"];
pub(super) const QUANTITIES: &[Quantity] = &[
    quantity(&["SensorId"], SCALAR, slot::ID, NO_UNIT),
    quantity(&["TimeStamp", "Time", "ts"], SCALAR, slot::TIME, TIME),
    quantity(&["Acc", "AccCalibrated"], XYZ, slot::ACC, ACCELERATION),
    quantity(
        &[
            "Gyro",
            "Gyr",
            "GyroIAlignCalibrated",
            "GyroIIAlignCalibrated",
        ],
        XYZ,
        slot::GYR,
        TURN_RATE,
    ),
    quantity(&["Mag", "MagCalibrated"], XYZ, slot::MAG, FIELD),
    quantity(&["Euler"], XYZ, slot::EULER, ANGLE),
    quantity(&["Quat"], &["W", "X", "Y", "Z"], slot::QUAT, NO_UNIT),
    quantity(&["LinAcc"], XYZ, slot::LIN_ACC, ACCELERATION),
    quantity(&["Pressure"], SCALAR, slot::PRESSURE, PRESSURE),
    quantity(&["Altitude"], SCALAR, slot::ALTITUDE, LENGTH),
    quantity(&["Temperature"], SCALAR, slot::TEMPERATURE, TEMPERATURE),
    quantity(&["HeaveMotion", "Heave"], SCALAR, slot::HEAVE, LENGTH),
    quantity(&["AccRaw"], XYZ, slot::ACC_RAW, ACCELERATION),
    quantity(
        &["GyroRaw", "GyroIRaw", "GyroIIRaw"],
        XYZ,
        slot::GYR_RAW,
        TURN_RATE,
    ),
    quantity(&["MagRaw"], XYZ, slot::MAG_RAW, FIELD),
    quantity(&["AngVel"], XYZ, slot::ANG_VEL, TURN_RATE),
];

/// Each option that states a unit, and the units that it takes.
const OPTIONS: [(&str, Units); 8] = [
    ("time_unit", TIME),
    ("acc_unit", ACCELERATION),
    ("gyr_unit", TURN_RATE),
    ("mag_unit", FIELD),
    ("euler_unit", ANGLE),
    ("pressure_unit", PRESSURE),
    ("length_unit", LENGTH),
    ("temperature_unit", TEMPERATURE),
];

/// The units that the user has stated, in the order of [`OPTIONS`]. They overrule the titles.
#[derive(Clone, Debug, Default)]
pub(in crate::formats::recording) struct StatedUnits([Option<Unit>; OPTIONS.len()]);

impl StatedUnits {
    pub(in crate::formats::recording) fn from_query(query: &mut Query) -> Result<Self> {
        let mut stated = Self::default();
        for (unit, (option, units)) in stated.0.iter_mut().zip(OPTIONS) {
            let expected = format!("one of {}", spellings(units).join(", "));
            *unit = query.take(option, expected, |text| find_unit(units, &simplify(text)))?;
        }
        Ok(stated)
    }

    pub(super) fn of(&self, title: &Title) -> Option<Unit> {
        self.0[title.option()?]
    }
}

fn spellings(units: Units) -> Vec<&'static str> {
    units.iter().map(|(spellings, _)| spellings[0]).collect()
}

fn find_unit(units: Units, simplified: &str) -> Option<Unit> {
    let is_stated = |spelling: &&str| simplify(spelling) == simplified;
    let mut units = units.iter();
    units.find_map(|(spellings, unit)| spellings.iter().any(is_stated).then_some(*unit))
}

/// A header cell that names a known quantity.
pub(super) struct Title {
    pub index: usize,
    pub shown: String,
    quantity: &'static Quantity,
    /// Which of the quantity's names it has.
    alias: usize,
    pub slot: usize,
    stated_unit: String,
}

impl Title {
    pub(super) fn parse(index: usize, cell: &[u8]) -> Option<Self> {
        /// Longer than any known title.
        const MAX_BYTES: usize = 80;
        if cell.len() > MAX_BYTES {
            return None;
        }
        let text = decode(cell);
        if let Some((name, rest)) = text.split_once(['(', '[', '（']) {
            let unit = rest.split([')', ']', '）']).next().unwrap_or(rest);
            return Self::find(index, cell, name, unit);
        }
        // MATLAB and R save `AccX (g)` as `AccX_g_` and `AccX..g.`.
        Self::find(index, cell, &text, "").or_else(|| {
            text.match_indices(|c: char| !c.is_alphanumeric())
                .filter_map(|(at, _)| Self::find(index, cell, &text[..at], &text[at..]))
                .find(|title| title.unit().is_some())
        })
    }

    fn find(index: usize, cell: &[u8], name: &str, unit: &str) -> Option<Self> {
        let name = simplify(name);
        QUANTITIES.iter().find_map(|quantity| {
            quantity
                .names
                .iter()
                .enumerate()
                .find_map(|(choice, known)| {
                    let (stem, axis) = name.split_at_checked(known.len())?;
                    let axis = quantity
                        .axes
                        .iter()
                        .position(|a| a.eq_ignore_ascii_case(axis))?;
                    stem.eq_ignore_ascii_case(known).then(|| Self {
                        index,
                        shown: show(cell),
                        quantity,
                        alias: choice,
                        slot: quantity.slot + axis,
                        stated_unit: simplify(unit),
                    })
                })
        })
    }

    pub(super) fn unit(&self) -> Option<Unit> {
        find_unit(self.quantity.units, &self.stated_unit)
    }

    pub(super) fn name(&self) -> &'static str {
        self.quantity.names[self.alias]
    }

    /// The unit that the IG1's program means where it states none. Its clock counts 2 ms.
    pub(super) fn unit_in_ig1_export(&self) -> Option<Unit> {
        match self.name() {
            "ts" => Some(Unit::Times(0.002)),
            "Pressure" | "Altitude" => Some(self.quantity.units[0].1),
            _ => None,
        }
    }

    fn option(&self) -> Option<usize> {
        OPTIONS
            .iter()
            .position(|(_, units)| *units == self.quantity.units)
    }

    /// The option that states the vendor's unit for it.
    pub(super) fn usual_option(&self) -> Option<String> {
        let (option, units) = OPTIONS[self.option()?];
        Some(format!("{option}={}", spellings(units)[0]))
    }

    /// Of two titles for one value, the lower rank is read.
    pub(super) fn rank(&self) -> (bool, usize) {
        (self.unit().is_none(), self.alias)
    }

    pub(super) fn unit_complaint(&self) -> String {
        let Quantity {
            names,
            axes,
            slot,
            units,
        } = self.quantity;
        let (shown, name, axis) = (&self.shown, names[0], axes[self.slot - slot]);
        let known = spellings(units);
        let fault = if self.stated_unit.is_empty() {
            "no units"
        } else {
            "unknown units"
        };
        match known[0] {
            "" => format!("the column {shown} has {fault}; name it \"{name}{axis}\""),
            usual => format!(
                "the column {shown} has {fault}; state them as in \"{name}{axis} ({usual})\" \
                 (known: {})",
                known.join(", ")
            ),
        }
    }
}

/// The letters and digits of `text` in lower case, with the symbols of units spelt out.
fn simplify(text: &str) -> String {
    let mut simple = String::new();
    for c in text.chars().flat_map(char::to_lowercase) {
        match c {
            'µ' | 'μ' => simple.push('u'),
            '°' | 'º' => simple.push_str("deg"),
            '²' => simple.push('2'),
            // A symbol lost in a change of encoding must not turn µs into s.
            '?' | char::REPLACEMENT_CHARACTER => simple.push(c),
            _ if c.is_alphanumeric() => simple.push(c),
            _ => {}
        }
    }
    simple
}
