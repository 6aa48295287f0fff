//! `lpms backup`

use std::path::PathBuf;

use lpms_core::ErrorKind;

use crate::connect::NamedConnection;
use crate::failure::{self, Result};
use crate::messages;

const EXAMPLES: &str = "\
Examples:
  lpms backup COM3 left-foot.toml    Settings and calibration
  lpms backup COM3 left-foot.xml     The calibration, in the vendor's format";

/// Write a sensor's settings and calibration to a file
///
/// Generation 3 cannot give its calibration, so there the file holds the settings alone.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// The file to write. A name that ends in .xml gives the vendor's calibration format
    file: PathBuf,

    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.connection
        .open()?
        .backup(&args.file, args.force)
        .map_err(|error| failure::suggest(error, ErrorKind::AlreadyExists, "--force"))?;
    messages::say(format_args!("Wrote {}", args.file.display()));
    Ok(())
}
