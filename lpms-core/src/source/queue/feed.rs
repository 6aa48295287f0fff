//! The sources' side of a queue.

use std::sync::Arc;
use std::task::Waker;

use super::Queue;
use crate::Error;
use crate::source::address::{Address, Source};
use crate::source::{Demand, Observer};
use crate::types::record::Record;

/// What a queue is sized for when the rate is unknown, in Hz.
const ASSUMED_RATE: f64 = 400.0;
/// Nothing streams faster, and a file's odd timestamps must not size a queue.
const HIGHEST_RATE: f64 = 2000.0;
/// Holds the samples that were kept back while connecting.
const SMALLEST: usize = 16;

/// How much of a source each queue holds.
#[derive(Clone, Copy)]
pub(in crate::source) struct Sizing {
    seconds: f64,
    /// Whether it goes as fast as its quickest reader, so that slower ones need more room.
    is_unpaced: bool,
}

impl Sizing {
    pub(in crate::source) fn of(address: &Address) -> Self {
        Self {
            seconds: address.queue_seconds,
            is_unpaced: matches!(&address.source, Source::Replay(replay) if replay.speed == 0.0),
        }
    }

    fn capacity(self, rate: f64) -> usize {
        let rate = if rate > 0.0 {
            rate.min(HIGHEST_RATE)
        } else {
            ASSUMED_RATE
        };
        ((rate * self.seconds).round() as usize).max(SMALLEST)
    }
}

/// One source's way into a queue.
pub(in crate::source) struct Feed {
    queue: Arc<Queue>,
    place: usize,
    sizing: Sizing,
}

impl Feed {
    pub(in crate::source) fn new(queue: &Arc<Queue>, place: usize, sizing: Sizing) -> Self {
        Self {
            queue: Arc::clone(queue),
            place,
            sizing,
        }
    }
}

impl Observer for Feed {
    fn record(&self, record: &Record) {
        let mut store = self.queue.store.lock();
        let wakes_readers = match record {
            Record::Sample(sample) => store.push(self.place, sample),
            Record::Sensor(_, info, _) => {
                let capacity = self.sizing.capacity(info.rate);
                store.resize(self.place, capacity, self.sizing.is_unpaced);
                true
            }
            _ => false,
        };
        store.update_flag();
        drop(store);
        if wakes_readers {
            self.queue.filled.notify_all();
        }
    }

    fn end(&self, reason: &Error) {
        let mut store = self.queue.store.lock();
        store.end(self.place, reason);
        store.update_flag();
        self.queue.filled.notify_all();
    }

    fn demand(&self, source: &Waker) -> Demand {
        self.queue.store.lock().demand(self.place, source)
    }
}
