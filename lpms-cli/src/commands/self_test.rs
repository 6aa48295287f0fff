//! `lpms self-test`

use crate::connect::NamedConnection;
use crate::failure::Result;
use crate::messages;

const EXAMPLES: &str = "\
Examples:
  lpms self-test COM3          Switch it on
  lpms self-test COM3 --off    Back to measuring";

/// Switch a sensor's self-test on or off
///
/// It gives no verdict. From firmware 1.3.0 it freezes the readings and the clock, and clears the
/// gyro bias until that is calibrated again or the sensor reboots. Generations 1 and 2 only.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// Switch it off instead
    #[arg(long)]
    off: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.connection.open()?.self_test(!args.off)?;
    messages::say(if args.off {
        "The self-test is off. Reboot the sensor or calibrate its gyro bias before you measure or save."
    } else {
        "The self-test is on, and the readings are no measurements until --off or a reboot."
    });
    Ok(())
}
