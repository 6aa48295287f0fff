//! Decides for each sensor, from all of its rows, what the file does not say.

use std::collections::BTreeMap;
use std::slice::from_mut;

use super::cadence::{Cadence, Steps};
use super::signs::{Evidence, QuatOrder, is_nonzero};
use crate::formats::recording::{MAX_SENSORS, bad_file, too_large};
use crate::types::rotation;
use crate::{Basis, Conventions, Correction, Fields, Info, Result, Sample};

/// Gathers evidence from rows as the file states them.
pub(super) struct Survey {
    labels_w_last: bool,
    sensors: BTreeMap<u32, Observed>,
}

struct Observed {
    /// The outputs that were ever other than zero.
    live: Fields,
    steps: Steps,
    /// One for each order that the header allows, the likelier first.
    readings: Vec<Evidence>,
}

impl Survey {
    pub(super) fn new(labels_w_last: bool) -> Self {
        Self {
            labels_w_last,
            sensors: BTreeMap::new(),
        }
    }

    pub(super) fn add(&mut self, row: &Sample) -> Result<()> {
        let sensor = self
            .sensors
            .entry(row.sensor_id)
            .or_insert_with(|| Observed::new(self.labels_w_last));
        for (field, output) in zeroed_when_disabled(&mut row.clone()) {
            if !sensor.live.contains(field) && is_nonzero(output) {
                sensor.live |= field;
            }
        }
        sensor.steps.add(row.time);
        for evidence in &mut sensor.readings {
            evidence.add(row);
        }
        if self.sensors.len() > MAX_SENSORS {
            return Err(too_large(format!(
                "there are more sensors than the limit of {MAX_SENSORS}; check that the column \
                 SensorId holds ids"
            )));
        }
        Ok(())
    }

    pub(super) fn conclude(self, warnings: &mut Vec<String>) -> Findings {
        let sensors = self.sensors.into_iter();
        Findings {
            sensors: sensors
                .map(|(id, sensor)| (id, sensor.conclude(id, warnings)))
                .collect(),
        }
    }
}

impl Observed {
    fn new(labels_w_last: bool) -> Self {
        let orders: &[_] = if labels_w_last {
            &[QuatOrder::Mislabelled, QuatOrder::AsLabelled]
        } else {
            &[QuatOrder::AsLabelled]
        };
        Self {
            live: Fields::empty(),
            steps: Steps::new(),
            readings: orders
                .iter()
                .map(|&order| Evidence::new(order, labels_w_last))
                .collect(),
        }
    }

    fn conclude(self, id: u32, warnings: &mut Vec<String>) -> Decided {
        let mut reading = &self.readings[0];
        if let Some(other) = self.readings.get(1) {
            if !other.quat_is_live || 2.0 * other.quat_error < reading.quat_error {
                reading = other;
            } else if reading.quat_is_live && 2.0 * reading.quat_error >= other.quat_error {
                warnings.push(format!(
                    "the data of sensor {id} does not tell whether the columns QuatX, QuatY, \
                     QuatZ, QuatW hold w, x, y, z, as in old recordings; assuming that they do"
                ));
            }
        }
        let generation = reading.generation();
        if generation.is_none() && self.live.contains(Fields::LIN_ACC) {
            warnings.push(format!(
                "the data of sensor {id} does not tell its generation; assuming 2, so lin_acc has \
                 the wrong sign if it is of generation 1"
            ));
        }
        let mut live = self.live;
        live.set(Fields::QUAT, reading.quat_is_live);
        Decided {
            live,
            order: reading.order,
            generation,
            cadence: self.steps.cadence(),
        }
    }
}

/// What was decided for each sensor.
pub(super) struct Findings {
    sensors: BTreeMap<u32, Decided>,
}

struct Decided {
    live: Fields,
    order: QuatOrder,
    generation: Option<u8>,
    cadence: Option<Cadence>,
}

impl Findings {
    /// Turns a row into a sample. Rows must come in file order, once each.
    pub(super) fn finish(&mut self, sample: &mut Sample) -> Result<()> {
        let Some(sensor) = self.sensors.get_mut(&sample.sensor_id) else {
            return Err(bad_file(
                "the file changed while it was being read; open it again",
            ));
        };
        for (field, output) in zeroed_when_disabled(sample) {
            if !sensor.live.contains(field) {
                output.fill(f32::NAN);
            }
        }
        sample.quat = if sensor.live.contains(Fields::QUAT) && !sample.quat[0].is_nan() {
            rotation::conjugate(sensor.order.read(sample.quat))
        } else {
            Sample::EMPTY.quat
        };
        negate(&mut sample.acc);
        if sensor.generation == Some(1) {
            negate(&mut sample.lin_acc);
        }
        if let Some(cadence) = &mut sensor.cadence {
            sample.lost = cadence.lost_before(sample.time);
        }
        sample.complete();
        Ok(())
    }

    pub(super) fn sensors(&self) -> Vec<Info> {
        self.sensors
            .iter()
            .map(|(&id, sensor)| sensor.to_info(id))
            .collect()
    }
}

impl Decided {
    fn to_info(&self, sensor_id: u32) -> Info {
        let mut fields = self.live;
        if fields.intersects(Fields::QUAT | Fields::EULER) {
            fields |= Fields::QUAT | Fields::EULER;
        }
        Info {
            generation: self.generation.unwrap_or(0),
            sensor_id,
            rate: self.cadence.as_ref().map_or(0.0, |cadence| cadence.rate),
            fields,
            calibrated: true,
            conventions: Conventions {
                negate_acc: Correction::known(true),
                conjugate_quat: Correction::known(true),
                negate_lin_acc: self
                    .generation
                    .map_or(Correction::assumed(false), |generation| Correction {
                        applied: generation == 1,
                        basis: Basis::Data,
                    }),
                ..Conventions::default()
            },
            ..Info::default()
        }
    }
}

/// Leaves the bits of an absent output and of zero as they are.
fn negate(vector: &mut [f32; 3]) {
    for value in vector.iter_mut().filter(|value| value.abs() > 0.0) {
        *value = -*value;
    }
}

fn zeroed_when_disabled(sample: &mut Sample) -> [(Fields, &mut [f32]); 9] {
    [
        (Fields::ACC, &mut sample.acc),
        (Fields::GYR, &mut sample.gyr),
        (Fields::MAG, &mut sample.mag),
        (Fields::EULER, &mut sample.euler),
        (Fields::LIN_ACC, &mut sample.lin_acc),
        (Fields::PRESSURE, from_mut(&mut sample.pressure)),
        (Fields::ALTITUDE, from_mut(&mut sample.altitude)),
        (Fields::TEMPERATURE, from_mut(&mut sample.temperature)),
        (Fields::HEAVE, from_mut(&mut sample.heave)),
    ]
}
