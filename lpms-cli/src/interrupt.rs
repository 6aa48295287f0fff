//! Waiting in ways that Ctrl-C can end.

use std::cell::Cell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use lpms_core::{Error, ErrorKind};

use crate::failure::{Failure, Result};
use crate::signals;

/// The longest that a command waits between two calls of [`check`].
pub(crate) const TICK: Duration = Duration::from_millis(50);
/// How long a blocking call may still take after Ctrl-C, so that a row is not cut in half.
const GRACE: Duration = Duration::from_secs(1);

/// Fails with [`Failure::Stopped`] once Ctrl-C or SIGTERM has come.
pub(crate) fn check() -> Result<()> {
    if signals::caught() {
        Err(Failure::Stopped)
    } else {
        Ok(())
    }
}

/// Runs `work`, which is due after Ctrl-C too, but ends its waits if they go on for long after that.
pub(crate) fn with_grace<T>(work: impl FnOnce() -> T) -> T {
    thread_local! {
        static WAITED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
    }
    let is_over = || {
        WAITED.set(WAITED.get() + TICK * u32::from(signals::caught()));
        WAITED.get() > 2 * GRACE
    };
    WAITED.take();
    lpms_core::cancellable(is_over, work)
}

/// Runs a long `job` that has nothing to show until its end, so that Ctrl-C is an error.
pub(crate) fn to_the_end<T: Send + 'static>(
    job: impl FnOnce() -> lpms_core::Result<T> + Send + 'static,
) -> Result<T> {
    let outcome = Background::start()?.call(|| lpms_core::cancellable(signals::caught, job));
    Ok(outcome.map_err(Failure::unfinished)??)
}

/// The end that `--duration` sets, if any.
#[derive(Clone, Copy)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub(crate) fn after(duration: Option<Duration>) -> Self {
        Self(duration.and_then(|duration| Instant::now().checked_add(duration)))
    }

    /// How long to wait next, at most a [`TICK`], or `None` once the time is up.
    pub(crate) fn next_wait(self) -> Option<Duration> {
        match self.0 {
            Some(end) => Some(end.checked_duration_since(Instant::now())?.min(TICK)),
            None => Some(TICK),
        }
    }
}

/// A thread for calls that can block for long, such as a write to a pipe that nobody reads.
/// After Ctrl-C the command leaves such a call behind, and still closes its sensor.
pub(crate) struct Background(mpsc::Sender<Box<dyn FnOnce() + Send>>);

impl Background {
    pub(crate) fn start() -> Result<Self> {
        let (sender, jobs) = mpsc::channel::<Box<dyn FnOnce() + Send>>();
        thread::Builder::new()
            .name("lpms-blocking".to_owned())
            .spawn(move || jobs.into_iter().for_each(|job| job()))
            .map_err(|cause| Error::io("start a thread", cause))?;
        Ok(Self(sender))
    }

    /// Runs `job` and waits for its result.
    pub(crate) fn call<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let panicked = || Error::new(ErrorKind::Internal, "a thread panicked; please report this");
        let (sender, result) = mpsc::sync_channel(1);
        self.0
            .send(Box::new(move || drop(sender.send(job()))))
            .map_err(|_| panicked())?;
        loop {
            let last_chance = signals::caught();
            match result.recv_timeout(if last_chance { GRACE } else { TICK }) {
                Ok(value) => return Ok(value),
                Err(RecvTimeoutError::Timeout) if last_chance => return Err(Failure::Stopped),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(panicked().into()),
            }
        }
    }
}
