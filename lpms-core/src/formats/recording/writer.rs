//! What every format's writer does, and the choice between them.

use std::collections::VecDeque;
use std::path::Path;
use std::{fs, io, iter};

use super::{MAX_LOAD_SAMPLES, Options, Reader, csv, keep, mcap};
use crate::formats::target::{Claim, write_whole};
use crate::math::fusion;
use crate::os::cancel;
use crate::types::record::Record;
use crate::{Error, ErrorKind, Result};

pub(crate) trait Writer: Send {
    /// Leaves out what its format cannot hold.
    fn record(&mut self, record: &Record) -> io::Result<()>;

    /// Hands all so far to the system, in a form that loads even if nothing follows.
    fn flush(&mut self) -> io::Result<()>;

    /// Completes the file. Nothing is called after it.
    fn finish(&mut self) -> io::Result<()>;
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Csv,
    Mcap,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        match path
            .extension()
            .map(|extension| extension.to_ascii_lowercase())
        {
            Some(extension) if extension == "csv" => Ok(Self::Csv),
            Some(extension) if extension == "mcap" => Ok(Self::Mcap),
            _ => Err(Error::new(
                ErrorKind::InvalidArgument,
                "the name of a recording must end in .csv or .mcap",
            )
            .about(path.display())),
        }
    }

    pub(crate) fn holds_settings(self) -> bool {
        self != Self::Csv
    }

    pub(crate) fn create(self, path: &Path, overwrite: bool) -> Result<Box<dyn Writer>> {
        let file = Claim::create(path, overwrite);
        file.and_then(|file| self.writer(file))
            .map_err(|cause| write_failed(path, cause))
    }

    fn writer(self, file: Claim) -> io::Result<Box<dyn Writer>> {
        Ok(match self {
            Self::Csv => Box::new(csv::VendorWriter::new(file)?),
            Self::Mcap => Box::new(mcap::McapWriter::new(file)?),
        })
    }
}

pub(crate) fn write_failed(path: &Path, cause: io::Error) -> Error {
    Error::io(format_args!("write {}", path.display()), cause)
}

/// Fails if the extension is unknown or the file is in the way.
pub(crate) fn check_target(path: &Path, overwrite: bool) -> Result<()> {
    Format::of(path)?;
    if !overwrite && path.symlink_metadata().is_ok() {
        let error = Error::new(ErrorKind::AlreadyExists, "the file exists");
        return Err(error.about(path.display()));
    }
    Ok(())
}

/// Fails if writing `target` would destroy `source`.
pub(crate) fn check_distinct(source: &Path, target: &Path) -> Result<()> {
    match (identity(source), identity(target)) {
        (Ok(read), Ok(written)) if read == written => Err(Error::new(
            ErrorKind::InvalidArgument,
            "it is the file being read; choose another name",
        )
        .about(target.display())),
        _ => Ok(()),
    }
}

/// What is the same for every name of one file.
#[cfg(unix)]
fn identity(path: &Path) -> io::Result<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> io::Result<std::path::PathBuf> {
    fs::canonicalize(path)
}

/// Writes the recording at `source` again in the format that the name of `target` asks for, in
/// constant memory, and gives the number of samples.
///
/// An existing file is kept, with [`ErrorKind::AlreadyExists`], unless `overwrite` is true, and
/// then too if the conversion fails.
pub fn convert(source: impl AsRef<Path>, target: impl AsRef<Path>, overwrite: bool) -> Result<u64> {
    let mut reader = open_for(source.as_ref(), target.as_ref(), overwrite)?;
    write(
        iter::from_fn(|| reader.next_record()),
        target.as_ref(),
        overwrite,
    )
}

/// Like [`convert`], but replaces `quat`, `euler` and `lin_acc` with the host filter's, for each
/// sensor by itself. The whole recording is held in memory, as by [`load`](super::load).
pub fn fuse_file(
    source: impl AsRef<Path>,
    target: impl AsRef<Path>,
    options: fusion::Options,
    offline: bool,
    overwrite: bool,
) -> Result<u64> {
    let (source, target) = (source.as_ref(), target.as_ref());
    let mut reader = open_for(source, target, overwrite)?;
    // The other records stand before the sample whose number they have.
    let (mut samples, mut others) = (Vec::new(), VecDeque::new());
    while let Some(record) = reader.next_record() {
        match record? {
            Record::Sample(sample) => keep(&mut samples, &sample, MAX_LOAD_SAMPLES)?,
            other => others.push_back((samples.len(), other)),
        }
    }
    fusion::fuse_samples(&mut samples, options, offline)
        .map_err(|error| error.about(source.display()))?;
    let mut given = 0;
    let records = iter::from_fn(
        || match others.pop_front_if(|(before, _)| *before == given) {
            Some((_, other)) => Some(other),
            None => samples
                .get(given)
                .inspect(|_| given += 1)
                .copied()
                .map(Record::Sample),
        },
    );
    write(records.map(Ok), target, overwrite)
}

fn open_for(source: &Path, target: &Path, overwrite: bool) -> Result<Reader> {
    let (source, options) = Options::split(source)?;
    check_distinct(&source, target)?;
    check_target(target, overwrite)?;
    Reader::open_with(&source, &options)
}

/// A failure leaves `target` as it was.
fn write(
    records: impl Iterator<Item = Result<Record>>,
    target: &Path,
    overwrite: bool,
) -> Result<u64> {
    let format = Format::of(target)?;
    let failed = |cause| write_failed(target, cause);
    write_whole(target, overwrite, failed, |file, _| {
        let mut writer = format.writer(file).map_err(failed)?;
        let mut count = 0;
        for record in records {
            let record = record?;
            count += u64::from(matches!(record, Record::Sample(_)));
            writer.record(&record).map_err(failed)?;
            if count % 1024 == 0 && cancel::is_requested() {
                let message = format!("cancelled; {} was not written", target.display());
                return Err(Error::new(ErrorKind::Cancelled, message));
            }
        }
        writer.finish().map(|()| count).map_err(failed)
    })
}
