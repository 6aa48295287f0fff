//! What a sensor's rows show about the conventions that its file does not state.

use nalgebra::{Vector3, Vector4};

use crate::driver::convention_check::{
    conjugate_if, conjugation_by_euler, conjugation_by_gyro, judge,
};
use crate::types::conventions::Overrides;
use crate::types::rotation::{self, IDENTITY};
use crate::{Basis, Conventions, Correction, STANDARD_GRAVITY, Sample};

const GRAVITY: f64 = STANDARD_GRAVITY as f64;
/// Accelerations below this, in m/s², may be no more than the rounding of the file's numbers.
const ROUNDING: f64 = 3e-4 * GRAVITY;

/// How a file's quaternion columns are to be taken.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum QuatOrder {
    AsLabelled,
    /// The columns labelled x, y, z, w hold w, x, y, z.
    Mislabelled,
}

impl QuatOrder {
    pub(super) fn read(self, labelled @ [w, x, y, z]: [f32; 4]) -> [f32; 4] {
        match self {
            Self::AsLabelled => labelled,
            Self::Mislabelled => [x, y, z, w],
        }
    }
}

/// Rows from all over the file, evenly thinned, each with the quaternion of the row before it.
#[derive(Default)]
pub(super) struct Witnesses {
    rows: Vec<(Sample, [f32; 4])>,
    /// One row in two to this power is kept.
    thinning: u32,
    seen: u64,
}

impl Witnesses {
    #[inline]
    pub(super) fn add(&mut self, row: &Sample, previous_quat: [f32; 4], most: usize) {
        if self.seen.trailing_zeros() >= self.thinning {
            self.rows.push((*row, previous_quat));
        }
        self.seen += 1;
        if self.rows.len() > most {
            self.rows = self.rows.iter().copied().step_by(2).collect();
            self.thinning += 1;
        }
    }

    /// The rows with the quaternion in `order`, and NaN for what a sensor writes when it has none.
    fn read(&self, order: QuatOrder) -> impl Iterator<Item = (Sample, [f32; 4])> {
        self.rows.iter().map(move |&(mut row, previous)| {
            row.quat = Some(order.read(row.quat))
                .filter(|quat| *quat != IDENTITY)
                .unwrap_or(Sample::EMPTY.quat);
            for output in [&mut row.euler, &mut row.acc, &mut row.lin_acc] {
                if !is_nonzero(output) {
                    output.fill(f32::NAN);
                }
            }
            (row, order.read(previous))
        })
    }

    /// Grows with the quaternion's distance from the Euler angles, or else from gravity.
    pub(super) fn quat_error(&self, order: QuatOrder, has_old_signs: bool) -> f64 {
        let error = |(row, _): (Sample, _)| {
            let quat = conjugate_if(has_old_signs, row.quat);
            let acc = Vector3::from(row.acc) * if has_old_signs { -1.0 } else { 1.0 };
            match row.euler[0].is_nan() {
                true => acc.angle(&rotation::up(quat)),
                false => rotation::angle_between(quat, rotation::from_euler(row.euler)),
            }
        };
        self.read(order)
            .map(error)
            .filter(|error| !error.is_nan())
            .map(f64::from)
            .sum()
    }

    /// The norm that all quaternions share, if that is not 1.
    pub(super) fn quat_scale(&self) -> Option<f32> {
        let norms = || {
            self.rows
                .iter()
                .map(|(row, _)| Vector4::from(row.quat).norm())
        };
        let (least, most) = (norms().reduce(f32::min)?, norms().reduce(f32::max)?);
        (most < 1.02 * least && (most - 1.0).abs() > 0.1).then_some(most)
    }

    /// The corrections that the rows or the user ask for, and otherwise the `usual` one.
    pub(super) fn signs(
        &self,
        order: QuatOrder,
        usual: Correction,
        stated: &Overrides,
    ) -> Conventions {
        let stated = stated.apply(Conventions::default());
        let or_shown = |stated: Correction, shown: Option<bool>| match shown {
            _ if stated.basis == Basis::User => Some(stated),
            Some(true) if usual.basis == Basis::Protocol => Some(usual),
            _ => shown.map(|applied| Correction {
                applied,
                basis: Basis::Data,
            }),
        };
        let conjugation = or_shown(stated.conjugate_quat, self.conjugation(order));
        let is_conjugated = conjugation.map(|it| it.applied);
        // Under the vendor's quaternion, gravity the wrong way round may come from an offset.
        let by_gravity = self.negation(order, is_conjugated.unwrap_or(true));
        let negation = or_shown(
            stated.negate_acc,
            by_gravity.filter(|&negated| negated || is_conjugated != Some(true)),
        );
        // On nearly every model these two go together.
        let like = |other: Option<Correction>| {
            other
                .filter(|it| !it.applied)
                .map_or(usual, |_| Correction::assumed(false))
        };
        let mut signs = Conventions {
            negate_acc: negation.unwrap_or(like(conjugation)),
            conjugate_quat: conjugation.unwrap_or(like(negation)),
            ..stated
        };
        let shown = self
            .negates_lin_acc(order, signs)
            .map(|applied| Correction {
                applied,
                basis: Basis::Data,
            });
        if stated.negate_lin_acc.basis != Basis::User {
            signs.negate_lin_acc = shown.unwrap_or(Correction::assumed(false));
        }
        signs
    }

    /// By the Euler angles, or else the gyro, or else the line along which gravity lies.
    fn conjugation(&self, order: QuatOrder) -> Option<bool> {
        let by_gravity = |row: Sample| {
            let misfit = |conjugation| {
                (Vector3::from(row.acc) / STANDARD_GRAVITY)
                    .cross(&rotation::up(conjugate_if(conjugation, row.quat)))
                    .norm()
            };
            judge(misfit, 0.1, 0.35).filter(|_| is_near_rest(&row))
        };
        majority(
            self.read(order)
                .filter_map(|(row, _)| conjugation_by_euler(&row)),
        )
        .or_else(|| {
            majority(
                self.read(order)
                    .filter_map(|(row, previous)| conjugation_by_gyro(previous, &row)),
            )
        })
        .or_else(|| majority(self.read(order).filter_map(|(row, _)| by_gravity(row))))
    }

    fn negation(&self, order: QuatOrder, is_conjugated: bool) -> Option<bool> {
        majority(
            self.read(order)
                .filter(|(row, _)| is_near_rest(row))
                .filter_map(|(row, _)| {
                    let upwards = Vector3::from(row.acc)
                        .normalize()
                        .dot(&up(&row, is_conjugated));
                    (upwards.abs() > 0.8).then_some(upwards < 0.0)
                }),
        )
    }

    /// By the clearest of three tests: `acc` less `lin_acc` is as long as gravity, or is the gravity
    /// that the orientation implies, or is that apart from a constant bias.
    fn negates_lin_acc(&self, order: QuatOrder, signs: Conventions) -> Option<bool> {
        let (mut length, mut vector) = (Contest::default(), Contest::default());
        let mut sums = [Vector3::zeros(); 2];
        for (row, _) in self
            .read(order)
            .filter(|(row, _)| !(row.acc[0] + row.lin_acc[0]).is_nan())
        {
            let acc = Vector3::from(row.acc).cast::<f64>()
                * if signs.negate_acc.applied { -1.0 } else { 1.0 };
            let lin_acc = Vector3::from(row.lin_acc).cast::<f64>();
            let gravities = [acc + lin_acc, acc - lin_acc];
            length.add(gravities.map(|gravity| (gravity.norm() - GRAVITY).powi(2)));
            let expected = up(&row, signs.conjugate_quat.applied).cast::<f64>() * GRAVITY;
            if !expected.x.is_nan() {
                let residuals = gravities.map(|gravity| gravity - expected);
                vector.add(residuals.map(|residual| residual.norm_squared()));
                sums = [0, 1].map(|sign| sums[sign] + residuals[sign]);
            }
        }
        let mut unbiased = vector;
        for (misfit, sum) in unbiased.misfits.iter_mut().zip(sums) {
            *misfit -= sum.norm_squared() / vector.rows.max(1.0);
        }
        let margins = [length, vector, unbiased]
            .into_iter()
            .filter_map(Contest::margin);
        Some(margins.max_by(|a, b| a.abs().total_cmp(&b.abs()))? < 0.0)
    }
}

/// The world's up direction in the sensor's frame, or NaN.
fn up(row: &Sample, is_conjugated: bool) -> Vector3<f32> {
    rotation::up(match row.quat[0].is_nan() {
        true => rotation::from_euler(row.euler),
        false => conjugate_if(is_conjugated, row.quat),
    })
}

fn is_near_rest(row: &Sample) -> bool {
    (Vector3::from(row.acc).norm() / STANDARD_GRAVITY - 1.0).abs() < 0.2
}

/// What nine in ten of at least three votes say.
fn majority(votes: impl Iterator<Item = bool>) -> Option<bool> {
    let (count, ayes) = votes.fold((0, 0), |(count, ayes), vote| {
        (count + 1, ayes + u32::from(vote))
    });
    (count >= 3 && 10 * ayes.max(count - ayes) >= 9 * count).then_some(2 * ayes > count)
}

/// Whether an output is present and not all zeros.
pub(super) fn is_nonzero(output: &[f32]) -> bool {
    output.iter().any(|value| value.abs() > 0.0)
}

/// The summed squared residuals of one test, under the signs of generations 1 and 2.
#[derive(Clone, Copy, Default)]
struct Contest {
    rows: f64,
    misfits: [f64; 2],
}

impl Contest {
    fn add(&mut self, [first, second]: [f64; 2]) {
        self.rows += 1.0;
        self.misfits[0] += first;
        self.misfits[1] += second;
    }

    /// From -1 (surely generation 1) to 1 (surely generation 2); `None` if chance could explain it.
    fn margin(self) -> Option<f64> {
        let [first, second] = self.misfits;
        let margin = (first - second) / (first + second + self.rows * ROUNDING.powi(2));
        let chance = (4.0 / self.rows.sqrt()).clamp(0.1, 0.9);
        (margin.abs() > chance).then_some(margin)
    }
}
