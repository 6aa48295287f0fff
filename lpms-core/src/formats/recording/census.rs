//! Learns the sensors of a recording whose samples need no interpretation.

use std::collections::BTreeMap;

use super::csv::Steps;
use super::{MAX_SENSORS, too_large};
use crate::types::record::Record;
use crate::{Fields, Info, Result};

#[derive(Default)]
pub(super) struct Census {
    sensors: BTreeMap<u32, Seen>,
}

struct Seen {
    /// The first that the file gives.
    info: Option<Info>,
    fields: Fields,
    steps: Steps,
}

impl Census {
    pub(super) fn add(&mut self, record: &Record) -> Result<()> {
        match record {
            Record::Sample(sample) => {
                let seen = self.sensor(sample.sensor_id)?;
                seen.fields |= sample.fields;
                seen.steps.add(sample.time, false);
            }
            Record::Sensor(origin, info, _) => {
                self.sensor(origin.sensor_id)?
                    .info
                    .get_or_insert_with(|| *info.clone());
            }
            Record::Event(origin, _) | Record::Fix(origin, _) => {
                _ = self.sensor(origin.sensor_id)?;
            }
            Record::Marker(_) | Record::Metadata(..) => {}
        }
        Ok(())
    }

    fn sensor(&mut self, id: u32) -> Result<&mut Seen> {
        if self.sensors.len() == MAX_SENSORS && !self.sensors.contains_key(&id) {
            return Err(too_large(format!(
                "there are more sensors than the limit of {MAX_SENSORS}"
            )));
        }
        Ok(self.sensors.entry(id).or_insert_with(|| Seen {
            info: None,
            fields: Fields::empty(),
            steps: Steps::new(),
        }))
    }

    /// Each sensor as the file describes it, or else as its samples do.
    pub(super) fn conclude(self) -> Vec<Info> {
        let describe = |(sensor_id, seen): (u32, Seen)| {
            let info = seen.info.unwrap_or_else(|| Info {
                calibrated: true,
                ..Info::default()
            });
            let stated = Some(info.rate).filter(|&rate| rate > 0.0);
            Info {
                sensor_id,
                rate: stated
                    .or_else(|| Some(seen.steps.cadence()?.rate))
                    .unwrap_or(0.0),
                fields: info.fields | seen.fields,
                ..info
            }
        };
        self.sensors.into_iter().map(describe).collect()
    }
}
