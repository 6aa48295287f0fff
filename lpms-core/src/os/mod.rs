//! Threads, clocks, waiting, and what else differs between systems.

pub(crate) mod cancel;
mod clock;
pub(crate) mod disk;
mod flag;
mod memory;
mod pool;
pub(crate) mod priority;
mod process;
pub(crate) mod reply;
pub(crate) mod threads;
#[cfg(unix)]
pub(crate) mod tty;
#[cfg_attr(unix, path = "wait_unix.rs")]
#[cfg_attr(windows, path = "wait_windows.rs")]
mod wait;
mod watch;

pub(crate) use clock::Clock;
pub use clock::{Deadline, now};
pub(crate) use flag::Flag;
pub(crate) use memory::advise_huge_pages;
pub(crate) use pool::Pool;
pub(crate) use process::Process;
pub(crate) use wait::Waiter;
#[cfg(unix)]
pub(crate) use wait::borrow;
pub(crate) use watch::Watch;

/// What a [`Waiter`] waits for.
#[derive(Clone, Copy)]
pub(crate) enum Ready {
    ToRead,
    ToWrite,
}
