//! What a source yields and a recording is made of.

use super::value::Value;
use crate::{Error, ErrorKind, Event, Fix, Info, Result, Sample};

/// A setting's name and value.
pub(crate) type Setting = (String, Value);

/// Among a description's settings while an orientation offset is in force: its name, and the
/// quaternion that turns the sensor's vectors into the frame that `quat` then describes.
pub(crate) const OFFSET: &str = "offset";
pub(crate) const OFFSET_QUAT: &str = "offset_quat";
/// Among them while the host changes the orientation: the mode of its filter, the seconds by which
/// it predicts, and whether it has recentred.
pub(crate) const FUSION: &str = "fusion";
pub(crate) const PREDICT: &str = "predict";
pub(crate) const RECENTRED: &str = "recentred";
/// In %.
pub(crate) const BATTERY: &str = "battery_level";

/// That quaternion, if `settings` have one.
pub(crate) fn offset_quat(settings: &[Setting]) -> Option<[f32; 4]> {
    let numbers: [f64; 4] = value(settings, OFFSET_QUAT)?
        .as_numbers()?
        .try_into()
        .ok()?;
    Some(numbers.map(|number| number as f32))
}

/// The number that `settings` have under `name`.
pub(crate) fn number(settings: &[Setting], name: &str) -> Option<f64> {
    value(settings, name)?.as_number()
}

pub(crate) fn value<'a>(settings: &'a [Setting], name: &str) -> Option<&'a Value> {
    Some(&settings.iter().find(|it| it.0 == name)?.1)
}

/// Fails unless the user's `text` is fit to be stored and shown.
pub(crate) fn check_line(what: &str, text: &str) -> Result<()> {
    const MAX_BYTES: usize = 1000;

    if text.len() > MAX_BYTES || text.contains(char::is_control) {
        let message = format!("{what} must be one line of at most {MAX_BYTES} bytes");
        return Err(Error::new(ErrorKind::InvalidArgument, message));
    }
    Ok(())
}

/// Fails unless `text` can be a marker.
pub(crate) fn check_marker(text: &str) -> Result<()> {
    if text.trim().is_empty() {
        return Err(Error::new(
            ErrorKind::InvalidArgument,
            "a marker needs some text",
        ));
    }
    check_line("a marker", text)
}

/// A note on the timeline of a recording.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Marker {
    /// In seconds, on the clock of the samples' `host_time`, or of their `time` if they have no other.
    pub host_time: f64,
    /// What the user wrote.
    pub text: String,
}

#[derive(Clone, Debug)]
#[allow(
    clippy::large_enum_variant,
    reason = "nearly all are samples, and a box would allocate"
)]
pub(crate) enum Record {
    Sample(Sample),
    Event(Origin, Event),
    Fix(Origin, Fix),
    /// A description, before the first sample and after each change. It lacks the settings where
    /// they were not read.
    Sensor(Origin, Box<Info>, Vec<Setting>),
    Marker(Marker),
    /// A key and a value that the user gave the whole recording.
    Metadata(String, String),
}

/// Whom a record is about, by the members of that name in the same sensor's samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Origin {
    pub(crate) source: u32,
    pub(crate) sensor_id: u32,
}

impl Origin {
    /// A sensor that is in no group.
    pub(crate) fn alone(sensor_id: u32) -> Self {
        Self {
            source: 0,
            sensor_id,
        }
    }
}

/// The id in a file for a sensor whose bus id is `own`: that, or else the next that is free.
pub(crate) fn free_id(own: u32, is_free: impl Fn(u32) -> bool) -> u32 {
    let mut ids = (own..=u32::MAX).chain(0..own);
    ids.find(|&id| is_free(id)).unwrap_or(own)
}
