//! A stream socket, which TCP and Bluetooth share.

use std::io::{self, Read};
use std::task::Waker;
use std::time::{Duration, Instant};

use socket2::{SockAddr, Socket};

use super::Link;
use crate::os::{Ready, Waiter};

/// How soon connecting notices that it is no longer wanted.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);
/// A C program would die of the signal that a write to a closed socket raises.
#[cfg(target_os = "linux")]
const NO_SIGNAL: i32 = libc::MSG_NOSIGNAL;
#[cfg(not(target_os = "linux"))]
const NO_SIGNAL: i32 = 0;

/// How long a link may take to open.
#[derive(Clone, Copy)]
pub(crate) struct ConnectLimit<'a> {
    pub(crate) time: Duration,
    pub(crate) is_cancelled: &'a dyn Fn() -> bool,
}

impl ConnectLimit<'static> {
    pub(crate) fn of(time: Duration) -> Self {
        Self {
            time,
            is_cancelled: &|| false,
        }
    }
}

pub(crate) struct Stream {
    socket: Socket,
    waiter: Waiter,
}

impl Stream {
    /// The serving end of a connection.
    pub(crate) fn accepted(socket: Socket) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        Ok(Self {
            socket,
            waiter: Waiter::new()?,
        })
    }

    pub(super) fn connect(
        socket: Socket,
        peer: &SockAddr,
        limit: ConnectLimit,
    ) -> io::Result<Self> {
        let (started, waiter) = (Instant::now(), Waiter::new()?);
        socket.set_nonblocking(true)?;
        match socket.connect(peer) {
            Err(error) if !is_in_progress(&error) => return Err(error),
            _ => {}
        }
        while !waiter.wait(&socket, Ready::ToWrite, Some(CHECK_INTERVAL))? {
            if (limit.is_cancelled)() || started.elapsed() > limit.time {
                return Err(io::ErrorKind::TimedOut.into());
            }
        }
        socket
            .take_error()?
            .map_or(Ok(Self { socket, waiter }), Err)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // A forked child would keep the connection, and with it the sensor.
        let _ = self.socket.shutdown(std::net::Shutdown::Both);
    }
}

fn is_in_progress(error: &io::Error) -> bool {
    #[cfg(unix)]
    if error.raw_os_error() == Some(libc::EINPROGRESS) {
        return true;
    }
    error.kind() == io::ErrorKind::WouldBlock
}

impl Link for Stream {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        if !self.waiter.wait(&self.socket, Ready::ToRead, timeout)? {
            return Ok(0);
        }
        match self.socket.read(buffer) {
            Ok(0) => Err(io::Error::new(
                io::ErrorKind::UnexpectedEof,
                "the peer closed the connection",
            )),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(0),
            outcome => outcome,
        }
    }

    /// Never waits: requests are so small that only a dead peer lets them fill the socket's buffer.
    fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            bytes = match self.socket.send_with_flags(bytes, NO_SIGNAL) {
                Ok(count) => &bytes[count..],
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    return Err(io::Error::new(
                        io::ErrorKind::TimedOut,
                        "the peer takes no more data",
                    ));
                }
                Err(error) => return Err(error),
            };
        }
        Ok(())
    }

    fn waker(&self) -> Waker {
        self.waiter.waker()
    }

    #[cfg(target_os = "linux")]
    fn watch(&self) -> Option<crate::os::Watch> {
        crate::os::Watch::new(&self.socket, &self.waiter).ok()
    }
}
