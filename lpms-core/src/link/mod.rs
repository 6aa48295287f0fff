//! The only code that touches a device. Each link is one file, with an [`Endpoint`] and a [`Link`].

pub(crate) mod bluetooth;
mod bus;
pub(crate) mod can;
#[cfg(unix)]
mod flow;
pub(crate) mod low_energy;
pub(crate) mod lsl;
mod multidrop;
pub(crate) mod pipe;
pub(crate) mod port;
mod serial;
#[cfg(unix)]
mod serial_unix;
#[cfg(windows)]
mod serial_windows;
mod simulated;
mod socket;
mod tcp;
pub(crate) mod usb;

use std::io;
use std::task::Waker;
use std::time::Duration;

use crate::driver::Medium;
use crate::os::Watch;
use crate::protocol::lpcan::Route;
use crate::{Error, ErrorKind, Result};

pub(crate) use multidrop::Multidrop;
pub(crate) use serial::{SerialPort, refusal, serial_ports};
pub(crate) use socket::{ConnectLimit, Stream};
pub(crate) use tcp::Peer;

/// The USB vendor id of the bridge in generation 1 sensors.
pub(crate) const FTDI: u16 = 0x0403;
/// That of later generations.
const SILICON_LABS: u16 = 0x10C4;

/// A new attempt reaches a returning server sooner than the system's own retries would.
const RETRY_LIMIT: Duration = Duration::from_secs(1);

/// The place that an address names, and the way to a [`Link`] with the sensor there.
pub(crate) trait Endpoint: Send {
    /// On a bus, the sensor `id` is reserved for this link. It is `None` when reconnecting.
    fn connect(&self, id: Option<u16>, limit: ConnectLimit) -> Result<Box<dyn Link>>;

    fn medium(&self) -> Medium {
        Medium::Stream
    }

    /// Comes before each [`connect`](Self::connect). A port, whose name may change, gives the present one.
    fn locate(&mut self) -> Result<Option<String>> {
        Ok(None)
    }

    /// The name under which polled sensors share it, if it may lead to an RS-485 bus.
    fn bus_name(&self) -> Option<String> {
        None
    }

    /// How long one attempt to reconnect may take. `None` for a simulator, which is never gone.
    fn retry_limit(&self) -> Option<Duration> {
        Some(RETRY_LIMIT)
    }
}

/// A byte stream to a sensor, used by the thread that opened it unless it has a [watch](Self::watch).
/// Any error means it is gone.
pub(crate) trait Link: Send {
    /// Waits for bytes. Gives 0 if `timeout` is up or the [waker](Self::waker) was woken, and may
    /// give 0 early.
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize>;

    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Changes the speed, if it has one, and discards what arrived at the old one.
    fn set_baud(&mut self, _baud: u32) -> io::Result<()> {
        Ok(())
    }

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

/// The error for a link that has failed.
pub(crate) fn gone(cause: io::Error) -> Error {
    // A link may know better, as of a bus-off.
    let cause = match cause.downcast::<Error>() {
        Ok(named) => return named,
        Err(cause) => cause,
    };
    Error::new(
        ErrorKind::Disconnected,
        format!("the link is gone ({cause}); check the cable"),
    )
    .caused_by(cause)
}
