//! The name of a file to write, which may end in options: `trial.csv?layout=si&meta.subject=07`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use percent_encoding::percent_decode_str;

use super::writer::Writer;
use super::{bad_file, csv, files_named, gpx, mat, mcap};
use crate::formats::broadcast::as_argument;
use crate::formats::names::{address_of, path_of};
use crate::formats::target::Claim;
use crate::types::query::{NAME, Query, is_name};
use crate::types::record::{Record, Setting, check_line};
use crate::{Error, ErrorKind, Result};

/// Stands in a name for the time at which the file begins.
pub(super) const DATE: &str = "{date}";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    VendorCsv,
    SiCsv,
    Mcap,
    Mat,
    Gpx,
}

/// Who writes, which decides the options.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Record,
    Convert,
    Save,
}

pub(crate) struct Destination {
    pub(crate) path: PathBuf,
    pub(crate) format: Format,
    metadata: Vec<(String, String)>,
    /// The noise densities that the sensors are said to have.
    noise: Vec<Setting>,
    /// The recording from which saved samples take all but themselves.
    pub(super) like: Option<PathBuf>,
    pub(super) split_seconds: Option<f64>,
    pub(super) split_bytes: Option<u64>,
    pub(super) free_bytes: Option<u64>,
    pub(crate) follows_wall_clock: bool,
}

impl Destination {
    pub(crate) fn parse(name: &Path, purpose: Purpose) -> Result<Self> {
        let text = address_of(name.as_os_str());
        let split = text
            .rsplit_once('?')
            .map(|(path, options)| (path_of(path), options));
        let (path, options) = split
            .filter(|(path, options)| format_of(path).is_some() && options.contains('='))
            .unwrap_or((name.to_owned(), ""));
        let parsed = Query::parse(options).and_then(|query| Self::new(&path, query, purpose));
        parsed.map_err(|error| as_argument(error).about(path.display()))
    }

    fn new(path: &Path, mut query: Query, purpose: Purpose) -> Result<Self> {
        let format = match (format_of(path), purpose) {
            (Some(Format::Mat | Format::Gpx) | None, Purpose::Record) => {
                Err("the name of a recording must end in .csv or .mcap")
            }
            (format, _) => format.ok_or("the name must end in .csv or .mcap, or in .mat or .gpx"),
        };
        let mut to = Self {
            path: path.to_owned(),
            format: format.map_err(invalid)?,
            metadata: query.family("meta."),
            noise: Vec::new(),
            like: None,
            split_seconds: None,
            split_bytes: None,
            free_bytes: None,
            follows_wall_clock: false,
        };
        let file = |text: &str| Some(path_of(&percent_decode_str(text).decode_utf8().ok()?));
        if to.format == Format::VendorCsv {
            let layouts = [("vendor", Format::VendorCsv), ("si", Format::SiCsv)];
            let layout = |text: &str| Some(layouts.into_iter().find(|it| it.0 == text)?.1);
            to.format = query
                .take("layout", "vendor or si", layout)?
                .unwrap_or(to.format);
        } else if to.format == Format::Mcap
            && let Some(path) = query.take("noise", "a file", file)?
        {
            to.noise = read_noise(&path)?;
        }
        if purpose == Purpose::Save {
            to.like = query.take("like", "a file", file)?;
        } else if purpose == Purpose::Record {
            let mut bytes = |key| {
                Ok::<_, Error>(
                    query
                        .number(key, 0.01..=1e9)?
                        .map(|it: f64| (it * 1e6) as u64),
                )
            };
            (to.split_bytes, to.free_bytes) = (bytes("split_mb")?, bytes("keep_free_mb")?);
            to.split_seconds = query.number("split_seconds", 0.1..=1e9)?;
            to.follows_wall_clock =
                query.flag("wall_clock")? == Some(true) && to.format != Format::VendorCsv;
        }
        for (key, value) in &mut to.metadata {
            *value = percent_decode_str(value).decode_utf8_lossy().into_owned();
            to.format.check_text("metadata", value)?;
            if !is_name(key) {
                return Err(invalid(format!(
                    "a key of metadata must be {NAME}, not {key:?}"
                )));
            }
        }
        query.finish().map(|()| to)
    }

    pub(super) fn is_split(&self) -> bool {
        self.split_seconds.is_some() || self.split_bytes.is_some()
    }

    /// Fails if a file is in the way.
    pub(crate) fn check(&self, overwrite: bool) -> Result<()> {
        Claim::check(&self.path, overwrite || self.is_split())
    }

    /// Fails if its folder is missing, for a caller that would otherwise find that out late.
    pub(crate) fn check_folder(&self) -> Result<()> {
        let folder = Path::new(".").join(&self.path).with_file_name("");
        fs::read_dir(folder)
            .map(drop)
            .map_err(|cause| super::writer::write_failed(&self.path, cause))
    }

    /// Fails if writing would destroy `source`.
    pub(crate) fn check_distinct(&self, source: &Path) -> Result<()> {
        let written = identity(&self.path).ok();
        if written.is_some()
            && files_named(source)
                .iter()
                .any(|it| identity(it).ok() == written)
        {
            return Err(invalid("it is the file being read; choose another name")
                .about(self.path.display()));
        }
        Ok(())
    }

    /// Whether `record` is metadata that an option has replaced.
    pub(super) fn replaces(&self, record: &Record) -> bool {
        matches!(record, Record::Metadata(key, _) if self.metadata.iter().any(|it| it.0 == *key))
    }

    pub(super) fn writer(&self, file: Claim) -> io::Result<Box<dyn Writer>> {
        let mut writer: Box<dyn Writer> = match self.format {
            Format::VendorCsv => Box::new(csv::VendorWriter::new(file)?),
            Format::SiCsv => Box::new(csv::SiWriter::new(file)),
            Format::Mcap => Box::new(mcap::McapWriter::new(file, self.noise.clone())?),
            Format::Mat => Box::new(mat::MatWriter::new(file)),
            Format::Gpx => Box::new(gpx::GpxWriter::new(file)),
        };
        for (key, value) in self.metadata.iter().cloned() {
            writer.record(&Record::Metadata(key, value))?;
        }
        Ok(writer)
    }
}

impl Format {
    /// Whether `record` is one of the samples or positions that a file of this format is said to hold.
    pub(super) fn counts(self, record: &Record) -> bool {
        match self {
            Self::Gpx => matches!(record, Record::Fix(_, fix) if fix.has_position()),
            _ => matches!(record, Record::Sample(_)),
        }
    }

    /// Fails unless a file of this format can hold the user's `text`.
    pub(crate) fn check_text(self, what: &str, text: &str) -> Result<()> {
        if self == Self::VendorCsv {
            let message =
                format!("the vendor's layout has no place for {what}; use .mcap, or the layout si");
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        check_line(what, text)
    }
}

fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "csv" => Some(Format::VendorCsv),
        "mcap" => Some(Format::Mcap),
        "mat" => Some(Format::Mat),
        "gpx" => Some(Format::Gpx),
        _ => None,
    }
}

/// From a file in the form of Kalibr's `imu.yaml`.
fn read_noise(path: &Path) -> Result<Vec<Setting>> {
    let text =
        fs::File::open(path).and_then(|file| io::read_to_string(io::Read::take(file, 1 << 20)));
    let text = text.map_err(|cause| Error::io(format_args!("read {}", path.display()), cause))?;
    let read = |key: &str| {
        let value = text
            .lines()
            .find_map(|line| line.trim().strip_prefix(key)?.strip_prefix(':'));
        let number = value.and_then(|it| it.split('#').next()?.trim().parse::<f64>().ok());
        let number = number.filter(|it| it.is_normal() && *it > 0.0);
        let missing = || bad_file(format!("{} gives no positive `{key}`", path.display()));
        Ok((key.to_owned(), number.ok_or_else(missing)?.into()))
    };
    mcap::NOISE_DENSITIES.into_iter().map(read).collect()
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidArgument, message)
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
