//! Measures the timing of a recording or a sensor.

use std::time::Duration;

use crate::formats::names::path_of;
use crate::formats::recording::{Reader, is_recording};
use crate::math::timing::{Analyser, Timing};
use crate::os::{Deadline, cancel};
use crate::{DEFAULT_OPEN_TIMEOUT, ErrorKind, Result, Sensor};

/// The timing of each sensor at `source`: the path of a recording, or an address, to which it
/// listens for `duration`.
pub fn measure(source: &str, duration: Duration) -> Result<Vec<Timing>> {
    measure_while(source, duration, || true)
}

/// Like [`measure`], but asks `go_on` several times a second, and stops early with what it has.
pub fn measure_while(
    source: &str,
    duration: Duration,
    mut go_on: impl FnMut() -> bool,
) -> Result<Vec<Timing>> {
    const SLICE: Duration = Duration::from_millis(100);

    let mut go_on = || !cancel::is_requested() && go_on();
    let mut analyser = Analyser::default();
    let name = path_of(source);
    if name.is_file() || is_recording(source) {
        for (index, sample) in Reader::open(name)?.enumerate() {
            analyser.add(&sample?);
            if index % 10_000 == 0 && !go_on() {
                break;
            }
        }
        return Ok(analyser.report());
    }
    let sensor = Sensor::start(source, DEFAULT_OPEN_TIMEOUT)?;
    while !sensor.wait_connected(SLICE)? && go_on() {}
    // Those held back while connecting arrived like any others, so they count.
    let deadline = Deadline::after(duration);
    while !deadline.remaining().is_zero() && go_on() {
        match sensor.read_with(usize::MAX, deadline.remaining().min(SLICE), |sample| {
            analyser.add(sample);
        }) {
            Err(error) if error.kind() == ErrorKind::EndOfData => break,
            outcome => outcome?,
        };
    }
    Ok(analyser.report())
}
