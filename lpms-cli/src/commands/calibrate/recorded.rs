//! Fitting a recording.

use std::collections::BTreeSet;
use std::path::Path;

use lpms_core::calibration::{self, Fit, Procedure};
use lpms_core::{Error, ErrorKind, Result, Sample};

use crate::failure::{self, Failure};
use crate::interrupt::Background;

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
        calibration::fit_samples(procedure, &samples, table_rate)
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
