//! `lpms save`

use crate::connect::NamedConnection;
use crate::failure::Result;
use crate::messages;

const EXAMPLES: &str = "\
Examples:
  lpms save COM3    Keep the changes made since power-on";

/// Write a sensor's settings, offsets and calibration to its flash
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.connection.open()?.save()?;
    messages::say("Saved to flash.");
    Ok(())
}
