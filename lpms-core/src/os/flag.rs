//! A yes or no that a program's own event loop can wait for.

use std::io;

pub(crate) struct Flag {
    signal: Signal,
    is_raised: bool,
}

impl Flag {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self {
            signal: Signal::new()?,
            is_raised: false,
        })
    }

    pub(crate) fn set(&mut self, raised: bool) {
        if std::mem::replace(&mut self.is_raised, raised) != raised
            && let Err(error) = self.signal.change(raised)
        {
            log::error!("the descriptor does not work; was it read or closed? ({error})");
        }
    }

    /// A file descriptor that is readable while it is raised, or the handle of such an event.
    pub(crate) fn descriptor(&self) -> i32 {
        self.signal.descriptor()
    }
}

#[cfg(unix)]
use self::unix::Signal;
#[cfg(windows)]
use self::windows::Signal;

#[cfg(unix)]
mod unix {
    use std::io::{self, Read, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;

    pub(super) struct Signal {
        watched: UnixStream,
        other_end: UnixStream,
    }

    impl Signal {
        pub(super) fn new() -> io::Result<Self> {
            let (watched, other_end) = UnixStream::pair()?;
            // A caller who reads it by mistake must not make the library wait.
            watched.set_nonblocking(true)?;
            Ok(Self { watched, other_end })
        }

        pub(super) fn change(&mut self, raised: bool) -> io::Result<()> {
            match raised {
                true => self.other_end.write_all(&[1]),
                false => self.watched.read_exact(&mut [0]),
            }
        }

        pub(super) fn descriptor(&self) -> i32 {
            self.watched.as_raw_fd()
        }
    }
}

#[cfg(windows)]
#[allow(unsafe_code)]
mod windows {
    use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
    use std::{io, ptr};

    use windows_sys::Win32::System::Threading::{CreateEventW, ResetEvent, SetEvent};

    /// An event that does not reset itself.
    pub(super) struct Signal(OwnedHandle);

    impl Signal {
        pub(super) fn new() -> io::Result<Self> {
            // SAFETY: both pointers may be null, and nothing else owns the handle that it gives.
            let event = unsafe {
                HandleOrNull::from_raw_handle(CreateEventW(ptr::null(), 1, 0, ptr::null()))
            };
            let event = OwnedHandle::try_from(event).map_err(|_| io::Error::last_os_error())?;
            Ok(Self(event))
        }

        pub(super) fn change(&mut self, raised: bool) -> io::Result<()> {
            let change = if raised { SetEvent } else { ResetEvent };
            // SAFETY: the handle is open.
            match unsafe { change(self.0.as_raw_handle()) } {
                0 => Err(io::Error::last_os_error()),
                _ => Ok(()),
            }
        }

        /// Windows uses only the low 32 bits of a handle.
        pub(super) fn descriptor(&self) -> i32 {
            self.0.as_raw_handle() as i32
        }
    }
}
