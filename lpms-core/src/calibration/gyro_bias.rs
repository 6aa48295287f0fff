//! The gyroscope's bias at rest.

use nalgebra::Matrix3;

use super::points::{self, Point};
use super::{Fit, Guidance, refusal, steady};
use crate::Result;

/// RMS, in rad/s: several times the noise of an LPMS.
pub const NOISE: f64 = 0.03;
/// In rad/s. A larger steady reading is taken for a turn.
pub const MAX_BIAS: f64 = 0.2;
/// How far, in rad/s, a tenth of the recording may be from the whole, beyond its noise.
const MAX_DRIFT: f64 = 0.002;
const SECONDS: f64 = 5.0;

/// The mean of readings in rad/s of a sensor at rest, as the offset.
pub fn fit_gyro_bias(gyr: &[[f64; 3]]) -> Result<Fit> {
    let gyr = points::finite(gyr);
    points::require_enough(&gyr)?;
    let bias = points::mean(&gyr);
    if !steady::is_within(&gyr, NOISE) || drifts(&gyr, &bias) {
        return Err(refusal(
            "the sensor moved; lay it on a firm surface, and touch neither it nor its cable",
        ));
    }
    if bias.norm() > MAX_BIAS {
        return Err(refusal(format!(
            "{:.2} rad/s is too much for a bias; stop the sensor turning, and give gyr in rad/s",
            bias.norm()
        )));
    }
    let errors = gyr.iter().map(|rate| (rate.norm(), (rate - bias).norm()));
    Ok(Fit::new(&Matrix3::identity(), &bias).scored(errors))
}

/// Whether some part differs from the whole by more than noise explains: a slow or brief turn.
fn drifts(gyr: &[Point], bias: &Point) -> bool {
    let length = gyr.len() / 10;
    let noise = points::median(gyr.chunks_exact(length).map(points::scatter));
    let limit = MAX_DRIFT + 4.0 * noise / (length as f64).sqrt();
    let mut parts = gyr
        .chunks_exact(length)
        .chain(gyr.rchunks_exact(length).take(1));
    parts.any(|part| (points::mean(part) - bias).norm() > limit)
}

pub fn guidance(gyr: &[[f64; 3]], rate: f64) -> Guidance {
    steady::keep_still(gyr, rate, SECONDS)
}
