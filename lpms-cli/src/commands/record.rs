//! `lpms record`

use std::path::{Path, PathBuf};
use std::time::Duration;

use lpms_core::{ErrorKind, Recorded, Recorder};

use super::writing::{self, Writing};
use crate::connect::Connections;
use crate::failure::{self, Failure, Result};
use crate::follow::follow;
use crate::output::text::counted;
use crate::{interrupt, messages, numbers};

const EXAMPLES: &str = "\
Examples:
  lpms record -o walk.csv                             The one attached sensor, until Ctrl-C
  lpms record COM3 COM4 -o walk.mcap --duration 60    Two sensors for a minute
  lpms record --wait -o \"log-{date}.mcap\" --split-seconds 3600 --keep-free-mb 500";

/// Record one or more sensors to a file
///
/// It runs until Ctrl-C, --duration, or the end of every source. A sensor that is unplugged is
/// recorded again once it is back. On a terminal, Enter stamps a marker, with any text typed before it.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connections: Connections,

    /// The file to write: .csv, or .mcap, which loses nothing. {date} in it stands for its beginning
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    duration: Option<Duration>,

    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    writing: Writing,

    /// Wait for sensors that are not there yet, and begin with the first that is
    #[arg(long)]
    wait: bool,

    /// Start a new, numbered file after this long
    #[arg(long, value_name = "SECONDS")]
    split_seconds: Option<f64>,

    /// Start a new, numbered file at this size
    #[arg(long, value_name = "MB")]
    split_mb: Option<f64>,

    /// Complete the file and stop when less is free on its disk
    #[arg(long, value_name = "MB")]
    keep_free_mb: Option<f64>,
}

impl Args {
    /// The name by which the file, or the whole series, is read.
    fn written(&self) -> PathBuf {
        let name = self.output.to_string_lossy();
        let is_split = self.split_seconds.or(self.split_mb).is_some();
        match name.rsplit_once('.') {
            Some((stem, extension)) if is_split || stem.contains("{date}") => {
                let numbered = format!("{stem}-");
                let start = numbered.split("{date}").next().unwrap_or_default();
                format!("{start}*.{extension}").into()
            }
            _ => self.output.clone(),
        }
    }

    fn target(&self) -> PathBuf {
        let [seconds, size, free] =
            [self.split_seconds, self.split_mb, self.keep_free_mb].map(|it| Some(it?.to_string()));
        let series = super::query(&[
            ("split_seconds", &seconds),
            ("split_mb", &size),
            ("keep_free_mb", &free),
        ]);
        let target = self.writing.target(&self.output);
        let name = target.to_string_lossy();
        let is_open = lpms_core::recording::is_recording(&name) && !name.contains("wall_clock=");
        writing::with_options(
            &target,
            &[
                series,
                if is_open {
                    "wall_clock=1".into()
                } else {
                    String::new()
                },
            ],
        )
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let suggest_force = |error| failure::suggest(error, ErrorKind::AlreadyExists, "--force");
    let target = args.target();
    Recorder::check_target(&target, args.force).map_err(suggest_force)?;
    let group = args
        .connections
        .open_or_await(args.wait)
        .map_err(Failure::unfinished)?;
    let recorder = group.record(&target, args.force).map_err(suggest_force)?;
    let mut markers = 0;
    let mark = |typed: &str| {
        markers += 1;
        let numbered = format!("marker {markers}");
        let text = if typed.is_empty() { &numbered } else { typed };
        match recorder.mark(text) {
            Ok(()) => messages::say(format_args!("Marked: {text}")),
            Err(error) => messages::warn(error),
        }
    };
    let outcome = follow(&group, args.duration, mark, || {
        Ok(counts(recorder.status()?))
    });
    let recorded = interrupt::with_grace(|| recorder.stop())?;
    group.close();
    writing::tell_layout(&target);
    report(&args.written(), recorded);
    outcome
}

pub(super) fn report(path: &Path, recorded: Recorded) {
    if recorded.dropped > 0 {
        messages::warn(format_args!(
            "the disk was too slow for {}",
            counted(recorded.dropped, "sample")
        ));
    }
    messages::say(format_args!(
        "Wrote {}: {}",
        path.display(),
        counts(recorded)
    ));
}

fn counts(Recorded { samples, lost, .. }: Recorded) -> String {
    format!("{}, {lost} lost", counted(samples, "sample"))
}
