//! `lpms trigger`

use crate::connect::NamedConnection;
use crate::failure::Result;
use crate::messages;

const EXAMPLES: &str = "\
Examples:
  lpms trigger COM3             Wait for the sync pin
  lpms trigger COM3 --disarm    Stop waiting";

/// Arm the hardware trigger, which sets the clock to zero
///
/// The next low level on the sync pin fires it. Generations 1 and 2 only.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// Disarm it instead
    #[arg(long)]
    disarm: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.connection.open()?.arm_trigger(!args.disarm)?;
    messages::say(if args.disarm {
        "Disarmed the trigger."
    } else {
        "Armed the trigger: the next low level on the sync pin sets the clock to zero."
    });
    Ok(())
}
