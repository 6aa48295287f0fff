//! The bounded queue between a sensor's thread and its readers.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::os::Deadline;
use crate::{Error, ErrorKind, Result, Sample};

pub(crate) struct Queue {
    inner: Mutex<Inner>,
    filled: Condvar,
    emptied: Condvar,
}

struct Inner {
    samples: VecDeque<Sample>,
    capacity: usize,
    /// The shortest length that a reader is waiting for, so that it is not woken for every sample.
    awaited: usize,
    overflowed: u64,
    ended: Option<Error>,
}

impl Inner {
    /// Whether a reader of `count` samples should take some now. One that wants more than fits
    /// takes them in parts, before any is dropped.
    fn is_ready(&self, count: usize) -> bool {
        self.samples.len() >= self.threshold(count) || self.ended.is_some()
    }

    fn threshold(&self, count: usize) -> usize {
        count.min(self.capacity.div_ceil(2))
    }
}

impl Queue {
    pub(crate) fn new() -> Self {
        let inner = Inner {
            samples: VecDeque::new(),
            capacity: 1,
            awaited: usize::MAX,
            overflowed: 0,
            ended: None,
        };
        Self {
            inner: Mutex::new(inner),
            filled: Condvar::new(),
            emptied: Condvar::new(),
        }
    }

    /// Never drops what is queued, and allocates here so that no push has to.
    pub(crate) fn set_capacity(&self, capacity: usize) {
        let mut inner = self.inner.lock();
        inner.capacity = capacity.max(inner.samples.len()).max(1);
        let missing = inner.capacity - inner.samples.len();
        inner.samples.reserve_exact(missing);
    }

    /// Adds a sample. If the queue is full, the oldest is dropped and counted in its successor's `lost`.
    pub(crate) fn push(&self, mut sample: Sample) {
        let mut inner = self.inner.lock();
        if inner.ended.is_some() {
            return;
        }
        if inner.samples.len() == inner.capacity
            && let Some(dropped) = inner.samples.pop_front()
        {
            inner.overflowed += 1;
            let successor = inner.samples.front_mut().unwrap_or(&mut sample);
            successor.lost = successor
                .lost
                .saturating_add(dropped.lost)
                .saturating_add(1);
        }
        inner.samples.push_back(sample);
        if inner.samples.len() >= inner.awaited {
            inner.awaited = usize::MAX;
            drop(inner);
            self.filled.notify_all();
        }
    }

    /// Waits until a push would drop nothing, or the queue has ended.
    pub(crate) fn wait_for_room(&self) {
        let mut inner = self.inner.lock();
        self.emptied.wait_while(&mut inner, |inner| {
            inner.samples.len() == inner.capacity && inner.ended.is_none()
        });
    }

    /// Readers get `reason` once they have taken what is queued; after a close, at once.
    pub(crate) fn end(&self, reason: Error) {
        let mut inner = self.inner.lock();
        if reason.kind() == ErrorKind::Closed {
            inner.samples = VecDeque::new();
            inner.ended = None;
        }
        inner.ended.get_or_insert(reason);
        self.filled.notify_all();
        self.emptied.notify_all();
    }

    pub(crate) fn read(
        &self,
        count: usize,
        timeout: Duration,
        mut sink: impl FnMut(&Sample),
    ) -> Result<usize> {
        let deadline = Deadline::after(timeout);
        let mut inner = self.inner.lock();
        let mut taken = 0;
        loop {
            let in_time = self.wait_ready(&mut inner, count - taken, deadline);
            let available = inner.samples.len().min(count - taken);
            inner
                .samples
                .drain(..available)
                .for_each(|sample| sink(&sample));
            self.emptied.notify_all();
            taken += available;
            match &inner.ended {
                Some(reason) if taken == 0 && inner.samples.is_empty() => {
                    return Err(reason.clone());
                }
                None if in_time && taken < count => {}
                _ => return Ok(taken),
            }
        }
    }

    pub(crate) fn is_ready(&self, count: usize) -> bool {
        self.inner.lock().is_ready(count)
    }

    pub(crate) fn wait(&self, count: usize, timeout: Duration) -> bool {
        self.wait_ready(&mut self.inner.lock(), count, Deadline::after(timeout))
    }

    fn wait_ready(
        &self,
        inner: &mut MutexGuard<'_, Inner>,
        count: usize,
        deadline: Deadline,
    ) -> bool {
        while !inner.is_ready(count) {
            inner.awaited = inner.awaited.min(inner.threshold(count));
            if !deadline.sleep(&self.filled, inner) {
                return false;
            }
        }
        true
    }

    /// Waits for the next sample. `None` once the queue has ended, or after [`interrupt`](Self::interrupt).
    pub(crate) fn next(&self, stop: &AtomicBool) -> Option<Sample> {
        let mut inner = self.inner.lock();
        while !stop.load(Ordering::Relaxed) {
            if inner.is_ready(1) {
                self.emptied.notify_all();
                return inner.samples.pop_front();
            }
            inner.awaited = 1;
            self.filled.wait(&mut inner);
        }
        None
    }

    /// Sets `stop` and wakes whoever waits in [`next`](Self::next).
    pub(crate) fn interrupt(&self, stop: &AtomicBool) {
        let _inner = self.inner.lock();
        stop.store(true, Ordering::Relaxed);
        self.filled.notify_all();
    }

    /// Shows every queued sample, and takes none.
    pub(crate) fn peek(&self, look: impl FnMut(&Sample)) {
        self.inner.lock().samples.iter().for_each(look);
    }

    /// How many samples are queued, and how many were ever dropped.
    pub(crate) fn counts(&self) -> (u64, u64) {
        let inner = self.inner.lock();
        (inner.samples.len() as u64, inner.overflowed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn queue_of(capacity: usize, losses: &[u32]) -> Queue {
        let queue = Queue::new();
        queue.set_capacity(capacity);
        for &lost in losses {
            let mut sample = Sample::EMPTY;
            sample.lost = lost;
            queue.push(sample);
        }
        queue
    }

    fn drain(queue: &Queue, count: usize, timeout: Duration) -> Result<Vec<u32>> {
        let mut losses = Vec::new();
        queue.read(count, timeout, |sample| losses.push(sample.lost))?;
        Ok(losses)
    }

    #[test]
    fn an_overflow_is_counted_on_the_oldest_survivor() {
        let queue = queue_of(3, &[2, 0, 1, 0, 4]);
        assert_eq!(queue.counts(), (3, 2));
        assert_eq!(
            drain(&queue, 9, Duration::ZERO).unwrap(),
            [2 + 1 + 1 + 1, 0, 4]
        );
    }

    #[test]
    fn the_end_is_an_error_only_once_the_queue_is_empty() {
        let queue = queue_of(8, &[0, 0, 0]);
        queue.end(Error::new(ErrorKind::Disconnected, "gone"));
        assert_eq!(drain(&queue, 2, Duration::MAX).unwrap().len(), 2);
        assert_eq!(drain(&queue, 2, Duration::MAX).unwrap().len(), 1);
        assert_eq!(
            drain(&queue, 2, Duration::MAX).unwrap_err().kind(),
            ErrorKind::Disconnected
        );
    }

    #[test]
    fn a_read_may_want_more_than_the_queue_holds() {
        let queue = queue_of(4, &[]);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for _ in 0..100 {
                    queue.wait_for_room();
                    queue.push(Sample::EMPTY);
                }
            });
            assert_eq!(drain(&queue, 100, Duration::MAX).unwrap(), [0; 100]);
        });
    }
}
