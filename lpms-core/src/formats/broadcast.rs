//! The options that describe a CAN broadcast, given one by one or read from a sensor's settings.

use std::path::Path;

use nalgebra::{Matrix3, Vector3};

use crate::formats::backup::Backup;
use crate::formats::names::path_of;
use crate::protocol::can::{Broadcast, Channel, Dbc, FRAMES, Mode, Scales};
use crate::protocol::{Affine, Precision, Version, gen1};
use crate::settings::{self, Facts, Value};
use crate::types::conventions::Overrides;
use crate::types::query::Query;
use crate::{CanFrame, Error, ErrorKind, Info, Result};

const CHANNELS: usize = 16;
/// The factory setting of generation 1.
const DEFAULT_START_ID: u16 = 0x514;
/// Each option that a setting can stand in for.
const SETTINGS: [(&str, &str); 5] = [
    ("mode", "can_mode"),
    ("id", "id"),
    ("start_id", "can_start_id"),
    ("bits", "can_bits"),
    ("mapping", "can_mapping"),
];

/// The DBC file for a CAN broadcast, with signals in the units and signs of a [`Sample`](crate::Sample).
///
/// `options` are those of an address that listens, such as `mode=canopen&generation=2&id=1` or
/// `backup=FILE`. Without `bits`, the values have 16.
///
/// ```
/// let dbc = lpms_core::dbc("mode=canopen&generation=1&id=1&mapping=gyr_z,euler_yaw")?;
/// assert!(dbc.contains("BO_ 385 LPMS1_data1: 8 LPMS1\n SG_ gyr_z : 0|16@1- (0.001,0)"));
/// # Ok::<(), lpms_core::Error>(())
/// ```
pub fn dbc(options: &str) -> Result<String> {
    let parse = || {
        let mut query = Query::parse(options)?;
        let broadcast = Broadcast::from_query(&mut query)?;
        query.finish().map(|()| broadcast)
    };
    let broadcast = parse().map_err(as_argument)?;
    let dbc = Dbc {
        broadcast: &broadcast,
        encoding: broadcast.likeliest_encoding(),
        conventions: broadcast.overrides.apply(broadcast.conventions()),
    };
    Ok(dbc.to_string())
}

/// A mistake in options that are no part of an address.
pub(crate) fn as_argument(error: Error) -> Error {
    match error.kind() {
        ErrorKind::InvalidAddress => Error::new(ErrorKind::InvalidArgument, error.to_string()),
        _ => error,
    }
}

impl Broadcast {
    /// Whether `query` describes a broadcast.
    pub(crate) fn is_asked_for(query: &Query) -> bool {
        query.has("mode") || query.has("backup")
    }

    /// Takes a broadcast's options from `query`. They overrule the backup that one of them may name.
    pub(crate) fn from_query(query: &mut Query) -> Result<Self> {
        let generation = query.number("generation", 1..=3)?;
        let path = query.take("backup", "a file", |text| {
            (!text.is_empty()).then(|| path_of(text))
        })?;
        let known = match (path, generation) {
            (Some(path), _) => read_backup(&path, generation)?,
            (None, Some(generation)) => Backup {
                generation,
                ..Backup::default()
            },
            (None, None) => {
                return Err(invalid(
                    "a broadcast's units depend on the sensor; give `generation` (1, 2 or 3) or `backup`",
                ));
            }
        };
        Self::from_settings(&known, query)
    }

    /// What the sensor that is `known` sends, but for what `query` says.
    pub(crate) fn from_settings(known: &Backup, query: &mut Query) -> Result<Self> {
        for (option, setting) in SETTINGS {
            if let Some(value) = value_of(known, setting) {
                query.fall_back(option, value.to_string());
            }
        }
        let generation = known.generation;
        let firmware = match generation {
            3 => None,
            _ => query
                .take("firmware", "a version such as 1.3.5", Version::find_in)?
                .or(Version::find_in(&known.firmware)),
        };
        let model = query.take("model", "a model name", |text| Some(text.to_owned()))?;
        let overrides = Overrides::from_query(query)?;
        let (names, mut possible_rates) = choices(generation, firmware);
        if firmware.is_some_and(|firmware| firmware < gen1::EXACT_RATES) {
            possible_rates.clear();
        } else if let Some(rate) = value_of(known, "rate") {
            query.fall_back("rate", rate.to_string());
        }
        let mapping = query.take("mapping", "", |text| Some(text.to_lowercase()))?;
        let mut channels = match mapping {
            Some(mapping) => parse_mapping(&mapping, &names)?,
            None => default_mapping(generation, &names)?,
        };
        leave_out_frozen(known, firmware, &mut channels);
        let broadcast = Self {
            generation,
            firmware,
            model: model.or(Some(known.model.clone()).filter(|model| !model.is_empty())),
            mode: take_mode(query)?,
            id: query
                .number("id", 0..=255)?
                .unwrap_or(u16::from(generation > 1)),
            channels,
            precision: query.take("bits", "16 or 32", Precision::from_bits)?,
            scales: scales(known, firmware, overrides.radians),
            rate: query.number("rate", 0.01..=10_000.0)?,
            possible_rates,
            finds_north: text_of(known, "filter_mode").is_some_and(|mode| mode.ends_with("mag")),
            gyr_calibration: gyr_calibration(known),
            overrides,
        };
        let identifiers = broadcast.identifiers(FRAMES);
        if identifiers.iter().any(|&id| id > CanFrame::MAX_ID) {
            return Err(invalid(format!(
                "with this `start_id`, the identifiers of sensor {} lie outside 0 to 0x7FF",
                broadcast.id
            )));
        }
        Ok(broadcast)
    }
}

fn read_backup(path: &Path, generation: Option<u8>) -> Result<Backup> {
    // The generation matters only to the vendor's files, which hold no settings anyway.
    let backup = Backup::read(path, 1)?;
    let problem = match (backup.generation, generation) {
        _ if value_of(&backup, "can_mapping").is_none() => {
            "it holds no `can_mapping`; `lpms backup` writes a file that does".to_owned()
        }
        (found, Some(stated)) if found != stated => {
            format!("it is of generation {found}, not {stated}")
        }
        (1..=3, _) => return Ok(backup),
        _ => "it does not give the sensor's generation".to_owned(),
    };
    Err(Error::new(ErrorKind::BadFile, problem).about(path.display()))
}

fn value_of<'a>(known: &'a Backup, setting: &str) -> Option<&'a Value> {
    let (_, value) = known.values.iter().find(|(name, _)| name == setting)?;
    Some(value)
}

fn text_of<'a>(known: &'a Backup, setting: &str) -> Option<&'a str> {
    value_of(known, setting)?.as_text()
}

fn take_mode(query: &mut Query) -> Result<Mode> {
    let start_id = query.take("start_id", "an identifier up to 0x7FF", |text| {
        let id = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            Some(digits) => u16::from_str_radix(digits, 16),
            None => text.parse(),
        };
        id.ok().filter(|&id| id <= CanFrame::MAX_ID)
    })?;
    let mode = query.take("mode", "canopen or sequential", |text| match text {
        "canopen" => Some(Mode::CanOpen),
        "sequential" => Some(Mode::Sequential(start_id.unwrap_or(DEFAULT_START_ID))),
        _ => None,
    })?;
    mode.ok_or_else(|| invalid("a broadcast needs `mode`: canopen or sequential"))
}

/// The names of the channels by their code, and the rates, as the table of settings has them.
fn choices(generation: u8, firmware: Option<Version>) -> (Vec<String>, Vec<f64>) {
    let info = Info {
        generation,
        ..Info::default()
    };
    let mut facts = Facts::new(info, false);
    facts.version = firmware.unwrap_or(facts.version);
    // The filter that allows generation 1 its highest rate.
    facts.filter_mode = 3;
    let settings = settings::supported(&facts);
    let allowed = |name: &'static str| {
        let named = settings.iter().filter(move |setting| setting.name == name);
        named.flat_map(|setting| &setting.allowed)
    };
    (
        allowed("can_mapping").map(Value::to_string).collect(),
        allowed("rate").filter_map(Value::as_number).collect(),
    )
}

fn parse_mapping(text: &str, names: &[String]) -> Result<Vec<Option<Channel>>> {
    let words: Vec<_> = text.split(',').map(str::trim).collect();
    if words.len() > CHANNELS {
        return Err(invalid(format!(
            "`mapping` names {} channels, but there are {CHANNELS}",
            words.len()
        )));
    }
    let channel = |word: &str| match names.iter().position(|name| name == word) {
        // A sensor reports a code that has no name as `code_N`.
        _ if word == "off" || word.starts_with("code_") => Ok(None),
        Some(code) => Ok(Some(Channel {
            code,
            name: word.to_owned(),
        })),
        None => Err(invalid(format!(
            "`mapping` has no channel `{}`; this generation has {}",
            word.escape_debug(),
            names.join(", ")
        ))),
    };
    words.into_iter().map(channel).collect()
}

fn default_mapping(generation: u8, names: &[String]) -> Result<Vec<Option<Channel>>> {
    if generation == 3 {
        return Err(invalid(
            "generation 3 has no known factory mapping; give `mapping` or `backup`. \
             `lpms get PORT can_mapping` reads it over USB",
        ));
    }
    if generation == 2 {
        log::warn!("taking generation 1's factory mapping; give `mapping` or `backup` to be sure");
    }
    parse_mapping(&names[..CHANNELS].join(","), names)
}

/// Generation 1 goes on broadcasting the last values of what it no longer works out.
fn leave_out_frozen(known: &Backup, firmware: Option<Version>, channels: &mut [Option<Channel>]) {
    let mut leave_out = |output: &str, cause: &str| {
        let is_frozen = |channel: &mut Channel| channel.name.starts_with(output);
        let frozen = channels.iter_mut().filter_map(|it| it.take_if(is_frozen));
        if frozen.count() > 0 {
            log::warn!("leaving out {output}, which stands still {cause}");
        }
    };
    let outputs = value_of(known, "outputs").and_then(Value::as_words);
    if let Some(outputs) = outputs.filter(|_| known.generation == 1) {
        for output in ["euler", "lin_acc"] {
            if !outputs.iter().any(|name| name == output) {
                leave_out(output, "since `outputs` lacks it");
            }
        }
    }
    if firmware.is_some_and(|firmware| firmware < gen1::QUAT_IN_EVERY_MODE)
        && text_of(known, "filter_mode").is_some_and(|mode| mode.starts_with("euler_"))
    {
        leave_out("quat", "in this filter mode");
    }
}

fn scales(known: &Backup, firmware: Option<Version>, radians: Option<bool>) -> Vec<Scales> {
    let is_coarse = firmware.is_some_and(|firmware| firmware < Version::new(2, 0, 5));
    match (known.generation, radians) {
        (2, _) if is_coarse => vec![Scales::Coarse, Scales::Usual],
        (2, _) => vec![Scales::Usual, Scales::Coarse],
        (3, Some(true)) => vec![Scales::Radians],
        // Whether the broadcast follows this setting is not known, so the data may overrule it.
        (3, None) if text_of(known, "angle_unit") == Some("rad") => {
            vec![Scales::Radians, Scales::Usual]
        }
        (3, None) => vec![Scales::Usual, Scales::Radians],
        _ => vec![Scales::Usual],
    }
}

fn gyr_calibration(known: &Backup) -> Option<Affine> {
    let numbers = |name, count| {
        let numbers = value_of(known, name)?.as_numbers()?;
        (numbers.len() == count).then_some(numbers)
    };
    Some(Affine {
        matrix: Matrix3::from_row_slice(numbers("gyr_matrix", 9)?).cast(),
        offset: Vector3::from_row_slice(numbers("gyr_bias", 3)?).cast(),
    })
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidAddress, message)
}
