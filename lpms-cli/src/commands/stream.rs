//! `lpms stream`

use std::time::Duration;

use clap::ValueEnum;
use lpms_core::{ErrorKind, Group, Sample, Sensor};

use crate::connect::Connections;
use crate::failure::{Failure, Result};
use crate::interrupt::{self, Deadline};
use crate::live::{self, LiveDisplay};
use crate::output::rows::{RowFormat, RowWriter, Shorthands};
use crate::output::tally::Tally;
use crate::output::text::counted;
use crate::{events, messages, numbers};

/// The most samples or moments taken from the queue at once.
const BATCH: u64 = 256;

const EXAMPLES: &str = "\
Examples:
  lpms stream                                 Watch the one attached sensor
  lpms stream sim:                            Watch a simulated one
  lpms stream COM3 --duration 60 > out.csv    Save a minute
  lpms stream --json | jq -c .quat            Feed another program
  lpms stream COM3 COM4 --rate 50             Two sensors on one timeline";

/// Show a sensor's samples live, or print them as CSV or JSON lines
///
/// It runs until Ctrl-C, a limit given here, or the end of a replay, and then reports its losses
/// on stderr. A sensor that is unplugged is shown again once it is back.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connections: Connections,

    /// Resample onto one timeline, with a row for each sensor at each moment. Several sensors need it
    #[arg(long, value_name = "HZ", value_parser = numbers::hertz, allow_negative_numbers = true)]
    rate: Option<f64>,

    /// How to show the samples [default: live on a terminal, otherwise csv]
    #[arg(long)]
    format: Option<Format>,

    #[command(flatten)]
    shorthands: Shorthands,

    /// Stop after this many samples, or moments with --rate
    #[arg(short = 'n', long, value_name = "N", value_parser = numbers::count, allow_negative_numbers = true)]
    count: Option<u64>,

    /// Stop this long after connecting
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    duration: Option<Duration>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    /// A display that is redrawn in place
    Live,
    /// A header, then one row for each sample
    Csv,
    /// One object on each line
    Json,
}

enum View {
    Live(Box<LiveDisplay>),
    Rows(RowWriter),
}

impl Args {
    /// The kind of rows asked for, if any.
    fn rows(&self) -> Option<RowFormat> {
        match self.format {
            Some(Format::Live) => None,
            Some(Format::Csv) => Some(RowFormat::Csv),
            Some(Format::Json) => Some(RowFormat::Json),
            None => self
                .shorthands
                .format()
                .or((!live::is_possible()).then_some(RowFormat::Csv)),
        }
    }

    fn check(&self) -> Result<()> {
        let problem = match (self.rate, self.format) {
            (None, _) if self.connections.are_several() => {
                "several sensors need --rate HZ for a common timeline; `lpms record` keeps every sample"
            }
            (Some(_), Some(Format::Live)) => "--rate gives CSV or JSON lines, not the live display",
            _ => return Ok(()),
        };
        Err(Failure::Usage(problem.to_owned()))
    }
}

impl View {
    fn open(args: &Args) -> Result<Self> {
        Ok(match args.rows() {
            Some(format) => Self::Rows(RowWriter::new(format)?),
            None => Self::Live(Box::new(LiveDisplay::open())),
        })
    }

    fn show(&mut self, samples: &[Sample], sensor: &Sensor, tally: Tally) -> Result<()> {
        match self {
            Self::Live(display) => display.update(samples, sensor, tally),
            Self::Rows(writer) => {
                samples.iter().for_each(|sample| writer.push(sample));
                writer.flush()
            }
        }
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.check()?;
    let group = args.connections.open()?;
    let (outcome, summary) = if let Some(rate) = args.rate {
        let mut tally = MomentTally::default();
        let outcome = stream_aligned(args, &group, rate, &mut tally);
        let (moments, empty) = (
            counted(tally.moments, "moment"),
            counted(tally.empty_rows, "empty row"),
        );
        (outcome, format!("{moments}, {empty}"))
    } else {
        let mut tally = Tally::default();
        (stream(args, &group, &mut tally), tally.to_string())
    };
    let sensors = group.sensors().iter();
    let overflowed: u64 = sensors.map(|sensor| sensor.stats().overflowed).sum();
    group.close();
    if overflowed > 0 {
        messages::warn(format_args!(
            "the output was read too slowly, so the queue dropped {overflowed} samples"
        ));
    }
    messages::say(summary);
    outcome
}

/// Shows every sample of a group of one.
fn stream(args: &Args, group: &Group, tally: &mut Tally) -> Result<()> {
    let sensor = &group.sensors()[0];
    let mut view = View::open(args)?;
    let deadline = Deadline::after(args.duration);
    let count = args.count.unwrap_or(u64::MAX);
    while tally.samples < count
        && let Some(wait) = deadline.next_wait()
    {
        interrupt::check()?;
        // Waiting for one sample and then taking all there are keeps a pipe's delay low.
        sensor.wait(1, wait);
        events::report(group);
        let samples = match sensor.read((count - tally.samples).min(BATCH) as usize, Duration::ZERO)
        {
            Err(error) if error.kind() == ErrorKind::EndOfData => break,
            samples => samples?,
        };
        samples.iter().for_each(|sample| tally.add(sample));
        tally.bad_frames = sensor.stats().bad_frames;
        view.show(&samples, sensor, *tally)?;
    }
    Ok(())
}

#[derive(Default)]
struct MomentTally {
    moments: u64,
    /// Rows of a sensor that had no data for the moment.
    empty_rows: u64,
}

fn stream_aligned(args: &Args, group: &Group, rate: f64, tally: &mut MomentTally) -> Result<()> {
    let mut writer = RowWriter::with_places(args.rows().unwrap_or(RowFormat::Csv))?;
    let deadline = Deadline::after(args.duration);
    let count = args.count.unwrap_or(u64::MAX);
    while tally.moments < count
        && let Some(wait) = deadline.next_wait()
    {
        interrupt::check()?;
        let most = (count - tally.moments).min(BATCH) as usize;
        let outcome = match group.read(rate, most, Duration::ZERO) {
            Ok(samples) if samples.is_empty() => group.read(rate, 1, wait),
            ready => ready,
        };
        events::report(group);
        let samples = match outcome {
            Err(error) if error.kind() == ErrorKind::EndOfData => break,
            samples => samples?,
        };
        for moment in samples.chunks(group.sensors().len()) {
            tally.moments += 1;
            for (place, sample) in moment.iter().enumerate() {
                tally.empty_rows += u64::from(sample.fields.is_empty());
                writer.push_placed(place, sample);
            }
        }
        writer.flush()?;
    }
    Ok(())
}
