//! The record of what the host asked for.

use std::fmt;

/// The most entries that either log holds.
const LIMIT: usize = 4096;

/// A valid frame that the sensor received, whether or not it obeyed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// The id that the frame was addressed to.
    pub sensor_id: u16,
    /// The command number.
    pub command: u16,
    /// The bytes between header and checksum.
    pub payload: Vec<u8>,
}

/// A request that could damage a real sensor's settings, calibration or firmware. Its text says why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HarmfulRequest {
    /// What was received.
    pub request: Request,
    reason: String,
}

impl fmt::Display for HarmfulRequest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "command {} {}",
            self.request.command, self.reason
        )
    }
}

#[derive(Debug, Default)]
pub(super) struct Audit {
    pub requests: Vec<Request>,
    pub harmful: Vec<HarmfulRequest>,
}

impl Audit {
    /// Keeps the newest requests.
    pub fn note(&mut self, request: &Request) {
        if self.requests.len() == LIMIT {
            self.requests.drain(..LIMIT / 2);
        }
        self.requests.push(request.clone());
    }

    /// Keeps the oldest harm, which is the likeliest cause of the rest.
    pub fn note_harm(&mut self, request: &Request, reason: String) {
        if self.harmful.len() < LIMIT {
            let request = request.clone();
            self.harmful.push(HarmfulRequest { request, reason });
        }
    }
}
