//! A thread that does one job again and again.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use lpms_core::{Error, Result};

/// Dropping it ends the thread, and waits for the job's present run.
pub(crate) struct Ticker(Option<(mpsc::Sender<()>, JoinHandle<()>)>);

impl Ticker {
    pub(crate) fn start(
        name: &str,
        period: Duration,
        job: impl Fn() + Send + 'static,
    ) -> Result<Self> {
        let (stop, stopped) = mpsc::channel();
        let thread = thread::Builder::new()
            .name(name.to_owned())
            .spawn(move || {
                while stopped.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
                    job();
                }
            })
            .map_err(|cause| Error::io("start a thread", cause))?;
        Ok(Self(Some((stop, thread))))
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            // A panic has been reported by the thread itself.
            let _ = thread.join();
        }
    }
}
