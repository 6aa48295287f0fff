//! The gyroscope's gain and alignment, from a rate table.

use std::f64::consts::TAU;

use nalgebra::Matrix3;

use super::points::{self, AXES, Point};
use super::steady::{self, Period};
use super::{Fit, Guidance, gyro_bias, refusal};
use crate::Result;

/// How much a table's speed may flutter, as a share.
const FLUTTER: f64 = 0.01;
/// Of the table's speed, beyond the noise.
const MAX_RESIDUAL: f64 = 0.03;

/// Gain and alignment, from readings in rad/s at `rate` Hz on a table that turns either way at
/// `table_rate` rad/s, for over a second with each axis up.
///
/// The offset comes from a rest in the recording, or else from an axis turned both ways. With
/// neither it is 0.
pub fn fit_gyro_alignment(gyr: &[[f64; 3]], rate: f64, table_rate: f64) -> Result<Fit> {
    points::check_room(gyr)?;
    let speed = table_rate.abs();
    points::require_positive("rate", rate, "Hz")?;
    points::require_positive("table_rate", speed, "rad/s")?;
    let gyr = points::finite(gyr);
    points::require_enough(&gyr)?;
    let periods = periods(&gyr, rate, speed);
    let turns = steady::along_axes(&periods, speed);
    let missing = missing(&turns, steady::MIN_SECONDS);
    if !missing.is_empty() {
        return Err(refusal(format!(
            "no steady turn at {} with {}; run the table for {} s with each axis up, and check \
             that this is its speed and within the gyroscope's range",
            describe(speed),
            missing.join(", "),
            steady::GOOD_SECONDS
        )));
    }
    let rest = steady::longest(&periods, |mean| {
        mean.norm() < gyro_bias::MAX_BIAS.min(speed / 4.0)
    });
    let between_turns = || {
        turns
            .iter()
            .find_map(|&[a, b]| Some((a?.mean + b?.mean) / 2.0))
    };
    let offset = rest
        .map(|rest| rest.mean)
        .or_else(between_turns)
        .unwrap_or_default();
    fit_axes(&turns, speed, &offset)
        .filter(|fit| fit.residual_after <= gyro_bias::NOISE + MAX_RESIDUAL * speed)
        .ok_or_else(|| {
            refusal("the turns disagree; fix the sensor flat on the table, and keep to one speed")
        })
}

/// The correction that, after `offset`, best takes the periods along the axes to `size`.
fn fit_axes(axes: &[[Option<Period>; 2]; 3], size: f64, offset: &Point) -> Option<Fit> {
    let mut response = Matrix3::zeros();
    let mut targets = Vec::new();
    for (axis, ends) in axes.iter().enumerate() {
        let mut columns = Vec::new();
        for (period, target) in ends.iter().zip([size, -size]) {
            if let Some(period) = period {
                columns.push((period.mean - offset) / target);
                targets.push((period, Point::ith(axis, target)));
            }
        }
        response.set_column(axis, &points::mean(&columns));
    }
    let matrix = response.try_inverse()?;
    let errors = targets.iter().flat_map(|(period, target)| {
        let errors = move |raw: &Point| (raw - target, matrix * (raw - offset) - target);
        period
            .points
            .iter()
            .map(errors)
            .map(|(before, after)| (before.norm(), after.norm()))
    });
    Some(Fit::new(&matrix, offset).scored(errors))
}

fn periods(gyr: &[Point], rate: f64, speed: f64) -> Vec<Period<'_>> {
    steady::periods(gyr, rate, gyro_bias::NOISE + FLUTTER * speed)
}

/// The names of the positions not yet turned in for `seconds`.
fn missing(turns: &[[Option<Period>; 2]; 3], seconds: f64) -> Vec<String> {
    (turns.iter().zip(AXES))
        .filter(|(ways, _)| ways.iter().flatten().all(|turn| turn.seconds < seconds))
        .map(|(_, axis)| format!("{axis} up"))
        .collect()
}

pub fn guidance(gyr: &[[f64; 3]], rate: f64, table_rate: f64) -> Guidance {
    let (gyr, speed) = (points::finite(gyr), table_rate.abs());
    let turns = steady::along_axes(&periods(&gyr, rate, speed), speed);
    let missing = missing(&turns, steady::GOOD_SECONDS);
    let next = missing.first().map_or("", String::as_str);
    Guidance::new(
        1.0 - missing.len() as f64 / 3.0,
        missing.is_empty(),
        format!(
            "fix the sensor on the table with {next}, and run it at {}",
            describe(speed)
        ),
    )
}

/// Tables are set in rpm, while the library takes rad/s.
fn describe(speed: f64) -> String {
    format!("{:.1} rpm ({speed:.2} rad/s)", speed * 60.0 / TAU)
}
