//! Requests and their replies, one at a time, to a sensor of a known kind.

use std::marker::PhantomData;
use std::time::Duration;

use super::Output;
use super::transport::{Reply, Transport, TransportState};
use crate::protocol::{ACK, Common, Getter, NACK, Payload, Request, Speaks, common};
use crate::{CanFrame, Error, ErrorKind, Result};

/// How long each attempt at a request waits. The first is short because a lost request is more
/// common than a slow sensor.
const ATTEMPTS: [Duration; 3] = [
    Duration::from_millis(250),
    Duration::from_millis(500),
    Duration::from_secs(1),
];
/// How long an attempt waits at a read that the firmware may not have.
const OPTIONAL_WAIT: Duration = Duration::from_millis(80);
const OPTIONAL_ATTEMPTS: usize = 3;
/// How many times over those attempts are made at a read that has been answered before.
const ROUNDS_IF_KNOWN: usize = 4;
/// One of the thousands of reads of a download will be unlucky several times.
const FETCH_ATTEMPTS: usize = 10;
/// Enough zeros to finish the longest frame that a sensor accepts.
const FLUSH_LEN: usize = 270;

/// The way to a sensor of kind `G`. It sends only what `G` speaks, and only identification turns a
/// `Channel<Common>` into anything else.
pub(super) struct Channel<G> {
    pub(super) transport: Transport,
    kind: PhantomData<G>,
}

/// What came back to a write or an action.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Done,
    Refused,
    Silence,
}

impl Answer {
    /// `purpose` completes "asked to …".
    pub(super) fn into_result(self, purpose: &str) -> Result<()> {
        match self {
            Self::Done => Ok(()),
            Self::Refused => Err(Error::new(
                ErrorKind::Refused,
                format!("the sensor refused to {purpose}"),
            )),
            Self::Silence => Err(Error::new(
                ErrorKind::Timeout,
                format!("the sensor did not answer when asked to {purpose}"),
            )),
        }
    }
}

impl Channel<Common> {
    pub(super) fn new(transport: &Transport) -> Self {
        Self {
            transport: transport.clone(),
            kind: PhantomData,
        }
    }
}

impl<G> Channel<G> {
    /// The same channel to a sensor that has proved to be an `H`.
    pub(super) fn identified_as<H>(self, _: super::identify::Proof<H>) -> Channel<H> {
        Channel {
            transport: self.transport,
            kind: PhantomData,
        }
    }

    pub(super) fn send(&self, request: &Request<G>) {
        let bytes = request.encode(self.transport.state().address);
        log::trace!("sending {bytes:02X?}");
        self.transport.output(Output::Transmit(bytes));
    }

    /// Frees a receiver that is stuck in a cut-off frame, where it would swallow our requests.
    /// An idle receiver ignores the zeros. Returns how long they take to send.
    pub(super) fn flush_receiver(&self) -> Duration {
        self.transport.output(Output::Transmit(vec![0; FLUSH_LEN]));
        self.transport.state().sending_time(FLUSH_LEN)
    }

    /// Drops replies that would pass for the answer to a new request.
    fn forget_replies(&self, command: u16) {
        self.transport
            .state()
            .replies
            .retain(|reply| ![command, ACK, NACK].contains(&reply.command));
    }

    /// Sends a read once for each of `waits`, until it is answered or refused.
    async fn ask(
        &self,
        request: &Request<G>,
        waits: impl IntoIterator<Item = Duration>,
    ) -> Result<Option<Reply>> {
        self.forget_replies(request.number());
        for wait in waits {
            let sent_at = self.transport.now();
            self.send(request);
            if let Some(reply) = self
                .transport
                .wait(wait, |state| take_reply(state, &[request.number(), NACK]))
                .await?
            {
                let mut state = self.transport.state();
                // A reply that seems to have taken longer than the wait shows a process that was stopped.
                if state.now - sent_at <= wait {
                    state.round_trip = state.round_trip.max(state.now - sent_at);
                }
                return Ok(Some(reply));
            }
            if self.transport.state().is_on_can {
                // A request that lacks a frame would take the start of the next in its place.
                self.transport
                    .output(Output::Transmit(vec![0; CanFrame::MAX_BYTES]));
            }
        }
        Ok(None)
    }

    /// Reads a value that the sensor must have.
    pub(super) async fn read<D, T: Payload>(&self, getter: Getter<D, T>) -> Result<T>
    where
        G: Speaks<D>,
    {
        let subject = getter.subject;
        let mut reply = None;
        // A NACK does not name its request, and may be a late one to an earlier read.
        for _ in 0..=OPTIONAL_ATTEMPTS {
            reply = self.ask(&getter.request(), ATTEMPTS).await?;
            if !reply.as_ref().is_some_and(Reply::is_refusal) {
                break;
            }
        }
        let (kind, problem) = match reply {
            None => (
                ErrorKind::Timeout,
                format!("did not answer when asked for its {subject}; check the link"),
            ),
            Some(Reply { command: NACK, .. }) => {
                (ErrorKind::Refused, format!("refused to give its {subject}"))
            }
            Some(reply) => match T::read(&reply.payload) {
                Some(value) => return Ok(value),
                None => (
                    ErrorKind::Protocol,
                    format!(
                        "gave its {subject} as {} bytes, which no LPMS does",
                        reply.payload.len()
                    ),
                ),
            },
        };
        Err(Error::new(kind, format!("the sensor {problem}")))
    }

    /// Reads a value that the firmware may not have. Works in command mode only.
    pub(super) async fn read_optional<D, T: Payload>(
        &self,
        getter: Getter<D, T>,
    ) -> Result<Option<T>>
    where
        G: Speaks<D>,
    {
        let request = getter.request();
        let number = request.number();
        // Taking lost replies for a missing calibration would make every later sample wrong.
        let mut is_known = self.transport.state().answered.contains(&number);
        for _ in 0..ROUNDS_IF_KNOWN {
            let before = self.transport.heard().bytes;
            let mut reply = self
                .ask(&request, [self.short_wait(); OPTIONAL_ATTEMPTS])
                .await?;
            // On a CAN id only the sensor speaks, so even a part of a reply shows that there is one.
            is_known |= reply.is_none()
                && self.transport.heard().bytes > before
                && self.transport.state().is_on_can;
            if reply.as_ref().is_none_or(Reply::is_refusal) {
                // Requests are answered in order, so this tells a late reply from one that never comes.
                self.read::<Common, _>(common::IDENTITY).await?;
                reply = take_reply(&mut self.transport.state(), &[number]);
            }
            if let Some(reply) = reply {
                self.transport.state().answered.insert(number);
                return Ok(T::read(&reply.payload));
            }
            if !is_known {
                break;
            }
        }
        self.transport.state().answered.remove(&number);
        Ok(None)
    }

    /// Asks once for a value that a streaming sensor may or may not give.
    pub(super) async fn read_once<D, T: Payload>(&self, getter: Getter<D, T>) -> Result<Option<T>>
    where
        G: Speaks<D>,
    {
        self.read_within(getter, self.usual_wait()).await
    }

    /// Asks once for a value that the firmware may not have. Works in command mode only.
    pub(super) async fn read_briefly<D, T: Payload>(
        &self,
        getter: Getter<D, T>,
    ) -> Result<Option<T>>
    where
        G: Speaks<D>,
    {
        self.read_within(getter, self.short_wait()).await
    }

    async fn read_within<D, T: Payload>(
        &self,
        getter: Getter<D, T>,
        wait: Duration,
    ) -> Result<Option<T>>
    where
        G: Speaks<D>,
    {
        let reply = self.ask(&getter.request(), [wait]).await?;
        Ok(reply
            .filter(|reply| !reply.is_refusal())
            .and_then(|reply| T::read(&reply.payload)))
    }

    /// Reads `len` bytes with a request whose reply does not say which bytes they are.
    pub(super) async fn fetch(
        &self,
        request: &Request<G>,
        len: usize,
        subject: &str,
    ) -> Result<Vec<u8>> {
        let wait = self.usual_wait() + self.transport.state().sending_time(len);
        for _ in 0..FETCH_ATTEMPTS {
            match self.ask(request, [wait]).await? {
                Some(reply) if reply.payload.len() == len => return Ok(reply.payload),
                // Requests are answered in order, so behind this no late reply can pass for a later one.
                _ => drop(self.read::<Common, _>(common::IDENTITY).await?),
            }
        }
        Err(Error::new(
            ErrorKind::Timeout,
            format!("the sensor did not give its {subject}; check the link"),
        ))
    }

    /// Sends a write or an action exactly once. `wait` counts from when it has left.
    pub(super) async fn order_once(&self, request: &Request<G>, wait: Duration) -> Result<Answer> {
        self.forget_replies(ACK);
        self.send(request);
        let wait = wait + self.transport.state().sending_time(request.encode(0).len());
        Ok(
            match self
                .transport
                .wait(wait, |state| take_reply(state, &[ACK, NACK]))
                .await?
            {
                Some(reply) if reply.is_refusal() => Answer::Refused,
                Some(_) => Answer::Done,
                None => Answer::Silence,
            },
        )
    }

    /// Sends an action that does no harm when repeated, until it is answered.
    /// `purpose` completes "asked to …".
    pub(super) async fn order(
        &self,
        request: &Request<G>,
        wait: Duration,
        purpose: &str,
    ) -> Result<()> {
        // Behind this reply no stray ACK is left that could pass for the action's.
        self.read::<Common, _>(common::IDENTITY).await?;
        let mut answer = Answer::Silence;
        for _ in ATTEMPTS {
            answer = self.order_once(request, wait).await?;
            if answer != Answer::Silence {
                break;
            }
        }
        answer.into_result(purpose)
    }

    /// How long to wait for the reply to a request that takes the sensor no time.
    pub(super) fn usual_wait(&self) -> Duration {
        self.short_wait().max(ATTEMPTS[0])
    }

    fn short_wait(&self) -> Duration {
        OPTIONAL_WAIT.max(2 * self.transport.state().round_trip)
    }

    /// Asks for command mode once, and gives the bus id that acknowledged within `wait`.
    pub(super) async fn request_command_mode(&self, wait: Duration) -> Result<Option<u16>> {
        self.transport.state().asked_to_stream = Some(false);
        self.send(&common::COMMAND_MODE.request());
        Ok(self
            .transport
            .wait(wait, |state| take_reply(state, &[ACK]))
            .await?
            .map(|reply| reply.id))
    }

    /// Stops the stream. Every packet that the sensor sent has arrived when this returns.
    pub(super) async fn stop_stream(&self) -> Result<()> {
        self.forget_replies(ACK);
        for wait in ATTEMPTS {
            if self.request_command_mode(wait).await?.is_some() {
                return Ok(());
            }
        }
        Err(Error::new(
            ErrorKind::Timeout,
            "the sensor did not answer when asked to stop streaming; check the link",
        ))
    }

    /// Starts the stream. The ACK may be dropped or never sent, so only data counts as success.
    pub(super) async fn start_stream(&self) -> Result<()> {
        let before = self.transport.heard();
        self.transport.state().asked_to_stream = Some(true);
        for wait in ATTEMPTS {
            self.send(&common::STREAM_MODE.request());
            if self
                .transport
                .wait_until(wait, |state| state.heard.packets > before.packets)
                .await?
            {
                return Ok(());
            }
        }
        Err(match self.transport.heard().since(before).is_ascii() {
            true => super::survey::unreadable_text(),
            false => Error::new(
                ErrorKind::Timeout,
                "the sensor sent no data when asked to stream; on RS-485, try ?poll=50",
            ),
        })
    }

    /// Puts the sensor back in the mode it was found in, as far as it still listens.
    pub(super) async fn leave_as_found(&self) -> Result<()> {
        const WAIT: Duration = Duration::from_millis(150);

        let (found, asked) = {
            let state = self.transport.state();
            (state.found_streaming, state.asked_to_stream)
        };
        let Some(streaming) = found.filter(|_| asked.is_some() && asked != found) else {
            return Ok(());
        };
        self.transport.set_limit(None);
        self.transport.shield(true);
        self.forget_replies(ACK);
        let request = if streaming {
            common::STREAM_MODE
        } else {
            common::COMMAND_MODE
        }
        .request();
        for _ in 0..3 {
            self.send(&request);
            if self
                .transport
                .wait(WAIT, |state| take_reply(state, &[ACK]))
                .await?
                .is_some()
            {
                break;
            }
        }
        Ok(())
    }
}

fn take_reply(state: &mut TransportState, commands: &[u16]) -> Option<Reply> {
    let index = state
        .replies
        .iter()
        .position(|reply| commands.contains(&reply.command))?;
    state.replies.remove(index)
}
