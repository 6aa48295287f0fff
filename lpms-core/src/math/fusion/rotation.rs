//! The few rotations that the filter builds. All angles are in rad.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

/// The rotation by a vector. The series spares the usual small turns a sine and a cosine.
#[inline]
pub(super) fn exponential(turn: Vector3<f64>) -> UnitQuaternion<f64> {
    let squared = turn.norm_squared() / 4.0;
    if squared > 0.01 {
        return UnitQuaternion::from_scaled_axis(turn);
    }
    let cosine = 1.0 - squared * (1.0 / 2.0 - squared * (1.0 / 24.0 - squared * (1.0 / 720.0)));
    let sinc = 1.0 - squared * (1.0 / 6.0 - squared * (1.0 / 120.0 - squared * (1.0 / 5040.0)));
    UnitQuaternion::new_unchecked(Quaternion::from_parts(cosine, turn * (sinc / 2.0)))
}

pub(super) fn about_vertical(angle: f64) -> UnitQuaternion<f64> {
    exponential(Vector3::z() * angle)
}

/// `fraction` of the shortest rotation that makes `force`, in the world frame, point up.
pub(super) fn towards_up(force: &Vector3<f64>, fraction: f64) -> UnitQuaternion<f64> {
    let axis = Vector3::new(force.y, -force.x, 0.0)
        .try_normalize(1e-12)
        .unwrap_or(Vector3::x());
    exponential(axis * force.xy().norm().atan2(force.z) * fraction)
}

/// The turn about the vertical that makes `field`, in the world frame, point north.
pub(super) fn bearing(field: &Vector3<f64>) -> f64 {
    field.x.atan2(field.y)
}

/// The orientation nearest to `last` that agrees with whichever readings there are.
pub(super) fn triangulate(
    last: UnitQuaternion<f64>,
    force: Option<Vector3<f64>>,
    mag: Option<Vector3<f64>>,
) -> UnitQuaternion<f64> {
    let level = force.map_or(last, |force| towards_up(&(last * force), 1.0) * last);
    let turn = about_vertical(mag.map_or(0.0, |mag| bearing(&(level * mag))));
    UnitQuaternion::new_normalize((turn * level).into_inner())
}
