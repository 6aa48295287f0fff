//! The header: which column holds what, and in which unit.

use std::f64::consts::PI;

use super::cells::{Cells, SEPARATORS, show};
use super::lines::decode;
use crate::recording::{bad_file, too_large};
use crate::{Result, STANDARD_GRAVITY};

/// As many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;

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
    pub const COUNT: usize = 25;
}

/// How a file's number becomes one in the unit of a sample.
#[derive(Clone, Copy, PartialEq)]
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

/// Each unit's spellings, as [`split_title`] leaves them. The vendor's unit comes first.
type Units = &'static [(&'static [&'static str], Unit)];

const ONE: Unit = Unit::Times(1.0);
const G: Unit = Unit::Times(STANDARD_GRAVITY as f64);
const MILLI: Unit = Unit::Times(1e-3);
const DEGREE: Unit = Unit::Times(PI / 180.0);

const NO_UNIT: Units = &[(&["", "-", "1"], ONE)];
const TIME: Units = &[
    (&["s", "sec", "seconds"], ONE),
    (&["ms", "msec"], MILLI),
    (&["us"], Unit::Times(1e-6)),
    (&["ns"], Unit::Times(1e-9)),
];
const ACCELERATION: Units = &[
    (&["g"], G),
    (&["m/s^2", "m/s2", "m/s/s"], ONE),
    (&["mg"], Unit::Times(STANDARD_GRAVITY as f64 * 1e-3)),
];
const TURN_RATE: Units = &[
    (&["deg/s", "dps", "deg/sec"], DEGREE),
    (&["rad/s", "rad/sec"], ONE),
];
const FIELD: Units = &[
    (&["uT"], ONE),
    (&["nT", "nanotesla"], MILLI),
    (&["mT"], Unit::Times(1e3)),
    (&["T"], Unit::Times(1e6)),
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

struct Quantity {
    /// The vendor's name first.
    names: &'static [&'static str],
    /// What follows the name in each element's title.
    axes: &'static [&'static str],
    slot: usize,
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
const QUANTITIES: &[Quantity] = &[
    quantity(&["SensorId"], SCALAR, slot::ID, NO_UNIT),
    quantity(&["TimeStamp", "Time"], SCALAR, slot::TIME, TIME),
    quantity(&["Acc"], XYZ, slot::ACC, ACCELERATION),
    quantity(&["Gyro", "Gyr"], XYZ, slot::GYR, TURN_RATE),
    quantity(&["Mag"], XYZ, slot::MAG, FIELD),
    quantity(&["Euler"], XYZ, slot::EULER, ANGLE),
    quantity(&["Quat"], &["W", "X", "Y", "Z"], slot::QUAT, NO_UNIT),
    quantity(&["LinAcc"], XYZ, slot::LIN_ACC, ACCELERATION),
    quantity(&["Pressure"], SCALAR, slot::PRESSURE, PRESSURE),
    quantity(&["Altitude"], SCALAR, slot::ALTITUDE, LENGTH),
    quantity(&["Temperature"], SCALAR, slot::TEMPERATURE, TEMPERATURE),
    quantity(&["HeaveMotion", "Heave"], SCALAR, slot::HEAVE, LENGTH),
];

/// A column that is read.
pub(super) struct Column {
    /// Ready for a message.
    pub title: String,
    pub slot: usize,
    pub unit: Unit,
}

pub(super) struct Header {
    pub separator: u8,
    /// One entry for each cell; `None` for a column that is ignored.
    pub columns: Vec<Option<Column>>,
    /// How many cells a row needs: as far as the last column that is read.
    pub needed: usize,
    /// Whether the titles run `QuatX, QuatY, QuatZ, QuatW`, as they also do in old files that
    /// hold w, x, y, z.
    pub labels_w_last: bool,
    pub warnings: Vec<String>,
}

impl Header {
    /// The header that `line` is, or `None` if it is some other line.
    pub(super) fn parse(line: &[u8]) -> Result<Option<Self>> {
        let Some((separator, titles)) = SEPARATORS
            .into_iter()
            .map(|separator| (separator, known_titles(Cells::new(line, separator))))
            .filter(|(_, titles)| is_header(titles))
            .max_by_key(|(_, titles)| titles.len())
        else {
            return refuse_aligned_header(line).map(|()| None);
        };
        let width = Cells::new(line, separator).count();
        if width > MAX_COLUMNS {
            return Err(too_large(format!(
                "the header has {width} columns, and the limit is {MAX_COLUMNS}; remove some"
            )));
        }
        let mut header = Self {
            separator,
            columns: (0..width).map(|_| None).collect(),
            needed: 0,
            labels_w_last: false,
            warnings: Vec::new(),
        };
        header.assign(titles)?;
        header.allow_for_old_titles();
        header.note_incomplete_vectors();
        Ok(Some(header))
    }

    fn assign(&mut self, mut titles: Vec<Title>) -> Result<()> {
        // A user's own "Time" or "Temperature" gives way to the recorded one.
        titles.sort_by_key(Title::rank);
        let mut ranks = [None; slot::COUNT];
        for title in titles {
            match ranks[title.slot] {
                Some(rank) if rank < title.rank() => continue,
                Some(_) => {
                    return Err(bad_file(format!(
                        "the column {} appears twice; remove or rename one",
                        title.shown
                    )));
                }
                None => ranks[title.slot] = Some(title.rank()),
            }
            self.needed = self.needed.max(title.index + 1);
            self.columns[title.index] = Some(Column {
                unit: title
                    .unit()
                    .ok_or_else(|| bad_file(title.unit_complaint()))?,
                slot: title.slot,
                title: title.shown,
            });
        }
        Ok(())
    }

    fn allow_for_old_titles(&mut self) {
        // Old programs label g as m/s² here. Whoever really converted a file converted `Acc` too.
        if self.column(slot::ACC).is_none_or(|acc| acc.unit != ONE) {
            for column in self.columns.iter_mut().flatten() {
                if (slot::LIN_ACC..slot::LIN_ACC + 3).contains(&column.slot) && column.unit == ONE {
                    column.unit = G;
                }
            }
        }
        self.labels_w_last = self.columns.windows(4).any(|columns| {
            let slots = columns.iter().flatten().map(|column| column.slot);
            slots.eq([1, 2, 3, 0].map(|axis| slot::QUAT + axis))
        });
    }

    fn note_incomplete_vectors(&mut self) {
        for Quantity {
            names, axes, slot, ..
        } in QUANTITIES
        {
            let is_present = |axis: &usize| self.column(slot + axis).is_some();
            if let Some(missing) = (0..axes.len()).find(|axis| !is_present(axis))
                && (0..axes.len()).any(|axis| is_present(&axis))
            {
                let (name, axis) = (names[0], axes[missing]);
                self.warnings.push(format!(
                    "there is no column {name}{axis}, so {name} is left out"
                ));
            }
        }
    }

    fn column(&self, slot: usize) -> Option<&Column> {
        self.columns
            .iter()
            .flatten()
            .find(|column| column.slot == slot)
    }
}

/// A header cell that names a known quantity.
struct Title {
    index: usize,
    shown: String,
    quantity: &'static Quantity,
    is_alias: bool,
    slot: usize,
    stated_unit: String,
}

impl Title {
    fn parse(index: usize, cell: &[u8]) -> Option<Self> {
        let (name, stated_unit) = split_title(&decode(cell));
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
                        is_alias: choice > 0,
                        slot: quantity.slot + axis,
                        stated_unit: stated_unit.clone(),
                    })
                })
        })
    }

    fn unit(&self) -> Option<Unit> {
        let is_stated = |spelling: &&str| spelling.eq_ignore_ascii_case(&self.stated_unit);
        let mut units = self.quantity.units.iter();
        units.find_map(|(spellings, unit)| spellings.iter().any(is_stated).then_some(*unit))
    }

    /// Of two titles for one value, the lower rank is read.
    fn rank(&self) -> (bool, bool) {
        (self.unit().is_none(), self.is_alias)
    }

    fn unit_complaint(&self) -> String {
        let Quantity {
            names,
            axes,
            slot,
            units,
        } = self.quantity;
        let (shown, name, axis) = (&self.shown, names[0], axes[self.slot - slot]);
        let known: Vec<_> = units.iter().map(|(spellings, _)| spellings[0]).collect();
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

/// The letters and digits of a title's name, and its unit in ASCII.
fn split_title(title: &str) -> (String, String) {
    let (name, bracketed) = title.split_once(['(', '[']).unwrap_or((title, ""));
    let mut unit = String::new();
    for c in bracketed.chars().take_while(|c| !")]".contains(*c)) {
        match c {
            'µ' | 'μ' | 'Μ' => unit.push('u'),
            '°' | 'º' => unit.push_str("deg"),
            '²' => unit.push('2'),
            _ if c.is_whitespace() || c == '_' => {}
            _ => unit.push(c),
        }
    }
    (name.chars().filter(|c| c.is_alphanumeric()).collect(), unit)
}

fn known_titles<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Vec<Title> {
    let cells = cells.enumerate().take(MAX_COLUMNS);
    cells
        .filter_map(|(index, cell)| Title::parse(index, cell))
        .collect()
}

/// One known word, or an id and a time, may as well stand in a title line.
fn is_header(titles: &[Title]) -> bool {
    titles.len() >= 2 && titles.iter().any(|title| title.slot >= slot::ACC)
}

/// Fails if `line` is a header whose columns are aligned with spaces, as in users' own logs.
fn refuse_aligned_header(line: &[u8]) -> Result<()> {
    /// More than a title line is likely to mention.
    const LEAST_TITLES: usize = 6;
    if known_titles(line.split(u8::is_ascii_whitespace)).len() < LEAST_TITLES {
        return Ok(());
    }
    Err(bad_file(if line.contains(&b'(') {
        "the columns are separated by spaces; separate them with commas, semicolons or tabs"
    } else {
        "the header states no units, so the numbers cannot be interpreted; name the columns as \
         in \"AccX (g)\" and separate them with commas, semicolons or tabs"
    }))
}
