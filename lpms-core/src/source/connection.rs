//! The link to one sensor, and the way to open it again.

use std::io;
use std::task::Waker;
use std::thread;
use std::time::Duration;

use crate::Result;
use crate::driver::Options;
use crate::link::{ConnectLimit, Endpoint, Link, Multidrop};
use crate::os::threads;
use crate::protocol::lpcan::Route;

pub(super) struct Connection {
    endpoint: Box<dyn Endpoint>,
    /// `None` while the link is gone.
    pub(super) link: Option<Box<dyn Link>>,
    /// The port's present name, if it is one.
    pub(super) port_name: Option<String>,
    /// Whether other sensors may be polled on the same link.
    is_shared: bool,
}

impl Connection {
    pub(super) fn open(
        endpoint: Box<dyn Endpoint>,
        options: &Options,
        limit: ConnectLimit,
    ) -> Result<Self> {
        let mut connection = Self {
            endpoint,
            link: None,
            port_name: None,
            is_shared: options.id.is_some() && options.poll_rate.is_some(),
        };
        connection.connect(options.id, limit).map(|()| connection)
    }

    fn connect(&mut self, id: Option<u16>, limit: ConnectLimit) -> Result<()> {
        self.port_name = self.endpoint.locate()?;
        let connect = || self.endpoint.connect(id, limit);
        self.link = Some(match self.endpoint.bus_name().filter(|_| self.is_shared) {
            Some(name) => Box::new(Multidrop::join(&name, id, connect)?),
            None => connect()?,
        });
        Ok(())
    }

    /// Lets go of a port at once, since Linux gives a returning device a new name while the old one is open.
    pub(super) fn close(&mut self) {
        if self.endpoint.retry_limit().is_some() {
            self.link = None;
        }
    }

    pub(super) fn reopen(&mut self, is_cancelled: &dyn Fn() -> bool) -> Result<()> {
        self.close();
        let Some(time) = self.endpoint.retry_limit() else {
            return Ok(());
        };
        self.connect(None, ConnectLimit { time, is_cancelled })
    }
}

/// While the port is gone, it takes everything and gives nothing.
impl Link for Connection {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        match &mut self.link {
            Some(link) => link.read(buffer, timeout),
            None => {
                timeout.map_or_else(thread::park, thread::park_timeout);
                Ok(0)
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.link.as_mut().map_or(Ok(()), |link| link.write(bytes))
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.link
            .as_mut()
            .map_or(Ok(()), |link| link.set_baud(baud))
    }

    fn set_route(&mut self, route: Route) {
        if let Some(link) = &mut self.link {
            link.set_route(route);
        }
    }

    fn waker(&self) -> Waker {
        self.link
            .as_ref()
            .map_or_else(threads::waker, |link| link.waker())
    }
}
