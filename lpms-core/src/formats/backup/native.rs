//! Our own format. Every later release must read every version of it.

use std::fmt::Write;

use toml::Table;

use super::{Backup, bad_file};
use crate::Result;
use crate::settings::{self, Role, Value};

const FORMAT: &str = "lpms-backup";
/// Version 2 added the section that ends the file.
const VERSION: i64 = 2;
const END: &str = "end";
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
    let _ = writeln!(
        text,
        "\n# A file that lacks this last line was cut off.\n[{END}]"
    );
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
        Some(1) => check_unmarked_end(text)?,
        Some(VERSION) if file.contains_key(END) => {}
        Some(VERSION) => {
            return Err(bad_file(format!(
                "it is cut off: its last line, `[{END}]`, is missing"
            )));
        }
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
    let strays = take_section(&mut file, END)?;
    file.extend(strays);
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

/// Version 1 has no mark at its end. But as it was written, each line has a line end, a value with a
/// unit has a comment, and `[calibration]` comes last.
fn check_unmarked_end(text: &str) -> Result<()> {
    /// In µT, below the earth's field anywhere.
    const WEAKEST_FIELD: f64 = 15.0;

    if !text.contains("\nfirmware = ") || !text.contains("  # ") {
        return Ok(());
    }
    let last = text.trim_end().lines().next_back().unwrap_or_default();
    if let Some((name, number)) = last.split_once(" = ")
        && let Ok(number) = number.parse::<f64>()
        && (!text.ends_with('\n') || name == "field_strength" && number < WEAKEST_FIELD)
    {
        return Err(bad_file(format!(
            "it seems to be cut off in its last line, `{last}`; if that is whole, add a comment behind it"
        )));
    }
    let parts = ["[calibration]", "hard_iron", "soft_iron", "field_strength"];
    let due = if text.contains("generation = 3") {
        &parts[..1]
    } else {
        &parts
    };
    if let Some(missing) = due.iter().find(|key| !text.contains(**key)) {
        log::warn!("the backup lacks `{missing}`, so it may have been cut off");
    }
    Ok(())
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
