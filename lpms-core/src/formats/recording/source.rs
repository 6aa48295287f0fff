//! Tells a file's format from its first bytes, and reads it as records.

use std::fmt::Display;
use std::fs::File;
use std::io::{Read, Seek};
use std::vec;

use super::audit::Audit;
use super::census::Census;
use super::{MAX_LOAD_SAMPLES, Options, Summary, csv, keep, mcap, read_failed};
use crate::types::record::{Origin, Record};
use crate::{Conventions, Error, Info, Result, Sample};

const HEAD_BYTES: u64 = 8 << 10;

/// Reads every sample in one pass. `name` stands for the file in warnings.
pub(super) fn load(
    file: File,
    size: u64,
    name: &dyn Display,
    options: &Options,
) -> Result<Vec<Sample>> {
    let head = read_head(&file)?;
    // Without a seek, so that CSV also loads from a pipe.
    let text = head.as_slice().chain(&file);
    let layout = Layout::of(&head);
    let mut finish = Finish::new(layout, name, options);
    let mut samples = Vec::new();
    let take = |mut record: Record| match (finish.admit(&mut record), &record) {
        (true, Record::Sample(sample)) => keep(&mut samples, sample, MAX_LOAD_SAMPLES),
        _ => Ok(()),
    };
    match layout {
        Layout::Vendor => {
            samples = csv::load(text, name, options, MAX_LOAD_SAMPLES)?;
            samples.retain(|sample| finish.audit.admit_sample(sample));
        }
        Layout::Stream => drop(survey(csv::StreamRows::open(text)?, name, take)?),
        Layout::Mcap => drop(survey(mcap::McapReader::open(&file, size)?, name, take)?),
    }
    finish.audit.finish();
    samples.shrink_to_fit();
    Ok(samples)
}

/// The last step of every format.
struct Finish {
    /// What the user has asked of a format that has the library's signs.
    signs: Conventions,
    audit: Audit,
}

impl Finish {
    fn new(layout: Layout, name: &dyn Display, options: &Options) -> Self {
        let is_vendors = layout == Layout::Vendor;
        Self {
            signs: match is_vendors {
                true => Conventions::default(),
                false => options.signs.apply(Conventions::default()),
            },
            audit: Audit::new(name.to_string(), is_vendors),
        }
    }

    /// False if the record is to be left out.
    fn admit(&mut self, record: &mut Record) -> bool {
        if let Record::Sample(sample) = record {
            self.signs.correct(sample);
        }
        self.audit.admit(record)
    }
}

/// The second of two passes over a file.
pub(super) struct Source {
    /// Stand in for the descriptions that a CSV file lacks.
    sensors: vec::IntoIter<Info>,
    records: Box<dyn Records + Send>,
    finish: Finish,
}

impl Source {
    /// Makes the first pass, over `size` bytes.
    pub(super) fn open(
        file: File,
        size: u64,
        name: &dyn Display,
        options: &Options,
    ) -> Result<(Self, Summary)> {
        let rewind = || {
            (&file)
                .rewind()
                .map_err(|cause| Error::io("read the file twice", cause))
        };
        rewind()?;
        let layout = Layout::of(&read_head(&file)?);
        rewind()?;
        let (records, summary): (Box<dyn Records + Send>, _) = match layout {
            Layout::Vendor => {
                let (samples, summary) = csv::Samples::open(file, name, options)?;
                (Box::new(samples), summary)
            }
            Layout::Stream => {
                let summary = survey(csv::StreamRows::open((&file).take(size))?, name, |_| Ok(()))?;
                rewind()?;
                (Box::new(csv::StreamRows::open(file.take(size))?), summary)
            }
            Layout::Mcap => {
                let summary = survey(mcap::McapReader::open(&file, size)?, name, |_| Ok(()))?;
                (Box::new(mcap::McapReader::open(file, size)?), summary)
            }
        };
        let sensors = match layout {
            Layout::Mcap => Vec::new(),
            Layout::Vendor | Layout::Stream => summary.sensors.clone(),
        }
        .into_iter();
        let finish = Finish::new(layout, name, options);
        Ok((
            Self {
                sensors,
                records,
                finish,
            },
            summary,
        ))
    }

    pub(super) fn read(&mut self) -> Result<Option<Record>> {
        if let Some(info) = self.sensors.next() {
            let origin = Origin::alone(info.sensor_id);
            return Ok(Some(Record::Sensor(origin, Box::new(info), Vec::new())));
        }
        while let Some(mut record) = self.records.next_record()? {
            if self.finish.admit(&mut record) {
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
    fn of(head: &[u8]) -> Self {
        if head.starts_with(mcap::MAGIC) {
            Self::Mcap
        } else if csv::is_stream(head) {
            Self::Stream
        } else {
            Self::Vendor
        }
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
    name: &dyn Display,
    mut take: impl FnMut(Record) -> Result<()>,
) -> Result<Summary> {
    let mut census = Census::default();
    while let Some(record) = records.next_record()? {
        census.add(&record)?;
        take(record)?;
    }
    if let Some(warning) = records.warning() {
        log::warn!("{name}: {warning}");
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
