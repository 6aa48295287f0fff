//! All that a sensor's thread shares with the handle.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::task::Waker;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::lending::Lender;
use super::listening::Listening;
use super::mailbox::Mailbox;
use super::observers::{Demand, Observer, Observers};
use super::offset::Offsets;
use super::queue::{Counts, Feed, Queue, Sizing};
use super::rate_meter::RateMeter;
use super::replay::Replayed;
use super::transform::Transforms;
use crate::driver::Job;
use crate::os::{Clock, Deadline, Process};
use crate::source::address::{Address, Source};
use crate::types::record::{BATTERY, Origin, Record, Setting, number};
use crate::{
    Conventions, Error, ErrorKind, Event, EventKind, Fix, Info, Offset, Result, Sample, State,
    Stats,
};

/// Older events that nobody has taken are dropped.
const MAX_EVENTS: usize = 256;
/// The same for fixes: an hour of them.
const MAX_FIXES: usize = 3600;
/// In %.
const LOW_BATTERY: f64 = 15.0;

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

/// What the thread tells the handle.
struct Facts {
    state: State,
    was_connected: bool,
    is_described: bool,
    is_deaf: bool,
    /// Why it is no longer alive.
    reason: Option<Error>,
    info: Info,
    /// As they were last read, since asking the sensor would stop its stream.
    settings: Vec<Setting>,
    /// What the transforms do.
    host_settings: Vec<Setting>,
    stats: Stats,
    latest: Option<Sample>,
    /// The Unix time at which that grows stale, if it does.
    stale_at: Option<f64>,
    offsets: Offsets,
    meter: RateMeter,
    /// The operation that has the sensor to itself.
    reserved_by: Option<&'static str>,
    events: VecDeque<Event>,
    fixes: VecDeque<Fix>,
    observers: Observers,
    clock: Arc<Clock>,
}

impl Facts {
    fn announce(&mut self, kind: EventKind, message: String) {
        let event = Event {
            kind,
            host_time: self.clock.now().as_secs_f64(),
            message,
        };
        let origin = Origin::alone(self.info.sensor_id);
        self.observers.tell(&Record::Event(origin, event.clone()));
        if self.events.len() == MAX_EVENTS {
            self.events.pop_front();
        }
        self.events.push_back(event);
    }

    fn description(&self) -> Record {
        let origin = Origin::alone(self.info.sensor_id);
        let settings = [
            &self.settings[..],
            &self.offsets.settings(),
            &self.host_settings,
        ]
        .concat();
        Record::Sensor(origin, Box::new(self.info.clone()), settings)
    }

    fn tell_offset(&mut self) {
        self.observers.tell(&self.description());
        self.announce(
            EventKind::SettingsChanged,
            format!("offset={}", self.offsets.name()),
        );
    }

    /// Does nothing if it has ended already.
    fn end(&mut self, reason: Error) {
        if self.reason.is_none() {
            self.announce(EventKind::Ended, reason.to_string());
            self.observers
                .iter()
                .for_each(|observer| observer.end(&reason));
            (self.state, self.reason) = (State::Ended, Some(reason));
        }
    }

    fn check_unreserved(&self) -> Result<()> {
        self.reserved_by.map_or(Ok(()), |title| {
            Err(Error::new(
                ErrorKind::Busy,
                format!("the sensor is busy with {title}; wait for it or cancel it"),
            ))
        })
    }

    fn check_alive(&self) -> Result<()> {
        self.reason.clone().map_or(Ok(()), Err)
    }
}

impl Hub {
    pub(crate) fn new(address: &Address) -> Result<Self> {
        let transforms = Transforms::new(address)?;
        let facts = Facts {
            state: State::Connecting,
            was_connected: false,
            is_described: false,
            is_deaf: false,
            reason: None,
            info: Info {
                address: address.name.clone(),
                name: address.given_name.clone().unwrap_or_default(),
                frames: address.frames,
                ..Info::default()
            },
            settings: Vec::new(),
            host_settings: transforms.settings(),
            stats: Stats::default(),
            latest: None,
            stale_at: None,
            offsets: Offsets::default(),
            meter: RateMeter::new(),
            reserved_by: None,
            events: VecDeque::new(),
            fixes: VecDeque::new(),
            observers: Observers::default(),
            clock: Clock::shared(),
        };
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

/// The thread's side.
impl Hub {
    pub(crate) fn set_state(&self, state: State) {
        let mut facts = self.facts.lock();
        if facts.reason.is_some() {
            return;
        }
        let event = match (std::mem::replace(&mut facts.state, state), state) {
            (State::Connecting, _) => Some(EventKind::Connected),
            (State::Reconnecting, _) => Some(EventKind::Reconnected),
            (State::Streaming, State::Paused) => Some(EventKind::Paused),
            (State::Paused, State::Streaming) => Some(EventKind::Resumed),
            _ => None,
        };
        facts.was_connected = true;
        facts.stats.reconnects += u64::from(event == Some(EventKind::Reconnected));
        if state == State::Reconnecting {
            facts.latest = None;
        }
        if let Some(kind) = event {
            facts.announce(kind, String::new());
        }
        self.state_changed.notify_all();
    }

    pub(crate) fn announce(&self, kind: EventKind, message: String) {
        let is_notable = matches!(
            kind,
            EventKind::Disconnected
                | EventKind::DifferentSensor
                | EventKind::Rebooted
                | EventKind::Implausible
                | EventKind::BackedUp
                | EventKind::BatteryLow
        );
        let level = if is_notable {
            log::Level::Warn
        } else {
            log::Level::Debug
        };
        let address = self.info().address;
        log::log!(level, "{address}: {}: {message}", kind.name());
        self.facts.lock().announce(kind, message);
        self.state_changed.notify_all();
    }

    /// Whether a source that can wait should go on. If not, `source` is woken to ask again.
    pub(super) fn is_in_demand(&self, source: &Waker) -> bool {
        let facts = self.facts.lock();
        let demands = facts
            .observers
            .iter()
            .map(|observer| observer.demand(source));
        demands.fold(self.feed.demand(source), Demand::max) == Demand::More
    }

    pub(crate) fn note_deaf(&self) {
        self.facts.lock().is_deaf = true;
    }

    pub(crate) fn set_address(&self, address: &str) {
        address.clone_into(&mut self.facts.lock().info.address);
    }

    pub(crate) fn set_settings(&self, settings: Vec<Setting>) {
        let mut facts = self.facts.lock();
        if facts.settings != settings {
            let is_low = |settings| number(settings, BATTERY).filter(|&level| level <= LOW_BATTERY);
            let fallen_to = is_low(&settings).filter(|_| is_low(&facts.settings).is_none());
            facts.settings = settings;
            if facts.is_described {
                facts.observers.tell(&facts.description());
            }
            drop(facts);
            self.tell_ranges();
            if let Some(level) = fallen_to {
                self.announce(
                    EventKind::BatteryLow,
                    format!("the battery is at {level:.0} %"),
                );
            }
        }
    }

    fn tell_ranges(&self) {
        let (mut transforms, facts) = (self.transforms.lock(), self.facts.lock());
        transforms
            .flagger
            .set_ranges(facts.info.generation, &facts.settings);
    }

    /// Keeps the name and the frames that the address has given.
    pub(crate) fn set_info(&self, info: Info) {
        let Info { name, frames, .. } = self.info();
        self.set_whole_info(Info {
            name,
            frames,
            ..info
        });
    }

    pub(super) fn set_whole_info(&self, mut info: Info) {
        let mut facts = self.facts.lock();
        info.address = std::mem::take(&mut facts.info.address);
        facts.info = info;
        facts.is_described = true;
        let record = facts.description();
        self.feed.record(&record);
        self.companions().for_each(|it| facts.observers.tell(&it));
        facts.observers.tell(&record);
        drop(facts);
        self.tell_ranges();
        // The queue for this rate may not fit into memory.
        if let Some(reason) = self.queue.shortage() {
            self.end(reason);
        }
    }

    pub(crate) fn set_offset(&self, offset: Option<Offset>) {
        let mut facts = self.facts.lock();
        let quat = facts.latest.unwrap_or_default().quat;
        if facts.offsets.set(offset, quat) {
            facts.tell_offset();
            self.state_changed.notify_all();
        }
    }

    /// Changes the transforms, and describes the sensor anew.
    pub(crate) fn transform(&self, change: impl FnOnce(&mut Transforms)) {
        let (mut transforms, mut facts) = (self.transforms.lock(), self.facts.lock());
        change(&mut transforms);
        facts.host_settings = transforms.settings();
        facts.observers.tell(&facts.description());
    }

    pub(crate) fn note_filter(&self, is_attached: bool) {
        let mut facts = self.facts.lock();
        if facts.offsets.note_filter(is_attached) {
            facts.tell_offset();
            self.state_changed.notify_all();
        }
    }

    pub(crate) fn set_conventions(&self, conventions: Conventions) {
        self.facts.lock().info.conventions = conventions;
    }

    pub(crate) fn count_bad_frames(&self, count: u64) {
        self.facts.lock().stats.bad_frames += count;
    }

    pub(crate) fn publish_fix(&self, sensor_id: u32, fix: Fix) {
        let mut facts = self.facts.lock();
        facts
            .observers
            .tell(&Record::Fix(Origin::alone(sensor_id), fix));
        if facts.fixes.len() == MAX_FIXES {
            facts.fixes.pop_front();
        }
        facts.fixes.push_back(fix);
        self.state_changed.notify_all();
    }

    pub(crate) fn publish(&self, mut sample: Sample) {
        self.transforms.lock().apply(&mut sample);
        let mut facts = self.facts.lock();
        facts.stats.received += 1;
        facts.stats.lost += u64::from(sample.lost);
        facts.info.fields |= sample.fields;
        self.set_latest(&mut facts, &sample);
        facts.meter.count();
        let record = Record::Sample(sample);
        self.feed.record(&record);
        facts.observers.tell(&record);
    }
}
