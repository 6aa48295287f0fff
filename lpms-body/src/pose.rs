//! The body at one time, and its anatomical angles.

use std::f64::consts::FRAC_PI_2;

use lpms_core::outlet::Quantity;
use nalgebra::Vector3;
use serde::Serialize;

use crate::model::{COUNT, Part, SEGMENTS, Segment};
use crate::rotation::{Rotation, exponential, heading, twist, zxy_angles};

/// The body at one time. The world's z is up from the floor, and its x is where the person faced in
/// the first pose.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Pose {
    /// In seconds: the samples' `host_time`, or their `time` if they have no other.
    pub time: f64,
    /// In the order of [`SEGMENTS`].
    pub segments: [SegmentPose; COUNT],
}

/// One segment, and the joint with its parent.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct SegmentPose {
    /// w, x, y, z: turns the segment's forward, left and up into the world's axes.
    pub quat: [f64; 4],
    /// Of the joint, or of the middle between the hips, in m.
    pub position: [f64; 3],
    /// Whether its sensor gave nothing, so that its joints are held. `None` if it has no sensor, and
    /// only follows its parent.
    pub missing: Option<bool>,
    /// In rad, as [`Segment::angle_names`] calls them. NaN unless there are sensors on both sides.
    pub angles: [f64; 3],
    /// The expected error of the joint's rotation in rad, apart from that of the calibration.
    pub uncertainty: f64,
}

impl Pose {
    /// What follows `time` in a [row](Self::to_row).
    pub fn quantities() -> Vec<Quantity> {
        let quantity = |path, elements, unit| Quantity {
            path,
            elements,
            unit,
        };
        let of_segment = |Segment { name, .. }: Segment| {
            [
                quantity([name, "quat"], &["w", "x", "y", "z"], ""),
                quantity([name, "position"], &["x", "y", "z"], "m"),
                quantity([name, "missing"], &[], ""),
            ]
        };
        let of_joint = |it: &Segment| {
            [
                quantity([it.joint, ""], it.angle_names(), "rad"),
                quantity([it.joint, "uncertainty"], &[], "rad"),
            ]
        };
        let joints = SEGMENTS[1..].iter().flat_map(of_joint);
        SEGMENTS
            .into_iter()
            .flat_map(of_segment)
            .chain(joints)
            .collect()
    }

    /// The title of each number of a [row](Self::to_row), such as `left_knee_flexion`.
    pub fn titles() -> Vec<String> {
        let quantities = Self::quantities();
        ["time".to_owned()]
            .into_iter()
            .chain(quantities.iter().flat_map(Quantity::titles))
            .collect()
    }

    /// How many numbers a [row](Self::to_row) has.
    pub const ROW_WIDTH: usize = 1 + 8 * COUNT + 4 * (COUNT - 1);

    /// All its numbers. `missing` is 1, 0 or NaN.
    pub fn to_row(&self) -> [f64; Self::ROW_WIDTH] {
        let of_segment = |it: &SegmentPose| {
            it.quat
                .into_iter()
                .chain(it.position)
                .chain([it.missing.map_or(f64::NAN, f64::from)])
        };
        let joints = self.segments[1..]
            .iter()
            .flat_map(|it| it.angles.into_iter().chain([it.uncertainty]));
        let mut numbers = [self.time]
            .into_iter()
            .chain(self.segments.iter().flat_map(of_segment))
            .chain(joints);
        std::array::from_fn(|_| numbers.next().unwrap_or(f64::NAN))
    }
}

impl Segment {
    /// Those of its joint, after the International Society of Biomechanics.
    pub fn angle_names(&self) -> &'static [&'static str] {
        match self.part {
            Part::UpperArm => &["plane", "elevation", "rotation"],
            _ if self.side == 0.0 => &["flexion", "bending", "rotation"],
            _ => &["flexion", "adduction", "rotation"],
        }
    }

    /// The angles of its joint. `turn` is from its frame to its parent's.
    pub(crate) fn angles(&self, turn: Rotation) -> [f64; 3] {
        // A left limb is a right one in a mirror.
        let turn = match self.side > 0.0 {
            true => {
                Rotation::new_unchecked(nalgebra::Quaternion::new(turn.w, -turn.i, turn.j, -turn.k))
            }
            false => turn,
        };
        // The palms face the thighs while standing, but forward in the anatomical position.
        let pronated = heading(FRAC_PI_2);
        let turn = match self.part {
            Part::UpperArm => return shoulder_angles(turn),
            Part::Forearm => turn * pronated,
            Part::Hand => pronated.inverse() * turn * pronated,
            _ => turn,
        };
        // The ISB's axes are forward, up and right.
        let to_isb = exponential(Vector3::x() * -FRAC_PI_2);
        let [first, second, third] = zxy_angles(to_isb * turn * to_isb.inverse());
        let bends_back = self.part == Part::Shank || self.side == 0.0;
        [if bends_back { -first } else { first }, second, third]
    }
}

/// Of the right arm. The rotation is the sum of the ISB's first and third angles, since those alone
/// are undefined for a hanging arm.
fn shoulder_angles(turn: Rotation) -> [f64; 3] {
    let arm = turn * -Vector3::z();
    [
        arm.x.atan2(-arm.y),
        arm.xy().norm().atan2(-arm.z),
        twist(turn, Vector3::z()),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_angle_has_the_sign_of_its_name() {
        let [forward, left, up] = [Vector3::x(), Vector3::y(), Vector3::z()];
        // A turn by 30° about this axis, by the right-hand rule.
        for (segment, axis, expected) in [
            ("left_thigh", -left, [30, 0, 0]),
            ("right_thigh", forward, [0, 30, 0]),
            ("left_thigh", forward, [0, -30, 0]),
            ("right_thigh", up, [0, 0, 30]),
            ("left_thigh", -up, [0, 0, 30]),
            ("right_shank", left, [30, 0, 0]),
            ("left_foot", -left, [30, 0, 0]),
            ("head", left, [30, 0, 0]),
            ("head", forward, [0, 30, 0]),
            ("head", up, [0, 0, 30]),
            ("left_upper_arm", forward, [0, 30, 0]),
            ("left_upper_arm", -left, [90, 30, 0]),
            ("right_upper_arm", -left, [90, 30, 0]),
            ("left_forearm", -left, [30, 0, 90]),
            ("right_forearm", up, [0, 0, 120]),
            // Towards the palm, and towards the little finger.
            ("right_hand", forward, [30, 0, 0]),
            ("left_hand", left, [0, 30, 0]),
        ] {
            let turn = exponential(axis * 30_f64.to_radians());
            let angles = SEGMENTS[Segment::find(segment).unwrap()].angles(turn);
            assert_eq!(
                angles.map(|it| it.to_degrees().round() as i32),
                expected,
                "{segment} {axis}"
            );
        }
    }
}
