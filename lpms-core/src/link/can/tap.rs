//! One user's connection to a CAN bus that the process shares.

use std::collections::VecDeque;
use std::task::Waker;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::{Adapter, Arrival, BATCH, Controller, Outbox};
use crate::link::bus::{Membership, State, Traffic};
use crate::{CanFrame, Error, ErrorKind, Result};

/// The frames that may wait for one tap: about a second of a full bus at 1 Mbit/s.
pub(super) const CAPACITY: usize = 8192;

/// A frame from another node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Received {
    pub(crate) frame: CanFrame,
    /// When the adapter handed it over.
    pub(crate) at: boot_time::Instant,
    /// Whether the queue or the adapter overflowed just before it.
    pub(crate) dropped_before: bool,
}

/// It sees the standard data frames of other nodes, and not those that any tap of the same adapter
/// sends.
pub(crate) struct Tap(Membership<Can>);

impl Tap {
    /// Joins the adapter's bus, opening the adapter if it is not open or has failed. Only frames
    /// whose id is `wanted` are queued.
    pub(crate) fn open(
        adapter: &Adapter,
        wanted: impl Fn(u16) -> bool + Send + 'static,
    ) -> Result<Self> {
        Self::join(&adapter.identity(), adapter.bitrate(), wanted, || {
            adapter.open()
        })
    }

    pub(super) fn join(
        identity: &str,
        bitrate: Option<u32>,
        wanted: impl Fn(u16) -> bool + Send + 'static,
        open: impl FnOnce() -> Result<Box<dyn Controller>>,
    ) -> Result<Self> {
        let suits = |state: &mut State<Can>| state.traffic.agree_on(bitrate).map(|()| true);
        Membership::join(identity, Filter::new(wanted), suits, open).map(Self)
    }

    /// The oldest queued frame; `None` if `timeout` is up or the [waker](Self::waker) was woken.
    /// After an error the tap is of no more use, and a new one opens the adapter afresh.
    pub(crate) fn receive(&mut self, timeout: Option<Duration>) -> Result<Option<Received>> {
        self.0.inbox.take(timeout, VecDeque::pop_front)
    }

    /// Queues a frame, which leaves as soon as the adapter takes it.
    pub(crate) fn send(&mut self, frame: CanFrame) -> Result<()> {
        self.enqueue([frame].into_iter(), None)
    }

    /// Queues frames without waiting for them. With a `pause`, it follows each of them on its id.
    pub(super) fn enqueue(
        &mut self,
        mut frames: impl Iterator<Item = CanFrame>,
        pause: Option<Duration>,
    ) -> Result<()> {
        self.0
            .post(|can| frames.try_for_each(|frame| can.outbox.push(frame, pause)))
    }

    /// Lets another thread end the current or the next wait in [`receive`](Self::receive).
    pub(crate) fn waker(&self) -> Waker {
        self.0.waker()
    }

    /// Changes which ids are wanted, and forgets what is queued.
    pub(crate) fn refilter(&mut self, wanted: impl Fn(u16) -> bool + Send + 'static) {
        if let Some(own) = self.0.state().member(&self.0.inbox) {
            own.details = Filter::new(wanted);
            own.inbox.update(VecDeque::clear);
        }
    }

    /// Keeps the process's other handles away from the sensor with this bus id.
    pub(super) fn claim(&mut self, id: u16) -> Result<()> {
        self.0.claim(id)
    }
}

struct Filter {
    wanted: Box<dyn Fn(u16) -> bool + Send>,
    /// Frames were lost after the last one that it let through.
    gap: bool,
}

impl Filter {
    fn new(wanted: impl Fn(u16) -> bool + Send + 'static) -> Self {
        Self {
            wanted: Box::new(wanted),
            gap: false,
        }
    }

    /// A full queue drops its oldest.
    fn pass(
        &mut self,
        arrivals: &[Arrival],
        at: boot_time::Instant,
        queue: &mut VecDeque<Received>,
    ) {
        for arrival in arrivals {
            match *arrival {
                Arrival::Gap => self.gap = true,
                Arrival::Frame(frame) if (self.wanted)(frame.id()) => {
                    if queue.len() == CAPACITY {
                        queue.pop_front();
                        queue[0].dropped_before = true;
                    }
                    let dropped_before = std::mem::take(&mut self.gap);
                    queue.push_back(Received {
                        frame,
                        at,
                        dropped_before,
                    });
                }
                Arrival::Frame(_) => {}
            }
        }
    }
}

#[derive(Default)]
struct Can {
    outbox: Outbox,
    /// In kbit/s, once a tap has stated it.
    bitrate: Option<u32>,
}

impl Can {
    fn agree_on(&mut self, bitrate: Option<u32>) -> Result<()> {
        if let Some((running, wished)) = self.bitrate.zip(bitrate).filter(|(a, b)| a != b) {
            return Err(Error::new(
                ErrorKind::InvalidAddress,
                format!(
                    "the CAN adapter already runs at {running} kbit/s, not {wished}; give every sensor on it the same `bitrate`"
                ),
            ));
        }
        self.bitrate = self.bitrate.or(bitrate);
        Ok(())
    }
}

impl Traffic for Can {
    type Device = Box<dyn Controller>;
    type Item = Received;
    type Details = Filter;

    fn waker(controller: &Self::Device) -> Waker {
        controller.waker()
    }

    fn serve(mut controller: Self::Device, state: &Mutex<State<Self>>) -> Result<()> {
        let started = Instant::now();
        let mut arrivals = Vec::new();
        loop {
            let due = std::iter::from_fn(|| state.lock().traffic.outbox.pop(started.elapsed()));
            due.take(BATCH)
                .try_for_each(|frame| controller.send(frame))?;

            let locked = state.lock();
            let next = locked.traffic.outbox.deadline();
            let timeout = next.map(|at| at.saturating_sub(started.elapsed()));
            if locked.has_ended() && timeout != Some(Duration::ZERO) {
                return Ok(());
            }
            drop(locked);

            let outcome = controller.receive(&mut arrivals, timeout);
            if !arrivals.is_empty() {
                let at = boot_time::Instant::now();
                for member in &mut state.lock().members {
                    member
                        .inbox
                        .update(|queue| member.details.pass(&arrivals, at, queue));
                }
                arrivals.clear();
            }
            outcome?;
        }
    }
}
