//! `lpms stream`

use std::time::Duration;

use clap::ValueEnum;
use lpms_core::{ErrorKind, Sample, Sensor};

use crate::connect::Connection;
use crate::failure::Result;
use crate::interrupt::{self, Deadline};
use crate::live::{self, LiveDisplay};
use crate::output::rows::{RowFormat, RowWriter, Shorthands};
use crate::output::tally::Tally;
use crate::{messages, numbers};

/// The most samples taken from the queue at once.
const BATCH: u64 = 256;

const EXAMPLES: &str = "\
Examples:
  lpms stream                                 Watch the one attached sensor
  lpms stream sim:                            Watch a simulated one
  lpms stream COM3 --duration 60 > out.csv    Save a minute
  lpms stream --json | jq -c .quat            Feed another program";

/// Show a sensor's samples live, or print them as CSV or JSON lines
///
/// It runs until Ctrl-C, a limit given here, or the end of a replay, and then reports its losses
/// on stderr.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: Connection,

    /// How to show the samples [default: live on a terminal, otherwise csv]
    #[arg(long)]
    format: Option<Format>,

    #[command(flatten)]
    shorthands: Shorthands,

    /// Stop after this many samples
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

impl View {
    fn open(args: &Args) -> Result<Self> {
        let rows = match args.format {
            Some(Format::Live) => None,
            Some(Format::Csv) => Some(RowFormat::Csv),
            Some(Format::Json) => Some(RowFormat::Json),
            None => args
                .shorthands
                .format()
                .or((!live::is_possible()).then_some(RowFormat::Csv)),
        };
        Ok(match rows {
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
    let sensor = args.connection.open()?;
    let mut tally = Tally::default();
    let outcome = stream(args, &sensor, &mut tally);
    let overflowed = sensor.stats().overflowed;
    sensor.close();
    if overflowed > 0 {
        messages::warn(format_args!(
            "the output was read too slowly, so the queue dropped {overflowed} samples"
        ));
    }
    messages::say(tally);
    outcome
}

fn stream(args: &Args, sensor: &Sensor, tally: &mut Tally) -> Result<()> {
    let mut view = View::open(args)?;
    let deadline = Deadline::after(args.duration);
    let count = args.count.unwrap_or(u64::MAX);
    while tally.samples < count
        && let Some(wait) = deadline.next_wait()
    {
        interrupt::check()?;
        // Waiting for one sample and then taking all there are keeps a pipe's delay low.
        sensor.wait(1, wait);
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
