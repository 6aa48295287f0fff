//! BVH as animation programs expect it: centimetres, Y up, facing +Z, and a T-pose at rest.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::io::{self, Seek, SeekFrom, Write};

use nalgebra::{Quaternion, Vector3};

use super::{Format, Out};
use crate::mocap::Report;
use crate::model::{COUNT, PELVIS, SEGMENTS, Sizes};
use crate::pose::Pose;
use crate::rotation::{Rotation, exponential, from_parts, zxy_angles};

/// MotionBuilder's, in the order of [`SEGMENTS`].
const NAMES: [&str; COUNT] = [
    "Hips",
    "Spine",
    "Spine1",
    "Neck",
    "Head",
    "LeftArm",
    "LeftForeArm",
    "LeftHand",
    "RightArm",
    "RightForeArm",
    "RightHand",
    "LeftUpLeg",
    "LeftLeg",
    "LeftFoot",
    "RightUpLeg",
    "RightLeg",
    "RightFoot",
];
const ROTATIONS: &str = "Zrotation Xrotation Yrotation";
/// The count of frames is brought up to date this often, so that a killed program leaves a valid file.
const RECOUNT: u64 = 100;

struct Bvh {
    /// Where that count stands in the file.
    count_at: u64,
    frames: u64,
    /// The last frame's, since programs interpolate them.
    angles: [[f64; 3]; COUNT],
}

pub(super) fn begin(out: &mut Out, sizes: &Sizes, report: &Report) -> io::Result<Box<dyn Format>> {
    writeln!(out, "HIERARCHY")?;
    put_joint(out, sizes, PELVIS, "")?;
    write!(out, "MOTION\nFrames: ")?;
    let count_at = out.stream_position()?;
    writeln!(out, "{:<10}\nFrame Time: {:.8}", 0, report.rate.recip())?;
    Ok(Box::new(Bvh {
        count_at,
        frames: 0,
        angles: [[0.0; 3]; COUNT],
    }))
}

fn put_joint(out: &mut Out, sizes: &Sizes, at: usize, indent: &str) -> io::Result<()> {
    let (kind, channels, offset) = match SEGMENTS[at].parent {
        None => ("ROOT", "6 Xposition Yposition Zposition", Vector3::zeros()),
        Some(parent) => ("JOINT", "3", rest(parent) * sizes.origin(at)),
    };
    writeln!(out, "{indent}{kind} {}\n{indent}{{", NAMES[at])?;
    writeln!(
        out,
        "{indent}\tOFFSET {}\n{indent}\tCHANNELS {channels} {ROTATIONS}",
        centimetres(offset)
    )?;
    let mut children = (0..COUNT)
        .filter(|&child| SEGMENTS[child].parent == Some(at))
        .peekable();
    if children.peek().is_none() {
        let tip = centimetres(rest(at) * sizes.tip(at));
        writeln!(
            out,
            "{indent}\tEnd Site\n{indent}\t{{\n{indent}\t\tOFFSET {tip}\n{indent}\t}}"
        )?;
    }
    children.try_for_each(|child| put_joint(out, sizes, child, &format!("{indent}\t")))?;
    writeln!(out, "{indent}}}")
}

/// The segment's orientation in the T-pose.
fn rest(at: usize) -> Rotation {
    exponential(
        Vector3::x() * f64::from(SEGMENTS[at].part.is_arm()) * SEGMENTS[at].side * FRAC_PI_2,
    )
}

/// From forward, left and up in m.
fn centimetres(point: Vector3<f64>) -> String {
    let [z, x, y] = (point * 100.0).into();
    format!("{x:.3} {y:.3} {z:.3}")
}

impl Format for Bvh {
    fn add(&mut self, out: &mut Out, _: f64, pose: &Pose) -> io::Result<()> {
        write!(
            out,
            "{}",
            centimetres(pose.segments[PELVIS].position.into())
        )?;
        let from_rest = |at: usize| from_parts(pose.segments[at].quat) * rest(at).inverse();
        for (at, last) in self.angles.iter_mut().enumerate() {
            let local = SEGMENTS[at]
                .parent
                .map_or(Rotation::identity(), from_rest)
                .inverse()
                * from_rest(at);
            *last = nearest(
                zxy_angles(Rotation::new_unchecked(Quaternion::new(
                    local.w, local.j, local.k, local.i,
                ))),
                *last,
            );
            last.iter()
                .try_for_each(|angle| write!(out, " {:.3}", angle.to_degrees()))?;
        }
        writeln!(out)?;
        self.frames += 1;
        if self.frames.is_multiple_of(RECOUNT) {
            self.finish(out)
        } else {
            Ok(())
        }
    }

    fn finish(&mut self, out: &mut Out) -> io::Result<()> {
        out.seek(SeekFrom::Start(self.count_at))?;
        write!(out, "{}", self.frames)?;
        out.seek(SeekFrom::End(0)).map(drop)
    }
}

/// The angles for the same rotation that are nearest to `last`.
fn nearest([z, x, y]: [f64; 3], last: [f64; 3]) -> [f64; 3] {
    let last = Vector3::from(last);
    let step =
        |angles: [f64; 3]| (Vector3::from(angles) - last).map(|it| (it + PI).rem_euclid(TAU) - PI);
    let [plain, flipped] = [[z, x, y], [z + PI, PI - x, y + PI]].map(step);
    (last
        + if flipped.norm() < plain.norm() {
            flipped
        } else {
            plain
        })
    .into()
}
