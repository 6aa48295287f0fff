//! `lpms factory-reset`

use crate::connect::NamedConnection;
use crate::failure::Result;
use crate::messages;
use crate::safeguard::Safeguard;

const EXAMPLES: &str = "\
Examples:
  lpms factory-reset COM3                            Ask first
  lpms factory-reset COM3 --yes --backup old.toml    In a script";

const DANGER: &str = "destroys the sensor's settings and its factory calibration";

/// Reset a sensor to its defaults, which destroys its factory calibration
///
/// It writes a backup first. Generation 3 cannot give its calibration, so there the backup holds
/// the settings alone.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    #[command(flatten)]
    safeguard: Safeguard,
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.safeguard.require_someone_to_confirm(DANGER)?;
    let sensor = args.connection.open()?;
    let (caveat, kept) = match sensor.info().generation {
        3 => (
            ", and no backup can hold this model's calibration",
            "settings",
        ),
        _ => ("", "settings and calibration"),
    };
    let backup = args
        .safeguard
        .confirm(&sensor, &format!("{DANGER}{caveat}"))?;
    sensor.factory_reset(&backup, true)?;
    messages::say(format_args!(
        "Reset the sensor. `lpms restore --save` brings back its {kept} from the backup."
    ));
    args.safeguard.report(&backup)
}
