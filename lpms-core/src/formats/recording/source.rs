//! Tells a file's format from its first bytes, and reads it as records.

use std::fs::File;
use std::io::{Read, Seek};
use std::vec;

use super::census::Census;
use super::finish::Finish;
use super::notes::Notes;
use super::{Contents, MAX_LOAD_SAMPLES, Options, Summary, bad_file, csv, mcap, read_failed};
use crate::types::record::{Origin, Record};
use crate::{Error, Info, Result};

const HEAD_BYTES: u64 = 8 << 10;

/// Reads everything in one pass.
pub(super) fn load(file: File, size: u64, notes: &Notes, options: &Options) -> Result<Contents> {
    let head = read_head(&file)?;
    // Without a seek, so that CSV also loads from a pipe.
    let text = head.as_slice().chain(&file);
    let layout = Layout::of(&head)?;
    let mut finish = Finish::new(layout == Layout::Vendor, notes, options);
    let mut contents = Contents::default();
    let take = |mut record: Record| match finish.admit(&mut record) && layout.keeps(&record) {
        true => contents.add(record),
        false => Ok(()),
    };
    let summary = match layout {
        Layout::Vendor => {
            let summary;
            (contents.samples, summary) = csv::load(text, notes, options, MAX_LOAD_SAMPLES)?;
            contents
                .samples
                .retain_mut(|sample| finish.admit_sample(sample));
            summary
        }
        Layout::Stream => survey(csv::StreamRows::open(text)?, notes, take)?,
        Layout::Mcap => survey(mcap::McapReader::open(&file, size)?, notes, take)?,
    };
    finish.audit.finish();
    let sensors = layout
        .descriptions(&summary.reframed(options))
        .map(|it| (0, describe(it)));
    contents.others.splice(..0, sensors);
    contents.samples.shrink_to_fit();
    Ok(contents)
}

fn describe(info: Info) -> Record {
    Record::Sensor(Origin::alone(info.sensor_id), Box::new(info), Vec::new())
}

/// The second of two passes over a file.
pub(super) struct Source {
    layout: Layout,
    sensors: vec::IntoIter<Info>,
    records: Box<dyn Records + Send>,
    finish: Finish,
}

impl Source {
    /// Makes the first pass, over `size` bytes.
    pub(super) fn open(
        file: File,
        size: u64,
        notes: &Notes,
        options: &Options,
    ) -> Result<(Self, Summary)> {
        let rewind = || {
            (&file)
                .rewind()
                .map_err(|cause| Error::io("read the file twice", cause))
        };
        rewind()?;
        let layout = Layout::of(&read_head(&file)?)?;
        rewind()?;
        let (records, summary): (Box<dyn Records + Send>, _) = match layout {
            Layout::Vendor => {
                let (samples, summary) = csv::Samples::open(file, notes, options)?;
                (Box::new(samples), summary)
            }
            Layout::Stream => {
                let summary = survey(
                    csv::StreamRows::open((&file).take(size))?,
                    notes,
                    |_| Ok(()),
                )?;
                rewind()?;
                (Box::new(csv::StreamRows::open(file.take(size))?), summary)
            }
            Layout::Mcap => {
                let summary = survey(mcap::McapReader::open(&file, size)?, notes, |_| Ok(()))?;
                (Box::new(mcap::McapReader::open(file, size)?), summary)
            }
        };
        let summary = summary.reframed(options);
        let source = Self {
            layout,
            sensors: layout.descriptions(&summary),
            records,
            finish: Finish::new(layout == Layout::Vendor, notes, options),
        };
        Ok((source, summary))
    }

    pub(super) fn read(&mut self) -> Result<Option<Record>> {
        if let Some(info) = self.sensors.next() {
            return Ok(Some(describe(info)));
        }
        while let Some(mut record) = self.records.next_record()? {
            if self.finish.admit(&mut record) && self.layout.keeps(&record) {
                return Ok(Some(record));
            }
        }
        self.finish.audit.finish();
        Ok(None)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Vendor,
    Stream,
    Mcap,
}

impl Layout {
    fn of(head: &[u8]) -> Result<Self> {
        if head.starts_with(mcap::MAGIC) {
            Ok(Self::Mcap)
        } else if head.starts_with(b"MATLAB ") {
            Err(bad_file(
                "a .mat file is only an export; load the recording that it was made from",
            ))
        } else if csv::is_stream(head) {
            Ok(Self::Stream)
        } else {
            Ok(Self::Vendor)
        }
    }

    /// Only a whole CSV file describes its sensors, so these stand in for its own records of them.
    fn descriptions(self, summary: &Summary) -> vec::IntoIter<Info> {
        match self {
            Self::Mcap => Vec::new().into_iter(),
            Self::Vendor | Self::Stream => summary.sensors.clone().into_iter(),
        }
    }

    fn keeps(self, record: &Record) -> bool {
        self == Self::Mcap || !matches!(record, Record::Sensor(..))
    }
}

fn read_head(file: &File) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    file.take(HEAD_BYTES)
        .read_to_end(&mut head)
        .map_err(read_failed)?;
    Ok(head)
}

/// Reads to the end, handing each record to `take`, and logs the file's warnings.
fn survey(
    mut records: impl Records,
    notes: &Notes,
    mut take: impl FnMut(Record) -> Result<()>,
) -> Result<Summary> {
    let mut census = Census::default();
    while let Some(record) = records.next_record()? {
        census.add(&record)?;
        take(record)?;
    }
    if let Some(warning) = records.warning() {
        notes.warn(warning);
    }
    Ok(Summary::of(census.conclude()))
}

/// What every format's reader does.
pub(super) trait Records {
    fn next_record(&mut self) -> Result<Option<Record>>;

    /// What was amiss at the end of the file.
    fn warning(&self) -> Option<&str> {
        None
    }
}

impl Records for csv::Samples<File> {
    fn next_record(&mut self) -> Result<Option<Record>> {
        Ok(self.read()?.map(Record::Sample))
    }
}
