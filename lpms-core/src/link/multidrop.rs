//! One link that the polled sensors of an RS-485 bus share.
//!
//! Only one party may send at a time, so a thread of the bus sends each request and waits for its
//! reply before it takes the next. It reads just enough of the frames to know when one has ended.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Read};
use std::sync::{Arc, Weak};
use std::task::Waker;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Link;
use crate::protocol::{Deframer, Frame};
use crate::sensor::threads;
use crate::{Error, ErrorKind, Result};

/// The silence after which the next request may go. Covers a USB bridge's 16 ms.
const REPLY_WAIT: Duration = Duration::from_millis(30);
/// A sensor that streams never falls silent.
const LONGEST_TURN: Duration = Duration::from_millis(300);
/// Windows cannot interrupt a read when a request comes.
const IDLE_READ: Option<Duration> = if cfg!(windows) {
    Some(Duration::from_millis(1))
} else {
    None
};
/// For each member. Later ones are dropped, as a busy line would lose them.
const MAX_REQUESTS: usize = 4;
const MAX_UNREAD_BYTES: usize = 64 << 10;
/// Once every member has met silence so often in a row, the link itself may be dead.
const SILENT_TURNS: u32 = 8;

/// One sensor's place on a bus.
pub(crate) struct Member {
    bus: Arc<Bus>,
    key: u64,
    baud: u32,
}

struct Bus {
    state: Arc<Mutex<State>>,
    waker: Waker,
    thread: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Default)]
struct State {
    members: BTreeMap<u64, Inbox>,
    next_key: u64,
    requests: VecDeque<Request>,
    /// Why the bus has ended.
    end: Option<(io::ErrorKind, String)>,
}

struct Inbox {
    /// The bus id that it last called.
    id: Option<u16>,
    unread: VecDeque<u8>,
    /// Its requests since it was last given a byte.
    silent_turns: u32,
    waker: Waker,
}

/// Without bytes, it only sets the speed.
struct Request {
    member: u64,
    baud: u32,
    bytes: Vec<u8>,
}

impl Member {
    /// Joins the bus called `name`, which is made with `open` unless this process has it open.
    /// A newcomer gives its sensor's `id`. One that returns gives none, and has a silent link
    /// opened afresh, which the other members would otherwise keep from closing.
    pub(crate) fn join(
        name: &str,
        id: Option<u16>,
        open: impl FnOnce() -> Result<Box<dyn Link>>,
    ) -> Result<Self> {
        type Slot = Arc<Mutex<Weak<Bus>>>;
        static BUSES: Mutex<BTreeMap<String, Slot>> = Mutex::new(BTreeMap::new());

        // A lock for each name, since opening one bus may take seconds.
        let slot = Arc::clone(BUSES.lock().entry(name.to_owned()).or_default());
        let mut slot = slot.lock();
        let is_of_use = |state: &State| state.end.is_none() && (id.is_some() || !state.is_silent());
        let bus = match slot.upgrade() {
            Some(bus) if is_of_use(&bus.state.lock()) => bus,
            useless => {
                useless.inspect(|bus| bus.stop());
                Arc::new(Bus::start(open()?)?)
            }
        };
        *slot = Arc::downgrade(&bus);
        let mut state = bus.state.lock();
        if let Some(id) = id
            && state.members.values().any(|inbox| inbox.id == Some(id))
        {
            return Err(Error::new(
                ErrorKind::Busy,
                format!(
                    "the sensor with id {id} on {name} is busy. Close the handle that holds it"
                ),
            ));
        }
        let key = state.next_key;
        state.next_key += 1;
        let inbox = Inbox {
            id,
            unread: VecDeque::new(),
            silent_turns: 0,
            waker: super::thread_waker(),
        };
        state.members.insert(key, inbox);
        drop(state);
        Ok(Self { bus, key, baud: 0 })
    }

    fn request(&self, bytes: &[u8]) -> io::Result<()> {
        let mut state = self.bus.state.lock();
        state.check_alive()?;
        let own = state
            .requests
            .iter()
            .filter(|request| request.member == self.key);
        if own.count() < MAX_REQUESTS {
            state.requests.push_back(Request {
                member: self.key,
                baud: self.baud,
                bytes: bytes.to_vec(),
            });
            self.bus.waker.wake_by_ref();
        }
        Ok(())
    }

    fn take_unread(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut state = self.bus.state.lock();
        match state.members.get_mut(&self.key) {
            Some(inbox) if !inbox.unread.is_empty() => inbox.unread.read(buffer),
            _ => state.check_alive().map(|()| 0),
        }
    }
}

impl Link for Member {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        if let count @ 1.. = self.take_unread(buffer)? {
            return Ok(count);
        }
        timeout.map_or_else(thread::park, thread::park_timeout);
        self.take_unread(buffer)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.request(bytes)
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.baud = baud;
        if let Some(inbox) = self.bus.state.lock().members.get_mut(&self.key) {
            inbox.unread.clear();
        }
        self.request(&[])
    }

    fn waker(&self) -> Waker {
        super::thread_waker()
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        self.bus.state.lock().members.remove(&self.key);
    }
}

impl Bus {
    fn start(link: Box<dyn Link>) -> Result<Self> {
        let state = Arc::<Mutex<State>>::default();
        let waker = link.waker();
        let mut master = Master {
            link,
            state: Arc::clone(&state),
            deframer: Deframer::default(),
            baud: 0,
        };
        let thread = threads::spawn("lpms-rs485", move || {
            let Err(error) = master.run();
            // Before anyone learns of it and tries to open the link again.
            drop(master.link);
            let mut state = master.state.lock();
            state.end = Some((error.kind(), error.to_string()));
            state
                .members
                .values()
                .for_each(|inbox| inbox.waker.wake_by_ref());
        })?;
        Ok(Self {
            state,
            waker,
            thread: Mutex::new(Some(thread)),
        })
    }

    /// Returns once the link is closed.
    fn stop(&self) {
        self.state.lock().end = Some((io::ErrorKind::NotConnected, "closed".into()));
        self.waker.wake_by_ref();
        let thread = self.thread.lock().take();
        if thread.is_some_and(|thread| thread.join().is_err()) {
            log::error!("the thread of an RS-485 bus panicked");
        }
    }
}

impl Drop for Bus {
    fn drop(&mut self) {
        self.stop();
    }
}

impl State {
    fn check_alive(&self) -> io::Result<()> {
        self.end
            .clone()
            .map_or(Ok(()), |(kind, message)| Err(io::Error::new(kind, message)))
    }

    fn is_silent(&self) -> bool {
        let mut members = self.members.values();
        members.all(|inbox| inbox.silent_turns >= SILENT_TURNS)
    }

    fn deliver(&mut self, bytes: &[u8], is_for: impl Fn(u64, &Inbox) -> bool) {
        for (&key, inbox) in &mut self.members {
            if is_for(key, inbox) && inbox.unread.len() < MAX_UNREAD_BYTES {
                inbox.unread.extend(bytes);
                inbox.silent_turns = 0;
                inbox.waker.wake_by_ref();
            }
        }
    }
}

/// The thread's side.
struct Master {
    link: Box<dyn Link>,
    state: Arc<Mutex<State>>,
    deframer: Deframer,
    baud: u32,
}

impl Master {
    fn run(&mut self) -> io::Result<std::convert::Infallible> {
        let mut buffer = [0; 1024];
        loop {
            let request = self.state.lock().requests.pop_front();
            if let Some(request) = request {
                self.exchange(&request, &mut buffer)?;
                continue;
            }
            self.state.lock().check_alive()?;
            if let count @ 1.. = self.link.read(&mut buffer, IDLE_READ)? {
                self.state.lock().deliver(&buffer[..count], |_, _| true);
            }
        }
    }

    fn exchange(&mut self, request: &Request, buffer: &mut [u8]) -> io::Result<()> {
        if std::mem::replace(&mut self.baud, request.baud) != request.baud {
            self.link.set_baud(request.baud)?;
        }
        if request.bytes.is_empty() {
            return Ok(());
        }
        let mut called = None;
        Deframer::default().push(&request.bytes, |frame, _| called = Some(frame.id));
        if let Some(inbox) = self.state.lock().members.get_mut(&request.member) {
            inbox.id = called.or(inbox.id);
            inbox.silent_turns = inbox.silent_turns.saturating_add(1);
        }
        self.link.write(&request.bytes)?;
        let sending = Duration::from_secs(10 * request.bytes.len() as u64).checked_div(self.baud);
        let started = Instant::now() + sending.unwrap_or_default();
        let mut quiet_at = started + REPLY_WAIT;
        self.deframer = Deframer::default();
        while let Some(wait) = quiet_at.checked_duration_since(Instant::now()) {
            if let count @ 1.. = self.link.read(buffer, Some(wait))? {
                if self.pass_on(&buffer[..count], request, called) {
                    break;
                }
                quiet_at = (Instant::now().max(started) + REPLY_WAIT).min(started + LONGEST_TURN);
            }
        }
        Ok(())
    }

    /// Gives `bytes` to the member whose turn it is, and tells whether they end its reply.
    fn pass_on(&mut self, bytes: &[u8], request: &Request, called: Option<u16>) -> bool {
        let mut state = self.state.lock();
        state.deliver(bytes, |key, _| key == request.member);
        let mut is_answered = false;
        self.deframer.push(bytes, |frame: Frame<'_>, _| {
            let copy = frame.repeat();
            if Some(frame.id) == called {
                is_answered |= copy != request.bytes;
            } else {
                // A late reply to another member, as after a write to flash.
                state.deliver(&copy, |key, inbox| {
                    key != request.member && inbox.id == Some(frame.id)
                });
            }
        });
        is_answered
    }
}
