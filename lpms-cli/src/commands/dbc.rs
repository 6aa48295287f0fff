//! `lpms dbc`

use lpms_core::ErrorKind;

use crate::connect::Timeout;
use crate::failure::{Failure, Result};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  lpms dbc COM3 > imu.dbc                  From the sensor's own settings
  lpms dbc --backup imu.toml > imu.dbc     From a file that `lpms backup` wrote
  lpms dbc --generation 1 --mode canopen --id 1 > imu.dbc";

/// Print the DBC file that describes a sensor's CAN broadcast
///
/// Its signals have the units and signs of this program's samples.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The sensor to read the settings from; "" for the one attached LPMS
    #[arg(
        required_unless_present_any = ["mode", "backup"],
        conflicts_with_all = ["Description", "BroadcastFlags"]
    )]
    address: Option<String>,

    #[command(flatten)]
    timeout: Timeout,

    #[command(flatten)]
    broadcast: BroadcastFlags,

    #[command(flatten)]
    description: Description,
}

/// What `lpms decode` knows by flags of its own.
#[derive(Debug, clap::Args)]
struct Description {
    /// The sensor's generation
    #[arg(long, value_name = "1|2|3", value_parser = ["1", "2", "3"], hide_possible_values = true)]
    generation: Option<String>,

    /// Bits per value [default: 16]
    #[arg(long, value_name = "16|32", value_parser = ["16", "32"], hide_possible_values = true)]
    bits: Option<String>,

    /// Generations 1 and 2: the firmware, such as 2.0.4 [default: the newest]
    #[arg(long, value_name = "VERSION", value_parser = super::option_value)]
    firmware: Option<String>,

    /// Generation 3: the model, which decides the signs [default: like an LPMS-CU3]
    #[arg(long, value_name = "NAME", value_parser = super::option_value)]
    model: Option<String>,

    /// Generation 3: whether angles are sent in radians [default: 0]
    #[arg(long, value_name = "0|1", value_parser = crate::numbers::switch)]
    radians: Option<String>,
}

/// The options that only a broadcast has.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "A CAN broadcast")]
pub(super) struct BroadcastFlags {
    /// Take the sensor's settings from a file that `lpms backup` wrote. Other flags overrule it
    #[arg(long, value_name = "FILE", value_parser = super::option_value)]
    backup: Option<String>,

    /// How the identifiers are laid out
    #[arg(long, value_parser = ["canopen", "sequential"])]
    mode: Option<String>,

    /// The sensor's bus id [default: 0 for generation 1, else 1]
    #[arg(long, value_name = "N", value_parser = super::option_value)]
    id: Option<String>,

    /// Sequential mode: the first identifier of sensor 1 [default: 0x514]
    #[arg(long, value_name = "ID", value_parser = super::option_value)]
    start_id: Option<String>,

    /// What each channel carries, as the setting can_mapping names it [default: as generation 1 is shipped]
    #[arg(long, value_name = "NAME,...", value_parser = super::option_value)]
    mapping: Option<String>,
}

impl BroadcastFlags {
    pub(super) fn to_options(&self) -> String {
        super::query(&[
            ("backup", &self.backup),
            ("mode", &self.mode),
            ("id", &self.id),
            ("start_id", &self.start_id),
            ("mapping", &self.mapping),
        ])
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let dbc = match &args.address {
        Some(address) => args
            .timeout
            .open(address)
            .map_err(Failure::unfinished)?
            .dbc()?,
        None => from_flags(args)?,
    };
    output::print(&dbc)
}

fn from_flags(args: &Args) -> Result<String> {
    let description = &args.description;
    let options = super::query(&[
        ("generation", &description.generation),
        ("bits", &description.bits),
        ("firmware", &description.firmware),
        ("model", &description.model),
        ("radians", &description.radians),
    ]);
    lpms_core::dbc(&format!("{options}&{}", args.broadcast.to_options())).map_err(usage_or_error)
}

/// A flag's value that the library refuses is a mistake in the command line; a bad file is not.
pub(super) fn usage_or_error(error: lpms_core::Error) -> Failure {
    match error.kind() {
        ErrorKind::InvalidArgument => Failure::Usage(error.to_string()),
        _ => error.into(),
    }
}
