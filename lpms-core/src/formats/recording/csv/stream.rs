//! The CSV that `lpms stream` prints: the sample's own names, units and signs.

use std::collections::BTreeMap;
use std::io::Read;

use super::cells::{Cells, Numbers, SEPARATORS, show};
use super::header::MAX_COLUMNS;
use super::lines::{Line, Lines};
use crate::formats::recording::bad_file;
use crate::formats::recording::source::Records;
use crate::types::record::Record;
use crate::{Result, Sample, Scalar};

/// Tell this layout from a user's own `time, acc_x, …`, whose units and signs are anyone's guess.
const MARKS: [&[u8]; 2] = [b"host_time", b"sensor_id"];

/// Whether a file that starts with `head` is in this layout.
pub(in crate::formats::recording) fn is_stream(head: &[u8]) -> bool {
    StreamRows::open(head).is_ok()
}

pub(in crate::formats::recording) struct StreamRows<R> {
    lines: Lines<R>,
    table: Table,
    /// The id of each sensor, by its place in a group and its own id, which others may share.
    ids: BTreeMap<(u32, u32), u32>,
    is_cut: bool,
}

impl<R: Read> StreamRows<R> {
    pub(in crate::formats::recording) fn open(source: R) -> Result<Self> {
        let mut lines = Lines::open(source)?;
        while let Some(line) = lines.read()? {
            if let Some(table) = Table::under(line.text) {
                return Ok(Self {
                    lines,
                    table,
                    ids: BTreeMap::new(),
                    is_cut: false,
                });
            }
        }
        Err(bad_file("there is no header"))
    }

    /// As in a recording, the later of two sensors with one id gets the next that is free.
    fn id_of(&mut self, sample: &Sample) -> u32 {
        let (place, own) = (sample.source, sample.sensor_id);
        if let Some(&id) = self.ids.get(&(place, own)) {
            return id;
        }
        let is_free = |id: &u32| self.ids.values().all(|taken| taken != id);
        let id = (own..=u32::MAX).chain(0..).find(is_free).unwrap_or(own);
        self.ids.insert((place, own), id);
        id
    }
}

impl<R: Read> Records for StreamRows<R> {
    fn warning(&self) -> Option<&str> {
        self.is_cut
            .then_some("the last line has no line end and may be cut off, so it was left out")
    }

    fn next_record(&mut self) -> Result<Option<Record>> {
        while let Some(line) = self.lines.read()? {
            let (number, mut cells) = (line.number, Cells::new(line.text, self.table.separator));
            if cells.all(<[u8]>::is_empty) || line.text.starts_with(b"# ") {
                continue;
            }
            let row = self.table.parse(&line);
            if !line.ended && !matches!(row, Ok((_, true))) {
                self.is_cut = true;
                break;
            }
            match row {
                Ok((mut sample, _)) => {
                    sample.sensor_id = self.id_of(&sample);
                    return Ok(Some(Record::Sample(sample)));
                }
                // Appending with `>>` repeats the header.
                Err(cause) => {
                    self.table = Table::under(line.text)
                        .ok_or_else(|| bad_file(format!("line {number}: {cause}")))?;
                }
            }
        }
        let doubt = self.table.numbers.doubt();
        doubt.map_or(Ok(None), |doubt| Err(bad_file(doubt)))
    }
}

struct Column {
    title: String,
    /// Its place in [`Sample::to_row`].
    slot: usize,
    scalar: Scalar,
}

impl Column {
    fn titled(cell: &[u8]) -> Option<Self> {
        let titles = Sample::COLUMNS.iter().flat_map(|column| {
            (0..column.width()).map(move |index| match column.elements.get(index) {
                Some(element) => (format!("{}_{element}", column.name), column.scalar),
                // A column titled `source` would be a user's own.
                None if column.name == "source" => ("place".to_owned(), column.scalar),
                None => (column.name.to_owned(), column.scalar),
            })
        });
        titles
            .enumerate()
            .find(|(_, (title, _))| title.as_bytes() == cell)
            .map(|(slot, (title, scalar))| Self {
                title,
                slot,
                scalar,
            })
    }

    fn parse(&self, cell: &[u8], numbers: &mut Numbers, line: u64) -> Result<f64, String> {
        let value = numbers.parse(cell, line)?;
        match self.scalar {
            Scalar::U32 if f64::from(value as u32) != value => {
                Err("which is not a whole number from 0 up; correct the cell".into())
            }
            Scalar::F32 if (value as f32).is_infinite() => {
                Err("which is too large to be a measurement; correct the cell".into())
            }
            _ => Ok(value),
        }
    }
}

struct Table {
    separator: u8,
    /// `None` for one that is ignored, as a later release's or a user's own.
    columns: Vec<Option<Column>>,
    numbers: Numbers,
}

impl Table {
    /// The table whose header is `line`, if it is one.
    fn under(line: &[u8]) -> Option<Self> {
        let separator = SEPARATORS.into_iter().find(|&separator| {
            let has = |mark| Cells::new(line, separator).any(|cell| cell == mark);
            MARKS.into_iter().all(has)
        })?;
        let columns: Vec<_> = Cells::new(line, separator)
            .take(MAX_COLUMNS)
            .map(Column::titled)
            .collect();
        let is_output = |column: &Column| column.scalar == Scalar::F32;
        columns.iter().flatten().any(is_output).then(|| Self {
            separator,
            columns,
            numbers: Numbers::default(),
        })
    }

    /// The sample, and whether the line is surely whole even without a line end: numbers have no
    /// fixed length here, so only if it ends in an output that `fields` says is absent.
    fn parse(&mut self, line: &Line) -> Result<(Sample, bool), String> {
        let mut row = Sample::EMPTY.to_row();
        let cells = Cells::new(line.text, self.separator);
        let (mut count, mut ends_empty) = (0, false);
        for cell in cells {
            match self.columns.get(count) {
                Some(Some(column)) => {
                    row[column.slot] = column
                        .parse(cell, &mut self.numbers, line.number)
                        .map_err(|fault| format!("{} is {}, {fault}", column.title, show(cell)))?;
                }
                None if cell.is_empty() => continue,
                _ => {}
            }
            (count, ends_empty) = (count + 1, cell.is_empty());
        }
        if count != self.columns.len() {
            return Err(format!(
                "the header has {} columns, but this row has {count}; correct or remove the line",
                self.columns.len()
            ));
        }
        let mut sample = Sample::from_row(&row);
        let stated = sample.fields;
        for output in sample.outputs_mut() {
            if output.iter().any(|value| value.is_nan()) {
                output.fill(f32::NAN);
            }
        }
        sample.complete();
        Ok((sample, ends_empty && sample.fields == stated))
    }
}
