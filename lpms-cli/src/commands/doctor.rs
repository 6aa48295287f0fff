//! `lpms doctor`

use crate::failure::Result;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  lpms doctor                Find out why a sensor does not open
  lpms doctor > report.txt   Keep the report for a bug report";

/// Say what is attached, what stands in its way, and the remedy. Nothing is sent to any device
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args;

pub(super) fn run() -> Result<()> {
    output::print(&lpms_core::doctor())
}
