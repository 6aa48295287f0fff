//! The rotation between two sensors on neighbouring segments.

use lpms_body::{Joint, JointEstimate, Reading, Readings};
use lpms_core::Result;
use parking_lot::Mutex;

use crate::error::guard;
use crate::fusion::{times, vectors};
use crate::handle::Handle;
use crate::pointer::{Buffer, Out};

/// The filter for one joint.
pub struct lpms_joint;

impl Handle for lpms_joint {
    type Object = Mutex<Joint>;
    const NAME: &str = "lpms_joint";
}

/// A joint at one sample. It is all doubles, so that lpms_fuse_joint() can write it as a row.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_joint_estimate {
    /// w, x, y, z: turns vectors of the second sensor's frame into the first's.
    pub quat: [f64; 4],
    /// The expected angle of its error in rad. It is above 1 until the joint's centre has accelerated,
    /// and pi while the sensors do not move as two segments of one joint.
    pub uncertainty: f64,
    /// From the first sensor to the joint's centre, in m and in its frame.
    pub arm1: [f64; 3],
    /// The same for the second.
    pub arm2: [f64; 3],
    /// The axis in the first sensor's frame, or NaN unless the joint has moved as a hinge.
    pub axis1: [f64; 3],
    /// The same axis in the second's.
    pub axis2: [f64; 3],
    /// Room for later members.
    pub reserved: [f64; 15],
}

impl From<JointEstimate> for lpms_joint_estimate {
    fn from(estimate: JointEstimate) -> Self {
        let ([arm1, arm2], [axis1, axis2]) = (estimate.arms, estimate.axes);
        Self {
            quat: estimate.quat,
            uncertainty: estimate.uncertainty,
            arm1,
            arm2,
            axis1,
            axis2,
            reserved: [0.0; _],
        }
    }
}

/// # Safety
///
/// The crate's contract.
unsafe fn readings<'a>([gyr, acc, mag]: [*const f64; 3], count: u32) -> Result<Readings<'a>> {
    // SAFETY: the crate's contract.
    unsafe {
        Ok(Readings {
            gyr: vectors(gyr, count, "gyr")?,
            acc: vectors(acc, count, "acc")?,
            mag: vectors(mag, if mag.is_null() { 0 } else { count }, "mag")?,
        })
    }
}

/// Makes a joint's filter. The caller owns the new handle and ends it with lpms_joint_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_joint_new(joint: *mut *mut lpms_joint) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(joint, "joint") }?;
        out.set(lpms_joint::register(Mutex::default())?);
        Ok(())
    })
}

/// Takes what both sensors measured at `time` in s, as three doubles each and in the units of
/// lpms_filter_update(). `mag1` and `mag2` may be NULL. While an input has a NaN, `quat` is held.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_joint_update(
    joint: *mut lpms_joint,
    time: f64,
    gyr1: *const f64,
    acc1: *const f64,
    gyr2: *const f64,
    acc2: *const f64,
    mag1: *const f64,
    mag2: *const f64,
    estimate: *mut lpms_joint_estimate,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, sensors) = unsafe {
            (
                Out::new(estimate, "estimate")?,
                [
                    readings([gyr1, acc1, mag1], 1)?,
                    readings([gyr2, acc2, mag2], 1)?,
                ],
            )
        };
        let readings: [Reading; 2] = sensors.map(|it| it.at(0));
        out.set(lpms_joint::get(joint)?.lock().update(time, readings).into());
        Ok(())
    })
}

/// Frees the filter and ends its handle.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_joint_free(joint: *mut lpms_joint) -> i32 {
    guard(|| lpms_joint::release(joint).map(drop))
}

/// Runs a joint's filter over `count` samples that both sensors measured at the same times. The
/// arguments are those of lpms_fuse().
///
/// Each result is the first `width` doubles of an lpms_joint_estimate, of which 17 have a meaning.
/// With a width of 32, `rows` is an array of lpms_joint_estimate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_fuse_joint(
    gyr1: *const f64,
    acc1: *const f64,
    gyr2: *const f64,
    acc2: *const f64,
    mag1: *const f64,
    mag2: *const f64,
    time: *const f64,
    count: u32,
    rate: f64,
    offline: i32,
    rows: *mut f64,
    width: u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (sensors, times, mut rows) = unsafe {
            (
                [
                    readings([gyr1, acc1, mag1], count)?,
                    readings([gyr2, acc2, mag2], count)?,
                ],
                times(time, count, rate)?,
                Buffer::of_rows(rows, count, width)?,
            )
        };
        let estimates = lpms_body::fuse_joint(sensors, times, offline != 0)?;
        estimates
            .iter()
            .for_each(|it| rows.push_row(&it.to_row(), width));
        Ok(())
    })
}
