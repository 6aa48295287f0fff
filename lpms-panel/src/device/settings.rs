//! A sensor's settings, and which of them are unsaved.
//!
//! Every read pauses the stream and so loses samples. The values are therefore kept, read again
//! only after a change, and never read while the sensor is recorded.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use lpms_core::settings::{Effect, Role, Setting, Value};
use lpms_core::{Error, ErrorKind, EventKind, Offset, Restore, Result, State};

use super::Device;
use crate::{busy, json};

const BATTERY: &str = "battery_level";
const BATTERY_PERIOD: Duration = Duration::from_secs(300);
/// Stands among the unsaved names for the orientation offset, which cannot be read.
const OFFSET: &str = "offset";

#[derive(Default)]
pub(super) struct Known {
    settings: Vec<Setting>,
    values: BTreeMap<&'static str, Value>,
    /// The values at the last save, or else as they were first found.
    saved: BTreeMap<&'static str, Value>,
    /// Whether `values` are still the sensor's.
    is_current: bool,
    /// Unsaved changes that no value shows.
    pub(super) hidden_changes: BTreeSet<&'static str>,
    /// In percent.
    pub(super) battery: Option<f64>,
    battery_checked: Option<Instant>,
}

impl Known {
    pub(super) fn unsaved(&self) -> Vec<&'static str> {
        let changed = self
            .settings
            .iter()
            .filter(|setting| self.is_unsaved(setting));
        let changed = changed.map(|setting| setting.name);
        changed.chain(self.hidden_changes.iter().copied()).collect()
    }

    fn is_unsaved(&self, setting: &Setting) -> bool {
        let [now, saved] =
            [&self.values, &self.saved].map(|values| values.get(setting.name).map(json::value));
        setting.role != Role::Fact && now.is_some() && now != saved
    }

    /// The library sets again what was changed, but not the offset.
    pub(super) fn note_return(&mut self, event: EventKind) {
        self.is_current = false;
        if event == EventKind::Rebooted {
            self.hidden_changes.clear();
        }
    }

    fn update(&mut self, settings: Vec<Setting>, values: Vec<(&'static str, Value)>) {
        for (name, value) in &values {
            self.saved.entry(name).or_insert_with(|| value.clone());
        }
        (self.settings, self.values) = (settings, values.into_iter().collect());
        self.is_current = true;
        if let Some(level) = self.values.get(BATTERY) {
            (self.battery, self.battery_checked) = (level.as_number(), Some(Instant::now()));
        }
    }

    /// Takes a value that the library has confirmed, until the sensor can be read again.
    fn assume(&mut self, name: &str, value: Value) {
        if let Some(known) = self.values.get_mut(name) {
            *known = value;
        }
    }

    fn describe(&self, setting: &Setting) -> serde_json::Value {
        let mut object = json::setting(setting);
        object["value"] = self.values.get(setting.name).map(json::value).into();
        object["unsaved"] = self.is_unsaved(setting).into();
        object
    }
}

impl Device {
    /// Each setting with its value. A sensor that is busy or away gives those it last had.
    pub(crate) fn settings(&self) -> Result<serde_json::Value> {
        let _turn = self.turn.lock();
        let refreshed = self.refresh();
        let known = self.known.lock();
        if known.settings.is_empty() {
            refreshed?;
        }
        Ok(known
            .settings
            .iter()
            .map(|setting| known.describe(setting))
            .collect())
    }

    pub(crate) fn set(&self, changes: Vec<(String, Value)>) -> Result<Effect> {
        self.change(|| {
            let effect = self.sensor.set_many(changes.clone())?;
            let mut known = self.known.lock();
            changes
                .into_iter()
                .for_each(|(name, value)| known.assume(&name, value));
            Ok(effect)
        })
    }

    pub(crate) fn restore(&self, path: &Path, how: Restore) -> Result<Effect> {
        self.change(|| {
            self.check_unrecorded()?;
            self.sensor.restore(path, how)
        })
    }

    pub(crate) fn save(&self) -> Result<()> {
        let _turn = self.turn.lock();
        self.sensor.save()?;
        let known = &mut *self.known.lock();
        known.saved.clone_from(&known.values);
        known.hidden_changes.clear();
        Ok(())
    }

    /// The host's filter gets the same offset, so that the two stay comparable.
    pub(crate) fn set_offset(&self, offset: Option<Offset>) -> Result<()> {
        match offset {
            Some(offset) => self.sensor.set_offset(offset),
            None => self.sensor.clear_offset(),
        }?;
        self.filter.lock().set_offset(offset);
        self.known.lock().hidden_changes.insert(OFFSET);
        Ok(())
    }

    /// Reads the charge if that is due, and disturbs no recording or task.
    pub(crate) fn check_battery(&self) {
        let Some(_turn) = self.turn.try_lock() else {
            return;
        };
        let checked = self.known.lock().battery_checked;
        let is_due = checked.is_none_or(|time| time.elapsed() >= BATTERY_PERIOD);
        let is_free = self.check_unrecorded().is_ok() && !self.tasks.lock().is_running();
        if !is_due || !is_free || !matches!(self.sensor.state(), State::Streaming | State::Paused) {
            return;
        }
        // For a model without a battery this fails before anything is sent.
        let level = self.sensor.get(BATTERY);
        let mut known = self.known.lock();
        known.battery_checked = Some(Instant::now());
        if let Ok(level) = level {
            known.battery = level.as_number();
            known.assume(BATTERY, level);
        }
    }

    /// Reads the settings while that costs the recording nothing.
    pub(crate) fn begin_recording(&self) {
        let _turn = self.turn.lock();
        self.try_to_refresh();
        self.is_recorded.store(true, Ordering::Relaxed);
    }

    pub(crate) fn end_recording(&self) {
        self.is_recorded.store(false, Ordering::Relaxed);
    }

    pub(super) fn check_unrecorded(&self) -> Result<()> {
        if self.is_recorded.load(Ordering::Relaxed) {
            return Err(busy(
                "the sensor is being recorded; stop the recording first",
            ));
        }
        Ok(())
    }

    /// Runs `write` between two readings, whose difference shows what is unsaved.
    pub(super) fn change<T>(&self, write: impl FnOnce() -> Result<T>) -> Result<T> {
        let _turn = self.turn.lock();
        self.try_to_refresh();
        let outcome = write();
        let was_cut_short = |error: &Error| {
            matches!(
                error.kind(),
                ErrorKind::Timeout | ErrorKind::Refused | ErrorKind::Protocol
            )
        };
        if outcome.as_ref().err().is_none_or(was_cut_short) {
            self.known.lock().is_current = false;
            self.try_to_refresh();
        }
        outcome
    }

    fn try_to_refresh(&self) {
        if let Err(error) = self.refresh() {
            log::debug!("{}: the settings were not read: {error}", self.address);
        }
    }

    /// Needs the turn.
    fn refresh(&self) -> Result<()> {
        if !self.known.lock().is_current {
            self.check_unrecorded()?;
            let (settings, values) = (self.sensor.settings()?, self.sensor.get_all()?);
            self.known.lock().update(settings, values);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::feed::Feed;

    #[test]
    fn what_falls_due_during_a_recording_is_read_after_it() {
        let device = Device::start("sim:lpms-b2", &Feed::default()).unwrap();
        let read_what_is_due = || {
            device.check_battery();
            assert!(device.settings().unwrap()[0]["value"].is_string());
            let known = device.known.lock();
            [known.battery_checked.is_some(), known.is_current]
        };
        device.begin_recording();
        device.known.lock().battery_checked = None;
        device.known.lock().note_return(EventKind::Reconnected);
        assert_eq!(read_what_is_due(), [false, false]);
        device.end_recording();
        assert_eq!(read_what_is_due(), [true, true]);
    }
}
