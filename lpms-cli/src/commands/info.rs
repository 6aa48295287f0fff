//! `lpms info`

use lpms_core::{Basis, Correction, ErrorKind, Info, Sensor, Status};
use serde_json::{Value, json};

use crate::connect::Connection;
use crate::failure::Result;
use crate::messages;
use crate::output::{self, text};

const EXAMPLES: &str = "\
Examples:
  lpms info                   The one attached sensor
  lpms info COM3 --json       For a script
  lpms info walk.mcap         What a recording holds";

/// Show a sensor's identity, stream, conventions and status, or what a recording holds
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: Connection,

    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    if let Some(path) = args.connection.recording() {
        return super::describe::run(path, args.json);
    }
    let sensor = args.connection.open()?;
    let status = status(&sensor);
    let (info, battery) = (sensor.info(), sensor.battery());
    sensor.close();
    let in_file = |recorded: &Info| {
        let mut recorded = recorded.clone();
        recorded.address.clone_from(&info.address);
        recorded
    };
    let recorded: Vec<_> = sensor.recorded_sensors().iter().map(in_file).collect();
    if args.json {
        let mut object = to_json(&info, status);
        if let Some(level) = battery {
            object["battery"] = level.into();
        }
        if recorded.len() > 1 {
            object["sensors"] = recorded.iter().map(|info| to_json(info, None)).collect();
        }
        return output::print_json(&object);
    }
    let shown = if recorded.len() > 1 {
        recorded
    } else {
        vec![info]
    };
    output::print(
        &Vec::from_iter(shown.iter().map(|info| to_text(info, status, battery))).join("\n"),
    )
}

/// A replay has no status, and the rest is worth showing even if a sensor withholds its own.
fn status(sensor: &Sensor) -> Option<Status> {
    let status = sensor.status().inspect_err(|error| {
        if !matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::EndOfData) {
            messages::warn(format_args!("no status: {error}"));
        }
    });
    status.ok()
}

fn to_json(info: &Info, status: Option<Status>) -> Value {
    let corrections = info
        .conventions
        .named()
        .map(|(name, Correction { applied, basis })| {
            (name, json!({ "applied": applied, "basis": basis.name() }))
        });
    let mut object = lpms_panel::json::info(info);
    object["conventions"] = corrections.collect();
    object["status"] = status.map_or(Value::Null, |status| status.names().collect());
    object
}

fn to_text(info: &Info, status: Option<Status>, battery: Option<f64>) -> String {
    let when = |known: bool, value: String| if known { value } else { String::new() };
    let is_live = info.bits != 0;
    let sensor = [
        ("name", info.name.clone()),
        ("address", info.address.clone()),
        ("model", info.model.clone()),
        (
            "generation",
            when(info.generation != 0, info.generation.to_string()),
        ),
        ("firmware", info.firmware.clone()),
        ("serial number", info.serial_number.clone()),
        ("sensor id", info.sensor_id.to_string()),
        ("status", status.map(describe_status).unwrap_or_default()),
        (
            "battery",
            battery
                .map(|level| format!("{level:.0} %"))
                .unwrap_or_default(),
        ),
    ];
    let calibration = if info.calibrated {
        "applied"
    } else {
        "incomplete: gyr, acc or mag is raw"
    };
    let stream = [
        ("baud", when(info.baud != 0, info.baud.to_string())),
        (
            "rate",
            when(
                info.rate > 0.0,
                format!("{} Hz", (info.rate * 100.0).round() / 100.0),
            ),
        ),
        ("fields", info.fields.names().collect::<Vec<_>>().join(", ")),
        ("frames", info.frames.to_string()),
        ("outputs", when(is_live, format!("{:#X}", info.outputs))),
        ("precision", when(is_live, format!("{} bits", info.bits))),
        ("calibration", when(is_live, calibration.to_owned())),
    ];
    let conventions = info
        .conventions
        .named()
        .map(|(name, correction)| (name, explain(correction)));
    [
        section("Sensor", sensor),
        section("Stream", stream),
        section("Conventions", conventions),
    ]
    .join("\n")
}

/// A heading, and under it the facts that are not empty.
pub(super) fn section<'a>(
    heading: &str,
    facts: impl IntoIterator<Item = (&'a str, String)>,
) -> String {
    let known = facts.into_iter().filter(|(_, value)| !value.is_empty());
    let rows = known.map(|(name, value)| [format!("  {name:14}"), value]);
    format!("{}\n{}", console::style(heading).bold(), text::table(rows))
}

fn describe_status(status: Status) -> String {
    if status.is_empty() {
        return "no flag set".to_owned();
    }
    status.names().collect::<Vec<_>>().join(", ")
}

fn explain(correction: Correction) -> String {
    let reason = match correction.basis {
        Basis::Protocol => "settled by the protocol or file format",
        Basis::Model => "assumed; the data has not yet shown it",
        Basis::Data => "shown by the data",
        Basis::User => "chosen in the address",
        other => other.name(),
    };
    format!(
        "{:3}  {reason}",
        if correction.applied { "yes" } else { "no" }
    )
}
