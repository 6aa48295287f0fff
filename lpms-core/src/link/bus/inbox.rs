//! The queue between a bus's thread and one member.

use std::collections::VecDeque;
use std::sync::Arc;
use std::task::Wake;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use crate::os::Deadline;
use crate::{Error, Result};

pub(in crate::link) struct Inbox<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
}

struct State<T> {
    queue: VecDeque<T>,
    is_woken: bool,
    failure: Option<Error>,
}

impl<T> Inbox<T> {
    pub fn new() -> Arc<Self> {
        let state = State {
            queue: VecDeque::new(),
            is_woken: false,
            failure: None,
        };
        Arc::new(Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
        })
    }

    /// Changes the queue, whose size is the caller's to bound.
    pub fn update(&self, change: impl FnOnce(&mut VecDeque<T>)) {
        let mut state = self.state.lock();
        change(&mut state.queue);
        if !state.queue.is_empty() {
            self.changed.notify_one();
        }
    }

    pub fn fail(&self, error: Error) {
        self.state.lock().failure = Some(error);
        self.changed.notify_all();
    }

    /// Waits for anything to be queued, and lets `take` have it. `None` if `timeout` is up or the
    /// inbox was woken. A failure is told only after all that came before it.
    pub fn take<R>(
        &self,
        timeout: Option<Duration>,
        take: impl FnOnce(&mut VecDeque<T>) -> Option<R>,
    ) -> Result<Option<R>> {
        let deadline = Deadline::after(timeout.unwrap_or(Duration::MAX));
        let mut state = self.state.lock();
        while state.queue.is_empty() {
            state.failure.clone().map_or(Ok(()), Err)?;
            // A call that does not wait leaves the wake-up to one that would.
            if timeout == Some(Duration::ZERO)
                || std::mem::take(&mut state.is_woken)
                || !deadline.sleep(&self.changed, &mut state)
            {
                return Ok(None);
            }
        }
        Ok(take(&mut state.queue))
    }
}

impl<T> Wake for Inbox<T> {
    fn wake(self: Arc<Self>) {
        self.state.lock().is_woken = true;
        self.changed.notify_one();
    }
}
