//! A few threads that work on items and hand them back in order.
//!
//! The caller works too, rather than wait. So no core holds two busy threads, and a thread that
//! finds no core delays only the item that it has begun.

use std::collections::VecDeque;
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};

use parking_lot::Mutex;

use super::{reply, threads};
use crate::Result;

/// Enough for the others to go on with while the caller is busy.
const ITEMS_PER_THREAD: usize = 4;

type Job<T> = (T, reply::Sender<T>);

/// Iterating gives the oldest item. Threads start when they are needed, and end with the pool.
pub(crate) struct Pool<T> {
    name: &'static str,
    work: fn(T) -> T,
    /// How many threads work, with the caller's.
    size: usize,
    /// Declared before `helpers`, since dropping it is what ends them.
    inbox: mpsc::Sender<Job<T>>,
    unbegun: Arc<Mutex<mpsc::Receiver<Job<T>>>>,
    helpers: Vec<Helper>,
    pending: VecDeque<reply::Receiver<T>>,
}

impl<T: Send + 'static> Pool<T> {
    /// `max_threads` counts the caller's.
    pub(crate) fn new(name: &'static str, max_threads: usize, work: fn(T) -> T) -> Self {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let (inbox, unbegun) = mpsc::channel();
        Self {
            name,
            work,
            size: cores.min(max_threads),
            inbox,
            unbegun: Arc::new(Mutex::new(unbegun)),
            helpers: Vec::new(),
            pending: VecDeque::new(),
        }
    }

    /// Whether another item would help to keep the threads busy.
    pub(crate) fn has_room(&self) -> bool {
        self.pending.len() < ITEMS_PER_THREAD * self.size
    }

    pub(crate) fn submit(&mut self, item: T) -> Result<()> {
        if self.helpers.len() + 1 < self.size {
            self.start_helper()?;
        }
        let (sender, receiver) = reply::channel();
        let sent = self.inbox.send((item, sender));
        sent.expect("the pool holds the receiver");
        self.pending.push_back(receiver);
        Ok(())
    }

    fn start_helper(&mut self) -> Result<()> {
        let (unbegun, work) = (Arc::clone(&self.unbegun), self.work);
        // A closure, so that the lock is released before the work begins.
        let next_job = move || unbegun.lock().recv();
        let thread = threads::spawn(self.name, move || {
            while let Ok((item, sender)) = next_job() {
                sender.send(work(item));
            }
        })?;
        self.helpers.push(Helper(Some(thread)));
        Ok(())
    }
}

impl<T> Pool<T> {
    /// A helper holds the lock while it waits for a job, so the caller must not wait for the lock.
    fn spare_job(&self) -> Option<Job<T>> {
        self.unbegun.try_lock()?.try_recv().ok()
    }
}

impl<T> Iterator for Pool<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let oldest = self.pending.pop_front()?;
        while !oldest.is_settled()
            && let Some((item, sender)) = self.spare_job()
        {
            sender.send((self.work)(item));
        }
        Some(oldest.wait().expect("a thread of the pool panicked"))
    }
}

/// Dropping it waits for the thread.
struct Helper(Option<JoinHandle<()>>);

impl Drop for Helper {
    fn drop(&mut self) {
        // A panic matters only to whoever takes the item.
        let _ = self.0.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_return_in_order_with_or_without_helpers() {
        for size in 1..=4 {
            let mut pool = Pool::new("lpms-test", size, |number: u32| number * number);
            pool.size = size;
            let (mut numbers, mut squares) = (0..1000, Vec::new());
            while squares.len() < 1000 {
                while pool.has_room()
                    && let Some(number) = numbers.next()
                {
                    pool.submit(number).unwrap();
                }
                squares.push(pool.next().unwrap());
            }
            assert!(squares.into_iter().eq((0..1000).map(|n| n * n)));
            assert_eq!((pool.helpers.len(), pool.next()), (size - 1, None));
        }
    }

    #[test]
    fn dropping_ends_the_helpers_and_frees_the_items() {
        let item = Arc::new(());
        let mut pool = Pool::new("lpms-test", 3, std::convert::identity);
        pool.size = 3;
        (0..8).for_each(|_| pool.submit(Arc::clone(&item)).unwrap());
        drop(pool);
        assert_eq!(Arc::strong_count(&item), 1);
    }
}
