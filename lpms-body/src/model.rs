//! The segments of a body, and their sizes.
//!
//! Each segment's axes are forward, left and up while the person stands with the arms hanging, and its
//! origin is the joint with its parent. That of the pelvis lies between the hips.

use nalgebra::Vector3;

pub(crate) const COUNT: usize = 17;
pub(crate) const PELVIS: usize = 0;
/// The left and the right one.
pub(crate) const THIGHS: [usize; 2] = [11, 14];
pub(crate) const SHANKS: [usize; 2] = [12, 15];
pub(crate) const FEET: [usize; 2] = [13, 16];
pub(crate) const UPPER_ARMS: [usize; 2] = [5, 8];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Pelvis,
    LowerBack,
    UpperBack,
    Neck,
    Head,
    UpperArm,
    Forearm,
    Hand,
    Thigh,
    Shank,
    Foot,
}

impl Part {
    /// Its name, the others that people use, and its length as a share of the height.
    const fn facts(self) -> (&'static str, &'static [&'static str], f64) {
        match self {
            Self::Pelvis => ("pelvis", &["hip", "hips", "sacrum"], 0.055),
            Self::LowerBack => ("lower_back", &["abdomen"], 0.105),
            Self::UpperBack => (
                "upper_back",
                &["chest", "torso", "thorax", "sternum"],
                0.155,
            ),
            Self::Neck => ("neck", &[], 0.05),
            Self::Head => ("head", &[], 0.105),
            Self::UpperArm => ("upper_arm", &["arm"], 0.172),
            Self::Forearm => ("forearm", &["lower_arm"], 0.15),
            Self::Hand => ("hand", &[], 0.108),
            Self::Thigh => ("thigh", &["upper_leg", "femur"], 0.245),
            Self::Shank => ("shank", &["lower_leg", "calf", "shin", "tibia"], 0.246),
            Self::Foot => ("foot", &[], 0.152),
        }
    }

    fn is_called(self, name: &str) -> bool {
        let (own, others, _) = self.facts();
        own == name || others.contains(&name)
    }

    pub(crate) fn is_arm(self) -> bool {
        matches!(self, Self::UpperArm | Self::Forearm | Self::Hand)
    }

    /// Whether the joint across it is near enough to one point for it to go without a sensor.
    pub(crate) fn may_be_skipped(self) -> bool {
        matches!(self, Self::LowerBack | Self::Neck)
    }
}

/// A rigid part of the body.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Segment {
    /// Such as `left_shank`.
    pub name: &'static str,
    /// The joint with its parent, such as `left_knee`. Empty for the pelvis.
    pub joint: &'static str,
    /// The place of that parent in [`SEGMENTS`], which is before its own.
    pub parent: Option<usize>,
    pub(crate) part: Part,
    /// 1 on the left, -1 on the right, and otherwise 0.
    pub(crate) side: f64,
}

const fn segment(
    name: &'static str,
    joint: &'static str,
    parent: usize,
    part: Part,
    side: f64,
) -> Segment {
    let parent = if joint.is_empty() { None } else { Some(parent) };
    Segment {
        name,
        joint,
        parent,
        part,
        side,
    }
}

/// Every segment, each directly followed by its descendants.
#[rustfmt::skip]
pub const SEGMENTS: [Segment; COUNT] = [
    segment("pelvis", "", 0, Part::Pelvis, 0.0),
    segment("lower_back", "lumbar", 0, Part::LowerBack, 0.0),
    segment("upper_back", "thoracic", 1, Part::UpperBack, 0.0),
    segment("neck", "lower_neck", 2, Part::Neck, 0.0),
    segment("head", "upper_neck", 3, Part::Head, 0.0),
    segment("left_upper_arm", "left_shoulder", 2, Part::UpperArm, 1.0),
    segment("left_forearm", "left_elbow", 5, Part::Forearm, 1.0),
    segment("left_hand", "left_wrist", 6, Part::Hand, 1.0),
    segment("right_upper_arm", "right_shoulder", 2, Part::UpperArm, -1.0),
    segment("right_forearm", "right_elbow", 8, Part::Forearm, -1.0),
    segment("right_hand", "right_wrist", 9, Part::Hand, -1.0),
    segment("left_thigh", "left_hip", 0, Part::Thigh, 1.0),
    segment("left_shank", "left_knee", 11, Part::Shank, 1.0),
    segment("left_foot", "left_ankle", 12, Part::Foot, 1.0),
    segment("right_thigh", "right_hip", 0, Part::Thigh, -1.0),
    segment("right_shank", "right_knee", 14, Part::Shank, -1.0),
    segment("right_foot", "right_ankle", 15, Part::Foot, -1.0),
];

impl Segment {
    /// The place of the one that `name` means, such as `left_shank`, `Shank_L` or `lower_leg_left`.
    pub fn find(name: &str) -> Option<usize> {
        let name = name.to_ascii_lowercase();
        let sided = |word: &str| {
            name.strip_prefix(&format!("{word}_"))
                .or(name.strip_suffix(&format!("_{word}")))
        };
        let sides = [("left", 1.0), ("l", 1.0), ("right", -1.0), ("r", -1.0)];
        let found = sides
            .into_iter()
            .find_map(|(word, side)| Some((sided(word)?, side)));
        let (part, side) = found.unwrap_or((&name, 0.0));
        SEGMENTS
            .iter()
            .position(|it| it.side == side && it.part.is_called(part))
    }
}

/// A person's measures, in m.
#[derive(Clone, Debug)]
pub(crate) struct Sizes {
    lengths: [f64; COUNT],
    /// Between the centres of these joints.
    hips: f64,
    shoulders: f64,
    /// Of the ankle above the floor.
    ankle: f64,
}

impl Sizes {
    /// Those of a typical adult.
    pub(crate) fn of(height: f64) -> Self {
        Self {
            lengths: SEGMENTS.map(|segment| segment.part.facts().2 * height),
            hips: 0.1 * height,
            shoulders: 0.22 * height,
            ankle: 0.039 * height,
        }
    }

    /// A segment's name without its side sets both. False if `name` is no measure.
    pub(crate) fn set(&mut self, name: &str, length: f64) -> bool {
        match name {
            "hips" => self.hips = length,
            "shoulders" => self.shoulders = length,
            "ankle" => self.ankle = length,
            _ => {
                let is_meant = |&at: &usize| {
                    SEGMENTS[at].part.is_called(name) || Segment::find(name) == Some(at)
                };
                return (0..COUNT)
                    .filter(is_meant)
                    .map(|at| self.lengths[at] = length)
                    .count()
                    > 0;
            }
        }
        true
    }

    /// The segment's origin in its parent's frame.
    pub(crate) fn origin(&self, index: usize) -> Vector3<f64> {
        let Segment {
            parent, part, side, ..
        } = SEGMENTS[index];
        match (parent, part) {
            (None, _) => Vector3::zeros(),
            (_, Part::Thigh) => Vector3::y() * side * self.hips / 2.0,
            (Some(back), Part::UpperArm) => {
                Vector3::y() * side * self.shoulders / 2.0 + self.tip(back) * 0.8
            }
            (Some(parent), _) => self.tip(parent),
        }
    }

    /// Its far end in its own frame. That of a foot is the ball, on the floor.
    pub(crate) fn tip(&self, index: usize) -> Vector3<f64> {
        match SEGMENTS[index] {
            Segment {
                part: Part::Foot, ..
            } => Vector3::new(0.53 * self.lengths[index], 0.0, -self.ankle),
            Segment { side: 0.0, .. } => Vector3::z() * self.lengths[index],
            _ => Vector3::z() * -self.lengths[index],
        }
    }

    pub(crate) fn heel(&self, foot: usize) -> Vector3<f64> {
        Vector3::new(-0.22 * self.lengths[foot], 0.0, -self.ankle)
    }

    /// Of the pelvis, while standing.
    pub(crate) fn hip_height(&self) -> f64 {
        self.ankle + self.lengths[THIGHS[0]] + self.lengths[SHANKS[0]]
    }
}
