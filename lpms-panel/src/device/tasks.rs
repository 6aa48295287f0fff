//! The long jobs on a sensor: a calibration, and an upload of firmware.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use lpms_core::calibration::{self, Procedure};
use lpms_core::{Calibration, Error, ErrorKind, Operation, Result, Target};
use serde_json::{Value, json};

use super::Device;
use super::known::{Known, OwnResult};
use crate::feed::HostFilter;
use crate::{busy, json, not_found};

/// Each stays, with its outcome, until it is dismissed or replaced.
#[derive(Default)]
pub(super) struct Tasks {
    upload: Option<Upload>,
    wizard: Option<Wizard>,
}

struct Upload {
    operation: Arc<Operation>,
    is_settled: bool,
}

struct Wizard {
    procedure: Procedure,
    calibration: Arc<Calibration>,
    applies_itself: bool,
    fate: Fate,
}

/// What has become of a wizard's result.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Unapplied,
    Applied,
    Saved,
    /// The sensor had applied it itself, and has rebooted.
    Lost,
}

impl Upload {
    fn is_running(&self) -> bool {
        matches!(self.operation.wait(Duration::ZERO), Ok(false))
    }

    fn describe(&self) -> Value {
        let outcome = self.operation.wait(Duration::ZERO);
        let progress = self.operation.progress();
        json!({
            "stage": progress.stage,
            "fraction": progress.fraction,
            "done": !matches!(outcome, Ok(false)),
            "error": outcome.as_ref().err().map(json::error),
        })
    }
}

impl Wizard {
    fn is_running(&self) -> bool {
        matches!(self.calibration.wait(Duration::ZERO), Ok(None))
    }

    fn describe(&self) -> Value {
        let outcome = if self.fate == Fate::Lost {
            Err(Error::new(
                ErrorKind::Disconnected,
                "the sensor restarted before its result was saved; repeat the calibration",
            ))
        } else {
            self.calibration.wait(Duration::ZERO)
        };
        let status = self.calibration.status();
        let fit = outcome.as_ref().ok().and_then(Option::as_ref);
        json!({
            "procedure": self.procedure.name(),
            "instruction": status.instruction,
            "fraction": status.fraction,
            "coverage": status.coverage,
            "points": status.points,
            "fit": fit.map(|fit| json::fit(self.procedure, fit)),
            "applied": fit.is_some() && (self.fate != Fate::Unapplied || self.applies_itself),
            "saved": self.fate == Fate::Saved,
            "error": outcome.as_ref().err().map(json::error),
        })
    }
}

impl Tasks {
    pub(super) fn is_running(&self) -> bool {
        self.upload.as_ref().is_some_and(Upload::is_running)
            || self.wizard.as_ref().is_some_and(Wizard::is_running)
    }

    pub(super) fn note_save(&mut self) {
        if let Some(wizard) = self.wizard.as_mut().filter(|it| it.fate == Fate::Applied) {
            wizard.fate = Fate::Saved;
        }
    }

    /// The sensor's calibration values are no longer those that were applied.
    pub(super) fn note_other_calibration(&mut self) {
        if let Some(wizard) = self.wizard.as_mut().filter(|it| !it.applies_itself) {
            wizard.fate = Fate::Unapplied;
        }
    }

    /// The upload and the calibration, for the page's state.
    pub(super) fn describe(&self) -> (Option<Value>, Option<Value>) {
        (
            self.upload.as_ref().map(Upload::describe),
            self.wizard.as_ref().map(Wizard::describe),
        )
    }
}

impl Device {
    pub(crate) fn upload(&self, image: &Path, backup: &Path, confirm: bool) -> Result<()> {
        let _turn = self.turn.lock();
        self.check_unrecorded()?;
        let unsaved = self.known.lock().unsaved_calibration().join(", ");
        if !unsaved.is_empty() {
            return Err(busy(format!(
                "an installation would keep unsaved calibration for good: {unsaved}. \
                 Save it, or disconnect the sensor here and cycle its power"
            )));
        }
        let operation = self
            .sensor
            .upload(image, Target::Firmware, backup, confirm)?;
        self.tasks.lock().upload = Some(Upload {
            operation: Arc::new(operation),
            is_settled: false,
        });
        Ok(())
    }

    pub(crate) fn check_not_uploading(&self) -> Result<()> {
        if self
            .tasks
            .lock()
            .upload
            .as_ref()
            .is_some_and(Upload::is_running)
        {
            return Err(busy(
                "the sensor is getting new firmware; wait for that or cancel it",
            ));
        }
        Ok(())
    }

    /// `table_rate` is in rad/s.
    pub(crate) fn calibrate(&self, procedure: Procedure, table_rate: f64) -> Result<()> {
        let _turn = self.turn.lock();
        self.check_unrecorded()?;
        let wizard = Wizard {
            procedure,
            calibration: Arc::new(self.sensor.calibrate(procedure, table_rate)?),
            applies_itself: self.sensor.info().calibrates_itself(),
            fate: Fate::Unapplied,
        };
        if wizard.applies_itself {
            let mut known = self.known.lock();
            known.note_own_result(procedure, OwnResult::Unchecked);
        }
        self.tasks.lock().wizard = Some(wizard);
        Ok(())
    }

    /// The points so far with their fit, which is provisional while a magnetometer's are collected.
    pub(crate) fn calibration_points(&self) -> Result<Value> {
        let (procedure, calibration) = self.calibration()?;
        let points = calibration.points();
        let fit = match calibration.wait(Duration::ZERO) {
            Ok(None) if procedure == Procedure::Magnetometer => {
                calibration::fit_magnetometer(&points).ok()
            }
            outcome => outcome.ok().flatten(),
        };
        Ok(json!({ "points": points, "fit": fit.map(|fit| json::fit(procedure, &fit)) }))
    }

    pub(crate) fn finish_calibration(&self) -> Result<()> {
        self.calibration()
            .map(|(_, calibration)| calibration.finish())
    }

    pub(crate) fn apply_calibration(&self) -> Result<()> {
        self.change(|| {
            self.check_unrecorded()?;
            self.calibration()?.1.apply()
        })?;
        if let Some(wizard) = &mut self.tasks.lock().wizard {
            wizard.fate = Fate::Applied;
        }
        Ok(())
    }

    fn calibration(&self) -> Result<(Procedure, Arc<Calibration>)> {
        let tasks = self.tasks.lock();
        let wizard = tasks.wizard.as_ref();
        let wizard = wizard.ok_or_else(|| not_found("no calibration has been started"))?;
        Ok((wizard.procedure, Arc::clone(&wizard.calibration)))
    }

    /// Ends or dismisses it. It stays until it has ended, since it may be past cancelling.
    pub(crate) fn cancel_upload(&self) {
        self.settle_tasks();
        let mut tasks = self.tasks.lock();
        tasks.upload.take_if(|upload| upload.is_settled);
        if let Some(upload) = &tasks.upload {
            upload.operation.cancel();
        }
    }

    /// Ends or dismisses it.
    pub(crate) fn cancel_calibration(&self) {
        self.settle_tasks();
        let wizard = self.tasks.lock().wizard.take();
        if let Some(wizard) = wizard {
            // A request for the points may still hold it. The last to let go waits for the sensor.
            wizard.calibration.cancel();
        }
    }

    /// Notes what a task that has just ended did to the sensor.
    pub(super) fn settle_tasks(&self) {
        let tasks = &mut *self.tasks.lock();
        if let Some(upload) = &mut tasks.upload
            && !upload.is_settled
            && !upload.is_running()
        {
            upload.is_settled = true;
            if upload.operation.wait(Duration::ZERO).is_ok() {
                *self.known.lock() = Known::default();
                *self.filter.lock() = HostFilter::default();
            }
            self.known.lock().is_current = false;
        }
        if let Some(wizard) = &mut tasks.wizard
            && wizard.applies_itself
            && wizard.fate == Fate::Unapplied
            && matches!(wizard.calibration.wait(Duration::ZERO), Ok(Some(_)))
        {
            wizard.fate = Fate::Applied;
            let mut known = self.known.lock();
            known.note_own_result(wizard.procedure, OwnResult::Checked);
        }
    }

    /// Forgets what the sensor has forgotten.
    pub(super) fn note_reboot(&self) {
        self.settle_tasks();
        let (mut tasks, mut known) = (self.tasks.lock(), self.known.lock());
        self.filter.lock().note_reboot(!known.is_offset_unsaved);
        if let Some(wizard) = &mut tasks.wizard
            && wizard.applies_itself
            && wizard.fate == Fate::Applied
        {
            wizard.fate = Fate::Lost;
        }
        known.note_reboot();
    }

    pub(super) fn end_tasks(&self) {
        self.cancel_upload();
        self.cancel_calibration();
        let upload = self
            .tasks
            .lock()
            .upload
            .as_ref()
            .map(|upload| Arc::clone(&upload.operation));
        if let Some(operation) = upload {
            let address = &self.address;
            log::warn!("{address}: waiting for a safe end of the upload. Keep the sensor powered");
            match operation.wait(Duration::MAX) {
                Ok(_) => log::warn!(
                    "{address}: it was too late to cancel, so the firmware was installed"
                ),
                Err(error) => log::warn!("{address}: {error}"),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::feed::Feed;

    #[test]
    fn a_reboot_takes_the_sensors_own_result_unless_it_is_saved() {
        for is_saved in [false, true] {
            let device = Device::start(
                "sim:lpms-cu3?motion=still",
                &Feed::default(),
                Default::default(),
            )
            .unwrap();
            device.calibrate(Procedure::GyroBias, 0.0).unwrap();
            device.calibration().unwrap().1.wait(Duration::MAX).unwrap();
            device.advance();
            assert_eq!(device.known.lock().unsaved(), ["gyro_bias calibration"]);
            if is_saved {
                device.save(true).unwrap();
            }
            device.note_reboot();
            let state = device.describe(None);
            assert_eq!(state["unsaved"], json!([]));
            assert_eq!(state["calibration"]["applied"], is_saved);
            assert_eq!(state["calibration"]["error"].is_null(), is_saved);
        }
    }
}
