//! Checks a set of changes as a whole, before a byte is sent.

use super::table::TABLE;
use super::{Facts, Role, Row, Value, find};
use crate::protocol::{self, Frame, Payload, lpcan};
use crate::types::value::join;
use crate::{Error, ErrorKind, Result};

/// One checked change.
#[derive(Clone)]
pub(crate) struct Change {
    pub(crate) row: &'static Row,
    /// What the sensor must then report.
    pub(crate) value: Value,
    pub(crate) payload: Vec<u8>,
}

/// The changes in the order in which they are to be sent.
pub(crate) fn plan(facts: &Facts, wishes: &[(String, Value)]) -> Result<Vec<Change>> {
    let mut rows = Vec::new();
    for (name, _) in wishes {
        let row = find(name)?;
        if rows.contains(&row.name) {
            return Err(invalid(format!("`{}` is given twice", row.name)));
        }
        rows.push(row.name);
    }
    let mut facts = facts.clone();
    let mut changes = Vec::new();
    for row in TABLE {
        if let Some(index) = rows.iter().position(|name| *name == row.name) {
            let change = row.check(&wishes[index].1, &facts)?;
            foresee(&change, &mut facts);
            changes.push(change);
        }
    }
    if changes
        .iter()
        .any(|change| ["rate", "outputs", "bits"].contains(&change.row.name))
        && !facts.polled
    {
        check_load(&facts)?;
    }
    Ok(changes)
}

impl Row {
    /// The change that gives this setting `value`, whatever the other settings are.
    pub(crate) fn check(&'static self, value: &Value, facts: &Facts) -> Result<Change> {
        let Row { name, unit, .. } = self;
        let domain = self.domain(facts)?;
        if self.role == Role::Fact {
            return Err(invalid(format!("`{name}` is read-only")));
        }
        let (value, payload) = domain.encode(value).ok_or_else(|| {
            let unit = if unit.is_empty() {
                String::new()
            } else {
                format!(" ({unit})")
            };
            let given: String = value
                .to_string()
                .chars()
                .take(200)
                .flat_map(char::escape_debug)
                .collect();
            invalid(format!(
                "`{name}` must be {}{unit} on the {}, not `{given}`",
                domain.expectation(),
                facts.info.model
            ))
        })?;
        Ok(Change {
            row: self,
            value,
            payload,
        })
    }
}

/// Updates what later checks depend on.
fn foresee(change: &Change, facts: &mut Facts) {
    let (code, number) = (
        u32::read(&change.payload).unwrap_or_default(),
        change.value.as_number().unwrap_or_default(),
    );
    match change.row.name {
        "filter_mode" => facts.filter_mode = code,
        "rate" => facts.info.rate = number,
        "outputs" => facts.info.outputs = code,
        "bits" => facts.info.bits = number as u8,
        _ => {}
    }
}

/// A sensor accepts a stream that its link cannot carry, and then drops packets without a word.
pub(crate) fn check_load(facts: &Facts) -> Result<()> {
    /// Start bit, eight data bits, stop bit.
    const BITS_PER_BYTE: f64 = 10.0;

    let info = &facts.info;
    let packet_len = |bits| protocol::payload_len(info, bits) + Frame::OVERHEAD;
    let load = |rate: f64, len: usize| match facts.on_can {
        true => rate * lpcan::bits_on_bus(len),
        false => rate * BITS_PER_BYTE * len as f64,
    };
    let speed = |bits_per_second: f64| match facts.on_can {
        true => format!("{} kbit/s", (bits_per_second / 1000.0).ceil()),
        false => format!("{bits_per_second} baud"),
    };
    let capacity = f64::from(info.baud);
    let fits = |rate: f64, bits| load(rate, packet_len(bits)) < capacity;
    if info.baud == 0 || fits(info.rate, info.bits) {
        return Ok(());
    }
    let rates = find("rate")?.domain(facts)?.allowed();
    let mut remedies = Vec::new();
    if let Some(rate) = rates
        .iter()
        .filter_map(Value::as_number)
        .rfind(|&rate| fits(rate, info.bits))
    {
        remedies.push(format!("rate={rate}"));
    }
    if fits(info.rate, 16) && find("bits")?.domain(facts).is_ok() {
        remedies.push("bits=16".into());
    }
    let len_with = |values| Frame::OVERHEAD + 4 + values * usize::from(info.bits / 8);
    if let Some(values) =
        (1..packet_len(info.bits)).rfind(|&values| load(info.rate, len_with(values)) < capacity)
    {
        remedies.push(format!("outputs of at most {values} numbers"));
    }
    let needed = speed(load(info.rate, packet_len(info.bits)));
    remedies.push(format!("a link faster than {needed}"));
    Err(invalid(format!(
        "{} Hz with packets of {} bytes does not fit {}; what would fit: {}",
        info.rate,
        packet_len(info.bits),
        speed(capacity),
        join(remedies, ", or ")
    )))
}

fn invalid(message: String) -> Error {
    Error::new(ErrorKind::InvalidArgument, message)
}
