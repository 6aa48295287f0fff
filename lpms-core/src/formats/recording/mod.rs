//! Recordings on disk, read into the one convention of [`Sample`].

mod audit;
mod census;
mod csv;
mod mcap;
mod memory;
mod options;
mod source;
pub(crate) mod writer;

pub use writer::{convert, fuse_file};

use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};

use self::memory::keep;
pub(crate) use self::options::Options;
use self::source::Source;
use crate::types::record::Record;
use crate::{Conventions, Correction, Error, ErrorKind, Fields, Info, Result, Sample};

/// The largest file that [`load`] takes.
const MAX_LOAD_BYTES: u64 = 8 << 30;
/// The most samples that [`load`] returns.
const MAX_LOAD_SAMPLES: usize = 50_000_000;
const MAX_SENSORS: usize = 1024;

/// What a recording holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The sensors' generation, if the data tells it and the sensors do not differ.
    pub generation: Option<u8>,
    /// The ids of the sensors, in ascending order.
    pub sensor_ids: Vec<u32>,
    /// The fastest sensor's sample rate in Hz, if the timestamps tell it.
    pub rate: Option<f64>,
    /// The outputs that at least one sample has.
    pub fields: Fields,
    /// How the file's signs were turned into the library's.
    pub conventions: Conventions,
    /// In the order of `sensor_ids`.
    pub(crate) sensors: Vec<Info>,
}

impl Summary {
    fn of(sensors: Vec<Info>) -> Self {
        let known = || sensors.iter().filter(|info| info.generation != 0);
        let typical = known().next().or(sensors.first());
        let mut conventions = typical.map(|info| info.conventions).unwrap_or_default();
        let generation = known()
            .next()
            .map(|info| info.generation)
            .filter(|&first| known().all(|info| info.generation == first));
        if known().any(|info| {
            info.conventions.negate_lin_acc.applied != conventions.negate_lin_acc.applied
        }) {
            conventions.negate_lin_acc = Correction::assumed(false);
        }
        let rates = sensors.iter().map(|info| info.rate);
        Self {
            generation,
            sensor_ids: sensors.iter().map(|info| info.sensor_id).collect(),
            rate: rates.filter(|&rate| rate > 0.0).reduce(f64::max),
            fields: sensors.iter().map(|info| info.fields).collect(),
            conventions,
            sensors,
        }
    }
}

/// Reads a whole recording, CSV or MCAP as its content shows, in file order.
///
/// The name may end in options that state units and signs, as in `walk.csv?acc_unit=g&negate_acc=0`.
/// What contradicts physics is told in the log.
///
/// # Errors
///
/// [`ErrorKind::BadFile`] names the line and the cause. Past 8 GiB or 50 million samples the
/// error is [`ErrorKind::TooLarge`]; a [`Reader`] has neither limit.
pub fn load(path: impl AsRef<Path>) -> Result<Vec<Sample>> {
    let (path, options) = &Options::split(path.as_ref())?;
    let (file, size) = open_file(path)?;
    let samples = if size > MAX_LOAD_BYTES {
        Err(too_large_to_load(format!("{} GiB", MAX_LOAD_BYTES >> 30)))
    } else {
        source::load(file, size, &path.display(), options)
    };
    samples.map_err(|error| error.about(path.display()))
}

/// Reads a recording in constant memory, giving the same samples as [`load`].
///
/// The iterator ends after its first error.
pub struct Reader {
    path: PathBuf,
    summary: Summary,
    source: Option<Source>,
}

impl Reader {
    /// Checks the whole file, then stands at its first sample. Rows appended later are not read.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadFile`] names the line and the cause.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (path, options) = Options::split(path.as_ref())?;
        Self::open_with(&path, &options)
    }

    pub(crate) fn open_with(path: &Path, options: &Options) -> Result<Self> {
        let (file, size) = open_file(path)?;
        let (source, summary) = Source::open(file, size, &path.display(), options)
            .map_err(|error| error.about(path.display()))?;
        Ok(Self {
            path: path.to_owned(),
            summary,
            source: Some(source),
        })
    }

    /// What the whole recording holds.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The next sample, event or description of a sensor.
    fn next_record(&mut self) -> Option<Result<Record>> {
        let item = self.source.as_mut()?.read().transpose();
        if !matches!(item, Some(Ok(_))) {
            self.source = None;
        }
        Some(item?.map_err(|error| error.about(self.path.display())))
    }
}

impl Iterator for Reader {
    type Item = Result<Sample>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.next_record()? {
                Ok(Record::Sample(sample)) => return Some(Ok(sample)),
                Ok(_) => {}
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader")
            .field("path", &self.path)
            .field("summary", &self.summary)
            .finish_non_exhaustive()
    }
}

/// The file, and its size in bytes.
fn open_file(path: &Path) -> Result<(File, u64)> {
    let failed = |cause| Error::io(format_args!("read {}", path.display()), cause);
    let metadata = path.metadata().map_err(failed)?;
    if metadata.is_dir() {
        return Err(bad_file("this is a folder; name a recording in it").about(path.display()));
    }
    Ok((File::open(path).map_err(failed)?, metadata.len()))
}

fn read_failed(cause: std::io::Error) -> Error {
    Error::io("read the file", cause)
}

fn bad_file(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::BadFile, message)
}

fn too_large(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::TooLarge, message)
}

fn too_large_to_load(limit: impl fmt::Display) -> Error {
    too_large(format!(
        "the recording is too large to load at once (the limit is {limit}); replay it or split it"
    ))
}
