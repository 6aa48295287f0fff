//! The covariance of an error-state Kalman filter, changed one elementary step at a time.
//!
//! The model is sparse, so elementary steps are far cheaper than matrix products. Written down,
//! they can also be walked backwards, which is all that the offline smoother needs.

use nalgebra::{SMatrix, SVector, Vector3};

/// Where each quantity starts in the state.
pub(super) mod at {
    /// The small rotation from the estimated to the true orientation, in the world frame, in rad.
    pub const ATTITUDE: usize = 0;
    pub const HEADING: usize = ATTITUDE + 2;
    /// The gyro's bias in rad/s.
    pub const BIAS: usize = 3;
    /// The relative error of each gyro axis's scale.
    pub const SCALE: usize = 6;
    /// The accelerometer's bias in m/s².
    pub const ACC_BIAS: usize = 9;
    /// East and north, in m/s, beside the travel.
    pub const VELOCITY: usize = 12;
    /// The velocity that turns with the course, as a vehicle's does, in m/s.
    pub const TRAVEL: usize = 14;
    /// The magnetic field that turns with the sensor, relative to the earth's strength.
    pub const HARD_IRON: usize = 16;
    /// The field where the sensor is, in the world frame, likewise.
    pub const FIELD: usize = 19;
    /// Seconds by which the magnetometer is behind the gyro.
    pub const LAG: usize = 22;
    /// In a slow stream, the share of the previous gyro reading in a step's turn: none if a reading
    /// is the mean over its step, and half if it is the rate at the step's end.
    pub const OVERLAP: usize = 23;
    pub const COUNT: usize = 24;
}

pub(super) type State = SVector<f64, { at::COUNT }>;

/// A step as the smoother needs it.
#[derive(Clone, Debug)]
enum Step {
    Couple {
        target: u8,
        source: u8,
        factor: f32,
    },
    Scale {
        index: u8,
        factor: f32,
    },
    /// One term of the measurement of the `Update` before it.
    Term {
        index: u8,
        weight: f32,
    },
    Update(Box<Update>),
    Mark(Box<Mark>),
}

#[derive(Clone, Debug)]
struct Update {
    gain: SVector<f32, { at::COUNT }>,
    /// The innovation over its variance.
    surprise: f64,
}

#[derive(Clone, Debug)]
struct Mark {
    /// The covariance's columns for attitude and bias.
    columns: SMatrix<f32, { at::COUNT }, 6>,
}

/// What hindsight adds to the estimate at a mark.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hindsight {
    pub(super) attitude: Vector3<f64>,
    pub(super) bias: Vector3<f64>,
}

#[inline]
fn weigh(terms: &[(usize, f64)], vector: &State) -> f64 {
    terms
        .iter()
        .map(|&(index, weight)| weight * vector[index])
        .sum()
}

#[derive(Clone, Debug)]
pub(super) struct Kalman {
    pub(super) state: State,
    covariance: SMatrix<f64, { at::COUNT }, { at::COUNT }>,
    journal: Option<Vec<Step>>,
}

impl Kalman {
    /// Everything zero and certain. Only with a journal can it [`smooth`](Self::smooth).
    pub(super) fn new(keeps_journal: bool) -> Self {
        Self {
            state: State::zeros(),
            covariance: SMatrix::zeros(),
            journal: keeps_journal.then(Vec::new),
        }
    }

    #[inline]
    fn note(&mut self, step: impl FnOnce(&Self) -> Step) {
        if self.journal.is_some() {
            let step = step(self);
            self.journal.get_or_insert_default().push(step);
        }
    }

    pub(super) fn vector(&self, start: usize) -> Vector3<f64> {
        self.state.fixed_rows::<3>(start).into()
    }

    pub(super) fn variance(&self, index: usize) -> f64 {
        self.covariance[(index, index)]
    }

    /// The error of `target` grows by the weighted errors of other elements. The state is not touched.
    #[inline]
    pub(super) fn couple(&mut self, target: usize, sources: &[(usize, f64)]) {
        let mut column = self.shared_with(sources) + self.column(target);
        column[target] += weigh(sources, &column);
        self.set_column(target, &column);
        for &(source, factor) in sources {
            self.note(|_| Step::Couple {
                target: target as u8,
                source: source as u8,
                factor: factor as f32,
            });
        }
    }

    #[inline]
    fn column(&self, index: usize) -> State {
        self.covariance.data.0[index].into()
    }

    /// The covariance of each element with the sum weighted by `terms`.
    #[inline]
    fn shared_with(&self, terms: &[(usize, f64)]) -> State {
        let mut sum = [0.0; at::COUNT];
        for &(index, weight) in terms {
            sum.iter_mut()
                .zip(&self.covariance.data.0[index])
                .for_each(|(sum, element)| *sum += weight * element);
        }
        sum.into()
    }

    /// The estimated error of attitude, which the caller is about to remove.
    pub(super) fn take_attitude(&mut self) -> Vector3<f64> {
        let attitude = self.vector(at::ATTITUDE);
        self.state.fixed_rows_mut::<3>(at::ATTITUDE).fill(0.0);
        attitude
    }

    /// Multiplies one element of the state, and its error.
    pub(super) fn scale(&mut self, index: usize, factor: f64) {
        self.state[index] *= factor;
        let mut column = self.column(index) * factor;
        column[index] *= factor;
        self.set_column(index, &column);
        self.note(|_| Step::Scale {
            index: index as u8,
            factor: factor as f32,
        });
    }

    #[inline]
    fn set_column(&mut self, index: usize, column: &State) {
        self.covariance.set_column(index, column);
        self.covariance.set_row(index, &column.transpose());
    }

    /// Makes `count` elements from `start` less certain, each by itself.
    #[inline]
    pub(super) fn loosen(&mut self, start: usize, count: usize, variance: f64) {
        (start..start + count).for_each(|index| self.covariance[(index, index)] += variance);
    }

    /// Makes the vector at `start` less certain by `doubt`, a standard deviation with a direction.
    pub(super) fn loosen_along(&mut self, start: usize, doubt: &Vector3<f64>) {
        let mut block = self.covariance.fixed_view_mut::<3, 3>(start, start);
        block += doubt * doubt.transpose();
    }

    /// Forgets all about one element, and starts it afresh.
    pub(super) fn reset(&mut self, index: usize, value: f64, variance: f64) {
        self.scale(index, 0.0);
        self.state[index] = value;
        self.loosen(index, 1, variance);
    }

    /// The sum of the state's elements weighted by `terms`, and its variance.
    #[inline]
    pub(super) fn predict(&self, terms: &[(usize, f64)]) -> (f64, f64) {
        let spread = |&(row, a): &(usize, f64)| {
            a * terms
                .iter()
                .map(|&(column, b)| b * self.covariance[(column, row)])
                .sum::<f64>()
        };
        (weigh(terms, &self.state), terms.iter().map(spread).sum())
    }

    /// Learns that the sum weighted by `terms` was measured as `value`, with variance `noise`.
    #[inline]
    pub(super) fn update(&mut self, terms: &[(usize, f64)], value: f64, noise: f64) {
        let shared = self.shared_with(terms);
        let (innovation, variance) = (
            value - weigh(terms, &self.state),
            weigh(terms, &shared).max(0.0) + noise,
        );
        let gain = shared * variance.recip();
        self.state += gain * innovation;
        // One vector on both sides keeps the covariance exactly symmetric.
        let root = shared * variance.sqrt().recip();
        for (column, &factor) in self.covariance.data.0.iter_mut().zip(&root) {
            column
                .iter_mut()
                .zip(&root.data.0[0])
                .for_each(|(element, other)| *element -= factor * other);
        }
        self.note(|_| {
            Step::Update(Box::new(Update {
                gain: gain.cast(),
                surprise: innovation / variance,
            }))
        });
        for &(index, weight) in terms {
            self.note(|_| Step::Term {
                index: index as u8,
                weight: weight as f32,
            });
        }
    }

    /// Asks [`smooth`](Self::smooth) for its verdict on this moment.
    pub(super) fn mark(&mut self) {
        self.note(|kalman| {
            Step::Mark(Box::new(Mark {
                columns: kalman
                    .covariance
                    .fixed_columns::<6>(at::ATTITUDE)
                    .into_owned()
                    .cast(),
            }))
        });
    }

    /// What all later measurements say about each mark, by the Bryson-Frazier recursion, which
    /// needs no inverse.
    pub(super) fn smooth(self) -> Vec<Hindsight> {
        let mut verdicts = Vec::new();
        let (mut adjoint, mut measurement) = (State::zeros(), State::zeros());
        for step in self.journal.into_iter().flatten().rev() {
            match step {
                Step::Couple {
                    target,
                    source,
                    factor,
                } => adjoint[source as usize] += f64::from(factor) * adjoint[target as usize],
                Step::Scale { index, factor } => adjoint[index as usize] *= f64::from(factor),
                Step::Term { index, weight } => measurement[index as usize] += f64::from(weight),
                Step::Update(update) => {
                    adjoint += std::mem::take(&mut measurement)
                        * (update.surprise - update.gain.cast().dot(&adjoint));
                }
                Step::Mark(mark) => {
                    let change = mark.columns.cast().tr_mul(&adjoint);
                    verdicts.push(Hindsight {
                        attitude: change.fixed_rows::<3>(0).into(),
                        bias: change.fixed_rows::<3>(3).into(),
                    });
                }
            }
        }
        verdicts.reverse();
        verdicts
    }
}
