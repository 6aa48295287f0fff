//! Many moments at once, tied with hindsight.

use lpms_core::fusion::{self, Times};
use lpms_core::{Error, Result, memory};
use nalgebra::Vector3;

use crate::joint::{Readings, fuse_joint};
use crate::model::{COUNT, SEGMENTS};
use crate::rig::{Headings, Moment, Rig, Tied, levelling};
use crate::rotation::from_parts;

pub(crate) struct Take<'a> {
    pub moments: &'a [Moment],
    pub tied: Vec<Tied>,
    /// Those of each joint's [`JointEstimate`](crate::JointEstimate).
    pub arms: [[Vector3<f64>; 2]; COUNT],
}

impl<'a> Take<'a> {
    pub(crate) fn new(rig: &Rig, moments: &'a [Moment]) -> Result<Self> {
        memory::check_room(moments.len(), 3 * size_of::<Tied>())?;
        let times = Vec::from_iter(moments.iter().map(|moment| moment.time));
        let mut own = vec![[None; COUNT]; moments.len()];
        let mut joints: [Vec<_>; COUNT] = Default::default();
        let mut arms = [[Vector3::zeros(); 2]; COUNT];
        for segment in rig.sensed() {
            let about = |error: Error| error.about(SEGMENTS[segment].name);
            // The filter bridges a gap better if it sees that in the times.
            let present = Vec::from_iter(
                (0..moments.len()).filter(|&at| moments[at].readings[segment].is_usable()),
            );
            let [gyr, acc, _] = columns(present.iter().map(|&at| &moments[at]), segment);
            let own_times = Vec::from_iter(present.iter().map(|&at| times[at]));
            let estimates =
                fusion::fuse(&gyr, &acc, &[], Times::Each(&own_times), levelling(), true)
                    .map_err(about)?;
            for (at, estimate) in present.into_iter().zip(estimates) {
                own[at][segment] = Some(from_parts(estimate.quat)).filter(|it| it.w.is_finite());
            }
            if let Some(link) = rig.links[segment] {
                let pair = [link, segment].map(|it| columns(moments.iter(), it));
                let sensors = pair
                    .each_ref()
                    .map(|[gyr, acc, mag]| Readings { gyr, acc, mag });
                let estimates = fuse_joint(sensors, Times::Each(&times), true).map_err(about)?;
                arms[segment] = estimates
                    .last()
                    .map_or(arms[segment], |it| it.arms.map(Into::into));
                joints[segment] = estimates
                    .iter()
                    .map(|it| (it.quat, it.uncertainty))
                    .collect();
            }
        }
        let mut headings = Headings::default();
        let tie = |(at, own): (usize, _)| headings.tie(rig, own, |segment| joints[segment][at]);
        Ok(Self {
            moments,
            tied: own.into_iter().enumerate().map(tie).collect(),
            arms,
        })
    }
}

/// The `gyr`, `acc` and `mag` of one segment.
fn columns<'a>(moments: impl Iterator<Item = &'a Moment>, segment: usize) -> [Vec<[f64; 3]>; 3] {
    moments
        .map(|it| it.readings[segment])
        .map(|it| (it.gyr, it.acc, it.mag))
        .collect::<(_, _, _)>()
        .into()
}
