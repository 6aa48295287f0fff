//! Tells a file's format from its first bytes, and reads it as records.

use std::fmt::Display;
use std::fs::File;
use std::io::{Read, Seek};
use std::vec;

use super::census::Census;
use super::{MAX_LOAD_SAMPLES, Summary, csv, keep, mcap, read_failed};
use crate::types::record::{Origin, Record};
use crate::{Info, Result, Sample};

const HEAD_BYTES: u64 = 8 << 10;

/// Reads every sample in one pass. `name` stands for the file in warnings.
pub(super) fn load(file: File, size: u64, name: &dyn Display) -> Result<Vec<Sample>> {
    let head = read_head(&file)?;
    // Without a seek, so that CSV also loads from a pipe.
    let text = head.as_slice().chain(&file);
    let mut samples = Vec::new();
    let take = |sample: &Sample| keep(&mut samples, sample, MAX_LOAD_SAMPLES);
    match Layout::of(&head) {
        Layout::Vendor => return csv::load(text, name, MAX_LOAD_SAMPLES),
        Layout::Stream => survey(csv::StreamRows::open(text)?, name, take),
        Layout::Mcap => survey(mcap::McapReader::open(&file, size)?, name, take),
    }?;
    samples.shrink_to_fit();
    Ok(samples)
}

/// The second of two passes over a file.
pub(super) struct Source {
    /// Stand in for the descriptions that a CSV file lacks.
    sensors: vec::IntoIter<Info>,
    records: Box<dyn Records + Send>,
}

impl Source {
    /// Makes the first pass, over `size` bytes.
    pub(super) fn open(file: File, size: u64, name: &dyn Display) -> Result<(Self, Summary)> {
        let layout = Layout::of(&read_head(&file)?);
        let rewind = || (&file).rewind().map_err(read_failed);
        rewind()?;
        let (records, summary): (Box<dyn Records + Send>, _) = match layout {
            Layout::Vendor => {
                let (samples, summary) = csv::Samples::open(file, name)?;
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
        Ok((Self { sensors, records }, summary))
    }

    pub(super) fn read(&mut self) -> Result<Option<Record>> {
        match self.sensors.next() {
            Some(info) => Ok(Some(Record::Sensor(
                Origin::alone(info.sensor_id),
                Box::new(info),
                Vec::new(),
            ))),
            None => self.records.next_record(),
        }
    }
}

#[derive(Clone, Copy)]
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

/// Reads to the end, showing each sample to `take`, and logs the file's warnings.
fn survey(
    mut records: impl Records,
    name: &dyn Display,
    mut take: impl FnMut(&Sample) -> Result<()>,
) -> Result<Summary> {
    let mut census = Census::default();
    while let Some(record) = records.next_record()? {
        census.add(&record)?;
        if let Record::Sample(sample) = &record {
            take(sample)?;
        }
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
