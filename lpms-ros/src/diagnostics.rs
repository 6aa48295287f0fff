//! Each sensor's health on `/diagnostics`.

use lpms_core::outlet::ros::{self, Encoder};
use lpms_core::{Group, Result, Sensor, State};

use crate::dds::{Domain, Writer};

const OK: u8 = 0;
const WARN: u8 = 1;
const ERROR: u8 = 2;

pub(crate) struct Diagnostics {
    writer: Writer,
    /// Each sensor's count at the last report.
    lost: Vec<u64>,
}

impl Diagnostics {
    pub(crate) fn new(domain: &Domain) -> Result<Self> {
        Ok(Self {
            writer: domain.advertise("/diagnostics", "diagnostic_msgs", "DiagnosticArray")?,
            lost: Vec::new(),
        })
    }

    pub(crate) fn report(&mut self, group: &Group) {
        let (sensors, mut out) = (group.sensors(), Encoder::default());
        self.lost.resize(sensors.len(), 0);
        ros::put_header(out.begin(), ros::to_stamp(lpms_core::now()), "").u32(sensors.len() as u32);
        for (sensor, lost) in sensors.iter().zip(&mut self.lost) {
            put_status(&mut out, sensor, lost);
        }
        // The next report makes up for this one.
        let _ = self.writer.write(&out);
    }
}

fn put_status(out: &mut Encoder, sensor: &Sensor, lost: &mut u64) {
    let (info, stats) = (sensor.info(), sensor.stats());
    let is_losing = stats.lost > std::mem::replace(lost, stats.lost);
    let warning = sensor.estimate().ok().flatten().and_then(|it| it.warning);
    let (level, message) = match (sensor.state(), warning) {
        (State::Streaming, Some(warning)) => (WARN, warning.to_string()),
        (State::Streaming, None) if is_losing => (WARN, "losing samples".to_owned()),
        (state @ State::Streaming, None) => (OK, state.name().to_owned()),
        (state, _) => (ERROR, state.name().to_owned()),
    };
    let mut values = vec![
        ("address", info.address.clone()),
        ("rate", format!("{:.1}", stats.rate)),
        ("received", stats.received.to_string()),
        ("lost", stats.lost.to_string()),
        ("bad_frames", stats.bad_frames.to_string()),
        ("reconnects", stats.reconnects.to_string()),
    ];
    values.extend(
        sensor
            .battery()
            .map(|level| ("battery", format!("{level:.0}"))),
    );
    out.u8(level)
        .text(&format!("lpms: {}", info.title()))
        .text(&message)
        .text(format!("{} {}", info.model, info.serial_number).trim())
        .list(&values, |out, (key, value)| out.text(key).text(value));
}
