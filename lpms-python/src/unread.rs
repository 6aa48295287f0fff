//! What a call had taken from the core when Ctrl-C ended it. The next call starts with it.

use std::collections::VecDeque;
use std::time::Duration;

use lpms_core::ErrorKind;
use parking_lot::Mutex;
use pyo3::prelude::*;

use crate::{errors, waits};

/// The most items to take with the GIL held, since a fast replay never runs dry.
const AT_ONCE: usize = 16_384;

pub struct Unread<T>(Mutex<VecDeque<T>>);

impl<T: Send> Unread<T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    pub fn len(&self) -> usize {
        self.0.lock().len()
    }

    pub fn clear(&self) {
        *self.0.lock() = VecDeque::new();
    }

    /// Puts `taken` in front of what is kept, in its own memory, since there may be no other.
    pub fn put_back(&self, taken: Vec<T>) {
        let mut items = self.0.lock();
        let later = std::mem::replace(&mut *items, taken.into());
        items.extend(later);
    }

    /// Gives up to `count` items, converted by `deliver`. `read` adds at most the number that is
    /// still missing, within a time. If anything raises, the items are kept.
    pub fn read<R>(
        &self,
        py: Python<'_>,
        count: usize,
        timeout: Duration,
        read: impl Fn(usize, Duration, &mut Vec<T>) -> lpms_core::Result<()> + Sync,
        deliver: impl FnOnce(&[T]) -> PyResult<R>,
    ) -> PyResult<R> {
        let mut items = self.0.lock();
        let kept = count.min(items.len());
        let mut batch: Vec<T> = match kept == items.len() {
            true => std::mem::take(&mut *items).into(),
            false => items.drain(..kept).collect(),
        };
        drop(items);

        // Winning the GIL back from a busy thread takes 5 ms, so it is kept if the items are there.
        let first = read((count - kept).min(AT_ONCE), Duration::ZERO, &mut batch);
        let missing = count - batch.len();
        let may_be_more = !timeout.is_zero() || count - kept > AT_ONCE;
        let (outcome, interruption) = match first {
            Ok(()) if missing > 0 && may_be_more => {
                waits::cut_short(py, || read(missing, timeout, &mut batch))
            }
            _ => (first, waits::attend(py)),
        };
        interruption
            .and_then(|()| match outcome {
                // With items to deliver, the error comes again in the next read.
                Err(error) if batch.is_empty() || error.kind() == ErrorKind::TooLarge => {
                    Err(errors::to_python(py, &error))
                }
                _ => deliver(&batch),
            })
            .inspect_err(|_| self.put_back(batch))
    }
}
