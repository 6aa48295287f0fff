//! One link that the polled sensors of an RS-485 bus share.
//!
//! Only one party may send at a time, so a thread of the bus sends each request and waits for its
//! reply before it takes the next. It reads just enough of the frames to know when one has ended.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::task::Waker;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Link;
use super::bus::{Inbox, Member, Membership, State, Traffic};
use crate::Result;
use crate::protocol::{Deframer, Frame};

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

/// One sensor's link through a bus.
pub(crate) struct Multidrop {
    membership: Membership<Rs485>,
    baud: u32,
}

impl Multidrop {
    /// Joins the bus called `name`, which is made with `open` unless this process has it open.
    /// A newcomer gives its sensor's `id`. One that returns gives none, and has a silent link
    /// opened afresh, which the other members would otherwise keep from closing.
    pub(crate) fn join(
        name: &str,
        id: Option<u16>,
        open: impl FnOnce() -> Result<Box<dyn Link>>,
    ) -> Result<Self> {
        let is_heard = |member: &Member<Rs485>| member.details.silent_turns < SILENT_TURNS;
        let suits = |bus: &mut State<_>| Ok(id.is_some() || bus.members.iter().any(is_heard));
        let membership = Membership::join(name, Polled::default(), suits, open)?;
        id.map_or(Ok(()), |id| membership.claim(id))?;
        Ok(Self {
            membership,
            baud: 0,
        })
    }
}

impl Link for Multidrop {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        let count = self
            .membership
            .inbox
            .take(timeout, |unread| unread.read(buffer).ok());
        Ok(count.map_err(io::Error::other)?.unwrap_or(0))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let inbox = &self.membership.inbox;
        let queue = |Rs485(requests): &mut Rs485| {
            let own = requests
                .iter()
                .filter(|request| Arc::ptr_eq(&request.from, inbox));
            if own.count() < MAX_REQUESTS {
                requests.push_back(Request {
                    from: Arc::clone(inbox),
                    baud: self.baud,
                    bytes: bytes.to_vec(),
                });
            }
            Ok(())
        };
        self.membership.post(queue).map_err(io::Error::other)
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.baud = baud;
        self.membership.inbox.update(VecDeque::clear);
        self.write(&[])
    }

    fn waker(&self) -> Waker {
        self.membership.waker()
    }
}

/// The requests that wait for their turn.
#[derive(Default)]
struct Rs485(VecDeque<Request>);

/// Without bytes, it only sets the speed.
struct Request {
    from: Arc<Inbox<u8>>,
    baud: u32,
    bytes: Vec<u8>,
}

#[derive(Default)]
struct Polled {
    /// Its requests since it was last given a byte.
    silent_turns: u32,
}

impl Traffic for Rs485 {
    type Device = Box<dyn Link>;
    type Item = u8;
    type Details = Polled;

    fn waker(link: &Self::Device) -> Waker {
        link.waker()
    }

    fn serve(link: Self::Device, state: &Mutex<State<Self>>) -> Result<()> {
        let mut master = Master {
            link,
            state,
            deframer: Deframer::default(),
            baud: 0,
        };
        master.run().map_err(super::gone)
    }
}

fn deliver(bus: &mut State<Rs485>, bytes: &[u8], is_for: impl Fn(&Member<Rs485>) -> bool) {
    for member in bus.members.iter_mut().filter(|member| is_for(member)) {
        member.inbox.update(|unread| {
            if unread.len() < MAX_UNREAD_BYTES {
                unread.extend(bytes);
                member.details.silent_turns = 0;
            }
        });
    }
}

/// The thread's side.
struct Master<'a> {
    link: Box<dyn Link>,
    state: &'a Mutex<State<Rs485>>,
    deframer: Deframer,
    baud: u32,
}

impl Master<'_> {
    fn run(&mut self) -> io::Result<()> {
        let mut buffer = [0; 1024];
        loop {
            let mut state = self.state.lock();
            let (request, has_ended) = (state.traffic.0.pop_front(), state.has_ended());
            drop(state);
            if let Some(request) = request {
                self.exchange(&request, &mut buffer)?;
            } else if has_ended {
                return Ok(());
            } else if let count @ 1.. = self.link.read(&mut buffer, IDLE_READ)? {
                deliver(&mut self.state.lock(), &buffer[..count], |_| true);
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
        if let Some(member) = self.state.lock().member(&request.from) {
            member.id = called.or(member.id);
            member.details.silent_turns = member.details.silent_turns.saturating_add(1);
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
        let has_turn = |member: &Member<Rs485>| Arc::ptr_eq(&member.inbox, &request.from);
        deliver(&mut state, bytes, has_turn);
        let mut is_answered = false;
        self.deframer.push(bytes, |frame: Frame<'_>, _| {
            let copy = frame.repeat();
            if Some(frame.id) == called {
                is_answered |= copy != request.bytes;
            } else {
                // A late reply to another member, as after a write to flash.
                deliver(&mut state, &copy, |member| {
                    !has_turn(member) && member.id == Some(frame.id)
                });
            }
        });
        is_answered
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;
    use crate::link::gone;

    struct Defective;

    impl Link for Defective {
        fn read(&mut self, _: &mut [u8], _: Option<Duration>) -> io::Result<usize> {
            std::thread::yield_now();
            Ok(0)
        }

        fn write(&mut self, _: &[u8]) -> io::Result<()> {
            panic!("a defect")
        }

        fn waker(&self) -> Waker {
            Waker::noop().clone()
        }
    }

    #[test]
    fn a_panic_of_the_bus_reaches_every_member() {
        let join = |id| Multidrop::join("defective", Some(id), || Ok(Box::new(Defective)));
        let mut members = [1, 2].map(|id| join(id).unwrap());
        members[0].write(&[0]).unwrap();
        for member in &mut members {
            let error = member
                .read(&mut [0], Some(Duration::from_secs(60)))
                .unwrap_err();
            assert_eq!(gone(error).kind(), ErrorKind::Internal);
        }
    }
}
