//! What a recording is made of, whatever its format.

use crate::settings::Value;
use crate::{Event, Info, Sample};

/// A setting's name and value.
pub(super) type Setting = (String, Value);

/// The number in an entry is the id that its sensor's samples carry in the file.
#[derive(Debug)]
#[allow(
    clippy::large_enum_variant,
    reason = "nearly all are samples, and a box would allocate"
)]
pub(super) enum Entry {
    Sample(Sample),
    Event(u32, Event),
    Sensor(u32, Box<Info>, Vec<Setting>),
}
