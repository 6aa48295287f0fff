//! Lines to samples as the file states them: in a sample's units, but with the file's signs.

use std::io::Read;

use super::cells::{Cells, Numbers, SEPARATORS, show};
use super::cut::Endings;
use super::header::{Column, Header};
use super::lines::{Line, Lines};
use super::titles::slot;
use crate::recording::bad_file;
use crate::{Error, Result, Sample};

const MAX_TITLE_LINES: u64 = 1000;
/// A line that has this many numbers is data, and is never skipped as a title.
const NUMBERS_IN_DATA: usize = 5;

pub(super) struct Rows<R> {
    lines: Lines<R>,
    table: Table,
    has_rows: bool,
    warnings: Vec<String>,
}

impl<R: Read> Rows<R> {
    /// Reads as far as the header.
    pub(super) fn open(source: R) -> Result<Self> {
        let mut lines = Lines::open(source)?;
        let mut place = String::from("the file is empty or has no header");
        while let Some(line) = lines.read()? {
            if let Some(mut header) = parse_header(&line)? {
                return Ok(Self {
                    lines,
                    warnings: std::mem::take(&mut header.warnings),
                    table: Table::new(header),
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

    pub(super) fn labels_w_last(&self) -> bool {
        self.table.header.labels_w_last
    }

    pub(super) fn into_warnings(self) -> Vec<String> {
        self.warnings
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
                Ok(sample) => {
                    self.has_rows = true;
                    return Ok(Some(sample));
                }
                Err(fault) => fault,
            };
            if let Some(header) = parse_header(&line)? {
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

fn at_line(error: Error, number: u64) -> Error {
    error.about(format_args!("line {number}"))
}

fn parse_header(line: &Line) -> Result<Option<Header>> {
    Header::parse(line.text).map_err(|error| at_line(error, line.number))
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

/// Whether `line` is blank, a comment, a Markdown fence, or the `sep=` hint of a joined file.
fn is_filler(line: &[u8], separator: u8) -> bool {
    if line.first().is_some_and(u8::is_ascii_digit) {
        return false;
    }
    line.starts_with(b"# ")
        || line.starts_with(b"```")
        || line.starts_with(b"sep=")
        || Cells::new(line, separator).all(<[u8]>::is_empty)
}

/// Why a line is no row.
struct Fault {
    cause: String,
    /// Whether the end of the file in mid-row would explain it.
    may_be_cut: bool,
}

/// A header, and what the rows below it have shown of their format.
struct Table {
    header: Header,
    numbers: Numbers,
    endings: Endings,
}

impl Table {
    fn new(header: Header) -> Self {
        Self {
            header,
            numbers: Numbers::default(),
            endings: Endings::NONE,
        }
    }

    /// Goes on under the header of a joined file.
    fn restart(&mut self, header: Header, line: u64) -> Result<()> {
        self.check_decimal_mark()?;
        if header.labels_w_last != self.header.labels_w_last {
            let cause = "this header orders the quaternion unlike the first; split the file here";
            return Err(at_line(bad_file(cause), line));
        }
        *self = Self::new(header);
        Ok(())
    }

    fn check_decimal_mark(&self) -> Result<()> {
        self.numbers
            .doubt()
            .map_or(Ok(()), |doubt| Err(bad_file(doubt)))
    }

    fn parse(&mut self, line: &Line) -> Result<Sample, Fault> {
        let Header {
            separator, needed, ..
        } = self.header;
        let mut values = [f64::NAN; slot::COUNT];
        values[slot::ID] = 0.0;
        let mut cells = Cells::new(line.text, separator);
        for column in &self.header.columns[..needed] {
            if cells.is_at_end() {
                return Err(self.misfit(line));
            }
            let Some(column) = column else {
                cells.next();
                continue;
            };
            let value = match cells.next_plain(&self.numbers) {
                Some(value) => value,
                None => {
                    let cell = cells.next().unwrap_or_default();
                    self.numbers
                        .parse(cell, line.number)
                        .map_err(|fault| Fault {
                            cause: format!("{} is {}, {fault}", column.title, show(cell)),
                            may_be_cut: !line.ended && cells.is_at_end(),
                        })?
                }
            };
            let value = column.unit.convert(value);
            values[column.slot] = value;
            if !is_in_range(column, value) {
                return Err(Fault {
                    cause: range_complaint(column, value),
                    may_be_cut: !line.ended && cells.is_at_end(),
                });
            }
        }
        let ends_in_value = cells.is_at_end();
        let ignored = self.header.columns.len() - needed;
        if cells.skip(ignored).any(|cell| !cell.is_empty()) {
            return Err(self.misfit(line));
        }
        if line.ended {
            self.endings.add(line.text, separator);
        } else if ends_in_value && self.endings.is_cut(line.text, separator) {
            return Err(Fault {
                cause: "the last number is cut off".into(),
                may_be_cut: true,
            });
        }
        Ok(to_sample(&values))
    }

    fn misfit(&self, line: &Line) -> Fault {
        let found = Cells::new(line.text, self.header.separator).count();
        let expected = self.header.columns.len();
        let advice = if found > expected && self.header.separator == b',' {
            "if commas stand inside numbers, save with semicolons between the cells"
        } else {
            "correct or remove the line"
        };
        Fault {
            cause: format!("the header has {expected} columns, but this row has {found}; {advice}"),
            may_be_cut: found < expected,
        }
    }
}

#[inline]
fn is_in_range(column: &Column, value: f64) -> bool {
    if column.slot == slot::ID {
        f64::from(value as u32) == value
    } else {
        value.abs() <= f64::from(f32::MAX) || value.is_nan()
    }
}

#[cold]
fn range_complaint(column: &Column, value: f64) -> String {
    let title = &column.title;
    if column.slot != slot::ID {
        return format!("{title} is too large to be a measurement; correct the cell");
    }
    let id = if value.is_nan() {
        "empty".into()
    } else {
        format!("{value:?}")
    };
    format!("{title} is {id}, but an id is a whole number from 0 up; correct the cell")
}

fn to_sample(values: &[f64; slot::COUNT]) -> Sample {
    let mut sample = Sample::EMPTY;
    sample.sensor_id = values[slot::ID] as u32;
    sample.time = values[slot::TIME];
    sample.acc = output(values, slot::ACC);
    sample.gyr = output(values, slot::GYR);
    sample.mag = output(values, slot::MAG);
    sample.euler = output(values, slot::EULER);
    sample.lin_acc = output(values, slot::LIN_ACC);
    [sample.pressure] = output(values, slot::PRESSURE);
    [sample.altitude] = output(values, slot::ALTITUDE);
    [sample.temperature] = output(values, slot::TEMPERATURE);
    [sample.heave] = output(values, slot::HEAVE);
    let quat = output(values, slot::QUAT);
    // Four zeros are no rotation, even amid live ones.
    if quat != [0.0; 4] {
        sample.quat = quat;
    }
    sample
}

/// An output is whole or absent.
fn output<const N: usize>(values: &[f64], slot: usize) -> [f32; N] {
    let output: [f32; N] = std::array::from_fn(|axis| values[slot + axis] as f32);
    if output.iter().any(|value| value.is_nan()) {
        [f32::NAN; N]
    } else {
        output
    }
}
