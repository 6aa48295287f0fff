//! A link to a simulated sensor in this process, in real time.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::task::Waker;
use std::thread;
use std::time::{Duration, Instant};

use super::Link;
use crate::sim::{Config, Device};

pub(crate) struct Simulated {
    device: Device,
    powered_on: Instant,
    unread: VecDeque<u8>,
    scratch: Vec<u8>,
}

impl Simulated {
    pub(crate) fn new(config: Config) -> Self {
        Self {
            device: Device::new(config),
            powered_on: Instant::now(),
            unread: VecDeque::new(),
            scratch: Vec::new(),
        }
    }

    fn collect(&mut self) {
        self.device
            .transmit(self.powered_on.elapsed(), &mut self.scratch);
        self.unread.extend(self.scratch.drain(..));
    }
}

impl Link for Simulated {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        if self.unread.is_empty() {
            let next_event = self
                .device
                .next_deadline()
                .map(|at| at.saturating_sub(self.powered_on.elapsed()));
            match next_event.into_iter().chain(timeout).min() {
                Some(wait) => thread::park_timeout(wait),
                None => thread::park(),
            }
            self.collect();
        }
        self.unread.read(buffer)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.collect();
        self.device.receive(bytes, self.powered_on.elapsed());
        Ok(())
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.collect();
        self.unread.clear();
        self.device.set_host_baud(baud);
        Ok(())
    }

    fn waker(&self) -> Waker {
        super::thread_waker()
    }
}
