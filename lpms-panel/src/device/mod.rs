//! A live sensor, with what the panel knows about it.

mod known;
mod settings;
mod tasks;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use lpms_body::{SEGMENTS, Segment};
use lpms_core::calibration::Procedure;
use lpms_core::{DEFAULT_OPEN_TIMEOUT, Error, Event, EventKind, Result, Sensor, State};
use parking_lot::Mutex;
use serde_json::{Value, json};

use self::known::Known;
use self::tasks::Tasks;
use crate::feed::{Feed, HostFilter, Trail};
use crate::json;

/// What was unsaved on each sensor that has been disconnected here, by its identity.
pub(crate) type Departed = Arc<Mutex<BTreeMap<String, Known>>>;

/// What is learnt once, when it has connected.
struct Traits {
    /// `None` if nothing tells it from others.
    identity: Option<String>,
    procedures: Vec<Procedure>,
}

pub(crate) struct Device {
    /// As the user gave it, with its options.
    pub(crate) address: String,
    pub(crate) sensor: Arc<Sensor>,
    trail: Arc<Trail>,
    started: Instant,
    filter: Mutex<HostFilter>,
    /// Why it has ended.
    error: Mutex<Option<Error>>,
    /// Who answered in its place, while it is away.
    stranger: Mutex<Option<String>>,
    traits: OnceLock<Traits>,
    known: Mutex<Known>,
    departed: Departed,
    tasks: Mutex<Tasks>,
    is_recorded: AtomicBool,
    /// Held while settings are read or changed. No other lock here is held during a wait.
    turn: Mutex<()>,
}

impl Device {
    pub(crate) fn start(address: &str, feed: &Feed, departed: Departed) -> Result<Self> {
        Ok(Self {
            address: address.to_owned(),
            sensor: Arc::new(Sensor::start(address, DEFAULT_OPEN_TIMEOUT)?),
            trail: feed.add(),
            started: Instant::now(),
            filter: Mutex::default(),
            error: Mutex::default(),
            stranger: Mutex::default(),
            traits: OnceLock::new(),
            known: Mutex::default(),
            departed,
            tasks: Mutex::default(),
            is_recorded: AtomicBool::new(false),
            turn: Mutex::default(),
        })
    }

    pub(crate) fn id(&self) -> u32 {
        self.trail.id
    }

    pub(crate) fn identity(&self) -> Option<&str> {
        self.traits.get()?.identity.as_deref()
    }

    fn learn_traits(&self) -> Result<()> {
        let (identity, procedures) = (self.sensor.identity()?, self.sensor.procedures()?);
        // Each `sim:` is a new sensor, and a bus id is anyone's.
        let is_own = !self.address.to_ascii_lowercase().starts_with("sim:")
            && !identity.ends_with(&format!("-id{}", self.sensor.info().sensor_id));
        let identity = is_own.then_some(identity);
        if let Some(earlier) = identity
            .as_ref()
            .and_then(|it| self.departed.lock().remove(it))
        {
            self.known.lock().inherit(earlier);
        }
        self.traits.get_or_init(|| Traits {
            identity,
            procedures,
        });
        Ok(())
    }

    /// Whether it has streamed, and has not ended.
    pub(crate) fn is_connected(&self) -> bool {
        matches!(
            self.sensor.state(),
            State::Streaming | State::Paused | State::Reconnecting
        )
    }

    /// Moves the queued samples to the trail, and gives the events since the last call.
    pub(crate) fn advance(&self) -> Vec<Event> {
        let next_event = || self.sensor.next_event(Duration::ZERO).ok().flatten();
        let events: Vec<_> = std::iter::from_fn(next_event).collect();
        for event in &events {
            match event.kind {
                EventKind::Reconnected => {
                    self.known.lock().is_current = false;
                    self.stranger.lock().take();
                }
                EventKind::DifferentSensor => *self.stranger.lock() = Some(event.message.clone()),
                EventKind::Rebooted => self.note_reboot(),
                _ => {}
            }
        }
        match self.sensor.read(usize::MAX, Duration::ZERO) {
            Ok(mut samples) => {
                // The page draws east-north-up.
                let frames = self.sensor.info().frames;
                samples
                    .iter_mut()
                    .for_each(|sample| frames.restore_usual_axes(sample));
                let moment = self.started.elapsed().as_secs_f64();
                let mut filter = self.filter.lock();
                let rows: Vec<_> = samples
                    .iter()
                    .map(|sample| filter.row(moment, sample))
                    .collect();
                self.trail.extend(&rows, false);
            }
            Err(error) => *self.error.lock() = Some(error),
        }
        self.settle_tasks();
        events
    }

    /// Its entry in the page's state. `label` is the user's name for it, if there is one.
    pub(crate) fn describe(&self, label: Option<String>) -> Value {
        let (info, stats) = (self.sensor.info(), self.sensor.stats());
        let names = [
            Some(&info.name),
            label.as_ref(),
            Some(&info.model),
            Some(&self.address),
        ];
        let error = self.error.lock().as_ref().map(json::error);
        // The page is told of the end only together with its reason.
        let state = match self.sensor.state() {
            State::Ended if error.is_none() && stats.received == 0 => State::Connecting,
            State::Ended if error.is_none() => State::Streaming,
            state => state,
        };
        let (operation, calibration) = self.tasks.lock().describe();
        let known = self.known.lock();
        json!({
            "id": self.id(),
            "address": self.address,
            "label": names.into_iter().flatten().find(|name| !name.is_empty()).map_or("LPMS", String::as_str),
            "segment": Segment::find(&info.name).map(|at| SEGMENTS[at].name),
            "kind": "live",
            "state": state.name(),
            "error": error,
            "info": json::info(&info),
            "stats": json::stats(&stats),
            "recorded": self.is_recorded.load(Ordering::Relaxed),
            "battery": self.sensor.battery(),
            "unsaved": known.unsaved(),
            "forgotten": known.forgotten,
            "identity": self.identity(),
            "stranger": *self.stranger.lock(),
            "procedures": self.traits.get().map(|it| Vec::from_iter(it.procedures.iter().map(|each| each.name()))),
            "operation": operation,
            "calibration": calibration,
            "calibrates_itself": info.calibrates_itself(),
        })
    }

    /// Leaves the sensor in a safe state, however long that takes.
    pub(crate) fn close(&self) {
        self.end_tasks();
        self.sensor.close();
    }

    /// Keeps its unsaved changes in mind for the same sensor's return.
    pub(crate) fn depart(&self) {
        if let Some(identity) = self.identity() {
            let known = std::mem::take(&mut *self.known.lock());
            self.departed.lock().insert(identity.to_owned(), known);
        }
    }
}
