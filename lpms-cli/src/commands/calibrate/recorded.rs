//! Fitting a recording.

use std::collections::BTreeSet;
use std::path::Path;

use lpms_core::calibration::{self, Fit, Procedure};
use lpms_core::{Error, ErrorKind, Result, Sample};

use crate::commands::writing::with_options;
use crate::{failure, interrupt};

/// `table_rate` is in rad/s.
pub(super) fn fit(
    path: &Path,
    sensor_id: Option<u32>,
    procedure: Procedure,
    table_rate: f64,
) -> failure::Result<Fit> {
    // A calibration is in the sensor's own frame, whichever the recording states.
    let path = with_options(path, &["mount=0,0,0&body=flu".to_owned()]);
    let fitting = move || {
        let samples = of_one_sensor(lpms_core::load(path)?, sensor_id)?;
        calibration::fit_samples(procedure, &samples, table_rate)
    };
    interrupt::to_the_end(fitting)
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
