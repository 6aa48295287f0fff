//! `lpms convert`

use std::path::{Path, PathBuf};

use clap::ArgGroup;
use lpms_core::{Error, ErrorKind};

use super::writing::{self, Writing};
use crate::failure::{self, Failure, Result};
use crate::interrupt::Background;
use crate::output::text::counted;
use crate::{messages, signals};

const EXAMPLES: &str = "\
Examples:
  lpms convert walk.mcap walk.csv       For scripts that read the vendor's layout
  lpms convert walk.csv -o walk.mcap    For ROS 2 and Foxglove
  lpms convert walk.mcap table.csv --layout si --rate 100 --from 5 --to 20";

/// Write a recording again in another format
#[derive(Debug, clap::Args)]
#[command(
    after_help = EXAMPLES,
    override_usage = "lpms convert [OPTIONS] <SOURCE> [-o] <TARGET>",
    group = ArgGroup::new("destination").args(["target", "output"]).required(true)
)]
pub(crate) struct Args {
    /// The recording to read; a quoted * in its name joins several
    source: PathBuf,

    /// The file to write: .csv, .mcap, .mat, or .gpx for the GNSS track
    target: Option<PathBuf>,

    /// Another way to give the target
    #[arg(short, long, value_name = "TARGET")]
    output: Option<PathBuf>,

    /// Overwrite the target if it exists
    #[arg(long)]
    force: bool,

    /// Resample onto one timeline, with a filter against aliasing
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,

    /// Leave out what comes earlier, counted from the first sample
    #[arg(long, value_name = "SECONDS")]
    from: Option<f64>,

    /// Leave out what comes from then on
    #[arg(long, value_name = "SECONDS")]
    to: Option<f64>,

    /// Keep only these, by name or id
    #[arg(long, value_name = "NAME,…", value_parser = super::option_value)]
    sensors: Option<String>,

    #[command(flatten)]
    writing: Writing,
}

pub(super) fn run(args: Args) -> Result<()> {
    let target = args.target.or(args.output).expect("clap requires one");
    let [rate, from, to] = [args.rate, args.from, args.to].map(|it| Some(it?.to_string()));
    let wanted = super::query(&[
        ("rate", &rate),
        ("from", &from),
        ("to", &to),
        ("sensors", &args.sensors),
    ]);
    let source = writing::with_options(&args.source, &[wanted]);
    write(&target, &args.writing, move |target| {
        lpms_core::convert(source, target, args.force)
    })
}

/// Runs `job`, which writes `target` and counts its samples, and says how it ended.
pub(super) fn write(
    target: &Path,
    writing: &Writing,
    job: impl FnOnce(PathBuf) -> lpms_core::Result<u64> + Send + 'static,
) -> Result<()> {
    let is_track = target
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("gpx"));
    let noun = if is_track { "position" } else { "sample" };
    let (name, target) = (target.display(), writing.target(target));
    let written = target.clone();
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
    writing::tell_layout(&written);
    messages::say(format_args!("Wrote {name}: {}", counted(count, noun)));
    Ok(())
}
