//! Writes sensors' samples to a file as they come, on a thread of its own.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::task::Waker;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use crate::formats::recording::destination::{Destination, Format, Purpose};
use crate::formats::recording::series::Series;
use crate::formats::recording::writer::{self, Writer};
use crate::os::Deadline;
use crate::os::threads::{self, Worker};
use crate::source::{Demand, Observer};
use crate::types::record::{Origin, Record, check_marker, free_id};
use crate::{Error, ErrorKind, Group, Marker, Result, Sample, Sensor};

/// How often the file is brought up to date. A killed process loses two of these at most.
const FLUSH_INTERVAL: Duration = Duration::from_millis(250);
/// Records for each sensor that may wait for a slow disk: 10 s at 400 Hz.
const BACKLOG: usize = 4096;

/// What a [`Recorder`] has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recorded {
    /// Samples in the file.
    pub samples: u64,
    /// Samples missing between them, whatever the cause.
    pub lost: u64,
    /// The part of `lost` that came from the disk being too slow.
    pub dropped: u64,
}

/// A recording under way. It gets every sample whether or not the sensor is read.
/// Dropping it stops the recording.
#[derive(Debug)]
pub struct Recorder {
    format: Format,
    shared: Arc<Shared>,
    taps: Mutex<Vec<Arc<Tap>>>,
    thread: Worker,
}

impl Sensor {
    /// Starts recording to `path`: `.csv` in the vendor's layout, or `.mcap`, which loses nothing.
    /// The name may end in options, as in `log-{date}.csv?layout=si&split_seconds=3600&meta.site=north`.
    ///
    /// An existing file is kept, with [`ErrorKind::AlreadyExists`], unless `overwrite` is true. One
    /// that is being recorded to is kept in any case, with [`ErrorKind::Busy`]. Recording costs no sample.
    pub fn record(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<Recorder> {
        Recorder::start(&[self], path.as_ref(), overwrite)
    }
}

impl Group {
    /// Like [`Sensor::record`], for all sensors in one file. Where two share a bus id, the later one
    /// is recorded under the next that is free.
    pub fn record(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<Recorder> {
        Recorder::start(
            &self.sensors().iter().map(Arc::as_ref).collect::<Vec<_>>(),
            path.as_ref(),
            overwrite,
        )
    }
}

impl Recorder {
    /// Fails as recording to `path` would if its extension is unknown or the file is in the way, so
    /// that a program can refuse before it opens any sensor. It writes nothing.
    pub fn check_target(path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        Destination::parse(path.as_ref(), Purpose::Record)?.check(overwrite)
    }

    fn start(sensors: &[&Sensor], path: &Path, overwrite: bool) -> Result<Self> {
        if let [only] = sensors {
            only.hub.connected()?;
        }
        // A short replay reaches its end before anyone has read it.
        let is_over = |sensor: &&Sensor| {
            sensor
                .check_alive()
                .is_err_and(|reason| reason.kind() != ErrorKind::EndOfData)
        };
        if sensors.iter().all(is_over) {
            sensors[0].check_alive()?;
        }
        let mut to = Destination::parse(path, Purpose::Record)?;
        for source in sensors.iter().filter_map(|sensor| sensor.replayed_file()) {
            to.check_distinct(source)?;
            to.follows_wall_clock = false;
        }
        let (path, format) = (to.path.clone(), to.format);
        let series =
            Series::create(to, overwrite).map_err(|cause| writer::write_failed(&path, cause))?;
        Self::with_writer(sensors, Box::new(series), format, &path)
    }

    fn with_writer(
        sensors: &[&Sensor],
        mut writer: Box<dyn Writer>,
        format: Format,
        path: &Path,
    ) -> Result<Self> {
        let shared = Arc::new(Shared {
            inbox: Mutex::new(Inbox::new(sensors)),
            wake: Condvar::new(),
        });
        let taps: Vec<_> = (0..sensors.len())
            .map(|index| {
                Arc::new(Tap {
                    shared: Arc::clone(&shared),
                    index,
                })
            })
            .collect();
        for (sensor, tap) in sensors.iter().zip(&taps) {
            sensor.hub.observe(&(Arc::clone(tap) as Arc<dyn Observer>));
        }
        let thread = Worker::start("lpms-recorder", {
            let (shared, path) = (Arc::clone(&shared), path.to_owned());
            move || {
                let failed = |cause| writer::write_failed(&path, cause);
                let write = || shared.write_until_stopped(&mut *writer).map_err(failed);
                if let Err(error) = threads::guarded("the recorder", write) {
                    log::error!("the recording has stopped: {error}");
                    let mut inbox = shared.inbox.lock();
                    (inbox.failure, inbox.stopped, inbox.records) = (Some(error), true, Vec::new());
                    inbox.wake_sources();
                }
                drop(writer);
                shared.inbox.lock().is_done = true;
                shared.wake.notify_all();
            }
        })?;
        Ok(Self {
            format,
            shared,
            taps: Mutex::new(taps),
            thread,
        })
    }

    /// Stamps `text` on the timeline, now: one line of up to 1000 bytes. If every source is a replay,
    /// the marker goes to the latest sample instead. The vendor's CSV has no place for markers.
    pub fn mark(&self, text: &str) -> Result<()> {
        let now = crate::now();
        self.status()?;
        self.format.check_text("a marker", text)?;
        check_marker(text)?;
        let inbox = &mut *self.shared.inbox.lock();
        if inbox.stopped {
            return Err(Error::new(ErrorKind::Closed, "the recording has stopped"));
        }
        let is_replayed = inbox.members.iter().all(|member| member.is_replay);
        let host_time = inbox.latest_moment.filter(|_| is_replayed).unwrap_or(now);
        inbox.records.push(Record::Marker(Marker {
            host_time,
            text: text.trim().to_owned(),
        }));
        Ok(())
    }

    /// What is in the file so far. Fails if writing has failed, as on a full disk; the sensors stream
    /// on, and what was written still loads.
    pub fn status(&self) -> Result<Recorded> {
        self.thread.process.check()?;
        let inbox = self.shared.inbox.lock();
        inbox.failure.clone().map_or(Ok(inbox.recorded), Err)
    }

    /// Writes what is left, closes the file, and gives the last [`status`](Self::status).
    ///
    /// A wait for a stalled disk can be [cancelled](crate::cancellable). The writing then goes on
    /// for as long as the process lives.
    pub fn stop(&self) -> Result<Recorded> {
        self.thread.process.check()?;
        self.taps.lock().clear();
        let mut inbox = self.shared.inbox.lock();
        inbox.stopped = true;
        self.shared.wake.notify_all();
        while !inbox.is_done {
            if !Deadline::after(Duration::MAX).sleep(&self.shared.wake, &mut inbox) {
                inbox.is_abandoned = true;
                let unwritten = inbox.accepted - inbox.recorded.samples + inbox.recorded.dropped;
                let message =
                    format!("the disk has stalled; up to {unwritten} samples were not written");
                return Err(Error::new(ErrorKind::Cancelled, message));
            }
        }
        drop(inbox);
        self.thread.join();
        self.status()
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        // A failure has been logged already.
        if !self.thread.process.is_inherited() && !self.shared.inbox.lock().is_abandoned {
            let _ = self.stop();
        }
    }
}

#[derive(Debug)]
struct Member {
    /// Its id in the file, from when it is first known.
    id: Option<u32>,
    /// The same for each sensor of a replay, by its id there.
    replayed_ids: BTreeMap<u32, u32>,
    /// Samples that were dropped, with the losses before them, and are owed to the next one's `lost`.
    owed: u32,
    has_begun: bool,
    /// A replay waits for the disk, so nothing of it is dropped.
    is_replay: bool,
    /// The replay, while it waits.
    waiting: Option<Waker>,
}

impl Member {
    fn has_id(&self, id: u32) -> bool {
        self.id == Some(id) || self.replayed_ids.values().any(|&other| other == id)
    }
}

#[derive(Debug)]
struct Inbox {
    records: Vec<Record>,
    members: Vec<Member>,
    /// The bus ids that the sensors had at the start, which are not given to others.
    own_ids: Vec<u32>,
    recorded: Recorded,
    /// The samples that have entered `records`.
    accepted: u64,
    latest_moment: Option<f64>,
    stopped: bool,
    /// The thread has closed the file.
    is_done: bool,
    /// The caller has given up waiting for that.
    is_abandoned: bool,
    failure: Option<Error>,
}

impl Inbox {
    fn new(sensors: &[&Sensor]) -> Self {
        Self {
            records: Vec::new(),
            members: sensors
                .iter()
                .map(|sensor| Member {
                    id: None,
                    replayed_ids: BTreeMap::new(),
                    owed: 0,
                    has_begun: false,
                    is_replay: sensor.is_replay(),
                    waiting: None,
                })
                .collect(),
            own_ids: sensors
                .iter()
                .map(|sensor| sensor.info().sensor_id)
                .collect(),
            recorded: Recorded::default(),
            accepted: 0,
            latest_moment: None,
            stopped: false,
            is_done: false,
            is_abandoned: false,
            failure: None,
        }
    }

    fn capacity(&self) -> usize {
        BACKLOG * self.members.len()
    }

    fn wake_sources(&mut self) {
        let waiting = self
            .members
            .iter_mut()
            .filter_map(|member| member.waiting.take());
        waiting.for_each(Waker::wake);
    }

    /// A live sensor keeps its id in the file even if its `own` changes.
    fn id_of(&mut self, index: usize, own: u32) -> u32 {
        let member = &self.members[index];
        let known = match member.is_replay {
            true => member.replayed_ids.get(&own).copied(),
            false => member.id,
        };
        known.unwrap_or_else(|| self.assign_id(index, own))
    }

    fn assign_id(&mut self, index: usize, own: u32) -> u32 {
        let is_taken = |id| self.members.iter().any(|member| member.has_id(id));
        let id = free_id(own, |id| {
            !is_taken(id) && (id == own || !self.own_ids.contains(&id))
        });
        if id != own {
            log::warn!(
                "sensor {index} shares the bus id {own} with another, and is recorded as {id}"
            );
        }
        let member = &mut self.members[index];
        member.id.get_or_insert(id);
        if member.is_replay {
            member.replayed_ids.insert(own, id);
        }
        id
    }
}

#[derive(Debug)]
struct Shared {
    inbox: Mutex<Inbox>,
    wake: Condvar,
}

impl Shared {
    fn write_until_stopped(&self, writer: &mut dyn Writer) -> std::io::Result<()> {
        let (mut records, mut samples) = (Vec::new(), 0);
        loop {
            let mut inbox = self.inbox.lock();
            if !inbox.stopped && inbox.records.len() < inbox.capacity() / 4 {
                self.wake.wait_for(&mut inbox, FLUSH_INTERVAL);
            }
            std::mem::swap(&mut records, &mut inbox.records);
            inbox.wake_sources();
            let stopped = inbox.stopped;
            drop(inbox);

            let mut lost = 0;
            for record in records.drain(..) {
                writer.record(&record)?;
                if let Record::Sample(sample) = record {
                    (samples, lost) = (samples + 1, lost + u64::from(sample.lost));
                }
            }
            if stopped {
                writer.finish()
            } else {
                writer.flush()
            }?;
            let recorded = &mut self.inbox.lock().recorded;
            recorded.samples = samples - writer.held_back();
            recorded.lost += lost;
            if stopped {
                return Ok(());
            }
        }
    }
}

/// One sensor's way into the inbox.
#[derive(Debug)]
struct Tap {
    shared: Arc<Shared>,
    index: usize,
}

impl Tap {
    fn sample(&self, inbox: &mut Inbox, mut sample: Sample) {
        let (waiting, capacity) = (inbox.records.len(), inbox.capacity());
        if inbox.members.len() > 1 {
            sample.source = self.index as u32;
            sample.sensor_id = inbox.id_of(self.index, sample.sensor_id);
        }
        let member = &mut inbox.members[self.index];
        // What was lost before the recording began is not missing from it.
        let lost = if std::mem::replace(&mut member.has_begun, true) {
            sample.lost
        } else {
            0
        };
        sample.lost = lost.saturating_add(std::mem::take(&mut member.owed));
        if waiting >= capacity && !member.is_replay {
            member.owed = sample.lost.saturating_add(1);
            inbox.recorded.dropped += 1;
            return;
        }
        inbox.records.push(Record::Sample(sample));
        inbox.accepted += 1;
        inbox.latest_moment = Some(sample.moment());
        if waiting == capacity / 4 {
            self.shared.wake.notify_all();
        }
    }

    fn origin(&self, sensor_id: u32) -> Origin {
        let source = self.index as u32;
        Origin { source, sensor_id }
    }
}

impl Observer for Tap {
    fn record(&self, record: &Record) {
        let inbox = &mut *self.shared.inbox.lock();
        match record {
            _ if inbox.stopped => {}
            Record::Sample(sample) => self.sample(inbox, *sample),
            Record::Event(_, event) => {
                if let Some(id) = inbox.members[self.index].id {
                    inbox
                        .records
                        .push(Record::Event(self.origin(id), event.clone()));
                }
            }
            Record::Fix(origin, fix)
                if inbox.records.len() < inbox.capacity()
                    || inbox.members[self.index].is_replay =>
            {
                let origin = self.origin(inbox.id_of(self.index, origin.sensor_id));
                inbox.records.push(Record::Fix(origin, *fix));
            }
            Record::Sensor(_, info, settings) => {
                if inbox.members.len() == 1 && !inbox.members[0].is_replay {
                    inbox.members[0].id = None;
                }
                let origin = self.origin(inbox.id_of(self.index, info.sensor_id));
                inbox
                    .records
                    .push(Record::Sensor(origin, info.clone(), settings.clone()));
            }
            Record::Fix(..) | Record::Marker(_) | Record::Metadata(..) => {}
        }
    }

    fn demand(&self, source: &Waker) -> Demand {
        let mut inbox = self.shared.inbox.lock();
        if inbox.stopped {
            return Demand::Indifferent;
        }
        if inbox.records.len() < inbox.capacity() / 2 {
            return Demand::More;
        }
        inbox.members[self.index].waiting = Some(source.clone());
        Demand::Stop
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Broken;

    impl Writer for Broken {
        fn record(&mut self, _: &Record) -> std::io::Result<()> {
            panic!("a bug in a writer");
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }

        fn finish(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn a_panic_of_the_thread_is_no_success() {
        let sensor = Sensor::open("sim:", Duration::MAX).unwrap();
        let recorder =
            Recorder::with_writer(&[&sensor], Box::new(Broken), Format::Mcap, Path::new(""))
                .unwrap();
        assert_eq!(recorder.stop().unwrap_err().kind(), ErrorKind::Internal);
        assert_eq!(recorder.status().unwrap_err().kind(), ErrorKind::Internal);
    }
}
