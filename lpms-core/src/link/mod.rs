//! The only code that touches a device: one small file per link, behind one trait.

pub(crate) mod bluetooth;
pub(crate) mod can;
#[cfg(unix)]
mod flow;
mod multidrop;
mod serial;
#[cfg(unix)]
mod serial_unix;
#[cfg(windows)]
mod serial_windows;
mod simulated;
mod socket;
mod tcp;
#[cfg_attr(unix, path = "wait_unix.rs")]
#[cfg_attr(windows, path = "wait_windows.rs")]
mod wait;
mod watch;

use std::io;
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

use crate::protocol::lpcan::Route;

pub(crate) use multidrop::Member;
pub(crate) use serial::{SerialPort, serial_ports};
pub(crate) use simulated::Simulated;
pub(crate) use socket::{Patience, Stream};
pub(crate) use tcp::TcpPeer;
pub(crate) use wait::Waiter;
pub(crate) use watch::Watch;

/// The USB vendor id of the bridge in generation 1 sensors.
pub(crate) const FTDI: u16 = 0x0403;

/// A byte stream to a sensor, used by the thread that opened it unless it has a [watch](Self::watch).
/// Any error means it is gone.
pub(crate) trait Link: Send {
    /// Waits for bytes. Gives 0 if `timeout` is up or the [waker](Self::waker) was woken, and may
    /// give 0 early.
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize>;

    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Changes the speed and discards what arrived at the old one.
    fn set_baud(&mut self, baud: u32) -> io::Result<()>;

    /// Says whom to talk to on a CAN bus, and discards what came from others.
    fn set_route(&mut self, _: Route) {}

    /// Lets another thread end the current or the next [`read`](Self::read). A serial port may
    /// first wait for a packet that is due.
    fn waker(&self) -> Waker;

    /// `None` unless any thread may read it.
    fn watch(&self) -> Option<Watch> {
        None
    }
}

/// What a [`Waiter`] waits for.
#[derive(Clone, Copy)]
pub(crate) enum Ready {
    ToRead,
    ToWrite,
}

/// A waker that unparks the calling thread.
pub(crate) fn thread_waker() -> Waker {
    struct Unpark(Thread);

    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    Arc::new(Unpark(thread::current())).into()
}
