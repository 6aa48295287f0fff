//! Rows as points: cleaning, thinning and the statistics that the fits share.

use std::collections::HashMap;

use fastrand::Rng;
use nalgebra::{Matrix3, Vector3};

use super::refusal;
use crate::{Error, ErrorKind, Result};

pub type Point = Vector3<f64>;

pub const AXES: [&str; 3] = ["X", "Y", "Z"];

pub const GRAVITY: f64 = crate::STANDARD_GRAVITY as f64;

/// The fewest rows that any fit accepts.
pub const MIN_POINTS: usize = 50;

/// Fails if a fit of `rows` would run out of memory. It keeps a few copies of them.
pub fn check_room(rows: &[[f64; 3]]) -> Result<()> {
    crate::types::memory::check_room(rows.len(), 8 * size_of::<Point>())
}

/// The rows that hold only finite numbers.
pub fn finite(rows: &[[f64; 3]]) -> Vec<Point> {
    rows.iter()
        .filter(|row| is_finite(row))
        .map(|&row| row.into())
        .collect()
}

/// The rows that are finite in both `mag` and `other`, which is called `name`.
pub fn finite_pairs(
    mag: &[[f64; 3]],
    other: &[[f64; 3]],
    name: &str,
) -> Result<(Vec<Point>, Vec<Point>)> {
    if mag.len() != other.len() {
        return Err(Error::new(
            ErrorKind::InvalidArgument,
            format!(
                "mag has {} rows and {name} has {}; give one of each for every sample",
                mag.len(),
                other.len()
            ),
        ));
    }
    let pairs = mag
        .iter()
        .zip(other)
        .filter(|(a, b)| is_finite(a) && is_finite(b));
    Ok(pairs
        .map(|(&a, &b)| (Point::from(a), Point::from(b)))
        .unzip())
}

fn is_finite(row: &[f64; 3]) -> bool {
    row[0].is_finite() && row[1].is_finite() && row[2].is_finite()
}

pub fn require_enough(points: &[Point]) -> Result<()> {
    if points.len() < MIN_POINTS {
        return Err(refusal(format!(
            "too few points: {} usable, and at least {MIN_POINTS} are needed; record for longer, \
             with this sensor's output switched on",
            points.len()
        )));
    }
    Ok(())
}

pub fn require_positive(name: &str, value: f64, unit: &str) -> Result<()> {
    if value.is_finite() && value > 0.0 {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::InvalidArgument,
        format!("{name} must be a positive number of {unit}, not {value}"),
    ))
}

pub fn mean(points: &[Point]) -> Point {
    points.iter().sum::<Point>() / points.len() as f64
}

pub fn covariance(points: &[Point]) -> Matrix3<f64> {
    let centre = mean(points);
    let products = points
        .iter()
        .map(|point| (point - centre) * (point - centre).transpose());
    products.sum::<Matrix3<f64>>() / points.len() as f64
}

/// The RMS distance of the points from their mean.
pub fn scatter(points: &[Point]) -> f64 {
    let centre = mean(points);
    let squares = points.iter().map(|point| (point - centre).norm_squared());
    (squares.sum::<f64>() / points.len() as f64).sqrt()
}

/// The median of at least one value.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The median of each axis.
pub fn middle(points: &[Point]) -> Point {
    Point::from_fn(|axis, _| median(points.iter().map(|point| point[axis])))
}

/// The standard deviation of Gaussian errors, unmoved by a minority of wild ones.
pub fn robust_deviation(errors: &[f64]) -> f64 {
    1.4826 * median(errors.iter().map(|error| error.abs()))
}

/// The error in µT past which a magnetometer reading is wild, among errors of this deviation.
pub fn wild_beyond(deviation: f64) -> f64 {
    // The floor is a few counts of a magnetometer, for data with next to no noise.
    (4.0 * deviation).max(0.3)
}

/// The indices of at most `limit` magnetometer readings, shuffled, in which a long rest in one
/// pose counts no more than a pose that was passed through.
///
/// Only the most crowded cells of a grid are thinned. Keeping one point of every cell would
/// instead favour wild points, which each have a cell to themselves.
pub fn balanced(mag: &[Point], limit: usize) -> Vec<usize> {
    const CELL_MICROTESLA: f64 = 3.0;
    const CROWDED_CELLS: usize = 32;

    let mut numbers = HashMap::new();
    let mut counts: Vec<usize> = Vec::new();
    let mut cells = Vec::with_capacity(mag.len());
    for &point in mag {
        let key = <[f64; 3]>::from(point).map(|value| (value / CELL_MICROTESLA).floor() as i32);
        let cell = *numbers.entry(key).or_insert(counts.len());
        counts.resize(numbers.len(), 0);
        counts[cell] += 1;
        cells.push(cell);
    }
    let mut ranked = counts.clone();
    ranked.sort_unstable_by(|a, b| b.cmp(a));
    let allowance = ranked.get(CROWDED_CELLS).map_or(0, |&count| count).max(4);

    let mut random = Rng::with_seed(0);
    let mut kept: Vec<usize> = (0..mag.len())
        .filter(|&index| random.u64(..counts[cells[index]] as u64) < allowance as u64)
        .collect();
    random.shuffle(&mut kept);
    kept.truncate(limit);
    kept
}
