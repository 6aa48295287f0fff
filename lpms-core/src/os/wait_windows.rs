//! Waiting for a socket. No other thread can interrupt that here, so every wait is short.

#![allow(unsafe_code)]

use std::io;
use std::os::windows::io::AsRawSocket;
use std::task::Waker;
use std::time::Duration;

use windows_sys::Win32::Networking::WinSock::{FD_SET, SOCKET_ERROR, TIMEVAL, select};

use super::Ready;

const LONGEST_WAIT: Duration = Duration::from_millis(25);

pub(crate) struct Waiter;

impl Waiter {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self)
    }

    /// Whether `socket` is ready or has failed. May give false before `timeout` is up.
    pub(crate) fn wait(
        &self,
        socket: &impl AsRawSocket,
        ready: Ready,
        timeout: Option<Duration>,
    ) -> io::Result<bool> {
        let mut wanted = FD_SET {
            fd_count: 1,
            fd_array: [socket.as_raw_socket() as _; _],
        };
        let mut failed = wanted;
        let none = std::ptr::null_mut();
        let (read, write, fail) = match ready {
            Ready::ToRead => (&raw mut wanted, none, none),
            Ready::ToWrite => (none, &raw mut wanted, &raw mut failed),
        };
        let wait = timeout.map_or(LONGEST_WAIT, |wait| wait.min(LONGEST_WAIT));
        let wait = TIMEVAL {
            tv_sec: 0,
            // Rounded up, or the last fraction of a millisecond would be spent spinning.
            tv_usec: wait.subsec_nanos().div_ceil(1_000_000) as i32 * 1000,
        };
        // SAFETY: each pointer is null or to a local that outlives the call.
        match unsafe { select(0, read, write, fail, &wait) } {
            SOCKET_ERROR => Err(io::Error::last_os_error()),
            count => Ok(count > 0),
        }
    }

    pub(crate) fn waker(&self) -> Waker {
        Waker::noop().clone()
    }
}
