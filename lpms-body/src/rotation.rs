//! Small helpers on rotations. Angles are in rad.

use std::f64::consts::PI;

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

pub(crate) type Rotation = UnitQuaternion<f64>;

/// w, x, y, z.
pub(crate) fn parts(rotation: Rotation) -> [f64; 4] {
    [rotation.w, rotation.i, rotation.j, rotation.k]
}

pub(crate) fn from_parts([w, x, y, z]: [f64; 4]) -> Rotation {
    Rotation::new_unchecked(Quaternion::new(w, x, y, z))
}

/// The rotation by a rotation vector. That of one sample's step needs no sine.
pub(crate) fn exponential(turn: Vector3<f64>) -> Rotation {
    let square = turn.norm_squared();
    if square > 0.04 {
        return Rotation::from_scaled_axis(turn);
    }
    let cosine = 1.0 - square / 8.0 + square * square / 384.0;
    let sine = 0.5 - square / 48.0 + square * square / 3840.0;
    Rotation::new_unchecked(Quaternion::from_parts(cosine, turn * sine))
}

/// The shortest rotation from one direction to another, or any if they are opposite.
pub(crate) fn between(from: Vector3<f64>, to: Vector3<f64>) -> Rotation {
    Rotation::rotation_between(&from, &to).unwrap_or_else(|| {
        let across = from.cross(&Vector3::ith(from.iamin(), 1.0));
        exponential(across.normalize() * PI)
    })
}

/// The part of `rotation` that is about the unit vector `axis`, from -π to π.
pub(crate) fn twist(rotation: Rotation, axis: Vector3<f64>) -> f64 {
    2.0 * (rotation.vector().dot(&axis) * rotation.w.signum()).atan2(rotation.w.abs())
}

/// About the vertical, to the left.
pub(crate) fn heading(angle: f64) -> Rotation {
    Rotation::from_axis_angle(&Vector3::z_axis(), angle)
}

/// The angles about z, then the new x, then the new y.
pub(crate) fn zxy_angles(rotation: Rotation) -> [f64; 3] {
    let matrix = rotation.to_rotation_matrix();
    let second = matrix[(2, 1)].clamp(-1.0, 1.0).asin();
    if matrix[(2, 1)].abs() > 1.0 - 1e-12 {
        return [matrix[(1, 0)].atan2(matrix[(0, 0)]), second, 0.0];
    }
    [
        (-matrix[(0, 1)]).atan2(matrix[(1, 1)]),
        second,
        (-matrix[(2, 0)]).atan2(matrix[(2, 2)]),
    ]
}
