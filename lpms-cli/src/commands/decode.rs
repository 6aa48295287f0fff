//! `lpms decode`

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lpms_core::{Decoder, Error, ErrorKind, Sample};

use super::dbc::{BroadcastFlags, usage_or_error};
use super::option_value;
use crate::failure::{Failure, Result};
use crate::interrupt::{self, Background};
use crate::output::rows::{RowFormat, RowWriter, Shorthands};
use crate::output::tally::Tally;
use crate::{messages, numbers};

const CHUNK_BYTES: usize = 64 * 1024;

const EXAMPLES: &str = "\
Examples:
  lpms decode capture.bin --generation 3 --outputs 0x11BAB > out.csv
  lpms decode ascii.txt > out.csv
  lpms decode candump.log --generation 2 --mode canopen --id 1 > out.csv
  lpms decode - --generation 1 --outputs 0x261C00 --firmware 1.3.2 --json < capture.bin

`lpms info` shows a sensor's generation and outputs.";

/// Turn bytes captured from a sensor's port, or a candump log, into CSV or JSON lines
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The capture, or - for stdin
    file: PathBuf,

    /// The sensor's generation: 1, 2 or 3. ASCII output shows it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=3), allow_negative_numbers = true)]
    generation: Option<u8>,

    /// The outputs it was sending, in its own bits: hexadecimal after 0x, or decimal. Generation 2's ASCII output shows them
    #[arg(long, value_name = "MASK", value_parser = numbers::mask, allow_negative_numbers = true)]
    outputs: Option<u32>,

    /// How to print the samples
    #[arg(long, default_value = "csv")]
    format: RowFormat,

    #[command(flatten)]
    shorthands: Shorthands,

    #[command(flatten)]
    hints: Hints,

    #[command(flatten)]
    broadcast: BroadcastFlags,
}

/// The options of [`Decoder::new`].
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "What the bytes do not show")]
struct Hints {
    /// The sample rate, by which losses are counted [default: from the timestamps]
    #[arg(long, value_name = "HZ", value_parser = numbers::hertz, allow_negative_numbers = true)]
    rate: Option<f64>,

    /// Bits per value [default: from the packets' length]
    #[arg(long, value_name = "16|32", value_parser = ["16", "32"], hide_possible_values = true)]
    bits: Option<String>,

    /// Generations 1 and 2: the firmware, such as 1.3.2 [default: the newest]
    #[arg(long, value_name = "VERSION", value_parser = option_value)]
    firmware: Option<String>,

    /// Generation 3: the model, such as LPMS-IG1 [default: like an LPMS-CU3]
    #[arg(long, value_name = "NAME", value_parser = option_value)]
    model: Option<String>,

    /// Generation 3: whether angles are in radians [default: from the Euler angles, else 0]
    #[arg(long, value_name = "0|1", value_parser = numbers::switch)]
    radians: Option<String>,

    /// Which bus of a candump log to read [default: the first that carries the sensor]
    #[arg(long, value_name = "NAME", value_parser = option_value)]
    interface: Option<String>,

    /// Of two gyros, use only the precise one (1) or the wide one (2)
    #[arg(long, value_name = "1|2", value_parser = ["1", "2"], hide_possible_values = true)]
    gyro: Option<String>,

    /// Whether the sensor reads -1 g on the axis that points up
    #[arg(long, value_name = "0|1", value_parser = numbers::switch)]
    negate_acc: Option<String>,

    /// Whether its quaternion turns world vectors into sensor vectors
    #[arg(long, value_name = "0|1", value_parser = numbers::switch)]
    conjugate_quat: Option<String>,

    /// Whether its linear acceleration points against the motion
    #[arg(long, value_name = "0|1", value_parser = numbers::switch)]
    negate_lin_acc: Option<String>,

    /// Whether its linear acceleration is in the world frame
    #[arg(long, value_name = "0|1", value_parser = numbers::switch)]
    rotate_lin_acc: Option<String>,

    /// Whether it puts north on -Y
    #[arg(long, value_name = "0|1", value_parser = numbers::switch)]
    turn_heading: Option<String>,
}

impl Hints {
    fn to_options(&self) -> String {
        super::query(&[
            ("rate", &self.rate.map(|rate| rate.to_string())),
            ("bits", &self.bits),
            ("firmware", &self.firmware),
            ("model", &self.model),
            ("radians", &self.radians),
            ("interface", &self.interface),
            ("gyro", &self.gyro),
            ("negate_acc", &self.negate_acc),
            ("conjugate_quat", &self.conjugate_quat),
            ("negate_lin_acc", &self.negate_lin_acc),
            ("rotate_lin_acc", &self.rotate_lin_acc),
            ("turn_heading", &self.turn_heading),
        ])
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut decoder = decoder(args)?;
    let capture = Capture::open(&args.file)?;
    let mut output = Output {
        writer: RowWriter::new(args.shorthands.format().unwrap_or(args.format))?,
        tally: Tally::default(),
    };
    let mut outcome = feed(&capture, &mut decoder, &mut output);
    // However the input ended, the samples that the decoder holds back still go out.
    output.tally.bad_frames = decoder.finish(|sample| output.push(sample))?;
    outcome = output.flush().and(outcome);
    if output.tally.samples == 0 {
        outcome?;
        let message = format!(
            "{} holds no LPBUS or ASCII sample; was it captured unchanged, at the right baud rate?",
            capture.name
        );
        return Err(Error::new(ErrorKind::BadFile, message).into());
    }
    messages::say(output.tally);
    outcome
}

fn decoder(args: &Args) -> Result<Decoder> {
    let generation = args.generation.unwrap_or(0);
    let misplaced = match generation {
        0 => None,
        3 => args.hints.firmware.as_ref().map(|_| "--firmware"),
        _ => args.hints.model.as_ref().map(|_| "--model"),
    };
    if let Some(flag) = misplaced {
        return Err(Failure::Usage(format!(
            "{flag} does not apply to generation {generation}"
        )));
    }
    Decoder::new(
        generation,
        args.outputs.unwrap_or(0),
        &[args.hints.to_options(), args.broadcast.to_options()].join("&"),
    )
    .map_err(usage_or_error)
}

fn feed(capture: &Capture, decoder: &mut Decoder, output: &mut Output) -> Result<()> {
    loop {
        interrupt::check()?;
        let chunk = capture.read()?;
        if chunk.is_empty() {
            return Ok(());
        }
        decoder.push(&chunk, |sample| output.push(sample))?;
        output.flush()?;
    }
}

struct Output {
    writer: RowWriter,
    tally: Tally,
}

impl Output {
    fn push(&mut self, sample: &Sample) {
        self.writer.push(sample);
        self.tally.add(sample);
    }

    /// Keeps the header back until there is a sample, so that a failure leaves stdout empty.
    fn flush(&mut self) -> Result<()> {
        if self.tally.samples == 0 {
            Ok(())
        } else {
            self.writer.flush()
        }
    }
}

/// A file or stdin. Either may be a pipe that stays quiet, so it is read in the background.
struct Capture {
    name: String,
    /// `None` for stdin.
    file: Option<Arc<File>>,
    background: Background,
}

impl Capture {
    fn open(path: &Path) -> Result<Self> {
        let background = Background::start()?;
        if path == "-" {
            return Ok(Self {
                name: "stdin".to_owned(),
                file: None,
                background,
            });
        }
        let name = path.display().to_string();
        let path = path.to_owned();
        let file = background.call(|| File::open(path))?;
        let file = file.map_err(|cause| Error::io(format_args!("open {name}"), cause))?;
        Ok(Self {
            name,
            file: Some(Arc::new(file)),
            background,
        })
    }

    /// The next bytes, or none at the end.
    fn read(&self) -> Result<Vec<u8>> {
        let file = self.file.clone();
        let chunk = self.background.call(|| match file {
            Some(file) => read_chunk(file),
            None => read_chunk(io::stdin()),
        })?;
        Ok(chunk.map_err(|cause| Error::io(format_args!("read {}", self.name), cause))?)
    }
}

fn read_chunk(mut source: impl Read) -> io::Result<Vec<u8>> {
    let mut chunk = vec![0; CHUNK_BYTES];
    let length = source.read(&mut chunk)?;
    chunk.truncate(length);
    Ok(chunk)
}
