//! Fitting a recording.

use std::collections::BTreeSet;
use std::path::Path;

use lpms_core::calibration::{self, Fit, Procedure};
use lpms_core::timing::Analyser;
use lpms_core::{Error, ErrorKind, Result, Sample};

use crate::failure::{self, Failure};
use crate::interrupt::Background;
use crate::messages;

type Rows = Vec<[f64; 3]>;
type Output = fn(&Sample) -> [f32; 3];

/// `table_rate` is in rad/s.
pub(super) fn fit(
    path: &Path,
    sensor_id: Option<u32>,
    procedure: Procedure,
    table_rate: f64,
) -> failure::Result<Fit> {
    let path = path.to_owned();
    let fitting = move || {
        let samples = of_one_sensor(lpms_core::load(path)?, sensor_id)?;
        let (first, second) = inputs(&samples, procedure)?;
        calibration::fit(procedure, &first, &second, rate(&samples), table_rate)
    };
    let outcome = Background::start()?.call(fitting);
    Ok(outcome.map_err(Failure::unfinished)??)
}

fn of_one_sensor(mut samples: Vec<Sample>, wanted: Option<u32>) -> Result<Vec<Sample>> {
    let ids: BTreeSet<_> = samples.iter().map(|sample| sample.sensor_id).collect();
    if !wanted.map_or(ids.len() <= 1, |id| ids.contains(&id)) {
        let ids = Vec::from_iter(ids);
        return Err(Error::new(
            ErrorKind::InvalidArgument,
            format!("the recording holds the sensors {ids:?}; choose one with --sensor-id"),
        ));
    }
    samples.retain(|sample| wanted.is_none_or(|id| sample.sensor_id == id));
    Ok(samples)
}

fn rate(samples: &[Sample]) -> f64 {
    let mut meter = Analyser::default();
    samples.iter().for_each(|sample| meter.add(sample));
    meter
        .report()
        .first()
        .map_or(f64::NAN, |timing| timing.rate)
}

fn inputs(samples: &[Sample], procedure: Procedure) -> Result<(Rows, Rows)> {
    let (name, raw, calibrated): (_, Output, Output) = match procedure {
        Procedure::MagReference | Procedure::MagAlignment => {
            let mag = rows(samples, "mag", |sample| sample.mag)?;
            return Ok((mag, rows(samples, "acc", |sample| sample.acc)?));
        }
        Procedure::Accelerometer => ("acc", |sample| sample.acc_raw, |sample| sample.acc),
        Procedure::GyroBias | Procedure::GyroAlignment => {
            ("gyr", |sample| sample.gyr_raw, |sample| sample.gyr)
        }
        _ => ("mag", |sample| sample.mag_raw, |sample| sample.mag),
    };
    let first = rows(samples, name, raw).or_else(|_| {
        rows(samples, name, calibrated).inspect(|_| {
            messages::warn(format_args!(
                "the recording has no `{name}_raw`, so the fit corrects `{name}`, \
                 on top of the calibration that the sensor had"
            ));
        })
    })?;
    Ok((first, Rows::new()))
}

fn rows(samples: &[Sample], name: &str, output: Output) -> Result<Rows> {
    if samples.iter().all(|sample| output(sample)[0].is_nan()) {
        return Err(Error::new(
            ErrorKind::Unsupported,
            format!("the recording has no `{name}`; record again with that output on"),
        ));
    }
    let widened = |sample| output(sample).map(f64::from);
    Ok(samples.iter().map(widened).collect())
}
