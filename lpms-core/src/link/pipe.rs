//! A link whose bytes the caller carries.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::Waker;
use std::time::Duration;

use parking_lot::Mutex;

use super::bus::Inbox;
use super::{ConnectLimit, Endpoint, Link};
use crate::os::Process;
use crate::{Error, ErrorKind, Result};

/// How many bytes may wait in each direction. More are lost, as on a real line.
const ROOM: usize = 1 << 20;

static PIPES: Mutex<BTreeMap<u64, Arc<Ends>>> = Mutex::new(BTreeMap::new());

/// A link for a program that already owns the way to a sensor, such as a socket or a USB library.
///
/// Open its [address](Self::address) like any other, while another thread [feeds](Self::feed) it what
/// the sensor sends, and [takes](Self::take) what the sensor is to get. Dropping it closes it.
///
/// With `?link=can` in the address, both directions carry CAN frames, as the 16 bytes of Linux's
/// `can_frame`: the id as 4 bytes with the lowest first, the length, 3 zeros, and 8 bytes of data.
pub struct Pipe {
    number: u64,
    ends: Arc<Ends>,
    process: Process,
}

struct Ends {
    /// That of the link which is open on it.
    incoming: Mutex<Option<Arc<Inbox<u8>>>>,
    outgoing: Arc<Inbox<u8>>,
}

impl Default for Pipe {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        let ends = Arc::new(Ends {
            incoming: Mutex::new(None),
            outgoing: Inbox::new(),
        });
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        PIPES.lock().insert(number, Arc::clone(&ends));
        Self {
            number,
            ends,
            process: Process::current(),
        }
    }
}

impl Pipe {
    /// Such as `pipe:1`. It means nothing to other processes.
    pub fn address(&self) -> String {
        Supplied(self.number).to_string()
    }

    fn check(&self) -> Result<()> {
        self.process.check()?;
        PIPES
            .lock()
            .contains_key(&self.number)
            .then_some(())
            .ok_or_else(closed)
    }

    /// Passes on bytes from the sensor, as soon as they have come. Never waits. They are dropped while
    /// the address is not open.
    pub fn feed(&self, bytes: &[u8]) -> Result<()> {
        self.check()?;
        self.ends
            .incoming
            .lock()
            .iter()
            .for_each(|inbox| add(inbox, bytes));
        Ok(())
    }

    /// Waits for bytes that are to be sent to the sensor, and gives their number: 0 once `timeout` is up.
    pub fn take(&self, buffer: &mut [u8], timeout: Duration) -> Result<usize> {
        self.process.check()?;
        take(&self.ends.outgoing, buffer, Some(timeout))
    }

    /// Says that the caller's own link has broken. What was not taken is dropped, so that it cannot reach
    /// another sensor. The library then reconnects over the same pipe, once bytes flow again.
    pub fn interrupt(&self) -> Result<()> {
        self.check().map(|()| self.cut())
    }

    fn cut(&self) {
        let mut incoming = self.ends.incoming.lock();
        if let Some(inbox) = incoming.take() {
            inbox.fail(broken());
        }
        self.ends.outgoing.update(VecDeque::clear);
    }

    /// Ends a waiting [`take`](Self::take). A sensor that is still open on it counts as unplugged.
    pub fn close(&self) {
        if !self.process.is_inherited() {
            PIPES.lock().remove(&self.number);
            self.cut();
            self.ends.outgoing.fail(closed());
        }
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        self.close();
    }
}

fn closed() -> Error {
    Error::new(ErrorKind::Closed, "the pipe is closed")
}

fn broken() -> Error {
    Error::new(ErrorKind::Disconnected, "the program's own link has broken")
}

fn add(inbox: &Inbox<u8>, bytes: &[u8]) {
    inbox.update(|queue| {
        if queue.len() + bytes.len() <= ROOM {
            queue.extend(bytes);
        }
    });
}

fn take(inbox: &Inbox<u8>, buffer: &mut [u8], timeout: Option<Duration>) -> Result<usize> {
    let count = inbox.take(timeout, |queue| {
        // Or a read would end where the ring does, perhaps in the middle of a CAN frame.
        queue.make_contiguous();
        queue.read(buffer).ok()
    })?;
    Ok(count.unwrap_or(0))
}

/// The number in a pipe's address.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Supplied(pub(crate) u64);

impl std::fmt::Display for Supplied {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "pipe:{}", self.0)
    }
}

impl Supplied {
    pub(super) fn attach(self) -> Result<Attached> {
        let ends = PIPES.lock().get(&self.0).cloned();
        let ends = ends.ok_or_else(|| {
            Error::new(
                ErrorKind::NotFound,
                format!("this program has no open {self}"),
            )
        })?;
        let (incoming, mut slot) = (Inbox::new(), ends.incoming.lock());
        if slot.is_some() {
            return Err(Error::new(
                ErrorKind::Busy,
                format!("{self} is open already"),
            ));
        }
        ends.outgoing.update(VecDeque::clear);
        *slot = Some(Arc::clone(&incoming));
        drop(slot);
        Ok(Attached { ends, incoming })
    }
}

impl Endpoint for Supplied {
    fn bus_name(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn connect(&self, _: Option<u16>, _: ConnectLimit) -> Result<Box<dyn Link>> {
        Ok(Box::new(self.attach()?))
    }
}

pub(super) struct Attached {
    ends: Arc<Ends>,
    incoming: Arc<Inbox<u8>>,
}

impl Link for Attached {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        take(&self.incoming, buffer, timeout).map_err(io::Error::other)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let slot = self.ends.incoming.lock();
        let own = slot.as_ref().filter(|it| Arc::ptr_eq(it, &self.incoming));
        own.map(|_| add(&self.ends.outgoing, bytes))
            .ok_or_else(|| io::Error::other(broken()))
    }

    fn waker(&self) -> Waker {
        Arc::clone(&self.incoming).into()
    }
}

impl Drop for Attached {
    fn drop(&mut self) {
        self.ends
            .incoming
            .lock()
            .take_if(|it| Arc::ptr_eq(it, &self.incoming));
    }
}
