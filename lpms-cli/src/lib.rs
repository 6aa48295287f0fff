//! The `lpms` command as a function, which the binary and the Python package both call.
//!
//! Each subcommand is one file in `commands`; the other modules are the pieces they share.

#![deny(unsafe_code)]

mod change;
mod commands;
mod connect;
mod events;
mod failure;
mod follow;
mod interrupt;
mod live;
mod messages;
mod numbers;
mod output;
mod progress;
mod safeguard;
mod signals;

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{ArgAction, Parser};

use crate::commands::Command;
use crate::failure::{Failure, Result, USAGE_STATUS};

const EXAMPLES: &str = "\
Examples:
  lpms stream sim:              Watch a simulated sensor
  lpms panel                    See and set up sensors in the browser
  lpms list --probe             Find the attached sensors
  lpms doctor                   Find out why one does not open
  lpms info /dev/ttyUSB0        See what one is
  lpms record COM3 -o out.csv   Record its samples
  lpms set COM3 rate=200        Change a setting

`lpms COMMAND --help` says more about each command.";

/// Read and configure LP-RESEARCH LPMS motion sensors.
#[derive(Debug, Parser)]
#[command(name = "lpms", bin_name = "lpms", version, max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Say more on stderr about what the driver does; twice adds the bytes it sends
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    verbose: u8,
}

/// Runs the command line `args`, whose first item is the program's name, and returns the exit
/// status: 0 for success, 1 for an error, 2 for wrong usage.
///
/// It never ends the process. It takes over SIGINT, SIGTERM and SIGHUP while it runs and then puts the
/// earlier handlers back, so only one call may run at a time. If the process already has a [`log`]
/// logger, the library's messages go there.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let outcome = match Cli::try_parse_from(args) {
        Ok(cli) => execute(cli),
        Err(error) if error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            // There is nowhere left to report a failure to write to stderr.
            let _ = error.print();
            return USAGE_STATUS;
        }
        Err(error) if error.use_stderr() => Err(Failure::from(error)),
        Err(help) => help.print().map_err(output::write_failure),
    };
    outcome.map_or_else(Failure::report, |()| 0)
}

fn execute(cli: Cli) -> Result<()> {
    let _signals = signals::Catcher::install();
    let _logging = messages::Logging::start(cli.verbose);
    cli.command.run()
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_flags_of_every_command_are_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn every_example_in_the_help_is_a_valid_command_line() {
        let root = Cli::command();
        for command in root.get_subcommands().chain([&root]) {
            let help = command.get_after_help().expect("examples").to_string();
            let examples: Vec<_> = help
                .lines()
                .filter(|line| line.starts_with("  lpms "))
                .collect();
            assert!(!examples.is_empty(), "{}", command.get_name());
            for example in examples {
                let typed = example.trim().split("  ").next().unwrap();
                let words = typed
                    .split(' ')
                    .take_while(|word| !["<", ">", "|"].contains(word));
                if let Err(error) = Cli::try_parse_from(words) {
                    panic!("{typed}: {error}");
                }
            }
        }
    }
}
