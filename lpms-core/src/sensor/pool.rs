//! A few threads that work on items and hand them back in order.

use std::collections::VecDeque;
use std::sync::mpsc;
use std::thread::{self, JoinHandle};

use super::{reply, threads};
use crate::Result;

/// Enough to go on with while the caller waits for a core.
const ITEMS_PER_THREAD: usize = 8;

/// Iterating waits for the oldest item. Threads start when they are needed, and end with the pool.
pub(crate) struct Pool<T> {
    name: &'static str,
    work: fn(T) -> T,
    size: usize,
    /// The one whose turn is next comes first.
    workers: VecDeque<Worker<T>>,
    pending: VecDeque<reply::Receiver<T>>,
}

struct Worker<T> {
    inbox: mpsc::Sender<(T, reply::Sender<T>)>,
    thread: JoinHandle<()>,
}

impl<T: Send + 'static> Pool<T> {
    pub(crate) fn new(name: &'static str, max_threads: usize, work: fn(T) -> T) -> Self {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        Self {
            name,
            work,
            size: cores.min(max_threads),
            workers: VecDeque::new(),
            pending: VecDeque::new(),
        }
    }

    /// Whether another item would help to keep the threads busy.
    pub(crate) fn has_room(&self) -> bool {
        self.pending.len() < ITEMS_PER_THREAD * self.size
    }

    pub(crate) fn submit(&mut self, item: T) -> Result<()> {
        if self.workers.len() < self.size {
            let worker = Worker::start(self.name, self.work)?;
            self.workers.push_front(worker);
        }
        let (sender, receiver) = reply::channel();
        // If the thread has panicked, the receiver tells.
        let _ = self.workers[0].inbox.send((item, sender));
        self.workers.rotate_left(1);
        self.pending.push_back(receiver);
        Ok(())
    }
}

impl<T: Send + 'static> Worker<T> {
    fn start(name: &str, work: fn(T) -> T) -> Result<Self> {
        let (inbox, items) = mpsc::channel::<(T, reply::Sender<T>)>();
        let thread = threads::spawn(name, move || {
            for (item, sender) in items {
                sender.send(work(item));
            }
        })?;
        Ok(Self { inbox, thread })
    }
}

impl<T> Iterator for Pool<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        let item = self.pending.pop_front()?.wait();
        Some(item.expect("a thread of the pool panicked"))
    }
}

impl<T> Drop for Pool<T> {
    fn drop(&mut self) {
        for Worker { inbox, thread } in self.workers.drain(..) {
            drop(inbox);
            // A panic matters only to whoever takes the item.
            let _ = thread.join();
        }
    }
}
