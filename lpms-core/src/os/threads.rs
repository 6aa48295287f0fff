//! Starting and joining the library's threads.

use std::cell::Cell;
use std::iter;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::thread::{self, JoinHandle, Thread, ThreadId};

use parking_lot::Mutex;

use super::Process;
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
    let body = || {
        OWN_THREAD.set(Some(thread::current().id()));
        body()
    };
    with_signals_blocked(|| builder.spawn(body)).map_err(|cause| Error::io("start a thread", cause))
}

/// A new thread takes its mask from its parent. If it left a signal open, it would get those that the
/// program has blocked in order to wait for them.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(crate) fn with_signals_blocked<T>(start: impl FnOnce() -> T) -> T {
    use libc::{SIGBUS, SIGFPE, SIGILL, SIGPROF, SIGSEGV, SIGSYS, SIGTRAP};

    // SAFETY: a `sigset_t` is plain numbers, and each call gets valid pointers to one.
    unsafe {
        let [mut blocked, mut earlier]: [libc::sigset_t; 2] = std::mem::zeroed();
        libc::sigfillset(&raw mut blocked);
        // These belong to the thread that causes them, and runtimes such as Mono rely on that.
        for own in [SIGBUS, SIGFPE, SIGILL, SIGPROF, SIGSEGV, SIGSYS, SIGTRAP] {
            libc::sigdelset(&raw mut blocked, own);
        }
        // Garbage collectors stop a thread that runs a callback with these.
        #[cfg(target_os = "linux")]
        for collectors in [libc::SIGPWR, libc::SIGXCPU]
            .into_iter()
            .chain(libc::SIGRTMIN()..=libc::SIGRTMAX())
        {
            libc::sigdelset(&raw mut blocked, collectors);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &raw const blocked, &raw mut earlier);
        let started = start();
        libc::pthread_sigmask(libc::SIG_SETMASK, &raw const earlier, std::ptr::null_mut());
        started
    }
}

#[cfg(not(unix))]
pub(crate) fn with_signals_blocked<T>(start: impl FnOnce() -> T) -> T {
    start()
}

/// Runs the body of the thread of `owner`, so that a panic reaches its users as an error.
pub fn guarded<T>(owner: &str, body: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| {
        let message = format!("the thread of {owner} panicked; please report this");
        Err(Error::new(ErrorKind::Internal, message))
    })
}

/// A thread that any number of others may wait for.
#[derive(Debug)]
pub struct Worker {
    id: ThreadId,
    pub(crate) process: Process,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Worker {
    /// Runs `body` on a thread that takes none of the program's signals.
    pub fn start(name: &str, body: impl FnOnce() + Send + 'static) -> Result<Self> {
        spawn(name, body).map(|thread| Self {
            id: thread.thread().id(),
            process: Process::current(),
            thread: Mutex::new(Some(thread)),
        })
    }

    /// Fails in a forked child, which has the handle without the thread.
    pub fn check_process(&self) -> Result<()> {
        self.process.check()
    }

    pub(crate) fn is_current(&self) -> bool {
        OWN_THREAD.get() == Some(self.id)
    }

    /// Waits for its end. False at once if that would never come, because it is this thread or
    /// waits for it, as when two callbacks close each other's sensor.
    pub fn join(&self) -> bool {
        /// Each of the library's threads that is in here, with the one that it waits for.
        static WAITING: Mutex<Vec<(ThreadId, ThreadId)>> = Mutex::new(Vec::new());

        if self.process.is_inherited() {
            return false;
        }
        let own = OWN_THREAD.get();
        if let Some(own) = own {
            let mut waiting = WAITING.lock();
            let awaited_by = |id: &ThreadId| Some(waiting.iter().find(|pair| pair.0 == *id)?.1);
            if iter::successors(Some(self.id), awaited_by).any(|id| id == own) {
                return false;
            }
            waiting.push((own, self.id));
        }
        // Locked throughout, so that a second caller waits as long as the first.
        let mut thread = self.thread.lock();
        if thread.take().is_some_and(|thread| thread.join().is_err()) {
            log::error!("a sensor's callback panicked");
        }
        let mut waiting = WAITING.lock();
        waiting.retain(|pair| Some(pair.0) != own);
        waiting.shrink_to_fit();
        true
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
