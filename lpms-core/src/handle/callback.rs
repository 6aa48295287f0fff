//! The thread that feeds a caller's callback.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use parking_lot::Mutex;

use crate::os::threads::Worker;
use crate::source::Hub;
use crate::{Error, Result, Sample, State};

/// The callback's thread, and earlier ones that were told to stop but have not been joined.
#[derive(Default)]
pub(super) struct Callbacks(Mutex<Vec<Arc<CallbackThread>>>);

struct CallbackThread {
    stop: Arc<AtomicBool>,
    thread: Worker,
}

impl Callbacks {
    pub(super) fn set(
        &self,
        hub: &Arc<Hub>,
        mut callback: impl FnMut(&Sample) + Send + 'static,
    ) -> Result<()> {
        self.clear(hub);
        // Checked under the lock, so that a close either is seen here or sees this callback.
        let mut feeders = self.0.lock();
        if hub.state() == State::Closed {
            return Err(Error::closed());
        }
        feeders
            .iter()
            .for_each(|rival| hub.queue.interrupt(&rival.stop));
        let stop = Arc::new(AtomicBool::new(false));
        let thread = Worker::start("lpms-callback", {
            let (hub, stop) = (Arc::clone(hub), Arc::clone(&stop));
            move || {
                while let Some(sample) = hub.queue.next(&stop) {
                    callback(&sample);
                }
            }
        })?;
        feeders.push(Arc::new(CallbackThread { stop, thread }));
        Ok(())
    }

    /// Stops every thread, and waits for them unless this is one: a later call then joins them.
    pub(super) fn clear(&self, hub: &Hub) {
        let feeders = self.0.lock().clone();
        feeders
            .iter()
            .for_each(|feeder| hub.queue.interrupt(&feeder.stop));
        if feeders.iter().any(|feeder| feeder.thread.is_current()) {
            return;
        }
        for feeder in &feeders {
            if feeder.thread.join() {
                self.0.lock().retain(|other| !Arc::ptr_eq(other, feeder));
            }
        }
    }
}
