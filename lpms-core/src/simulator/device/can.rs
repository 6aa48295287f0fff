//! A simulated sensor on a CAN bus: frames and the time go in, frames come out.

use std::time::Duration;

use super::Device;
use crate::simulator::broadcast::can_frame;
use crate::simulator::config::{Addressing, Config};
use crate::simulator::models::{Port, Version, models};
use crate::{CanFrame, Error, ErrorKind, Result};

pub(crate) const LPCAN_BASE: u32 = 0x514;
/// From here on each sensor has a CAN id of its own.
const OWN_CAN_ID: Version = (1, 2, 3);
/// The receive FIFO, which the firmware empties once a step.
const FIFO_FRAMES: u32 = 3;

/// A [`Device`] behind its CAN port, with no I/O and no clock of its own.
///
/// It broadcasts from each boot on. On generations 1 and 2 the first request ends that, and the
/// sensor speaks lpCAN: LPBUS cut into frames. Generation 3 takes no requests here.
#[derive(Debug)]
pub struct CanNode {
    device: Device,
    /// The step in which frames last came, and how many.
    fifo: (u64, u32),
    unsent: Vec<CanFrame>,
    frames_made: u64,
    now: Duration,
}

impl CanNode {
    /// Switches a sensor on, at time zero. Fails for a model that is not sold with a CAN port.
    pub fn new(mut config: Config) -> Result<Self> {
        if !config.model.has_can() {
            let others = models().iter().filter(|model| model.has_can());
            let others: Vec<_> = others.map(|model| model.name).collect();
            let message = format!(
                "{} has no CAN port; choose from {}",
                config.model.name,
                others.join(", ")
            );
            return Err(Error::new(ErrorKind::InvalidAddress, message));
        }
        config.model.port = Port::Can;
        if config.is_generation_1_before(OWN_CAN_ID) {
            config.variant.addressing = Addressing::Own;
        }
        // These are habits of serial lines.
        let habits = &mut config.habits;
        (habits.silent_until_frame, habits.echo, habits.limit_link) = (false, false, false);
        habits.piece_size = None;
        Ok(Self {
            device: Device::new(config),
            fifo: (0, 0),
            unsent: Vec::new(),
            frames_made: 0,
            now: Duration::ZERO,
        })
    }

    /// Takes a frame that another node sent at `now`. Of those meant for this sensor, it loses
    /// all but the first three in each step of its main loop, which lasts 2.5 ms.
    pub fn receive(&mut self, frame: CanFrame, now: Duration) {
        self.advance(now);
        let run = &self.device.run;
        if self.device.config.model.generation == 3
            || u32::from(frame.id()) != self.lpcan_id(run.can_listens_as)
        {
            return;
        }
        let step = run.clock.step_at(now);
        let earlier = if self.fifo.0 == step { self.fifo.1 } else { 0 };
        if earlier < FIFO_FRAMES {
            self.fifo = (step, earlier + 1);
            self.device.receive(frame.data(), now);
        }
    }

    /// Runs the sensor until `now`, and appends the frames that it has sent by then.
    pub fn transmit(&mut self, now: Duration, out: &mut Vec<CanFrame>) {
        self.advance(now);
        out.append(&mut self.unsent);
    }

    /// When [`transmit`](Self::transmit) next has work, or `None` if only a request can cause any.
    pub fn next_deadline(&self) -> Option<Duration> {
        if self.unsent.is_empty() {
            self.device.next_deadline()
        } else {
            Some(self.now)
        }
    }

    /// Cycles the power at `now`, which also brings the broadcast back.
    pub fn reboot(&mut self, now: Duration) {
        self.advance(now);
        self.device.reboot(now);
        self.fifo = (0, 0);
    }

    /// The sensor itself, to look at.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// The options of an address that reaches it, which for generation 3 can only listen.
    pub(crate) fn address_options(&self) -> String {
        let Device {
            config,
            firmware,
            flash,
            ..
        } = &self.device;
        let id = config.settings.id;
        if config.model.generation < 3 {
            return format!("id={id}");
        }
        let broadcast = firmware.broadcast.listening_options(flash);
        format!(
            "id={id}&generation=3&rate={}&{broadcast}",
            config.settings.hertz
        )
    }

    fn lpcan_id(&self, sensor_id: u16) -> u32 {
        if self.device.config.is_generation_1_before(OWN_CAN_ID) {
            LPCAN_BASE
        } else {
            (LPCAN_BASE + u32::from(sensor_id)) & 0x7FF
        }
    }

    /// Stops at every deadline, because only packets that leave together share a frame.
    fn advance(&mut self, now: Duration) {
        self.now = now;
        let mut bytes = Vec::new();
        while let Some(time) = self.device.next_deadline().filter(|&time| time <= now) {
            bytes.clear();
            self.device.transmit(time, &mut bytes);
            for frame in std::mem::take(&mut self.device.broadcast_frames) {
                self.send(frame);
            }
            let id = self.lpcan_id(self.device.id());
            for piece in bytes.chunks(8) {
                self.send(can_frame(id, piece));
            }
        }
    }

    fn send(&mut self, frame: CanFrame) {
        self.frames_made += 1;
        let habits = &self.device.config.habits;
        let strikes =
            |every: Option<u64>| every.is_some_and(|every| self.frames_made.is_multiple_of(every));
        let copies = match (
            strikes(habits.can_lose_every),
            strikes(habits.can_repeat_every),
        ) {
            (true, _) => 0,
            (false, true) => 2,
            (false, false) => 1,
        };
        self.unsent.extend(std::iter::repeat_n(frame, copies));
    }
}

impl Device {
    /// Broadcasts the sample of `step`, and the heartbeat if its period has passed.
    pub(super) fn broadcast(&mut self, step: u64) {
        let readings = self.measure(step);
        let (dialect, ram) = (self.firmware.broadcast, &self.run.ram);
        self.packets_sent += 1;
        if !self.strikes(self.config.habits.skip_every) {
            let layout = (self.firmware.layout)(&self.config, ram);
            self.broadcast_frames
                .extend(dialect.sample(&self.config, ram, layout, &readings));
        }
        if let Some((heartbeat, period)) = dialect.heartbeat(ram)
            && step - self.run.last_heartbeat >= self.run.clock.steps_in(period.as_secs_f64())
        {
            self.run.last_heartbeat = step;
            self.broadcast_frames.push(heartbeat);
        }
    }
}
