//! The CSV that `lpms stream` prints and [`si`] writes: the sample's own names, units and signs.

use std::collections::{BTreeMap, VecDeque};
use std::io::Read;

use super::cells::{Cells, Numbers, SEPARATORS, show};
use super::header::MAX_COLUMNS;
use super::lines::{Line, Lines};
use super::si;
use crate::formats::recording::bad_file;
use crate::formats::recording::source::Records;
use crate::types::query::{NAME, is_name};
use crate::types::record::{Origin, Record, free_id};
use crate::{Flags, Frames, Info, Marker, Result, Sample, Scalar};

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
    /// The cells of text that have been told of: by sensor for its own, and else by title.
    told: BTreeMap<(Option<u32>, usize), Vec<u8>>,
    ready: VecDeque<Record>,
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
                    told: BTreeMap::new(),
                    ready: VecDeque::new(),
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
        let id = free_id(own, |id| self.ids.values().all(|&taken| taken != id));
        self.ids.insert((place, own), id);
        id
    }

    /// Queues the records of the row that was just parsed.
    fn queue(&mut self, mut sample: Option<Sample>, line: u64) -> Result<(), String> {
        if let Some(sample) = &mut sample {
            sample.sensor_id = self.id_of(sample);
        }
        let (id, table) = (sample.map(|it| it.sensor_id), &mut self.table);
        let mut is_new = |owner, place: usize| {
            let (cell, told) = (
                &table.texts[place].1,
                self.told.entry((owner, place)).or_default(),
            );
            let differs = told != cell;
            told.clone_from(cell);
            differs
        };
        let text = |place: usize| si::from_cell(&table.texts[place].1);
        for place in (Table::METADATA..table.texts.len()).filter(|&place| is_new(None, place)) {
            let key = table.texts[place].0[si::META.len()..].to_owned();
            self.ready.push_back(Record::Metadata(key, text(place)));
        }
        let [name, frames, marker, time] = [0, 1, 2, 3];
        if let Some(id) =
            id.filter(|_| !table.texts.is_empty() && is_new(id, name) | is_new(id, frames))
        {
            let name = text(name);
            if !name.is_empty() && !is_name(&name) {
                return Err(format!("the name {name:?} must be {NAME}"));
            }
            let info = Info {
                sensor_id: id,
                calibrated: true,
                name,
                frames: Frames::parse(&text(frames)).map_err(|error| error.to_string())?,
                ..Info::default()
            };
            self.ready.push_back(Record::Sensor(
                Origin::alone(id),
                Box::new(info),
                Vec::new(),
            ));
        }
        self.ready.extend(sample.map(Record::Sample));
        if table
            .texts
            .get(marker)
            .is_some_and(|(_, cell)| !cell.is_empty())
        {
            let stated = table.numbers.parse(&table.texts[time].1, line)?;
            // One that the user has typed in is at its row.
            let host_time = sample
                .filter(|_| stated.is_nan())
                .map_or(stated, |it| it.moment());
            self.ready.push_back(Record::Marker(Marker {
                host_time,
                text: text(marker),
            }));
        }
        Ok(())
    }
}

impl<R: Read> Records for StreamRows<R> {
    fn warning(&self) -> Option<&str> {
        self.is_cut
            .then_some("the last line has no line end and may be cut off, so it was left out")
    }

    fn next_record(&mut self) -> Result<Option<Record>> {
        while self.ready.is_empty()
            && let Some(line) = self.lines.read()?
        {
            let (number, mut cells) = (line.number, Cells::new(line.text, self.table.separator));
            if cells.all(<[u8]>::is_empty) || line.text.starts_with(b"# ") {
                continue;
            }
            let row = self.table.parse(&line);
            if !line.ended && !matches!(row, Ok((_, true))) {
                self.is_cut = true;
                break;
            }
            let row = match row {
                Ok((sample, _)) => self.queue(sample, number),
                // Appending with `>>` repeats the header.
                Err(cause) => Table::under(line.text)
                    .map(|table| self.table = table)
                    .ok_or(cause),
            };
            row.map_err(|cause| bad_file(format!("line {number}: {cause}")))?;
        }
        if let Some(record) = self.ready.pop_front() {
            return Ok(Some(record));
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
            // A column titled `source` would be a user's own.
            column
                .titles()
                .map(|title| (title.replace("source", "place"), column.scalar))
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
    /// The title and the latest cell of each column of text, if [`si`] has written it.
    texts: Vec<(String, Vec<u8>)>,
    /// For each column, its place among those.
    text_places: Vec<Option<usize>>,
    numbers: Numbers,
}

impl Table {
    /// The place of the first metadata among the texts.
    const METADATA: usize = 4;

    /// The table whose header is `line`, if it is one.
    fn under(line: &[u8]) -> Option<Self> {
        let separator_of = |line: &[u8]| {
            SEPARATORS.into_iter().find(|&separator| {
                let has = |mark| Cells::new(line, separator).any(|cell| cell == mark);
                MARKS.into_iter().all(has)
            })
        };
        // The case counts where it can, so that a user's own `Time` stays apart from `time`.
        let lowered = line.to_ascii_lowercase();
        let (line, separator) = [line, &lowered]
            .into_iter()
            .find_map(|line| Some((line, separator_of(line)?)))?;
        let titles = Vec::from_iter(
            Cells::new(line, separator)
                .take(MAX_COLUMNS)
                .map(si::from_cell),
        );
        let mut texts =
            Vec::from([si::NAME, si::FRAMES, si::MARKER, si::MARKER_TIME].map(String::from));
        let is_metadata = |title: &&String| title.strip_prefix(si::META).is_some_and(is_name);
        // Without most of the others, a column of such a title is the user's own.
        let is_si = texts.iter().filter(|title| titles.contains(title)).count() > 2;
        texts.extend(titles.iter().filter(is_metadata).cloned());
        texts.retain(|_| is_si);
        let is_known = |title: &&String| is_si || *title != "flags";
        let columns = titles
            .iter()
            .map(|title| Column::titled(Some(title).filter(is_known)?.as_bytes()));
        let columns = Vec::from_iter(columns);
        let is_output = |column: &Column| column.scalar == Scalar::F32;
        columns.iter().flatten().any(is_output).then(|| Self {
            separator,
            columns,
            text_places: titles
                .iter()
                .map(|title| texts.iter().position(|it| it == title))
                .collect(),
            texts: texts.into_iter().map(|title| (title, Vec::new())).collect(),
            numbers: Numbers::default(),
        })
    }

    /// The sample, unless the row has only a marker, and whether the line is surely whole even
    /// without a line end. Numbers have no fixed length here, so it is only if it ends in an output
    /// that `fields` says is absent, or in the one digit of `flags`.
    fn parse(&mut self, line: &Line) -> Result<(Option<Sample>, bool), String> {
        let mut row = Sample::EMPTY.to_row();
        row[Sample::ROW_WIDTH - 1] = f64::NAN;
        let cells = Cells::new(line.text, self.separator);
        let is_marker = !self.texts.is_empty()
            && Cells::new(line.text, self.separator)
                .take(6)
                .all(<[u8]>::is_empty);
        let (mut count, mut ends_empty) = (0, false);
        for cell in cells {
            match self.columns.get(count) {
                Some(Some(column)) if !is_marker => {
                    row[column.slot] = column
                        .parse(cell, &mut self.numbers, line.number)
                        .map_err(|fault| format!("{} is {}, {fault}", column.title, show(cell)))?;
                }
                None if cell.is_empty() => continue,
                _ => {
                    if let Some(&Some(place)) = self.text_places.get(count) {
                        cell.clone_into(&mut self.texts[place].1);
                    }
                }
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
        if row[Sample::ROW_WIDTH - 1].is_nan() {
            sample.flags = Flags::UNJUDGED;
        }
        let ends_in_flags =
            matches!(self.columns.last(), Some(Some(last)) if last.title == "flags");
        let is_whole = if ends_in_flags {
            !ends_empty
        } else {
            ends_empty && sample.fields == stated
        };
        Ok(((!is_marker).then_some(sample), is_whole))
    }
}
