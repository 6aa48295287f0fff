//! Getting the same sensor back, as the caller had set it, after a reboot or a lost link.

use std::time::Duration;

use super::configuring::Rewrite;
use super::dialect::Dialect;
use super::identify::identify_found;
use super::marks::{self, Marks};
use super::search::call_again;
use super::session::Session;
use super::{Medium, Options, Output};
use crate::settings::{self, Change, Facts, Role, Value};
use crate::{Error, ErrorKind, EventKind, Info, Result, State};

/// Between attempts to open a port that is gone.
pub(crate) const RETRY: Duration = Duration::from_millis(200);
/// Between visits to another sensor, each of which interrupts its stream.
const RETRY_AFTER_STRANGER: Duration = Duration::from_secs(1);
/// A silent port is opened afresh on every so many attempts, since the old handle may be dead.
const REOPEN_EVERY: usize = 4;

/// What a session must know to recognise its sensor and set it up again.
#[derive(Default)]
pub(super) struct Memory {
    /// The caller's last value for each setting that it changed.
    wishes: Vec<(String, Value)>,
    marks: Marks,
    /// The last bus id that it was told to take.
    attempted_id: Option<u16>,
    /// Until then it may be installing firmware, and must not be called.
    pub(super) quiet_until: Duration,
    /// The baud rate at which it was first found.
    first_baud: Option<u32>,
}

impl Memory {
    pub(super) fn note_wish(&mut self, name: &str, value: &Value) {
        self.wishes.retain(|(earlier, _)| earlier != name);
        self.wishes.push((name.to_owned(), value.clone()));
    }

    pub(super) fn forget_wishes(&mut self) {
        self.wishes.clear();
    }

    pub(super) fn note_seen(&mut self, facts: &Facts) {
        self.first_baud.get_or_insert(facts.info.baud);
        self.marks.note_seen(facts);
    }

    /// Comes before a write, which may take effect even if the link fails before its answer.
    pub(super) fn note_attempt(&mut self, change: &Change) {
        match (change.row.name, change.value.as_number()) {
            ("id", Some(id)) => self.expect_id(id as u16),
            _ if change.row.role == Role::Calibration => {
                self.marks.note_part(change.payload.clone());
            }
            _ => {}
        }
    }

    /// Comes before a command that erases the calibration and moves the sensor to one of `ids`.
    pub(super) fn expect_reset(&mut self, ids: &[u16]) {
        self.marks.note_erasure();
        ids.iter().for_each(|&id| self.expect_id(id));
    }

    fn expect_id(&mut self, id: u16) {
        self.marks.note_id(id.into());
        self.attempted_id = Some(id);
    }

    /// The rate other than `baud` that a reboot is likeliest to bring.
    fn other_baud(&self, baud: u32) -> Option<u32> {
        let wished = self.wishes.iter().find(|(name, _)| name == "uart_baud");
        let wished = wished.and_then(|(_, value)| Some(value.as_number()? as u32));
        wished
            .into_iter()
            .chain(self.first_baud)
            .find(|&other| other != baud)
    }

    /// The writes that fulfil the wishes. One that a later wish has ruled out, as a filter mode
    /// does a rate, is forgotten.
    fn plan(&mut self, facts: &Facts) -> Vec<Change> {
        // The load on the link was checked when they were made.
        let facts = Facts {
            polled: true,
            ..facts.clone()
        };
        while !self.wishes.is_empty() {
            if let Ok(changes) = settings::plan(&facts, &self.wishes) {
                return changes;
            }
            let obstacle = (0..self.wishes.len()).find(|&index| {
                let mut others = self.wishes.clone();
                others.remove(index);
                settings::plan(&facts, &others).is_ok()
            });
            let (name, value) = self.wishes.remove(obstacle.unwrap_or(0));
            log::warn!("{name}={value} no longer fits the other settings and is not applied again");
        }
        Vec::new()
    }
}

/// Who answered.
enum Found {
    Ours(Dialect, Box<Facts>),
    /// Its description.
    Stranger(String),
}

impl Session {
    /// After a reboot the sensor runs on its saved settings, which may not be the ones we read.
    /// A quick exchange of sensors looks just the same.
    pub(super) async fn recover_from_reboot(&mut self) -> Result<()> {
        let stop = async |session: &Self| {
            session.transport.state().found_streaming = Some(true);
            session.modes.stop_stream().await
        };
        if let Found::Stranger(_) = self.visit(&self.options, stop).await? {
            return Err(Error::new(
                ErrorKind::Disconnected,
                "another sensor has taken this one's place",
            ));
        }
        self.transport
            .report_reboot("its clock restarted, or its packets changed");
        self.set_up_again().await
    }

    /// Looks for the sensor until it is back. Fails only if the session is cancelled.
    pub(super) async fn reconnect(&mut self, cause: &Error) -> Result<()> {
        // The state comes first, so that whoever is woken by the event finds it changed.
        self.transport.output(Output::State(State::Reconnecting));
        self.announce(EventKind::Disconnected, cause.to_string());
        let mut last_stranger = None;
        let mut last_cause = cause.kind();
        let mut attempt = 0;
        loop {
            self.transport.state().jobs.clear();
            self.transport.state().receiver.suspend();
            let link_is_gone = self.transport.take_link_error().is_some();
            if link_is_gone {
                attempt = 0;
            }
            let reopen = link_is_gone || attempt % REOPEN_EVERY == REOPEN_EVERY - 1;
            let outcome = self.reattach(attempt, reopen).await;
            attempt += 1;
            let link_error = self.transport.take_link_error();
            let pause = match outcome {
                Ok(None) => break,
                Ok(Some(stranger)) => {
                    if last_stranger.as_ref() != Some(&stranger) {
                        self.announce(EventKind::DifferentSensor, &stranger);
                    }
                    last_stranger = Some(stranger);
                    RETRY_AFTER_STRANGER
                }
                Err(error) if error.kind() == ErrorKind::Closed => return Err(error),
                Err(error) => {
                    log::debug!("not back yet: {error}");
                    // These need the user's hand, and may first have shown as silence.
                    if error.is_bus_fault() && last_cause != error.kind() {
                        last_cause = error.kind();
                        self.announce(EventKind::Disconnected, error.to_string());
                    }
                    link_error.as_ref().map_or(Duration::ZERO, |_| RETRY)
                }
            };
            // A link that fails meanwhile ends the pause, and is opened afresh like one that had.
            match self.transport.wait_until(pause, |_| false).await {
                Err(error) if error.kind() == ErrorKind::Closed => return Err(error),
                Err(_) => {}
                Ok(_) => self.transport.state().link_error = link_error,
            }
        }
        self.transport.output(Output::State(if self.paused {
            State::Paused
        } else {
            State::Streaming
        }));
        Ok(())
    }

    /// One attempt. Gives a description of the sensor that it found if that is not ours.
    async fn reattach(&mut self, attempt: usize, reopen: bool) -> Result<Option<String>> {
        if reopen {
            self.transport.reopen().await?;
        }
        let quiet = self.memory.quiet_until.saturating_sub(self.transport.now());
        self.transport.wait_until(quiet, |_| false).await?;
        // A reboot takes back an id that the caller gave it, and a broken link may hide that it took one.
        let attempted = self.options.id.and(self.memory.attempted_id).map(Some);
        let ids: Vec<_> = [self.options.id, self.first_options.id]
            .into_iter()
            .chain(attempted)
            .collect();
        let id = ids[attempt % ids.len()];
        let options = Options {
            id,
            baud: self.first_options.baud,
            ..self.options.clone()
        };
        let baud = self.facts.info.baud;
        let likely = self
            .memory
            .other_baud(baud)
            .filter(|_| options.medium == Medium::Serial);
        let call = async |session: &Self| {
            call_again(&session.modes, &options, baud, likely, attempt).await
        };
        match self.visit(&options, call).await? {
            Found::Stranger(description) => return Ok(Some(description)),
            Found::Ours(dialect, facts) => (self.dialect, self.facts) = (dialect, *facts),
        }
        self.options.id = id;
        self.transport.state().receiver.suspend_after_absence();
        self.set_up_again().await.map(|()| None)
    }

    /// Learns who is there, once `stop` has brought it into command mode. Any sensor that has not
    /// proved to be ours is only read from, and is left in the mode it was found in.
    async fn visit(
        &self,
        options: &Options,
        stop: impl AsyncFnOnce(&Self) -> Result<()>,
    ) -> Result<Found> {
        let owed = self.transport.state().found_streaming.take();
        let found = async {
            stop(self).await?;
            self.recognise(options).await
        }
        .await;
        if !matches!(found, Ok(Found::Ours(..))) {
            if let Err(error) = self.modes.leave_as_found().await {
                log::debug!("could not be left as found: {error}");
            }
            self.transport.shield(false);
            self.transport.state().asked_to_stream = None;
        }
        self.transport.state().found_streaming = owed;
        found
    }

    async fn recognise(&self, options: &Options) -> Result<Found> {
        let (dialect, info) = identify_found(&self.transport, options).await?;
        let ours = &self.facts.info;
        let mut is_ours = (info.generation, &info.model, &info.serial_number)
            == (ours.generation, &ours.model, &ours.serial_number);
        let mut facts = Facts {
            on_can: self.facts.on_can,
            ..Facts::new(info, self.facts.polled)
        };
        if is_ours && ours.serial_number.is_empty() {
            dialect.read_format(&options.overrides, &mut facts).await?;
            is_ours = self.memory.marks.fit(&facts);
        }
        if is_ours {
            return Ok(Found::Ours(dialect, Box::new(facts)));
        }
        let Info {
            model,
            serial_number,
            sensor_id,
            ..
        } = facts.info;
        Ok(Found::Stranger(format!(
            "{model} with serial number {serial_number:?} and id {sensor_id}"
        )))
    }

    /// Applies what the caller had set and the sensor has lost, and starts the data. Needs command mode.
    async fn set_up_again(&mut self) -> Result<()> {
        let has_wishes = !self.memory.wishes.is_empty();
        if has_wishes {
            self.dialect.read_facts(&mut self.facts).await?;
            let changes = self.memory.plan(&self.facts);
            self.write_all(&changes, Rewrite::IfDifferent, &mut Vec::new())
                .await?;
        }
        // What it has streamed since it booted is in another form, or was not asked for.
        if has_wishes || !self.streams() {
            self.transport.state().receiver.suspend();
        }
        self.take_stock().await?;
        self.configure().await
    }

    /// What tells the sensor from others if it has no serial number.
    pub(crate) fn fingerprint(&self) -> Option<u32> {
        marks::fingerprint(&self.facts)
    }

    pub(super) fn announce(&self, kind: EventKind, message: impl Into<String>) {
        self.transport.output(Output::Event(kind, message.into()));
    }
}
