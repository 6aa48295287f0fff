//! A whole recording at once, live or with hindsight.

use nalgebra::{UnitQuaternion, Vector3};

use super::output::Output;
use super::{Estimate, Filter, Mode, Options};
use crate::{Error, ErrorKind, Result};

/// Hindsight takes about 60 MB for each hour of data, beside 150 bytes for each sample.
const MAX_OFFLINE_SAMPLES: usize = 50_000_000;

/// When the samples were measured.
#[derive(Clone, Copy, Debug)]
pub enum Times<'a> {
    /// Evenly, at this rate in Hz.
    Rate(f64),
    /// At these times in s.
    Each(&'a [f64]),
}

/// Runs a [`Filter`] over arrays of equal length; `mag` may be empty.
///
/// With `offline`, each estimate also uses the samples after it, which makes it better and removes
/// the filter's start-up. Its `uncertainty` and flags stay those of the live filter.
pub fn fuse(
    gyr: &[[f64; 3]],
    acc: &[[f64; 3]],
    mag: &[[f64; 3]],
    times: Times<'_>,
    options: Options,
    offline: bool,
) -> Result<Vec<Estimate>> {
    let mut estimates = Vec::with_capacity(gyr.len());
    fuse_with(gyr, acc, mag, times, options, offline, |estimate| {
        estimates.push(*estimate);
    })?;
    Ok(estimates)
}

/// Like [`fuse`], but hands each estimate to `sink`, in order. If it fails, it gives none.
pub fn fuse_with(
    gyr: &[[f64; 3]],
    acc: &[[f64; 3]],
    mag: &[[f64; 3]],
    times: Times<'_>,
    options: Options,
    offline: bool,
    mut sink: impl FnMut(&Estimate),
) -> Result<()> {
    check(gyr.len(), acc.len(), mag.len(), times)?;
    let update = |filter: &mut Filter, index: usize| {
        let time = match times {
            Times::Rate(rate) => index as f64 / rate,
            Times::Each(times) => times[index],
        };
        filter.update(
            time,
            gyr[index],
            acc[index],
            mag.get(index).copied().unwrap_or([f64::NAN; 3]),
        )
    };
    // The other modes have no model of their errors to look back with.
    if offline && matches!(options.mode, Mode::GyrAcc | Mode::GyrAccMag) {
        return look_back(acc, options, update, sink);
    }
    let mut filter = Filter::new(options)?;
    (0..gyr.len()).for_each(|index| sink(&update(&mut filter, index)));
    Ok(())
}

fn check(count: usize, acc: usize, mag: usize, times: Times<'_>) -> Result<()> {
    let mismatch = |name, length| {
        Some(format!("`gyr` has {count} rows but `{name}` has {length}"))
            .filter(|_| length != count)
    };
    let problem = mismatch("acc", acc)
        .or(mismatch("mag", mag).filter(|_| mag > 0))
        .or(match times {
            Times::Each(times) => mismatch("time", times.len()),
            Times::Rate(rate) => Some(format!(
                "the rate must be from 0.1 to 100000 Hz, not {rate}"
            ))
            .filter(|_| !(0.1..=1e5).contains(&rate)),
        });
    problem.map_or(Ok(()), |problem| {
        Err(Error::new(ErrorKind::InvalidArgument, problem))
    })
}

/// What hindsight adds on either side of one of the filter's corrections.
struct Knot {
    index: usize,
    before: UnitQuaternion<f64>,
    after: UnitQuaternion<f64>,
    bias: Vector3<f64>,
}

fn look_back(
    acc: &[[f64; 3]],
    options: Options,
    update: impl Fn(&mut Filter, usize) -> Estimate,
    mut sink: impl FnMut(&Estimate),
) -> Result<()> {
    options.check()?;
    if acc.len() > MAX_OFFLINE_SAMPLES {
        return Err(Error::new(
            ErrorKind::TooLarge,
            format!(
                "offline fusion takes at most {MAX_OFFLINE_SAMPLES} samples; split the recording"
            ),
        ));
    }
    let mut filter = Filter::with_journal(
        Options {
            low_pass: 1.0,
            ..options
        },
        true,
    )?;
    let (mut live, mut corrections) = (Vec::with_capacity(acc.len()), Vec::new());
    for index in 0..acc.len() {
        live.push(update(&mut filter, index));
        corrections.extend(filter.correction.map(|correction| (index, correction)));
    }
    let knots: Vec<_> = corrections
        .into_iter()
        .zip(filter.into_hindsight())
        .map(|((index, correction), hindsight)| {
            let after = UnitQuaternion::from_scaled_axis(hindsight.attitude);
            Knot {
                index,
                before: after * correction,
                after,
                bias: Vector3::from(live[index].bias) + hindsight.bias,
            }
        })
        .collect();

    let mut output = Output::new(options.low_pass);
    let mut passed = 0_usize;
    for (index, mut estimate) in live.into_iter().enumerate() {
        passed += usize::from(knots.get(passed).is_some_and(|knot| knot.index == index));
        let (change, bias) = match (
            passed.checked_sub(1).map(|last| &knots[last]),
            knots.get(passed),
        ) {
            (Some(last), Some(next)) => {
                let fraction = (index - last.index) as f64 / (next.index - last.index) as f64;
                (
                    last.after
                        .try_slerp(&next.before, fraction, 1e-15)
                        .unwrap_or(last.after),
                    last.bias,
                )
            }
            (Some(last), None) => (last.after, last.bias),
            (None, Some(first)) => (first.before, first.bias),
            (None, None) => (UnitQuaternion::identity(), estimate.bias.into()),
        };
        if !estimate.quat[0].is_nan() {
            let orientation = change * estimate.orientation();
            output.fill(&mut estimate, orientation, acc[index]);
            estimate.bias = bias.into();
        }
        sink(&estimate);
    }
    Ok(())
}
