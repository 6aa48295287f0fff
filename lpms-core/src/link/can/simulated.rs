//! A bus in this process with one simulated sensor on it, in real time.

use std::sync::Arc;
use std::task::Waker;
use std::time::{Duration, Instant};

use super::{Arrival, Controller};
use crate::link::bus::Inbox;
use crate::simulator::{CanNode, Config};
use crate::{CanFrame, Result};

pub(super) struct Simulated {
    node: CanNode,
    /// Its address in memory names the bus, so it must outlast the bus.
    _config: Arc<Config>,
    powered_on: Instant,
    frames: Vec<CanFrame>,
    /// Stays empty, and serves as a wait that can be interrupted.
    idle: Arc<Inbox<()>>,
}

impl Simulated {
    pub(super) fn new(config: &Arc<Config>) -> Result<Self> {
        Ok(Self {
            node: CanNode::new(Config::clone(config))?,
            _config: Arc::clone(config),
            powered_on: Instant::now(),
            frames: Vec::new(),
            idle: Inbox::new(),
        })
    }
}

impl Controller for Simulated {
    fn receive(&mut self, arrivals: &mut Vec<Arrival>, timeout: Option<Duration>) -> Result<()> {
        if self.frames.is_empty() {
            let next_event = self.node.next_deadline();
            let until_then = next_event.map(|at| at.saturating_sub(self.powered_on.elapsed()));
            self.idle
                .take(until_then.into_iter().chain(timeout).min(), |_| Some(()))?;
        }
        self.node
            .transmit(self.powered_on.elapsed(), &mut self.frames);
        arrivals.extend(self.frames.drain(..).map(Arrival::Frame));
        Ok(())
    }

    fn send(&mut self, frame: CanFrame) -> Result<()> {
        let now = self.powered_on.elapsed();
        self.node.transmit(now, &mut self.frames);
        self.node.receive(frame, now);
        Ok(())
    }

    fn waker(&self) -> Waker {
        Arc::clone(&self.idle).into()
    }
}
