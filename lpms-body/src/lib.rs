//! Joint angles and motion capture from sensors on a person, without magnetometers.
//!
//! A [`Joint`] or [`fuse_joint`] gives the rotation between two sensors. A [`Mocap`] gives the
//! [`Pose`]s of a body, from a recording or from live sensors.

#![deny(unsafe_code)]

mod calibration;
mod files;
mod gait;
mod joint;
mod live;
mod mocap;
mod model;
mod options;
mod pose;
mod recorded;
mod rig;
mod rotation;
mod skeleton;
mod take;
#[cfg(test)]
mod tests;

pub use calibration::Verdict;
pub use gait::Stride;
pub use joint::{Joint, JointEstimate, Reading, Readings, fuse_joint};
pub use mocap::{Mocap, Report, Stage};
pub use model::{SEGMENTS, Segment};
pub use pose::{Pose, SegmentPose};

use lpms_core::{Error, ErrorKind};

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidArgument, message)
}
