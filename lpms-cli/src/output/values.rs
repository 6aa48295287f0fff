//! The values of settings, as a table or as JSON.

use lpms_core::settings::{self, Value};
use lpms_panel::json;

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
        .map(|(name, value)| (*name, json::value(value)))
        .collect()
}
