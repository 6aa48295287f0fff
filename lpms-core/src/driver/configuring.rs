//! Reading and writing settings on a connected sensor.

use std::time::Duration;

use super::Medium;
use super::channel::{Answer, Channel};
use super::dialect::{Dialect, on_channel, on_legacy_or_3};
use super::session::Session;
use crate::protocol::lpcan::Route;
use crate::protocol::{Payload, common};
use crate::settings::{self, Change, Effect, Facts, Generation, Role, Row, Setting, Source, Value};
use crate::types::record::BATTERY;
use crate::{Error, ErrorKind, EventKind, Result};

/// A write is repeated until it reads back, because requests and ACKs get lost.
const WRITE_ATTEMPTS: usize = 3;
/// How much longer connecting may take for the sake of reading all settings.
const STOCK_TIME: Duration = Duration::from_millis(400);
/// What `gyr`, `acc` and `mag` are made with: no backup is complete without these.
const APPLIED_CALIBRATION: [&str; 6] = [
    "acc_matrix",
    "acc_bias",
    "gyr_matrix",
    "gyr_bias",
    "soft_iron",
    "hard_iron",
];

impl Session {
    pub(crate) fn settings(&self) -> Vec<Setting> {
        settings::supported(&self.facts)
    }

    pub(crate) async fn get(&mut self, names: &[String]) -> Result<Vec<Value>> {
        let mut rows = Vec::new();
        for name in names {
            let row = settings::find(name)?;
            row.domain(&self.facts)?;
            rows.push(row);
        }
        self.read_rows(&rows).await?.into_iter().collect()
    }

    pub(crate) async fn get_all(&mut self) -> Result<Vec<(&'static str, Value)>> {
        self.read_supported(|_| true).await
    }

    /// Reads the settings while the data is stopped anyway, so that a recording or a display need
    /// not stop it for them. It gives up where that takes long. Needs command mode.
    pub(super) async fn take_stock(&mut self) -> Result<()> {
        let end = self.transport.now() + STOCK_TIME.min(self.transport.time_left() / 8);
        self.dialect.read_facts(&mut self.facts).await?;
        let earlier = std::mem::take(&mut self.transport.state().known);
        for Setting { name, .. } in self.settings() {
            match earlier.get(name) {
                Some(None) => drop(self.transport.state().known.insert(name, None)),
                _ if self.transport.now() >= end => {}
                before => {
                    let value = self
                        .read_row(settings::find(name)?, Attempts::Brief)
                        .await?;
                    // It has answered for this before, so the link is in trouble.
                    if value.is_err() && before.is_some() {
                        self.transport.state().known.remove(name);
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// The settings as they were last read, and whether all have been asked for. Sends nothing.
    pub(crate) fn last_known(&self) -> (Vec<(&'static str, Value)>, bool) {
        let (state, settings) = (self.transport.state(), self.settings());
        let values = settings
            .iter()
            .filter_map(|it| Some((it.name, state.known.get(it.name)?.clone()?)));
        let is_whole = settings.iter().all(|it| state.known.contains_key(it.name));
        (values.collect(), is_whole)
    }

    /// Costs no sample, so a sensor that does not answer while it streams keeps its last level.
    pub(super) async fn read_battery(&self) -> Result<()> {
        let row = settings::find(BATTERY)?;
        if self.facts.info.is_b2() && self.read_row(row, Attempts::Once).await?.is_ok() {
            self.tell_settings();
        }
        Ok(())
    }

    /// All that a restore can write back.
    pub(crate) async fn snapshot(&mut self) -> Result<Vec<(String, Value)>> {
        let mut values = self.read_supported(|role| role != Role::Fact).await?;
        values.retain(|(name, value)| {
            let outcome = settings::find(name).and_then(|row| row.check(value, &self.facts));
            outcome
                .inspect_err(|error| log::warn!("left out of the backup: {error}"))
                .is_ok()
        });
        let is_missing = |name: &&str| values.iter().all(|(saved, _)| saved != name);
        if self.facts.info.generation < 3
            && self.facts.info.calibrated
            && let Some(name) = APPLIED_CALIBRATION.into_iter().find(is_missing)
        {
            return Err(Error::new(
                ErrorKind::Timeout,
                format!("the sensor did not give its `{name}`, so no backup was made; try again"),
            ));
        }
        Ok(values
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value))
            .collect())
    }

    /// Leaves out what the firmware turns out not to have.
    async fn read_supported(
        &mut self,
        is_wanted: impl Fn(Role) -> bool,
    ) -> Result<Vec<(&'static str, Value)>> {
        let wanted = self
            .settings()
            .into_iter()
            .filter(|setting| is_wanted(setting.role));
        let rows = wanted
            .map(|setting| settings::find(setting.name))
            .collect::<Result<Vec<_>>>()?;
        let values = self.read_rows(&rows).await?;
        let answered = rows.iter().zip(values).filter_map(|(row, value)| {
            Some((
                row.name,
                value.inspect_err(|error| log::debug!("{error}")).ok()?,
            ))
        });
        Ok(answered.collect())
    }

    /// The outer error is the link's, and the inner ones are each row's own.
    async fn read_rows(&mut self, rows: &[&'static Row]) -> Result<Vec<Result<Value>>> {
        // Facts are often given while streaming, which spares a battery display its gaps.
        if self.streams() && rows.iter().all(|row| row.role == Role::Fact) {
            let mut values = Vec::new();
            for row in rows {
                values.push(self.read_row(row, Attempts::Once).await?);
            }
            if values.iter().all(Result::is_ok) {
                return Ok(values);
            }
        }
        self.in_command_mode(async |session| {
            let mut values = Vec::new();
            for row in rows {
                values.push(session.read_row(row, Attempts::Full).await?);
            }
            Ok(values)
        })
        .await
    }

    async fn read_row(&self, row: &Row, attempts: Attempts) -> Result<Result<Value>> {
        let mut value = on_channel!(&self.dialect, |channel| read(
            channel,
            row,
            &self.facts,
            attempts
        )
        .await)?;
        // The pause is ours, and no part of the sensor's state.
        if let (Ok(Value::Words(flags)), "status", Attempts::Full | Attempts::Brief, true) =
            (&mut value, row.name, attempts, self.streams())
        {
            flags.insert(0, "streaming".into());
        }
        if value.is_ok() || !matches!(attempts, Attempts::Once) {
            self.transport
                .state()
                .known
                .insert(row.name, value.clone().ok());
        }
        Ok(value)
    }

    /// Fails if [`set`](Self::set) would refuse `wishes`. Sends nothing.
    pub(crate) fn check(&self, wishes: &[(String, Value)]) -> Result<()> {
        settings::plan(&self.facts, wishes).map(drop)
    }

    pub(crate) async fn set(&mut self, wishes: &[(String, Value)]) -> Result<Effect> {
        self.apply(settings::plan(&self.facts, wishes)?, Rewrite::Always)
            .await
    }

    /// Like [`set`](Self::set), but leaves alone what is already right.
    pub(crate) async fn restore(&mut self, wishes: &[(String, Value)]) -> Result<Effect> {
        self.apply(settings::plan(&self.facts, wishes)?, Rewrite::IfDifferent)
            .await
    }

    async fn apply(&mut self, changes: Vec<Change>, rewrite: Rewrite) -> Result<Effect> {
        if changes.is_empty() {
            return Ok(Effect::Immediate);
        }
        self.suspend().await?;
        let mut undo = Vec::new();
        let mut outcome = self.write_all(&changes, rewrite, &mut undo).await;
        if outcome.is_ok() {
            // A change after which no data can be read, such as to ASCII output, is undone too.
            match self.configure().await {
                Ok(()) => {
                    self.remember(&changes);
                    return outcome;
                }
                Err(error) => outcome = Err(error),
            }
        }
        let undone = self.undo(&undo).await;
        outcome.map_err(|error| match undone {
            Ok(()) => Error::new(error.kind(), format!("{error}; nothing was changed")),
            Err(_) => Error::new(
                error.kind(),
                format!("{error}; some settings may have changed"),
            ),
        })
    }

    /// Notes `changes` for after a reboot, and tells of them.
    fn remember(&mut self, changes: &[Change]) {
        let mut descriptions = Vec::new();
        for Change { row, value, .. } in changes {
            self.memory.note_wish(row.name, value);
            descriptions.push(format!("{}={value}", row.name));
        }
        self.announce(EventKind::SettingsChanged, descriptions.join(" "));
    }

    async fn undo(&mut self, earlier: &[(&'static Row, Value)]) -> Result<()> {
        self.modes.stop_stream().await?;
        self.transport.state().receiver.suspend();
        let mut outcome = Ok(());
        for (row, value) in earlier {
            match row.check(value, &self.facts) {
                Ok(change) => outcome = outcome.and(self.write(&change).await),
                Err(error) => outcome = Err(error),
            }
        }
        self.configure().await.and(outcome)
    }

    /// Notes in `undo` the earlier value of each setting that it touches. Needs command mode.
    pub(super) async fn write_all(
        &mut self,
        changes: &[Change],
        rewrite: Rewrite,
        undo: &mut Vec<(&'static Row, Value)>,
    ) -> Result<Effect> {
        // All are read first, so that one that the firmware lacks stops the lot before any write.
        let mut earlier_values = Vec::new();
        for change in changes {
            earlier_values.push(match self.read_row(change.row, Attempts::Full).await? {
                Err(error) if error.kind() == ErrorKind::Unsupported => return Err(error),
                value => value.ok(),
            });
        }
        if let Some(change) = changes.iter().find(|change| change.row.name == "id") {
            self.check_move(change.value.as_number().unwrap_or_default() as u16)
                .await?;
        }
        let mut effect = Effect::Immediate;
        for (change, earlier) in changes.iter().zip(earlier_values) {
            // A new filter mode can change the rate with it.
            let is_right = earlier.as_ref() == Some(&change.value)
                && (change.row.name != "rate" || undo.is_empty());
            if rewrite == Rewrite::Always || !is_right {
                undo.extend(earlier.map(|value| (change.row, value)));
                self.write(change).await?;
                if change.row.name == "filter_mode" {
                    drop(
                        self.read_row(settings::find("rate")?, Attempts::Full)
                            .await?,
                    );
                }
                effect = effect.max(change.row.effect);
            }
        }
        Ok(effect)
    }

    /// An ACK proves nothing, since firmware acknowledges values that it ignores; the read-back decides.
    async fn write(&mut self, change: &Change) -> Result<()> {
        let Change {
            row,
            value,
            payload,
        } = change;
        self.memory.note_attempt(change);
        let mut reported = None;
        for _ in 0..WRITE_ATTEMPTS {
            let answer = on_channel!(&self.dialect, |channel| send(
                channel,
                row,
                &self.facts,
                payload
            )
            .await)?;
            self.follow(change).await?;
            if matches!(self.dialect, Dialect::One(..)) {
                self.dialect.read_facts(&mut self.facts).await?;
            }
            reported = self.read_row(row, Attempts::Full).await?.ok();
            if reported.as_ref() == Some(value) {
                return Ok(());
            }
            if answer == Answer::Refused {
                break;
            }
        }
        let instead = reported
            .map(|value| format!(" and reports {value}"))
            .unwrap_or_default();
        Err(Error::new(
            ErrorKind::Refused,
            format!(
                "the {} did not take {}={value}{instead}",
                self.facts.info.model, row.name
            ),
        ))
    }

    /// Keeps in touch with a sensor that may have moved to another bus id or baud rate.
    async fn follow(&mut self, change: &Change) -> Result<()> {
        let (address, baud) = {
            let state = self.transport.state();
            (state.address, state.baud)
        };
        let number = change.value.as_number().unwrap_or_default();
        let routes = match change.row.name {
            "id" => [(number as u16, baud), (address, baud)],
            "uart_baud" if self.options.medium == Medium::Serial => {
                [(address, baud), (address, number as u32)]
            }
            _ => return Ok(()),
        };
        for (address, baud) in routes.into_iter().cycle().take(2 * routes.len()) {
            self.reroute(address, baud);
            if self.modes.read_once(common::IDENTITY).await?.is_some() {
                return Ok(());
            }
        }
        self.reroute(address, baud);
        Err(Error::new(
            ErrorKind::Timeout,
            format!(
                "the sensor fell silent after {}={}",
                change.row.name, change.value
            ),
        ))
    }

    fn reroute(&mut self, address: u16, baud: u32) {
        if baud != self.facts.info.baud {
            self.transport.set_baud(baud);
            self.facts.info.baud = baud;
        }
        if self.facts.on_can {
            self.transport.set_route(Route::Own(address));
        }
        self.options.id = self.options.id.map(|_| address);
        self.options.baud = self.options.baud.map(|_| baud);
        let mut state = self.transport.state();
        (state.address, state.only_id) = (address, self.options.id);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rewrite {
    Always,
    IfDifferent,
}

#[derive(Clone, Copy)]
enum Attempts {
    /// One request, to a sensor that may be deaf because it streams.
    Once,
    /// One request in command mode, with a short wait.
    Brief,
    Full,
}

async fn read<G: Generation>(
    channel: &Channel<G>,
    row: &Row,
    facts: &Facts,
    attempts: Attempts,
) -> Result<Result<Value>> {
    let wiring = row.wiring::<G>(facts)?;
    let (getter, code) = match wiring.source {
        Source::Known(text) => return Ok(Ok(text.into())),
        Source::Reply(getter) => (getter, None),
        Source::Code(getter, code) => (getter, Some(code)),
    };
    let reply = match attempts {
        Attempts::Once => channel.read_once(getter).await?,
        Attempts::Brief => channel.read_briefly(getter).await?,
        Attempts::Full => channel.read_optional(getter).await?,
    };
    let Some(reply) = reply else {
        return Ok(Err(facts.lacks(format_args!(
            "setting `{}`: it does not answer for it",
            row.name
        ))));
    };
    let value = match code {
        Some(code) => u32::read(&reply)
            .and_then(|word| wiring.domain.decode(&code(word, facts).to_le_bytes())),
        None => wiring.domain.decode(&reply),
    };
    Ok(value.ok_or_else(|| {
        Error::new(
            ErrorKind::Protocol,
            format!(
                "the sensor reports an undocumented `{}`: {reply:02X?}",
                row.name
            ),
        )
    }))
}

async fn send<G: Generation>(
    channel: &Channel<G>,
    row: &Row,
    facts: &Facts,
    payload: &[u8],
) -> Result<Answer> {
    let setter = row
        .wiring::<G>(facts)?
        .setter
        .ok_or_else(|| facts.lacks(format_args!("way to set `{}`", row.name)))?;
    channel
        .order_once(&setter.request(payload), channel.usual_wait())
        .await
}
