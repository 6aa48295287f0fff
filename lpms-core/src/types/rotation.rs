//! Rotations on the plain arrays of a sample: quaternions as w, x, y, z and Z-Y-X angles in rad.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

/// Works in `f64` because Euler angles lose half their digits near a pitch of 90°.
fn unit(quat: [f32; 4]) -> UnitQuaternion<f64> {
    normalized(quat.map(f64::from))
}

fn normalized([w, x, y, z]: [f64; 4]) -> UnitQuaternion<f64> {
    UnitQuaternion::new_normalize(Quaternion::new(w, x, y, z))
}

/// No rotation.
pub(crate) const IDENTITY: [f32; 4] = [1.0, 0.0, 0.0, 0.0];

/// The rotation by `b` and then by `a`.
pub(crate) fn product(a: [f32; 4], b: [f32; 4]) -> [f32; 4] {
    let quat = unit(a) * unit(b);
    [quat.w, quat.i, quat.j, quat.k].map(|part| part as f32)
}

/// `quat` after the rotation vector `turn`, which is in rad and in the sensor's frame.
pub(crate) fn turned(quat: [f32; 4], turn: Vector3<f64>) -> [f32; 4] {
    let quat = unit(quat) * UnitQuaternion::from_scaled_axis(turn);
    [quat.w, quat.i, quat.j, quat.k].map(|part| part as f32)
}

/// The opposite rotation.
pub(crate) fn conjugate([w, x, y, z]: [f32; 4]) -> [f32; 4] {
    [w, -x, -y, -z]
}

/// Roll, pitch and yaw of `quat`.
pub(crate) fn to_euler(quat: [f32; 4]) -> [f32; 3] {
    quat_to_euler(quat.map(f64::from)).map(|angle| angle as f32)
}

/// Roll, pitch and yaw in rad: the Z-Y-X angles of the quaternion w, x, y, z, which need not have
/// norm 1. NaN if it is zero or absent.
pub fn quat_to_euler(quat: [f64; 4]) -> [f64; 3] {
    let quat = normalized(quat);
    match quat.w.is_nan() {
        true => [f64::NAN; 3],
        false => quat.euler_angles().into(),
    }
}

/// The rows of the matrix that turns a vector as the quaternion w, x, y, z does: for a sample's
/// `quat`, from the sensor's frame to the world's. NaN if it is zero or absent.
pub fn quat_to_matrix(quat: [f64; 4]) -> [[f64; 3]; 3] {
    // Which stores its columns.
    normalized(quat)
        .to_rotation_matrix()
        .matrix()
        .transpose()
        .into()
}

/// The quaternion with this roll, pitch and yaw.
#[inline(never)] // Or the optimiser works out its sines before it knows whether they are wanted.
pub(crate) fn from_euler(euler: [f32; 3]) -> [f32; 4] {
    let [roll, pitch, yaw] = euler.map(f64::from);
    let quat = UnitQuaternion::from_euler_angles(roll, pitch, yaw);
    [quat.w, quat.i, quat.j, quat.k].map(|part| part as f32)
}

/// `vector` turned by `quat`.
pub(crate) fn rotate(quat: [f32; 4], vector: [f32; 3]) -> Vector3<f32> {
    (unit(quat) * Vector3::from(vector).cast::<f64>()).cast()
}

/// The world's up direction in the frame of a sensor whose orientation is `quat`.
pub(crate) fn up(quat: [f32; 4]) -> Vector3<f32> {
    rotate(conjugate(quat), [0.0, 0.0, 1.0])
}

/// The angle of the rotation from `a` to `b`, in rad.
pub(crate) fn angle_between(a: [f32; 4], b: [f32; 4]) -> f32 {
    unit(a).angle_to(&unit(b)) as f32
}

/// The orientation at `fraction` of the shortest turn from `from` to `to`.
pub(crate) fn slerp(from: [f32; 4], to: [f32; 4], fraction: f64) -> [f32; 4] {
    if from[0].is_nan() || to[0].is_nan() {
        return [f32::NAN; 4];
    }
    let quat = unit(from)
        .try_slerp(&unit(to), fraction, 1e-12)
        .unwrap_or(unit(from));
    [quat.w, quat.i, quat.j, quat.k].map(|part| part as f32)
}

/// The rotation vector that takes orientation `from` to `to`, in rad and in the sensor's frame.
pub(crate) fn turn_between(from: [f32; 4], to: [f32; 4]) -> Vector3<f32> {
    (unit(from).inverse() * unit(to)).scaled_axis().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn euler_angles_agree_with_a_real_sensor() {
        let quat = [0.71076, -0.69996, 0.05323, -0.04523];
        let degrees = [-89.17173, 0.70729, -7.97956];
        for (ours, theirs) in to_euler(quat).into_iter().zip(degrees) {
            assert!((ours.to_degrees() - theirs).abs() < 2e-3);
        }
        assert!(angle_between(from_euler(degrees.map(f32::to_radians)), quat) < 1e-4);
    }

    #[test]
    fn a_vertical_sensor_keeps_its_orientation_through_euler_angles() {
        for pitch in [90_f32, -90.0] {
            let quat = from_euler([0.3, pitch.to_radians(), -1.1]);
            assert!(
                angle_between(from_euler(to_euler(quat)), quat) < 1e-3,
                "{pitch}"
            );
        }
    }
}
