//! Handles that belong to the process that made them.

use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::process;

/// A forked child has the handle without its threads, and would wait for ever to end them.
pub struct Owned<T> {
    handle: ManuallyDrop<T>,
    process: u32,
}

impl<T> Owned<T> {
    pub fn new(handle: T) -> Self {
        Self {
            handle: ManuallyDrop::new(handle),
            process: process::id(),
        }
    }

    pub fn is_inherited(&self) -> bool {
        process::id() != self.process
    }
}

impl<T> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        if !self.is_inherited() {
            // SAFETY: this is the last use of `handle`.
            unsafe { ManuallyDrop::drop(&mut self.handle) };
        }
    }
}
