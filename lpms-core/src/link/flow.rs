//! Tells when a port's next bytes are so sure and so near that a plain `read` may wait for them.
//!
//! That halves the system calls of a fast stream. No other thread can interrupt such a `read`, so
//! a request waits for the next packet, or for [`READ_LIMIT`] if the stream has just broken off.

use std::time::{Duration, Instant};

/// When a plain `read` gives up. Terminals count it in tenths of a second.
pub(super) const READ_LIMIT: Duration = Duration::from_millis(100);
/// Streams faster than 100 Hz stay below it.
const SHORT_GAP: Duration = Duration::from_millis(9);
/// A USB bridge may gather such a stream for 16 ms. More bytes a second than this cannot be a slower one.
const BURST_GAP: Duration = Duration::from_millis(20);
const FAST_BYTES_PER_SECOND: f64 = 24_000.0;
/// This many short gaps make a stream.
const STEADY: u32 = 8;
/// A long gap undoes so many short ones, since a busy host makes some in any stream.
const LONG_GAP_COST: u32 = 2;

pub(super) struct Flow {
    last_read: Instant,
    short_gaps: u32,
}

impl Flow {
    pub(super) fn new() -> Self {
        Self {
            last_read: Instant::now(),
            short_gaps: 0,
        }
    }

    pub(super) fn note_read(&mut self, bytes: usize, now: Instant) {
        let gap = now - self.last_read;
        let is_burst =
            || gap < BURST_GAP && bytes as f64 > FAST_BYTES_PER_SECOND * gap.as_secs_f64();
        self.short_gaps = match bytes {
            0 => 0,
            _ if gap < SHORT_GAP || is_burst() => (2 * STEADY).min(self.short_gaps + 1),
            _ => self.short_gaps.saturating_sub(LONG_GAP_COST),
        };
        self.last_read = now;
    }

    /// The answer to a request is no stream, however quickly it comes.
    pub(super) fn note_write(&mut self) {
        self.short_gaps = 0;
    }

    /// Whether a plain `read` suits a caller who waits for `timeout`. One without any expects no bytes.
    pub(super) fn is_due(&self, timeout: Option<Duration>) -> bool {
        self.short_gaps >= STEADY && timeout.is_some_and(|timeout| timeout > READ_LIMIT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Option<Duration> = Some(Duration::from_secs(1));

    fn streaming_at(rate: u32) -> Flow {
        in_bursts(rate, 1)
    }

    fn in_bursts(rate: u32, packets: u32) -> Flow {
        let mut flow = Flow::new();
        for _ in 0..20 {
            let gap = Duration::from_secs(packets.into()) / rate;
            flow.note_read(80 * packets as usize, flow.last_read + gap);
        }
        flow
    }

    #[test]
    fn only_a_fast_stream_is_read_plainly() {
        assert!(streaming_at(200).is_due(SECOND));
        assert!(!streaming_at(100).is_due(SECOND));
        assert!(in_bursts(400, 6).is_due(SECOND));
        assert!(!in_bursts(400, 12).is_due(SECOND));
    }

    #[test]
    fn a_near_deadline_or_a_pause_keeps_the_wait_interruptible() {
        assert!(!streaming_at(400).is_due(Some(Duration::from_millis(30))));
        assert!(!streaming_at(400).is_due(None));
    }

    #[test]
    fn silence_or_a_request_ends_the_stream() {
        let (mut silent, mut asked) = (streaming_at(400), streaming_at(400));
        silent.note_read(0, silent.last_read);
        asked.note_write();
        assert!(!silent.is_due(SECOND));
        assert!(!asked.is_due(SECOND));
    }
}
