//! Joint angles in degrees, the pelvis's path and gait events, with a row for each pose.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::{Format, Out};
use crate::gait::Stride;
use crate::mocap::Report;
use crate::model::{COUNT, FEET, PELVIS, SEGMENTS, Sizes};
use crate::pose::Pose;

/// The seconds for which a row is held back, since a stride is known only once the foot stands again.
const DELAY: f64 = 3.0;
const GAIT: [&str; 5] = [
    "toe_off",
    "heel_strike",
    "stride_time (s)",
    "stride_length (m)",
    "cadence (1/min)",
];

struct Csv {
    /// The segments whose joints have columns.
    joints: Vec<usize>,
    /// The feet that have a sensor, with their strides whose heel strike has not been written.
    feet: Vec<(&'static str, VecDeque<Stride>)>,
    waiting: VecDeque<(f64, Pose)>,
    /// Half the time between two poses.
    reach: f64,
}

pub(super) fn begin(out: &mut Out, _: &Sizes, report: &Report) -> io::Result<Box<dyn Format>> {
    let has = |at: &usize| report.segments.contains(&SEGMENTS[*at].name);
    let sides = FEET.iter().zip(["left", "right"]).filter(|it| has(it.0));
    let csv = Csv {
        joints: (0..COUNT).filter(has).skip(1).collect(),
        feet: sides.map(|it| (it.1, VecDeque::new())).collect(),
        waiting: VecDeque::new(),
        reach: 0.5 / report.rate,
    };
    write!(
        out,
        "time (s),host_time (s),pelvis_x (m),pelvis_y (m),pelvis_z (m)"
    )?;
    for segment in csv.joints.iter().map(|&at| SEGMENTS[at]) {
        for name in segment.angle_names().iter().chain(&["uncertainty"]) {
            write!(out, ",{}_{name} (deg)", segment.joint)?;
        }
    }
    for (side, _) in &csv.feet {
        GAIT.iter()
            .try_for_each(|title| write!(out, ",{side}_{title}"))?;
    }
    writeln!(out, ",missing")?;
    Ok(Box::new(csv))
}

impl Csv {
    fn put_row(&mut self, out: &mut Out, time: f64, pose: &Pose) -> io::Result<()> {
        write!(out, "{time:.4},{:.4}", pose.time)?;
        put_numbers(out, pose.segments[PELVIS].position)?;
        for joint in self.joints.iter().map(|&at| &pose.segments[at]) {
            put_numbers(
                out,
                joint
                    .angles
                    .into_iter()
                    .chain([joint.uncertainty])
                    .map(f64::to_degrees),
            )?;
        }
        let row = pose.time - self.reach..pose.time + self.reach;
        for (_, strides) in &mut self.feet {
            while strides
                .pop_front_if(|it| it.heel_strike < row.start)
                .is_some()
            {}
            let leaves = strides.front().is_some_and(|it| row.contains(&it.toe_off));
            let landed = strides.pop_front_if(|it| row.contains(&it.heel_strike));
            write!(out, ",{},{}", u8::from(leaves), u8::from(landed.is_some()))?;
            put_numbers(
                out,
                landed.map_or([f64::NAN; 3], |it| [it.time, it.length, it.cadence]),
            )?;
        }
        let missing = SEGMENTS
            .iter()
            .zip(&pose.segments)
            .filter(|it| it.1.missing == Some(true));
        writeln!(
            out,
            ",{}",
            Vec::from_iter(missing.map(|it| it.0.name)).join(" ")
        )
    }
}

/// What is not known is an empty cell.
fn put_numbers(out: &mut Out, numbers: impl IntoIterator<Item = f64>) -> io::Result<()> {
    numbers.into_iter().try_for_each(|it| {
        if it.is_nan() {
            write!(out, ",")
        } else {
            write!(out, ",{it:.3}")
        }
    })
}

impl Format for Csv {
    fn add(&mut self, out: &mut Out, time: f64, pose: &Pose) -> io::Result<()> {
        self.waiting.push_back((time, *pose));
        while let Some((time, pose)) = self.waiting.pop_front_if(|it| it.0 < time - DELAY) {
            self.put_row(out, time, &pose)?;
        }
        Ok(())
    }

    fn add_strides(&mut self, strides: &[Stride]) {
        for (side, own) in &mut self.feet {
            own.extend(strides.iter().filter(|stride| stride.side == *side));
        }
    }

    fn finish(&mut self, out: &mut Out) -> io::Result<()> {
        std::mem::take(&mut self.waiting)
            .iter()
            .try_for_each(|(time, pose)| self.put_row(out, *time, pose))
    }
}
