//! What every format's writer does, and the choice between them.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{Reader, csv};
use crate::settings::Value;
use crate::{Error, ErrorKind, Event, Info, Result, Sample};

pub(super) trait Writer: Send {
    /// Describes the sensor whose samples carry `id`, before its first sample and after each change.
    /// `settings` is empty where they were not read.
    fn sensor(&mut self, id: u32, info: &Info, settings: &[(&str, Value)]) -> io::Result<()>;

    fn sample(&mut self, sample: &Sample) -> io::Result<()>;

    fn event(&mut self, id: u32, event: &Event) -> io::Result<()>;

    /// Hands all so far to the system, in a form that loads even if nothing follows.
    fn flush(&mut self) -> io::Result<()>;

    /// Completes the file. Nothing is called after it.
    fn finish(&mut self) -> io::Result<()>;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Csv,
}

impl Format {
    pub(super) fn of(path: &Path) -> Result<Self> {
        match path
            .extension()
            .map(|extension| extension.to_ascii_lowercase())
        {
            Some(extension) if extension == "csv" => Ok(Self::Csv),
            _ => Err(Error::new(
                ErrorKind::InvalidArgument,
                "the name of a recording must end in .csv or .mcap",
            )
            .about(path.display())),
        }
    }

    pub(super) fn holds_settings(self) -> bool {
        self != Self::Csv
    }

    pub(super) fn create(self, path: &Path, overwrite: bool) -> Result<Box<dyn Writer>> {
        let failed = |cause| Error::io(format_args!("write {}", path.display()), cause);
        let file = if overwrite {
            File::create(path)
        } else {
            File::create_new(path)
        }
        .map_err(failed)?;
        match self {
            Self::Csv => Ok(Box::new(csv::VendorWriter::new(file).map_err(failed)?)),
        }
    }
}

/// Fails if writing `target` would destroy `source`.
pub(super) fn check_distinct(source: &Path, target: &Path) -> Result<()> {
    match (fs::canonicalize(source), fs::canonicalize(target)) {
        (Ok(source), Ok(target)) if source == target => Err(Error::new(
            ErrorKind::InvalidArgument,
            "it is the file being read; choose another name",
        )
        .about(target.display())),
        _ => Ok(()),
    }
}

/// Writes the recording at `source` again in the format that the name of `target` asks for, in
/// constant memory, and gives the number of samples.
///
/// An existing file is kept, with [`ErrorKind::AlreadyExists`], unless `overwrite` is true.
pub fn convert(source: impl AsRef<Path>, target: impl AsRef<Path>, overwrite: bool) -> Result<u64> {
    let (source, target) = (source.as_ref(), target.as_ref());
    let format = Format::of(target)?;
    check_distinct(source, target)?;
    let reader = Reader::open(source)?;
    let mut writer = format.create(target, overwrite)?;
    let failed = |cause| Error::io(format_args!("write {}", target.display()), cause);
    let summary = reader.summary();
    for &sensor_id in &summary.sensor_ids {
        writer
            .sensor(
                sensor_id,
                &Info {
                    sensor_id,
                    ..summary.to_info()
                },
                &[],
            )
            .map_err(failed)?;
    }
    let mut count = 0;
    for sample in reader {
        writer.sample(&sample?).map_err(failed)?;
        count += 1;
    }
    writer.finish().map(|()| count).map_err(failed)
}
