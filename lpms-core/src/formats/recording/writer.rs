//! What every format's writer does, and the choice between them.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{Reader, csv, mcap};
use crate::math::fusion;
use crate::types::record::Record;
use crate::{Error, ErrorKind, Result, Sample};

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
        let failed = |cause| Error::io(format_args!("write {}", path.display()), cause);
        let file = if overwrite {
            File::create(path)
        } else {
            File::create_new(path)
        }
        .map_err(failed)?;
        match self {
            Self::Csv => Ok(Box::new(csv::VendorWriter::new(file).map_err(failed)?)),
            Self::Mcap => Ok(Box::new(mcap::McapWriter::new(file).map_err(failed)?)),
        }
    }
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
/// An existing file is kept, with [`ErrorKind::AlreadyExists`], unless `overwrite` is true.
pub fn convert(source: impl AsRef<Path>, target: impl AsRef<Path>, overwrite: bool) -> Result<u64> {
    rewrite(source.as_ref(), target.as_ref(), overwrite, |_| {})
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
    check_target(target, overwrite)?;
    let mut samples = super::load(source)?;
    fusion::fuse_samples(&mut samples, options, offline)
        .map_err(|error| error.about(source.display()))?;
    let mut fused = samples.into_iter();
    rewrite(source, target, overwrite, |sample| {
        *sample = fused.next().unwrap_or(*sample);
    })
}

fn rewrite(
    source: &Path,
    target: &Path,
    overwrite: bool,
    mut change: impl FnMut(&mut Sample),
) -> Result<u64> {
    let format = Format::of(target)?;
    check_distinct(source, target)?;
    let mut reader = Reader::open(source)?;
    let mut writer = format.create(target, overwrite)?;
    let failed = |cause| Error::io(format_args!("write {}", target.display()), cause);
    let mut count = 0;
    while let Some(mut record) = reader.next_record().transpose()? {
        if let Record::Sample(sample) = &mut record {
            change(sample);
            count += 1;
        }
        writer.record(&record).map_err(failed)?;
    }
    writer.finish().map(|()| count).map_err(failed)
}
