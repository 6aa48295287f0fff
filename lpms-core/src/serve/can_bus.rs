//! Several sensors on one CAN bus, and serving it through an adapter.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::{CHECK_INTERVAL, Sensors, Worker, sleep_for};
use crate::link::can::{Adapter, Tap};
use crate::simulator::LPCAN_BASE;
use crate::simulator::{CanNode, Config, HarmfulRequest};
use crate::{CanFrame, Result};

/// A thread that ran late finds a burst where the host had paced its frames. Handing them on this
/// far apart keeps the sensors from losing them through no fault of the host's.
const SPACING: Duration = Duration::from_millis(1);
const MAX_WAITING: usize = 1024;

#[derive(Debug)]
pub(super) struct CanBus {
    nodes: Vec<CanNode>,
    /// The host's frames, each with the time at which the sensors hear it.
    waiting: VecDeque<(Duration, CanFrame)>,
    free_at: Duration,
}

impl CanBus {
    pub fn new(sensors: Vec<Config>) -> Result<Self> {
        Ok(Self {
            nodes: sensors
                .into_iter()
                .map(CanNode::new)
                .collect::<Result<_>>()?,
            waiting: VecDeque::new(),
            free_at: Duration::ZERO,
        })
    }

    /// Each sensor's options, after `prefix`.
    pub fn addresses(&self, prefix: &str) -> Vec<String> {
        let address = |node: &CanNode| format!("{prefix}{}", node.address_options());
        self.nodes.iter().map(address).collect()
    }

    pub fn receive(&mut self, frame: CanFrame, now: Duration) {
        if may_be_lpcan(frame.id()) && self.waiting.len() < MAX_WAITING {
            let heard = self.free_at.max(now);
            self.waiting.push_back((heard, frame));
            self.free_at = heard + SPACING;
        }
    }

    /// Runs the bus until `now`. The sensors hear each other too, so their ids can collide.
    pub fn transmit(&mut self, now: Duration, out: &mut Vec<CanFrame>) {
        while let Some(time) = self.next_deadline().filter(|&time| time <= now) {
            if let Some((_, frame)) = self.waiting.pop_front_if(|(heard, _)| *heard <= time) {
                self.nodes
                    .iter_mut()
                    .for_each(|node| node.receive(frame, time));
            }
            for sender in 0..self.nodes.len() {
                let earlier = out.len();
                self.nodes[sender].transmit(time, out);
                let others = self
                    .nodes
                    .iter_mut()
                    .enumerate()
                    .filter(|(place, _)| *place != sender);
                for (_, node) in others {
                    out[earlier..]
                        .iter()
                        .for_each(|&frame| node.receive(frame, time));
                }
            }
        }
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        let request = self.waiting.front().map(|(heard, _)| *heard);
        self.nodes
            .iter()
            .filter_map(CanNode::next_deadline)
            .chain(request)
            .min()
    }
}

impl Sensors for CanBus {
    fn harmful_requests(&self) -> Vec<HarmfulRequest> {
        let each = self
            .nodes
            .iter()
            .flat_map(|node| node.device().harmful_requests());
        each.cloned().collect()
    }
}

fn may_be_lpcan(id: u16) -> bool {
    u32::from(id) >= LPCAN_BASE
}

/// While the adapter has failed, as when its interface is down, the sensors run on unheard.
pub(super) fn serve(bus: Arc<Mutex<CanBus>>, adapter: Adapter) -> Result<Worker> {
    let mut tap = Some(Tap::open(&adapter, may_be_lpcan)?);
    let mut frames = Vec::new();
    Worker::start(move |started| {
        frames.clear();
        bus.lock().transmit(started.elapsed(), &mut frames);
        let Some(open) = &mut tap else {
            std::thread::sleep(CHECK_INTERVAL);
            tap = Tap::open(&adapter, may_be_lpcan).ok();
            return;
        };
        let deadline = bus.lock().next_deadline();
        let sent = frames.iter().try_for_each(|&frame| open.send(frame));
        match sent.and_then(|()| open.receive(Some(sleep_for(deadline, started)))) {
            Ok(Some(received)) => bus.lock().receive(received.frame, started.elapsed()),
            Ok(None) => {}
            Err(error) => {
                log::warn!("the simulated sensors are cut off: {error}");
                tap = None;
            }
        }
    })
}
