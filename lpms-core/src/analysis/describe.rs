//! What a recording holds, apart from its samples.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use crate::formats::recording::Reader;
use crate::math::timing::Analyser;
use crate::settings::Value;
use crate::types::record::Record;
use crate::{Event, Fix, Info, Marker, Result};

/// What [`describe`] finds.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// The time of the first sample, on the clock of the markers: Unix seconds if the file has host times.
    pub start: f64,
    /// Seconds from there to the last sample.
    pub duration: f64,
    /// In the order of [`resample`](crate::resample): by `source`, and then by id.
    pub sensors: Vec<Described>,
    /// What happened to them.
    pub events: Vec<RecordedEvent>,
    /// Those of their GNSS receivers.
    pub fixes: Vec<RecordedFix>,
    /// In the order of their times.
    pub markers: Vec<Marker>,
    /// What the user has said of the whole recording.
    pub metadata: BTreeMap<String, String>,
}

/// One sensor of a recording.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Described {
    /// As it was at the start.
    #[serde(flatten)]
    pub info: Info,
    /// The `source` of its samples.
    pub source: u32,
    /// How many samples it has.
    pub samples: u64,
    /// How many are missing between them.
    pub lost: u64,
    /// Its settings and calibration at the start, if the format holds them.
    pub settings: BTreeMap<String, Value>,
}

/// An event of one of a recording's sensors.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RecordedEvent {
    /// As in the samples.
    pub sensor_id: u32,
    /// What happened.
    #[serde(flatten)]
    pub event: Event,
}

/// A GNSS fix of one of a recording's sensors.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RecordedFix {
    /// As in the samples.
    pub sensor_id: u32,
    /// Where it was.
    #[serde(flatten)]
    pub fix: Fix,
}

/// Reads through a recording, and keeps none of its samples.
pub fn describe(path: impl AsRef<Path>) -> Result<Description> {
    let mut reader = Reader::open(path)?;
    let (mut found, mut timing) = (Description::default(), Analyser::default());
    let (mut first, mut last) = (f64::NAN, f64::NAN);
    let (mut settings, mut sources) = (BTreeMap::new(), BTreeMap::new());
    reader.for_each_record(|record| {
        match record {
            Record::Sample(sample) => {
                (first, last) = (first.min(sample.moment()), last.max(sample.moment()));
                sources.entry(sample.sensor_id).or_insert(sample.source);
                timing.add(&sample);
            }
            Record::Sensor(origin, _, own) => drop(settings.entry(origin.sensor_id).or_insert(own)),
            Record::Event(origin, event) => found.events.push(RecordedEvent {
                sensor_id: origin.sensor_id,
                event,
            }),
            Record::Fix(origin, fix) => found.fixes.push(RecordedFix {
                sensor_id: origin.sensor_id,
                fix,
            }),
            Record::Marker(marker) => found.markers.push(marker),
            Record::Metadata(key, value) => drop(found.metadata.insert(key, value)),
        }
        Ok(())
    })?;
    let timings = timing.report();
    found
        .sensors
        .extend(reader.summary().sensors.iter().map(|info| {
            let timing = timings
                .iter()
                .find(|timing| timing.sensor_id == info.sensor_id);
            Described {
                info: info.clone(),
                source: sources.remove(&info.sensor_id).unwrap_or_default(),
                samples: timing.map_or(0, |timing| timing.samples),
                lost: timing.map_or(0, |timing| timing.lost),
                settings: settings
                    .remove(&info.sensor_id)
                    .into_iter()
                    .flatten()
                    .collect(),
            }
        }));
    found.sensors.sort_by_key(|sensor| sensor.source);
    found
        .markers
        .sort_by(|a, b| a.host_time.total_cmp(&b.host_time));
    (found.start, found.duration) = (first, last - first);
    Ok(found)
}
