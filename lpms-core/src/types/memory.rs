//! Memory whose size the caller's data decides. A lack of it is an error, and not the process's end.

use crate::{Error, ErrorKind, Result};

pub(crate) fn shortage() -> Error {
    Error::new(
        ErrorKind::TooLarge,
        "there is not enough memory for so much data; take it in parts",
    )
}

/// Makes room for `more` items.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| shortage())
}

/// Fails unless there is room for a computation that takes `bytes` for each of `count` items.
pub fn check_room(count: usize, bytes: usize) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    reserve(&mut probe, count.saturating_mul(bytes))?;
    std::hint::black_box(&probe);
    Ok(())
}

/// Gathers items for a sink that cannot fail.
#[derive(Debug)]
pub struct Collector<T>(Result<Vec<T>>);

impl<T> Default for Collector<T> {
    fn default() -> Self {
        Self(Ok(Vec::new()))
    }
}

impl<T> Collector<T> {
    /// Drops all if there is no room for it.
    #[inline]
    pub fn push(&mut self, item: T) {
        if let Ok(items) = &mut self.0 {
            match reserve(items, 1) {
                Ok(()) => items.push(item),
                Err(error) => self.0 = Err(error),
            }
        }
    }

    /// The items, if all had room.
    pub fn finish(self) -> Result<Vec<T>> {
        self.0
    }
}
