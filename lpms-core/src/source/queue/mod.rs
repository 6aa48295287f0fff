//! The bounded queue between sources and one kind of reader: a sensor's default queue, or a
//! subscription's.

mod feed;
mod store;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

pub(super) use self::feed::{Feed, Sizing};
pub(crate) use self::store::Counts;
use self::store::{Role, Store};
use crate::os::{Deadline, Process};
use crate::types::memory;
use crate::{Error, ErrorKind, Result, Sample};

/// The readers' side. Sources fill it through a [`Feed`].
pub(crate) struct Queue {
    store: Mutex<Store>,
    filled: Condvar,
    process: Process,
}

impl Queue {
    fn new(store: Store) -> Self {
        Self {
            store: Mutex::new(store),
            filled: Condvar::new(),
            process: Process::current(),
        }
    }

    pub(super) fn default_of_sensor() -> Self {
        Self::new(Store::new(Role::Unread, None))
    }

    /// For a subscription to one sensor, or to a group of `places`.
    pub(crate) fn subscribed(places: Option<usize>) -> Self {
        Self::new(Store::new(Role::Subscribed, places))
    }

    /// Locks it for a reader, which shows that it has one.
    fn claim(&self) -> MutexGuard<'_, Store> {
        let mut store = self.store.lock();
        store.claim();
        store
    }

    /// Tells a default queue that the program subscribes, and so may never read it.
    pub(super) fn bypass(&self) {
        self.store.lock().bypass();
    }

    /// Drops what is queued, and gives readers an error at once.
    pub(crate) fn close(&self, reason: Error) {
        self.store.lock().close(reason);
        self.filled.notify_all();
    }

    /// Why it has ended, if that was for lack of memory.
    pub(super) fn shortage(&self) -> Option<Error> {
        let store = self.store.lock();
        store
            .ended
            .clone()
            .filter(|reason| reason.kind() == ErrorKind::TooLarge)
    }

    /// Appends up to `count` samples. It takes none for which there is no memory, and fails instead.
    pub(crate) fn read_to(
        &self,
        samples: &mut Vec<Sample>,
        count: usize,
        timeout: Duration,
    ) -> Result<()> {
        /// Few enough to reserve on the chance that they come.
        const AT_ONCE: usize = 256;

        let (deadline, start) = (Deadline::after(timeout), samples.len());
        loop {
            let missing = count - (samples.len() - start);
            let part = missing.min(samples.len().max(AT_ONCE));
            memory::reserve(samples, part)?;
            match self.read(part, deadline.remaining(), |sample| samples.push(*sample)) {
                Ok(taken) if taken == part && part < missing => {}
                Err(error) if samples.len() == start => return Err(error),
                _ => return Ok(()),
            }
        }
    }

    pub(crate) fn read(
        &self,
        count: usize,
        timeout: Duration,
        mut sink: impl FnMut(&Sample),
    ) -> Result<usize> {
        self.process.check()?;
        let deadline = Deadline::after(timeout);
        let mut store = self.claim();
        let mut taken = 0;
        loop {
            let in_time = self.wait_ready(&mut store, count - taken, deadline);
            while taken < count
                && let Some(sample) = store.pop()
            {
                sink(&sample);
                taken += 1;
            }
            match &store.ended {
                Some(reason) if taken == 0 && store.is_empty() => return Err(reason.clone()),
                None if in_time && taken < count => {}
                _ => return Ok(taken),
            }
        }
    }

    pub(super) fn is_ready(&self, count: usize) -> bool {
        self.claim().is_ready(count)
    }

    pub(crate) fn wait(&self, count: usize, timeout: Duration) -> bool {
        self.process.is_inherited()
            || self.wait_ready(&mut self.claim(), count, Deadline::after(timeout))
    }

    fn wait_ready(&self, store: &mut MutexGuard<'_, Store>, count: usize, until: Deadline) -> bool {
        while !store.is_ready(count) {
            store.await_length(count);
            if !until.sleep(&self.filled, store) {
                return false;
            }
        }
        true
    }

    /// Waits for the next sample. `None` once the queue has ended, or after [`interrupt`](Self::interrupt).
    pub(crate) fn next(&self, stop: &AtomicBool) -> Option<Sample> {
        let mut store = self.claim();
        while !stop.load(Ordering::Relaxed) {
            if store.is_ready(1) {
                return store.pop();
            }
            store.await_length(1);
            self.filled.wait(&mut store);
        }
        None
    }

    /// Sets `stop` and wakes whoever waits in [`next`](Self::next).
    pub(crate) fn interrupt(&self, stop: &AtomicBool) {
        let _store = self.store.lock();
        stop.store(true, Ordering::Relaxed);
        self.filled.notify_all();
    }

    /// Drops what is queued, as no loss.
    pub(crate) fn flush(&self) -> Result<()> {
        self.process.check()?;
        self.store.lock().flush()
    }

    pub(crate) fn descriptor(&self) -> Result<i32> {
        self.process.check()?;
        self.claim().descriptor()
    }

    /// Shows every queued sample, and takes none.
    pub(super) fn peek(&self, look: impl FnMut(&Sample)) {
        self.store.lock().samples().for_each(look);
    }

    /// Whether a read would give a sample. Asking counts as reading.
    pub(crate) fn has_samples(&self) -> bool {
        !self.claim().is_empty()
    }

    pub(crate) fn counts(&self) -> Counts {
        self.store.lock().counts()
    }
}
