//! What rests flat on all six faces add: the housing's right angles, and its axes.

use std::f64::consts::SQRT_2;

use nalgebra::Matrix3;

use super::model::PAIRS;
use super::poses::{Pose, REPEATABILITY};
use crate::math::calibration::points::{GRAVITY, Point};
use crate::math::calibration::steady::{self, Period};

/// RMS about each axis, in degrees. Faces that lean more are no truer than a part's mounting.
const MAX_LEAN: f64 = 0.7;

pub struct Housing {
    /// Each column is what gravity along one axis of the housing adds to a reading.
    axes: Matrix3<f64>,
    centre: Point,
    /// What the faces' leaning adds to each element of `axes`, in (m/s²)².
    variance: f64,
}

impl Housing {
    /// `None` if a face is missing, or if opposite faces are not opposite.
    pub fn find(rests: &[Period]) -> Option<Self> {
        let (mut axes, mut middles) = (Matrix3::zeros(), Matrix3::zeros());
        for (axis, [up, down]) in steady::along_axes(rests, GRAVITY).into_iter().enumerate() {
            axes.set_column(axis, &((up?.mean - down?.mean) / 2.0));
            middles.set_column(axis, &((up?.mean + down?.mean) / 2.0));
        }
        // A small lean hardly changes the vertical axis, but moves the middle of its pair sideways.
        let centre = middles.diagonal();
        let variance = (middles - Matrix3::from_columns(&[centre; 3])).norm_squared() / 6.0;
        let lean = ((2.0 * variance).sqrt() / GRAVITY).to_degrees();
        (lean <= MAX_LEAN).then_some(Self {
            axes,
            centre,
            variance,
        })
    }

    /// What the sensor would read on three of its edges, if the faces are at right angles.
    pub fn edges(&self) -> [Pose<'static>; 3] {
        PAIRS.map(|(a, b)| Pose {
            reading: self.centre + (self.axes.column(a) + self.axes.column(b)) / SQRT_2,
            points: &[],
            variance: self.variance / 2.0 + REPEATABILITY.powi(2),
            noise: self.variance / 2.0,
            share: 1.0,
        })
    }

    /// `matrix`, turned so that the housing's axes come out along X, Y and Z.
    pub fn align(&self, matrix: &Matrix3<f64>) -> Option<Matrix3<f64>> {
        let parts = (matrix * self.axes).svd(true, true);
        Some((parts.u? * parts.v_t?).transpose() * matrix)
    }
}
