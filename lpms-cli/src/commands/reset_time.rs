//! `lpms reset-time`

use crate::connect::Connections;
use crate::failure::{Failure, Result};
use crate::messages;

const EXAMPLES: &str = "\
Examples:
  lpms reset-time COM3                Count time from now
  lpms reset-time COM3 COM4 --sync    Give two sensors a common origin";

/// Set the clocks of one or more sensors to zero
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("addresses", |addresses| addresses.required(true)))]
pub(crate) struct Args {
    #[command(flatten)]
    connections: Connections,

    /// Take 3 s, in which generation 2 runs its own procedure for a common origin
    #[arg(long)]
    sync: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let group = args.connections.open().map_err(Failure::unfinished)?;
    if args.sync {
        group.sync_time()?;
    } else {
        group.reset_time()?;
    }
    match group.sensors().len() {
        1 => messages::say("Set the sensor's clock to zero."),
        count => messages::say(format_args!("Set the clocks of {count} sensors to zero.")),
    }
    Ok(())
}
