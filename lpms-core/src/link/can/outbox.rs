//! Frames that wait for their turn on the bus. It reads no clock.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use crate::{CanFrame, Error, ErrorKind, Result};

/// Far more than all sensors' longest requests together.
const CAPACITY: usize = 4096;

/// Keeps paced frames of one id apart, without holding up any other frame.
#[derive(Default)]
pub(crate) struct Outbox {
    prompt: VecDeque<CanFrame>,
    lanes: BTreeMap<u16, Lane>,
    len: usize,
}

#[derive(Default)]
struct Lane {
    /// Each with the pause that must follow it.
    frames: VecDeque<(CanFrame, Duration)>,
    free_at: Duration,
}

impl Outbox {
    /// Queues `frame`. With a `pause`, the next such frame of its id leaves that much later.
    pub(crate) fn push(&mut self, frame: CanFrame, pause: Option<Duration>) -> Result<()> {
        if self.len == CAPACITY {
            return Err(Error::new(
                ErrorKind::Disconnected,
                "the CAN adapter takes no more frames; check its connection",
            ));
        }
        self.len += 1;
        match pause {
            Some(pause) => {
                let lane = self.lanes.entry(frame.id()).or_default();
                lane.frames.push_back((frame, pause));
            }
            None => self.prompt.push_back(frame),
        }
        Ok(())
    }

    /// A frame to send at once. Its pause counts from `now`, so lateness never makes a burst.
    pub(crate) fn pop(&mut self, now: Duration) -> Option<CanFrame> {
        let frame = self.prompt.pop_front().or_else(|| {
            let mut free = self.lanes.values_mut().filter(|lane| lane.free_at <= now);
            free.find_map(|lane| {
                let (frame, pause) = lane.frames.pop_front()?;
                lane.free_at = now + pause;
                Some(frame)
            })
        })?;
        self.len -= 1;
        Some(frame)
    }

    /// When the next frame is due.
    pub(crate) fn deadline(&self) -> Option<Duration> {
        let waiting = self.lanes.values().filter(|lane| !lane.frames.is_empty());
        let prompt = self.prompt.front().map(|_| Duration::ZERO);
        waiting.map(|lane| lane.free_at).chain(prompt).min()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_sender_makes_no_burst_and_ids_do_not_wait_for_each_other() {
        let millis = Duration::from_millis;
        let mut outbox = Outbox::default();
        for id in [1, 1, 1, 2] {
            let frame = CanFrame::new(id, &[]).unwrap();
            outbox.push(frame, Some(millis(5))).unwrap();
        }
        let mut due_at = |now| -> Vec<_> {
            std::iter::from_fn(|| outbox.pop(millis(now)))
                .map(|frame| frame.id())
                .collect()
        };
        assert_eq!(due_at(0), [1, 2]);
        assert_eq!(due_at(4), [0_u16; 0]);
        assert_eq!(due_at(100), [1]);
        assert_eq!(outbox.deadline(), Some(millis(105)));
    }

    #[test]
    fn a_stalled_adapter_fills_it_only_so_far() {
        let (mut outbox, frame) = (Outbox::default(), CanFrame::new(1, &[]).unwrap());
        let taken = (0..2 * CAPACITY).filter(|_| outbox.push(frame, None).is_ok());
        assert_eq!(taken.count(), CAPACITY);
    }
}
