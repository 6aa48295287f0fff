//! One open device and one thread for all of a process's sensors on a bus, CAN or RS-485.

mod inbox;

use std::any::Any;
use std::sync::{Arc, Weak};
use std::task::Waker;
use std::thread::JoinHandle;

use parking_lot::{Mutex, MutexGuard};

pub(super) use self::inbox::Inbox;
use crate::os::threads;
use crate::{Error, ErrorKind, Result};

/// What one kind of bus does, and all that it keeps besides its members.
pub(super) trait Traffic: Default + Send + 'static {
    type Device: Send;
    /// What members receive.
    type Item: Send;
    /// What is kept about each member.
    type Details: Send;

    /// Interrupts [`serve`](Self::serve) where it waits for the device.
    fn waker(device: &Self::Device) -> Waker;

    /// The bus's thread. It returns once the bus [has ended](State::has_ended) and nothing is due.
    fn serve(device: Self::Device, state: &Mutex<State<Self>>) -> Result<()>;
}

#[derive(Default)]
pub(super) struct State<T: Traffic> {
    pub traffic: T,
    pub members: Vec<Member<T>>,
    end: Option<Error>,
}

pub(super) struct Member<T: Traffic> {
    pub inbox: Arc<Inbox<T::Item>>,
    /// The bus id of the sensor that it has to itself.
    pub id: Option<u16>,
    pub details: T::Details,
}

impl<T: Traffic> State<T> {
    pub fn has_ended(&self) -> bool {
        self.end.is_some()
    }

    pub fn member(&mut self, inbox: &Arc<Inbox<T::Item>>) -> Option<&mut Member<T>> {
        let mut members = self.members.iter_mut();
        members.find(|member| Arc::ptr_eq(&member.inbox, inbox))
    }

    fn end(&mut self, reason: Error) {
        let reason = self.end.get_or_insert(reason);
        for member in &self.members {
            member.inbox.fail(reason.clone());
        }
    }
}

struct Bus<T: Traffic> {
    state: Mutex<State<T>>,
    waker: Waker,
}

struct Running<T: Traffic> {
    bus: Arc<Bus<T>>,
    thread: JoinHandle<()>,
}

impl<T: Traffic> Running<T> {
    fn start(device: T::Device, state: State<T>) -> Result<Self> {
        let bus = Arc::new(Bus {
            state: Mutex::new(state),
            waker: T::waker(&device),
        });
        let served = Arc::clone(&bus);
        let thread = threads::spawn("lpms-bus", move || {
            // However it ends, the device is released before the members learn why and reopen it.
            if let Err(error) = threads::guarded("the bus", || T::serve(device, &served.state)) {
                served.state.lock().end(error);
            }
        })?;
        Ok(Self { bus, thread })
    }

    /// Returns once the device is closed.
    fn stop(self) {
        let reason = Error::new(ErrorKind::Disconnected, "the bus is being opened afresh");
        self.bus.state.lock().end(reason);
        self.bus.waker.wake_by_ref();
        // A panic has already been passed to the members as an error.
        let _ = self.thread.join();
    }
}

/// A device's place in the process. It is locked while the device opens or closes, so that nobody
/// finds it half released.
type Slot<T> = Mutex<Option<Running<T>>>;

fn slot<T: Traffic>(name: &str) -> Arc<Slot<T>> {
    static SLOTS: Mutex<Vec<(String, Weak<dyn Any + Send + Sync>)>> = Mutex::new(Vec::new());

    let mut slots = SLOTS.lock();
    slots.retain(|(_, slot)| slot.strong_count() > 0);
    let mut namesakes = slots.iter().filter(|(known, _)| known == name);
    let known = namesakes.find_map(|(_, slot)| slot.upgrade()?.downcast().ok());
    known.unwrap_or_else(|| {
        let slot = Arc::<Slot<T>>::default();
        slots.push((name.to_owned(), Arc::downgrade(&slot) as _));
        slot
    })
}

/// One user's place on a bus. The last one to be dropped closes the device.
pub(super) struct Membership<T: Traffic> {
    slot: Arc<Slot<T>>,
    bus: Arc<Bus<T>>,
    pub inbox: Arc<Inbox<T::Item>>,
}

impl<T: Traffic> Membership<T> {
    /// Joins the bus called `name`. Its device is made with `open`, unless this process has it open
    /// and `suits` says that it is still of use.
    pub fn join(
        name: &str,
        details: T::Details,
        suits: impl Fn(&mut State<T>) -> Result<bool>,
        open: impl FnOnce() -> Result<T::Device>,
    ) -> Result<Self> {
        let (slot, inbox) = (slot::<T>(name), Inbox::new());
        let member = Member {
            inbox: Arc::clone(&inbox),
            id: None,
            details,
        };
        let mut running = slot.lock();
        let bus = if let Some(Running { bus, .. }) = &*running
            && let mut state = bus.state.lock()
            && !state.has_ended()
            && suits(&mut state)?
        {
            state.members.push(member);
            Arc::clone(bus)
        } else {
            if let Some(useless) = running.take() {
                useless.stop();
            }
            let mut state = State::default();
            suits(&mut state)?;
            state.members.push(member);
            Arc::clone(&running.insert(Running::start(open()?, state)?).bus)
        };
        drop(running);
        Ok(Self { slot, bus, inbox })
    }

    pub fn state(&self) -> MutexGuard<'_, State<T>> {
        self.bus.state.lock()
    }

    /// Leaves something for the bus's thread to send. Fails if the bus has ended.
    pub fn post(&self, write: impl FnOnce(&mut T) -> Result<()>) -> Result<()> {
        let mut state = self.state();
        let outcome = state
            .end
            .clone()
            .map_or_else(|| write(&mut state.traffic), Err);
        drop(state);
        self.bus.waker.wake_by_ref();
        outcome
    }

    /// Gives up its earlier claim, and takes the sensor `id` unless another member has it.
    pub fn claim(&self, id: u16) -> Result<()> {
        let mut state = self.state();
        let mut holders = state.members.iter().filter(|member| member.id == Some(id));
        let is_free = holders.all(|holder| Arc::ptr_eq(&holder.inbox, &self.inbox));
        if let Some(own) = state.member(&self.inbox) {
            own.id = is_free.then_some(id);
        }
        is_free.then_some(()).ok_or_else(|| {
            let message =
                format!("the sensor with id {id} is busy. Close the handle that holds it");
            Error::new(ErrorKind::Busy, message)
        })
    }

    /// Ends the current or the next wait on the inbox.
    pub fn waker(&self) -> Waker {
        Arc::clone(&self.inbox).into()
    }
}

impl<T: Traffic> Drop for Membership<T> {
    fn drop(&mut self) {
        let mut running = self.slot.lock();
        let mut state = self.state();
        state
            .members
            .retain(|member| !Arc::ptr_eq(&member.inbox, &self.inbox));
        let was_last = state.members.is_empty();
        drop(state);
        if let Some(own) = running.take_if(|it| was_last && Arc::ptr_eq(&it.bus, &self.bus)) {
            own.stop();
        }
    }
}
