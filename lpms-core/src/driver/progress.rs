//! What a long procedure tells its caller, and the one thing that it is told.

use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use crate::{Error, ErrorKind, Result};

/// How far an [`Operation`](crate::Operation) has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, in a word or two for people, such as `uploading`; `done` after success.
    pub stage: &'static str,
    /// From 0 to 1, over all stages.
    pub fraction: f64,
}

pub(crate) struct Reporter {
    progress: Mutex<Progress>,
    cancelled: AtomicBool,
}

impl Default for Reporter {
    fn default() -> Self {
        Self {
            progress: Mutex::new(Progress {
                stage: "starting",
                fraction: 0.0,
            }),
            cancelled: AtomicBool::new(false),
        }
    }
}

impl Reporter {
    pub(crate) fn report(&self, stage: &'static str, fraction: f64) {
        *self.progress.lock() = Progress { stage, fraction };
    }

    pub(crate) fn progress(&self) -> Progress {
        *self.progress.lock()
    }

    pub(crate) fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Fails if the caller has cancelled. `aftermath` says what that leaves behind.
    pub(super) fn check(&self, aftermath: &str) -> Result<()> {
        match self.is_cancelled() {
            true => Err(Error::new(
                ErrorKind::Cancelled,
                format!("cancelled; {aftermath}"),
            )),
            false => Ok(()),
        }
    }
}
