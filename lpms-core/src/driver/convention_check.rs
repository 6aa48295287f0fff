//! Checks a model's assumed signs and frames against its data.
//!
//! Each test compares two hypotheses, and speaks only if one fits well and the other badly. The
//! samples it sees still have the wire's signs.

use nalgebra::Vector3;

use super::Offset;
use crate::types::rotation::{self, conjugate};
use crate::{Basis, Conventions, Correction, STANDARD_GRAVITY, Sample};

/// How many samples in a row must agree, so that a jolt cannot flip a sign.
const AGREEMENT: u32 = 5;

/// What one sample says about each correction, in the order of [`Conventions::NAMES`].
type Evidence = [Option<bool>; 5];

#[derive(Debug)]
pub(super) struct ConventionCheck {
    conventions: Conventions,
    /// For each correction, the last evidence and how often in a row it came.
    streaks: [(bool, u32); 5],
    previous_quat: [f32; 4],
    /// The orientation offset that the caller set, which makes the data no witness any more.
    offset: Option<Offset>,
}

impl ConventionCheck {
    pub(super) fn new(conventions: Conventions) -> Self {
        Self {
            conventions,
            streaks: [(false, 0); 5],
            previous_quat: [f32::NAN; 4],
            offset: None,
        }
    }

    #[inline]
    pub(super) fn conventions(&self) -> Conventions {
        self.conventions
    }

    /// What to apply now. A heading that the caller has zeroed no longer refers to north.
    #[inline]
    pub(super) fn in_force(&self) -> Conventions {
        let mut conventions = self.conventions;
        conventions.turn_heading.applied &= matches!(self.offset, None | Some(Offset::Object));
        conventions
    }

    pub(super) fn note_offset(&mut self, offset: Option<Offset>) {
        self.offset = offset;
    }

    /// Keeps what the same sensor's data has already settled.
    pub(super) fn continue_from(&mut self, earlier: &Self) {
        self.offset = earlier.offset;
        for (ours, (_, theirs)) in self
            .conventions
            .corrections_mut()
            .into_iter()
            .zip(earlier.conventions.named())
        {
            if theirs.basis == Basis::Data && ours.basis != Basis::Protocol {
                *ours = theirs;
            }
        }
    }

    /// Decides what the first samples can, before any of them is delivered.
    pub(super) fn survey(&mut self, samples: &[Sample]) {
        let agreement = AGREEMENT.min(samples.len() as u32);
        // Twice, because the test of linear acceleration builds on the other decisions.
        for _ in 0..2 {
            for sample in samples {
                let mut evidence = self.evidence(sample);
                // Only now, since a heading that jumped in mid-stream would do more harm than good.
                evidence[4] = self.north_is_negative_y(sample);
                self.weigh(evidence, agreement);
            }
            self.streaks = Default::default();
            self.previous_quat = [f32::NAN; 4];
        }
    }

    #[inline]
    pub(super) fn observe(&mut self, sample: &Sample) {
        let Conventions {
            negate_acc,
            conjugate_quat,
            negate_lin_acc,
            rotate_lin_acc,
            ..
        } = self.conventions;
        let doubts_lin_acc =
            (negate_lin_acc.is_open() || rotate_lin_acc.is_open()) && !sample.lin_acc[0].is_nan();
        if negate_acc.is_open() || conjugate_quat.is_open() || doubts_lin_acc {
            let evidence = self.evidence(sample);
            self.weigh(evidence, AGREEMENT);
        }
    }

    fn weigh(&mut self, evidence: Evidence, agreement: u32) {
        if self.offset.is_some() {
            return;
        }
        let were_paired =
            self.conventions.negate_acc.applied == self.conventions.conjugate_quat.applied;
        self.count_streaks(evidence, agreement);
        // On nearly every model these two go together, so news of one changes the guess at the other.
        let Conventions {
            negate_acc,
            conjugate_quat,
            ..
        } = &mut self.conventions;
        match (negate_acc.basis, conjugate_quat.basis) {
            (Basis::Data, Basis::Model) if were_paired => {
                conjugate_quat.applied = negate_acc.applied;
            }
            (Basis::Model, Basis::Data) if were_paired => {
                negate_acc.applied = conjugate_quat.applied;
            }
            _ => {}
        }
    }

    fn count_streaks(&mut self, evidence: Evidence, agreement: u32) {
        let corrections = self
            .conventions
            .corrections_mut()
            .into_iter()
            .zip(Conventions::NAMES);
        for (((correction, name), streak), verdict) in
            corrections.zip(&mut self.streaks).zip(evidence)
        {
            *streak = match verdict {
                Some(applied) if applied == streak.0 => (applied, streak.1.saturating_add(1)),
                Some(applied) => (applied, 1),
                None => (false, 0),
            };
            let (applied, count) = *streak;
            if correction.is_open() && count >= agreement {
                if applied != correction.applied {
                    log::info!(
                        "the data contradicts the model's default, so {name}={}",
                        u8::from(applied)
                    );
                }
                *correction = Correction {
                    applied,
                    basis: Basis::Data,
                };
            }
        }
    }

    fn evidence(&mut self, sample: &Sample) -> Evidence {
        let by_turning = conjugation_by_gyro(
            std::mem::replace(&mut self.previous_quat, sample.quat),
            sample,
        );
        let (negate_acc, by_gravity) = self.by_gravity(sample);
        let conjugation = conjugation_by_euler(sample).or(by_turning).or(by_gravity);
        let (negate_lin_acc, rotate_lin_acc) = self.by_linear_acceleration(sample);
        [
            negate_acc,
            conjugation,
            negate_lin_acc,
            rotate_lin_acc,
            None,
        ]
    }

    /// The sensor's orientation if its quaternion needs `conjugation`. Euler angles never do.
    fn orientation(sample: &Sample, conjugation: bool) -> [f32; 4] {
        if sample.euler[0].is_nan() {
            conjugate_if(conjugation, sample.quat)
        } else {
            rotation::from_euler(sample.euler)
        }
    }

    /// Near rest the accelerometer points up or down: its sign, and the quaternion's direction.
    fn by_gravity(&self, sample: &Sample) -> (Option<bool>, Option<bool>) {
        let acc = acceleration(sample) / STANDARD_GRAVITY;
        let Conventions {
            negate_acc,
            conjugate_quat,
            ..
        } = self.conventions;
        let misfit = |negation, conjugation| {
            (negate_if(negation, acc) - rotation::up(Self::orientation(sample, conjugation))).norm()
        };
        judge_both((negate_acc, conjugate_quat), misfit, 0.15, 0.35)
    }

    /// In motion, linear acceleration is the accelerometer less gravity: its sign, and its frame.
    fn by_linear_acceleration(&self, sample: &Sample) -> (Option<bool>, Option<bool>) {
        /// m/s², well above the noise.
        const MOTION: f32 = 0.2;

        let Conventions {
            negate_acc,
            conjugate_quat,
            negate_lin_acc,
            rotate_lin_acc,
            ..
        } = self.conventions;
        let orientation = Self::orientation(sample, conjugate_quat.applied);
        let expected = negate_if(negate_acc.applied, acceleration(sample))
            - STANDARD_GRAVITY * rotation::up(orientation);
        if expected.norm() < MOTION {
            return (None, None);
        }
        let frames = [
            sample.lin_acc.into(),
            rotation::rotate(conjugate(orientation), sample.lin_acc),
        ];
        let misfit = |negation, rotation| {
            (negate_if(negation, frames[usize::from(rotation)]) - expected).norm() / expected.norm()
        };
        judge_both((negate_lin_acc, rotate_lin_acc), misfit, 0.2, 0.45)
    }

    fn north_is_negative_y(&self, sample: &Sample) -> Option<bool> {
        let field = rotation::rotate(
            Self::orientation(sample, self.conventions.conjugate_quat.applied),
            sample.mag,
        );
        let from_positive_y = field.x.atan2(field.y).abs().to_degrees();
        judge(
            |turned| {
                if turned {
                    180.0 - from_positive_y
                } else {
                    from_positive_y
                }
            },
            10.0,
            90.0,
        )
    }
}

/// The Euler angles belong to either the quaternion or its conjugate.
pub(crate) fn conjugation_by_euler(sample: &Sample) -> Option<bool> {
    let orientation = rotation::from_euler(sample.euler);
    judge(
        |conjugation| {
            rotation::angle_between(conjugate_if(conjugation, sample.quat), orientation)
                .to_degrees()
        },
        0.5,
        2.0,
    )
}

/// The right one of the quaternion and its conjugate turns about the gyro's axis.
pub(crate) fn conjugation_by_gyro(previous_quat: [f32; 4], sample: &Sample) -> Option<bool> {
    /// rad/s, well above the filter's corrections.
    const TURNING: f32 = 0.2;

    let axis = Vector3::from(sample.gyr).try_normalize(TURNING)?;
    let misfit = |conjugation| {
        let turn = rotation::turn_between(
            conjugate_if(conjugation, previous_quat),
            conjugate_if(conjugation, sample.quat),
        );
        (turn.normalize() - axis).norm()
    };
    judge(misfit, 0.25, 0.7)
}

/// The hypothesis whose misfit is below `good` while the other's is above `bad`. NaN is neither.
pub(crate) fn judge(misfit: impl Fn(bool) -> f32, good: f32, bad: f32) -> Option<bool> {
    let misfits = [misfit(false), misfit(true)];
    [false, true]
        .into_iter()
        .find(|&choice| misfits[usize::from(choice)] < good && misfits[usize::from(!choice)] > bad)
}

/// Judges two linked corrections, each against whatever the other may still be.
fn judge_both(
    (first, second): (Correction, Correction),
    misfit: impl Fn(bool, bool) -> f32,
    good: f32,
    bad: f32,
) -> (Option<bool>, Option<bool>) {
    let best_over = |other: Correction, misfit: &dyn Fn(bool) -> f32| match other.is_open() {
        true => misfit(false).min(misfit(true)),
        false => misfit(other.applied),
    };
    (
        judge(
            |choice| best_over(second, &|other| misfit(choice, other)),
            good,
            bad,
        ),
        judge(
            |choice| best_over(first, &|other| misfit(other, choice)),
            good,
            bad,
        ),
    )
}

fn acceleration(sample: &Sample) -> Vector3<f32> {
    if sample.acc[0].is_nan() {
        sample.acc_raw
    } else {
        sample.acc
    }
    .into()
}

fn negate_if(negation: bool, vector: Vector3<f32>) -> Vector3<f32> {
    if negation { -vector } else { vector }
}

pub(crate) fn conjugate_if(conjugation: bool, quat: [f32; 4]) -> [f32; 4] {
    if conjugation { conjugate(quat) } else { quat }
}
