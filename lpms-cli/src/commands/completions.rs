//! `lpms completions`

use clap::CommandFactory;
use clap_complete::Shell;

use crate::failure::Result;
use crate::{Cli, output};

const EXAMPLES: &str = "\
Examples:
  lpms completions bash > ~/.local/share/bash-completion/completions/lpms
  lpms completions powershell > lpms.ps1";

/// Print the script with which a shell completes this command
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "lpms", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}
