//! The magnetometer's gain and alignment, from known fields.

use std::collections::BTreeMap;

use nalgebra::Matrix3;

use super::points::{self, Point};
use super::{Fit, Guidance, refusal};
use crate::Result;

/// The deviation of the applied field, in µT, that its least varied direction needs.
const MIN_EXCITATION: f64 = 5.0;
/// Of the applied field's scatter.
const MAX_ERROR: f64 = 0.05;
const GAINS: std::ops::RangeInclusive<f64> = 0.5..=2.0;

const APPLY: &str = "keep the sensor still and apply at least 20 µT in both directions along \
                     each of the three axes";

/// The matrix that turns readings into the coil field applied at each row, both in µT, of a
/// sensor that is fixed in the coils. The offset holds the ambient field as well as hard iron.
pub fn fit_mag_coils(mag: &[[f64; 3]], fields: &[[f64; 3]]) -> Result<Fit> {
    points::check_room(mag)?;
    let (mag, fields) = points::finite_pairs(mag, fields, "fields")?;
    points::require_enough(&mag)?;
    let (readings, applied) = steps(&mag, &fields);
    if coverage(&applied) < 1.0 {
        return Err(refusal(format!(
            "the coil fields cover too few directions; {APPLY}"
        )));
    }
    let mismatch = || {
        refusal(
            "the readings do not follow the coil fields; fix the sensor in the coils, and give \
             each row the field, in µT, that was applied when it was read",
        )
    };
    let (matrix, offset) = regress(&readings, &applied).ok_or_else(mismatch)?;
    let error = |(reading, field): (&Point, &Point)| (matrix * (reading - offset) - field).norm();
    // One bad step must not hide among the good ones, as the regression has trusted it.
    let squares = readings
        .iter()
        .zip(&applied)
        .map(|step| error(step).powi(2));
    if (squares.sum::<f64>() / applied.len() as f64).sqrt() > MAX_ERROR * points::scatter(&applied)
    {
        return Err(mismatch());
    }
    let limit = points::wild_beyond(points::median(mag.iter().zip(&fields).map(error)));
    let ambient = points::mean(&readings) - points::mean(&applied);
    let errors = (mag.iter().zip(&fields))
        .map(|row| ((row.0 - ambient - row.1).norm(), error(row)))
        .filter(|&(_, after)| after < limit);
    Ok(Fit::new(&matrix, &offset).scored(errors).out_of(mag.len()))
}

/// The median reading at each distinct field, and that field. The median passes over wild points
/// and the rows in which the coils were settling.
fn steps(mag: &[Point], fields: &[Point]) -> (Vec<Point>, Vec<Point>) {
    let mut steps = BTreeMap::<[u64; 3], Vec<Point>>::new();
    for (&reading, &field) in mag.iter().zip(fields) {
        steps
            .entry(field.map(f64::to_bits).into())
            .or_default()
            .push(reading);
    }
    (steps.iter())
        .map(|(field, readings)| {
            (
                points::middle(readings),
                Point::from(field.map(f64::from_bits)),
            )
        })
        .unzip()
}

fn coverage(applied: &[Point]) -> f64 {
    let covariance = points::covariance(applied);
    if !covariance.sum().is_finite() {
        return 0.0;
    }
    let excitations = covariance
        .symmetric_eigenvalues()
        .map(|variance| variance.max(0.0).sqrt());
    excitations
        .map(|excitation| (excitation / MIN_EXCITATION).min(1.0))
        .mean()
}

/// Regresses the readings, which hold the noise, on the fields, and inverts the result.
fn regress(readings: &[Point], applied: &[Point]) -> Option<(Matrix3<f64>, Point)> {
    let (mean_reading, mean_field) = (points::mean(readings), points::mean(applied));
    let products = (readings.iter().zip(applied))
        .map(|(reading, field)| (reading - mean_reading) * (field - mean_field).transpose());
    let cross = products.sum::<Matrix3<f64>>() / applied.len() as f64;
    let response = cross * points::covariance(applied).try_inverse()?;
    let plausible = response
        .column_iter()
        .all(|axis| GAINS.contains(&axis.norm()));
    let matrix = response.try_inverse().filter(|_| plausible)?;
    Some((matrix, mean_reading - response * mean_field))
}

pub fn guidance(mag: &[[f64; 3]], fields: &[[f64; 3]]) -> Guidance {
    let (mag, fields) = points::finite_pairs(mag, fields, "fields").unwrap_or_default();
    let coverage = coverage(&steps(&mag, &fields).1);
    Guidance::new(
        coverage,
        coverage >= 1.0 && mag.len() >= points::MIN_POINTS,
        APPLY,
    )
}
