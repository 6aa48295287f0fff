//! Tells when a port's next bytes are so sure and so near that a plain `read` may wait for them.
//!
//! That halves the system calls of a fast stream. No other thread can interrupt such a `read`, so
//! a request waits for the next packet, or for [`READ_LIMIT`] if the stream has just broken off.

use std::time::{Duration, Instant};

/// When a plain `read` gives up. Terminals count it in tenths of a second.
pub(super) const READ_LIMIT: Duration = Duration::from_millis(100);
/// Seconds between reads, below which streams faster than 100 Hz stay.
const SHORT_GAP: f32 = 0.009;
/// A USB bridge may gather such a stream for 16 ms. More bytes a second than this cannot be a slower one.
const BURST_GAP: f32 = 0.02;
const FAST_BYTES_PER_SECOND: f32 = 24_000.0;
/// This many reads make a stream.
const STEADY: u8 = 8;
/// About so many are averaged, since a busy host makes some long gaps in any stream.
const REMEMBERED: u8 = 32;

pub(super) struct Flow {
    last_read: Instant,
    /// Since the last silence or request, up to [`REMEMBERED`].
    reads: u8,
    /// In seconds.
    mean_gap: f32,
    mean_bytes: f32,
}

impl Flow {
    pub(super) fn new() -> Self {
        Self {
            last_read: Instant::now(),
            reads: 0,
            mean_gap: 0.0,
            mean_bytes: 0.0,
        }
    }

    pub(super) fn note_read(&mut self, bytes: usize, now: Instant) {
        let gap = (now - self.last_read).min(READ_LIMIT).as_secs_f32();
        self.last_read = now;
        if bytes == 0 {
            self.reads = 0;
            return;
        }
        self.reads = REMEMBERED.min(self.reads + 1);
        let weight = f32::from(self.reads).recip();
        self.mean_gap += weight * (gap - self.mean_gap);
        self.mean_bytes += weight * (bytes as f32 - self.mean_bytes);
    }

    /// The answer to a request is no stream, however quickly it comes.
    pub(super) fn note_write(&mut self) {
        self.reads = 0;
    }

    /// Whether a plain `read` suits a caller who waits for `timeout`. One without any expects no bytes.
    pub(super) fn is_due(&self, timeout: Option<Duration>) -> bool {
        let is_burst =
            self.mean_gap < BURST_GAP && self.mean_bytes > FAST_BYTES_PER_SECOND * self.mean_gap;
        self.reads >= STEADY
            && (self.mean_gap < SHORT_GAP || is_burst)
            && timeout.is_some_and(|timeout| timeout > READ_LIMIT)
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
    fn a_busy_hosts_uneven_gaps_do_not_end_the_stream() {
        let mut flow = in_bursts(400, 3);
        for milliseconds in [13, 14, 22, 1, 2, 1, 4, 3].repeat(10) {
            flow.note_read(240, flow.last_read + Duration::from_millis(milliseconds));
            assert!(flow.is_due(SECOND));
        }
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
