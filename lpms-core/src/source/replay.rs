//! A recording played as if it were a sensor.

use std::sync::{Arc, mpsc};
use std::task::Waker;
use std::thread;
use std::time::Duration;

use super::hub::Hub;
use crate::formats::recording::{Reader, Summary};
use crate::math::continuity::LEAP;
use crate::os::{Clock, Deadline, threads};
use crate::source::address::Replay;
use crate::types::record::Record;
use crate::{Error, ErrorKind, Info, Result, Sample, State};

/// What a group must know of a replay, from its first sample on.
pub(crate) struct Replayed {
    /// Those that are played.
    pub(crate) sensor_ids: Vec<u32>,
    pub(crate) time_base: TimeBase,
}

/// What places samples in time.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TimeBase {
    /// The host's clock now: that of live sensors, and of paced replays without host times.
    Present,
    RecordedHost,
    SensorOnly,
}

impl TimeBase {
    fn of(first: &Sample, replay: &Replay) -> Self {
        match (first.host_time.is_nan(), replay.speed > 0.0) {
            (false, _) => Self::RecordedHost,
            (true, true) => Self::Present,
            (true, false) => Self::SensorOnly,
        }
    }

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Present => "the present time",
            Self::RecordedHost => "its recorded host times",
            Self::SensorOnly => "its recorded sensor times",
        }
    }
}

/// Plays until the file ends or the handle is closed.
pub(super) fn run(hub: &Hub, replay: &Replay, timeout: Duration) -> Result<()> {
    hub.mailbox.set_waker(threads::waker());
    let mut reader = open(hub, replay, timeout)?;
    let played = choose(reader.summary(), replay.id, hub.given_name.as_ref())
        .map_err(|error| error.about(replay.path.display()))?;
    let period = reader.summary().rate.map_or(0.01, f64::recip);
    let sensor_ids = Vec::from_iter(played.iter().map(|info| info.sensor_id));
    let mut info = played.first().cloned().unwrap_or_default();
    if played.len() > 1 {
        (info.fields, info.rate) = (
            reader.summary().fields,
            reader.summary().rate.unwrap_or(0.0),
        );
    }
    hub.transforms.lock().frames = played.iter().map(|it| (it.sensor_id, it.frames)).collect();
    hub.recorded_sensors.get_or_init(|| played);
    hub.set_whole_info(info);
    hub.set_state(State::Streaming);

    let mut player = Player::new(hub, replay.speed);
    // Time runs on from one pass to the next, as a sensor's would.
    let mut shift = 0.0;
    loop {
        let (mut earliest, mut latest) = (f64::INFINITY, f64::NEG_INFINITY);
        while let Some(record) = reader.next_record() {
            let (record, is_played) = (record?, |id| sensor_ids.binary_search(&id).is_ok());
            if let Record::Fix(origin, mut fix) = record
                && is_played(origin.sensor_id)
            {
                (fix.time, fix.host_time) = (fix.time + shift, fix.host_time + shift);
                hub.publish_fix(origin.sensor_id, fix);
            } else if let Record::Sample(mut sample) = record
                && is_played(sample.sensor_id)
            {
                hub.replayed.get_or_init(|| Replayed {
                    sensor_ids: sensor_ids.clone(),
                    time_base: TimeBase::of(&sample, replay),
                });
                let moment = sample.moment();
                (earliest, latest) = (earliest.min(moment), latest.max(moment));
                if shift > 0.0 {
                    sample.time += shift;
                    sample.host_time += shift;
                    sample.arrival_time += shift;
                }
                player.play(sample)?;
            }
        }
        if !replay.looping || earliest > latest {
            return Err(Error::new(ErrorKind::EndOfData, "the recording has ended")
                .about(replay.path.display()));
        }
        shift += latest - earliest + period;
        reader = open(hub, replay, timeout)?;
    }
}

/// Opening a pipe or a device can block for ever, so another thread is left to do that.
fn open(hub: &Hub, replay: &Replay, timeout: Duration) -> Result<Reader> {
    let Replay { path, options, .. } = replay.clone();
    if !path.exists() || path.is_file() || path.is_dir() {
        return Reader::open_with(&path, &options);
    }
    let (deadline, waker, (sender, opened)) =
        (Deadline::after(timeout), threads::waker(), mpsc::channel());
    threads::spawn("lpms-open", move || {
        drop(sender.send(Reader::open_with(&path, &options)));
        waker.wake();
    })?;
    while !deadline.remaining().is_zero() {
        if let Ok(outcome) = opened.try_recv() {
            return outcome;
        }
        hub.check_alive()?;
        thread::park_timeout(deadline.remaining());
    }
    let error = Error::new(
        ErrorKind::Timeout,
        "it is no ordinary file, and did not open in time",
    );
    Err(error.about(replay.path.display()))
}

/// The sensors to play. `name` picks one of several, and renames the only one.
fn choose(summary: &Summary, id: Option<u32>, name: Option<&String>) -> Result<Vec<Info>> {
    let mut chosen = match (id, name) {
        (Some(id), _) => vec![summary.sensor(&id.to_string())?.clone()],
        (None, Some(name)) if summary.sensors.len() > 1 => vec![summary.sensor(name)?.clone()],
        _ => summary.sensors.clone(),
    };
    if let (Some(name), [only]) = (name, &mut chosen[..]) {
        only.name.clone_from(name);
    }
    Ok(chosen)
}

/// Releases samples when they are due.
struct Player<'a> {
    hub: &'a Hub,
    speed: f64,
    clock: Arc<Clock>,
    waker: Waker,
    /// The furthest time of the recording that was played, and when that was due in Unix seconds.
    position: Option<(f64, f64)>,
}

impl<'a> Player<'a> {
    /// Rows of several sensors step back a little all the time; further, in seconds, is a new take.
    const RESTART: f64 = 5.0;

    fn new(hub: &'a Hub, speed: f64) -> Self {
        Self {
            hub,
            speed,
            clock: Clock::shared(),
            waker: threads::waker(),
            position: None,
        }
    }

    fn now(&self) -> f64 {
        self.clock.now().as_secs_f64()
    }

    fn play(&mut self, mut sample: Sample) -> Result<()> {
        let moment = sample.moment();
        if self.speed == 0.0 || !moment.is_finite() {
            self.wait_until(0.0)?;
            while !self.hub.is_in_demand(&self.waker) {
                thread::park();
                self.wait_until(0.0)?;
            }
        } else {
            let (position, at) = self.position.unwrap_or((moment, self.now()));
            let position = if !(-Self::RESTART..LEAP).contains(&(moment - position)) {
                moment
            } else {
                position
            };
            let due = at + (moment - position) / self.speed;
            let paused = self.wait_until(due)?;
            self.position = Some((position.max(moment), due.max(at) + paused));
            if sample.host_time.is_nan() {
                (sample.host_time, sample.arrival_time) = (due + paused, self.now());
            }
        }
        self.hub.publish(sample);
        Ok(())
    }

    /// Waits for the Unix time `due`, put off by any pause, and gives the seconds spent paused.
    fn wait_until(&self, due: f64) -> Result<f64> {
        let mut paused = 0.0;
        loop {
            self.hub.check_alive()?;
            let now = self.now();
            if self.hub.state() == State::Paused {
                thread::park();
                paused += self.now() - now;
            } else if due + paused > now {
                thread::park_timeout(
                    Duration::try_from_secs_f64(due + paused - now).unwrap_or(Duration::MAX),
                );
            } else {
                return Ok(paused);
            }
        }
    }
}
