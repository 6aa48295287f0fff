//! `lpms serve`

use std::time::Duration;

use lpms_core::{ErrorKind, Group, Publisher};

use crate::connect::Connections;
use crate::failure::Result;
use crate::follow::follow;
use crate::output::text::counted;
use crate::{messages, numbers};

const EXAMPLES: &str = "\
Examples:
  lpms serve COM3 COM4 --to lsl:                      For LabRecorder, and for lpms on other machines
  lpms serve /dev/ttyUSB0 --to ros2:/robot            As /robot/imu/data and its like
  lpms serve COM3?predict=0.02 --to opentrack:127.0.0.1:4242
  lpms serve COM3 --to osc:127.0.0.1:9000 --to nmea:192.0.2.255:10110";

const TO_HELP: &str = "\
Where the samples go; may be repeated.

lsl:, lsl:NAME           Lab Streaming Layer
ros2:, ros2:/NAMESPACE   ROS 2
osc:HOST:PORT            Open Sound Control
opentrack:HOST:PORT      a head's pose for opentrack
nmea:HOST:PORT           NMEA 0183

?sensor=NAME sends one of several sensors, and ?rate=HZ limits the last three.";

/// Send the samples of one or more sensors to other programs and machines
///
/// Anyone on the network can read what is sent, and nobody can change a sensor through it. It runs
/// until Ctrl-C, --duration, or the end of every source. On a terminal, Enter recentres the heading,
/// and text before it is sent as a marker instead.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connections: Connections,

    /// lsl:, ros2:, osc:HOST:PORT, opentrack:HOST:PORT or nmea:HOST:PORT; may be repeated
    #[arg(long, value_name = "URL", required = true, long_help = TO_HELP)]
    to: Vec<String>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    duration: Option<Duration>,

    /// Wait for sensors that are not there yet, and begin with the first that is
    #[arg(long)]
    wait: bool,
}

/// What must be done for an outlet at each tick.
type Chore<'a> = Box<dyn FnMut() + 'a>;

pub(super) fn run(args: &Args) -> Result<()> {
    let group = args.connections.open_or_await(args.wait)?;
    let started = args.to.iter().map(|url| start(&group, url));
    let (publishers, mut chores): (Vec<_>, Vec<_>) = started.collect::<Result<_>>()?;
    messages::say(format_args!(
        "Serving {} to {}",
        counted(group.sensors().len() as u64, "sensor"),
        args.to.join(" and ")
    ));
    let counts = || {
        let each = args.to.iter().zip(&publishers).map(|(url, publisher)| {
            let status = publisher.status()?;
            Ok(format!(
                "{url} {}, {} dropped",
                counted(status.samples, "sample"),
                status.dropped
            ))
        });
        Ok(each.collect::<Result<Vec<_>>>()?.join("; "))
    };
    let tend = || {
        chores.iter_mut().for_each(|chore| chore());
        counts()
    };
    let outcome = follow(
        &group,
        args.duration,
        |text| obey(text, &group, &publishers),
        tend,
    );
    messages::say(format_args!("Sent to {}", counts()?));
    outcome
}

fn start<'a>(group: &'a Group, url: &str) -> Result<(Publisher, Chore<'a>)> {
    #[cfg(feature = "ros2")]
    if lpms_core::outlet::Url::parse(url)?.scheme == lpms_ros::SCHEME {
        let (publisher, mut node) = lpms_ros::start(group, url)?;
        return Ok((publisher, Box::new(move || node.tend(group))));
    }
    Ok((group.publish(url)?, Box::new(|| ())))
}

/// Acts on a line that the user has typed.
fn obey(text: &str, group: &Group, publishers: &[Publisher]) {
    if text.is_empty() {
        let failures = group
            .sensors()
            .iter()
            .filter_map(|sensor| sensor.recentre().err());
        return failures.for_each(messages::warn);
    }
    let outcomes = publishers.iter().map(|publisher| publisher.mark(text));
    match outcomes.min_by_key(|it| {
        it.as_ref()
            .err()
            .map(|error| error.kind() == ErrorKind::Unsupported)
    }) {
        Some(Err(error)) => messages::warn(error),
        _ => messages::say(format_args!("Marked: {text}")),
    }
}
