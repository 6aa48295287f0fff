//! One line under a known header to a sample.

use super::cells::{Cells, Numbers, show};
use super::cut::Endings;
use super::header::{Column, Header};
use super::lines::Line;
use super::plain::PlainCells;
use super::titles::slot;
use crate::formats::recording::bad_file;
use crate::{Result, Sample};

/// Why a line is no row.
pub(super) struct Fault {
    pub cause: String,
    /// Whether the end of the file in mid-row would explain it.
    pub may_be_cut: bool,
}

/// A header, and what the rows below it have shown of their format.
pub(super) struct Table {
    pub header: Header,
    plain: PlainCells,
    numbers: Numbers,
    endings: Endings,
}

impl Table {
    pub(super) fn new(header: Header) -> Self {
        Self {
            header,
            plain: PlainCells::new(),
            numbers: Numbers::default(),
            endings: Endings::NONE,
        }
    }

    /// A table that reads later rows as this one would, once no row can change how.
    pub(super) fn fork(&self) -> Option<Self> {
        self.numbers.proven_mark().map(|_| Self {
            numbers: self.numbers.clone(),
            ..Self::new(self.header.clone())
        })
    }

    /// Learns what the rows of a [`fork`](Self::fork) have shown.
    pub(super) fn merge(&mut self, fork: &Self) {
        self.endings.merge(&fork.endings);
    }

    /// Goes on under the header of a joined file.
    pub(super) fn restart(&mut self, header: Header, line: u64) -> Result<()> {
        self.check_decimal_mark()?;
        if header.labels_w_last != self.header.labels_w_last {
            let cause = "this header orders the quaternion unlike the first; split the file here";
            return Err(bad_file(cause).about(format_args!("line {line}")));
        }
        *self = Self::new(header);
        Ok(())
    }

    pub(super) fn check_decimal_mark(&self) -> Result<()> {
        self.numbers
            .doubt()
            .map_or(Ok(()), |doubt| Err(bad_file(doubt)))
    }

    pub(super) fn parse(&mut self, line: &Line) -> Result<Sample, Fault> {
        let Header {
            separator, needed, ..
        } = self.header;
        let mut values = [f64::NAN; slot::COUNT];
        values[slot::ID] = 0.0;
        let mark = self.numbers.proven_mark();
        let (plain, is_whole) = self.plain.read(line.text, mark, separator);
        if is_whole && line.ended && convert_all(&self.header.columns, plain, &mut values) {
            match self.plain.last_decimals() {
                Some(decimals) => self.endings.add_fraction(decimals),
                None => self.endings.add(line.text, separator),
            }
            return Ok(to_sample(&values));
        }
        let mut cells = Cells::new(line.text, separator);
        for (index, column) in self.header.columns[..needed].iter().enumerate() {
            let Some(cell) = cells.next() else {
                return Err(self.misfit(line));
            };
            let Some(column) = column else { continue };
            let value = match plain.get(index).filter(|value| !value.is_nan()) {
                Some(&value) => value,
                None => self
                    .numbers
                    .parse(cell, line.number)
                    .map_err(|fault| Fault {
                        cause: format!("{} is {}, {fault}", column.title, show(cell)),
                        may_be_cut: !line.ended && cells.is_at_end(),
                    })?,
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

/// Fills `values` from a row that has one cell for each column, and a plain number in each that is
/// read. False for any other row. Plain numbers are too small to be out of range, except as an id.
#[inline]
fn convert_all(columns: &[Option<Column>], plain: &[f64], values: &mut [f64; slot::COUNT]) -> bool {
    let mut has_gaps = columns.len() != plain.len();
    for (column, &value) in columns.iter().zip(plain) {
        if let Some(column) = column {
            values[column.slot] = column.unit.convert(value);
            has_gaps |= value.is_nan();
        }
    }
    !has_gaps && is_id(values[slot::ID])
}

#[inline]
fn is_id(value: f64) -> bool {
    f64::from(value as u32) == value
}

fn is_in_range(column: &Column, value: f64) -> bool {
    if column.slot == slot::ID {
        is_id(value)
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
    sample.acc_raw = output(values, slot::ACC_RAW);
    sample.gyr_raw = output(values, slot::GYR_RAW);
    sample.mag_raw = output(values, slot::MAG_RAW);
    sample.ang_vel = output(values, slot::ANG_VEL);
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
