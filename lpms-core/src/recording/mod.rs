//! Recordings on disk, read into the one convention of [`Sample`].

mod csv;
mod recorder;
mod writer;

pub use recorder::{Recorded, Recorder};
pub use writer::convert;

use std::fmt;
use std::fs::File;
use std::path::{Path, PathBuf};

use crate::{Conventions, Error, ErrorKind, Fields, Info, Result, Sample};

/// The largest file that [`load`] takes.
const MAX_LOAD_BYTES: u64 = 8 << 30;
/// The most samples that [`load`] returns.
const MAX_LOAD_SAMPLES: usize = 50_000_000;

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
}

impl Summary {
    /// What it says about its first sensor.
    pub(crate) fn to_info(&self) -> Info {
        Info {
            generation: self.generation.unwrap_or(0),
            sensor_id: self.sensor_ids.first().copied().unwrap_or(0),
            rate: self.rate.unwrap_or(0.0),
            fields: self.fields,
            calibrated: true,
            conventions: self.conventions,
            ..Info::default()
        }
    }
}

/// Reads a whole recording, rows in file order.
///
/// # Errors
///
/// [`ErrorKind::BadFile`] names the line and the cause. Past 8 GiB or 50 million samples the
/// error is [`ErrorKind::TooLarge`]; a [`Reader`] has neither limit.
pub fn load(path: impl AsRef<Path>) -> Result<Vec<Sample>> {
    let path = path.as_ref();
    let (file, size) = open_file(path)?;
    let samples = if size > MAX_LOAD_BYTES {
        Err(too_large_to_load(format!("{} GiB", MAX_LOAD_BYTES >> 30)))
    } else {
        csv::load(file, &path.display(), MAX_LOAD_SAMPLES)
    };
    samples.map_err(|error| error.about(path.display()))
}

/// Reads a recording in constant memory, giving the same samples as [`load`].
///
/// The iterator ends after its first error.
pub struct Reader {
    path: PathBuf,
    summary: Summary,
    samples: Option<csv::Samples<File>>,
}

impl Reader {
    /// Checks the whole file, then stands at its first sample. Rows appended later are not read.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::BadFile`] names the line and the cause.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (file, _) = open_file(path)?;
        let (samples, summary) = csv::Samples::open(file, &path.display())
            .map_err(|error| error.about(path.display()))?;
        Ok(Self {
            path: path.to_owned(),
            summary,
            samples: Some(samples),
        })
    }

    /// What the whole recording holds.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}

impl Iterator for Reader {
    type Item = Result<Sample>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.samples.as_mut()?.read().transpose();
        if !matches!(item, Some(Ok(_))) {
            self.samples = None;
        }
        Some(item?.map_err(|error| error.about(self.path.display())))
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
