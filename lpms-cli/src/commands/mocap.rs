//! `lpms mocap`

use std::path::PathBuf;
use std::time::Duration;

use lpms_body::{Mocap, Report, Stage, Verdict};
use lpms_core::{Error, ErrorKind};

use super::option_value;
use crate::connect::Connections;
use crate::failure::{self, Failure, Result};
use crate::follow::follow;
use crate::output::text::counted;
use crate::{interrupt, messages, numbers};

const EXAMPLES: &str = "\
Examples:
  lpms record sim:body -o walk.mcap --duration 20    A simulated person
  lpms mocap walk.mcap -o walk.bvh -o angles.csv     A skeleton, and its joint angles
  lpms mocap COM3?name=left_thigh COM4?name=left_shank -o knee.csv
  lpms mocap sim:body --to osc:127.0.0.1:9000";

/// Work out a person's skeleton and joint angles, from a recording or live
///
/// Each sensor's name is its segment, such as left_thigh, unless --body says otherwise. The person
/// first stands still for 2 s, and then takes a few steps. Live, the command says when.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connections: Connections,

    /// A file to write: .bvh, .sto, or .csv for joint angles and gait events; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,

    /// Send the live poses to lsl:, lsl:NAME or osc:HOST:PORT; may be repeated
    #[arg(long, value_name = "URL")]
    to: Vec<String>,

    /// The person's height [default: 1.75]
    #[arg(long, value_name = "METRES", value_parser = option_value)]
    height: Option<String>,

    /// A text file with lines such as "left_thigh = 3" and "length.thigh = 0.43"
    #[arg(long, value_name = "FILE", value_parser = option_value)]
    body: Option<String>,

    /// Take the standing and the steps from this recording of the same session
    #[arg(long, value_name = "FILE", value_parser = option_value)]
    calibration: Option<String>,

    /// Never use the magnetometers
    #[arg(long)]
    no_magnetometer: bool,

    /// Stop a live capture after this long
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    duration: Option<Duration>,

    /// Overwrite the files if they exist
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    for path in &args.output {
        Mocap::check_target(path, args.force)
            .map_err(|error| failure::suggest(error, ErrorKind::AlreadyExists, "--force"))?;
    }
    let options = super::query(&[
        ("height", &args.height),
        ("body", &args.body),
        ("calibration", &args.calibration),
        (
            "magnetometer",
            &args.no_magnetometer.then(|| "0".to_owned()),
        ),
    ]);
    let connect = |mocap: &Mocap| {
        args.to.iter().try_for_each(|url| mocap.publish(url))?;
        args.output
            .iter()
            .try_for_each(|path| mocap.save(path, args.force))
    };
    if let Some(path) = args.connections.recording() {
        let mocap = interrupt::to_the_end(move || Mocap::load(path, &options))?;
        connect(&mocap)?;
        return conclude(args, &mocap, mocap.read(usize::MAX, Duration::ZERO)?.len());
    }
    let group = args.connections.open().map_err(Failure::unfinished)?;
    let mocap = Mocap::start(&group, &options)?;
    connect(&mocap)?;
    let (mut stage, mut poses) = (None, 0);
    let tend = || {
        let Report {
            instruction,
            stage: now,
            ..
        } = mocap.report()?;
        if stage.replace(now) != Some(now) {
            messages::say(instruction);
        }
        match mocap.read(usize::MAX, Duration::ZERO) {
            Err(error) if error.kind() != ErrorKind::EndOfData => return Err(error.into()),
            more => poses += more.map_or(0, |it| it.len()),
        }
        Ok(counted(poses as u64, "pose"))
    };
    let outcome = follow(&group, args.duration, |_| (), tend);
    conclude(args, &mocap, poses).and(outcome)
}

fn conclude(args: &Args, mocap: &Mocap, poses: usize) -> Result<()> {
    let report = mocap.report()?;
    mocap.close()?;
    let failure = |message: &str| Err(Error::new(ErrorKind::BadMeasurement, message).into());
    let Some(verdict) = report.verdict.filter(|_| report.stage == Stage::Tracking) else {
        return failure("the calibration was not completed, so there are no poses");
    };
    let counts = [
        (report.segments.len(), "segment"),
        (poses, "pose"),
        (report.strides.len(), "stride"),
    ];
    let counts = counts
        .map(|(count, noun)| counted(count as u64, noun))
        .join(", ");
    messages::say(format_args!(
        "{counts}. Calibration: {}",
        format!("{verdict:?}").to_lowercase()
    ));
    args.output
        .iter()
        .for_each(|path| messages::say(format_args!("Wrote {}", path.display())));
    match verdict {
        Verdict::Poor => failure("the calibration is poor, so the poses are probably wrong"),
        _ => Ok(()),
    }
}
