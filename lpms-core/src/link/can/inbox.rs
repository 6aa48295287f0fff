//! The bounded queue between a bus and one of its taps.

use std::collections::VecDeque;
use std::sync::Arc;
use std::task::Wake;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::Arrival;
use crate::{CanFrame, Error, Result};

/// About a second of a full bus at 1 Mbit/s.
pub(super) const CAPACITY: usize = 8192;

/// A frame from another node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Received {
    pub(crate) frame: CanFrame,
    /// When the adapter handed it over.
    pub(crate) at: boot_time::Instant,
    /// Whether the queue or the adapter overflowed just before it.
    pub(crate) dropped_before: bool,
}

pub(super) type Filter = Box<dyn Fn(u16) -> bool + Send>;

pub(super) struct Inbox {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    wanted: Filter,
    queue: VecDeque<Received>,
    /// Frames were lost after the last one in the queue.
    gap: bool,
    woken: bool,
    failure: Option<Error>,
}

impl Inbox {
    pub(super) fn new(wanted: Filter) -> Self {
        Self {
            state: Mutex::new(State {
                wanted,
                queue: VecDeque::new(),
                gap: false,
                woken: false,
                failure: None,
            }),
            changed: Condvar::new(),
        }
    }

    /// Queues the wanted frames. A full queue drops its oldest.
    pub(super) fn deliver(&self, arrivals: &[Arrival], at: boot_time::Instant) {
        let mut state = self.state.lock();
        for arrival in arrivals {
            match *arrival {
                Arrival::Gap => state.gap = true,
                Arrival::Frame(frame) if (state.wanted)(frame.id()) => {
                    if state.queue.len() == CAPACITY {
                        state.queue.pop_front();
                        state.queue[0].dropped_before = true;
                    }
                    let dropped_before = std::mem::take(&mut state.gap);
                    state.queue.push_back(Received {
                        frame,
                        at,
                        dropped_before,
                    });
                }
                Arrival::Frame(_) => {}
            }
        }
        if !state.queue.is_empty() {
            self.changed.notify_one();
        }
    }

    pub(super) fn fail(&self, error: Error) {
        self.state.lock().failure = Some(error);
        self.changed.notify_one();
    }

    /// Changes which ids are wanted, and forgets what is queued.
    pub(super) fn refilter(&self, wanted: Filter) {
        let mut state = self.state.lock();
        (state.wanted, state.gap) = (wanted, false);
        state.queue.clear();
    }

    /// A failure is told only after the frames that came before it.
    pub(super) fn take(&self, timeout: Option<Duration>) -> Result<Option<Received>> {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let mut state = self.state.lock();
        loop {
            if let Some(received) = state.queue.pop_front() {
                return Ok(Some(received));
            }
            if let Some(error) = &state.failure {
                return Err(error.clone());
            }
            match deadline {
                // A call that does not wait leaves the wake-up to one that would.
                _ if timeout == Some(Duration::ZERO) => return Ok(None),
                _ if std::mem::take(&mut state.woken) => return Ok(None),
                Some(deadline) if deadline <= Instant::now() => return Ok(None),
                Some(deadline) => drop(self.changed.wait_until(&mut state, deadline)),
                None => self.changed.wait(&mut state),
            }
        }
    }
}

impl Wake for Inbox {
    fn wake(self: Arc<Self>) {
        self.state.lock().woken = true;
        self.changed.notify_one();
    }
}
