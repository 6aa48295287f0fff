//! A recording unpacked for seeking: each sensor's rows at a fixed size in a temporary file, so
//! that memory does not grow with its length.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use lpms_core::recording::Reader;
use lpms_core::{Error, ErrorKind, Info, Result, Sample};
use serde::Serialize;

use crate::feed::{HostFilter, ROW_WIDTH, Row};
use crate::station::MAX_SENSORS;
use crate::too_large;

const MAX_SAMPLES: usize = 20_000_000;
/// Later gaps are counted but not listed.
const MAX_LISTED_GAPS: usize = 1000;
/// For a file without times.
const ASSUMED_RATE: f64 = 100.0;
/// A longer step, in seconds, is a clock that was set.
const LONGEST_STEP: f64 = 86_400.0;
/// How far, in seconds, the rows of different sensors may be out of order.
const DISORDER: f64 = 1.0;
/// A sensor without a sample for so many seconds, and for five periods, is absent.
const PATIENCE: f64 = 1.5;
const ROW_BYTES: usize = (1 + ROW_WIDTH) * size_of::<f64>();

/// A run of lost samples, or a sensor's absence at either end. In seconds from the recording's start.
#[derive(Serialize)]
pub(super) struct Gap {
    time: f64,
    duration: f64,
    lost: u32,
}

/// All but the rows.
#[derive(Default)]
pub(super) struct Outline {
    /// In seconds.
    pub(super) duration: f64,
    pub(super) gaps: Vec<Gap>,
    pub(super) gap_count: u64,
}

/// One sensor's rows, whose moments count from the recording's start.
pub(super) struct Tape {
    pub(super) info: Info,
    pub(super) lost: u64,
    /// From its first row's moment to its last.
    span: Range<f64>,
    len: usize,
    file: File,
}

impl Tape {
    /// Seconds after which a row is too old to stand for the sensor.
    pub(super) fn patience(&self) -> f64 {
        match self.info.rate {
            0.0 => PATIENCE,
            rate => PATIENCE.max(5.0 / rate),
        }
    }

    /// How many rows lie at or before `moment`.
    pub(super) fn count_until(&self, moment: f64) -> io::Result<usize> {
        let (mut low, mut high) = (0, self.len);
        while low < high {
            let middle = low.midpoint(high);
            if self.read(middle..middle + 1)?[0].moment <= moment {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Ok(low)
    }

    pub(super) fn read(&self, rows: Range<usize>) -> io::Result<Vec<Row>> {
        let mut file = &self.file;
        let mut bytes = vec![0; rows.len() * ROW_BYTES];
        file.seek(SeekFrom::Start(rows.start as u64 * ROW_BYTES as u64))?;
        file.read_exact(&mut bytes)?;
        let row = |cells: &[[u8; 8]]| Row {
            moment: f64::from_ne_bytes(cells[0]),
            numbers: std::array::from_fn(|index| f64::from_ne_bytes(cells[1 + index])),
        };
        Ok(bytes
            .as_chunks()
            .0
            .chunks_exact(1 + ROW_WIDTH)
            .map(row)
            .collect())
    }
}

/// A tape that is being written.
struct Spool {
    info: Info,
    lost: u64,
    len: usize,
    file: BufWriter<File>,
    filter: HostFilter,
    /// The last row's moment, and its time in the file.
    last: (f64, f64),
    first_moment: f64,
}

impl Spool {
    fn new(info: Info) -> Result<Self> {
        Ok(Self {
            info,
            lost: 0,
            len: 0,
            file: BufWriter::new(tempfile::tempfile().map_err(failure)?),
            filter: HostFilter::default(),
            last: (0.0, f64::NAN),
            first_moment: 0.0,
        })
    }

    fn push(&mut self, moment: f64, sample: &Sample) -> io::Result<()> {
        if self.len == 0 {
            self.first_moment = moment;
        }
        self.len += 1;
        self.last = (moment, sample.moment());
        self.info.fields |= sample.fields;
        // The filter and the plots need a time, which a file may lack.
        let mut sample = *sample;
        if !sample.time.is_finite() {
            sample.time = moment;
        }
        let row = self.filter.row(moment, &sample);
        let mut numbers = [row.moment].into_iter().chain(row.numbers);
        numbers.try_for_each(|number| self.file.write_all(&number.to_ne_bytes()))
    }

    fn finish(mut self) -> Result<Tape> {
        let span = self.last.0 - self.first_moment;
        if span > 0.0 {
            self.info.rate = ((self.len - 1) as f64 + self.lost as f64) / span;
        }
        Ok(Tape {
            file: self
                .file
                .into_inner()
                .map_err(|error| failure(error.into_error()))?,
            info: self.info,
            span: self.first_moment..self.last.0,
            lost: self.lost,
            len: self.len,
        })
    }
}

/// Reads the recording at `path`, for as long as `go_on` succeeds.
pub(super) fn unpack(path: &Path, go_on: impl Fn() -> Result<()>) -> Result<(Outline, Vec<Tape>)> {
    let reader = Reader::open(path)?;
    let mut spools = spools_for(&reader)?;
    let period = reader.summary().rate.unwrap_or(ASSUMED_RATE).recip();
    let (mut outline, mut origin) = (Outline::default(), None);
    for (count, sample) in reader.enumerate() {
        go_on()?;
        if count == MAX_SAMPLES {
            return Err(too_large(format!(
                "the panel plays at most {} million samples; split the recording",
                MAX_SAMPLES / 1_000_000
            )));
        }
        let mut sample = sample?;
        let Some(spool) = spools.get_mut(&sample.sensor_id) else {
            continue;
        };
        spool.info.frames.restore_usual_axes(&mut sample);
        let time = sample.moment();
        let since_origin = time - *origin.get_or_insert(time);
        let moment = if spool.len > 0 {
            let step = Some(time - spool.last.1).filter(|step| (0.0..LONGEST_STEP).contains(step));
            let step = step.unwrap_or(period);
            spool.lost += u64::from(sample.lost);
            if sample.lost > 0 {
                outline.note_gap(spool.last.0, step, sample.lost);
            }
            spool.last.0 + step
        } else if (-DISORDER..outline.duration + DISORDER).contains(&since_origin) {
            since_origin.max(0.0)
        } else {
            // Its clock has another zero than the first sensor's.
            outline.duration
        };
        outline.duration = outline.duration.max(moment);
        spool.push(moment, &sample).map_err(failure)?;
    }
    if origin.is_none() {
        return Err(Error::new(
            ErrorKind::BadFile,
            format!("{} holds no samples", path.display()),
        ));
    }
    let tapes: Vec<_> = spools
        .into_values()
        .map(Spool::finish)
        .collect::<Result<_>>()?;
    for tape in &tapes {
        for (from, to) in [(0.0, tape.span.start), (tape.span.end, outline.duration)] {
            if to - from > tape.patience() {
                outline.note_gap(from, to - from, 0);
            }
        }
    }
    outline.gaps.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok((outline, tapes))
}

impl Outline {
    fn note_gap(&mut self, time: f64, duration: f64, lost: u32) {
        self.gap_count += 1;
        if self.gaps.len() < MAX_LISTED_GAPS {
            self.gaps.push(Gap {
                time,
                duration,
                lost,
            });
        }
    }
}

fn spools_for(reader: &Reader) -> Result<BTreeMap<u32, Spool>> {
    let summary = reader.summary();
    if summary.sensor_ids.len() > MAX_SENSORS {
        return Err(too_large(format!(
            "the panel plays at most {MAX_SENSORS} sensors, and the recording has {}",
            summary.sensor_ids.len()
        )));
    }
    let spool = |recorded: &Info| {
        let mut info = Info::default();
        (info.sensor_id, info.calibrated) = (recorded.sensor_id, true);
        (info.name, info.frames) = (recorded.name.clone(), recorded.frames);
        info.generation = summary.generation.unwrap_or(0);
        Ok((info.sensor_id, Spool::new(info)?))
    };
    summary.sensors.iter().map(spool).collect()
}

pub(super) fn failure(cause: io::Error) -> Error {
    Error::io("keep the recording in a temporary file", cause)
}
