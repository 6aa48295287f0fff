//! `lpms log`

use std::path::PathBuf;

use lpms_core::ErrorKind;

use super::writing::{self, Writing};
use crate::connect::NamedConnection;
use crate::failure::{self, Failure, Result};
use crate::output::text::counted;
use crate::{messages, output, progress};

const EXAMPLES: &str = "\
Examples:
  lpms log COM3 --start          Begin, and let the sensor go
  lpms log COM3                  How much it holds
  lpms log COM3 -o walk.mcap     Copy it, and leave it on the sensor
  lpms log COM3 --erase --yes    Make room";

/// Show, start, stop, download or erase the log in an LPMS-B2's flash
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[allow(clippy::struct_excessive_bools, reason = "they are flags")]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// Begin adding samples to it
    #[arg(long, group = "action")]
    start: bool,

    /// End that
    #[arg(long, group = "action")]
    stop: bool,

    /// Download it into this file: .csv, .mcap or .mat
    #[arg(short, long, value_name = "FILE", group = "action")]
    output: Option<PathBuf>,

    /// Stop it and destroy it; needs --yes
    #[arg(long, group = "action")]
    erase: bool,

    /// Confirm --erase
    #[arg(long, requires = "erase")]
    yes: bool,

    /// Overwrite the file if it exists
    #[arg(long, requires = "output")]
    force: bool,

    #[command(flatten)]
    writing: Writing,

    /// Print the state afterwards as a JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    if args.erase && !args.yes {
        return Err(Failure::Usage(
            "this destroys the log; download it first, and then add --yes".into(),
        ));
    }
    let sensor = args.connection.open()?;
    if let Some(path) = &args.output {
        let target = args.writing.target(path);
        let download = sensor.download_log(&target, args.force);
        progress::follow(
            &download
                .map_err(|error| failure::suggest(error, ErrorKind::AlreadyExists, "--force"))?,
        )?;
        writing::tell_layout(&target);
        messages::say(format_args!("Wrote {}", path.display()));
    } else if args.erase {
        sensor.erase_log(true)?;
    } else if args.start || args.stop {
        sensor.set_logging(args.start)?;
    }
    let status = sensor.log_status()?;
    match args.json {
        true => output::print_json(&serde_json::json!(status)),
        false => output::print(&format!(
            "{}, {}\n",
            status.state,
            counted(status.samples.into(), "sample")
        )),
    }
}
