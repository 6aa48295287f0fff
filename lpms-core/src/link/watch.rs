//! Lets one thread sleep until a link has bytes that no other thread is there to read.

#![cfg_attr(target_os = "linux", allow(unsafe_code))]

pub(crate) use system::Watch;

#[cfg(target_os = "linux")]
mod system {
    use std::io;
    use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
    use std::time::Duration;

    use crate::link::{Ready, Waiter};

    pub(crate) struct Watch {
        epoll: OwnedFd,
        device: RawFd,
    }

    impl Watch {
        /// Forgets earlier calls of the waker.
        pub(crate) fn new(device: &impl AsRawFd, waiter: &Waiter) -> io::Result<Self> {
            waiter.wait(waiter, Ready::ToRead, Some(Duration::ZERO))?;
            // SAFETY: this takes no pointers.
            let epoll = checked(unsafe { libc::epoll_create1(libc::EPOLL_CLOEXEC) })?;
            let watch = Self {
                // SAFETY: the descriptor is open, and nothing else owns it.
                epoll: unsafe { OwnedFd::from_raw_fd(epoll) },
                device: device.as_raw_fd(),
            };
            watch.control(libc::EPOLL_CTL_ADD, watch.device, libc::EPOLLIN)?;
            watch.control(libc::EPOLL_CTL_ADD, waiter.as_raw_fd(), libc::EPOLLIN)?;
            Ok(watch)
        }

        /// Says whether bytes end a [`wait`](Self::wait), also one that is under way.
        pub(crate) fn heed_bytes(&self, heeds: bool) -> io::Result<()> {
            let events = if heeds { libc::EPOLLIN } else { 0 };
            self.control(libc::EPOLL_CTL_MOD, self.device, events)
        }

        /// Waits for heeded bytes, a failure, the link's waker or `timeout`. May end early.
        pub(crate) fn wait(&self, timeout: Duration) {
            let milliseconds = timeout.as_millis().saturating_add(1).try_into();
            let mut event = libc::epoll_event { events: 0, u64: 0 };
            // SAFETY: there is room for the one event that is asked for.
            unsafe {
                libc::epoll_wait(
                    self.epoll.as_raw_fd(),
                    &mut event,
                    1,
                    milliseconds.unwrap_or(i32::MAX),
                )
            };
        }

        fn control(&self, operation: i32, descriptor: RawFd, events: i32) -> io::Result<()> {
            let mut event = libc::epoll_event {
                events: events as u32,
                u64: 0,
            };
            // SAFETY: the event outlives the call.
            checked(unsafe {
                libc::epoll_ctl(self.epoll.as_raw_fd(), operation, descriptor, &mut event)
            })
            .map(drop)
        }
    }

    fn checked(result: i32) -> io::Result<i32> {
        if result < 0 {
            Err(io::Error::last_os_error())
        } else {
            Ok(result)
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::io;
    use std::time::Duration;

    /// No link has one here.
    pub(crate) enum Watch {}

    impl Watch {
        pub(crate) fn heed_bytes(&self, _: bool) -> io::Result<()> {
            match *self {}
        }

        pub(crate) fn wait(&self, _: Duration) {
            match *self {}
        }
    }
}
