//! The `lpms` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    lpms_cli::run(std::env::args_os()).into()
}
