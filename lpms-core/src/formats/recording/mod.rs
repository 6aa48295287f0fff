//! Recordings on disk, read into the one convention of [`Sample`].

mod audit;
mod census;
mod convert;
mod csv;
pub(crate) mod destination;
mod excerpt;
mod finish;
mod gpx;
mod mat;
pub(crate) mod mcap;
mod memory;
mod notes;
mod options;
pub(crate) mod series;
mod source;
pub(crate) mod writer;

pub use convert::{convert, fuse_file, load_fused, save};
pub use options::is_recording;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::{fmt, vec};

pub(crate) use self::convert::save_described;
pub(crate) use self::memory::Contents;
use self::memory::keep;
pub(crate) use self::notes::Notes;
pub(crate) use self::options::Options;
use self::options::files_named;
use self::source::Source;
use crate::os::cancel;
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
    /// Each sensor, in the order of `sensor_ids`.
    pub sensors: Vec<Info>,
}

impl Summary {
    /// The sensor that has this name or id.
    pub(crate) fn sensor(&self, wanted: &str) -> Result<&Info> {
        let is_wanted =
            |info: &&Info| info.title() == wanted || wanted.parse() == Ok(info.sensor_id);
        self.sensors.iter().find(is_wanted).ok_or_else(|| {
            let held = self
                .sensors
                .iter()
                .map(|info| format!("{} {}", info.sensor_id, info.name));
            let held = Vec::from_iter(held.map(|it| it.trim_end().to_owned())).join(", ");
            let kind = if wanted.parse::<u32>().is_ok() {
                "with id"
            } else {
                "called"
            };
            Error::new(
                ErrorKind::NotFound,
                format!("it holds no sensor {kind} {wanted}, only [{held}]"),
            )
        })
    }

    fn reframed(mut self, options: &Options) -> Self {
        for info in &mut self.sensors {
            info.frames = options.frames.over(info.frames);
        }
        self
    }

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
/// The name may end in options, as in `walk.csv?acc_unit=g&mount=0,0,90&from=5&to=20&rate=50`. With a
/// `*` in it, it stands for several files, which load as one. What contradicts physics is told in the log.
///
/// # Errors
///
/// [`ErrorKind::BadFile`] names the line and the cause. Past 8 GiB or 50 million samples the
/// error is [`ErrorKind::TooLarge`]; a [`Reader`] has neither limit.
pub fn load(path: impl AsRef<Path>) -> Result<Vec<Sample>> {
    Ok(load_all(path.as_ref())?.samples)
}

/// Like [`load`], with the name of each sensor that has one, by its id.
pub fn load_named(path: impl AsRef<Path>) -> Result<(Vec<Sample>, BTreeMap<u32, String>)> {
    let Contents { samples, others } = load_all(path.as_ref())?;
    let names = others.into_iter().filter_map(|(_, record)| match record {
        Record::Sensor(origin, info, _) if !info.name.is_empty() => {
            Some((origin.sensor_id, info.name))
        }
        _ => None,
    });
    Ok((samples, names.collect()))
}

pub(crate) fn load_all(name: &Path) -> Result<Contents> {
    let (path, mut options) = Options::split(name)?;
    let (rate, mut contents) = (options.rate.take(), Contents::default());
    if options.excerpt.is_whole() && files_named(&path) == [path.as_path()] {
        let (file, size) = open_file(&path)?;
        let loaded = match size > MAX_LOAD_BYTES {
            true => Err(too_large_to_load(format!("{} GiB", MAX_LOAD_BYTES >> 30))),
            false => source::load(file, size, &Notes::logged_as(path.display()), &options),
        };
        contents = loaded.map_err(|error| error.about(path.display()))?;
    } else {
        Reader::open_with(&path, &options)?.for_each_record(|record| contents.add(record))?;
    }
    match rate {
        Some(rate) => contents
            .resampled(rate)
            .map_err(|error| error.about(path.display())),
        None => Ok(contents),
    }
}

/// Reads a recording in constant memory, giving the same samples as [`load`].
///
/// The iterator ends after its first error.
pub struct Reader {
    /// The file that is being read, and those that follow it.
    path: PathBuf,
    later: vec::IntoIter<(PathBuf, Notes)>,
    options: Options,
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
        Self::open_noting(path, options, |file| Notes::logged_as(file.display()))
    }

    pub(crate) fn open_noting(
        path: &Path,
        options: &Options,
        notes: impl Fn(&Path) -> Notes,
    ) -> Result<Self> {
        if options.rate.is_some() {
            let message = "the option `rate` is only for loading, converting and fusing";
            return Err(Error::new(ErrorKind::InvalidArgument, message));
        }
        let files = Vec::from_iter(
            files_named(path)
                .into_iter()
                .map(|file| (file.clone(), notes(&file))),
        );
        let (mut first, mut sensors) = (None, BTreeMap::new());
        for (file, notes) in &files {
            let (source, summary) = open_source(file, notes, options)?;
            first.get_or_insert(source);
            for info in summary.sensors {
                let (id, fields) = (info.sensor_id, info.fields);
                sensors.entry(id).or_insert(info).fields |= fields;
            }
        }
        let (mut options, mut later) = (options.clone(), files.into_iter());
        let summary = options
            .excerpt
            .choose(Summary::of(sensors.into_values().collect()));
        Ok(Self {
            summary: summary.map_err(|error| error.about(path.display()))?,
            path: later.next().unwrap_or_default().0,
            later,
            options,
            source: first,
        })
    }

    /// What the whole recording holds.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub(crate) fn next_record(&mut self) -> Option<Result<Record>> {
        loop {
            let outcome = match self.source.as_mut()?.read() {
                Ok(Some(mut record)) => match self.options.excerpt.admit(&mut record) {
                    true => return Some(Ok(record)),
                    false => continue,
                },
                // One at a time, since a logger leaves more files than a process may have open.
                Ok(None) => self.later.next().map(|(path, notes)| {
                    self.path = path;
                    open_source(&self.path, &notes, &self.options)
                }),
                Err(error) => Some(Err(error.about(self.path.display()))),
            };
            self.source = None;
            match outcome? {
                Ok((source, _)) => self.source = Some(source),
                Err(error) => return Some(Err(error)),
            }
        }
    }

    /// Can be [cancelled](crate::cancellable).
    pub(crate) fn for_each_record(
        &mut self,
        mut take: impl FnMut(Record) -> Result<()>,
    ) -> Result<()> {
        for (count, record) in std::iter::from_fn(|| self.next_record()).enumerate() {
            take(record?)?;
            if count % 1024 == 0 && cancel::is_requested() {
                return Err(Error::cancelled());
            }
        }
        Ok(())
    }
}

fn open_source(path: &Path, notes: &Notes, options: &Options) -> Result<(Source, Summary)> {
    let (file, size) = open_file(path)?;
    Source::open(file, size, notes, options).map_err(|error| error.about(path.display()))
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
        return Err(bad_file(
            "this is a folder; name a recording in it, or several as in FOLDER/*.mcap",
        )
        .about(path.display()));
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
