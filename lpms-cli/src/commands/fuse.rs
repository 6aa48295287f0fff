//! `lpms fuse`

use std::path::PathBuf;

use lpms_core::fusion::{Compensation, MagCorrection, Mode, Options};

use super::convert;
use super::writing::Writing;
use crate::failure::{Failure, Result};
use crate::interrupt;
use crate::output::rows::{RowFormat, RowWriter, Shorthands};
use crate::output::text::counted;
use crate::{messages, numbers};

const ROWS_PER_WRITE: usize = 256;

const EXAMPLES: &str = "\
Examples:
  lpms fuse walk.mcap -o fused.mcap --offline    The best orientation that the data allows
  lpms fuse walk.csv --mode gyr_acc > out.csv    Without the magnetometer";

/// Compute a recording's orientation again with the host's filter
///
/// It replaces quat, euler and lin_acc, for each sensor by itself, and keeps all else.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The recording to read
    file: PathBuf,

    /// The file to write: .csv, .mcap or .mat [default: print the samples]
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["format", "csv", "json"])]
    output: Option<PathBuf>,

    /// Overwrite the output if it exists
    #[arg(long, requires = "output")]
    force: bool,

    /// How to print the samples
    #[arg(long, default_value = "csv")]
    format: RowFormat,

    #[command(flatten)]
    shorthands: Shorthands,

    /// Let later samples improve earlier ones
    #[arg(long)]
    offline: bool,

    #[command(flatten)]
    writing: Writing,

    #[command(flatten)]
    filter: FilterFlags,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The filter")]
struct FilterFlags {
    /// Which instruments are used [default: gyr_acc_mag]
    #[arg(long, value_parser = Mode::NAMES.to_vec())]
    mode: Option<String>,

    /// How far the magnetometer is trusted [default: dynamic]
    #[arg(long, value_name = "LEVEL", value_parser = MagCorrection::NAMES.to_vec())]
    mag_correction: Option<String>,

    /// How much linear acceleration is expected [default: medium]
    #[arg(long, value_name = "LEVEL", value_parser = Compensation::NAMES.to_vec())]
    lin_acc_compensation: Option<String>,

    /// Whether to expect the acceleration of travel along a curve [default: 1]
    #[arg(long, value_name = "0|1", value_parser = numbers::switch)]
    centripetal_compensation: Option<String>,

    /// Whether to measure the gyro's bias at rest [default: 1]
    #[arg(long, value_name = "0|1", value_parser = numbers::switch)]
    gyr_autocalibration: Option<String>,

    /// Slower turns count as none [default: 0]
    #[arg(long, value_name = "RAD/S", allow_negative_numbers = true)]
    gyr_threshold: Option<f64>,

    /// The reading at which the gyro saturates [default: 34.9, which is 2000 deg/s]
    #[arg(long, value_name = "RAD/S", allow_negative_numbers = true)]
    gyr_limit: Option<f64>,

    /// The weight of each new orientation in a low-pass filter [default: 1, which is off]
    #[arg(long, value_name = "WEIGHT", allow_negative_numbers = true)]
    low_pass: Option<f64>,
}

impl FilterFlags {
    fn to_options(&self) -> Result<Options> {
        let text = |number: Option<f64>| number.map(|number| number.to_string());
        let query = super::query(&[
            ("mode", &self.mode),
            ("mag_correction", &self.mag_correction),
            ("lin_acc_compensation", &self.lin_acc_compensation),
            ("centripetal_compensation", &self.centripetal_compensation),
            ("gyr_autocalibration", &self.gyr_autocalibration),
            ("gyr_threshold", &text(self.gyr_threshold)),
            ("gyr_limit", &text(self.gyr_limit)),
            ("low_pass", &text(self.low_pass)),
        ]);
        let options = query.parse::<Options>();
        options.map_err(|error| Failure::Usage(error.to_string()))
    }
}

pub(super) fn run(args: Args) -> Result<()> {
    let options = args.filter.to_options()?;
    if let Some(target) = args.output {
        return convert::write(&target, &args.writing, move |target| {
            lpms_core::fuse_file(args.file, target, options, args.offline, args.force)
        });
    }
    let fusing = move || lpms_core::recording::load_fused(args.file, options, args.offline);
    let samples = interrupt::to_the_end(fusing)?;
    let mut writer = RowWriter::new(args.shorthands.format().unwrap_or(args.format))?;
    for rows in samples.chunks(ROWS_PER_WRITE) {
        rows.iter().for_each(|sample| writer.push(sample));
        // A reader who closes the pipe has had enough, but Ctrl-C leaves the job undone.
        let flushed = writer.flush();
        interrupt::check().map_err(Failure::unfinished)?;
        flushed?;
    }
    // The header, if there was no row.
    writer.flush()?;
    messages::say(counted(samples.len() as u64, "sample"));
    Ok(())
}
