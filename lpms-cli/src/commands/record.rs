//! `lpms record`

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use lpms_core::{Error, ErrorKind, Group, Recorded, Recorder};

use super::writing::{self, Writing};
use crate::connect::Connections;
use crate::failure::{self, Failure, Result};
use crate::interrupt::{self, Deadline};
use crate::output::text::counted;
use crate::progress::StatusLine;
use crate::{events, messages, numbers, signals};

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
    let group = if args.wait {
        args.connections.await_first()
    } else {
        args.connections.open()
    };
    let group = group.map_err(Failure::unfinished)?;
    let recorder = group.record(&target, args.force).map_err(suggest_force)?;
    let outcome = follow(&group, &recorder, args.duration);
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

/// Waits for the end of the recording. A sensor that failed is an error only then, so that the
/// others are recorded in full.
fn follow(group: &Group, recorder: &Recorder, duration: Option<Duration>) -> Result<()> {
    let (start, deadline) = (Instant::now(), Deadline::after(duration));
    let (typed, mut markers) = (listen_for_lines()?, 0);
    let line = StatusLine::start();
    let mut running: Vec<_> = group.sensors().iter().collect();
    let mut failure: Option<Error> = None;
    while let (Some(first), Some(wait)) = (running.first(), deadline.next_wait()) {
        interrupt::check()?;
        first.wait(usize::MAX, wait);
        // The recorder has its own copy. A sensor tells why it ended to whoever empties its queue.
        running.retain(|sensor| {
            let drained = sensor.read_with(usize::MAX, Duration::ZERO, |_| {});
            let Err(reason) = drained else { return true };
            if reason.kind() != ErrorKind::EndOfData {
                failure.get_or_insert(reason);
            }
            false
        });
        events::report(group);
        for text in typed.try_iter() {
            markers += 1;
            let text = Some(text).filter(|text| !text.trim().is_empty());
            let text = text.unwrap_or_else(|| format!("marker {markers}"));
            match recorder.mark(&text) {
                Ok(()) => messages::say(format_args!("Marked: {text}")),
                Err(error) => messages::warn(error),
            }
        }
        let recorded = recorder.status()?;
        line.show(|| status(start.elapsed(), recorded, group));
    }
    failure.map_or(Ok(()), |error| Err(error.into()))
}

/// The lines that are typed on a terminal. A script's input is left alone.
fn listen_for_lines() -> Result<Receiver<String>> {
    let (sender, lines) = mpsc::channel();
    if io::stdin().is_terminal() {
        let listen = move || {
            signals::never_stop_for_input();
            io::stdin()
                .lines()
                .map_while(io::Result::ok)
                .try_for_each(|line| sender.send(line))
        };
        let thread = thread::Builder::new().name("lpms-markers".to_owned());
        thread
            .spawn(listen)
            .map_err(|cause| Error::io("start a thread", cause))?;
    }
    Ok(lines)
}

fn status(elapsed: Duration, recorded: Recorded, group: &Group) -> String {
    let seconds = elapsed.as_secs();
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    let mut parts = vec![
        format!("{hours}:{minutes:02}:{seconds:02}"),
        counts(recorded),
    ];
    let sensors = group.sensors().iter();
    parts.extend(
        sensors.map(|sensor| format!("{} {}", events::title(sensor), sensor.state().name())),
    );
    parts.join("   ")
}

fn counts(Recorded { samples, lost, .. }: Recorded) -> String {
    format!("{}, {lost} lost", counted(samples, "sample"))
}
