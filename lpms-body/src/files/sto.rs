//! The table of orientations that OpenSim's OpenSense reads.

use std::io::{self, Write};

use super::{Format, Out};
use crate::mocap::Report;
use crate::model::{COUNT, Part, SEGMENTS, Segment, Sizes};
use crate::pose::Pose;

/// The segments that have a column.
struct Sto(Vec<usize>);

/// After the bodies of OpenSim's Rajagopal model, where that has one.
fn column(segment: Segment) -> String {
    let side = if segment.side > 0.0 { 'l' } else { 'r' };
    match segment.part {
        Part::UpperBack => "torso_imu".to_owned(),
        Part::UpperArm => format!("humerus_{side}_imu"),
        Part::Forearm => format!("radius_{side}_imu"),
        Part::Hand => format!("hand_{side}_imu"),
        Part::Thigh => format!("femur_{side}_imu"),
        Part::Shank => format!("tibia_{side}_imu"),
        Part::Foot => format!("calcn_{side}_imu"),
        _ => format!("{}_imu", segment.name),
    }
}

pub(super) fn begin(out: &mut Out, _: &Sizes, report: &Report) -> io::Result<Box<dyn Format>> {
    let sensed =
        Vec::from_iter((0..COUNT).filter(|&at| report.segments.contains(&SEGMENTS[at].name)));
    let columns = Vec::from_iter(sensed.iter().map(|&at| column(SEGMENTS[at]))).join("\t");
    writeln!(
        out,
        "DataRate={:.6}\nDataType=Quaternion\nversion=3\nOpenSimVersion=4.1\nendheader\ntime\t{columns}",
        report.rate
    )?;
    Ok(Box::new(Sto(sensed)))
}

impl Format for Sto {
    fn add(&mut self, out: &mut Out, time: f64, pose: &Pose) -> io::Result<()> {
        write!(out, "{time:.5}")?;
        for [w, x, y, z] in self.0.iter().map(|&at| pose.segments[at].quat) {
            write!(out, "\t{w:.8},{x:.8},{y:.8},{z:.8}")?;
        }
        writeln!(out)
    }
}
