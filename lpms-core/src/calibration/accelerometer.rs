//! The accelerometer's bias, gain and alignment, from six positions.

use super::points::{self, AXES, Point};
use super::steady::{self, Period};
use super::{Fit, Guidance, refusal};
use crate::Result;

/// RMS, in m/s²: above the noise of an LPMS, and below the tremor of most hands.
const NOISE: f64 = 0.2;
/// How far, in m/s², the middle of two opposite positions may be from the offset: about 2°.
const MAX_DISAGREEMENT: f64 = 0.35;

/// Bias, gain and alignment to the housing, from readings in m/s² at `rate` Hz in which the
/// sensor rests for over a second with each axis up and down, in any order.
pub fn fit_accelerometer(acc: &[[f64; 3]], rate: f64) -> Result<Fit> {
    points::require_positive("rate", rate, "Hz")?;
    let acc = points::finite(acc);
    points::require_enough(&acc)?;
    let positions = positions(&acc, rate);
    let missing = missing(&positions, steady::MIN_SECONDS);
    if !missing.is_empty() {
        return Err(refusal(format!(
            "no still period with {}; rest the sensor on a level surface for {} s in each \
             position, without holding it, and give acc in m/s²",
            missing.join(", "),
            steady::GOOD_SECONDS
        )));
    }
    let middles = positions.map(|ends| {
        ends.iter()
            .flatten()
            .map(|end| end.mean / 2.0)
            .sum::<Point>()
    });
    // A small tilt hardly changes the vertical axis, so each axis takes its bias from its own pair.
    let offset = Point::from_fn(|axis, _| middles[axis][axis]);
    let askew = (0..3).find(|&axis| (middles[axis] - offset).norm() > MAX_DISAGREEMENT);
    if let Some(axis) = askew {
        return Err(refusal(format!(
            "{0} up and {0} down are not opposite; rest the sensor flat on a level surface, \
             clear of its cable",
            AXES[axis]
        )));
    }
    steady::fit_axes(&positions, points::GRAVITY, &offset)
        .ok_or_else(|| refusal("the positions are not at right angles; rest the sensor flat"))
}

fn positions(acc: &[Point], rate: f64) -> [[Option<Period<'_>>; 2]; 3] {
    steady::along_axes(&steady::periods(acc, rate, NOISE), points::GRAVITY)
}

/// The names of the positions not yet held for `seconds`, Z first as a sensor usually lies.
fn missing(positions: &[[Option<Period>; 2]; 3], seconds: f64) -> Vec<String> {
    let all = [2, 0, 1]
        .into_iter()
        .flat_map(|axis| [(axis, 0, "up"), (axis, 1, "down")]);
    all.filter(|&(axis, end, _)| positions[axis][end].is_none_or(|held| held.seconds < seconds))
        .map(|(axis, _, way)| format!("{} {way}", AXES[axis]))
        .collect()
}

pub fn guidance(acc: &[[f64; 3]], rate: f64) -> Guidance {
    let missing = missing(&positions(&points::finite(acc), rate), steady::GOOD_SECONDS);
    let next = missing.first().map_or("", String::as_str);
    Guidance::new(
        1.0 - missing.len() as f64 / 6.0,
        missing.is_empty(),
        format!("rest the sensor on a level surface with {next}"),
    )
}
