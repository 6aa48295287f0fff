//! One open sensor, simulator or replay.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::callback::Callbacks;
use crate::driver::{self, Session};
use crate::os::reply;
use crate::os::threads::Worker;
use crate::protocol::can::Broadcast;
use crate::source::address::{Address, Source};
use crate::source::{self, Hub, Replayed, lending, listening, remote};
use crate::{Error, ErrorKind, Event, Info, Result, Sample, State, Stats, Status};

/// An open sensor, simulator or replay.
///
/// A thread of its own reads the link and queues the samples. Every method may be called from any
/// thread. Dropping the sensor closes it.
pub struct Sensor {
    pub(crate) hub: Arc<Hub>,
    replayed_file: Option<PathBuf>,
    /// The broadcast that it listens to, if that is all it does.
    pub(super) broadcast: Option<Broadcast>,
    /// Why it takes no command, if it only listens.
    refusal: Option<Error>,
    worker: Worker,
    callbacks: Callbacks,
}

impl Sensor {
    /// Connects to the sensor at `address` and returns once it streams. No setting is changed.
    ///
    /// | Address | Meaning |
    /// |---|---|
    /// | empty | the one attached LPMS |
    /// | `/dev/ttyUSB0`, `COM3` | a serial port; `?baud=115200` skips the search |
    /// | `usb:LPMSCU2000573` | by USB serial number |
    /// | `lsl:left_shank` | a sensor that another program [publishes](Self::publish) |
    /// | `replay:walk.csv` | a recording |
    /// | `sim:`, `sim:lpms-b2` | a simulated sensor |
    pub fn open(address: &str, timeout: Duration) -> Result<Self> {
        let sensor = Self::start(address, timeout)?;
        sensor.hub.connected()?;
        Ok(sensor)
    }

    /// Like [`open`](Self::open), but returns at once and connects in the background. Only a bad
    /// address fails here; [`wait_connected`](Self::wait_connected) gives the outcome, and
    /// [`close`](Self::close) cancels.
    pub fn start(address: &str, timeout: Duration) -> Result<Self> {
        let address = Address::parse(address)?;
        let replayed_file = match &address.source {
            Source::Replay(replay) => Some(replay.path.clone()),
            _ => None,
        };
        let broadcast = match &address.source {
            Source::Listen(listen) => Some(listen.broadcast.clone()),
            _ => None,
        };
        let refusal = match &address.source {
            Source::Listen(_) => Some(listening::refusal()),
            Source::Remote(_) => Some(remote::refusal()),
            _ => None,
        };
        let hub = Arc::new(Hub::new(&address)?);
        let worker = Worker::start("lpms-sensor", {
            let hub = Arc::clone(&hub);
            move || source::run(&hub, address, timeout)
        })?;
        Ok(Self {
            hub,
            replayed_file,
            broadcast,
            refusal,
            worker,
            callbacks: Callbacks::default(),
        })
    }

    /// Waits for the outcome of [`start`](Self::start): true once the sensor has streamed, false if
    /// it is still connecting after `timeout`, or the error that ended the attempt.
    pub fn wait_connected(&self, timeout: Duration) -> Result<bool> {
        self.hub.wait_connected(timeout)
    }

    /// Waits until `count` samples have come or `timeout` is up, and returns them, oldest first.
    ///
    /// A short result is no error, and a zero timeout takes what is there. A link or file that has
    /// ended is an error once the queue is empty.
    pub fn read(&self, count: usize, timeout: Duration) -> Result<Vec<Sample>> {
        let mut samples = Vec::new();
        self.read_to(&mut samples, count, timeout).map(|()| samples)
    }

    /// Like [`read`](Self::read), but appends to `samples`, which keeps what was taken even if
    /// memory runs short.
    pub fn read_to(
        &self,
        samples: &mut Vec<Sample>,
        count: usize,
        timeout: Duration,
    ) -> Result<()> {
        let timeout = lending::fetch(&self.hub, &self.hub.queue, count, timeout);
        self.hub.queue.read_to(samples, count, timeout)
    }

    /// Like [`read`](Self::read), but fills the front of `buffer` and returns how many samples it wrote.
    pub fn read_into(&self, buffer: &mut [Sample], timeout: Duration) -> Result<usize> {
        let count = buffer.len();
        let mut slots = buffer.iter_mut();
        self.read_with(count, timeout, |sample| {
            if let Some(slot) = slots.next() {
                *slot = *sample;
            }
        })
    }

    /// Like [`read`](Self::read), but hands each sample to `sink` and returns how many there were.
    /// The queue is locked meanwhile, so `sink` must be quick and must not call this sensor.
    pub fn read_with(
        &self,
        count: usize,
        timeout: Duration,
        sink: impl FnMut(&Sample),
    ) -> Result<usize> {
        let timeout = lending::fetch(&self.hub, &self.hub.queue, count, timeout);
        self.hub.queue.read(count, timeout, sink)
    }

    /// Waits like [`read`](Self::read) but takes nothing, so that a caller can be interrupted
    /// between short waits without losing a sample. False if `timeout` ran out first; true if
    /// `count` samples are queued, the queue is half full, or the stream has ended.
    pub fn wait(&self, count: usize, timeout: Duration) -> bool {
        let timeout = lending::fetch(&self.hub, &self.hub.queue, count, timeout);
        self.hub.queue.wait(count, timeout)
    }

    /// What a program's own event loop can wait on: a file descriptor that is readable for as long as
    /// [`read`](Self::read) would not wait for a sample, or on Windows the handle of such an event.
    ///
    /// The sensor owns it, until it is dropped. Only wait on it; never read, reset or close it.
    pub fn descriptor(&self) -> Result<i32> {
        self.hub.queue.descriptor()
    }

    /// Drops the samples that are queued, so that the next read gives new ones. They do not count as
    /// lost. Subscriptions and recorders keep theirs.
    pub fn flush(&self) -> Result<()> {
        self.hub.queue.flush()
    }

    /// The newest sample, if any has come. The queue is untouched; [`now`](crate::now) tells its age.
    ///
    /// So that an old sample is not taken for a new one, it is `None` while reconnecting and past the
    /// seconds in the address's option `stale`, and fails once the link has ended.
    pub fn latest(&self) -> Result<Option<Sample>> {
        self.hub.latest()
    }

    /// Stops the stream. What is queued stays readable, and the gap shows in the next sample's `lost`.
    /// A replay holds its place and loses nothing.
    pub fn pause(&self) -> Result<()> {
        if self.is_replay() {
            return self.hub.hold_replay(true);
        }
        if self.refusal.is_some() {
            return listening::set_paused(&self.hub, true);
        }
        self.ask(async |session| session.pause().await)
    }

    /// Starts the stream again after [`pause`](Self::pause).
    pub fn resume(&self) -> Result<()> {
        if self.is_replay() {
            return self.hub.hold_replay(false);
        }
        if self.refusal.is_some() {
            return listening::set_paused(&self.hub, false);
        }
        self.ask(async |session| session.resume().await)
    }

    /// Returns a sample measured now. A paused sensor is asked for one, which bypasses the queue;
    /// a streaming sensor gives its next, which is queued as well.
    pub fn poll(&self) -> Result<Sample> {
        let sample = self.ask(async |session| session.poll().await)?;
        Ok(self.hub.note_polled(sample))
    }

    /// Asks the sensor for its status. A sensor that does not answer while streaming is paused briefly.
    pub fn status(&self) -> Result<Status> {
        self.ask(async |session| session.status().await)
    }

    /// What the sensor is and how it sends its data. Only `address` is filled while connecting.
    pub fn info(&self) -> Info {
        self.hub.info()
    }

    /// Each sensor that a replay plays, where [`info`](Self::info) describes the first. Empty for a
    /// live sensor.
    pub fn recorded_sensors(&self) -> &[Info] {
        self.hub.recorded_sensors.get().map_or(&[], Vec::as_slice)
    }

    /// The counters since opening.
    pub fn stats(&self) -> Stats {
        self.hub.stats()
    }

    /// What this handle is doing.
    pub fn state(&self) -> State {
        self.hub.state()
    }

    /// Takes the oldest event that has not been taken, waiting for one until `timeout`. The last 256
    /// are kept. A link or file that has ended is an error once none is left.
    pub fn next_event(&self, timeout: Duration) -> Result<Option<Event>> {
        self.hub.next_event(timeout)
    }

    /// Like [`next_event`](Self::next_event), for the GNSS fixes of an IG1P, or of its replay. The last
    /// 3600 are kept.
    pub fn next_fix(&self, timeout: Duration) -> Result<Option<crate::Fix>> {
        self.hub.next_fix(timeout)
    }

    /// A B2's charge in %, as it was last read. That is done once a minute, and costs no sample.
    pub fn battery(&self) -> Option<f64> {
        self.hub.battery()
    }

    /// Calls `callback` with every sample, oldest first, in place of any earlier callback.
    ///
    /// It runs on a thread of its own, which takes the samples off the queue as [`read`](Self::read)
    /// would, so a slow callback never holds up the link. It may call any method of this sensor.
    pub fn set_callback(&self, callback: impl FnMut(&Sample) + Send + 'static) -> Result<()> {
        self.hub.process.check()?;
        self.callbacks.set(&self.hub, callback)
    }

    /// Removes the callback. Waits for a running call to end, unless that is the caller or waits for it.
    pub fn clear_callback(&self) {
        self.callbacks.clear(&self.hub);
    }

    /// Leaves the sensor in the mode it was found in, releases the port, wakes blocked calls and
    /// joins every thread. Later calls fail with [`ErrorKind::Closed`]; closing again does nothing.
    pub fn close(&self) {
        self.hub.close();
        self.worker.join();
        if !self.hub.process.is_inherited() {
            self.clear_callback();
        }
    }

    /// Lets the thread tidy up without waiting for it.
    pub(super) fn begin_closing(&self) {
        self.hub.close();
    }

    pub(super) fn replayed_file(&self) -> Option<&Path> {
        self.replayed_file.as_deref()
    }

    /// `None` for a live sensor, and until a replay has played a sample.
    pub(super) fn replayed(&self) -> Option<&Replayed> {
        self.hub.replayed.get()
    }

    pub(super) fn is_replay(&self) -> bool {
        self.replayed_file.is_some()
    }

    /// Fails with the reason why it has ended.
    pub(super) fn check_alive(&self) -> Result<()> {
        self.hub.process.check()?;
        self.hub.check_alive()
    }

    pub(super) fn check_live(&self) -> Result<()> {
        self.hub.process.check()?;
        if self.is_replay() && self.state() != State::Closed {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "a replay has no sensor to ask; use read",
            ));
        }
        if let Some(refusal) = &self.refusal
            && self.state() != State::Closed
        {
            return Err(refusal.clone());
        }
        self.hub.connected()?;
        match self.state() {
            State::Streaming if self.hub.is_deaf() => Err(Error::new(
                ErrorKind::Unsupported,
                "the sensor streams but answers no request; check the wire from the host to it",
            )),
            State::Streaming | State::Paused => Ok(()),
            _ => Err(self.hub.interruption()),
        }
    }

    /// Runs `job` on the sensor's thread and waits for its result.
    pub(super) fn ask<T: Send + 'static>(
        &self,
        job: impl AsyncFnOnce(&mut Session) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.request(job)?.wait()
    }

    /// Starts `job` on the sensor's thread.
    pub(super) fn request<T: Send + 'static>(
        &self,
        job: impl AsyncFnOnce(&mut Session) -> Result<T> + Send + 'static,
    ) -> Result<Request<'_, T>> {
        self.check_live()?;
        Request::submit(&self.hub, job)
    }
}

/// A job under way.
pub(super) struct Request<'a, T> {
    receiver: reply::Receiver<Result<T>>,
    hub: &'a Hub,
}

impl<'a, T> Request<'a, T> {
    pub(super) fn submit(
        hub: &'a Hub,
        job: impl AsyncFnOnce(&mut Session) -> Result<T> + Send + 'static,
    ) -> Result<Self>
    where
        T: Send + 'static,
    {
        hub.check_unreserved()?;
        let (sender, receiver) = reply::channel();
        hub.submit(driver::job(job, move |result| sender.send(result)))?;
        Ok(Self { receiver, hub })
    }

    pub(super) fn wait(self) -> Result<T> {
        self.receiver
            .wait()
            .unwrap_or_else(|| Err(self.hub.interruption()))
    }
}

impl Drop for Sensor {
    fn drop(&mut self) {
        self.close();
    }
}

impl std::fmt::Debug for Sensor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Sensor")
            .field("address", &self.info().address)
            .field("state", &self.state())
            .finish_non_exhaustive()
    }
}
