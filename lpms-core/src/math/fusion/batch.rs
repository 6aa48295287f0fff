//! A whole recording at once, live or with hindsight.

use nalgebra::{UnitQuaternion, Vector3};

use super::output::Output;
use super::plausibility::judge_sizes;
use super::{Estimate, Filter, Options, Warning, usable};
use crate::types::memory;
use crate::{Error, ErrorKind, Result};

/// Hindsight takes about 60 MB for each hour of data, beside 150 bytes for each sample.
const MAX_OFFLINE_SAMPLES: usize = 50_000_000;
/// Of the journal, and of what is made from it.
const BYTES_PER_CORRECTION: usize = 4096;
/// It takes more rows and seconds than these to be sure that a recording is wrong.
const LEAST_ROWS: usize = 10;
const LEAST_DURATION: f64 = 0.5;

/// When the samples were measured.
#[derive(Clone, Copy, Debug)]
pub enum Times<'a> {
    /// Evenly, at this rate in Hz.
    Rate(f64),
    /// At these times in s.
    Each(&'a [f64]),
}

impl Times<'_> {
    /// The seconds of the sample with this index.
    pub fn at(self, index: usize) -> f64 {
        match self {
            Self::Rate(rate) => index as f64 / rate,
            Self::Each(times) => times[index],
        }
    }
}

/// Runs a [`Filter`] over arrays of equal length; `mag` may be empty.
///
/// With `offline`, each estimate also uses the samples after it, which makes it better and removes
/// the filter's start-up. Its `uncertainty` and flags stay those of the live filter.
///
/// Fails if the times never advance, or the readings are certainly swapped or in other units.
/// What is only likely to be wrong shows in [`Estimate::warning`].
pub fn fuse(
    gyr: &[[f64; 3]],
    acc: &[[f64; 3]],
    mag: &[[f64; 3]],
    times: Times<'_>,
    options: Options,
    offline: bool,
) -> Result<Vec<Estimate>> {
    let mut estimates = Vec::new();
    memory::reserve(&mut estimates, gyr.len())?;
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
    run(gyr, acc, mag, times, options, offline, &mut sink)
}

/// Not generic, so that the filter is compiled once, here, whoever calls it.
fn run(
    gyr: &[[f64; 3]],
    acc: &[[f64; 3]],
    mag: &[[f64; 3]],
    times: Times<'_>,
    options: Options,
    offline: bool,
    sink: &mut dyn FnMut(&Estimate),
) -> Result<()> {
    check_input(gyr, acc, mag, times, &options)?;
    let update = |filter: &mut Filter, index: usize| {
        filter.update(
            times.at(index),
            gyr[index],
            acc[index],
            mag.get(index).copied().unwrap_or([f64::NAN; 3]),
        )
    };
    // The other modes have no model of their errors to look back with.
    if offline && options.mode.has_kalman_filter() {
        return look_back(acc, options, update, sink);
    }
    let mut filter = Filter::new(options)?;
    (0..gyr.len()).for_each(|index| sink(&update(&mut filter, index)));
    Ok(())
}

/// Fails as [`fuse`] does for input that cannot be right.
#[doc(hidden)]
pub fn check_input(
    gyr: &[[f64; 3]],
    acc: &[[f64; 3]],
    mag: &[[f64; 3]],
    times: Times<'_>,
    options: &Options,
) -> Result<()> {
    check(gyr.len(), acc.len(), mag.len(), times)?;
    let fault = options
        .mode
        .has_kalman_filter()
        .then(|| certain_fault(gyr, acc, times, options));
    fault.flatten().map_or(Ok(()), |fault| {
        Err(Error::new(ErrorKind::InvalidArgument, fault.text()))
    })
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

/// What is wrong with the recording as a whole, beyond doubt.
fn certain_fault(
    gyr: &[[f64; 3]],
    acc: &[[f64; 3]],
    times: Times<'_>,
    options: &Options,
) -> Option<Warning> {
    let duration = match times {
        Times::Rate(rate) => gyr.len() as f64 / rate,
        Times::Each(times) => {
            let mut known = times.iter().filter(|time| time.is_finite());
            let first = known.next();
            if times.len() > LEAST_ROWS && known.clone().all(|time| Some(time) == first) {
                return Some(Warning::FrozenTime);
            }
            (known.next_back()? - first?).abs()
        }
    };
    let quartiles = |rows: &[[f64; 3]]| {
        let some = rows.iter().step_by(rows.len() / 200 + 1);
        let mut sizes: Vec<_> = some.filter_map(|row| Some(usable(*row)?.norm())).collect();
        sizes.sort_by(f64::total_cmp);
        (sizes.len() > LEAST_ROWS).then(|| [1, 3].map(|quarter| sizes[sizes.len() * quarter / 4]))
    };
    let (gyr, acc) = (quartiles(gyr)?, quartiles(acc)?);
    let [low, high] = [0, 1].map(|which| judge_sizes(gyr[which], acc[which], options.gyr_limit));
    // A fall has no gravity, and a short one may pass for anything.
    high.filter(|fault| low == high || *fault == Warning::GyrInDegrees)
        .filter(|fault| *fault != Warning::NoGravity && duration > LEAST_DURATION)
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
    sink: &mut dyn FnMut(&Estimate),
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
    let (mut live, mut corrections) = (Vec::new(), Vec::new());
    memory::reserve(&mut live, acc.len())?;
    let mut checked = 0;
    for index in 0..acc.len() {
        // The journal may double before the next check.
        if corrections.len() > checked {
            checked = 2 * corrections.len();
            memory::check_room(checked, BYTES_PER_CORRECTION)?;
        }
        live.push(update(&mut filter, index));
        corrections.extend(filter.correction.map(|correction| (index, correction)));
    }
    let mut knots = Vec::<Knot>::with_capacity(corrections.len());
    for ((index, correction), hindsight) in
        corrections.into_iter().zip(filter.into_hindsight()).rev()
    {
        let after = match knots.last() {
            Some(next) if correction.is_guess => next.before,
            _ => UnitQuaternion::from_scaled_axis(hindsight.attitude),
        };
        knots.push(Knot {
            index,
            before: after * correction.rotation,
            after,
            bias: Vector3::from(live[index].bias) + hindsight.bias,
        });
    }
    knots.reverse();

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
