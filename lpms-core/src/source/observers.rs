//! Those who hear of every record at once, whatever the readers of the default queue do.

use std::sync::{Arc, Weak};
use std::task::Waker;

use crate::Error;
use crate::types::record::Record;

/// Called by the thread that reads the link, so each call must be quick and must not call the sensor.
pub(crate) trait Observer: Send + Sync {
    /// A sample is in the default queue by now.
    fn record(&self, record: &Record);

    /// No more samples will come.
    fn end(&self, _reason: &Error) {}

    /// Asked before each sample by a source that has no pace of its own. Unless the answer is
    /// [`Demand::More`], `source` must be woken when it changes.
    fn demand(&self, _source: &Waker) -> Demand {
        Demand::Indifferent
    }
}

/// Whether a source that can wait should go on. The greatest answer decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Demand {
    Indifferent,
    More,
    Stop,
}

/// An observer leaves by being dropped.
#[derive(Default)]
pub(super) struct Observers(Vec<Weak<dyn Observer>>);

impl Observers {
    pub(super) fn add(&mut self, observer: &Arc<dyn Observer>) {
        self.0.retain(|earlier| earlier.strong_count() > 0);
        self.0.push(Arc::downgrade(observer));
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Arc<dyn Observer>> {
        self.0.iter().filter_map(Weak::upgrade)
    }

    pub(super) fn tell(&self, record: &Record) {
        self.iter().for_each(|observer| observer.record(record));
    }
}
