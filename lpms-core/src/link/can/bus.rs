//! One open adapter and one thread for all of a process's sensors on a bus.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Weak};
use std::task::Waker;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::inbox::{Filter, Inbox};
use super::{Adapter, BATCH, Controller, Outbox, Received};
use crate::{CanFrame, Error, ErrorKind, Result};

/// An adapter's place in the process. It is locked while the adapter opens or closes, so that
/// nobody finds the device half released.
type Slot = Mutex<Option<Running>>;

struct Running {
    bus: Arc<Bus>,
    thread: JoinHandle<()>,
}

struct Bus {
    state: Mutex<State>,
    /// Interrupts the thread's wait for frames.
    waker: Waker,
}

#[derive(Default)]
struct State {
    members: Vec<Member>,
    outbox: Outbox,
    bitrate: Option<u32>,
    failure: Option<Error>,
}

struct Member {
    inbox: Arc<Inbox>,
    claim: Option<u16>,
}

/// One user's connection to a bus. It sees the standard data frames of other nodes, and not those
/// that any tap of the same adapter sends.
pub(crate) struct Tap {
    slot: Arc<Slot>,
    bus: Arc<Bus>,
    inbox: Arc<Inbox>,
}

impl Tap {
    /// Joins the adapter's bus, opening the adapter if it is not open or has failed. Only frames
    /// whose id is `wanted` are queued.
    pub(crate) fn open(
        adapter: &Adapter,
        wanted: impl Fn(u16) -> bool + Send + 'static,
    ) -> Result<Self> {
        Self::join(
            adapter.identity(),
            adapter.bitrate(),
            Box::new(wanted),
            || adapter.open(),
        )
    }

    pub(super) fn join(
        identity: String,
        bitrate: Option<u32>,
        wanted: Filter,
        open: impl FnOnce() -> Result<Box<dyn Controller>>,
    ) -> Result<Self> {
        let inbox = Arc::new(Inbox::new(wanted));
        let slot = slot(identity);
        let mut place = slot.lock();
        let bus = match &*place {
            Some(Running { bus, .. }) if bus.state.lock().admit(&inbox, bitrate)? => {
                Arc::clone(bus)
            }
            _ => {
                if let Some(failed) = place.take() {
                    failed.finish();
                }
                let mut state = State::default();
                state.admit(&inbox, bitrate)?;
                Arc::clone(&place.insert(Running::start(open()?, state)?).bus)
            }
        };
        drop(place);
        Ok(Self { slot, bus, inbox })
    }

    /// The oldest queued frame; `None` if `timeout` is up or the [waker](Self::waker) was woken.
    /// After an error the tap is of no more use, and a new one opens the adapter afresh.
    pub(crate) fn receive(&mut self, timeout: Option<Duration>) -> Result<Option<Received>> {
        self.inbox.take(timeout)
    }

    /// Queues a frame, which leaves as soon as the adapter takes it.
    pub(crate) fn send(&mut self, frame: CanFrame) -> Result<()> {
        self.enqueue([frame], None)
    }

    /// Queues frames without waiting for them. With a `pause`, it follows each of them on its id.
    pub(super) fn enqueue(
        &mut self,
        frames: impl IntoIterator<Item = CanFrame>,
        pause: Option<Duration>,
    ) -> Result<()> {
        let mut state = self.bus.state.lock();
        state.failure.clone().map_or(Ok(()), Err)?;
        let queued = frames
            .into_iter()
            .try_for_each(|frame| state.outbox.push(frame, pause));
        drop(state);
        self.bus.waker.wake_by_ref();
        queued
    }

    /// Lets another thread end the current or the next wait in [`receive`](Self::receive).
    pub(crate) fn waker(&self) -> Waker {
        Arc::clone(&self.inbox).into()
    }

    /// Changes which ids are wanted, and forgets what is queued.
    pub(crate) fn refilter(&mut self, wanted: impl Fn(u16) -> bool + Send + 'static) {
        self.inbox.refilter(Box::new(wanted));
    }

    /// Gives up its earlier claim, and takes `id` for itself unless another tap has it.
    pub(super) fn claim(&mut self, id: u16) -> bool {
        let mut state = self.bus.state.lock();
        let is_free = state
            .members
            .iter()
            .all(|member| self.is(member) || member.claim != Some(id));
        for member in state.members.iter_mut().filter(|member| self.is(member)) {
            member.claim = is_free.then_some(id);
        }
        is_free
    }

    fn is(&self, member: &Member) -> bool {
        Arc::ptr_eq(&member.inbox, &self.inbox)
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        let mut place = self.slot.lock();
        let mut state = self.bus.state.lock();
        state.members.retain(|member| !self.is(member));
        let was_last = state.members.is_empty();
        drop(state);
        if let Some(running) =
            place.take_if(|running| was_last && Arc::ptr_eq(&running.bus, &self.bus))
        {
            running.finish();
        }
    }
}

fn slot(identity: String) -> Arc<Slot> {
    static SLOTS: Mutex<Vec<(String, Weak<Slot>)>> = Mutex::new(Vec::new());

    let mut slots = SLOTS.lock();
    slots.retain(|(_, slot)| slot.strong_count() > 0);
    let known = slots
        .iter()
        .filter(|(known, _)| *known == identity)
        .find_map(|(_, slot)| slot.upgrade());
    known.unwrap_or_else(|| {
        let slot = Arc::default();
        slots.push((identity, Arc::downgrade(&slot)));
        slot
    })
}

impl State {
    /// False if the bus has failed.
    fn admit(&mut self, inbox: &Arc<Inbox>, bitrate: Option<u32>) -> Result<bool> {
        if self.failure.is_some() {
            return Ok(false);
        }
        if let Some((running, wished)) = self.bitrate.zip(bitrate).filter(|(a, b)| a != b) {
            return Err(Error::new(
                ErrorKind::InvalidAddress,
                format!(
                    "the CAN adapter already runs at {running} kbit/s, not {wished}; give every sensor on it the same `bitrate`"
                ),
            ));
        }
        self.bitrate = self.bitrate.or(bitrate);
        self.members.push(Member {
            inbox: Arc::clone(inbox),
            claim: None,
        });
        Ok(true)
    }
}

impl Running {
    fn start(controller: Box<dyn Controller>, state: State) -> Result<Self> {
        let bus = Arc::new(Bus {
            state: Mutex::new(state),
            waker: controller.waker(),
        });
        let served = Arc::clone(&bus);
        let thread = thread::Builder::new()
            .name("lpms-can".into())
            .spawn(move || served.serve(controller))
            .map_err(|cause| Error::io("start a thread", cause))?;
        Ok(Self { bus, thread })
    }

    /// Waits for the thread of a bus that has failed or has no tap left.
    fn finish(self) {
        self.bus.waker.wake_by_ref();
        // A panic has already been passed to the taps as an error.
        let _ = self.thread.join();
    }
}

impl Bus {
    /// However it ends, the device is released before the taps learn why, so they can reopen it.
    fn serve(&self, controller: Box<dyn Controller>) {
        let error = match panic::catch_unwind(AssertUnwindSafe(|| self.pump(controller))) {
            Ok(Ok(())) => return,
            Ok(Err(error)) => error,
            Err(_) => Error::new(
                ErrorKind::Internal,
                "the CAN adapter's thread panicked; please report this",
            ),
        };
        let mut state = self.state.lock();
        for member in &state.members {
            member.inbox.fail(error.clone());
        }
        state.failure = Some(error);
    }

    fn pump(&self, mut controller: Box<dyn Controller>) -> Result<()> {
        let started = Instant::now();
        let mut arrivals = Vec::new();
        loop {
            let due = std::iter::from_fn(|| self.state.lock().outbox.pop(started.elapsed()));
            due.take(BATCH)
                .try_for_each(|frame| controller.send(frame))?;

            let state = self.state.lock();
            let timeout = state
                .outbox
                .deadline()
                .map(|at| at.saturating_sub(started.elapsed()));
            if state.members.is_empty() && timeout != Some(Duration::ZERO) {
                return Ok(());
            }
            drop(state);

            let outcome = controller.receive(&mut arrivals, timeout);
            if !arrivals.is_empty() {
                let at = boot_time::Instant::now();
                for member in &self.state.lock().members {
                    member.inbox.deliver(&arrivals, at);
                }
                arrivals.clear();
            }
            outcome?;
        }
    }
}
