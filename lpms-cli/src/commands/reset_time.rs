//! `lpms reset-time`

use crate::connect::NamedConnection;
use crate::failure::Result;
use crate::messages;

const EXAMPLES: &str = "\
Examples:
  lpms reset-time COM3    Count time from now";

/// Set a sensor's clock to zero
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.connection.open()?.reset_time()?;
    messages::say("Set the sensor's clock to zero.");
    Ok(())
}
