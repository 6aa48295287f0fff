//! The motion capture that the Body view shows: of the connected sensors, or of the open recording.

use std::path::Path;
use std::sync::Arc;

use lpms_body::{Mocap, SEGMENTS, Segment, Stage};
use lpms_core::{Group, Result, analysis};
use serde_json::{Value, json};

use crate::device::Device;
use crate::not_found;

pub(crate) struct Body {
    mocap: Mocap,
    /// The time of the recording's first sample; `None` while live.
    start: Option<f64>,
}

impl Body {
    /// Of those that are named after a segment. `height` is in m.
    pub(crate) fn live(devices: &[Arc<Device>], height: f64) -> Result<Self> {
        let worn = devices
            .iter()
            .filter(|it| it.is_connected() && Segment::find(&it.sensor.info().name).is_some());
        let sensors = Vec::from_iter(worn.map(|device| Arc::clone(&device.sensor)));
        if sensors.is_empty() {
            return Err(not_found(
                "no connected sensor is on a segment; choose one for each",
            ));
        }
        Ok(Self {
            mocap: Mocap::start(&Group::new(sensors)?, &format!("height={height}"))?,
            start: None,
        })
    }

    pub(crate) fn recorded(path: &Path, height: f64) -> Result<Self> {
        Ok(Self {
            mocap: Mocap::load(path, &format!("height={height}"))?,
            start: Some(analysis::describe(path)?.start),
        })
    }

    pub(crate) fn is_live(&self) -> bool {
        self.start.is_none()
    }

    /// The option that lets a recording which begins now do without standing and steps.
    pub(crate) fn recording_option(&self) -> Option<String> {
        let report = self
            .mocap
            .report()
            .ok()
            .filter(|it| self.is_live() && it.stage == Stage::Tracking)?;
        Some(format!("meta.{}={}", Mocap::METADATA_KEY, report.mounts))
    }

    /// `position` is that of the playback, in s.
    pub(crate) fn describe(&self, position: f64) -> Result<Value> {
        let time = self
            .start
            .map_or(lpms_core::now(), |start| start + position);
        let mut report = self.mocap.report()?;
        let strides = std::mem::take(&mut report.strides);
        Ok(json!({
            "live": self.is_live(),
            "report": report,
            "stride": strides.iter().rfind(|it| it.heel_strike <= time),
            // When all sensors are gone, the last pose must not pass for the present one.
            "pose": self.mocap.pose_at(time).filter(|pose| time - pose.time < 1.5),
            "tips": self.mocap.tips(),
        }))
    }
}

pub(crate) fn segments() -> Value {
    let describe = |it: &Segment| json!({ "name": it.name, "joint": it.joint, "parent": it.parent, "angles": it.angle_names() });
    SEGMENTS.iter().map(describe).collect()
}
