//! What is known of a sensor, under the hub's one lock.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::os::Clock;
use crate::source::address::Address;
use crate::source::observers::Observers;
use crate::source::offset::Offsets;
use crate::source::rate_meter::RateMeter;
use crate::types::record::{Origin, Record, Setting};
use crate::{Error, ErrorKind, Event, EventKind, Fix, Info, Result, Sample, State, Stats};

/// Older events that nobody has taken are dropped.
const MAX_EVENTS: usize = 256;
/// The same for fixes: an hour of them.
const MAX_FIXES: usize = 3600;

pub(super) struct Facts {
    pub state: State,
    pub was_connected: bool,
    pub is_described: bool,
    pub is_deaf: bool,
    /// Why it is no longer alive.
    pub reason: Option<Error>,
    pub info: Info,
    /// As they were last read, since asking the sensor would stop its stream.
    pub settings: Vec<Setting>,
    /// What the transforms do.
    pub host_settings: Vec<Setting>,
    pub stats: Stats,
    pub latest: Option<Sample>,
    /// The Unix time at which that grows stale, if it does.
    pub stale_at: Option<f64>,
    pub offsets: Offsets,
    pub meter: RateMeter,
    /// The operation that has the sensor to itself.
    pub reserved_by: Option<&'static str>,
    pub events: VecDeque<Event>,
    pub fixes: VecDeque<Fix>,
    pub observers: Observers,
    pub clock: Arc<Clock>,
}

impl Facts {
    pub(super) fn new(address: &Address, host_settings: Vec<Setting>) -> Self {
        Self {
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
            host_settings,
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
        }
    }

    pub(super) fn announce(&mut self, kind: EventKind, message: String) {
        let event = Event {
            kind,
            host_time: self.clock.now().as_secs_f64(),
            message,
        };
        let origin = Origin::alone(self.info.sensor_id);
        self.observers.tell(&Record::Event(origin, event.clone()));
        keep(&mut self.events, MAX_EVENTS, event);
    }

    pub(super) fn add_fix(&mut self, sensor_id: u32, fix: Fix) {
        self.observers
            .tell(&Record::Fix(Origin::alone(sensor_id), fix));
        keep(&mut self.fixes, MAX_FIXES, fix);
    }

    pub(super) fn description(&self) -> Record {
        let origin = Origin::alone(self.info.sensor_id);
        let settings = [
            &self.settings[..],
            &self.offsets.settings(),
            &self.host_settings,
        ]
        .concat();
        Record::Sensor(origin, Box::new(self.info.clone()), settings)
    }

    pub(super) fn tell_offset(&mut self) {
        self.observers.tell(&self.description());
        self.announce(
            EventKind::SettingsChanged,
            format!("offset={}", self.offsets.name()),
        );
    }

    /// Does nothing if it has ended already.
    pub(super) fn end(&mut self, reason: Error) {
        if self.reason.is_none() {
            self.announce(EventKind::Ended, reason.to_string());
            self.observers
                .iter()
                .for_each(|observer| observer.end(&reason));
            (self.state, self.reason) = (State::Ended, Some(reason));
        }
    }

    pub(super) fn check_unreserved(&self) -> Result<()> {
        self.reserved_by.map_or(Ok(()), |title| {
            Err(Error::new(
                ErrorKind::Busy,
                format!("the sensor is busy with {title}; wait for it or cancel it"),
            ))
        })
    }

    pub(super) fn check_alive(&self) -> Result<()> {
        self.reason.clone().map_or(Ok(()), Err)
    }
}

fn keep<T>(queue: &mut VecDeque<T>, room: usize, newest: T) {
    if queue.len() == room {
        queue.pop_front();
    }
    queue.push_back(newest);
}
