//! `lpms timing`

use std::time::Duration;

use lpms_core::timing::{self, Gap, Timing};
use serde_json::{Value, json};

use crate::failure::Result;
use crate::output::{self, text};
use crate::{connect, messages, numbers, signals};

/// More would push the figures off the screen.
const SHOWN_GAPS: usize = 25;

const EXAMPLES: &str = "\
Examples:
  lpms timing COM3               Listen for 10 s
  lpms timing walk.csv           Find the gaps in a recording
  lpms timing walk.csv --json    The same for a script";

/// Measure the true rate, jitter, gaps and drift of a sensor or a recording
///
/// Ctrl-C ends the measurement early, and reports what it has.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A recording, or a sensor's address; "" for the one attached LPMS
    #[arg(value_parser = connect::address())]
    source: String,

    /// How long to listen to an address. A file is read to its end
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = numbers::seconds, allow_negative_numbers = true)]
    duration: Duration,

    /// Print an array with one object for each sensor
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let timings = timing::measure_while(&args.source, args.duration, || !signals::caught())?;
    if timings.is_empty() {
        messages::warn("there were no samples to measure");
    }
    if args.json {
        return output::print_json(&timings.iter().map(to_json).collect());
    }
    output::print(&timings.iter().map(describe).collect::<Vec<_>>().join("\n"))
}

fn describe(timing: &Timing) -> String {
    let counts = [
        ("Sensor id", timing.sensor_id.into()),
        ("Samples", timing.samples),
        ("Lost", timing.lost),
        ("Gaps", timing.gap_count),
        ("Clock restarts", timing.restarts),
    ]
    .map(|(name, count)| [name.to_owned(), count.to_string()]);
    let figures = [
        ("Duration", timing.duration, 3, "s"),
        ("Rate", timing.rate, 3, "Hz"),
        ("Jitter", timing.jitter * 1e3, 3, "ms"),
        ("Arrival jitter", timing.arrival_jitter * 1e3, 3, "ms"),
        ("Longest delay", timing.longest_delay * 1e3, 3, "ms"),
        ("Drift", timing.drift, 1, "ppm"),
    ]
    .into_iter()
    .filter(|(_, value, ..)| value.is_finite())
    .map(|(name, value, digits, unit)| [name.to_owned(), format!("{value:.digits$} {unit}")]);

    let mut sections = vec![text::table(counts.into_iter().chain(figures))];
    if timing.gap_count > 0 {
        sections.push(gap_table(timing));
    }
    sections.extend(timing.advice.iter().map(|advice| format!("{advice}\n")));
    sections.join("\n")
}

fn gap_table(timing: &Timing) -> String {
    let header = ["Gap after", "Length", "Lost"].map(String::from);
    let rows = timing.gaps.iter().take(SHOWN_GAPS).map(|gap| {
        [
            format!("{:.3} s", gap.time),
            format!("{:.3} s", gap.duration),
            gap.lost.to_string(),
        ]
    });
    let table = text::table([header].into_iter().chain(rows));
    match timing.gap_count.saturating_sub(SHOWN_GAPS as u64) {
        0 => table,
        more => format!("{table}and {more} more (see --json)\n"),
    }
}

/// NaN becomes `null`.
fn to_json(timing: &Timing) -> Value {
    let gap = |gap: &Gap| json!({ "time": gap.time, "duration": gap.duration, "lost": gap.lost });
    json!({
        "sensor_id": timing.sensor_id,
        "samples": timing.samples,
        "lost": timing.lost,
        "duration": timing.duration,
        "rate": timing.rate,
        "jitter": timing.jitter,
        "arrival_jitter": timing.arrival_jitter,
        "longest_delay": timing.longest_delay,
        "drift": timing.drift,
        "restarts": timing.restarts,
        "gap_count": timing.gap_count,
        "gaps": timing.gaps.iter().map(gap).collect::<Value>(),
        "advice": timing.advice,
    })
}
