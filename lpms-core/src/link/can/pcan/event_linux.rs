//! Waiting for PCAN-Basic's messages on Linux.

use std::io;
use std::os::fd::RawFd;
use std::task::Waker;
use std::time::Duration;

use super::api::Api;
use crate::os::{Ready, Waiter};

pub(super) struct Event {
    /// Owned by the library.
    descriptor: RawFd,
    waiter: Waiter,
}

impl Event {
    pub(super) fn attach(api: &Api, handle: u16) -> io::Result<Self> {
        Ok(Self {
            descriptor: api.receive_event(handle)?,
            waiter: Waiter::new()?,
        })
    }

    pub(super) fn wait(&self, timeout: Duration) -> io::Result<()> {
        self.waiter
            .wait(&self.descriptor, Ready::ToRead, Some(timeout))
            .map(drop)
    }

    pub(super) fn waker(&self) -> Waker {
        self.waiter.waker()
    }
}
