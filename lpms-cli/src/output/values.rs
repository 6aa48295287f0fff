//! The values of settings, as a table or as JSON.

use lpms_core::settings::{self, Value};

use super::text;

/// One row for each setting: its name, and its value in the form that `lpms set` takes, with the unit.
pub(crate) fn table(values: &[(&str, Value)]) -> String {
    let settings = settings::all();
    text::table(values.iter().map(|(name, value)| {
        let setting = settings.iter().find(|setting| setting.name == *name);
        let unit = setting.map_or("", |setting| setting.unit);
        [(*name).to_owned(), format!("{value} {unit}")]
    }))
}

pub(crate) fn object(values: &[(&str, Value)]) -> serde_json::Value {
    values
        .iter()
        .map(|(name, value)| (*name, to_json(value)))
        .collect()
}

pub(crate) fn to_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Switch(on) => (*on).into(),
        Value::Number(single) => number(*single),
        Value::Words(words) => words.as_slice().into(),
        Value::Numbers(numbers) => numbers.iter().copied().map(number).collect(),
        text => text.to_string().into(),
    }
}

/// A whole number has no ".0", so that typed readers take an id or a baud rate as an integer.
pub(crate) fn number(number: f64) -> serde_json::Value {
    let whole = number as i32;
    if f64::from(whole) == number {
        whole.into()
    } else {
        number.into()
    }
}
