//! Decides for each sensor, from all of its rows, what the file does not say.

use std::collections::{BTreeMap, VecDeque};
use std::slice::from_mut;

use super::cadence::{Cadence, Steps};
use super::header::Header;
use super::outliers::Outliers;
use super::signs::{QuatOrder, Witnesses, is_nonzero};
use crate::formats::recording::{MAX_SENSORS, bad_file, too_large};
use crate::types::conventions::Overrides;
use crate::types::rotation::IDENTITY;
use crate::{Basis, Conventions, Correction, Fields, Info, Result, Sample};

/// The most rows that are kept as witnesses, of one sensor and of all.
const WITNESSES: (usize, usize) = (2048, 1 << 17);

/// Gathers evidence from rows as the file states them.
#[derive(Default)]
pub(super) struct Survey {
    sensors: BTreeMap<u32, Observed>,
}

struct Observed {
    /// The outputs that were ever other than zero.
    live: Fields,
    /// Whether the quaternion was ever other than 1, 0, 0, 0 as labelled, and as mislabelled.
    has_quat: [bool; 2],
    previous: Sample,
    has_changed: bool,
    steps: Steps,
    outliers: Outliers,
    witnesses: Witnesses,
}

impl Survey {
    pub(super) fn add(&mut self, row: &Sample) -> Result<()> {
        let witnesses = (WITNESSES.1 / self.sensors.len().max(1)).min(WITNESSES.0);
        let sensor = self
            .sensors
            .entry(row.sensor_id)
            .or_insert_with(|| Observed {
                live: Fields::empty(),
                has_quat: [false; 2],
                previous: Sample::EMPTY,
                has_changed: false,
                steps: Steps::new(),
                outliers: Outliers::default(),
                witnesses: Witnesses::default(),
            });
        let previous = std::mem::replace(&mut sensor.previous, *row);
        for (field, output) in zeroed_when_disabled(&mut sensor.previous) {
            if !sensor.live.contains(field) && is_nonzero(output) {
                sensor.live |= field;
            }
        }
        for (has_quat, order) in sensor
            .has_quat
            .iter_mut()
            .zip([QuatOrder::AsLabelled, QuatOrder::Mislabelled])
        {
            *has_quat |= !row.quat[0].is_nan() && order.read(row.quat) != IDENTITY;
        }
        sensor.has_changed =
            sensor.has_changed || !previous.time.is_nan() && !row.has_outputs_of(&previous);
        let is_copy =
            sensor.has_changed && row.time == previous.time && row.has_outputs_of(&previous);
        sensor.steps.add(row.time, is_copy);
        sensor
            .outliers
            .add(row.lost, row.time, is_nonzero(&row.euler));
        sensor.witnesses.add(row, previous.quat, witnesses);
        if self.sensors.len() > MAX_SENSORS {
            return Err(too_large(format!(
                "there are more sensors than the limit of {MAX_SENSORS}; check that the column \
                 SensorId holds ids"
            )));
        }
        Ok(())
    }

    pub(super) fn conclude(
        self,
        header: &Header,
        stated: &Overrides,
        warnings: &mut Vec<String>,
    ) -> Findings {
        let sensors = self.sensors.into_iter();
        Findings {
            sensors: sensors
                .map(|(id, sensor)| (id, sensor.conclude(id, header, stated, warnings)))
                .collect(),
        }
    }
}

impl Observed {
    /// For titles that run `QuatX, QuatY, QuatZ, QuatW`. `None` if the data does not tell.
    fn order(&self) -> Option<QuatOrder> {
        let error = |order, has_old_signs| self.witnesses.quat_error(order, has_old_signs);
        let old = error(QuatOrder::Mislabelled, true);
        let labelled = error(QuatOrder::AsLabelled, true).min(error(QuatOrder::AsLabelled, false));
        match self.has_quat {
            [false, _] => Some(QuatOrder::AsLabelled),
            _ if 2.0 * labelled < old => Some(QuatOrder::AsLabelled),
            [_, has_old] => (!has_old || 2.0 * old < labelled).then_some(QuatOrder::Mislabelled),
        }
    }

    fn conclude(
        self,
        id: u32,
        header: &Header,
        stated: &Overrides,
        warnings: &mut Vec<String>,
    ) -> Decided {
        let mut doubt = |text: &str| warnings.push(format!("the data of sensor {id} {text}"));
        let order = match header.labels_w_last.then(|| self.order()) {
            None => QuatOrder::AsLabelled,
            Some(Some(order)) => order,
            Some(None) => {
                doubt(
                    "does not tell whether the columns QuatX, QuatY, QuatZ, QuatW hold w, x, y, z, \
                     as in old recordings; assuming that they do",
                );
                QuatOrder::Mislabelled
            }
        };
        let mut live = self.live;
        live.set(
            Fields::QUAT,
            self.has_quat[usize::from(order == QuatOrder::Mislabelled)],
        );
        let usual = if header.is_vendors {
            Correction::known(true)
        } else {
            Correction::assumed(true)
        };
        let signs = self.witnesses.signs(order, usual, stated);
        if signs.negate_acc == Correction::assumed(true) && live.contains(Fields::ACC) {
            doubt(
                "does not show its signs, so the vendor's are assumed, with -1 g on the axis that \
                 points up; state the right ones with the option negate_acc=1 or negate_acc=0",
            );
        }
        if signs.negate_lin_acc.is_open() && live.contains(Fields::LIN_ACC) {
            doubt(
                "does not tell its generation; assuming 2, so lin_acc has the wrong sign if it is of generation 1",
            );
        }
        let quat_scale = self.witnesses.quat_scale();
        if let Some(norm) = quat_scale {
            doubt(&format!(
                "has quaternions of norm {norm:.5}, which are scaled to 1"
            ));
        }
        let cadence = self.steps.cadence();
        if let Some(rate) = cadence.as_ref().and_then(Cadence::other_rate) {
            doubt(&format!(
                "has {rate:.1} Hz in a part of the file, which is taken for a change of rate and not for losses"
            ));
        }
        Decided {
            live,
            order,
            is_quat_scaled: quat_scale.is_some(),
            signs,
            cadence,
            times: self.outliers.conclude(warnings),
            previous_quat: Sample::EMPTY.quat,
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
    is_quat_scaled: bool,
    signs: Conventions,
    cadence: Option<Cadence>,
    /// The lines whose own time is wrong, with the right one.
    times: VecDeque<(u32, f64)>,
    previous_quat: [f32; 4],
}

impl Findings {
    /// Turns a row into a sample. Rows must come in file order, once each.
    pub(super) fn finish(&mut self, sample: &mut Sample) -> Result<()> {
        let Some(sensor) = self.sensors.get_mut(&sample.sensor_id) else {
            return Err(bad_file(
                "the file changed while it was being read; open it again",
            ));
        };
        if let Some((_, time)) = sensor.times.pop_front_if(|(line, _)| *line == sample.lost) {
            sample.time = time;
        }
        sample.quat = sensor.order.read(sample.quat);
        if sensor.is_quat_scaled {
            sample.quat = nalgebra::Vector4::from(sample.quat).normalize().into();
        }
        blank_disabled(sample, sensor.live);
        sensor.signs.correct(sample);
        sample.lost = sensor
            .cadence
            .as_mut()
            .map_or(0, |cadence| cadence.lost_before(sample.time));
        sample.complete_after(&mut sensor.previous_quat);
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
        let Conventions {
            negate_acc,
            negate_lin_acc,
            ..
        } = self.signs;
        Info {
            generation: match (negate_acc.applied, negate_lin_acc.basis) {
                (true, Basis::Data) => 2 - u8::from(negate_lin_acc.applied),
                _ => 0,
            },
            sensor_id,
            rate: self.cadence.as_ref().map_or(0.0, |cadence| cadence.rate),
            fields,
            calibrated: true,
            conventions: self.signs,
            ..Info::default()
        }
    }
}

/// Makes NaN what is not `live`, and what this row alone shows to be switched off.
fn blank_disabled(sample: &mut Sample, mut live: Fields) {
    // No place on earth has no field or no air.
    if sample.mag == [0.0; 3] {
        live -= Fields::MAG;
    }
    if sample.pressure == 0.0 && sample.altitude == 0.0 {
        live -= Fields::PRESSURE | Fields::ALTITUDE;
    }
    let is_turned = |angles: &[f32]| angles.iter().any(|angle| angle.abs() > 0.01);
    if sample.euler == [0.0; 3] && live.contains(Fields::QUAT) && is_turned(&sample.quat[1..]) {
        live -= Fields::EULER;
    }
    if !live.contains(Fields::QUAT) || sample.quat == IDENTITY && is_turned(&sample.euler) {
        sample.quat = Sample::EMPTY.quat;
    }
    for (field, output) in zeroed_when_disabled(sample) {
        if !live.contains(field) {
            output.fill(f32::NAN);
        }
    }
}

fn zeroed_when_disabled(sample: &mut Sample) -> [(Fields, &mut [f32]); 13] {
    [
        (Fields::ACC, &mut sample.acc),
        (Fields::GYR, &mut sample.gyr),
        (Fields::MAG, &mut sample.mag),
        (Fields::ACC_RAW, &mut sample.acc_raw),
        (Fields::GYR_RAW, &mut sample.gyr_raw),
        (Fields::MAG_RAW, &mut sample.mag_raw),
        (Fields::EULER, &mut sample.euler),
        (Fields::LIN_ACC, &mut sample.lin_acc),
        (Fields::ANG_VEL, &mut sample.ang_vel),
        (Fields::PRESSURE, from_mut(&mut sample.pressure)),
        (Fields::ALTITUDE, from_mut(&mut sample.altitude)),
        (Fields::TEMPERATURE, from_mut(&mut sample.temperature)),
        (Fields::HEAVE, from_mut(&mut sample.heave)),
    ]
}
