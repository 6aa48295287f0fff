//! Serving over TCP and RFCOMM, to one client at a time.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use socket2::Socket;

use super::serial_bus::{FarEnd, SerialBus};
use super::{CHECK_INTERVAL, Worker, invalid, sleep_for};
use crate::link::bluetooth::BluetoothAddress;
use crate::link::{Link, Stream};
use crate::os::{Ready, Waiter};
use crate::{Error, Result};

pub(super) struct Listener {
    /// What a client opens.
    pub address: String,
    socket: Socket,
    waiter: Waiter,
}

impl Listener {
    pub fn tcp(local: &str) -> Result<Self> {
        let (bound, listener) = TcpListener::bind(local)
            .and_then(|listener| Ok((listener.local_addr()?, listener)))
            .map_err(|cause| Error::io(format_args!("listen on tcp:{local}"), cause))?;
        Self::new(format!("tcp:{bound}"), listener.into())
    }

    pub fn bluetooth(local: &str) -> Result<Self> {
        let local = BluetoothAddress::parse(local).ok_or_else(|| {
            invalid(
                "`bt:` needs the address of this computer's adapter, as in bt:00:1A:7D:DA:71:13"
                    .into(),
            )
        })?;
        Self::new(format!("bt:{local}"), local.listen(1)?)
    }

    /// Between clients the sensors run on unheard. A client that stops reading is dropped.
    pub fn serve(self, bus: Arc<Mutex<SerialBus>>) -> Result<Worker> {
        let mut client: Option<Stream> = None;
        let (mut input, mut count, mut output) = ([0; 1024], 0, Vec::new());
        Worker::start(move |started| {
            output.clear();
            let heard = &input[..std::mem::take(&mut count)];
            let deadline = bus.lock().exchange(heard, started.elapsed(), &mut output);
            let wait = sleep_for(deadline, started);
            let Some(stream) = &mut client else {
                client = self.accept(wait).unwrap_or_else(|error| {
                    log::warn!("cannot accept a client on {}: {error}", self.address);
                    std::thread::sleep(CHECK_INTERVAL);
                    None
                });
                return;
            };
            match stream
                .write(&output)
                .and_then(|()| stream.read(&mut input, Some(wait)))
            {
                Ok(read) => count = read,
                Err(error) => {
                    log::debug!("the client of {} has gone: {error}", self.address);
                    client = None;
                }
            }
        })
    }

    fn new(address: String, socket: Socket) -> Result<Self> {
        let waiter = socket
            .set_nonblocking(true)
            .and_then(|()| Waiter::new())
            .map_err(|cause| Error::io(format_args!("listen on {address}"), cause))?;
        Ok(Self {
            address,
            socket,
            waiter,
        })
    }

    fn accept(&self, wait: Duration) -> io::Result<Option<Stream>> {
        if !self.waiter.wait(&self.socket, Ready::ToRead, Some(wait))? {
            return Ok(None);
        }
        let (socket, peer) = self.socket.accept()?;
        if peer.as_socket().is_some() {
            socket.set_tcp_nodelay(true)?;
        }
        Stream::accepted(socket).map(Some)
    }
}
