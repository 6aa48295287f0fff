//! Passes sensors' samples to an outlet as they come, on the sensors' own threads.

use std::collections::BTreeSet;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{Group, Sensor};
use crate::os::Process;
use crate::outlet::{Note, Outlet, Sink, Subject, Url};
use crate::source::Observer;
use crate::types::record::{Record, check_marker, free_id};
use crate::{Error, ErrorKind, Fields, Info, Marker, Result, Sample, State};

/// What a [`Publisher`] has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Published {
    /// Samples that were passed on, or left out to keep to a `rate`. Whether anyone listens is not known.
    pub samples: u64,
    /// Samples that could not be sent, as while the network is down.
    pub dropped: u64,
}

/// Samples on their way to other programs. No listener can hold up a sensor or another listener.
/// Dropping it stops that.
pub struct Publisher {
    /// `None` once it has stopped.
    outlet: Mutex<Option<Arc<dyn Outlet>>>,
    taps: Vec<Arc<Tap>>,
    process: Process,
}

impl Sensor {
    /// Starts sending every sample to other programs, whether or not the sensor is read. Anyone who
    /// can reach `url` can read them.
    ///
    /// | URL | For |
    /// |---|---|
    /// | `lsl:`, `lsl:NAME` | Lab Streaming Layer, and the address `lsl:NAME` on another machine |
    /// | `osc:HOST:PORT` | Open Sound Control |
    /// | `opentrack:HOST:PORT` | head tracking |
    /// | `nmea:HOST:PORT` | chart plotters |
    pub fn publish(&self, url: &str) -> Result<Publisher> {
        Publisher::start(&[self], url, Url::open)
    }
}

impl Group {
    /// Like [`Sensor::publish`], for all sensors, or for the one that the option `sensor=NAME` picks.
    pub fn publish(&self, url: &str) -> Result<Publisher> {
        Publisher::through(self, url, Url::open)
    }
}

impl Publisher {
    /// Like [`Group::publish`], through the outlet that `open` makes of the URL.
    pub fn through(
        group: &Group,
        url: &str,
        open: impl FnOnce(&mut Url) -> Result<Box<dyn Outlet>>,
    ) -> Result<Self> {
        Self::start(
            &Vec::from_iter(group.sensors().iter().map(Arc::as_ref)),
            url,
            open,
        )
    }

    fn start(
        sensors: &[&Sensor],
        text: &str,
        open: impl FnOnce(&mut Url) -> Result<Box<dyn Outlet>>,
    ) -> Result<Self> {
        for sensor in sensors
            .iter()
            .filter(|it| sensors.len() == 1 || it.is_replay())
        {
            sensor.hub.connected()?;
        }
        if sensors.iter().all(|sensor| sensor.check_alive().is_err()) {
            sensors[0].check_alive()?;
        }
        let start = || {
            let mut url = Url::parse(text)?;
            let subjects = subjects(sensors, url.sensor.as_deref())?;
            let outlet: Arc<dyn Outlet> = open(&mut url)?.into();
            let tap =
                |subject: Subject| Tap::attach(sensors[subject.place], subject, &outlet, text);
            Ok(Self {
                taps: subjects.into_iter().map(tap).collect::<Result<_>>()?,
                outlet: Mutex::new(Some(outlet)),
                process: Process::current(),
            })
        };
        start().map_err(|error: Error| error.about(format_args!("cannot publish to `{text}`")))
    }

    /// Sends `text` as a marker, now: one line of up to 1000 bytes. Only LSL and OSC have a place for it.
    pub fn mark(&self, text: &str) -> Result<()> {
        let marker = Marker {
            host_time: crate::now(),
            text: text.trim().to_owned(),
        };
        self.process.check()?;
        check_marker(text)?;
        match self
            .outlet
            .lock()
            .as_ref()
            .map(|it| it.announce(Note::Marker(&marker)))
        {
            Some(true) => Ok(()),
            Some(false) => Err(Error::new(
                ErrorKind::Unsupported,
                "only lsl: and osc: carry markers",
            )),
            None => Err(Error::new(ErrorKind::Closed, "the publisher has stopped")),
        }
    }

    /// The counts of all its sensors.
    pub fn status(&self) -> Result<Published> {
        self.process.check()?;
        let each = self.taps.iter().map(|tap| tap.state.lock().counts);
        Ok(each.fold(Published::default(), |sum, counts| Published {
            samples: sum.samples + counts.samples,
            dropped: sum.dropped + counts.dropped,
        }))
    }

    /// Withdraws the streams, and gives the last [`status`](Self::status). The sensors stream on.
    pub fn stop(&self) -> Result<Published> {
        self.process.check()?;
        // Taken out first, since ending a stream takes longer than a sensor may wait.
        let ways = Vec::from_iter(self.taps.iter().map(|tap| tap.state.lock().way.take()));
        drop((ways, self.outlet.lock().take()));
        self.status()
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        if self.stop().is_err() {
            // A forked child would wait for ever for the outlet's threads.
            std::mem::forget(std::mem::take(&mut self.taps));
        }
    }
}

impl std::fmt::Debug for Publisher {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Publisher")
            .field("status", &self.status())
            .finish_non_exhaustive()
    }
}

/// Each sensor, and each of a replay's, under a title of its own. `chosen` picks one by that.
fn subjects(sensors: &[&Sensor], chosen: Option<&str>) -> Result<Vec<Subject>> {
    let mut titles = BTreeSet::new();
    let mut all = Vec::new();
    for (place, sensor) in sensors.iter().enumerate() {
        let infos = match sensor.recorded_sensors() {
            [] | [_] => vec![sensor.info()],
            several => several.to_vec(),
        };
        for info in infos {
            let numbered = |sensor_id| {
                Info {
                    sensor_id,
                    ..Info::default()
                }
                .title()
            };
            let title = Some(info.title()).filter(|title| !titles.contains(title));
            let title = title.unwrap_or_else(|| {
                numbered(free_id(info.sensor_id, |id| {
                    !titles.contains(&numbered(id))
                }))
            });
            titles.insert(title.clone());
            if chosen.is_none_or(|chosen| chosen == title) {
                all.push(Subject {
                    place,
                    title,
                    is_alone: false,
                    info,
                    settings: Vec::new(),
                });
            }
        }
    }
    match &mut all[..] {
        [] => {
            return Err(Error::new(
                ErrorKind::NotFound,
                format!("`sensor` must be one of {titles:?}"),
            ));
        }
        [only] => only.is_alone = true,
        _ => {}
    }
    Ok(all)
}

/// One sensor's way to the outlet.
struct Tap {
    url: String,
    /// Its id, if it is one of several in a replay.
    replayed_id: Option<u32>,
    is_replay: bool,
    state: Mutex<TapState>,
}

struct TapState {
    subject: Subject,
    /// `None` before the publisher has started, and after it has stopped.
    way: Option<Way>,
    counts: Published,
}

struct Way {
    outlet: Arc<dyn Outlet>,
    /// The rate and the outputs that `sink` was opened for.
    form: Option<(f64, Fields)>,
    sink: Result<Box<dyn Sink>>,
}

impl Way {
    fn fit(&mut self, subject: &mut Subject, fields: Fields) {
        let rate = subject.info.rate;
        if !self
            .form
            .is_some_and(|form| form.0 == rate && form.1.contains(fields))
        {
            subject.info.fields |= fields;
            self.form = Some((rate, subject.info.fields));
            // The earlier one goes first, or two streams would have one name.
            self.sink = Err(Error::closed());
            self.sink = self.outlet.open(subject);
        }
    }
}

impl Tap {
    fn attach(
        sensor: &Sensor,
        mut subject: Subject,
        outlet: &Arc<dyn Outlet>,
        url: &str,
    ) -> Result<Arc<Self>> {
        let mut way = Way {
            outlet: Arc::clone(outlet),
            form: None,
            sink: Err(Error::closed()),
        };
        if matches!(
            sensor.state(),
            State::Streaming | State::Paused | State::Reconnecting
        ) {
            // The host's filter adds these with the first sample.
            let fused = sensor
                .estimate()
                .map(|_| Fields::QUAT | Fields::EULER | Fields::LIN_ACC);
            way.fit(&mut subject, fused.unwrap_or_default());
            way.sink.as_ref().map_err(Error::clone)?;
        }
        let tap = Arc::new(Self {
            url: url.to_owned(),
            replayed_id: (sensor.recorded_sensors().len() > 1).then_some(subject.info.sensor_id),
            is_replay: sensor.is_replay(),
            state: Mutex::new(TapState {
                subject,
                way: None,
                counts: Published::default(),
            }),
        });
        // What a replay has played already comes now, and is too old to send.
        sensor.hub.serve(&(Arc::clone(&tap) as Arc<dyn Observer>));
        tap.state.lock().way = Some(way);
        Ok(tap)
    }

    fn send(&self, state: &mut TapState, mut sample: Sample) {
        let TapState {
            subject,
            way: Some(way),
            counts,
        } = state
        else {
            return;
        };
        if self.is_replay {
            sample.host_time = crate::now();
        }
        way.fit(subject, sample.fields);
        let outcome = match &mut way.sink {
            Ok(sink) => sink
                .send(&sample, subject)
                .map_err(|cause| Error::io("send a sample", cause)),
            Err(error) => Err(error.clone()),
        };
        match outcome {
            Ok(()) => counts.samples += 1,
            Err(error) => {
                counts.dropped += 1;
                if counts.dropped == 1 {
                    log::warn!(
                        "{}: samples of {} are dropped: {error}",
                        self.url,
                        subject.title
                    );
                }
            }
        }
    }
}

impl Observer for Tap {
    fn record(&self, record: &Record) {
        let is_own = |id| self.replayed_id.is_none_or(|own| own == id);
        let state = &mut *self.state.lock();
        match record {
            Record::Sample(sample) if is_own(sample.sensor_id) => self.send(state, *sample),
            Record::Sensor(origin, info, settings) if is_own(origin.sensor_id) => {
                // That of a replay's first sensor has the rate and the outputs of the whole file.
                if self.replayed_id.is_none() {
                    state.subject.info.clone_from(info);
                }
                state.subject.settings.clone_from(settings);
            }
            Record::Fix(origin, fix) if is_own(origin.sensor_id) => {
                let mut fix = *fix;
                if self.is_replay {
                    fix.host_time = crate::now();
                }
                if let Some(Way { sink: Ok(sink), .. }) = &mut state.way
                    && let Err(cause) = sink.send_fix(&fix, &state.subject)
                {
                    log::debug!("{}: a fix was dropped: {cause}", self.url);
                }
            }
            Record::Event(_, event) => {
                if let Some(way) = &state.way {
                    way.outlet
                        .announce(Note::Event(&state.subject.title, event));
                }
            }
            _ => {}
        }
    }
}
