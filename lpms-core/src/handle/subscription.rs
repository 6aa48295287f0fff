//! A reader with a queue of its own.

use std::sync::Arc;
use std::time::Duration;

use super::{Group, Sensor};
use crate::source::{Hub, Observer, Queue, lending};
use crate::{Error, ErrorKind, Result, Sample, State};

/// Every sample of a sensor or a group from now on, in a queue of its own.
///
/// It takes nothing from any other reader, and holds up neither a live sensor nor another reader.
/// Its queue is as long as the sensor's own. If it is read too slowly, its oldest samples are dropped
/// and counted in its own `lost`. Dropping it ends it.
///
/// ```
/// use std::time::Duration;
///
/// let sensor = lpms_core::Sensor::open("sim:", lpms_core::DEFAULT_OPEN_TIMEOUT)?;
/// let (plot, control) = (sensor.subscribe()?, sensor.subscribe()?);
/// let newest = control.read(1, Duration::MAX)?[0];
/// assert!(plot.read(5, Duration::MAX)?.iter().any(|sample| sample.time == newest.time));
/// # Ok::<(), lpms_core::Error>(())
/// ```
pub struct Subscription {
    queue: Arc<Queue>,
    _feeds: Vec<Arc<dyn Observer>>,
    /// The sensor, if there is only one.
    hub: Option<Arc<Hub>>,
}

impl Sensor {
    /// Starts a [`Subscription`]. That of a replay begins with what is in the sensor's own queue.
    ///
    /// If the sensor's own queue has never been read, it is given up once it is full or holds 1024
    /// live samples. It then takes no memory and counts no loss, unless it is read after all.
    pub fn subscribe(&self) -> Result<Subscription> {
        Subscription::to(&[self], Queue::subscribed(None))
    }
}

impl Group {
    /// Like [`Sensor::subscribe`], for all sensors in one queue. Their samples come as they arrive,
    /// unaligned, and each one's `source` is its sensor's place.
    pub fn subscribe(&self) -> Result<Subscription> {
        let sensors: Vec<_> = self.sensors().iter().map(Arc::as_ref).collect();
        Subscription::to(&sensors, Queue::subscribed(Some(sensors.len())))
    }
}

impl Subscription {
    fn to(sensors: &[&Sensor], queue: Queue) -> Result<Self> {
        sensors[0].hub.process.check()?;
        if sensors.iter().all(|sensor| sensor.state() == State::Closed) {
            return Err(Error::closed());
        }
        let queue = Arc::new(queue);
        let feeds = sensors
            .iter()
            .enumerate()
            .map(|(place, sensor)| sensor.hub.subscribe(&queue, place));
        Ok(Self {
            _feeds: feeds.collect(),
            hub: (sensors.len() == 1).then(|| Arc::clone(&sensors[0].hub)),
            queue,
        })
    }

    /// As [`Sensor::read`]. Once every sensor has ended or been closed, what is queued can still be
    /// read, and then this fails with the first one's reason.
    pub fn read(&self, count: usize, timeout: Duration) -> Result<Vec<Sample>> {
        let mut samples = Vec::new();
        self.read_to(&mut samples, count, timeout).map(|()| samples)
    }

    /// Like [`Sensor::read_to`].
    pub fn read_to(
        &self,
        samples: &mut Vec<Sample>,
        count: usize,
        timeout: Duration,
    ) -> Result<()> {
        self.queue
            .read_to(samples, count, self.fetch(count, timeout))
    }

    /// As [`Sensor::read_with`], which allocates nothing.
    pub fn read_with(
        &self,
        count: usize,
        timeout: Duration,
        sink: impl FnMut(&Sample),
    ) -> Result<usize> {
        self.queue.read(count, self.fetch(count, timeout), sink)
    }

    /// As [`Sensor::wait`].
    pub fn wait(&self, count: usize, timeout: Duration) -> bool {
        self.queue.wait(count, self.fetch(count, timeout))
    }

    fn fetch(&self, count: usize, timeout: Duration) -> Duration {
        self.hub.as_ref().map_or(timeout, |hub| {
            lending::fetch(hub, &self.queue, count, timeout)
        })
    }

    /// As [`Sensor::descriptor`].
    pub fn descriptor(&self) -> Result<i32> {
        self.queue.descriptor()
    }

    /// As [`Sensor::flush`].
    pub fn flush(&self) -> Result<()> {
        self.queue.flush()
    }

    /// The samples that it has missed since its first, on the link or by a full queue.
    pub fn lost(&self) -> u64 {
        let counts = self.queue.counts();
        counts.missed + counts.overflowed
    }

    /// The samples that wait to be read.
    pub fn queued(&self) -> u64 {
        self.queue.counts().queued
    }

    /// Frees the queue, and makes blocked and later reads fail with [`ErrorKind::Closed`]. The
    /// sensors stream on.
    pub fn close(&self) {
        self.queue
            .close(Error::new(ErrorKind::Closed, "the subscription is closed"));
    }
}

impl std::fmt::Debug for Subscription {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Subscription")
            .field("queued", &self.queued())
            .field("lost", &self.lost())
            .finish_non_exhaustive()
    }
}
