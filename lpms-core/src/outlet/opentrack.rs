//! A head's pose for opentrack's input "UDP over network".

use std::f32::consts::FRAC_PI_2;
use std::io;

use super::udp::Udp;
use super::{Outlet, Sink, Subject, Url};
use crate::types::frames::subtract_yaw;
use crate::{Result, Sample, WorldFrame};

#[derive(Clone)]
pub(super) struct Opentrack(Udp);

impl Opentrack {
    pub(super) fn new(url: &mut Url) -> Result<Self> {
        Udp::new(url, 4242, f64::INFINITY).map(Self)
    }
}

impl Outlet for Opentrack {
    fn open(&self, sensor: &Subject) -> Result<Box<dyn Sink>> {
        sensor.check_one_orientation()?;
        Ok(Box::new(self.clone()))
    }
}

impl Sink for Opentrack {
    fn send(&mut self, sample: &Sample, sensor: &Subject) -> io::Result<()> {
        if !self.0.is_due(sample.host_time) {
            return Ok(());
        }
        let mut sample = sensor.standardise(sample);
        // Ahead is where the sensor's own yaw is zero, as after recentring.
        if sensor.info.frames.frame != WorldFrame::Enu {
            subtract_yaw(&mut sample, FRAC_PI_2);
        }
        // Its angles grow when the head turns right, looks up and tilts left.
        let [roll, pitch, yaw] = sample.euler.map(|angle| -f64::from(angle).to_degrees());
        if yaw.is_nan() {
            return Err(io::Error::other("the sample has no orientation"));
        }
        let pose = [0.0, 0.0, 0.0, yaw, pitch, roll];
        self.0.send(pose.map(f64::to_le_bytes).as_flattened())
    }
}
