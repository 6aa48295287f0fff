//! A sensor that is only listened to, since any request would end its CAN broadcast.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use super::hub::Hub;
use crate::driver::{self, Listener};
use crate::link::can::Tap;
use crate::os::{Clock, threads};
use crate::protocol::can::Encoding;
use crate::source::address::Listen;
use crate::{Conventions, Error, ErrorKind, EventKind, Result, Sample, State};

/// What a listener's handle and thread share. It is locked while a sample is published, so that
/// none follows a pause.
#[derive(Default)]
pub(crate) struct Listening {
    pub(crate) encoding: Option<Encoding>,
    paused: bool,
    /// The samples thrown away during a pause, with the losses among them.
    owed: u32,
}

/// The sensor goes on sending; its samples are thrown away, and counted once it resumes.
pub(crate) fn set_paused(hub: &Hub, paused: bool) -> Result<()> {
    hub.connected()?;
    let mut listening = hub.listening.lock();
    if !matches!(hub.state(), State::Streaming | State::Paused) {
        return Err(hub.interruption());
    }
    listening.paused = paused;
    hub.set_state(connected(paused));
    Ok(())
}

/// Publishes a sample that nobody asked for, and which shows that the sensor is there.
pub(super) fn pass_on(hub: &Hub, mut sample: Sample) {
    let mut listening = hub.listening.lock();
    sample.lost = sample
        .lost
        .saturating_add(std::mem::take(&mut listening.owed));
    if listening.paused {
        listening.owed = sample.lost.saturating_add(1);
    } else {
        hub.publish(sample);
    }
    if matches!(hub.state(), State::Connecting | State::Reconnecting) {
        hub.set_state(connected(listening.paused));
    }
}

pub(super) fn note_absence(hub: &Hub, cause: &Error) {
    let _no_pause_meanwhile = hub.listening.lock();
    hub.set_state(State::Reconnecting);
    hub.announce(EventKind::Disconnected, cause.to_string());
}

/// The error for a call that needs the sensor's answer.
pub(crate) fn refusal() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "this address only listens, since any request would end the broadcast; \
         to control the sensor, open it over lpCAN or USB",
    )
}

fn connected(paused: bool) -> State {
    if paused {
        State::Paused
    } else {
        State::Streaming
    }
}

/// Listens until the handle is closed or the broadcast is gone for good.
pub(crate) fn run(hub: &Hub, listen: &Listen, timeout: Duration) -> Result<()> {
    let clock = Clock::shared();
    let mut reception = Reception {
        hub,
        listen,
        listener: Listener::new(listen.broadcast.clone()),
        deadline: clock.now().checked_add(timeout),
        clock,
        rate: 0.0,
        conventions: None,
        has_met_stranger: false,
    };
    reception
        .run()
        .map_err(|error| error.about(hub.info().address))
}

struct Reception<'a> {
    hub: &'a Hub,
    listen: &'a Listen,
    listener: Listener,
    clock: Arc<Clock>,
    /// By when the next sample must come; `None` while reconnecting.
    deadline: Option<Duration>,
    rate: f64,
    conventions: Option<Conventions>,
    has_met_stranger: bool,
}

impl Reception<'_> {
    fn run(&mut self) -> Result<()> {
        loop {
            let cause = match self.open() {
                Ok(tap) => self.listen_on(tap)?,
                Err(cause) => cause,
            };
            self.lose(cause)?;
            self.hub.mailbox.set_waker(threads::waker());
            self.hub.check_alive()?;
            thread::park_timeout(driver::RETRY);
        }
    }

    fn open(&self) -> Result<Tap> {
        let broadcast = &self.listen.broadcast;
        let (identifiers, heartbeat) = (
            broadcast.identifiers(broadcast.most_frames()),
            broadcast.heartbeat(),
        );
        Tap::open(&self.listen.adapter, move |id| {
            identifiers.contains(&id) || heartbeat == Some(id)
        })
    }

    /// Gives the failure of the adapter, or fails itself if listening is over.
    fn listen_on(&mut self, mut tap: Tap) -> Result<Error> {
        self.hub.mailbox.set_waker(tap.waker());
        loop {
            self.hub.check_alive()?;
            let before = self.clock.now();
            let timeout = self.deadline.map(|end| end.saturating_sub(before));
            let received = match tap.receive(timeout) {
                Ok(received) => received,
                Err(cause) => return Ok(cause),
            };
            // Frames that waited for this thread do not make the sensor late.
            let now = received.as_ref().map_or(before, |it| self.clock.at(it.at));
            if let Some(received) = received {
                if received.dropped_before {
                    self.listener.note_gap();
                }
                let outcome = self.listener.push(&received.frame, now.as_secs_f64());
                self.deliver(now);
                outcome.or_else(|misfit| self.meet_stranger(misfit))?;
            }
            if self.deadline.is_some_and(|deadline| now >= deadline) {
                self.lose(self.silence())?;
            }
        }
    }

    fn silence(&self) -> Error {
        let cause = match self.hub.state() {
            State::Connecting => self.listener.silence(),
            _ => "the broadcast has ended; check the sensor's power and the bus".to_owned(),
        };
        Error::new(
            ErrorKind::Silent,
            format!("{cause}. After any request, a sensor broadcasts only once it is rebooted"),
        )
    }

    fn deliver(&mut self, now: Duration) {
        let hub = self.hub;
        if let Some((mut info, encoding)) = self.listener.take_news() {
            info.baud = self.listen.adapter.bitrate().map_or(0, |kbit| 1000 * kbit);
            self.rate = info.rate;
            hub.listening.lock().encoding = Some(encoding);
            hub.set_info(info);
        }
        let conventions = self.listener.conventions();
        if std::mem::replace(&mut self.conventions, conventions) != conventions {
            hub.set_conventions(conventions.unwrap_or_default());
        }
        match self.listener.take_bad_frames() {
            0 => {}
            count => hub.count_bad_frames(count),
        }
        while let Some(finding) = self.listener.take_finding() {
            hub.announce(EventKind::Implausible, finding);
        }
        for sample in self.listener.samples() {
            self.deadline = now.checked_add(driver::silence_limit(self.rate));
            self.has_met_stranger = false;
            pass_on(hub, sample);
        }
    }

    /// Frames came that do not fit the options. At the start that is the caller's mistake.
    fn meet_stranger(&mut self, misfit: Error) -> Result<()> {
        if self.hub.state() == State::Connecting {
            return Err(misfit);
        }
        if !std::mem::replace(&mut self.has_met_stranger, true) {
            self.hub
                .announce(EventKind::DifferentSensor, misfit.to_string());
        }
        Ok(())
    }

    /// Goes over to waiting for the broadcast's return, or fails with `cause`.
    fn lose(&mut self, cause: Error) -> Result<()> {
        match self.hub.state() {
            State::Connecting => return Err(cause),
            State::Reconnecting => {
                self.listener.note_gap();
                return Ok(());
            }
            _ => {}
        }
        let outcome = self.listener.interrupt();
        self.deliver(self.clock.now());
        outcome.or_else(|misfit| self.meet_stranger(misfit))?;
        if self.listen.gives_up {
            return Err(cause);
        }
        self.deadline = None;
        note_absence(self.hub, &cause);
        Ok(())
    }
}
