//! The state machine between a link and the queue: bytes and `now` in, bytes and samples out.
//!
//! It owns no link and reads no clock, so tests run it against the simulator on a simulated one.
//! Its procedures (search, identify, configure, stream) are `async` functions only so that they
//! read from top to bottom. There is no runtime: [`Driver`] polls its one task after each input.
//!
//! Every `now` is the time since the Unix epoch on a clock that never steps.

mod actions;
mod calibrating;
mod channel;
mod configuring;
pub(crate) mod convention_check;
mod dialect;
mod flash_log;
mod host_clock;
mod identify;
mod listener;
mod lpcan;
mod marks;
mod moving;
mod overhearing;
mod pipeline;
mod progress;
mod receiver;
mod recovery;
mod search;
mod session;
mod steady;
mod survey;
#[cfg(test)]
mod tests;
mod timeline;
mod transport;
mod upload;

use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

pub(crate) use calibrating::{Guide, Measured};
pub use flash_log::LogStatus;
pub(crate) use identify::probe;
pub(crate) use listener::Listener;
pub(crate) use pipeline::{HeldPacket, Packet, Pipeline, Verdict};
pub use progress::Progress;
pub(crate) use progress::Reporter;
pub(crate) use recovery::RETRY;
pub(crate) use search::overhear;
pub(crate) use session::{Session, serve, silence_limit};
pub(crate) use steady::SteadyDecoder;
pub(crate) use transport::Transport;

use crate::protocol::Version;
use crate::protocol::lpcan::Route;
use crate::types::conventions::Overrides;
use crate::types::query::Query;
use crate::{Conventions, Error, EventKind, Fix, Info, Offset, Result, Sample, State};

/// A time limit for [`Sensor::open`](crate::Sensor::open) that covers the search of every baud rate.
pub const DEFAULT_OPEN_TIMEOUT: Duration = Duration::from_secs(10);

/// What an address says about how to talk to a sensor.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) medium: Medium,
    /// The only baud rate to try.
    pub(crate) baud: Option<u32>,
    /// The only bus id to address and accept.
    pub(crate) id: Option<u16>,
    /// Ask for samples at this rate in Hz instead of letting the sensor stream.
    pub(crate) poll_rate: Option<f64>,
    /// The firmware of a generation 1 or 2 sensor that does not report it.
    pub(crate) assumed_firmware: Option<Version>,
    /// End at the first loss of the link, instead of reconnecting.
    pub(crate) gives_up: bool,
    pub(crate) overrides: Overrides,
}

impl Options {
    pub(crate) fn from_query(medium: Medium, query: &mut Query) -> Result<Self> {
        Ok(Self {
            medium,
            baud: query.number("baud", 1200..=12_000_000)?,
            id: query.number("id", 0..=255)?,
            poll_rate: query.number("poll", 0.01..=1000.0)?,
            assumed_firmware: query.take(
                "assume_firmware",
                "a version such as 1.2.8",
                Version::find_in,
            )?,
            gives_up: query.flag("reconnect")? == Some(false),
            overrides: Overrides::from_query(query)?,
        })
    }
}

/// What the driver must know of the link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Medium {
    #[default]
    Serial,
    /// It has no baud rate that the host could set.
    Stream,
    /// lpCAN. The options give the sensor's id, and as `baud` the bus's bit rate if it is known.
    Can,
}

/// What the driver wants done or has to tell, to be handled in order.
pub(crate) enum Output {
    Transmit(Vec<u8>),
    SetBaud(u32),
    SetRoute(Route),
    /// Close the link and open it afresh. Report a failure through [`Driver::link_failed`].
    Reopen,
    /// The sensor streams but cannot be asked, so no job will be run.
    Deaf,
    Event(EventKind, String),
    Sample(Sample),
    /// With the bus id.
    Fix(u32, Fix),
    BadFrames(u64),
    Info(Box<Info>),
    /// As they were last read, perhaps unchanged.
    Settings(Vec<(String, crate::settings::Value)>),
    Conventions(Conventions),
    /// The orientation offset of the samples that follow.
    Offset(Option<Offset>),
    State(State),
    /// Hands a job's result to its caller, who may then rely on every earlier output.
    Reply(Reply),
}

type Reply = Box<dyn FnOnce() + Send>;
type Task<'a, T> = Pin<Box<dyn Future<Output = T> + 'a>>;

/// Something that another thread wants done on the sensor.
pub(crate) type Job = Box<dyn for<'a> FnOnce(&'a mut Session) -> Task<'a, Reply> + Send>;

/// A job that runs `work` and passes its result to `reply`.
pub(crate) fn job<T: Send + 'static>(
    work: impl AsyncFnOnce(&mut Session) -> T + Send + 'static,
    reply: impl FnOnce(T) + Send + 'static,
) -> Job {
    Box::new(|session| {
        Box::pin(async move {
            let result = work(session).await;
            Box::new(|| reply(result)) as Reply
        })
    })
}

/// Runs one task, such as [`serve`] or [`probe`], against a sensor.
///
/// In a loop: handle every [output](Self::next_output); stop if there is an
/// [outcome](Self::take_outcome); wait for bytes until the [deadline](Self::deadline); and
/// [advance](Self::advance).
pub(crate) struct Driver<T> {
    transport: Transport,
    task: Option<Task<'static, Result<T>>>,
    outcome: Option<Result<T>>,
}

impl<T: 'static> Driver<T> {
    pub(crate) fn new(
        now: Duration,
        task: impl AsyncFnOnce(Transport) -> Result<T> + 'static,
    ) -> Self {
        let transport = Transport::new(now);
        let mut driver = Self {
            task: Some(Box::pin(task(transport.clone()))),
            transport,
            outcome: None,
        };
        driver.advance(&[], now);
        driver
    }

    /// Moves on to `now`, taking the bytes read since the last call, which may be none.
    pub(crate) fn advance(&mut self, bytes: &[u8], now: Duration) {
        self.transport.state().advance(bytes, now);
        let Some(task) = &mut self.task else { return };
        if let Poll::Ready(outcome) = task.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            self.task = None;
            self.outcome = Some(outcome);
        }
    }

    /// Queues a job, to start at the next [`advance`](Self::advance) that finds the sensor idle.
    pub(crate) fn submit(&mut self, job: Job) {
        self.transport.state().jobs.push_back(job);
    }

    /// Makes the task tidy up and end, from the next [`advance`](Self::advance) on.
    pub(crate) fn cancel(&mut self) {
        self.transport.state().cancel();
    }

    /// Tells the task, at the next [`advance`](Self::advance), that the link is gone.
    pub(crate) fn link_failed(&mut self, cause: Error) {
        self.transport.state().link_error = Some(cause);
    }

    pub(crate) fn next_output(&mut self) -> Option<Output> {
        self.transport.state().outputs.pop_front()
    }

    pub(crate) fn take_outcome(&mut self) -> Option<Result<T>> {
        self.outcome.take()
    }

    /// When to advance even if no bytes come.
    pub(crate) fn deadline(&self) -> Option<Duration> {
        self.transport.state().deadline()
    }
}
