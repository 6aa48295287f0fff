//! Carries an orientation forward in time, to hide a display's delay.
//!
//! The coming turn is a weighted sum of the last few rates of turn. The weights are learnt from how
//! earlier predictions came out, so they suit any sample rate, noise and kind of motion.

use std::collections::VecDeque;

use nalgebra::{SMatrix, SVector, Vector3};

use crate::Sample;
use crate::types::rotation;

/// The gyro's last readings are the quicker clue. The last steps of `quat` take over where there is
/// no gyro, or where an offset has turned `quat` away from its axes.
const GYRO_READINGS: usize = 4;
const CLUES: usize = GYRO_READINGS + 3;
/// In s.
const MEMORY: f64 = 5.0;
/// In (rad/s)². It draws the weights towards holding the present rate while little has moved.
const CAUTION: f64 = 0.01;
/// A step of `quat` that is this much faster than the gyro, in rad/s, is a jump and no motion.
const JUMP: f64 = 5.0;
/// The most predictions that await their outcome, whatever the samples' times say.
const MAX_PENDING: usize = 1024;

/// Rates of turn in rad/s in the sensor's frame, the newest of each kind first.
type Clues = SMatrix<f64, 3, CLUES>;

#[derive(Clone, Copy)]
struct Moment {
    time: f64,
    quat: [f32; 4],
    clues: Clues,
}

pub(crate) struct Predictor {
    /// In s.
    horizon: f64,
    pending: VecDeque<Moment>,
    /// The normal equations for the weights' departure from holding the rate.
    normal: SMatrix<f64, CLUES, CLUES>,
    target: SVector<f64, CLUES>,
}

impl Predictor {
    pub(crate) fn new(horizon: f64) -> Self {
        Self {
            horizon,
            pending: VecDeque::new(),
            normal: SMatrix::zeros(),
            target: SVector::zeros(),
        }
    }

    /// Replaces `quat` and `euler` with what they will be. The sample is in the sensor's own frames.
    pub(crate) fn apply(&mut self, sample: &mut Sample) {
        if !(sample.time.is_finite() && sample.quat.iter().all(|part| part.is_finite())) {
            return;
        }
        let gyr = super::fusion::inputs(sample)[0];
        let gyr = Some(Vector3::from(gyr)).filter(|gyr| gyr.norm().is_finite());
        let next = self
            .pending
            .back()
            .and_then(|last| Some((*last, follow(last, sample, gyr)?)));
        let clues = next.map_or(
            Clues::from_columns(&[gyr.unwrap_or_default(); CLUES]),
            |it| it.1,
        );
        let now = Moment {
            time: sample.time,
            quat: sample.quat,
            clues,
        };
        match next {
            Some((last, _)) if self.pending.len() < MAX_PENDING => self.learn(&last, &now),
            _ => self.pending.clear(),
        }
        self.pending.push_back(now);

        let weights = (self.normal + SMatrix::identity() * CAUTION).cholesky();
        let rate =
            clues.column(0) + weights.map_or(Vector3::zeros(), |it| clues * it.solve(&self.target));
        let fastest = clues
            .column_iter()
            .map(|rate| rate.norm())
            .fold(0.0, f64::max);
        let turn = rate.cap_magnitude(2.0 * fastest) * self.horizon;
        sample.quat = rotation::turned(sample.quat, turn);
        sample.euler = rotation::to_euler(sample.quat);
    }

    /// Takes in each prediction whose time has come between `last` and `now`.
    fn learn(&mut self, last: &Moment, now: &Moment) {
        let step = now.time - last.time;
        let kept = MEMORY / (MEMORY + step);
        self.normal *= kept;
        self.target *= kept;
        while let Some(past) = self
            .pending
            .pop_front_if(|past| past.time + self.horizon <= now.time)
        {
            let outcome = rotation::slerp(
                last.quat,
                now.quat,
                (past.time + self.horizon - last.time) / step,
            );
            let rate = rotation::turn_between(past.quat, outcome).cast::<f64>() / self.horizon;
            self.normal += past.clues.tr_mul(&past.clues);
            self.target += past.clues.tr_mul(&(rate - past.clues.column(0)));
        }
    }
}

/// The clues at `sample`, unless it does not follow on from `last`.
fn follow(last: &Moment, sample: &Sample, gyr: Option<Vector3<f64>>) -> Option<Clues> {
    let step = Some(sample.time - last.time).filter(|&step| step > 0.0 && sample.lost == 0)?;
    let moved = rotation::turn_between(last.quat, sample.quat).cast::<f64>() / step;
    let expected = gyr.unwrap_or(last.clues.column(0).into());
    let column = |index| match index {
        0 => gyr.unwrap_or(moved),
        GYRO_READINGS => moved,
        _ => last.clues.column(index - 1).into(),
    };
    (moved.norm() < expected.norm() + JUMP)
        .then(|| Clues::from_columns(&std::array::from_fn::<_, CLUES, _>(column)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HORIZON: f64 = 0.02;

    /// A head that shakes twice a second. The gyro's z axis lies along `axis` of `quat`.
    fn shaking(time: f64, axis: Option<usize>) -> Sample {
        let mut sample = Sample::EMPTY;
        sample.time = time;
        sample.quat = rotation::from_euler([0.0, 0.0, (12.0 * time).sin() as f32 / 2.0]);
        if let Some(axis) = axis {
            sample.gyr = [0.0; 3];
            sample.gyr[axis] = 6.0 * (12.0 * time).cos() as f32;
        }
        sample
    }

    #[test]
    fn it_learns_to_do_without_a_gyro_that_is_absent_or_turned() {
        for axis in [Some(2), Some(0), None] {
            let mut predictor = Predictor::new(HORIZON);
            let errors = (0..500).map(|index| {
                let mut sample = shaking(f64::from(index) / 100.0, axis);
                predictor.apply(&mut sample);
                rotation::angle_between(sample.quat, shaking(sample.time + HORIZON, axis).quat)
            });
            // The delay alone causes up to 0.12 rad.
            let worst = Vec::from_iter(errors)[100..]
                .iter()
                .copied()
                .fold(0.0, f32::max);
            assert!(worst < 0.15 * 0.12, "{axis:?}: {worst}");
        }
    }

    #[test]
    fn a_jump_of_the_orientation_is_not_carried_forward() {
        let mut predictor = Predictor::new(HORIZON);
        for index in 0..300 {
            let mut sample = shaking(f64::from(index) / 100.0, None);
            let offset = rotation::from_euler([0.0, 0.0, if index < 200 { 0.0 } else { 2.0 }]);
            sample.quat = rotation::product(offset, sample.quat);
            let measured = sample.quat;
            predictor.apply(&mut sample);
            assert!(
                rotation::angle_between(measured, sample.quat) < 0.25,
                "{index}"
            );
        }
    }
}
