//! What a recording holds, whether it can be trusted, and how noisy its sensors are.
//!
//! Each function takes the name of a file as [`load`](crate::load) does. Each result can be
//! serialized, and that is what the other languages get as JSON.

mod check;
mod describe;
mod html;
mod noise;
mod tally;

pub use check::{FileCheck, Heading, SensorCheck, Verdict, check};
pub use describe::{Described, Description, RecordedEvent, RecordedFix, describe};
pub use html::write_report;
pub use noise::{Noise, measure_noise};

pub use crate::math::allan::Allan;

/// `result` as JSON, in which NaN is `null`.
pub fn to_json(result: &impl serde::Serialize) -> String {
    serde_json::to_string(result).expect("every key is text")
}
