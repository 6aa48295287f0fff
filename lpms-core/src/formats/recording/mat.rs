//! Writes MATLAB's level 5 format: for each sensor, a struct with a matrix of doubles for each output.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::keep;
use super::writer::{Writer, leave_out_fixes};
use crate::types::record::Record;
use crate::{Fields, Info, Marker, Sample};

/// The types of elements, and the classes of arrays.
const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const UTF16: u32 = 17;
const CELL_CLASS: u32 = 1;
const STRUCT_CLASS: u32 = 2;
const CHAR_CLASS: u32 = 4;
const DOUBLE_CLASS: u32 = 6;
/// The room for each name of a field.
const NAME_BYTES: usize = 64;
/// With every output, this many make the 2 GiB that a variable may have.
const MAX_SAMPLES: usize = 6_000_000;

pub(super) struct MatWriter<W> {
    file: W,
    sensors: BTreeMap<u32, (Info, Vec<Sample>)>,
    markers: Vec<Marker>,
    has_warned_of_fixes: bool,
    metadata: BTreeMap<String, String>,
}

impl<W> MatWriter<W> {
    pub(super) fn new(file: W) -> Self {
        Self {
            file,
            sensors: BTreeMap::new(),
            markers: Vec::new(),
            has_warned_of_fixes: false,
            metadata: BTreeMap::new(),
        }
    }

    fn variable(&self, name: &str, info: &Info, samples: &[Sample]) -> Vec<u8> {
        let present = Fields::from_iter(samples.iter().map(|sample| sample.fields));
        let (mut fields, mut end) = (Vec::new(), 0);
        let rows = Vec::from_iter(samples.iter().map(Sample::to_row));
        for column in Sample::COLUMNS {
            let places = end..end + column.width();
            end = places.end;
            if present.contains(column.field) {
                let values = places.flat_map(|place| rows.iter().map(move |row| row[place]));
                fields.push((column.name, numbers([rows.len(), column.width()], values)));
            }
        }
        let (markers, count) = (self.markers.iter(), self.markers.len());
        let texts = Vec::from_iter(markers.clone().flat_map(|marker| text(&marker.text)));
        let metadata = self
            .metadata
            .iter()
            .map(|(key, value)| (key.as_str(), text(value)));
        fields.extend([
            ("model", text(&info.model)),
            ("serial_number", text(&info.serial_number)),
            ("frames", text(&info.frames.to_string())),
            (
                "marker_time",
                numbers([count, 1], markers.map(|marker| marker.host_time)),
            ),
            ("marker_text", array("", CELL_CLASS, [count, 1], &texts)),
            ("metadata", structure("", metadata.collect())),
        ]);
        structure(name, fields)
    }
}

impl<W: Write + Send> Writer for MatWriter<W> {
    fn record(&mut self, record: &Record) -> io::Result<()> {
        match record {
            Record::Sample(sample) => {
                let (_, samples) = self.sensors.entry(sample.sensor_id).or_default();
                keep(samples, sample, MAX_SAMPLES).map_err(|_| {
                    io::Error::other(format!("a .mat file holds {MAX_SAMPLES} samples of a sensor, if memory allows; use `from`, `to` or `rate`"))
                })?;
            }
            Record::Sensor(origin, info, _) => {
                self.sensors.entry(origin.sensor_id).or_default().0 = *info.clone();
            }
            Record::Fix(..) => leave_out_fixes(&mut self.has_warned_of_fixes),
            Record::Marker(marker) => self.markers.push(marker.clone()),
            Record::Metadata(key, value) => drop(self.metadata.insert(key.clone(), value.clone())),
            Record::Event(..) => {}
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let title = format!("MATLAB 5.0 MAT-file, written by lpms {}", crate::VERSION);
        write!(self.file, "{title:124}\0\u{1}IM")?;
        let mut names = Vec::new();
        for (sensor_id, (info, samples)) in std::mem::take(&mut self.sensors) {
            let name =
                Some(info.name.clone()).filter(|name| !name.is_empty() && !names.contains(name));
            names.push(name.unwrap_or_else(|| format!("lpms_{sensor_id}")));
            self.file
                .write_all(&self.variable(&names[names.len() - 1], &info, &samples))?;
        }
        self.file.flush()
    }
}

fn element(kind: u32, bytes: &[u8]) -> Vec<u8> {
    let padding = &[0; 8][..bytes.len().next_multiple_of(8) - bytes.len()];
    [&words([kind, bytes.len() as u32]), bytes, padding].concat()
}

fn words(words: [u32; 2]) -> Vec<u8> {
    words.map(u32::to_le_bytes).concat()
}

fn array(name: &str, class: u32, size: [usize; 2], content: &[u8]) -> Vec<u8> {
    let (flags, size) = (
        element(UINT32, &words([class, 0])),
        words(size.map(|it| it as u32)),
    );
    element(
        MATRIX,
        &[
            &flags,
            &element(INT32, &size),
            &element(INT8, name.as_bytes()),
            content,
        ]
        .concat(),
    )
}

/// `values` go column by column.
fn numbers(size: [usize; 2], values: impl Iterator<Item = f64>) -> Vec<u8> {
    array(
        "",
        DOUBLE_CLASS,
        size,
        &element(DOUBLE, &Vec::from_iter(values.flat_map(f64::to_le_bytes))),
    )
}

/// SciPy counts a character outside the basic plane once and MATLAB twice, so such a one is replaced.
fn text(text: &str) -> Vec<u8> {
    let units = text
        .chars()
        .map(|letter| u16::try_from(letter).unwrap_or(0xFFFD));
    let bytes = Vec::from_iter(units.flat_map(u16::to_le_bytes));
    array(
        "",
        CHAR_CLASS,
        [usize::from(!bytes.is_empty()), bytes.len() / 2],
        &element(UTF16, &bytes),
    )
}

fn structure(name: &str, fields: Vec<(&str, Vec<u8>)>) -> Vec<u8> {
    let names = String::from_iter(
        fields
            .iter()
            .map(|(name, _)| format!("{name:\0<NAME_BYTES$}")),
    );
    // The length of a name is in the short form of an element.
    let mut content = [
        words([4 << 16 | INT32, NAME_BYTES as u32]),
        element(INT8, names.as_bytes()),
    ]
    .concat();
    content.extend(fields.into_iter().flat_map(|(_, value)| value));
    array(name, STRUCT_CLASS, [1, 1], &content)
}
