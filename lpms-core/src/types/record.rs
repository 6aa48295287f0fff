//! What a recording is made of, whatever its format.

use super::value::Value;
use crate::{Event, Info, Sample};

/// A setting's name and value.
pub(crate) type Setting = (String, Value);

/// The number in a record is the id that its sensor's samples carry in the file.
#[derive(Debug)]
#[allow(
    clippy::large_enum_variant,
    reason = "nearly all are samples, and a box would allocate"
)]
pub(crate) enum Record {
    Sample(Sample),
    Event(u32, Event),
    Sensor(u32, Box<Info>, Vec<Setting>),
}
