//! Waiting for a descriptor, in a way that another thread can interrupt.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::time::Duration;

use super::Ready;

pub(crate) struct Waiter(Arc<Bell>);

impl Waiter {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self(Arc::new(Bell::new()?)))
    }

    /// Whether `device` is ready or has failed. False once `timeout` is up or the waker is woken.
    pub(crate) fn wait(
        &self,
        device: &impl AsRawFd,
        ready: Ready,
        timeout: Option<Duration>,
    ) -> io::Result<bool> {
        let wanted = match ready {
            Ready::ToRead => libc::POLLIN,
            Ready::ToWrite => libc::POLLOUT,
        };
        let bell = self.as_raw_fd();
        let mut watched =
            [(device.as_raw_fd(), wanted), (bell, libc::POLLIN)].map(|(fd, events)| libc::pollfd {
                fd,
                events,
                revents: 0,
            });
        // Rounded up, or the last fraction of a millisecond would be spent spinning.
        let milliseconds = timeout.map_or(-1, |wait| {
            wait.as_nanos()
                .div_ceil(1_000_000)
                .try_into()
                .unwrap_or(i32::MAX)
        });
        // SAFETY: the pointer and the count describe `watched`, which outlives the call.
        if unsafe { libc::poll(watched.as_mut_ptr(), 2, milliseconds) } < 0 {
            return match io::Error::last_os_error() {
                error if error.kind() == io::ErrorKind::Interrupted => Ok(false),
                error => Err(error),
            };
        }
        let [device_events, bell_events] = watched.map(|entry| entry.revents);
        if bell_events != 0 {
            self.0.silence()?;
        }
        Ok(device_events != 0)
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
struct Bell {
    listener: File,
    /// `None` where one descriptor serves both ends.
    ringer: Option<File>,
}

impl Bell {
    /// One descriptor instead of a pipe's two keeps 256 sensors well within the usual limit of 1024.
    #[cfg(target_os = "linux")]
    fn new() -> io::Result<Self> {
        use std::os::fd::FromRawFd;

        // SAFETY: `eventfd` takes no pointers.
        let descriptor = unsafe { libc::eventfd(0, libc::EFD_CLOEXEC) };
        if descriptor < 0 {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: the descriptor is open, and nothing else owns it.
        let descriptor = unsafe { OwnedFd::from_raw_fd(descriptor) };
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

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        let mut ringer = self.ringer.as_ref().unwrap_or(&self.listener);
        if let Err(error) = ringer.write_all(&1_u64.to_ne_bytes()) {
            log::error!("cannot wake a sensor's thread: {error}");
        }
    }
}
