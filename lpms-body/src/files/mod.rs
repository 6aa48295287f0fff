//! Poses in the files of animation and biomechanics.

mod bvh;
mod csv;
mod sto;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use lpms_core::support::Claim;
use lpms_core::{Error, Result};

use crate::gait::Stride;
use crate::invalid;
use crate::mocap::Report;
use crate::model::Sizes;
use crate::pose::Pose;

type Out = BufWriter<Claim>;
/// Writes what comes before the first pose.
type Begin = fn(&mut Out, &Sizes, &Report) -> io::Result<Box<dyn Format>>;

trait Format: Send {
    /// `time` is in seconds from the file's first pose.
    fn add(&mut self, out: &mut Out, time: f64, pose: &Pose) -> io::Result<()>;

    fn add_strides(&mut self, _strides: &[Stride]) {}

    fn finish(&mut self, _out: &mut Out) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) struct File {
    path: PathBuf,
    out: Out,
    format: Box<dyn Format>,
    start: Option<f64>,
}

fn format_of(path: &Path) -> Result<Begin> {
    match path
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase()
        .to_str()
    {
        Some("bvh") => Ok(bvh::begin),
        Some("csv") => Ok(csv::begin),
        Some("sto") => Ok(sto::begin),
        _ => Err(invalid(format!(
            "{}: poses are written as .bvh, .sto or .csv",
            path.display()
        ))),
    }
}

fn failure(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::io(format_args!("write {}", path.display()), cause)
}

impl File {
    pub(crate) fn check(path: &Path, overwrite: bool) -> Result<()> {
        format_of(path)?;
        Claim::check(path, overwrite)
    }

    pub(crate) fn create(
        path: &Path,
        overwrite: bool,
        sizes: &Sizes,
        report: &Report,
    ) -> Result<Self> {
        let begin = format_of(path)?;
        let mut out = BufWriter::new(Claim::create(path, overwrite).map_err(failure(path))?);
        let format = begin(&mut out, sizes, report).map_err(failure(path))?;
        Ok(Self {
            path: path.to_owned(),
            out,
            format,
            start: None,
        })
    }

    pub(crate) fn add_strides(&mut self, strides: &[Stride]) {
        self.format.add_strides(strides);
    }

    pub(crate) fn add(&mut self, pose: &Pose) -> Result<()> {
        let time = pose.time - *self.start.get_or_insert(pose.time);
        self.format
            .add(&mut self.out, time, pose)
            .map_err(failure(&self.path))
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.format
            .finish(&mut self.out)
            .and_then(|()| self.out.flush())
            .map_err(failure(&self.path))
    }
}
