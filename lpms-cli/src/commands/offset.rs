//! `lpms offset`

use lpms_core::Offset;
use lpms_core::settings::Effect;

use crate::change::Saving;
use crate::connect::NamedConnection;
use crate::failure::Result;

const EXAMPLES: &str = "\
Examples:
  lpms offset COM3 heading          Where it points now is yaw 0
  lpms offset COM3 object --save    What it is mounted on is level now, for good
  lpms offset COM3 clear            Back to the sensor's own orientation";

/// Make the present orientation zero, or clear that offset
///
/// It applies to quat and euler, and replaces any earlier offset.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// What becomes zero
    offset: Choice,

    #[command(flatten)]
    saving: Saving,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Choice {
    /// Roll and pitch
    Object,
    /// Yaw
    Heading,
    /// All three angles
    Alignment,
    /// Nothing: remove the offset
    Clear,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let sensor = args.connection.open()?;
    let (outcome, done) = match args.offset {
        Choice::Object => (sensor.set_offset(Offset::Object), "Zeroed roll and pitch"),
        Choice::Heading => (sensor.set_offset(Offset::Heading), "Zeroed yaw"),
        Choice::Alignment => (
            sensor.set_offset(Offset::Alignment),
            "Zeroed roll, pitch and yaw",
        ),
        Choice::Clear => (sensor.clear_offset(), "Cleared the offset"),
    };
    outcome?;
    args.saving.conclude(&sensor, done, Effect::Immediate)
}
