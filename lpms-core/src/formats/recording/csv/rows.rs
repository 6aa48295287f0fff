//! Lines to samples as the file states them: in a sample's units, but with the file's signs.
//! Until a row is finished, its `lost` is the number of its line.

use std::io::Read;

use super::cells::{Cells, Numbers, SEPARATORS};
use super::header::Header;
use super::lines::{self, Line, Lines};
use super::table::Table;
use super::titles::StatedUnits;
use crate::formats::recording::bad_file;
use crate::{Error, Result, Sample};

const MAX_TITLE_LINES: u64 = 1000;
/// A line that has this many numbers is data, and is never skipped as a title.
const NUMBERS_IN_DATA: usize = 5;

pub(super) struct Rows<R> {
    lines: Lines<R>,
    table: Table,
    units: StatedUnits,
    has_rows: bool,
    warnings: Vec<String>,
}

impl<R: Read> Rows<R> {
    /// Reads as far as the header.
    pub(super) fn open(source: R, units: &StatedUnits) -> Result<Self> {
        let mut lines = Lines::open(source)?;
        let mut place = String::from("the file is empty or has no header");
        while let Some(line) = lines.read()? {
            if let Some(mut header) = parse_header(&line, units)? {
                return Ok(Self {
                    lines,
                    warnings: std::mem::take(&mut header.warnings),
                    table: Table::new(header),
                    units: units.clone(),
                    has_rows: false,
                });
            }
            if line.number > MAX_TITLE_LINES {
                place = format!("there is no header in the first {MAX_TITLE_LINES} lines");
                break;
            }
            if is_data(line.text) {
                place = format!(
                    "line {}: there is no header above these numbers",
                    line.number
                );
                break;
            }
        }
        Err(bad_file(format!(
            "{place}; a recording names its columns and their units, as in \
             \"SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g)\""
        )))
    }

    /// The last header, and the warnings.
    pub(super) fn finish(self) -> (Header, Vec<String>) {
        (self.table.header, self.warnings)
    }

    pub(super) fn read(&mut self) -> Result<Option<Sample>> {
        // A row that stops early is forgiven only if it proves to be the last.
        let mut short_row = None;
        while let Some(line) = self.lines.read()? {
            if is_filler(line.text, self.table.header.separator) {
                continue;
            }
            if let Some((_, error)) = short_row {
                return Err(error);
            }
            let fault = match self.table.parse(&line) {
                Ok(mut sample) => {
                    if self.table.header.turns_to_android(&sample) {
                        sample = self.table.parse(&line).unwrap_or(sample);
                    }
                    (self.has_rows, sample.lost) = (true, line.number as u32);
                    return Ok(Some(sample));
                }
                Err(fault) => fault,
            };
            if let Some(header) = parse_header(&line, &self.units)? {
                self.table.restart(header, line.number)?;
                continue;
            }
            let error = at_line(bad_file(fault.cause), line.number);
            if !fault.may_be_cut || line.ended && !self.has_rows {
                return Err(error);
            }
            short_row = Some((line.number, error));
        }
        if let Some((number, _)) = short_row {
            self.warnings.push(format!(
                "line {number}, the last, is cut off and was left out"
            ));
        }
        self.table.check_decimal_mark().map(|()| None)
    }
}

/// Reading ahead in blocks. Each is either accepted, in file order, or put back, in reverse.
impl<R: Read> Rows<R> {
    /// The next lines, of about `size` bytes, in the memory of `spare`. `None` if there are
    /// none, or their format is not settled yet.
    pub(super) fn take_block(
        &mut self,
        size: usize,
        spare: Option<Block>,
    ) -> Result<Option<Block>> {
        let Some(table) = self.table.fork() else {
            return Ok(None);
        };
        let (mut text, mut samples) =
            spare.map_or_else(Default::default, |old| (old.text, old.samples));
        samples.clear();
        Ok(self.lines.take_block(size, &mut text)?.then_some(Block {
            text,
            table,
            samples,
            is_all_rows: false,
        }))
    }

    /// The samples of a parsed block, if every line of it was a row.
    pub(super) fn accept<'a>(&mut self, block: &'a mut Block) -> Option<&'a [Sample]> {
        block.is_all_rows.then(|| {
            self.table.merge(&block.table);
            let first = self.lines.count(block.samples.len() as u64);
            for (sample, line) in block.samples.iter_mut().zip(first..) {
                sample.lost = line as u32;
            }
            &block.samples[..]
        })
    }

    pub(super) fn put_back(&mut self, block: &Block) {
        self.lines.put_back(&block.text);
    }
}

/// Whole lines that another thread can parse.
pub(super) struct Block {
    text: Vec<u8>,
    table: Table,
    samples: Vec<Sample>,
    is_all_rows: bool,
}

impl Block {
    pub(super) fn parse(mut self) -> Self {
        let separator = self.table.header.separator;
        self.is_all_rows = lines::in_block(&self.text).is_some_and(|mut lines| {
            lines.all(|line| {
                !is_filler(line.text, separator)
                    && self
                        .table
                        .parse(&line)
                        .map(|row| self.samples.push(row))
                        .is_ok()
            })
        });
        self
    }
}

fn at_line(error: Error, number: u64) -> Error {
    error.about(format_args!("line {number}"))
}

fn parse_header(line: &Line, units: &StatedUnits) -> Result<Option<Header>> {
    Header::parse(line.text, units).map_err(|error| at_line(error, line.number))
}

fn is_data(line: &[u8]) -> bool {
    SEPARATORS.into_iter().any(|separator| {
        let is_number = |cell: &&[u8]| Numbers::default().parse(cell, 0).is_ok_and(f64::is_finite);
        Cells::new(line, separator)
            .filter(is_number)
            .nth(NUMBERS_IN_DATA - 1)
            .is_some()
    })
}

/// Whether `line` is blank, a comment, a Markdown fence, a tag of the iOS app, or the `sep=` hint of a joined file.
fn is_filler(line: &[u8], separator: u8) -> bool {
    if line.first().is_some_and(u8::is_ascii_digit) {
        return false;
    }
    line.starts_with(b"# ")
        || line.starts_with(b"```")
        || line.starts_with(b"sep=")
        || matches!(
            line.trim_ascii(),
            b"<string>" | b"</string>" | b"<string></string>" | b"</array>" | b"</plist>"
        )
        || Cells::new(line, separator).all(<[u8]>::is_empty)
}
