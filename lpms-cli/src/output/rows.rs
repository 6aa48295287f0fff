//! Samples as CSV or JSON lines, under the names and in the units of [`Sample::COLUMNS`].

use std::fmt::Write as _;
use std::mem;

use clap::ValueEnum;
use lpms_core::{Column, Sample, Scalar};

use crate::failure::Result;
use crate::interrupt::Background;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum RowFormat {
    /// A header, then one row for each sample
    Csv,
    /// One object on each line
    Json,
}

/// `--csv` and `--json`, for a command that also has a `format` argument.
#[derive(Debug, clap::Args)]
pub(crate) struct Shorthands {
    /// Short for --format csv
    #[arg(long, conflicts_with_all = ["format", "json"])]
    csv: bool,

    /// Short for --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

impl Shorthands {
    pub(crate) fn format(&self) -> Option<RowFormat> {
        self.csv
            .then_some(RowFormat::Csv)
            .or(self.json.then_some(RowFormat::Json))
    }
}

/// Collects rows and writes them to stdout.
pub(crate) struct RowWriter {
    format: RowFormat,
    pending: String,
    background: Background,
}

impl RowWriter {
    /// Nothing is written, not even the header, until [`flush`](Self::flush).
    pub(crate) fn new(format: RowFormat) -> Result<Self> {
        let pending = match format {
            RowFormat::Csv => csv_header(),
            RowFormat::Json => String::new(),
        };
        Ok(Self {
            format,
            pending,
            background: Background::start()?,
        })
    }

    /// For [`push_placed`](Self::push_placed): every row starts with `place`.
    pub(crate) fn with_places(format: RowFormat) -> Result<Self> {
        let mut writer = Self::new(format)?;
        if format == RowFormat::Csv {
            writer.pending.insert_str(0, "place,");
        }
        Ok(writer)
    }

    /// Adds a sample of the sensor at `place` in a group.
    pub(crate) fn push_placed(&mut self, place: usize, sample: &Sample) {
        match self.format {
            RowFormat::Csv => {
                self.pending += &format!("{place},");
                push_csv(&mut self.pending, sample);
            }
            RowFormat::Json => push_json(&mut self.pending, &format!("\"place\":{place},"), sample),
        }
    }

    pub(crate) fn push(&mut self, sample: &Sample) {
        match self.format {
            RowFormat::Csv => push_csv(&mut self.pending, sample),
            RowFormat::Json => push_json(&mut self.pending, "", sample),
        }
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let text = mem::take(&mut self.pending);
        self.background.call(move || super::print(&text))?
    }
}

/// All before `source`, which only a group's rows have, as `place`.
fn columns() -> impl Iterator<Item = &'static Column> {
    Sample::COLUMNS
        .iter()
        .take_while(|column| column.name != "source")
}

/// Each column with its part of `row`, which comes from [`Sample::to_row`].
pub(crate) fn by_column(mut row: &[f64]) -> impl Iterator<Item = (&'static Column, &[f64])> {
    columns().map_while(move |column| Some((column, row.split_off(..column.width())?)))
}

fn csv_header() -> String {
    let names = Vec::from_iter(columns().flat_map(Column::titles));
    names.join(",") + "\n"
}

fn push_csv(text: &mut String, sample: &Sample) {
    for (column, values) in by_column(&sample.to_row()) {
        push_numbers(text, column.scalar, values, "");
        text.push(',');
    }
    text.pop();
    text.push('\n');
}

/// `leading` is any members that come before the sample's, each with its comma.
fn push_json(text: &mut String, leading: &str, sample: &Sample) {
    text.extend(["{", leading]);
    let mut opening = "\"";
    for (column, values) in by_column(&sample.to_row()) {
        text.extend([mem::replace(&mut opening, ",\""), column.name, "\":"]);
        if column.elements.is_empty() {
            push_numbers(text, column.scalar, values, "null");
        } else if sample.fields.contains(column.field) {
            text.push('[');
            push_numbers(text, column.scalar, values, "null");
            text.push(']');
        } else {
            text.push_str("null");
        }
    }
    writeln!(text, ",\"flags\":{}}}", sample.flags.bits()).expect("a String takes any text");
}

/// Writes each value with the fewest digits that read back as the same `scalar`.
fn push_numbers(text: &mut String, scalar: Scalar, values: &[f64], absent: &str) {
    let mut digits = zmij::Buffer::new();
    for (index, &value) in values.iter().enumerate() {
        if index > 0 {
            text.push(',');
        }
        // The casts are exact: they undo the widening in `to_row`.
        match scalar {
            _ if !value.is_finite() => text.push_str(absent),
            Scalar::F64 => text.push_str(digits.format_finite(value)),
            Scalar::F32 => text.push_str(digits.format_finite(value as f32)),
            Scalar::U32 => write!(text, "{}", value as u32).expect("a String takes any text"),
        }
    }
}

#[cfg(test)]
mod tests {
    use lpms_core::Fields;
    use serde_json::{Value, json};

    use super::*;

    fn sample() -> Sample {
        let mut sample = Sample::EMPTY;
        sample.time = 0.1;
        sample.host_time = 1_700_000_000.123_456;
        sample.lost = u32::MAX;
        sample.fields = Fields::GYR | Fields::HEAVE;
        sample.gyr = [0.1, -1e-10, f32::INFINITY];
        sample.heave = 9.806_65;
        sample
    }

    #[test]
    fn csv_has_short_numbers_and_empty_cells() {
        let mut row = String::new();
        push_csv(&mut row, &sample());
        let gap = ",".repeat(33);
        assert_eq!(
            row,
            format!("0.1,1700000000.123456,,0,8193,4294967295,0.1,-1e-10{gap}9.80665\n")
        );
        assert_eq!(csv_header().split(',').count(), row.split(',').count());
    }

    #[test]
    fn json_has_arrays_and_nulls() {
        let mut line = String::new();
        push_json(&mut line, "", &sample());
        let object: Value = serde_json::from_str(&line).unwrap();
        assert_eq!(object.as_object().unwrap().len(), columns().count() + 1);
        assert_eq!(object["gyr"], json!([0.1, -1e-10, null]));
        assert_eq!(object["heave"], 9.80665);
        assert_eq!(object["lost"], u32::MAX);
        for absent in ["arrival_time", "acc", "pressure"] {
            assert_eq!(object.get(absent), Some(&Value::Null));
        }
    }
}
