//! Carries one result from a sensor's thread to the caller that waits for it.
//!
//! Not `mpsc`, which calls `thread::current`; see [`threads`](super::threads).

use std::sync::Arc;

use parking_lot::{Condvar, Mutex};

struct Slot<T> {
    /// The outer `None` lasts until the sender is gone.
    outcome: Mutex<Option<Option<T>>>,
    settled: Condvar,
}

pub(crate) struct Sender<T>(Arc<Slot<T>>);

pub(crate) struct Receiver<T>(Arc<Slot<T>>);

pub(crate) fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let slot = Arc::new(Slot {
        outcome: Mutex::new(None),
        settled: Condvar::new(),
    });
    (Sender(Arc::clone(&slot)), Receiver(slot))
}

impl<T> Sender<T> {
    pub(crate) fn send(self, value: T) {
        *self.0.outcome.lock() = Some(Some(value));
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.0.outcome.lock().get_or_insert(None);
        self.0.settled.notify_one();
    }
}

impl<T> Receiver<T> {
    /// Whether [`wait`](Self::wait) would return at once.
    pub(crate) fn is_settled(&self) -> bool {
        self.0.outcome.lock().is_some()
    }

    /// `None` if the sender was dropped unused.
    pub(crate) fn wait(self) -> Option<T> {
        let mut outcome = self.0.outcome.lock();
        self.0
            .settled
            .wait_while(&mut outcome, |outcome| outcome.is_none());
        outcome.take().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_receiver_wakes_with_or_without_a_value() {
        for value in [Some(7), None] {
            let (sender, receiver) = channel();
            std::thread::spawn(move || value.map(|value| sender.send(value)));
            assert_eq!(receiver.wait(), value);
        }
    }
}
