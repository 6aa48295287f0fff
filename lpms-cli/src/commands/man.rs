//! `lpms man`, for those who make packages.

use std::path::PathBuf;

use clap::CommandFactory;

use crate::failure::Result;
use crate::{Cli, output};

const EXAMPLES: &str = "\
Examples:
  lpms man share/man/man1";

/// Write the manual pages of this command and its subcommands
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, hide = true)]
pub(crate) struct Args {
    /// A folder that exists
    folder: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<()> {
    clap_mangen::generate_to(Cli::command(), &args.folder).map_err(output::write_failure)
}
