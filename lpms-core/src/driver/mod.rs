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
mod convention_check;
mod dialect;
mod host_clock;
mod identify;
mod inlet;
mod intake;
mod line;
mod listener;
mod lpcan;
mod moving;
mod overhearing;
mod pipeline;
mod progress;
mod recovery;
mod search;
mod session;
mod survey;
#[cfg(test)]
mod tests;
mod timeline;
mod upload;

use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

pub use actions::Offset;
pub(crate) use calibrating::{Guide, Measured};
pub(crate) use identify::probe;
pub(crate) use inlet::Inlet;
pub(crate) use line::Line;
pub(crate) use listener::Listener;
pub(crate) use pipeline::{HeldPacket, Packet, Pipeline};
pub use progress::Progress;
pub(crate) use progress::Reporter;
pub(crate) use recovery::RETRY;
pub(crate) use search::overhear;
pub(crate) use session::{Session, patience, serve};

use crate::conventions::Overrides;
use crate::protocol::Version;
use crate::protocol::lpcan::Route;
use crate::{Conventions, Error, EventKind, Info, Result, Sample, State};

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
    BadFrames(u64),
    Info(Box<Info>),
    Conventions(Conventions),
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
    line: Line,
    task: Option<Task<'static, Result<T>>>,
    outcome: Option<Result<T>>,
}

impl<T: 'static> Driver<T> {
    pub(crate) fn new(now: Duration, task: impl AsyncFnOnce(Line) -> Result<T> + 'static) -> Self {
        let line = Line::new(now);
        let mut driver = Self {
            task: Some(Box::pin(task(line.clone()))),
            line,
            outcome: None,
        };
        driver.advance(&[], now);
        driver
    }

    /// Moves on to `now`, taking the bytes read since the last call, which may be none.
    pub(crate) fn advance(&mut self, bytes: &[u8], now: Duration) {
        self.line.wire().advance(bytes, now);
        let Some(task) = &mut self.task else { return };
        if let Poll::Ready(outcome) = task.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            self.task = None;
            self.outcome = Some(outcome);
        }
    }

    /// Queues a job, to start at the next [`advance`](Self::advance) that finds the sensor idle.
    pub(crate) fn submit(&mut self, job: Job) {
        self.line.wire().jobs.push_back(job);
    }

    /// Makes the task tidy up and end, from the next [`advance`](Self::advance) on.
    pub(crate) fn cancel(&mut self) {
        self.line.wire().cancel();
    }

    /// Tells the task, at the next [`advance`](Self::advance), that the link is gone.
    pub(crate) fn link_failed(&mut self, cause: Error) {
        self.line.wire().link_error = Some(cause);
    }

    pub(crate) fn next_output(&mut self) -> Option<Output> {
        self.line.wire().outputs.pop_front()
    }

    pub(crate) fn take_outcome(&mut self) -> Option<Result<T>> {
        self.outcome.take()
    }

    /// When to advance even if no bytes come.
    pub(crate) fn deadline(&self) -> Option<Duration> {
        self.line.wire().deadline()
    }
}
