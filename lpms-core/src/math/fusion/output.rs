//! What the filter gives, and the offset and smoothing that are applied to it last.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::Warning;
use crate::{Offset, STANDARD_GRAVITY};

/// The filter's result for one sample. Before the first usable `acc`, its numbers are NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// w, x, y, z; sensor to east-north-up, where north is magnetic.
    pub quat: [f64; 4],
    /// `acc` less gravity in m/s², sensor frame.
    pub lin_acc: [f64; 3],
    /// The gyro's bias in rad/s, sensor frame.
    pub bias: [f64; 3],
    /// The standard deviation of the orientation's error in rad, by the filter's own model. Without
    /// a magnetometer, heading counts from the start. NaN in the modes without a Kalman filter.
    pub uncertainty: f64,
    /// The sensor has been still for 1.5 s.
    pub at_rest: bool,
    /// The magnetic field is not what it was, and heading leans on the gyro.
    pub mag_disturbed: bool,
    /// Why the input cannot be right, while that is so. `uncertainty` is then π, unless time has
    /// only leapt. Each kind is also logged once.
    pub warning: Option<Warning>,
}

impl Default for Estimate {
    /// The estimate before the first sample.
    fn default() -> Self {
        Self::UNKNOWN
    }
}

impl Estimate {
    pub(super) const UNKNOWN: Self = Self {
        quat: [f64::NAN; 4],
        lin_acc: [f64::NAN; 3],
        bias: [f64::NAN; 3],
        uncertainty: f64::NAN,
        at_rest: false,
        mag_disturbed: false,
        warning: None,
    };

    /// Roll, pitch and yaw in rad: the Z-Y-X angles of `quat`.
    pub fn euler(&self) -> [f64; 3] {
        crate::quat_to_euler(self.quat)
    }

    pub(super) fn orientation(&self) -> UnitQuaternion<f64> {
        let [w, x, y, z] = self.quat;
        UnitQuaternion::new_unchecked(Quaternion::new(w, x, y, z))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Output {
    low_pass: f64,
    /// Applied before and after the orientation.
    offset: Option<(UnitQuaternion<f64>, UnitQuaternion<f64>)>,
    smoothed: Option<UnitQuaternion<f64>>,
}

impl Output {
    pub(super) fn new(low_pass: f64) -> Self {
        Self {
            low_pass,
            offset: None,
            smoothed: None,
        }
    }

    /// Makes a part of `orientation` the zero from now on.
    pub(super) fn set_offset(&mut self, orientation: UnitQuaternion<f64>, offset: Option<Offset>) {
        let heading =
            UnitQuaternion::from_axis_angle(&Vector3::z_axis(), orientation.euler_angles().2);
        let (unturn, level, none) = (
            heading.inverse(),
            orientation.inverse() * heading,
            UnitQuaternion::identity(),
        );
        self.offset = offset.map(|offset| match offset {
            Offset::Object => (none, level),
            Offset::Heading => (unturn, none),
            Offset::Alignment => (unturn, level),
        });
    }

    /// Fills in `quat` and `lin_acc`.
    #[inline]
    pub(super) fn fill(
        &mut self,
        estimate: &mut Estimate,
        mut orientation: UnitQuaternion<f64>,
        acc: [f64; 3],
    ) {
        let gravity =
            orientation.inverse_transform_vector(&Vector3::new(0.0, 0.0, STANDARD_GRAVITY.into()));
        estimate.lin_acc = (Vector3::from(acc) - gravity).into();
        if self.low_pass < 1.0 {
            let moved = self
                .smoothed
                .and_then(|earlier| earlier.try_slerp(&orientation, self.low_pass, 1e-15));
            orientation = *self.smoothed.insert(moved.unwrap_or(orientation));
        }
        if let Some((before, after)) = self.offset {
            orientation = before * orientation * after;
        }
        estimate.quat = [orientation.w, orientation.i, orientation.j, orientation.k];
    }
}
