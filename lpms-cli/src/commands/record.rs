//! `lpms record`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lpms_core::{Error, ErrorKind, Group, Recorded, Recorder};

use crate::connect::Connections;
use crate::failure::{self, Failure, Result};
use crate::interrupt::{self, Deadline};
use crate::output::text::counted;
use crate::progress::StatusLine;
use crate::{events, messages, numbers};

const EXAMPLES: &str = "\
Examples:
  lpms record -o walk.csv                             The one attached sensor, until Ctrl-C
  lpms record COM3 COM4 -o walk.mcap --duration 60    Two sensors for a minute";

/// Record one or more sensors to a file
///
/// It runs until Ctrl-C, --duration, or the end of every source. A sensor that is unplugged is
/// recorded again once it is back.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connections: Connections,

    /// The file to write: .csv in the vendor's layout, or .mcap, which loses nothing
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    duration: Option<Duration>,

    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let suggest_force = |error| failure::suggest(error, ErrorKind::AlreadyExists, "--force");
    Recorder::check_target(&args.output, args.force).map_err(suggest_force)?;
    let group = args.connections.open().map_err(Failure::unfinished)?;
    let recorder = group
        .record(&args.output, args.force)
        .map_err(suggest_force)?;
    let outcome = follow(&group, &recorder, args.duration);
    let recorded = interrupt::with_grace(|| recorder.stop())?;
    group.close();
    report(&args.output, recorded);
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
        let recorded = recorder.status()?;
        line.show(|| status(start.elapsed(), recorded, group));
    }
    failure.map_or(Ok(()), |error| Err(error.into()))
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
        sensors.map(|sensor| format!("{} {}", sensor.info().address, sensor.state().name())),
    );
    parts.join("   ")
}

fn counts(Recorded { samples, lost, .. }: Recorded) -> String {
    format!("{}, {lost} lost", counted(samples, "sample"))
}
