//! The one table of settings, from which every language, the command line and the manual take theirs.
//!
//! ```
//! # let sensor = lpms_core::Sensor::open("sim:", lpms_core::DEFAULT_OPEN_TIMEOUT)?;
//! sensor.set("rate", 400)?;
//! sensor.set_many([("acc_range", 8.into()), ("outputs", ["acc", "quat"].into())])?;
//! assert_eq!(sensor.get("acc_range")?.as_number(), Some(8.0));
//! # Ok::<(), lpms_core::Error>(())
//! ```

mod domain;
mod plan;
mod reference;
mod row;
mod table;

pub use crate::types::value::Value;
pub use reference::reference;

pub(crate) use domain::Domain;
pub(crate) use plan::{Change, check_load, plan};
pub(crate) use row::{Facts, Generation, Row, Source, Wiring, find};

/// The shape of a setting's [`Value`]. Numbers and names never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum Kind {
    /// [`Value::Switch`].
    Switch = 0,
    /// A whole [`Value::Number`].
    Integer = 1,
    /// [`Value::Number`].
    Number = 2,
    /// [`Value::Text`], one of the allowed words.
    Word = 3,
    /// [`Value::Words`]: any of the allowed words, in any order.
    WordSet = 4,
    /// [`Value::Words`]: `count` of the allowed words, whose order matters.
    WordList = 5,
    /// [`Value::Numbers`]: x, y, z.
    Vector = 6,
    /// [`Value::Numbers`]: 3 × 3, row by row.
    Matrix = 7,
    /// [`Value::Text`].
    Text = 8,
}

impl Kind {
    /// Every kind, in the order of its number.
    pub const ALL: &'static [Self] = &[
        Self::Switch,
        Self::Integer,
        Self::Number,
        Self::Word,
        Self::WordSet,
        Self::WordList,
        Self::Vector,
        Self::Matrix,
        Self::Text,
    ];

    /// The name in `snake_case`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Switch => "switch",
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Word => "word",
            Self::WordSet => "word_set",
            Self::WordList => "word_list",
            Self::Vector => "vector",
            Self::Matrix => "matrix",
            Self::Text => "text",
        }
    }
}

/// What part a setting plays. Numbers and names never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum Role {
    /// A choice of the user's.
    Setting = 0,
    /// Measured for this one sensor, often at the factory. Back it up before changing it.
    Calibration = 1,
    /// Read-only.
    Fact = 2,
}

impl Role {
    /// Every role, in the order of its number.
    pub const ALL: &'static [Self] = &[Self::Setting, Self::Calibration, Self::Fact];

    /// The name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Setting => "setting",
            Self::Calibration => "calibration",
            Self::Fact => "fact",
        }
    }
}

/// When a change takes effect, ordered from soonest to latest. Numbers and names never change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[repr(i32)]
pub enum Effect {
    /// At once, until the power is cut, unless it is saved.
    #[default]
    Immediate = 0,
    /// It reads back at once, but to be sure that it acts, save it and reboot the sensor.
    AfterReboot = 1,
}

impl Effect {
    /// Every effect, in the order of its number.
    pub const ALL: &'static [Self] = &[Self::Immediate, Self::AfterReboot];

    /// The name in `snake_case`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Immediate => "immediate",
            Self::AfterReboot => "after_reboot",
        }
    }
}

/// The description of one setting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting {
    /// What `get` and `set` call it.
    pub name: &'static str,
    /// One sentence on what it is.
    pub description: &'static str,
    /// Its unit in ASCII; empty if there is none.
    pub unit: &'static str,
    /// The shape of its value.
    pub kind: Kind,
    /// Whether it is a choice, a calibration or a read-only fact.
    pub role: Role,
    /// When a change takes effect.
    pub effect: Effect,
    /// The numbers or words that it, or each of its elements, may be; empty if they are not listed.
    pub allowed: Vec<Value>,
    /// The least and the greatest number that it may be, where `allowed` does not list them.
    pub range: Option<(f64, f64)>,
    /// How many elements it has: 1 for a single value, 0 for any number.
    pub count: usize,
}

/// Every setting of any sensor, with all that some sensor allows. [`Sensor::settings`](crate::Sensor::settings)
/// gives those of one.
pub fn all() -> Vec<Setting> {
    let sensors = Facts::representatives();
    table::TABLE
        .iter()
        .filter_map(|row| row.describe_for_any(&sensors))
        .collect()
}

/// The settings of the sensor that `facts` describes.
pub(crate) fn supported(facts: &Facts) -> Vec<Setting> {
    table::TABLE
        .iter()
        .filter_map(|row| row.describe(facts))
        .collect()
}
