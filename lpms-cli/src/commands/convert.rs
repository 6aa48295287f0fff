//! `lpms convert`

use std::path::PathBuf;

use clap::ArgGroup;
use lpms_core::{Error, ErrorKind};

use crate::failure::{self, Failure, Result};
use crate::interrupt::Background;
use crate::output::text::counted;
use crate::{messages, signals};

const EXAMPLES: &str = "\
Examples:
  lpms convert walk.mcap walk.csv       For scripts that read the vendor's layout
  lpms convert walk.csv -o walk.mcap    For ROS 2 and Foxglove";

/// Write a recording again in another format
#[derive(Debug, clap::Args)]
#[command(
    after_help = EXAMPLES,
    override_usage = "lpms convert [OPTIONS] <SOURCE> [-o] <TARGET>",
    group = ArgGroup::new("destination").args(["target", "output"]).required(true)
)]
pub(crate) struct Args {
    /// The recording to read
    source: PathBuf,

    /// The file to write: .csv in the vendor's layout, or .mcap
    target: Option<PathBuf>,

    /// Another way to give the target
    #[arg(short, long, value_name = "TARGET")]
    output: Option<PathBuf>,

    /// Overwrite the target if it exists
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let target = args.target.or(args.output).expect("clap requires one");
    write(target, move |target| {
        lpms_core::convert(args.source, target, args.force)
    })
}

/// Runs `job`, which writes `target` and counts its samples, and says how it ended.
pub(super) fn write(
    target: PathBuf,
    job: impl FnOnce(PathBuf) -> lpms_core::Result<u64> + Send + 'static,
) -> Result<()> {
    let name = target.display().to_string();
    let count = match Background::start()?
        .call(move || lpms_core::cancellable(signals::caught, || job(target)))
    {
        Err(Failure::Stopped) => Err(Error::new(
            ErrorKind::Cancelled,
            format!("cancelled; {name} may be incomplete"),
        )),
        outcome => outcome?,
    }
    .map_err(|error| failure::suggest(error, ErrorKind::AlreadyExists, "--force"))?;
    messages::say(format_args!("Wrote {name}: {}", counted(count, "sample")));
    Ok(())
}
