//! Those who hear of every sample and event at once, whatever the reader of the queue does.

use std::sync::{Arc, Weak};

use crate::{Event, Info, Sample};

/// Called by the thread that reads the link, so each call must be quick and must not call the sensor.
pub(crate) trait Observer: Send + Sync {
    /// After the sample is in the queue.
    fn sample(&self, sample: &Sample);

    fn event(&self, event: &Event);

    /// The sensor's description, on attaching and after each change.
    fn info(&self, _info: &Info) {}

    /// Whether a source that can wait, such as a replay, should.
    fn is_behind(&self) -> bool {
        false
    }
}

/// An observer leaves by being dropped.
#[derive(Default)]
pub(crate) struct Observers(Vec<Weak<dyn Observer>>);

impl Observers {
    pub(crate) fn add(&mut self, observer: &Arc<dyn Observer>) {
        self.0.retain(|earlier| earlier.strong_count() > 0);
        self.0.push(Arc::downgrade(observer));
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Arc<dyn Observer>> {
        self.0.iter().filter_map(Weak::upgrade)
    }
}
