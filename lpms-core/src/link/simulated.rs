//! A link to a simulated sensor in this process, in real time.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::task::Waker;
use std::thread;
use std::time::{Duration, Instant};

use super::{ConnectLimit, Endpoint, Link};
use crate::Result;
use crate::driver::Medium;
use crate::os::threads;
use crate::simulator::{Config, Device};

struct Simulated {
    device: Device,
    powered_on: Instant,
    unread: VecDeque<u8>,
    scratch: Vec<u8>,
}

impl Endpoint for Config {
    fn connect(&self, _: Option<u16>, _: ConnectLimit) -> Result<Box<dyn Link>> {
        let mut config = self.clone();
        let head_start = config.catch_up(crate::now());
        Ok(Box::new(Simulated {
            powered_on: Instant::now() - head_start,
            device: Device::new(config),
            unread: VecDeque::new(),
            scratch: Vec::new(),
        }))
    }

    fn medium(&self) -> Medium {
        Medium::Serial
    }

    fn retry_limit(&self) -> Option<Duration> {
        None
    }
}

impl Simulated {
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
        threads::waker()
    }
}
