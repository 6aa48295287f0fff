//! Waiting for a descriptor, in a way that another thread can interrupt.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd, RawFd};
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use super::Ready;

/// For owners that do not lend their descriptor themselves, such as the ports of `serialport`.
#[allow(unsafe_code)]
pub(crate) fn borrow(owner: &impl AsRawFd) -> BorrowedFd<'_> {
    // SAFETY: an owner keeps its descriptor open for as long as it is borrowed.
    unsafe { BorrowedFd::borrow_raw(owner.as_raw_fd()) }
}

pub(crate) struct Waiter(Arc<Wakeup>);

impl Waiter {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self(Arc::new(Wakeup::new()?)))
    }

    /// Whether `device` is ready or has failed. False once `timeout` is up or the waker is woken.
    pub(crate) fn wait(
        &self,
        device: &impl AsRawFd,
        ready: Ready,
        timeout: Option<Duration>,
    ) -> io::Result<bool> {
        let wanted = match ready {
            Ready::ToRead => PollFlags::IN,
            Ready::ToWrite => PollFlags::OUT,
        };
        let mut watched = [
            PollFd::from_borrowed_fd(borrow(device), wanted),
            PollFd::new(&self.0.listener, PollFlags::IN),
        ];
        // Rounded up to whole milliseconds, so that deadlines which lie close together share a wake-up.
        let whole = |wait: Duration| wait.as_nanos().div_ceil(1_000_000).min(i32::MAX as u128);
        let timeout = timeout.map(|wait| Duration::from_millis(whole(wait) as u64));
        let timeout = timeout.and_then(|wait| Timespec::try_from(wait).ok());
        match poll(&mut watched, timeout.as_ref()) {
            Err(Errno::INTR) => return Ok(false),
            outcome => outcome?,
        };
        let [is_ready, is_woken] = watched.map(|entry| !entry.revents().is_empty());
        if is_woken {
            self.0.silence()?;
        }
        Ok(is_ready)
    }

    pub(crate) fn waker(&self) -> Waker {
        Arc::clone(&self.0).into()
    }
}

/// Readable once the waker has been woken.
impl AsRawFd for Waiter {
    fn as_raw_fd(&self) -> RawFd {
        self.0.listener.as_raw_fd()
    }
}

/// A descriptor that another thread can make readable.
struct Wakeup {
    listener: File,
    /// `None` where one descriptor serves both ends.
    ringer: Option<File>,
}

impl Wakeup {
    /// One descriptor instead of a pipe's two keeps 256 sensors well within the usual limit of 1024.
    #[cfg(target_os = "linux")]
    fn new() -> io::Result<Self> {
        let descriptor: OwnedFd = rustix::event::eventfd(0, rustix::event::EventfdFlags::CLOEXEC)?;
        Ok(Self {
            listener: descriptor.into(),
            ringer: None,
        })
    }

    #[cfg(not(target_os = "linux"))]
    fn new() -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        Ok(Self {
            listener: OwnedFd::from(reader).into(),
            ringer: Some(OwnedFd::from(writer).into()),
        })
    }

    fn silence(&self) -> io::Result<()> {
        (&self.listener).read_exact(&mut [0; 8])
    }
}

impl Wake for Wakeup {
    fn wake(self: Arc<Self>) {
        let mut ringer = self.ringer.as_ref().unwrap_or(&self.listener);
        if let Err(error) = ringer.write_all(&1_u64.to_ne_bytes()) {
            log::error!("cannot wake a sensor's thread: {error}");
        }
    }
}
