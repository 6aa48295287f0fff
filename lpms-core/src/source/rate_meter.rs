//! The measured sample rate.

use std::time::{Duration, Instant};

/// Counts samples over windows of about a second. It reads 0 until the first has passed.
pub(super) struct RateMeter {
    window_start: Instant,
    samples: u32,
    last_rate: Option<f64>,
}

impl RateMeter {
    const WINDOW: Duration = Duration::from_secs(1);

    pub(super) fn new() -> Self {
        Self {
            window_start: Instant::now(),
            samples: 0,
            last_rate: None,
        }
    }

    pub(super) fn count(&mut self) {
        if self.samples == 0 && self.last_rate.is_none() {
            self.window_start = Instant::now();
        }
        self.samples += 1;
        if self.window_start.elapsed() >= Self::WINDOW {
            *self = Self {
                last_rate: Some(self.current()),
                ..Self::new()
            };
        }
    }

    fn current(&self) -> f64 {
        f64::from(self.samples) / self.window_start.elapsed().max(Self::WINDOW).as_secs_f64()
    }

    /// In Hz. An overdue window means that the samples have stopped, and the rate falls to zero.
    pub(super) fn rate(&self) -> f64 {
        match self.window_start.elapsed() {
            age if age > 3 * Self::WINDOW => 0.0,
            age if age > 3 * Self::WINDOW / 2 => self.current(),
            _ => self.last_rate.unwrap_or(0.0),
        }
    }
}
