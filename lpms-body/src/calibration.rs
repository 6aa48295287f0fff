//! How each sensor sits on its segment, from a standing pose and the motion after it.
//!
//! Standing shows each segment's up, and the joints tie the headings together. That leaves the way
//! that the person faces, which is the way that the segments tip in steps or a bow.

use std::f64::consts::PI;
use std::ops::Range;

use nalgebra::{Matrix2, Vector2, Vector3};
use serde::Serialize;

use crate::model::{COUNT, FEET, Part, SEGMENTS, SHANKS, Segment, THIGHS, UPPER_ARMS};
use crate::rig::{Moment, Rig, Tied};
use crate::rotation::{Rotation, heading};
use crate::take::Take;

/// A pose is still once no sensor has turned by these rad, or felt these m/s² more, for these seconds.
const STILL_TURN: f64 = 0.08;
const STILL_FORCE: f64 = 1.5;
pub(crate) const STILL_TIME: f64 = 2.0;
/// The seconds after it that are looked at.
const LONGEST: f64 = 120.0;
/// The uncertainty in rad of a joint at that pose which is still good, and still fair.
const UNCERTAINTY: [f64; 2] = [0.25, 0.7];
/// How far a leg's own plane of motion may be from the body's, in rad.
const ASKEW: f64 = 0.6;

/// How far a calibration can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Nothing speaks against it.
    #[default]
    Good,
    /// Flexion is usable, but the other angles of some joint may be off by 15° to 40°.
    Fair,
    /// The poses are probably wrong.
    Poor,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Calibration {
    /// From each segment's frame to its sensor's.
    pub mounts: [Option<Rotation>; COUNT],
    pub verdict: Verdict,
    pub findings: Vec<String>,
}

/// Watches for a still pose.
#[derive(Default)]
pub(crate) struct Stillness {
    /// The index and the time at which it began, and the accelerations then.
    start: Option<(usize, f64, [Vector3<f64>; COUNT])>,
    turns: [Vector3<f64>; COUNT],
    /// When each sensor was last there.
    seen: [f64; COUNT],
}

impl Stillness {
    /// The index from which the pose has been still.
    pub(crate) fn since(&self) -> usize {
        self.start.map_or(0, |it| it.0)
    }

    /// For indices that count from `origin`, which is not after [`since`](Self::since).
    pub(crate) fn renumber(&mut self, origin: usize) {
        self.start.iter_mut().for_each(|it| it.0 -= origin);
    }

    /// Gives the indices of a pose that has been still for long enough, and then begins anew.
    pub(crate) fn update(
        &mut self,
        rig: &Rig,
        index: usize,
        moment: &Moment,
    ) -> Option<Range<usize>> {
        let Moment { time, readings } = moment;
        let mut is_still = |segment: usize, force: Vector3<f64>| {
            let (reading, step) = (readings[segment], time - self.seen[segment]);
            if !reading.is_usable() {
                return step < 0.2;
            }
            self.seen[segment] = *time;
            self.turns[segment] += Vector3::from(reading.gyr) * step;
            self.turns[segment].norm() < STILL_TURN
                && (Vector3::from(reading.acc) - force).norm() < STILL_FORCE
        };
        let pose = self
            .start
            .filter(|(_, _, forces)| rig.sensed().all(|it| is_still(it, forces[it])));
        if pose.is_none_or(|(_, since, _)| time - since >= STILL_TIME) {
            *self = Self {
                start: Some((index, *time, readings.map(|it| it.acc.into()))),
                seen: [*time; COUNT],
                ..Self::default()
            };
            return pose.map(|(first, ..)| first..index);
        }
        None
    }
}

/// The ways that some segments have tipped from standing: the level part of up in their own frames.
#[derive(Clone, Copy, Default)]
struct Tipping {
    scatter: Matrix2<f64>,
    /// Points forward if the segments lean as they usually do, and is at most `scatter`'s trace.
    lean: Vector2<f64>,
}

impl Tipping {
    /// The main direction as a heading, and the variance across it as a share of that along it.
    fn plane(&self) -> (f64, f64) {
        let (difference, mixed) = (self.scatter.m11 - self.scatter.m22, 2.0 * self.scatter.m12);
        let (sum, gap) = (self.scatter.trace(), difference.hypot(mixed));
        (mixed.atan2(difference) / 2.0, (sum - gap) / (sum + gap))
    }
}

/// Whether a segment's front mostly tips up or down when people walk, sit or bow.
fn usual_lean(part: Part) -> f64 {
    if part == Part::Thigh || part.is_arm() {
        1.0
    } else {
        -1.0
    }
}

impl Calibration {
    /// `standing` is where in `take` the person stands.
    pub(crate) fn of(rig: &Rig, take: &Take<'_>, standing: Range<usize>) -> Self {
        let end = take
            .moments
            .partition_point(|it| it.time < take.moments[standing.end].time + LONGEST);
        let mut this = Self::default();
        let mut tippings = [Tipping::default(); COUNT];
        for segment in rig.sensed() {
            let seen = |range: Range<usize>| {
                take.tied[range]
                    .iter()
                    .filter_map(move |it| it.orientations[segment])
            };
            let mount = mean(seen(standing.clone())).inverse();
            for up in seen(standing.end..end).map(|it| ((it * mount).inverse() * Vector3::z()).xy())
            {
                let tipping = &mut tippings[segment];
                tipping.scatter += up * up.transpose() / (end - standing.end) as f64;
                tipping.lean += up * up.norm() * usual_lean(SEGMENTS[segment].part)
                    / (end - standing.end) as f64;
            }
            this.mounts[segment] = Some(mount);
        }
        let forward = this.find_forward(&tippings);
        for segment in rig.sensed() {
            let turn = this.refine(segment, &tippings[segment], forward);
            this.mounts[segment] = this.mounts[segment].map(|mount| mount * heading(turn));
        }
        for upper_arm in UPPER_ARMS {
            this.face_elbow(upper_arm, &take.tied[standing.end..end]);
        }
        this.check_joints(rig, take, standing.start..end);
        this.check_ranges(&take.tied[standing.end..end]);
        this.check_standing(take, standing.end..end);
        this.check_places(rig, take);
        this
    }

    fn note(&mut self, verdict: Verdict, finding: String) {
        self.verdict = self.verdict.max(verdict);
        self.findings.push(finding);
    }

    /// Legs show it best, and arms worst.
    fn find_forward(&mut self, tippings: &[Tipping; COUNT]) -> f64 {
        let mut all = Tipping::default();
        for (tipping, segment) in tippings.iter().zip(SEGMENTS) {
            let weight = match segment.part {
                Part::Thigh | Part::Shank | Part::Foot => 1.0,
                part if part.is_arm() => 0.05,
                _ => 0.3,
            };
            (all.scatter, all.lean) = (
                all.scatter + tipping.scatter * weight,
                all.lean + tipping.lean * weight,
            );
        }
        let (angle, across) = all.plane();
        let lean = all.lean.dot(&Vector2::new(angle.cos(), angle.sin())) / all.scatter.trace();
        let has_moved = tippings.iter().any(|it| it.scatter.trace() > 0.005);
        if !(has_moved && across < 0.5 && lean.abs() > 0.15) {
            self.note(
                Verdict::Poor,
                "the motion does not show which way is forward; take a few steps, or bow".into(),
            );
        } else if SEGMENTS
            .iter()
            .zip(&self.mounts)
            .all(|(it, mount)| mount.is_none() || it.part.is_arm())
        {
            self.note(
                Verdict::Fair,
                "an arm alone shows only roughly which way is forward".into(),
            );
        }
        // With no motion at all, that is NaN.
        Some(if lean < 0.0 { angle + PI } else { angle })
            .filter(|it| it.is_finite())
            .unwrap_or(0.0)
    }

    /// A leg's segment that swings in one plane shows its forward better than the joints do.
    fn refine(&mut self, segment: usize, tipping: &Tipping, forward: f64) -> f64 {
        let (Segment { name, part, .. }, (angle, across)) = (SEGMENTS[segment], tipping.plane());
        let is_clear = matches!(part, Part::Thigh | Part::Shank | Part::Foot)
            && tipping.scatter.trace() > 0.01
            && across < 0.2;
        let astray = (angle - forward + PI / 2.0).rem_euclid(PI) - PI / 2.0;
        if is_clear && astray.abs() > ASKEW {
            self.note(
                Verdict::Fair,
                format!(
                    "{name} swings {:.0}° off the body's forward",
                    astray.abs().to_degrees()
                ),
            );
        }
        forward + if is_clear { astray } else { 0.0 }
    }

    /// The rotations of the joint above `segment`, from its frame to its parent's.
    fn turns(&self, segment: usize, tied: &[Tied]) -> Vec<Rotation> {
        let pose = |tied: &Tied, at: usize| Some(tied.orientations[at]? * self.mounts[at]?);
        let turn =
            |tied| Some(pose(tied, SEGMENTS[segment].parent?)?.inverse() * pose(tied, segment)?);
        tied.iter().filter_map(turn).collect()
    }

    /// A hanging arm is turned inwards by up to 45°. Its own forward is the way that the elbow bends.
    fn face_elbow(&mut self, upper_arm: usize, tied: &[Tied]) {
        let bends = self
            .turns(upper_arm + 1, tied)
            .into_iter()
            .map(|turn| (turn * -Vector3::z()).xy());
        let bend = bends.map(|it| it * it.norm()).sum::<Vector2<f64>>() / tied.len() as f64;
        if bend.norm() > 0.02 {
            self.mounts[upper_arm] =
                self.mounts[upper_arm].map(|mount| mount * heading(bend.y.atan2(bend.x)));
        }
    }

    fn check_joints(&mut self, rig: &Rig, take: &Take<'_>, range: Range<usize>) {
        for (segment, link) in rig.sensed().filter_map(|it| Some((it, rig.links[it]?))) {
            let uncertainties = take.tied[range.clone()].iter().filter(|it| {
                it.orientations[segment]
                    .and(it.orientations[link])
                    .is_some()
            });
            let uncertainties = Vec::from_iter(uncertainties.map(|it| it.uncertainties[segment]));
            let (first, second, joint) = (
                SEGMENTS[link].name,
                SEGMENTS[segment].name,
                SEGMENTS[segment].joint,
            );
            let standing = uncertainties.first().copied().unwrap_or(PI);
            if uncertainties.iter().filter(|&&it| it >= PI).count() * 4 > uncertainties.len() {
                self.note(Verdict::Poor, format!("{first} and {second} do not move as neighbours; check which sensor is where, and their clocks"));
            } else if standing > UNCERTAINTY[0] {
                let verdict = if standing > UNCERTAINTY[1] {
                    Verdict::Poor
                } else {
                    Verdict::Fair
                };
                self.note(verdict, format!("the joint {joint} has not been carried about enough; take a few brisk steps"));
            }
        }
    }

    /// In a steady walk, a sensor on the other leg fits a joint well if it is turned round.
    fn check_ranges(&mut self, tied: &[Tied]) {
        for (joints, range, fault) in [
            (SHANKS, -0.35..PI, "backwards"),
            (FEET, -1.3..0.75, "too far"),
        ] {
            for at in joints {
                let turns = self.turns(at, tied);
                if turns
                    .iter()
                    .filter(|&&it| !range.contains(&SEGMENTS[at].angles(it)[0]))
                    .count()
                    * 40
                    > turns.len()
                {
                    let joint = SEGMENTS[at].joint;
                    self.note(Verdict::Poor, format!("{joint} bends {fault}; stand with straight knees, and check which sensor is where"));
                }
            }
        }
    }

    /// Catches a still pose that was sitting or lying, from where the thigh is while the shank swings.
    fn check_standing(&mut self, take: &Take<'_>, range: Range<usize>) {
        for (thigh, shank) in THIGHS.into_iter().zip(SHANKS) {
            let up = |at: usize| {
                let swing = take.tied[at].orientations[shank]
                    .map(|_| Vector3::from(take.moments[at].readings[shank].gyr))?;
                Some(
                    (take.tied[at].orientations[thigh]? * self.mounts[thigh]?).inverse()
                        * Vector3::z()
                        * swing.norm_squared(),
                )
            };
            let up: Vector3<f64> = range.clone().filter_map(up).sum();
            if up.xy().norm() > up.z {
                let name = SEGMENTS[thigh].name;
                self.note(Verdict::Poor, format!("{name} moves far from where it was in the still pose; stand upright for that, and then walk"));
            }
        }
    }

    /// The joints' lever arms show where the sensors are.
    fn check_places(&mut self, rig: &Rig, take: &Take<'_>) {
        let in_limbs = rig
            .sensed()
            .filter(|&it| SEGMENTS[it].side != 0.0 && !UPPER_ARMS.contains(&it));
        for (segment, link) in in_limbs.filter_map(|it| Some((it, rig.links[it]?))) {
            let height = |at: usize, arm| {
                self.mounts[at].map_or(0.0, |mount: Rotation| {
                    -mount.inverse_transform_vector(arm).z
                })
            };
            if height(segment, &take.arms[segment][1]) > height(link, &take.arms[segment][0]) + 0.03
            {
                let [upper, lower] = [link, segment].map(|it| SEGMENTS[it].name);
                self.note(
                    Verdict::Poor,
                    format!("the sensor of {lower} is above that of {upper}; check which is where"),
                );
            }
        }
        for ([left, right], limbs) in [(THIGHS, "legs"), (UPPER_ARMS, "arms")] {
            let mount = rig.links[left]
                .and(rig.links[right])
                .and_then(|trunk| self.mounts[trunk]);
            if mount.is_some_and(|mount| {
                (mount.inverse() * (take.arms[left][0] - take.arms[right][0])).y < -0.05
            }) {
                self.note(
                    Verdict::Poor,
                    format!("the sensors of the left and the right {limbs} have changed places"),
                );
            }
        }
    }

    /// The mounts as one short line: each segment with its rotation vector in degrees.
    pub(crate) fn to_text(&self) -> String {
        let entry = |(segment, mount): (Segment, Option<Rotation>)| {
            let [x, y, z] = mount?.scaled_axis().map(f64::to_degrees).into();
            Some(format!("{}:{x:.2},{y:.2},{z:.2}", segment.name))
        };
        Vec::from_iter(SEGMENTS.into_iter().zip(self.mounts).filter_map(entry)).join(" ")
    }

    pub(crate) fn from_text(text: &str) -> Option<Self> {
        let mut this = Self::default();
        for entry in text.split(' ') {
            let (name, numbers) = entry.split_once(':')?;
            let number = |text: &str| {
                text.parse()
                    .ok()
                    .filter(|it: &f64| it.abs() <= 360.0)
                    .map(f64::to_radians)
            };
            let turn: [f64; 3] = numbers
                .split(',')
                .map(number)
                .collect::<Option<Vec<_>>>()?
                .try_into()
                .ok()?;
            this.mounts[Segment::find(name)?] =
                Some(Rotation::from_scaled_axis(Vector3::from(turn)));
        }
        Some(this)
    }
}

/// Of rotations that are close to each other.
fn mean(rotations: impl Iterator<Item = Rotation>) -> Rotation {
    let sum = rotations
        .map(Rotation::into_inner)
        .reduce(|sum, next| sum + next * sum.dot(&next).signum());
    sum.map_or(Rotation::identity(), Rotation::new_normalize)
}
