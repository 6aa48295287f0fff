//! A broadcast's rate, from when its samples came.

use crate::protocol::can::Quartet;

/// How far a measured rate may lie from one that the sensor has, and still prove it.
const CLOSE: f64 = 0.03;
/// How far it may lie if nothing better can be had.
const NEAR: f64 = 0.25;

/// The seconds that `quartets` span, less their longest wait, which may have been a stall.
pub(super) fn seconds_heard(quartets: &[Quartet]) -> f64 {
    let waits = || quartets.windows(2).map(|pair| pair[1].last - pair[0].last);
    waits().sum::<f64>() - waits().fold(0.0, f64::max)
}

/// The one of the `possible` rates in Hz that `quartets` prove.
pub(super) fn proven(quartets: &[Quartet], possible: &[f64]) -> Option<f64> {
    [by_quickest(quartets), by_steps(quartets)]
        .into_iter()
        .find_map(|rate| nearest(rate?, possible, CLOSE))
}

/// The likeliest rate in Hz where none is proven. `None` if no time passes between them.
pub(super) fn likeliest(quartets: &[Quartet], possible: &[f64]) -> Option<f64> {
    by_steps(quartets)
        .or_else(|| by_quickest(quartets).map(|rate| nearest(rate, possible, NEAR).unwrap_or(rate)))
}

fn nearest(rate: f64, possible: &[f64], tolerance: f64) -> Option<f64> {
    let distance = |other: &f64| (other / rate).ln().abs();
    let near = possible.iter().filter(|other| distance(other) < tolerance);
    near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .copied()
}

/// Seconds for each sample from `from` to `to`.
fn period(from: &Quartet, to: &Quartet) -> f64 {
    (to.last - from.last) / (to.number - from.number) as f64
}

fn rate_of(period: f64) -> Option<f64> {
    (period > 1e-5).then(|| period.recip())
}

/// The slope in the middle of the arrivals' lower hull, which no delay can move but losses do.
fn by_quickest(quartets: &[Quartet]) -> Option<f64> {
    let mut hull: Vec<&Quartet> = Vec::new();
    for next in quartets {
        while matches!(hull[..], [.., a, b] if period(a, b) >= period(b, next)) {
            hull.pop();
        }
        hull.push(next);
    }
    let middle = quartets.get(quartets.len() / 2)?.number;
    let edge = hull.windows(2).find(|edge| edge[1].number >= middle)?;
    rate_of(period(edge[0], edge[1]))
}

/// The step that at least half of them keep, which losses cannot move but bursts hide.
fn by_steps(quartets: &[Quartet]) -> Option<f64> {
    let pairs = quartets.windows(2);
    let mut steps: Vec<_> = pairs.map(|pair| period(&pair[0], &pair[1])).collect();
    steps.sort_by(f64::total_cmp);
    let (count, median) = (steps.len(), *steps.get(steps.len().checked_sub(1)? / 2)?);
    // Steps far shorter than the rest come from bursts, whose own rhythm is not the sensor's.
    let bunched = steps.iter().filter(|&&step| step < 0.5 * median).count();
    let has_bursts = 10 * bunched > count || 10.0 * median * (count as f64) < steps.iter().sum();
    steps.retain(|step| (step / median - 1.0).abs() < 0.15);
    let mean = steps.iter().sum::<f64>() / steps.len() as f64;
    rate_of(mean).filter(|_| 2 * steps.len() >= count && !has_bursts)
}
