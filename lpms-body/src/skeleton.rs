//! From tied sensors to poses and strides.

use lpms_core::Result;
use nalgebra::Vector3;

use crate::calibration::Calibration;
use crate::gait::{Foot, Stride};
use crate::invalid;
use crate::model::{COUNT, FEET, PELVIS, SEGMENTS, SHANKS, Sizes};
use crate::pose::{Pose, SegmentPose};
use crate::rig::{Moment, Rig, Tied};
use crate::rotation::{Rotation, heading, parts, twist};

/// The most poses in a second.
const HIGHEST_RATE: f64 = 125.0;

/// The poses' rate in Hz for sensors of this `rate`, and how many moments each stands for.
pub(crate) fn pace(rate: f64) -> (f64, usize) {
    let every = (rate / HIGHEST_RATE).ceil();
    (rate / every, every as usize)
}

pub(crate) struct Skeleton {
    rig: Rig,
    sizes: Sizes,
    mounts: [Option<Rotation>; COUNT],
    every: usize,
    moments: usize,
    /// Turns the sensors' world so that the first pose faces along x.
    facing: Option<Rotation>,
    /// What each segment last was against its parent, and the root against the world.
    held: [Rotation; COUNT],
    angles: [[f64; 3]; COUNT],
    feet: [Foot; 2],
    /// How much each foot has lately been moving.
    unrest: [f64; 2],
    /// The heel and the ball of each foot against the pelvis, in the last pose.
    soles: Option<[[Vector3<f64>; 2]; 2]>,
    pelvis: Vector3<f64>,
}

impl Skeleton {
    pub(crate) fn new(
        rig: &Rig,
        sizes: &Sizes,
        calibration: &Calibration,
        rate: f64,
    ) -> Result<Self> {
        if let Some(segment) = rig.sensed().find(|&it| calibration.mounts[it].is_none()) {
            return Err(invalid(format!(
                "the calibration had no sensor on {}",
                SEGMENTS[segment].name
            )));
        }
        Ok(Self {
            rig: rig.clone(),
            sizes: sizes.clone(),
            mounts: calibration.mounts,
            every: pace(rate).1,
            moments: 0,
            facing: None,
            held: Default::default(),
            angles: [[f64::NAN; 3]; COUNT],
            feet: Default::default(),
            unrest: [0.0; 2],
            soles: None,
            pelvis: Vector3::z() * sizes.hip_height(),
        })
    }

    /// Adds the strides that end here, and gives a pose if one is due.
    pub(crate) fn update(
        &mut self,
        moment: &Moment,
        tied: &Tied,
        strides: &mut Vec<Stride>,
    ) -> Option<Pose> {
        for (side, foot) in FEET.into_iter().enumerate() {
            if let (Some(orientation), Some(mount)) = (tied.orientations[foot], self.mounts[foot]) {
                let reading = moment.readings[foot];
                let (gyr, acc) = (
                    mount.inverse() * Vector3::from(reading.gyr),
                    orientation * Vector3::from(reading.acc),
                );
                strides.extend(self.feet[side].update(
                    ["left", "right"][side],
                    moment.time,
                    gyr,
                    acc,
                ));
                self.unrest[side] = gyr.norm() + (acc - Vector3::z() * 9.81).norm() / 2.0;
            }
        }
        let measured: [_; COUNT] =
            std::array::from_fn(|at| Some(tied.orientations[at]? * self.mounts[at]?));
        let ahead = measured[self.rig.root].map(|root| heading(-twist(root, Vector3::z())));
        self.facing = self.facing.or(ahead);
        let facing = self.facing?;
        self.moments += 1;
        (self.moments - 1)
            .is_multiple_of(self.every)
            .then(|| self.pose(moment.time, measured.map(|it| Some(facing * it?)), tied))
    }

    fn pose(&mut self, time: f64, measured: [Option<Rotation>; COUNT], tied: &Tied) -> Pose {
        let orientations = self.orientations(&measured);
        let mut positions = [Vector3::zeros(); COUNT];
        for (at, parent) in (0..COUNT).filter_map(|at| Some((at, SEGMENTS[at].parent?))) {
            positions[at] = positions[parent] + orientations[parent] * self.sizes.origin(at);
            if let Some((own, link)) =
                measured[at].zip(self.rig.links[at].and_then(|link| measured[link]))
            {
                self.angles[at] = SEGMENTS[at].angles(link.inverse() * own);
            }
        }
        if SHANKS.iter().all(|&shank| self.rig.has(shank)) {
            self.walk(
                &orientations,
                &positions,
                FEET.iter().all(|&foot| measured[foot].is_some()),
            );
        }
        let segments = std::array::from_fn(|at| SegmentPose {
            quat: parts(orientations[at]),
            position: (self.pelvis + positions[at]).into(),
            missing: self.rig.has(at).then_some(measured[at].is_none()),
            angles: self.angles[at],
            uncertainty: tied.uncertainties[at],
        });
        Pose { time, segments }
    }

    /// Fills in the segments that were not measured.
    fn orientations(&mut self, measured: &[Option<Rotation>; COUNT]) -> [Rotation; COUNT] {
        let root = self.rig.root;
        self.held[root] = measured[root].unwrap_or(self.held[root]);
        let mut all = [heading(twist(self.held[root], Vector3::z())); COUNT];
        all[root] = self.held[root];
        for at in (0..COUNT).filter(|&at| at != root && at != PELVIS) {
            let parent = all[SEGMENTS[at].parent.unwrap_or(PELVIS)];
            self.held[at] = measured[at].map_or(self.held[at], |own| parent.inverse() * own);
            all[at] = parent * self.held[at];
        }
        all
    }

    /// Moves the pelvis so that the point which bears the weight stays where it is, on the floor.
    fn walk(
        &mut self,
        orientations: &[Rotation; COUNT],
        positions: &[Vector3<f64>; COUNT],
        feels_feet: bool,
    ) {
        let soles = FEET.map(|foot| match self.rig.has(foot) {
            true => [self.sizes.heel(foot), self.sizes.tip(foot)]
                .map(|it| positions[foot] + orientations[foot] * it),
            false => [positions[foot] + Vector3::z() * self.sizes.tip(foot).z; 2],
        });
        let lower = soles.map(|[heel, ball]| usize::from(ball.z < heel.z));
        let heights = [0, 1].map(|side| soles[side][lower[side]].z);
        // A swinging foot clears the floor by less than the model's error, so stillness tells more.
        let [left, right] = if feels_feet { self.unrest } else { heights };
        let side = usize::from(right < left);
        let before = self.soles.replace(soles).unwrap_or(soles);
        self.pelvis += before[side][lower[side]] - soles[side][lower[side]];
        self.pelvis.z = -heights[0].min(heights[1]);
    }
}
