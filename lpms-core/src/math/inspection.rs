//! Holds one sensor's finished samples against physics. Live data, captures and files share it.
//!
//! It changes nothing, and says what it finds. A majority of samples decides each finding that
//! hard motion could imitate.

use std::mem;

use nalgebra::{Vector3, Vector4};

use crate::types::rotation;
use crate::{STANDARD_GRAVITY, Sample};

/// Seconds between the samples that are examined closely.
const INTERVAL: f64 = 0.1;
/// No instrument repeats its noise for so many samples and seconds.
const FROZEN: (u32, f64) = (10, 0.25);
/// In rad/s. Made-up data may rest at exactly zero, and a turning sensor cannot keep its `quat`.
const NOISE: f32 = 1e-4;
const TURNING: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
enum Check {
    Repeat,
    Frozen,
    Norm,
    GravitySize,
    GravityDirection,
    Gyro,
    Field,
}

impl Check {
    const ALL: [Self; 7] = [
        Self::Repeat,
        Self::Frozen,
        Self::Norm,
        Self::GravitySize,
        Self::GravityDirection,
        Self::Gyro,
        Self::Field,
    ];

    /// How many votes make a verdict, or lift one that a single sample proved.
    fn quorum(self) -> u32 {
        match self {
            Self::Field => 10,
            Self::Gyro => 20,
            _ => 30,
        }
    }

    fn complaint(self) -> &'static str {
        match self {
            Self::Repeat => "a sample comes more than once; the repeats are no new data",
            Self::Frozen => "the values stand still while the time runs; they are no new data",
            Self::Norm => "`quat` is no rotation, since its norm is not 1",
            Self::GravitySize => "`acc` is far from the size of gravity; is its unit wrong?",
            Self::GravityDirection => {
                "`acc` does not point up under `quat`; one of them has other signs or axes, or \
                 the sensor has an orientation offset"
            }
            Self::Gyro => {
                "`quat` does not turn as `gyr` says; one of them has other signs, axes or units, \
                 the unit of time is wrong, or the sensor has an orientation offset"
            }
            Self::Field => {
                "the magnetic field turns under `quat`; the magnetometer has other signs or axes, \
                 or needs a calibration"
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Ballot {
    votes: u32,
    against: u32,
    /// The time of the first vote against.
    since: f64,
    /// Whether the last verdict was a fault, which is then not told again.
    verdict: Option<bool>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Inspector {
    /// An offset turns `quat` away from the other outputs.
    pub(crate) has_offset: bool,
    previous: Sample,
    /// Whether any output has ever changed.
    has_changed: bool,
    /// How many samples have had the same values, and since when.
    unchanged: (u32, f64),
    /// Whether `gyr` or `acc` has ever changed.
    has_varied: bool,
    /// The time and `quat` of the last close look, and the turn in rad that `gyr` has shown since.
    examined: Option<(f64, [f32; 4])>,
    turn: Vector3<f32>,
    /// An earlier `quat`, and the field in the world frame then.
    field: Option<([f32; 4], Vector3<f32>)>,
    ballots: [Ballot; Check::ALL.len()],
    findings: Vec<String>,
}

impl Inspector {
    /// False if `sample` only repeats the one before it.
    #[inline]
    pub(crate) fn add(&mut self, sample: &Sample) -> bool {
        if self.is_repeat(sample) {
            self.convict(Check::Repeat, sample.time);
            return false;
        }
        self.has_changed =
            self.has_changed || self.examined.is_some() && !sample.has_outputs_of(&self.previous);
        self.watch_for_change(sample);
        let norm = Vector4::from(sample.quat).norm_squared();
        if (norm - 1.0).abs() > 0.2 {
            self.convict(Check::Norm, sample.time);
        }
        let rates = Vector3::from(sample.gyr) + Vector3::from(self.previous.gyr);
        self.turn += rates * ((sample.time - self.previous.time) as f32 / 2.0);
        self.previous = *sample;
        let is_recent = |(time, _)| (0.0..INTERVAL).contains(&(sample.time - time));
        if !self.examined.is_some_and(is_recent) {
            self.examine(sample);
        }
        true
    }

    #[inline]
    pub(crate) fn is_repeat(&self, sample: &Sample) -> bool {
        sample.time == self.previous.time && sample.has_outputs_of(&self.previous)
    }

    /// Whether the values have been the same throughout.
    pub(crate) fn is_constant(&self) -> bool {
        !self.has_changed
    }

    /// Judges data that ended too early for a verdict.
    pub(crate) fn finish(&mut self) {
        for check in Check::ALL {
            let ballot = self.ballots[check as usize];
            if ballot.verdict.is_none() && 4 * ballot.votes >= check.quorum() {
                self.count(check);
            }
        }
    }

    /// A sentence on a fault that has begun.
    #[inline]
    pub(crate) fn take_finding(&mut self) -> Option<String> {
        self.findings.pop()
    }

    #[inline]
    fn watch_for_change(&mut self, sample: &Sample) {
        if (sample.gyr, sample.acc) != (self.previous.gyr, self.previous.acc) {
            self.has_varied |= self.unchanged.0 > 0;
            self.unchanged = (1, sample.time);
            return;
        }
        self.unchanged.0 = self.unchanged.0.saturating_add(1);
        let (count, since) = self.unchanged;
        let rate = Vector3::from(sample.gyr).norm();
        let is_stuck = rate > TURNING && sample.quat == self.previous.quat;
        if count >= FROZEN.0
            && sample.time - since >= FROZEN.1
            && (is_stuck || self.has_varied && rate > NOISE)
        {
            self.convict(Check::Frozen, since);
        }
    }

    /// A comparison with NaN casts no vote, so absent outputs need no care.
    fn examine(&mut self, sample: &Sample) {
        let Sample { time, quat, .. } = *sample;
        let (earlier, turn) = (
            self.examined.replace((time, quat)),
            mem::take(&mut self.turn),
        );
        for check in [Check::Repeat, Check::Frozen, Check::Norm] {
            self.vote(check, false, time);
        }
        let size = Vector3::from(sample.acc).norm() / STANDARD_GRAVITY;
        if size >= 0.0 {
            self.vote(Check::GravitySize, !(0.3..5.0).contains(&size), time);
        }
        if self.has_offset || quat[0].is_nan() {
            return;
        }
        if (size - 1.0).abs() < 0.2 {
            let up = rotation::rotate(quat, sample.acc).normalize().z;
            self.vote(
                Check::GravityDirection,
                up < 30_f32.to_radians().cos(),
                time,
            );
        }
        // Frozen values have been told of, and over a gap the gyro cannot be followed.
        if let Some((_, before)) = earlier.filter(|(then, _)| time - then < 3.0 * INTERVAL)
            && self.unchanged.0 < FROZEN.0
        {
            let turned = rotation::turn_between(before, quat);
            let (larger, misfit) = (turn.norm().max(turned.norm()), (turn - turned).norm());
            if larger > 0.03 && turned.norm() < 1.5 && misfit >= 0.0 {
                self.vote(Check::Gyro, misfit > 0.5 * larger, time);
            }
        }
        let field = rotation::rotate(quat, sample.mag);
        match self.field {
            // A magnetometer lags behind a quick turn.
            _ if field.x.is_nan() || Vector3::from(sample.gyr).norm() > 2.5 => {}
            Some((before, _)) if rotation::angle_between(before, quat) < 0.5 => {}
            earlier => {
                // Iron nearby changes the field's strength too.
                if let Some((_, then)) = earlier
                    && (field.norm() / then.norm() - 1.0).abs() < 0.05
                {
                    self.vote(Check::Field, field.angle(&then) > 0.15, time);
                }
                self.field = Some((quat, field));
            }
        }
    }

    fn vote(&mut self, check: Check, is_against: bool, time: f64) {
        let ballot = &mut self.ballots[check as usize];
        if is_against && ballot.against == 0 {
            ballot.since = time;
        }
        ballot.against += u32::from(is_against);
        ballot.votes += 1;
        if ballot.votes == check.quorum() {
            self.count(check);
        }
    }

    fn count(&mut self, check: Check) {
        let ballot = &mut self.ballots[check as usize];
        let (votes, against) = (mem::take(&mut ballot.votes), mem::take(&mut ballot.against));
        if 5 * against >= 4 * votes {
            let since = ballot.since;
            self.convict(check, since);
        } else if 5 * against <= votes || ballot.verdict.is_none() {
            ballot.verdict = Some(false);
        }
    }

    #[cold]
    fn convict(&mut self, check: Check, since: f64) {
        let guilty = Ballot {
            verdict: Some(true),
            ..Ballot::default()
        };
        if mem::replace(&mut self.ballots[check as usize], guilty).verdict != Some(true) {
            self.findings.insert(
                0,
                match since.is_nan() {
                    true => check.complaint().to_owned(),
                    false => format!("from {since:.3} s on, {}", check.complaint()),
                },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is found in 20 s of tumbling about a slanted axis, after `spoil` has changed each sample.
    fn findings(mut spoil: impl FnMut(u32, &mut Sample)) -> Vec<String> {
        let (mut inspector, axis) = (Inspector::default(), [0.6_f32, 0.64, 0.48]);
        for index in 0..2000 {
            let mut sample = Sample::EMPTY;
            sample.time = f64::from(index) / 100.0;
            let (sine, cosine) = (sample.time as f32 / 2.0).sin_cos();
            sample.quat = [cosine, sine * axis[0], sine * axis[1], sine * axis[2]];
            let sensed = |world| rotation::rotate(rotation::conjugate(sample.quat), world).into();
            (sample.acc, sample.mag) = (sensed([0.0, 0.0, 9.81]), sensed([0.0, 20.0, -44.0]));
            sample.gyr = axis;
            spoil(index, &mut sample);
            inspector.add(&sample);
        }
        inspector.finish();
        std::iter::from_fn(|| inspector.take_finding()).collect()
    }

    #[test]
    fn each_fault_is_named_once() {
        type Spoil = fn(&mut Sample);
        let faults: [(Spoil, &str); 5] = [
            (
                |it| it.acc = it.acc.map(|part| part * 9.81),
                "size of gravity",
            ),
            (|it| it.acc = it.acc.map(|part| -part), "does not point up"),
            (
                |it| it.gyr = it.gyr.map(f32::to_degrees),
                "does not turn as",
            ),
            (|it| it.quat = it.quat.map(|part| part * 1e4), "norm"),
            (
                |it| it.mag = [it.mag[0], -it.mag[1], -it.mag[2]],
                "field turns",
            ),
        ];
        for (spoil, words) in faults {
            let found = findings(|_, sample| spoil(sample));
            assert!(
                matches!(&found[..], [only] if only.contains(words)),
                "{words}: {found:?}"
            );
        }
    }

    #[test]
    fn sound_data_and_a_second_of_free_fall_pass() {
        let fall = |index, sample: &mut Sample| {
            if (500..600).contains(&index) {
                sample.acc = sample.acc.map(|part| part / 100.0);
            }
        };
        assert_eq!(findings(fall), [""; 0]);
    }

    #[test]
    fn frozen_values_are_dated() {
        let mut last = Sample::EMPTY;
        let found = findings(|index, sample| match index {
            ..=700 => last = *sample,
            _ => {
                last.time = sample.time;
                *sample = last;
            }
        });
        assert!(
            matches!(&found[..], [only] if only.contains("from 7.000 s on, the values stand still")),
            "{found:?}"
        );
    }
}
