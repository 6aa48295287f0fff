//! Writes the columns that `lpms stream` prints, and behind them what else a recording holds. It is
//! one plain table, so every program opens it.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufWriter, Write};

use super::lines::decode;
use crate::formats::recording::writer::{Writer, leave_out_fixes};
use crate::types::record::Record;
use crate::{Marker, Sample, Scalar};

/// The titles of the columns of text. Each key of metadata has its own, which begins with [`META`].
pub(super) const NAME: &str = "name";
pub(super) const FRAMES: &str = "frames";
pub(super) const MARKER: &str = "marker";
pub(super) const MARKER_TIME: &str = "marker_time";
pub(super) const META: &str = "meta_";
/// A spreadsheet would take text that begins with one of these for a formula, or drop the last.
const SPECIAL: [char; 5] = ['=', '+', '-', '@', '\''];
/// `source` and `flags`, which come after the others.
const LAST: usize = 2;

pub(in crate::formats::recording) struct SiWriter<W: Write> {
    file: BufWriter<W>,
    /// The cells of each sensor's name and frames.
    sensors: BTreeMap<u32, String>,
    metadata: BTreeMap<String, String>,
    /// The cells of that, once the header is out.
    metadata_cells: Option<String>,
    /// The latest sample, whose row can still take a marker.
    held: Option<Sample>,
    markers: VecDeque<Marker>,
    has_warned_of_fixes: bool,
}

impl<W: Write> SiWriter<W> {
    pub(in crate::formats::recording) fn new(file: W) -> Self {
        Self {
            file: BufWriter::with_capacity(1 << 16, file),
            sensors: BTreeMap::new(),
            metadata: BTreeMap::new(),
            metadata_cells: None,
            held: None,
            markers: VecDeque::new(),
            has_warned_of_fixes: false,
        }
    }

    /// Writes the header if it is not out, and the held sample.
    fn release(&mut self) -> io::Result<()> {
        if self.metadata_cells.is_none() {
            let titles = Sample::COLUMNS.iter().flat_map(|column| column.titles());
            let titles = Vec::from_iter(titles.take(Sample::ROW_WIDTH - LAST)).join(",");
            let keys = String::from_iter(self.metadata.keys().map(|key| format!("{META}{key},")));
            writeln!(
                self.file,
                "{titles},place,{NAME},{FRAMES},{MARKER},{MARKER_TIME},{keys}flags"
            )?;
            self.metadata_cells =
                Some(self.metadata.values().map(|it| to_cell(it) + ",").collect());
        }
        self.held
            .take()
            .map_or(Ok(()), |sample| self.row(Some(&sample)))
    }

    /// With the next marker. Without a sample, the row holds only that.
    fn row(&mut self, sample: Option<&Sample>) -> io::Result<()> {
        let numbers = sample.map_or([f64::NAN; _], Sample::to_row);
        let scalars = Sample::COLUMNS
            .iter()
            .flat_map(|it| std::iter::repeat_n(it.scalar, it.width()));
        let mut digits = zmij::Buffer::new();
        for (&value, scalar) in numbers[..Sample::ROW_WIDTH - 1].iter().zip(scalars) {
            match scalar {
                _ if !value.is_finite() => Ok(()),
                Scalar::F64 => self.file.write_all(digits.format_finite(value).as_bytes()),
                Scalar::F32 => self
                    .file
                    .write_all(digits.format_finite(value as f32).as_bytes()),
                Scalar::U32 => write!(self.file, "{}", value as u32),
            }?;
            self.file.write_all(b",")?;
        }
        let sensor = sample.and_then(|sample| self.sensors.get(&sample.sensor_id));
        let marker = self
            .markers
            .pop_front()
            .map(|it| format!("{},{}", to_cell(&it.text), it.host_time));
        writeln!(
            self.file,
            "{},{},{}{}",
            sensor.map_or(",", String::as_str),
            marker.as_deref().unwrap_or(","),
            self.metadata_cells.as_deref().unwrap_or_default(),
            sample.map_or(0, |sample| sample.flags.bits())
        )
    }
}

impl<W: Write + Send> Writer for SiWriter<W> {
    fn record(&mut self, record: &Record) -> io::Result<()> {
        match record {
            Record::Sample(sample) => {
                self.release()?;
                self.held = Some(*sample);
            }
            Record::Sensor(origin, info, _) => {
                if self.held.is_some() {
                    self.release()?;
                }
                let cells = format!("{},{}", info.name, to_cell(&info.frames.to_string()));
                self.sensors.insert(origin.sensor_id, cells);
            }
            Record::Fix(..) => leave_out_fixes(&mut self.has_warned_of_fixes),
            Record::Marker(marker) => self.markers.push_back(marker.clone()),
            Record::Metadata(key, value) if self.metadata_cells.is_none() => {
                self.metadata.insert(key.clone(), value.clone());
            }
            Record::Metadata(key, value) if self.metadata.get(key) != Some(value) => {
                log::warn!(
                    "the metadata {key}={value} comes after the first sample, and is left out of the CSV"
                );
            }
            Record::Metadata(..) | Record::Event(..) => {}
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.release()?;
        self.file.flush()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.release()?;
        while !self.markers.is_empty() {
            self.row(None)?;
        }
        self.file.flush()
    }
}

fn to_cell(text: &str) -> String {
    match text.trim_start().starts_with(SPECIAL) {
        _ if text.is_empty() => String::new(),
        true => format!("\"'{}\"", text.replace('"', "\"\"")),
        false => format!("\"{}\"", text.replace('"', "\"\"")),
    }
}

/// The inverse of [`to_cell`], for a cell without its quotes.
pub(super) fn from_cell(cell: &[u8]) -> String {
    let text = decode(cell);
    let plain = text
        .strip_prefix('\'')
        .filter(|rest| rest.trim_start().starts_with(SPECIAL));
    plain
        .unwrap_or(&text)
        .replace("\"\"", "\"")
        .replace(char::is_control, "\u{FFFD}")
}
