//! A connected sensor: its mode, its format, and the jobs that other threads ask of it.

use std::convert::Infallible;
use std::time::Duration;

use super::channel::Channel;
use super::dialect::Dialect;
use super::identify::identify;
use super::overhearing;
use super::receiver::Delivery;
use super::recovery::Memory;
use super::transport::TransportState;
use super::{Job, Medium, Options, Output, Transport};
use crate::protocol::{Cadence, Common, Format};
use crate::settings::{Facts, check_load};
use crate::types::record::BATTERY;
use crate::{Error, ErrorKind, Result, Sample, State, Status};

/// The first packets are held back until there are this many, or for this long, because they
/// decide the layout, the tick and the signs.
const SURVEY_PACKETS: usize = 8;
const SURVEY_TIME: Duration = Duration::from_millis(250);
/// A sensor that gives no sample for this long, and for five periods, is gone.
pub(super) const SILENCE: Duration = Duration::from_secs(1);
/// More reboots than this, each within [`SILENCE`] of the last, are not one sensor's.
const MAX_REBOOTS_IN_A_ROW: u32 = 8;
const POLL_WAIT: Duration = Duration::from_millis(300);
const POLL_ATTEMPTS: usize = 3;
const BATTERY_PERIOD: Duration = Duration::from_secs(60);

/// How long a sensor that streams at `rate` Hz may give no sample before it counts as gone.
pub(crate) fn silence_limit(rate: f64) -> Duration {
    SILENCE.max(Duration::try_from_secs_f64(5.0 / rate).unwrap_or(SILENCE))
}

/// Connects within `timeout`, then streams and runs jobs until cancelled or until the sensor fails.
pub(crate) async fn serve(transport: Transport, options: Options, timeout: Duration) -> Result<()> {
    let outcome = async {
        transport.set_limit(Some(timeout));
        let mut session = match Session::connect(&transport, options.clone()).await {
            Err(error)
                if error.kind() == ErrorKind::Unidentified
                    && overhearing::is_possible(&transport) =>
            {
                return overhearing::overhear_text(&transport, &options).await;
            }
            connected => connected?,
        };
        transport.set_limit(None);
        session.run().await
    }
    .await;
    let left = Channel::new(&transport).leave_as_found().await;
    outcome.and(left)
}

pub(super) fn silent() -> Error {
    Error::new(
        ErrorKind::Silent,
        "the sensor has fallen silent; check its power and the link",
    )
}

fn restless() -> Error {
    Error::new(
        ErrorKind::Disconnected,
        "the sensor's clock keeps restarting; check its power, and that no other sensor has its id",
    )
}

pub(crate) struct Session {
    pub(super) transport: Transport,
    /// For the changes of mode, which are the same in every generation.
    pub(super) modes: Channel<Common>,
    pub(super) dialect: Dialect,
    pub(super) facts: Facts,
    pub(super) options: Options,
    /// As the address gave them.
    pub(super) first_options: Options,
    pub(super) memory: Memory,
    pub(super) paused: bool,
    /// When the next sample is due, if the driver polls.
    pub(super) next_poll: Duration,
}

enum Work {
    Job(Job),
    Reconfigure,
    /// Samples have put off the deadline for silence. A near one would make each read cost more.
    PutOffDeadline,
}

impl Session {
    async fn connect(transport: &Transport, options: Options) -> Result<Self> {
        let (dialect, info) = identify(transport, &options).await?;
        let modes = Channel::new(transport);
        let mut session = Self {
            transport: transport.clone(),
            modes,
            dialect,
            facts: Facts {
                on_can: options.medium == Medium::Can,
                ..Facts::new(info, options.poll_rate.is_some())
            },
            first_options: options.clone(),
            memory: Memory::default(),
            options,
            paused: false,
            next_poll: transport.now(),
        };
        session.take_stock().await?;
        session.configure().await?;
        // Refusing would leave no way to change it.
        if let (Medium::Stream, true, Err(error)) = (
            session.options.medium,
            session.streams(),
            check_load(&session.facts),
        ) {
            log::warn!("samples may be lost: {error}");
        }
        transport.output(Output::State(State::Streaming));
        Ok(session)
    }

    async fn run(&mut self) -> Result<()> {
        loop {
            let Err(error) = self.work().await;
            match error.kind() {
                ErrorKind::Closed => return Err(error),
                _ if self.options.gives_up => return Err(error),
                _ => self.reconnect(&error).await?,
            }
        }
    }

    /// Streams and runs jobs for as long as the sensor is there.
    async fn work(&mut self) -> Result<Infallible> {
        let mut alive_at = self.transport.now();
        let (mut reboots, mut recovered_at) = (0, Duration::ZERO);
        let is_known = self.transport.state().known.contains_key(BATTERY);
        let mut battery_due = alive_at + BATTERY_PERIOD * u32::from(is_known);
        loop {
            if self.transport.now() >= battery_due {
                battery_due = self.transport.now() + BATTERY_PERIOD;
                self.read_battery().await?;
            }
            let now = self.transport.now();
            let last_sample = self.transport.state().receiver.last_arrival();
            alive_at = alive_at.max(last_sample);
            let patience = silence_limit(self.facts.info.rate);
            if !self.paused && now >= alive_at + patience {
                return Err(silent());
            }
            let poll_period = self.poll_period().filter(|_| !self.paused);
            let idle = match poll_period {
                _ if self.paused => Duration::MAX,
                Some(_) => self.next_poll.saturating_sub(now),
                None => alive_at + patience - now,
            };
            self.transport.state().only_streams = self.streams();
            let halfway = alive_at + patience / 2;
            let find_work = |state: &mut TransportState| match state.receiver.is_in_doubt() {
                true => Some(Work::Reconfigure),
                false => state.jobs.pop_front().map(Work::Job).or_else(|| {
                    (state.receiver.last_arrival() > halfway).then_some(Work::PutOffDeadline)
                }),
            };
            let work = self.transport.wait(idle, find_work).await;
            self.transport.state().only_streams = false;
            match (work?, poll_period) {
                (Some(Work::Job(job)), _) => {
                    let (was_paused, before) = (self.paused, self.transport.heard().bytes);
                    let reply = job(self).await;
                    self.tell_settings();
                    self.transport.output(Output::Reply(reply));
                    // A job may hold up the samples, but only an answer shows that the sensor lives.
                    if was_paused || self.transport.heard().bytes != before {
                        alive_at = self.transport.now();
                    }
                }
                (Some(Work::Reconfigure), _) => {
                    let is_in_a_row = self.transport.now() < recovered_at + SILENCE;
                    reboots = if is_in_a_row { reboots + 1 } else { 1 };
                    if reboots > MAX_REBOOTS_IN_A_ROW {
                        return Err(restless());
                    }
                    self.recover_from_reboot().await?;
                    recovered_at = self.transport.now();
                    alive_at = recovered_at;
                }
                (None, Some(period)) => self.poll_on_schedule(period).await?,
                (Some(Work::PutOffDeadline), _) | (None, None) => {}
            }
        }
    }

    pub(super) fn tell_settings(&self) {
        let known = self.last_known().0.into_iter();
        let known = known.map(|(name, value)| (name.to_owned(), value));
        self.transport.output(Output::Settings(known.collect()));
    }

    pub(super) fn poll_period(&self) -> Option<Duration> {
        self.options
            .poll_rate
            .map(|rate| Duration::from_secs_f64(rate.recip()))
    }

    /// Whether the sensor itself should be in stream mode.
    pub(super) fn streams(&self) -> bool {
        !self.paused && self.options.poll_rate.is_none()
    }

    /// Does `work`, which must not change the form of the data, during a pause of the stream.
    pub(super) async fn in_command_mode<T>(
        &mut self,
        work: impl AsyncFnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if !self.streams() {
            return work(self).await;
        }
        let outcome = match self.modes.stop_stream().await {
            Ok(()) => work(self).await,
            Err(error) => Err(error),
        };
        let resumed = self.modes.start_stream().await;
        outcome.and_then(|value| resumed.map(|()| value))
    }

    /// Enters command mode, and decodes nothing more until [`configure`](Self::configure).
    pub(super) async fn suspend(&mut self) -> Result<()> {
        let stopped = if self.streams() {
            self.modes.stop_stream().await
        } else {
            Ok(())
        };
        self.transport.state().receiver.suspend();
        stopped
    }

    /// Reads the configuration, and starts the data unless paused. Needs command mode.
    pub(super) async fn configure(&mut self) -> Result<()> {
        let (mut format, calibrated) = self
            .dialect
            .read_format(&self.options.overrides, &mut self.facts)
            .await?;
        self.transport.state().receiver.hold();
        if self.options.poll_rate.is_some() {
            format.rate = None;
        }
        if !self.streams() {
            self.survey_by_polling(&format).await?;
        } else {
            let started = self.transport.now();
            self.modes.start_stream().await?;
            self.transport
                .wait_until(SURVEY_TIME, |state| state.receiver.held() >= SURVEY_PACKETS)
                .await?;
            // The process was stopped. Only the end of the backlog shows how old its packets are.
            if self.transport.now() > started + 2 * SURVEY_TIME {
                self.transport.wait_until(SURVEY_TIME, |_| false).await?;
            }
            if format.cadence == Cadence::UnknownTick {
                self.transport
                    .wait_until(4 * SURVEY_TIME, |state| {
                        state.receiver.held() >= SURVEY_PACKETS / 2
                    })
                    .await?;
            }
        }
        self.facts.info.calibrated = calibrated;
        self.memory.note_seen(&self.facts);
        self.tell_settings();
        let state = &mut *self.transport.state();
        state.receiver.start(
            &format,
            &self.options,
            self.paused,
            &mut self.facts.info,
            &mut state.outputs,
        )
    }

    async fn survey_by_polling(&mut self, format: &Format) -> Result<()> {
        if let Some(period) = self.poll_period() {
            let missed = self.skip_missed_polls(period);
            self.transport.state().receiver.carry_over_polls(missed);
        }
        self.fetch_packet().await?;
        // With no schedule to compare it to, a disputed tick is measured against the host's clock.
        if format.cadence == Cadence::UnknownTick {
            self.transport.wait_until(SURVEY_TIME, |_| false).await?;
            self.fetch_packet().await?;
        }
        self.next_poll = self.transport.now() + self.poll_period().unwrap_or_default();
        Ok(())
    }

    async fn fetch_packet(&self) -> Result<()> {
        let before = self.transport.heard().packets;
        for _ in 0..POLL_ATTEMPTS {
            self.dialect.request_packet();
            if self
                .transport
                .wait_until(POLL_WAIT, |state| state.heard.packets > before)
                .await?
            {
                return Ok(());
            }
        }
        Err(Error::new(
            ErrorKind::Timeout,
            "the sensor did not answer when asked for a sample; check the link",
        ))
    }

    /// Moves the schedule past the polls whose whole period has gone by, and counts them.
    fn skip_missed_polls(&mut self, period: Duration) -> u32 {
        let overdue = self.transport.now().saturating_sub(self.next_poll);
        let missed = overdue.div_duration_f64(period) as u32;
        self.next_poll += period * missed;
        missed
    }

    /// Polls once. Every period that passes without an answer counts as a lost sample.
    pub(super) async fn poll_on_schedule(&mut self, period: Duration) -> Result<()> {
        let missed = self.skip_missed_polls(period);
        self.next_poll += period;
        self.transport
            .state()
            .receiver
            .expect_polled(missed.saturating_add(1));

        let before = self.transport.heard().packets;
        let patience = period
            .max(2 * self.transport.state().round_trip)
            .min(POLL_WAIT);
        self.dialect.request_packet();
        self.transport
            .wait_until(patience, |state| state.heard.packets > before)
            .await?;
        Ok(())
    }

    pub(crate) async fn pause(&mut self) -> Result<()> {
        if self.streams() {
            self.modes.stop_stream().await?;
        }
        self.paused = true;
        self.transport.output(Output::State(State::Paused));
        Ok(())
    }

    pub(crate) async fn resume(&mut self) -> Result<()> {
        if self.paused && self.options.poll_rate.is_none() {
            self.modes.start_stream().await?;
        }
        self.paused = false;
        self.transport.output(Output::State(State::Streaming));
        Ok(())
    }

    pub(crate) async fn poll(&mut self) -> Result<Sample> {
        self.transport.state().receiver.take_newest();
        let sample = if self.streams() {
            self.transport
                .wait(POLL_WAIT * POLL_ATTEMPTS as u32, |state| {
                    state.receiver.take_newest()
                })
                .await?
        } else {
            let usual = self
                .transport
                .state()
                .receiver
                .deliver(Delivery::PolledAside);
            let fetched = self.fetch_packet().await;
            let receiver = &mut self.transport.state().receiver;
            receiver.deliver(usual);
            fetched.map(|()| receiver.take_newest())?
        };
        sample.ok_or_else(|| {
            Error::new(
                ErrorKind::Timeout,
                "no usable sample came from the sensor; check the link",
            )
        })
    }

    pub(crate) async fn status(&mut self) -> Result<Status> {
        if !self.streams() {
            return self.dialect.status().await;
        }
        if let Some(status) = self.dialect.try_status().await? {
            return Ok(status);
        }
        let status = self
            .in_command_mode(async |session| session.dialect.status().await)
            .await;
        Ok(status? | Status::STREAMING)
    }
}
