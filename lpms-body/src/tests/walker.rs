//! The simulated person on a simulated clock, with the truth beside the samples.

use std::ops::Range;
use std::time::Duration;

use lpms_core::sim::{Config, Device};
use lpms_core::{Result, Sample};
use nalgebra::Vector3;

use crate::live::Live;
use crate::model::Sizes;
use crate::rig::Rig;
use crate::rotation::{Rotation, from_parts};
use crate::{Mocap, Pose, Report, SEGMENTS, Segment};

pub const LEGS: [&str; 7] = [
    "pelvis",
    "left_thigh",
    "left_shank",
    "left_foot",
    "right_thigh",
    "right_shank",
    "right_foot",
];
/// The raw gyro and accelerometer, and nothing that knows the truth.
const OUTPUTS: u32 = 0x1800;

pub fn place(segment: &str) -> usize {
    Segment::find(segment).unwrap()
}

fn device(options: &str) -> Device {
    Device::new(Config::parse(&format!("body?{options}")).unwrap())
}

/// The samples of each sensor at 100 Hz, whose id is its place from 1.
pub struct Walk(pub Vec<Vec<Sample>>);

impl Walk {
    pub fn of(segments: &[&str], seconds: Range<u64>, seed: u64) -> Self {
        let samples = |(id, segment)| {
            let options = format!(
                "segment={segment}&sensor_id={id}&seed={seed}&distortion=0&outputs={OUTPUTS}&uptime={}",
                seconds.start
            );
            let (mut device, mut bytes) = (device(&options), Vec::new());
            (1..=seconds.end - seconds.start)
                .for_each(|now| device.transmit(Duration::from_secs(now), &mut bytes));
            let mut samples = lpms_core::decode(&bytes, 2, OUTPUTS, "").unwrap().samples;
            samples
                .iter_mut()
                .for_each(|sample| sample.host_time = sample.time);
            samples
        };
        Self((1..).zip(segments).map(samples).collect())
    }

    /// `segments` is where the sensors are said to be.
    pub fn live(&self, segments: &[&str]) -> (Vec<Pose>, Report) {
        let rig = Rig::new(segments.iter().map(|it| Segment::find(it)).collect(), false).unwrap();
        let mut live = Live::new(rig, Sizes::of(1.75), 100.0, None).unwrap();
        let moment = |at: usize| Vec::from_iter(self.0.iter().map(|samples| samples[at]));
        let poses = (0..self.0[0].len())
            .filter_map(|at| live.update(&moment(at)).unwrap())
            .collect();
        (poses, live.report)
    }

    pub fn save(&self, path: &std::path::Path) {
        let mut samples =
            Vec::from_iter(self.0.concat().into_iter().filter(|it| !it.gyr[0].is_nan()));
        samples.sort_by(|a, b| a.time.total_cmp(&b.time));
        lpms_core::save(&samples, path, false).unwrap();
    }

    pub fn load(&self, segments: &[&str], options: &str) -> Result<Mocap> {
        let folder = tempfile::tempdir().unwrap();
        self.save(&folder.path().join("walk.mcap"));
        let assigned = (1..)
            .zip(segments)
            .map(|(id, segment)| format!("{segment}={id}"));
        let options = Vec::from_iter(assigned.chain([options.to_owned()])).join("&");
        Mocap::load(
            folder.path().join("walk.mcap"),
            options.trim_end_matches('&'),
        )
    }

    pub fn recorded(&self, segments: &[&str], options: &str) -> (Vec<Pose>, Report) {
        let mocap = self.load(segments, options).unwrap();
        (
            mocap.read(usize::MAX, Duration::ZERO).unwrap(),
            mocap.report().unwrap(),
        )
    }

    /// Takes a sensor away for these seconds of its samples.
    pub fn unplug(&mut self, sensor: usize, seconds: Range<usize>) {
        for sample in &mut self.0[sensor][100 * seconds.start..100 * seconds.end] {
            (sample.gyr, sample.gyr_raw) = ([f32::NAN; 3], [f32::NAN; 3]);
        }
    }
}

/// The RMS in degrees of the error of the flexion above `segment`, which is on a leg.
pub fn flexion_error(poses: &[Pose], segment: &str) -> f64 {
    let at = place(segment);
    let names = [SEGMENTS[SEGMENTS[at].parent.unwrap()].name, segment];
    let devices = names.map(|name| device(&format!("segment={name}&placed=0,0,0")));
    let error = |pose: &Pose| {
        let [upper, lower]: [Rotation; 2] = devices
            .each_ref()
            .map(|it| from_parts(it.truth(pose.time).quat.map(f64::from)));
        let down = upper.inverse() * lower * -Vector3::z();
        let forward = down.x.atan2(-down.z);
        pose.segments[at].angles[0]
            - if segment.ends_with("shank") {
                -forward
            } else {
                forward
            }
    };
    assert!(!poses.is_empty());
    (poses.iter().map(|pose| error(pose).powi(2)).sum::<f64>() / poses.len() as f64)
        .sqrt()
        .to_degrees()
}
