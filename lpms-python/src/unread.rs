//! What a call had taken from the core when Ctrl-C ended it. The next call starts with it.

use std::collections::VecDeque;

use parking_lot::Mutex;

pub struct Unread<T>(Mutex<VecDeque<T>>);

impl<T> Unread<T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    pub fn len(&self) -> usize {
        self.0.lock().len()
    }

    /// Up to `count` of the oldest.
    pub fn take(&self, count: usize) -> Vec<T> {
        let mut items = self.0.lock();
        let count = count.min(items.len());
        items.drain(..count).collect()
    }

    pub fn put_back(&self, taken: Vec<T>) {
        let mut items = self.0.lock();
        for item in taken.into_iter().rev() {
            items.push_front(item);
        }
    }

    pub fn clear(&self) {
        *self.0.lock() = VecDeque::new();
    }
}
