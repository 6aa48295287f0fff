//! A long procedure on a sensor, which any language can watch by polling.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use crate::driver::{self, Progress, Reporter, Session};
use crate::os::Deadline;
use crate::source::Hub;
use crate::{Error, ErrorKind, Result};

/// A procedure that runs on the sensor's thread, such as a firmware upload.
///
/// Meanwhile the sensor can be read, but other commands fail with [`ErrorKind::Busy`]. Dropping
/// this lets the procedure run on.
pub struct Operation {
    reporter: Arc<Reporter>,
    outcome: Arc<Outcome>,
    hub: Arc<Hub>,
}

#[derive(Default)]
struct Outcome {
    result: Mutex<Option<Result<()>>>,
    settled: Condvar,
}

/// Settles the outcome even if the job is dropped unfinished, and frees the sensor for other commands.
struct Settler {
    outcome: Arc<Outcome>,
    hub: Arc<Hub>,
    result: Result<()>,
}

impl Drop for Settler {
    fn drop(&mut self) {
        self.hub.release();
        *self.outcome.result.lock() = Some(std::mem::replace(&mut self.result, Ok(())));
        self.outcome.settled.notify_all();
    }
}

impl Operation {
    /// `title` names it to other callers. `if_cut_off` is the error if the link ends first.
    pub(super) fn start(
        hub: &Arc<Hub>,
        title: &'static str,
        if_cut_off: String,
        work: impl AsyncFnOnce(&mut Session, &Reporter) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        hub.reserve(title)?;
        let operation = Self {
            reporter: Arc::default(),
            outcome: Arc::default(),
            hub: Arc::clone(hub),
        };
        let result = Err(Error::new(ErrorKind::Disconnected, if_cut_off));
        let settler = Settler {
            outcome: Arc::clone(&operation.outcome),
            hub: Arc::clone(hub),
            result,
        };
        let reporter = Arc::clone(&operation.reporter);
        let work = async move |session: &mut Session| {
            work(session, &reporter)
                .await
                .inspect(|()| reporter.report("done", 1.0))
        };
        hub.submit(driver::job(work, move |result| {
            let mut settler = settler;
            settler.result = result;
        }))?;
        Ok(operation)
    }

    /// How far it has come. Never waits.
    pub fn progress(&self) -> Progress {
        self.reporter.progress()
    }

    /// Waits for the end: true if it succeeded, false if it still runs after `timeout`, or its error.
    pub fn wait(&self, timeout: Duration) -> Result<bool> {
        self.hub.process.check()?;
        let deadline = Deadline::after(timeout);
        let mut result = self.outcome.result.lock();
        while result.is_none() && deadline.sleep(&self.outcome.settled, &mut result) {}
        result.clone().transpose().map(|ended| ended.is_some())
    }

    /// Asks it to stop at the next point where that is safe; it then ends with
    /// [`ErrorKind::Cancelled`]. Past the last such point it runs to its end.
    pub fn cancel(&self) {
        self.reporter.cancel();
        self.hub.mailbox.nudge();
    }
}

impl std::fmt::Debug for Operation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Operation")
            .field("progress", &self.progress())
            .finish_non_exhaustive()
    }
}
