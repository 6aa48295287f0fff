//! Reading, changing and saving a sensor's settings.
//!
//! Asking the sensor pauses its stream and so loses samples. The values are therefore those that the
//! library read while connecting or changing them, and none is read while the sensor is recorded.

use std::path::Path;
use std::sync::atomic::Ordering;

use lpms_core::settings::{Effect, Value};
use lpms_core::{Error, ErrorKind, Offset, Restore, Result, State};

use super::Device;
use super::known::Known;
use crate::busy;
use crate::feed::HostFilter;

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

    pub(crate) fn backup(&self, path: &Path) -> Result<()> {
        let _turn = self.turn.lock();
        self.check_unrecorded()?;
        self.sensor.backup(path, false)
    }

    /// What the flash holds afterwards is known, so nothing is unsaved.
    pub(crate) fn factory_reset(&self, backup: &Path, confirm: bool) -> Result<()> {
        self.change(|| {
            self.check_unrecorded()?;
            self.sensor.factory_reset(backup, confirm)?;
            *self.known.lock() = Known::default();
            *self.filter.lock() = HostFilter::default();
            Ok(())
        })
    }

    /// Replaces no calibration in the sensor's flash without `confirm`.
    pub(crate) fn save(&self, confirm: bool) -> Result<()> {
        let _turn = self.turn.lock();
        self.try_to_refresh();
        self.settle_tasks();
        let warning = self.known.lock().save_warning();
        if let Some(warning) = warning.filter(|_| !confirm) {
            return Err(Error::new(ErrorKind::NotConfirmed, warning));
        }
        self.sensor.save()?;
        self.known.lock().note_save();
        self.tasks.lock().note_save();
        Ok(())
    }

    /// The host's filter gets the same offset, so that the two stay comparable.
    pub(crate) fn set_offset(&self, offset: Option<Offset>) -> Result<()> {
        match offset {
            Some(offset) => self.sensor.set_offset(offset),
            None => self.sensor.clear_offset(),
        }?;
        self.filter.lock().set_offset(offset);
        let mut known = self.known.lock();
        known.is_offset_unsaved = true;
        known.forgotten.retain(|name| name != "offset");
        Ok(())
    }

    /// Brings the settings up to date if that is due, and disturbs no recording or task.
    pub(crate) fn catch_up(&self) {
        let Some(_turn) = self.turn.try_lock() else {
            return;
        };
        let is_free = self.check_unrecorded().is_ok() && !self.tasks.lock().is_running();
        if !is_free || !matches!(self.sensor.state(), State::Streaming | State::Paused) {
            return;
        }
        self.try_to_refresh();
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
        let calibration = self.known.lock().calibration_values();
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
        if self.known.lock().calibration_values() != calibration {
            self.tasks.lock().note_other_calibration();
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
            let (settings, values) = (self.sensor.settings()?, self.sensor.last_known()?);
            if self.traits.get().is_none() {
                self.learn_traits()?;
            }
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
        let device = Device::start("sim:lpms-b2", &Feed::default(), Default::default()).unwrap();
        let read_what_is_due = || {
            device.catch_up();
            assert!(device.settings().unwrap()[0]["value"].is_string());
            device.known.lock().is_current
        };
        device.begin_recording();
        device.known.lock().note_reboot();
        assert!(!read_what_is_due());
        device.end_recording();
        assert!(read_what_is_due());
    }
}
