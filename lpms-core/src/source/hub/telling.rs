//! The thread's side of the hub.

use std::task::Waker;

use super::Hub;
use crate::source::observers::{Demand, Observer};
use crate::source::transform::Transforms;
use crate::types::record::{BATTERY, Record, Setting, number};
use crate::{Conventions, EventKind, Fix, Info, Offset, Sample, State};

/// In %.
const LOW_BATTERY: f64 = 15.0;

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
    pub(in crate::source) fn is_in_demand(&self, source: &Waker) -> bool {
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

    pub(in crate::source) fn set_whole_info(&self, mut info: Info) {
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
        self.facts.lock().add_fix(sensor_id, fix);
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
