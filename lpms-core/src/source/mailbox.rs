//! What the handle tells a sensor's thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::task::Waker;

use parking_lot::Mutex;

use crate::driver::Job;

#[derive(Default)]
pub(crate) struct Mailbox {
    mail: Mutex<Mail>,
    /// Spares the thread the lock for every read.
    has_mail: AtomicBool,
}

#[derive(Default)]
struct Mail {
    jobs: Vec<Job>,
    /// No more jobs will be taken.
    closed: bool,
    waker: Option<Waker>,
}

impl Mailbox {
    /// Makes the thread look at whatever it waits for.
    pub(crate) fn nudge(&self) {
        self.post(|_| {});
    }

    /// False if it is closed.
    pub(crate) fn submit(&self, job: Job) -> bool {
        self.post(|mail| (!mail.closed).then(|| mail.jobs.push(job)))
            .is_some()
    }

    /// Drops the jobs that wait, and tells the thread to end.
    pub(crate) fn close(&self) {
        self.post(|mail| {
            mail.closed = true;
            mail.jobs.clear();
        });
        self.mail.lock().waker = None;
    }

    fn post<T>(&self, write: impl FnOnce(&mut Mail) -> T) -> T {
        let mut mail = self.mail.lock();
        let result = write(&mut mail);
        self.has_mail.store(true, Ordering::Release);
        if let Some(waker) = &mail.waker {
            waker.wake_by_ref();
        }
        result
    }
}

/// The thread's side.
impl Mailbox {
    /// Says how to interrupt the thread's waits. It must look for mail afterwards.
    pub(crate) fn set_waker(&self, waker: Waker) {
        self.mail.lock().waker = Some(waker);
    }

    pub(crate) fn has_mail(&self) -> bool {
        self.has_mail.load(Ordering::Acquire)
    }

    /// New jobs, and whether the handle was closed; `None` if nothing was posted.
    pub(crate) fn take(&self) -> Option<(Vec<Job>, bool)> {
        self.has_mail.swap(false, Ordering::Acquire).then(|| {
            let mut mail = self.mail.lock();
            (std::mem::take(&mut mail.jobs), mail.closed)
        })
    }
}
