//! The vendor's CSV layout, as people really save it.
//!
//! [`rows`] turns text into samples as the file states them. What the file leaves unsaid is
//! gathered from all of them by a [`survey`], whose findings then finish each sample.

mod cadence;
mod cells;
mod cut;
mod gather;
mod header;
mod lines;
mod outliers;
mod plain;
mod rows;
mod si;
mod signs;
mod stream;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod titles;
mod writer;

pub(super) use self::cadence::Steps;
pub(super) use self::si::SiWriter;
pub(super) use self::stream::{StreamRows, is_stream};
pub(super) use self::titles::StatedUnits;
pub(super) use self::writer::VendorWriter;

use std::io::{Read, Seek, Take};

use self::rows::Rows;
use self::survey::{Findings, Survey};
use super::notes::Notes;
use super::{Options, Summary};
use crate::{Error, Result, Sample};

/// Reads every sample, parsing the text once.
pub(super) fn load(
    source: impl Read,
    notes: &Notes,
    options: &Options,
    limit: usize,
) -> Result<(Vec<Sample>, Summary)> {
    let mut rows = Rows::open(source, &options.units)?;
    let (mut samples, survey) = gather::gather(&mut rows, limit)?;
    let mut findings = conclude(survey, rows, notes, options);
    for sample in &mut samples {
        findings.finish(sample)?;
    }
    Ok((samples, Summary::of(findings.sensors())))
}

/// The second of two passes over a file.
pub(super) struct Samples<R> {
    rows: Rows<Take<R>>,
    findings: Findings,
}

impl<R: Read + Seek> Samples<R> {
    /// Makes the first pass.
    pub(super) fn open(mut source: R, notes: &Notes, options: &Options) -> Result<(Self, Summary)> {
        let failed = |cause| Error::io("read the file twice", cause);
        let findings = survey(&mut source, notes, options)?;
        let surveyed = source.stream_position().map_err(failed)?;
        source.rewind().map_err(failed)?;
        let rows = Rows::open(source.take(surveyed), &options.units)?;
        let summary = Summary::of(findings.sensors());
        Ok((Self { rows, findings }, summary))
    }

    pub(super) fn read(&mut self) -> Result<Option<Sample>> {
        let mut sample = self.rows.read()?;
        if let Some(sample) = &mut sample {
            self.findings.finish(sample)?;
        }
        Ok(sample)
    }
}

fn survey(source: impl Read, notes: &Notes, options: &Options) -> Result<Findings> {
    let mut rows = Rows::open(source, &options.units)?;
    let mut survey = Survey::default();
    while let Some(sample) = rows.read()? {
        survey.add(&sample)?;
    }
    Ok(conclude(survey, rows, notes, options))
}

/// Ends the survey of `rows`, and logs the file's warnings.
fn conclude(survey: Survey, rows: Rows<impl Read>, notes: &Notes, options: &Options) -> Findings {
    let (header, mut warnings) = rows.finish();
    let findings = survey.conclude(&header, &options.signs, &mut warnings);
    for warning in warnings {
        notes.warn(warning);
    }
    findings
}
