//! `lpms info FILE`

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use lpms_core::analysis::{self, Described, Description};

use super::info::section;
use crate::failure::Result;
use crate::interrupt;
use crate::output::{self, text};

/// An earlier start, in Unix seconds, is on a sensor's own clock.
const EARLIEST_DATE: f64 = 1e8;

pub(super) fn run(path: PathBuf, json: bool) -> Result<()> {
    let found = interrupt::to_the_end(move || analysis::describe(path))?;
    if json {
        return output::print_json(&serde_json::json!(found));
    }
    let mut sections = vec![recording(&found)];
    sections.extend(found.sensors.iter().map(sensor));
    let at = |time: f64| format!("{:.3} s", time - found.start);
    let markers = found
        .markers
        .iter()
        .map(|it| (at(it.host_time), it.text.clone()));
    let events = found.events.iter().map(|it| {
        let (id, event) = (it.sensor_id, &it.event);
        (
            at(event.host_time),
            format!("sensor {id}: {} {}", event.kind.name(), event.message),
        )
    });
    for (heading, rows) in [
        ("Markers", Vec::from_iter(markers)),
        ("Events", events.collect()),
    ] {
        if !rows.is_empty() {
            sections.push(section(
                heading,
                rows.iter()
                    .map(|(time, text)| (time.as_str(), text.clone())),
            ));
        }
    }
    output::print(&sections.join("\n"))
}

fn recording(found: &Description) -> String {
    let start = Some(found.start).filter(|start| (EARLIEST_DATE..1e11).contains(start));
    let start = start.map(|it| {
        humantime::format_rfc3339_millis(SystemTime::UNIX_EPOCH + Duration::from_secs_f64(it))
    });
    let duration = Some(found.duration).filter(|it| it.is_finite());
    let facts = [
        ("start", start.map(|it| it.to_string()).unwrap_or_default()),
        (
            "duration",
            duration.map_or("unknown".into(), |it| format!("{it:.3} s")),
        ),
        (
            "GNSS fixes",
            Some(found.fixes.len())
                .filter(|&it| it > 0)
                .map(|it| it.to_string())
                .unwrap_or_default(),
        ),
    ];
    let metadata = found
        .metadata
        .iter()
        .map(|(key, value)| (key.as_str(), value.clone()));
    section("Recording", facts.into_iter().chain(metadata))
}

fn sensor(sensor: &Described) -> String {
    let info = &sensor.info;
    let facts = [
        ("name", info.name.clone()),
        ("model", info.model.clone()),
        ("firmware", info.firmware.clone()),
        ("serial number", info.serial_number.clone()),
        (
            "samples",
            format!(
                "{} at {:.1} Hz, {} lost",
                text::counted(sensor.samples, "sample"),
                info.rate,
                sensor.lost
            ),
        ),
        ("fields", Vec::from_iter(info.fields.names()).join(", ")),
        ("frames", info.frames.to_string()),
    ];
    // The calibration is left to --json.
    let settings = sensor
        .settings
        .iter()
        .filter(|(_, value)| value.as_numbers().is_none_or(|it| it.len() == 1));
    let settings = settings
        .filter(|(name, _)| !matches!(name.as_str(), "model" | "firmware" | "serial_number"));
    let settings = settings.map(|(name, value)| (name.as_str(), value.to_string()));
    section(
        &format!("Sensor {}", info.sensor_id),
        facts.into_iter().chain(settings),
    )
}
