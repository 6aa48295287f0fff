//! Finds the axis of a joint that has only one.
//!
//! A hinge's rotations all leave its axis alone, so their mean shrinks every direction but that.

use nalgebra::{Matrix3, UnitQuaternion, Vector3};

/// By how much the mean may shrink the axis, as a share of what it does to the next direction.
const PLAY: f64 = 0.2;
/// The least shrinking of that one, which is that of a swing by 12° either way.
const SWING: f64 = 0.01;
/// In rad that the joint has turned, as is the interval between two judgements.
const MEMORY: f64 = 200.0;
const INTERVAL: f64 = 2.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Hinge {
    mean: Matrix3<f64>,
    turned: f64,
    judged_at: f64,
    /// The same axis in each sensor's frame.
    pub axes: Option<[Vector3<f64>; 2]>,
}

impl Hinge {
    /// `quat` is the joint's rotation, after it has turned by `angle` in rad.
    pub(super) fn add(&mut self, quat: UnitQuaternion<f64>, angle: f64) {
        self.turned += angle;
        self.mean += (quat.to_rotation_matrix().into_inner() - self.mean)
            * (angle / self.turned.clamp(1e-9, MEMORY));
        if self.turned < self.judged_at + INTERVAL {
            return;
        }
        self.judged_at = self.turned;
        let parts = self.mean.svd(true, false);
        let [play, swing] = [0, 1].map(|index| 1.0 - parts.singular_values[index]);
        let axis = parts
            .u
            .filter(|_| swing > SWING && play < PLAY * swing)
            .map(|it| it.column(0).into_owned());
        // It keeps the sign that it had.
        let sign = |axis: &Vector3<f64>| {
            self.axes
                .map_or(1.0, |[earlier, _]| earlier.dot(axis).signum())
        };
        self.axes = axis
            .map(|axis| axis * sign(&axis))
            .map(|axis| [axis, self.mean.tr_mul(&axis).normalize()]);
    }
}
