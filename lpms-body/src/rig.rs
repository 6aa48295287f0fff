//! The sensors on a body, with their headings tied together by its joints.
//!
//! Each sensor's own filter gives its tilt. Each joint gives the heading of one sensor against the next.

use std::f64::consts::{PI, TAU};

use lpms_core::fusion::{self, Filter, Mode};
use lpms_core::{Result, Sample};
use nalgebra::Vector3;

use crate::invalid;
use crate::joint::{Joint, JointEstimate, Reading};
use crate::model::{COUNT, SEGMENTS};
use crate::rotation::{Rotation, from_parts, heading, twist};

/// Which segments have a sensor.
#[derive(Clone, Debug)]
pub(crate) struct Rig {
    /// For each sensor of a moment.
    segments: Vec<Option<usize>>,
    uses_magnetometer: bool,
    /// The one that is nearest to the pelvis.
    pub root: usize,
    /// For each other one, the segment that it is joined to.
    pub links: [Option<usize>; COUNT],
}

/// What the sensor on each segment measured at one time. It is unusable where there is none.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub time: f64,
    pub readings: [Reading; COUNT],
}

impl Rig {
    pub(crate) fn new(segments: Vec<Option<usize>>, uses_magnetometer: bool) -> Result<Self> {
        let has = |segment: usize| segments.contains(&Some(segment));
        let link = |segment: usize| {
            let mut ancestors =
                std::iter::successors(SEGMENTS[segment].parent, |&it| SEGMENTS[it].parent);
            ancestors
                .find(|&it| has(it) || !SEGMENTS[it].part.may_be_skipped())
                .filter(|&it| has(it) && has(segment))
        };
        let links = std::array::from_fn(link);
        match Vec::from_iter((0..COUNT).filter(|&it| has(it) && links[it].is_none()))[..] {
            [root] => Ok(Self {
                segments,
                uses_magnetometer,
                root,
                links,
            }),
            ref roots => {
                let names = Vec::from_iter(roots.iter().map(|&it| SEGMENTS[it].name)).join(" and ");
                Err(invalid(format!(
                    "the sensors must be on neighbouring segments, but nothing joins {names}; add those between, or capture each part by itself"
                )))
            }
        }
    }

    pub(crate) fn has(&self, segment: usize) -> bool {
        segment == self.root || self.links[segment].is_some()
    }

    /// The segments that have a sensor, each after the one that it is joined to.
    pub(crate) fn sensed(&self) -> impl Iterator<Item = usize> + Clone {
        (0..COUNT).filter(|&segment| self.has(segment))
    }

    /// Fails if a sensor gives nothing to work with in any of the `moments`.
    pub(crate) fn check_inputs(&self, moments: &[Moment]) -> Result<()> {
        match self
            .sensed()
            .find(|&at| !moments.iter().any(|it| it.readings[at].is_usable()))
        {
            Some(segment) => Err(invalid(format!(
                "{} gives no `gyr` and `acc`; switch these outputs on",
                SEGMENTS[segment].name
            ))),
            None => Ok(()),
        }
    }

    pub(crate) fn moment(&self, samples: &[Sample]) -> Moment {
        let absent = [f64::NAN; 3];
        let mut readings = [Reading {
            gyr: absent,
            acc: absent,
            mag: absent,
        }; COUNT];
        for (sample, segment) in samples.iter().zip(&self.segments) {
            if let Some(segment) = *segment {
                let [gyr, acc, mag] = fusion::inputs(sample);
                readings[segment] = Reading {
                    gyr,
                    acc,
                    mag: if self.uses_magnetometer { mag } else { absent },
                };
            }
        }
        Moment {
            time: samples[0].moment(),
            readings,
        }
    }
}

/// Heading comes from the joints alone.
pub(crate) fn levelling() -> fusion::Options {
    let mut options = fusion::Options::default();
    options.mode = Mode::GyrAcc;
    options
}

/// The sensors at one time.
#[derive(Clone, Debug)]
pub(crate) struct Tied {
    /// From each sensor that is there to one level world.
    pub orientations: [Option<Rotation>; COUNT],
    /// Of each one's joint, in rad.
    pub uncertainties: [f64; COUNT],
}

/// Each sensor's heading against that of the one it is joined to, in rad and unwrapped.
#[derive(Default)]
pub(crate) struct Headings([f64; COUNT]);

impl Headings {
    /// `own` turns each sensor into its own level world, and `joint` gives its joint's `quat` and
    /// `uncertainty`.
    pub(crate) fn tie(
        &mut self,
        rig: &Rig,
        own: [Option<Rotation>; COUNT],
        joint: impl Fn(usize) -> ([f64; 4], f64),
    ) -> Tied {
        let (mut turns, mut uncertainties) = ([0.0; COUNT], [f64::NAN; COUNT]);
        for (segment, link) in rig
            .links
            .iter()
            .enumerate()
            .filter_map(|(at, link)| Some((at, (*link)?)))
        {
            let (quat, mut uncertainty) = joint(segment);
            if let (Some(first), Some(second)) = (own[link], own[segment]) {
                let worlds = first * from_parts(quat) * second.inverse();
                // Where the joint and the two filters disagree on the tilt, one of them is wrong.
                uncertainty = uncertainty.hypot(2.0 * worlds.i.hypot(worlds.j)).min(PI);
                let angle = twist(worlds, Vector3::z());
                self.0[segment] += (angle - self.0[segment] + PI).rem_euclid(TAU) - PI;
            } else {
                uncertainty = PI;
            }
            (turns[segment], uncertainties[segment]) = (turns[link] + self.0[segment], uncertainty);
        }
        // The whole body drifts as the mean of its gyros, and not as any one.
        let mean = turns.iter().sum::<f64>() / rig.sensed().count() as f64;
        Tied {
            orientations: std::array::from_fn(|at| Some(heading(turns[at] - mean) * own[at]?)),
            uncertainties,
        }
    }
}

/// Ties moments as they come.
pub(crate) struct Tracker {
    filters: Vec<Filter>,
    joints: Vec<Joint>,
    headings: Headings,
}

impl Tracker {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self {
            filters: vec![Filter::new(levelling())?; COUNT],
            joints: vec![Joint::default(); COUNT],
            headings: Headings::default(),
        })
    }

    pub(crate) fn update(&mut self, rig: &Rig, Moment { time, readings }: &Moment) -> Tied {
        let own = std::array::from_fn(|at| {
            let Reading { gyr, acc, mag } = Some(readings[at]).filter(Reading::is_usable)?;
            Some(from_parts(
                self.filters[at].update(*time, gyr, acc, mag).quat,
            ))
        });
        let estimates: [_; COUNT] = std::array::from_fn(|at| match rig.links[at] {
            Some(link) => self.joints[at].update(*time, [readings[link], readings[at]]),
            None => JointEstimate::UNKNOWN,
        });
        self.headings.tie(rig, own, |at| {
            (estimates[at].quat, estimates[at].uncertainty)
        })
    }
}
