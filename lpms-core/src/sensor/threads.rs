//! Starting and joining the library's threads.

use std::cell::Cell;
use std::thread::{self, JoinHandle, ThreadId};

use parking_lot::Mutex;

use crate::{Error, Result};

thread_local! {
    /// Set on the threads that [`spawn`] starts. A caller's thread must not reach `thread::current`,
    /// which allocates a record that a C program's main thread never frees.
    static OWN_THREAD: Cell<Option<ThreadId>> = const { Cell::new(None) };
}

pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    body: impl FnOnce() -> T + Send + 'static,
) -> Result<JoinHandle<T>> {
    let builder = thread::Builder::new().name(name.to_owned());
    builder
        .spawn(|| {
            OWN_THREAD.set(Some(thread::current().id()));
            body()
        })
        .map_err(|cause| Error::io("start a thread", cause))
}

pub(crate) fn is_current(id: ThreadId) -> bool {
    OWN_THREAD.get() == Some(id)
}

/// Waits for the thread in `slot`, or for whoever is already joining it. A thread never waits for
/// itself.
pub(crate) fn join(slot: &Mutex<Option<JoinHandle<()>>>) {
    let mut slot = slot.lock();
    if let Some(thread) = slot.take_if(|thread| !is_current(thread.thread().id()))
        && thread.join().is_err()
    {
        log::error!("a sensor's callback panicked");
    }
}
