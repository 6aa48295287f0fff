//! One sensor's lpCAN frames as a stream of bytes.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::task::Waker;
use std::time::Duration;

use super::{Adapter, Tap};
use crate::Result;
use crate::driver::Medium;
use crate::link::{ConnectLimit, Endpoint, Link, RETRY_LIMIT};
use crate::protocol::lpcan::{PAUSE, Reassembly, Route};

struct LpCan {
    tap: Tap,
    /// `None` while it has no route, or one to a sensor that another handle holds.
    sending: Option<Route>,
    reassembly: Reassembly,
    unread: VecDeque<u8>,
}

impl Endpoint for Adapter {
    fn medium(&self) -> Medium {
        Medium::Can
    }

    /// The link is deaf and mute until it is given a [route](Link::set_route).
    fn connect(&self, id: Option<u16>, _: ConnectLimit) -> Result<Box<dyn Link>> {
        let mut tap = Tap::open(self, |_| false)?;
        id.map_or(Ok(()), |id| tap.claim(id))?;
        Ok(Box::new(LpCan {
            tap,
            sending: None,
            reassembly: Reassembly::default(),
            unread: VecDeque::new(),
        }))
    }

    fn retry_limit(&self) -> Option<Duration> {
        (!matches!(self, Self::Simulated(_))).then_some(RETRY_LIMIT)
    }
}

impl Link for LpCan {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        let mut wait = self.unread.is_empty().then_some(timeout);
        while self.unread.len() < buffer.len() {
            match self
                .tap
                .receive(wait.take().unwrap_or(Some(Duration::ZERO)))
            {
                Ok(Some(received)) => {
                    self.reassembly
                        .push(received.frame, received.dropped_before, &mut self.unread);
                }
                // Otherwise the bytes go first, and the next call meets the error again.
                Err(error) if self.unread.is_empty() => return Err(io::Error::other(error)),
                Ok(None) | Err(_) => break,
            }
        }
        self.unread.read(buffer)
    }

    /// Returns at once; the bus's thread keeps the pace.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let frames = self
            .sending
            .into_iter()
            .flat_map(|route| route.frames(bytes));
        self.tap
            .enqueue(frames, Some(PAUSE))
            .map_err(io::Error::other)
    }

    fn set_route(&mut self, route: Route) {
        let may_send = matches!(route, Route::Peek(_)) || self.tap.claim(route.target()).is_ok();
        self.sending = may_send.then_some(route);
        self.tap.refilter(move |id| route.hears(id));
        self.reassembly = Reassembly::default();
        self.unread.clear();
    }

    fn waker(&self) -> Waker {
        self.tap.waker()
    }
}
