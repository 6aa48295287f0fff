//! The thread that feeds a caller's callback.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread::JoinHandle;

use super::hub::Hub;
use crate::{Result, Sample};

/// A running callback. Dropping it stops the thread.
pub(super) struct Callback {
    hub: Arc<Hub>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Callback {
    pub(super) fn start(
        hub: Arc<Hub>,
        mut callback: impl FnMut(&Sample) + Send + 'static,
    ) -> Result<Self> {
        let stop = Arc::new(AtomicBool::new(false));
        let thread = super::spawn("lpms-callback", {
            let (hub, stop) = (Arc::clone(&hub), Arc::clone(&stop));
            move || {
                while let Some(sample) = hub.queue.next(&stop) {
                    callback(&sample);
                }
            }
        })?;
        Ok(Self {
            hub,
            stop,
            thread: Some(thread),
        })
    }
}

impl Drop for Callback {
    fn drop(&mut self) {
        self.hub.queue.interrupt(&self.stop);
        if let Some(thread) = self.thread.take() {
            super::join(thread);
        }
    }
}
