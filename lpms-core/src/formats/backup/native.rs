//! Our own format. Every later release must read every version of it.

use std::fmt::Write;

use toml::Table;

use super::{Backup, bad_file};
use crate::Result;
use crate::settings::{self, Role, Value};

const FORMAT: &str = "lpms-backup";
const VERSION: i64 = 1;
const SECTIONS: [(&str, Role); 2] = [
    ("settings", Role::Setting),
    ("calibration", Role::Calibration),
];

pub(super) fn format(backup: &Backup) -> Result<String> {
    let mut text = format!(
        "format = \"{FORMAT}\"\nversion = {VERSION}\n\n[sensor]\ngeneration = {}\n",
        backup.generation
    );
    for (key, value) in [
        ("model", &backup.model),
        ("firmware", &backup.firmware),
        ("serial_number", &backup.serial_number),
    ] {
        let _ = writeln!(text, "{key} = {}", toml::Value::from(value.as_str()));
    }
    for (section, role) in SECTIONS {
        let _ = writeln!(text, "\n[{section}]");
        for (name, value) in &backup.values {
            let row = settings::find(name)?;
            if row.role == role {
                let unit = if row.unit.is_empty() {
                    String::new()
                } else {
                    format!("  # {}", row.unit)
                };
                let _ = writeln!(text, "{name} = {}{unit}", to_toml(value));
            }
        }
    }
    Ok(text)
}

pub(super) fn parse(text: &str) -> Result<Backup> {
    let mut file: Table = text.parse().map_err(|error: toml::de::Error| {
        let line = error.span().map_or(1, |span| {
            text.bytes()
                .take(span.start)
                .filter(|&byte| byte == b'\n')
                .count()
                + 1
        });
        bad_file(format!(
            "line {line}: {}; a backup is TOML, or the vendor's calibration XML",
            error.message()
        ))
    })?;
    if file.remove("format").as_ref().and_then(toml::Value::as_str) != Some(FORMAT) {
        return Err(bad_file(format!(
            "it is no backup: the line `format = \"{FORMAT}\"` is missing"
        )));
    }
    match file
        .remove("version")
        .and_then(|version| version.as_integer())
    {
        Some(VERSION) => {}
        Some(version) if version > VERSION => {
            return Err(bad_file(format!(
                "it has format version {version}; update this library, which reads up to {VERSION}"
            )));
        }
        _ => {
            return Err(bad_file(format!(
                "the line `version = {VERSION}` is missing"
            )));
        }
    }
    let sensor = take_section(&mut file, "sensor")?;
    let text_of = |key| match sensor.get(key) {
        None => Ok(String::new()),
        Some(value) => value
            .as_str()
            .map(str::to_owned)
            .ok_or_else(|| bad_file(format!("`{key}` must be text in quotes"))),
    };
    let generation = sensor
        .get("generation")
        .and_then(|number| number.as_integer()?.try_into().ok());
    let mut backup = Backup {
        generation: generation
            .ok_or_else(|| bad_file("[sensor] must give the `generation`: 1, 2 or 3"))?,
        model: text_of("model")?,
        firmware: text_of("firmware")?,
        serial_number: text_of("serial_number")?,
        values: Vec::new(),
    };
    for (section, _) in SECTIONS {
        for (name, value) in take_section(&mut file, section)? {
            let unusable = || {
                bad_file(format!(
                    "{name:?} must be a number, a word, true, false, or a list of numbers or words"
                ))
            };
            let value = from_toml(&value).ok_or_else(unusable)?;
            backup.values.push((name, value));
        }
    }
    match file.keys().next() {
        Some(key) => Err(bad_file(format!(
            "{key:?} stands outside [sensor], [settings] and [calibration]"
        ))),
        None if backup.values.is_empty() => Err(bad_file(
            "it holds no settings and no calibration; is it complete?",
        )),
        None => Ok(backup),
    }
}

fn take_section(file: &mut Table, name: &str) -> Result<Table> {
    match file.remove(name) {
        None => Ok(Table::new()),
        Some(toml::Value::Table(section)) => Ok(section),
        Some(_) => Err(bad_file(format!("`{name}` must be a section, [{name}]"))),
    }
}

fn to_toml(value: &Value) -> toml::Value {
    match value {
        Value::Switch(on) => (*on).into(),
        Value::Number(number) if number.fract() == 0.0 => (*number as i64).into(),
        Value::Number(number) => (*number).into(),
        Value::Text(text) => text.as_str().into(),
        Value::Words(words) => words.clone().into(),
        Value::Numbers(numbers) => numbers.clone().into(),
    }
}

fn from_toml(value: &toml::Value) -> Option<Value> {
    let number = |value: &toml::Value| {
        value
            .as_float()
            .or_else(|| Some(value.as_integer()? as f64))
    };
    match value {
        toml::Value::Boolean(on) => Some((*on).into()),
        toml::Value::String(text) => Some(text.as_str().into()),
        toml::Value::Array(items) => {
            let words = items
                .iter()
                .map(|item| item.as_str().map(str::to_owned))
                .collect::<Option<_>>();
            words.map(Value::Words).or_else(|| {
                items
                    .iter()
                    .map(number)
                    .collect::<Option<_>>()
                    .map(Value::Numbers)
            })
        }
        other => number(other).map(Value::Number),
    }
}
