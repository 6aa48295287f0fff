//! Starting and joining the library's threads.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::thread::{self, JoinHandle, Thread, ThreadId};

use parking_lot::Mutex;

use crate::{Error, ErrorKind, Result};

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

/// Runs the body of the thread of `owner`, so that a panic reaches its users as an error.
pub(crate) fn guarded<T>(owner: &str, body: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| {
        let message = format!("the thread of {owner} panicked; please report this");
        Err(Error::new(ErrorKind::Internal, message))
    })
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

/// A waker that unparks the calling thread.
pub(crate) fn waker() -> Waker {
    struct Unpark(Thread);

    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    Arc::new(Unpark(thread::current())).into()
}
