//! The firmware's main loop and its timestamp counter, against the caller's time.

use std::time::Duration;

/// Passes of the main loop are *steps*, which only ever rise. The timestamp *count* rises with them,
/// but commands can move it.
#[derive(Debug)]
pub(super) struct Clock {
    /// The length of a step as the sensor believes it.
    tick: Duration,
    drift_ppm: f64,
    anchor_time: Duration,
    anchor_step: u64,
    count_offset: u64,
}

impl Clock {
    pub fn new(start: Duration, tick: Duration, drift_ppm: f64, uptime: f64) -> Self {
        Self {
            tick,
            drift_ppm,
            anchor_time: start,
            anchor_step: 0,
            count_offset: (uptime / tick.as_secs_f64()).round() as u64,
        }
    }

    /// When `step` runs.
    pub fn time_of(&self, step: u64) -> Duration {
        let steps = u128::from(step.saturating_sub(self.anchor_step));
        let nanoseconds = (steps * self.picoseconds_per_step()).div_ceil(1000);
        self.anchor_time + Duration::from_nanos(nanoseconds as u64)
    }

    /// The last step that has run by `time`.
    pub fn step_at(&self, time: Duration) -> u64 {
        let picoseconds = time.saturating_sub(self.anchor_time).as_nanos() * 1000;
        self.anchor_step + (picoseconds / self.picoseconds_per_step()) as u64
    }

    pub fn count(&self, step: u64) -> u64 {
        step.wrapping_add(self.count_offset)
    }

    /// The timestamp of `step` in seconds.
    pub fn seconds(&self, step: u64) -> f64 {
        self.length_of(self.count(step))
    }

    /// How many seconds the sensor takes `steps` to last.
    pub fn length_of(&self, steps: u64) -> f64 {
        steps as f64 * self.tick.as_secs_f64()
    }

    pub fn steps_in(&self, seconds: f64) -> u64 {
        (seconds / self.tick.as_secs_f64()).round() as u64
    }

    pub fn set_count(&mut self, step: u64, count: u64) {
        self.count_offset = count.wrapping_sub(step);
    }

    /// Changes the length of later steps. The count is kept, so the timestamp jumps.
    pub fn set_tick(&mut self, step: u64, tick: Duration) {
        self.stall(step, Duration::ZERO);
        self.tick = tick;
    }

    /// Stops the loop, and with it the count, for a while.
    pub fn stall(&mut self, step: u64, length: Duration) {
        self.anchor_time = self.time_of(step) + length;
        self.anchor_step = step;
    }

    fn picoseconds_per_step(&self) -> u128 {
        (self.tick.as_nanos() as f64 * 1e3 / (1.0 + self.drift_ppm * 1e-6)).round() as u128
    }
}
