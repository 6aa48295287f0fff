//! Getting the same sensor back, as the caller had set it, after a reboot or a lost link.

use std::time::Duration;

use super::configuring::Rewrite;
use super::identify::identify_found;
use super::search::call_again;
use super::session::Session;
use super::{Options, Output};
use crate::protocol::HostCalibration;
use crate::settings::{self, Facts, Value};
use crate::{Error, ErrorKind, EventKind, Info, Result, State};

/// Between attempts to open a port that is gone.
const RETRY: Duration = Duration::from_millis(200);
/// Between visits to another sensor, each of which interrupts its stream.
const RETRY_AFTER_STRANGER: Duration = Duration::from_secs(1);
/// A silent port is opened afresh on every so many attempts, since the old handle may be dead.
const REOPEN_EVERY: usize = 4;
/// How many different calibrations of one sensor are remembered.
const MAX_MARKS: usize = 16;

/// What a session must know to recognise its sensor and set it up again.
#[derive(Default)]
pub(super) struct Memory {
    /// The caller's last value for each setting that it changed.
    wishes: Vec<(String, Value)>,
    /// Each form in which the sensor was seen, since a reboot brings back an earlier one.
    marks: Vec<Mark>,
}

/// What tells a sensor without a serial number from others of its kind.
#[derive(PartialEq)]
enum Mark {
    /// Factory calibration is as good as a fingerprint.
    Calibration(HostCalibration),
    BusId(u32),
}

impl Mark {
    fn of(info: &Info, calibration: Option<HostCalibration>) -> Self {
        calibration
            .filter(|calibration| *calibration != HostCalibration::default())
            .map_or(Self::BusId(info.sensor_id), Self::Calibration)
    }
}

impl Memory {
    pub(super) fn note_wish(&mut self, name: &str, value: &Value) {
        self.wishes.retain(|(earlier, _)| earlier != name);
        self.wishes.push((name.to_owned(), value.clone()));
    }

    pub(super) fn forget_wishes(&mut self) {
        self.wishes.clear();
    }

    pub(super) fn note_seen(&mut self, info: &Info, calibration: Option<HostCalibration>) {
        let mark = Mark::of(info, calibration);
        if !self.marks.contains(&mark) {
            // The first is kept, as the likeliest to be what the flash holds.
            if self.marks.len() == MAX_MARKS {
                self.marks.remove(1);
            }
            self.marks.push(mark);
        }
    }
}

impl Session {
    /// After a reboot the sensor runs on its saved settings, which may not be the ones we read.
    pub(super) async fn recover_from_reboot(&mut self) -> Result<()> {
        self.announce(
            EventKind::Rebooted,
            "its clock restarted, or its packets changed",
        );
        self.modes.stop_stream().await?;
        self.set_up_again().await
    }

    /// Looks for the sensor until it is back. Fails only if the session is cancelled.
    pub(super) async fn reconnect(&mut self, cause: &Error) -> Result<()> {
        // The state comes first, so that whoever is woken by the event finds it changed.
        self.line.output(Output::State(State::Reconnecting));
        self.announce(EventKind::Disconnected, cause.to_string());
        let baud = self.facts.info.baud;
        let mut link_is_gone = cause.kind() == ErrorKind::Disconnected;
        let mut stranger = None;
        for attempt in 0.. {
            {
                let mut wire = self.line.wire();
                wire.jobs.clear();
                wire.intake.suspend();
            }
            let outcome = self
                .reattach(
                    baud,
                    attempt,
                    link_is_gone || attempt % REOPEN_EVERY == REOPEN_EVERY - 1,
                )
                .await;
            link_is_gone = self.line.take_link_error().is_some();
            let pause = match outcome {
                Ok(None) => break,
                Ok(Some(other)) => {
                    if stranger.replace(other.clone()).as_ref() != Some(&other) {
                        self.announce(EventKind::DifferentSensor, other);
                    }
                    RETRY_AFTER_STRANGER
                }
                Err(error) if error.kind() == ErrorKind::Closed => return Err(error),
                Err(error) => {
                    log::debug!("not back yet: {error}");
                    if link_is_gone { RETRY } else { Duration::ZERO }
                }
            };
            if let Err(error) = self.line.wait_until(pause, |_| false).await {
                link_is_gone = self.line.take_link_error().map(|_| true).ok_or(error)?;
            }
        }
        self.line.output(Output::State(if self.paused {
            State::Paused
        } else {
            State::Streaming
        }));
        Ok(())
    }

    /// One attempt. Gives a description of the sensor that it found if that is not ours.
    async fn reattach(
        &mut self,
        baud: u32,
        attempt: usize,
        reopen: bool,
    ) -> Result<Option<String>> {
        if reopen {
            self.line.reopen().await?;
        }
        // A reboot takes back an id that the caller gave it.
        let id = [self.options.id, self.first_options.id][attempt % 2];
        let options = Options {
            id,
            baud: self.first_options.baud,
            ..self.options.clone()
        };
        let owed = self.line.wire().found_streaming;
        let outcome = async {
            call_again(&self.modes, &options, baud, attempt).await?;
            let (dialect, info) = identify_found(&self.line, &options).await?;
            let mut facts = Facts::new(info, self.facts.polled);
            let (format, _) = dialect.read_format(&options.overrides, &mut facts).await?;
            Ok((dialect, facts, format.calibration))
        };
        let (dialect, facts, calibration) = outcome
            .await
            .inspect_err(|_: &Error| self.line.wire().found_streaming = owed)?;
        if !self.is_ours(&facts.info, calibration) {
            let left = self.modes.leave_as_found().await;
            self.line.shield(false);
            let mut wire = self.line.wire();
            (wire.found_streaming, wire.asked_to_stream) = (owed, None);
            let Info {
                model,
                serial_number,
                sensor_id,
                ..
            } = facts.info;
            return left.map(|()| {
                Some(format!(
                    "{model} with serial number {serial_number:?} and id {sensor_id}"
                ))
            });
        }
        self.line.wire().found_streaming = owed;
        (self.dialect, self.facts, self.options.id) = (dialect, facts, id);
        self.line.wire().intake.suspend_after_absence();
        self.set_up_again().await.map(|()| None)
    }

    fn is_ours(&self, found: &Info, calibration: Option<HostCalibration>) -> bool {
        let ours = &self.facts.info;
        (found.generation, &found.model, &found.serial_number)
            == (ours.generation, &ours.model, &ours.serial_number)
            && (!ours.serial_number.is_empty()
                || self.memory.marks.contains(&Mark::of(found, calibration)))
    }

    /// Applies what the caller had set and the sensor has lost, and starts the data. Needs command mode.
    async fn set_up_again(&mut self) -> Result<()> {
        if !self.memory.wishes.is_empty() {
            self.dialect.read_facts(&mut self.facts).await?;
            // The load on the link was checked when they were made.
            let changes = settings::plan(
                &Facts {
                    polled: true,
                    ..self.facts.clone()
                },
                &self.memory.wishes,
            )?;
            self.write_all(&changes, Rewrite::IfDifferent, &mut Vec::new())
                .await?;
            self.line.wire().intake.suspend();
        }
        self.configure().await
    }

    pub(super) fn announce(&self, kind: EventKind, message: impl Into<String>) {
        self.line.output(Output::Event(kind, message.into()));
    }
}
