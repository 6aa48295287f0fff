//! Gathers a live sensor's samples for a procedure, and judges them. It knows no thread or clock.

use nalgebra::{Matrix3, Vector3};

use super::{Fit, Procedure, accelerometer, fit, guidance, gyro_bias};
use crate::{Result, Sample};

/// Faster streams are thinned to this many Hz or fewer.
const HIGHEST_RATE: f64 = 100.0;
/// Five minutes at that rate.
const MAX_POINTS: usize = 30_000;
const MAX_DISPLAYED: usize = 2000;

type Point = [f64; 3];

/// How a guided calibration stands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// What the user should do now, or how it ended.
    pub instruction: String,
    /// From 0 to 1. It never falls, and is 1 only after success.
    pub fraction: f64,
    /// The share of the needed orientations or time that the points cover, from 0 to 1.
    pub coverage: f64,
    /// How many points have been collected.
    pub points: usize,
}

/// The points of one procedure, in bounded memory.
#[derive(Clone, Debug)]
pub(crate) struct Collection {
    procedure: Procedure,
    table_rate: f64,
    /// Of the points, in Hz.
    rate: f64,
    /// One sample in this many is kept; none while it is 0.
    stride: usize,
    seen: usize,
    raw: Vec<Point>,
    calibrated: Vec<Point>,
    /// Empty unless the procedure builds on the calibration.
    second: Vec<Point>,
    /// The sensor's own, of which an accelerometer's fit keeps what the poses do not determine.
    pub(crate) acc_matrix: Matrix3<f64>,
}

impl Collection {
    /// It ignores samples until it is [started](Self::start).
    pub(crate) fn new(procedure: Procedure, table_rate: f64) -> Self {
        Self {
            procedure,
            table_rate,
            rate: HIGHEST_RATE,
            stride: 0,
            seen: 0,
            raw: Vec::new(),
            calibrated: Vec::new(),
            second: Vec::new(),
            acc_matrix: Matrix3::identity(),
        }
    }

    /// Begins afresh, with samples that come at `rate` Hz, or 0 if that is unknown.
    pub(crate) fn start(&mut self, rate: f64) {
        *self = Self {
            acc_matrix: self.acc_matrix,
            ..Self::new(self.procedure, self.table_rate)
        };
        // A measured rate can be a little above the nominal one.
        self.stride = (rate / HIGHEST_RATE - 0.05).ceil().max(1.0) as usize;
        if rate > 0.0 {
            self.rate = rate / self.stride as f64;
        }
    }

    pub(crate) fn stop(&mut self) {
        self.stride = 0;
    }

    pub(crate) fn push(&mut self, sample: &Sample) {
        self.seen += 1;
        if !self.seen.is_multiple_of(self.stride) || self.is_full() {
            return;
        }
        let (raw, calibrated) = self.procedure.readings(sample);
        if !raw.iter().chain(&calibrated).all(|part| part.is_finite()) {
            return;
        }
        self.raw.push(raw.map(f64::from));
        self.calibrated.push(calibrated.map(f64::from));
        if self.procedure.builds_on_calibration() {
            self.second
                .push(self.procedure.second_reading(sample).map(f64::from));
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.raw.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.count() == MAX_POINTS
    }

    fn input(&self) -> &[Point] {
        match self.procedure.builds_on_calibration() {
            true => &self.calibrated,
            false => &self.raw,
        }
    }

    /// The fit's input, evenly thinned.
    pub(crate) fn displayed(&self) -> Vec<Point> {
        let step = self.count().div_ceil(MAX_DISPLAYED).max(1);
        self.input().iter().step_by(step).copied().collect()
    }

    /// Brings all of `status` but its fraction up to date, and tells whether there is enough.
    pub(crate) fn assess(&self, status: &mut Status) -> bool {
        let (procedure, points) = (self.procedure, self.input());
        let advice = guidance(procedure, points, &self.second, self.rate, self.table_rate);
        status.instruction = advice.instruction;
        status.coverage = advice.coverage;
        status.points = self.count();
        advice.complete
    }

    /// The fit, whose `residual_before` is that of the sensor's present calibration.
    pub(crate) fn fit(&self) -> Result<Fit> {
        let mut result = self.fit_of(self.input(), self.acc_matrix)?;
        if !self.procedure.builds_on_calibration() {
            result.residual_before = self.present_residual();
        }
        Ok(result)
    }

    /// Fails unless a gyro's points end at rest, which its fit does not ask.
    pub(crate) fn require_still_at_end(&self) -> Result<()> {
        gyro_bias::require_still_at_end(&self.raw)
    }

    /// What the calibration leaves that the sensor had while the points were taken.
    pub(crate) fn present_residual(&self) -> f64 {
        self.residual_of(&self.calibrated)
    }

    /// What `matrix * (raw - offset)` would leave.
    pub(crate) fn residual_with(&self, matrix: Matrix3<f64>, offset: Vector3<f64>) -> f64 {
        let correct = |&raw: &Point| (matrix * (Vector3::from(raw) - offset)).into();
        self.residual_of(&self.raw.iter().map(correct).collect::<Vec<_>>())
    }

    /// By the fit's own measure and without its outliers. NaN if `points` are too distorted to fit.
    fn residual_of(&self, points: &[Point]) -> f64 {
        self.fit_of(points, Matrix3::identity())
            .map_or(f64::NAN, |result| result.residual_before)
    }

    fn fit_of(&self, points: &[Point], acc_matrix: Matrix3<f64>) -> Result<Fit> {
        match self.procedure {
            Procedure::Accelerometer => accelerometer::refit(points, self.rate, acc_matrix),
            other => fit(other, points, &self.second, self.rate, self.table_rate),
        }
    }

    /// The matrix and offset by which the sensor turned the raw points into the calibrated ones.
    /// `None` until they spread far enough in every direction to tell.
    pub(crate) fn sensors_correction(&self) -> Option<(Matrix3<f64>, Vector3<f64>)> {
        /// A variance in µT², well above the noise.
        const LEAST_SPREAD: f64 = 1.0;
        const FEWEST_POINTS: usize = 20;

        if self.count() < FEWEST_POINTS {
            return None;
        }
        let count = self.count() as f64;
        let mean = |points: &[Point]| {
            let vectors = points.iter().copied().map(Vector3::from);
            vectors.sum::<Vector3<f64>>() / count
        };
        let (raw_mean, calibrated_mean) = (mean(&self.raw), mean(&self.calibrated));
        let (mut spread, mut joint) = (Matrix3::zeros(), Matrix3::zeros());
        for (&raw, &calibrated) in self.raw.iter().zip(&self.calibrated) {
            let raw = Vector3::from(raw) - raw_mean;
            spread += raw * raw.transpose() / count;
            joint += (Vector3::from(calibrated) - calibrated_mean) * raw.transpose() / count;
        }
        if spread.symmetric_eigenvalues().min() < LEAST_SPREAD {
            return None;
        }
        let matrix = joint * spread.try_inverse()?;
        Some((matrix, raw_mean - matrix.try_inverse()? * calibrated_mean))
    }
}
