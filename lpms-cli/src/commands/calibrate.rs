//! `lpms calibrate`

use lpms_core::settings::Effect;

use crate::change::Saving;
use crate::connect::NamedConnection;
use crate::failure::Result;
use crate::progress;

const EXAMPLES: &str = "\
Examples:
  lpms calibrate gyro-bias COM3           Until the power is cut
  lpms calibrate gyro-bias COM3 --save    For good";

/// Calibrate a sensor
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    procedure: Procedure,
}

#[derive(Debug, clap::Subcommand)]
enum Procedure {
    /// Measure the gyro's bias while the sensor lies still
    ///
    /// It takes 30 s on generation 1, and 6 s on the others. If the sensor moves, it fails.
    #[command(after_help = EXAMPLES)]
    GyroBias {
        #[command(flatten)]
        connection: NamedConnection,

        #[command(flatten)]
        saving: Saving,
    },
}

pub(super) fn run(args: &Args) -> Result<()> {
    match &args.procedure {
        Procedure::GyroBias { connection, saving } => {
            let sensor = connection.open()?;
            progress::follow(&sensor.calibrate_gyro_bias()?)?;
            saving.conclude(&sensor, "Calibrated the gyro bias", Effect::Immediate)
        }
    }
}
