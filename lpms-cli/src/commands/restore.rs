//! `lpms restore`

use std::path::PathBuf;

use lpms_core::{ErrorKind, Restore};

use crate::change::Saving;
use crate::connect::NamedConnection;
use crate::failure::{self, Result};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  lpms restore COM3 left-foot.toml --save                Everything, for good
  lpms restore COM4 left-foot.toml --skip-calibration    Copy the settings to another sensor";

/// Apply a backup, or a vendor's calibration file
///
/// The whole file is checked before anything is sent.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// The file to read
    file: PathBuf,

    /// Leave the sensor's settings as they are
    #[arg(long)]
    skip_settings: bool,

    /// Leave the sensor's calibration as it is
    #[arg(long, conflicts_with_all = ["skip_settings", "foreign_calibration"])]
    skip_calibration: bool,

    /// Write the calibration even though it was measured on another sensor, or the file names none
    #[arg(long, visible_alias = "yes")]
    foreign_calibration: bool,

    #[command(flatten)]
    saving: Saving,

    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut how = Restore::empty();
    how.set(Restore::SKIP_SETTINGS, args.skip_settings);
    how.set(Restore::SKIP_CALIBRATION, args.skip_calibration);
    how.set(Restore::FOREIGN_CALIBRATION, args.foreign_calibration);

    let sensor = args.connection.open()?;
    let effect = sensor.restore(&args.file, how).map_err(|error| {
        let flags = "--skip-calibration and --foreign-calibration";
        failure::suggest(error, ErrorKind::NotConfirmed, flags)
    })?;
    let done = format!("Restored {}", args.file.display());
    args.saving.conclude(&sensor, &done, effect)?;
    if args.json {
        output::print_json(&args.saving.to_json(effect))?;
    }
    Ok(())
}
