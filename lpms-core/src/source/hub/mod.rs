//! All that a sensor's thread shares with the handle.

mod facts;
mod telling;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use self::facts::Facts;
use super::lending::Lender;
use super::listening::Listening;
use super::mailbox::Mailbox;
use super::observers::Observer;
use super::queue::{Counts, Feed, Queue, Sizing};
use super::replay::Replayed;
use super::transform::Transforms;
use crate::driver::Job;
use crate::os::{Deadline, Process};
use crate::source::address::{Address, Source};
use crate::types::record::{BATTERY, Origin, Record, number};
use crate::{Error, ErrorKind, Event, Fix, Info, Result, Sample, State, Stats};

pub(crate) struct Hub {
    /// The default queue, which the sensor's own `read` takes from.
    pub(crate) queue: Arc<Queue>,
    feed: Feed,
    sizing: Sizing,
    pub(super) lender: Lender,
    pub(crate) mailbox: Mailbox,
    pub(crate) transforms: Mutex<Transforms>,
    pub(crate) listening: Mutex<Listening>,
    pub(crate) replayed: OnceLock<Replayed>,
    /// Each sensor of a recording that is played.
    pub(crate) recorded_sensors: OnceLock<Vec<Info>>,
    pub(crate) safekeeping: Mutex<Safekeeping>,
    pub(crate) process: Process,
    pub(crate) given_name: Option<String>,
    is_replay: bool,
    /// In seconds.
    stale_after: Option<f64>,
    facts: Mutex<Facts>,
    state_changed: Condvar,
}

/// Where the sensor's calibration is put before it is first changed.
#[derive(Default)]
pub(crate) struct Safekeeping {
    /// `None` for the usual one.
    pub(crate) folder: Option<PathBuf>,
    pub(crate) file: Option<PathBuf>,
}

impl Hub {
    pub(crate) fn new(address: &Address) -> Result<Self> {
        let transforms = Transforms::new(address)?;
        let facts = Facts::new(address, transforms.settings());
        let (queue, sizing) = (Arc::new(Queue::default_of_sensor()), Sizing::of(address));
        Ok(Self {
            feed: Feed::new(&queue, 0, sizing),
            queue,
            sizing,
            lender: Lender::default(),
            mailbox: Mailbox::default(),
            transforms: Mutex::new(transforms),
            listening: Mutex::default(),
            replayed: OnceLock::new(),
            recorded_sensors: OnceLock::new(),
            safekeeping: Mutex::default(),
            process: Process::current(),
            given_name: address.given_name.clone(),
            is_replay: matches!(address.source, Source::Replay(_)),
            stale_after: address.stale_after,
            facts: Mutex::new(facts),
            state_changed: Condvar::new(),
        })
    }

    pub(crate) fn wait_connected(&self, timeout: Duration) -> Result<bool> {
        self.process.check()?;
        let deadline = Deadline::after(timeout);
        let mut facts = self.facts.lock();
        while !facts.was_connected || facts.state == State::Closed {
            facts.check_alive()?;
            if !deadline.sleep(&self.state_changed, &mut facts) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Waits for as long as connecting takes.
    pub(crate) fn connected(&self) -> Result<()> {
        self.wait_connected(Duration::MAX)?
            .then_some(())
            .ok_or_else(Error::cancelled)
    }

    /// Why a job was dropped undone.
    pub(crate) fn interruption(&self) -> Error {
        self.check_alive().err().unwrap_or_else(|| {
            Error::new(
                ErrorKind::Disconnected,
                "the sensor is away; try again once it has reconnected",
            )
        })
    }

    pub(crate) fn next_event(&self, timeout: Duration) -> Result<Option<Event>> {
        self.next(timeout, |facts| &mut facts.events)
    }

    pub(crate) fn next_fix(&self, timeout: Duration) -> Result<Option<Fix>> {
        self.connected()?;
        let mut recorded = self.recorded_sensors.get().into_iter().flatten();
        if !recorded.any(Info::has_gnss) && !self.facts.lock().info.has_gnss() {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "only an LPMS-IG1P has a GNSS receiver",
            ));
        }
        self.next(timeout, |facts| &mut facts.fixes)
    }

    fn next<T>(
        &self,
        timeout: Duration,
        queue: fn(&mut Facts) -> &mut VecDeque<T>,
    ) -> Result<Option<T>> {
        self.process.check()?;
        let deadline = Deadline::after(timeout);
        let mut facts = self.facts.lock();
        loop {
            if let Some(oldest) = queue(&mut facts)
                .pop_front()
                .filter(|_| facts.state != State::Closed)
            {
                return Ok(Some(oldest));
            }
            facts.check_alive()?;
            if !deadline.sleep(&self.state_changed, &mut facts) {
                return Ok(None);
            }
        }
    }

    /// A replay's samples that are still queued count as new, since it runs ahead of its reader.
    pub(crate) fn observe(&self, observer: &Arc<dyn Observer>) {
        let mut facts = self.facts.lock();
        if facts.is_described {
            self.companions().for_each(|it| observer.record(&it));
            observer.record(&facts.description());
        }
        if self.is_replay {
            self.queue
                .peek(|sample| observer.record(&Record::Sample(*sample)));
            self.mailbox.nudge();
        }
        if let Some(reason) = &facts.reason {
            observer.end(reason);
        }
        facts.observers.add(observer);
    }

    /// The descriptions of a replay's sensors beyond the first, for which its own stands.
    fn companions(&self) -> impl Iterator<Item = Record> {
        let others = self.recorded_sensors.get().into_iter().flatten().skip(1);
        others.map(|info| {
            Record::Sensor(
                Origin::alone(info.sensor_id),
                Box::new(info.clone()),
                Vec::new(),
            )
        })
    }

    /// Fills the share `place` of `queue` for as long as the result lives.
    pub(crate) fn subscribe(&self, queue: &Arc<Queue>, place: usize) -> Arc<dyn Observer> {
        let feed: Arc<dyn Observer> = Arc::new(Feed::new(queue, place, self.sizing));
        self.serve(&feed);
        feed
    }

    /// Like [`observe`](Self::observe), for one who may stand in for the default queue's reader.
    pub(crate) fn serve(&self, observer: &Arc<dyn Observer>) {
        self.observe(observer);
        self.queue.bypass();
    }

    pub(crate) fn check_alive(&self) -> Result<()> {
        self.facts.lock().check_alive()
    }

    pub(crate) fn is_deaf(&self) -> bool {
        self.facts.lock().is_deaf
    }

    pub(crate) fn state(&self) -> State {
        self.facts.lock().state
    }

    pub(crate) fn info(&self) -> Info {
        self.facts.lock().info.clone()
    }

    pub(crate) fn battery(&self) -> Option<f64> {
        number(&self.facts.lock().settings, BATTERY)
    }

    /// The nominal rate in Hz, or 0.
    pub(crate) fn rate(&self) -> f64 {
        self.facts.lock().info.rate
    }

    pub(crate) fn stats(&self) -> Stats {
        let Counts {
            queued, overflowed, ..
        } = self.queue.counts();
        let facts = self.facts.lock();
        Stats {
            lost: facts.stats.lost + overflowed,
            overflowed,
            queued,
            rate: facts.meter.rate(),
            ..facts.stats
        }
    }

    pub(crate) fn latest(&self) -> Result<Option<Sample>> {
        self.process.check()?;
        let facts = self.facts.lock();
        // A short replay reaches its end before its reader has begun.
        let has_ended_early = |reason: &Error| {
            reason.kind() == ErrorKind::EndOfData && self.queue.counts().queued > 0
        };
        if !facts.reason.as_ref().is_some_and(has_ended_early) {
            facts.check_alive()?;
        }
        let is_fresh = |due| facts.clock.now().as_secs_f64() < due;
        Ok(facts.latest.filter(|_| facts.stale_at.is_none_or(is_fresh)))
    }

    fn set_latest(&self, facts: &mut Facts, sample: &Sample) {
        facts.latest = Some(*sample);
        // A replay may have the times of its recording.
        facts.stale_at = self.stale_after.map(|limit| match self.is_replay {
            true => facts.clock.now().as_secs_f64() + limit,
            false => sample.host_time + limit,
        });
    }

    /// Gives a polled sample as readers see it. One from the stream has been published already.
    pub(crate) fn note_polled(&self, mut sample: Sample) -> Sample {
        if let Some(published) = self
            .facts
            .lock()
            .latest
            .filter(|latest| latest.arrival_time >= sample.arrival_time)
        {
            return published;
        }
        self.transforms.lock().apply(&mut sample);
        self.set_latest(&mut self.facts.lock(), &sample);
        sample
    }

    pub(crate) fn hold_replay(&self, held: bool) -> Result<()> {
        self.connected()?;
        self.set_state(if held {
            State::Paused
        } else {
            State::Streaming
        });
        self.mailbox.nudge();
        Ok(())
    }

    pub(crate) fn check_unreserved(&self) -> Result<()> {
        self.process.check()?;
        self.facts.lock().check_unreserved()
    }

    /// Keeps other commands away until [`release`](Self::release).
    pub(crate) fn reserve(&self, title: &'static str) -> Result<()> {
        let mut facts = self.facts.lock();
        facts.check_unreserved()?;
        facts.reserved_by = Some(title);
        Ok(())
    }

    pub(crate) fn release(&self) {
        self.facts.lock().reserved_by = None;
    }

    pub(crate) fn submit(&self, job: Job) -> Result<()> {
        if !self.mailbox.submit(job) {
            return Err(self.interruption());
        }
        Ok(())
    }

    pub(crate) fn close(&self) {
        if self.process.is_inherited() {
            return;
        }
        let mut facts = self.facts.lock();
        self.queue.close(Error::closed());
        facts.end(Error::closed());
        (facts.state, facts.reason) = (State::Closed, Some(Error::closed()));
        drop(facts);
        self.end(Error::closed());
    }

    /// Records why nothing more will come, and releases everyone who waits.
    pub(crate) fn end(&self, reason: Error) {
        let mut facts = self.facts.lock();
        self.feed.end(&reason);
        facts.end(reason);
        drop(facts);
        self.state_changed.notify_all();
        self.mailbox.close();
    }
}
