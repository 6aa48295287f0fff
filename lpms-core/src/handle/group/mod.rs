//! Many sensors as one.

mod aligner;

use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use self::aligner::{Aligner, Input, Next};
use crate::math::resample::check_rate;
use crate::os::{Clock, Deadline, cancel};
use crate::source::{Observer, Replayed, TimeBase};
use crate::types::memory;
use crate::types::record::Record;
use crate::{Error, ErrorKind, Result, Sample, Sensor, State, Subscription};

/// The most sensors in a group.
const MAX_SENSORS: usize = 1024;
/// How long generation 2 is held before its clock is released.
const SYNC_HOLD: Duration = Duration::from_secs(3);

/// Sensors that are waited on, timed, read and recorded together.
///
/// Each keeps its own thread, so one that fails never stalls the rest. They are told apart by
/// their place in the group, so they may share a bus id.
///
/// ```
/// use std::time::Duration;
///
/// let group = lpms_core::Group::open(["sim:lpms-b2", "sim:lpms-cu3"], lpms_core::DEFAULT_OPEN_TIMEOUT)?;
/// for moment in group.read(50.0, 5, Duration::from_secs(10))?.chunks(2) {
///     println!("{:.3}: {:?} and {:?}", moment[0].host_time, moment[0].quat, moment[1].quat);
/// }
/// # Ok::<(), lpms_core::Error>(())
/// ```
pub struct Group {
    sensors: Vec<Arc<Sensor>>,
    /// What is read in place of the sensors' own queues, if anything.
    subscriptions: Vec<Subscription>,
    notifier: Arc<Notifier>,
    aligner: Mutex<Aligner>,
    /// Where [`wait`](Self::wait) starts looking, so that a busy sensor cannot starve the others.
    turn: Mutex<usize>,
    clock: Arc<Clock>,
}

impl Group {
    /// Opens all `addresses` at once, and returns when all stream. If one fails, all are closed.
    pub fn open<A: AsRef<str>>(
        addresses: impl IntoIterator<Item = A>,
        timeout: Duration,
    ) -> Result<Self> {
        let group = Self::start(addresses, timeout)?;
        group
            .wait_connected(Duration::MAX)?
            .then_some(group)
            .ok_or_else(Error::cancelled)
    }

    /// Like [`open`](Self::open), but returns at once, and goes on with whichever sensors connect.
    pub fn start<A: AsRef<str>>(
        addresses: impl IntoIterator<Item = A>,
        timeout: Duration,
    ) -> Result<Self> {
        let given = addresses.into_iter().take(MAX_SENSORS + 1);
        let addresses = given
            .map(|address| Self::expand(address.as_ref()))
            .collect::<Result<Vec<_>>>()?
            .concat();
        check_size(addresses.len())?;
        Self::new(
            addresses
                .iter()
                .map(|address| Sensor::start(address, timeout).map(Arc::new))
                .collect::<Result<_>>()?,
        )
    }

    /// The addresses that `address` stands for in a group. That is itself, except for `sim:body`.
    pub fn expand(address: &str) -> Result<Vec<String>> {
        crate::simulator::expand(address, crate::now())
    }

    /// The same sensors, for a second reader: its [`read`](Self::read) takes from subscriptions, and
    /// leaves the sensors' own queues alone.
    #[doc(hidden)]
    pub fn aside(&self) -> Result<Self> {
        let mut group = Self::new(self.sensors.clone())?;
        group.subscriptions = self
            .sensors
            .iter()
            .map(|it| it.subscribe())
            .collect::<Result<_>>()?;
        Ok(group)
    }

    /// A group of 1 to 1024 sensors that are already open or opening.
    pub fn new(sensors: Vec<Arc<Sensor>>) -> Result<Self> {
        check_size(sensors.len())?;
        if (1..sensors.len()).any(|index| {
            sensors[..index]
                .iter()
                .any(|earlier| Arc::ptr_eq(earlier, &sensors[index]))
        }) {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "a sensor can be in a group only once",
            ));
        }
        let mut names = std::collections::BTreeSet::new();
        let mut given = sensors.iter().map(|sensor| sensor.hub.given_name.as_ref());
        if let Some(name) = given.find_map(|name| name.filter(|&it| !names.insert(it))) {
            let message = format!("two sensors have the name `{name}`");
            return Err(Error::new(ErrorKind::InvalidArgument, message));
        }
        let notifier = Arc::new(Notifier::default());
        sensors.iter().for_each(|sensor| {
            sensor
                .hub
                .observe(&(Arc::clone(&notifier) as Arc<dyn Observer>));
        });
        Ok(Self {
            aligner: Mutex::new(Aligner::new(sensors.len())),
            sensors,
            notifier,
            subscriptions: Vec::new(),
            turn: Mutex::new(0),
            clock: Clock::shared(),
        })
    }

    /// The sensors, in the order given.
    pub fn sensors(&self) -> &[Arc<Sensor>] {
        &self.sensors
    }

    /// The place of the sensor that has this [name](crate::Info::name).
    pub fn place_of(&self, name: &str) -> Result<usize> {
        let names = Vec::from_iter(self.sensors.iter().map(|sensor| sensor.info().name));
        let place = names.iter().position(|it| it == name && !name.is_empty());
        place.ok_or_else(|| {
            let message =
                format!("no sensor of the group is called {name:?}; their names are {names:?}");
            Error::new(ErrorKind::NotFound, message)
        })
    }

    /// True once all have streamed, false if some are still connecting after `timeout`. Fails, once
    /// none is connecting any more, with the reasons of those that did not; the others work on.
    pub fn wait_connected(&self, timeout: Duration) -> Result<bool> {
        let deadline = Deadline::after(timeout);
        let outcomes: Vec<_> = self
            .sensors
            .iter()
            .map(|sensor| sensor.wait_connected(deadline.remaining()))
            .collect();
        if outcomes.iter().any(|outcome| matches!(outcome, Ok(false))) {
            return Ok(false);
        }
        all_of(outcomes).map(|()| true)
    }

    /// Waits until any sensor has a sample to read, and gives its place; `None` after `timeout`.
    /// Fails once all have ended and been read.
    pub fn wait(&self, timeout: Duration) -> Result<Option<usize>> {
        self.sensors[0].hub.process.check()?;
        let deadline = Deadline::after(timeout);
        let count = self.sensors.len();
        loop {
            let seen = self.notifier.count();
            let ended = self.check_alive();
            let start = *self.turn.lock();
            if let Some(index) = (start..count)
                .chain(0..start)
                .find(|&index| self.sensors[index].hub.queue.has_samples())
            {
                *self.turn.lock() = (index + 1) % count;
                return Ok(Some(index));
            }
            ended?;
            if !self.notifier.wait(seen, deadline) {
                return Ok(None);
            }
        }
    }

    /// Reads up to `count` moments of one timeline at `rate` Hz, waiting for them until `timeout`.
    ///
    /// Each moment is one sample per sensor, in the group's order, all with the same `host_time`.
    /// Orientation is interpolated by slerp and the rest linearly, but never across a lost sample:
    /// there the sensor's `fields` is empty, as it is when its next sample is more than 0.3 s late. This
    /// takes the samples off the sensors' own queues. Recordings without `host_time` go by `time`.
    ///
    /// Fails for a replay of several sensors, and for sources whose times never meet, such as a
    /// live sensor's and an MCAP file's.
    pub fn read(&self, rate: f64, count: usize, timeout: Duration) -> Result<Vec<Sample>> {
        check_rate(rate)?;
        self.sensors[0].hub.process.check()?;
        let deadline = Deadline::after(timeout);
        let mut samples = Vec::new();
        // A fast replay never makes this wait.
        while samples.len() / self.sensors.len() < count && !cancel::is_requested() {
            memory::reserve(&mut samples, self.sensors.len())?;
            let seen = self.notifier.count();
            let now = self.clock.now().as_secs_f64();
            let next = self.aligner.lock().next(
                rate,
                now,
                |index| input(&self.sensors[index], self.subscriptions.get(index)),
                &mut samples,
            );
            self.check_alignable()?;
            match next {
                Next::Moment => {}
                Next::End if samples.is_empty() => self.check_alive()?,
                Next::End => break,
                Next::Wait(_) if deadline.remaining().is_zero() => break,
                Next::Wait(longest) => drop(
                    self.notifier
                        .wait(seen, Deadline::after(longest.min(deadline.remaining()))),
                ),
            }
        }
        for (sample, place) in samples
            .iter_mut()
            .zip((0..self.sensors.len() as u32).cycle())
        {
            sample.source = place;
        }
        Ok(samples)
    }

    /// Does [`Sensor::flush`] for each sensor, so that [`read`](Self::read) goes on from now.
    pub fn flush(&self) -> Result<()> {
        let mut aligner = self.aligner.lock();
        *aligner = Aligner::new(self.sensors.len());
        // A sensor that was closed by itself leaves only a gap.
        let outcomes = self.sensors.iter().map(|sensor| sensor.flush());
        outcomes.reduce(Result::or).unwrap_or(Ok(()))
    }

    /// Sets all clocks to zero, as nearly at once as the links allow: within some milliseconds.
    /// Fails with the reasons of those that could not; the others are reset all the same.
    pub fn reset_time(&self) -> Result<()> {
        let requests: Vec<_> = self
            .sensors
            .iter()
            .map(|sensor| sensor.request(async |session| session.reset_time().await))
            .collect();
        all_of(requests.into_iter().map(|request| request?.wait()))
    }

    /// Like [`reset_time`](Self::reset_time), but takes 3 s, in which generation 2 runs its own
    /// procedure for a common origin. `host_time` needs neither.
    pub fn sync_time(&self) -> Result<()> {
        let moment = self.clock.now() + SYNC_HOLD;
        let requests: Vec<_> = self
            .sensors
            .iter()
            .map(|sensor| sensor.request(async move |session| session.sync_time(moment).await))
            .collect();
        all_of(requests.into_iter().map(|request| request?.wait()))
    }

    /// Closes every sensor. Dropping the group closes only those that nobody else holds.
    pub fn close(&self) {
        self.sensors
            .iter()
            .for_each(|sensor| sensor.begin_closing());
        self.sensors.iter().for_each(|sensor| sensor.close());
    }

    fn check_alignable(&self) -> Result<()> {
        let refuse = |message| Err(Error::new(ErrorKind::Unsupported, message));
        let mut first = None;
        for (index, sensor) in self.sensors.iter().enumerate() {
            let base = match sensor.replayed() {
                Some(Replayed { sensor_ids, .. }) if sensor_ids.len() > 1 => {
                    return refuse(format!(
                        "sensor {index}: the recording holds the sensors {sensor_ids:?}; replay it once for each, with ?id="
                    ));
                }
                Some(replayed) => replayed.time_base,
                None if sensor.is_replay() => continue,
                None => TimeBase::Present,
            };
            let (other, other_base) = *first.get_or_insert((index, base));
            if base != other_base {
                return refuse(format!(
                    "sensor {other} goes by {} and sensor {index} by {}, which never meet; \
                     convert the recordings to .csv and replay them in real time",
                    other_base.describe(),
                    base.describe()
                ));
            }
        }
        Ok(())
    }

    /// Fails with the first sensor's reason if every one has ended.
    fn check_alive(&self) -> Result<()> {
        match self
            .sensors
            .iter()
            .all(|sensor| sensor.check_alive().is_err())
        {
            true => self.sensors[0].check_alive(),
            false => Ok(()),
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Side by side, since each may take a moment to tidy up.
        self.sensors
            .iter()
            .filter(|sensor| Arc::strong_count(sensor) == 1)
            .for_each(|sensor| sensor.begin_closing());
    }
}

impl std::fmt::Debug for Group {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(&self.sensors).finish()
    }
}

fn input(sensor: &Sensor, subscription: Option<&Subscription>) -> Input {
    let (state, mut sample) = (sensor.state(), Sample::EMPTY);
    let keep = |taken: &Sample| sample = *taken;
    let count = match subscription {
        Some(subscription) => subscription.read_with(1, Duration::ZERO, keep),
        None => sensor.read_with(1, Duration::ZERO, keep),
    };
    match count {
        Ok(1) => Input::Sample(sample),
        Ok(_) if state == State::Connecting => Input::Connecting,
        Ok(_) if sensor.is_replay() && state == State::Streaming => Input::Coming,
        Ok(_) => Input::Nothing(sensor.hub.rate()),
        Err(_) => Input::Ended,
    }
}

fn check_size(count: usize) -> Result<()> {
    match count {
        0 => Err(Error::new(
            ErrorKind::InvalidArgument,
            "a group needs at least one sensor",
        )),
        1..=MAX_SENSORS => Ok(()),
        _ => Err(Error::new(
            ErrorKind::TooLarge,
            format!("a group holds at most {MAX_SENSORS} sensors"),
        )),
    }
}

/// The failures as one error, of the first one's kind.
fn all_of<T>(outcomes: impl IntoIterator<Item = Result<T>>) -> Result<()> {
    let failures = outcomes
        .into_iter()
        .enumerate()
        .filter_map(|(index, outcome)| Some(outcome.err()?.about(format_args!("sensor {index}"))));
    failures
        .reduce(|first, next| Error::new(first.kind(), format!("{first}; {next}")))
        .map_or(Ok(()), Err)
}

/// Counts the samples and events of any sensor in the group.
#[derive(Default)]
struct Notifier {
    count: Mutex<u64>,
    changed: Condvar,
}

impl Notifier {
    fn count(&self) -> u64 {
        *self.count.lock()
    }

    fn notify(&self) {
        *self.count.lock() += 1;
        self.changed.notify_all();
    }

    /// Waits until the count is past `seen`. False if the time is up first.
    fn wait(&self, seen: u64, deadline: Deadline) -> bool {
        let mut count = self.count.lock();
        while *count == seen && deadline.sleep(&self.changed, &mut count) {}
        *count != seen && !deadline.remaining().is_zero()
    }
}

impl Observer for Notifier {
    fn record(&self, _: &Record) {
        self.notify();
    }
}
