//! CAN adapters, the one bus that each of them gives a process, and lpCAN on top of it.

mod adapter;
mod lpcan;
mod outbox;
#[cfg(any(target_os = "linux", windows))]
mod pcan;
mod simulated;
mod slcan;
#[cfg(target_os = "linux")]
mod socketcan;
mod supplied;
mod tap;
#[cfg(test)]
mod tests;

use std::task::Waker;
use std::time::Duration;

pub(crate) use adapter::{Adapter, interfaces};
pub(crate) use outbox::Outbox;
pub(crate) use tap::Tap;

use crate::{CanFrame, Result};

/// What an adapter reports, in the order in which it happened.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Arrival {
    /// A standard data frame from another node.
    Frame(CanFrame),
    /// The adapter has lost frames at this point.
    Gap,
}

/// An open adapter, used by its bus's thread alone. Any error means it must be opened afresh.
trait Controller: Send {
    /// Waits until something arrives, `timeout` is up or the [waker](Self::waker) is woken, and
    /// appends a bounded number of arrivals. It may return early with none.
    fn receive(&mut self, arrivals: &mut Vec<Arrival>, timeout: Option<Duration>) -> Result<()>;

    /// A frame for which the adapter has no room is dropped, like one that is lost on the bus.
    fn send(&mut self, frame: CanFrame) -> Result<()>;

    /// Lets another thread end the current or the next [`receive`](Self::receive).
    fn waker(&self) -> Waker;
}

/// The most frames moved one way at once, so that a flood cannot hold up the other way.
const BATCH: usize = 256;

/// The error for a controller that has left the bus. `remedy` says how to bring it back.
#[cfg(any(target_os = "linux", windows))]
fn bus_off(name: &str, remedy: &str) -> crate::Error {
    crate::Error::new(
        crate::ErrorKind::BusOff,
        format!(
            "{name} is bus-off after too many errors. Check the bit rate, the wiring and the termination{remedy}"
        ),
    )
}
