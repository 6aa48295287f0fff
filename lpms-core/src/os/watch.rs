//! Lets one thread sleep until a link has bytes that no other thread is there to read.

pub(crate) use system::Watch;

#[cfg(target_os = "linux")]
mod system {
    use std::io;
    use std::os::fd::{AsRawFd, OwnedFd, RawFd};
    use std::time::Duration;

    use rustix::event::epoll::{self, CreateFlags, Event, EventData, EventFlags};

    use crate::os::{Ready, Waiter, borrow};

    const NO_DATA: EventData = EventData::new_u64(0);

    /// It must not outlive the device.
    pub(crate) struct Watch {
        epoll: OwnedFd,
        device: RawFd,
    }

    impl Watch {
        /// Forgets earlier calls of the waker.
        pub(crate) fn new(device: &impl AsRawFd, waiter: &Waiter) -> io::Result<Self> {
            waiter.wait(waiter, Ready::ToRead, Some(Duration::ZERO))?;
            let epoll = epoll::create(CreateFlags::CLOEXEC)?;
            for descriptor in [borrow(device), borrow(waiter)] {
                epoll::add(&epoll, descriptor, NO_DATA, EventFlags::IN)?;
            }
            let device = device.as_raw_fd();
            Ok(Self { epoll, device })
        }

        /// Says whether bytes end a [`wait`](Self::wait), also one that is under way.
        pub(crate) fn heed_bytes(&self, heeds: bool) -> io::Result<()> {
            let mut events = EventFlags::empty();
            events.set(EventFlags::IN, heeds);
            Ok(epoll::modify(
                &self.epoll,
                borrow(&self.device),
                NO_DATA,
                events,
            )?)
        }

        /// Waits for heeded bytes, a failure, the link's waker or `timeout`. May end early.
        pub(crate) fn wait(&self, timeout: Duration) {
            let mut event = [Event {
                flags: EventFlags::empty(),
                data: NO_DATA,
            }];
            // A longer one would need Linux 5.11.
            let timeout = timeout.min(Duration::from_secs(3600)).try_into().ok();
            let _ = epoll::wait(&self.epoll, &mut event, timeout.as_ref());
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
