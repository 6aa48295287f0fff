//! A simulated sensor: bytes and the time go in, bytes come out.

mod can;
mod execute;
mod log;
mod measuring;
mod sending;
mod upload;

use std::collections::VecDeque;
use std::time::Duration;

pub use self::can::CanNode;
pub(crate) use self::can::LPCAN_BASE;
use self::log::Log;
use self::measuring::{GyroCalibration, SelfTest};
use self::upload::{Programs, Upload};
use super::audit::{Audit, HarmfulRequest, Request};
use super::clock::Clock;
use super::config::{Addressing, Config};
use super::firmware::registers::{Bank, GNSS_OUTPUTS, ID, UART_BAUD, UART_FORMAT};
use super::firmware::{self, Firmware, Mode};
use super::frame::{self, MAX_PAYLOAD, Received, Receiver};
use super::imu::Imu;
use super::line::Line;
use super::models::{Parts, Port};
use super::motion::Truth;
use super::offset::Offset;
use super::packet;
use crate::CanFrame;

/// How many requests can wait. One more loses them all on generation 1, and only itself on later ones.
const REQUEST_SLOTS: [usize; 3] = [4, 32, 32];

/// A simulated sensor, with no I/O and no clock of its own.
///
/// Each `now` is the time since the device was made, and never goes back. Call [`receive`](Self::receive)
/// with the host's bytes, and [`transmit`](Self::transmit) at [`next_deadline`](Self::next_deadline) or later.
#[derive(Debug)]
pub struct Device {
    config: Config,
    firmware: &'static Firmware,
    imu: Imu,
    line: Line,
    shipped: Bank,
    flash: Bank,
    programs: Programs,
    log: Log,
    run: Run,
    audit: Audit,
    packets_sent: u64,
    broadcast_frames: Vec<CanFrame>,
}

/// Everything that a reboot wipes.
#[derive(Debug)]
struct Run {
    ram: Bank,
    mode: Mode,
    clock: Clock,
    receiver: Receiver,
    /// Requests, each with the step that will execute it.
    waiting: VecDeque<(u64, Request)>,
    /// A setter whose payload is too short takes the rest from what earlier ones left here.
    receive_buffer: [u8; MAX_PAYLOAD],
    next_packet: u64,
    next_gnss: u64,
    last_measured: u64,
    offset: Offset,
    gyro_calibration: Option<GyroCalibration>,
    calibrating_mag: bool,
    /// The self-test has zeroed the working copy of the gyro's rest bias.
    rest_bias_lost: bool,
    self_test: Option<SelfTest>,
    trigger_armed: bool,
    streams_text: bool,
    /// Samples go out as the CAN broadcast instead of data packets.
    broadcasts: bool,
    last_heartbeat: u64,
    /// The sensor id for which the CAN filter was last set. A factory reset forgets to set it.
    can_listens_as: u16,
    upload: Option<Upload>,
    heard_a_frame: bool,
    acks_owed: u64,
    /// Until this time the firmware hears and says nothing.
    halt: Option<(Duration, Wake)>,
}

/// What ends a halt.
#[derive(Debug)]
enum Wake {
    /// The watchdog bites.
    Restart,
    /// The firmware calls on the bootloader to install this image.
    HandOver(Vec<u8>),
    Installed(Vec<u8>),
}

/// What the main loop does next. Within one step, the order is that of the variants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    GyroCalibration,
    Packet,
    Gnss,
    Request,
}

impl Run {
    fn boot(config: &Config, flash: &Bank, now: Duration, uptime: f64) -> Self {
        let timing = (firmware::of(config).timing)(config, flash);
        let clock = Clock::new(now, timing.tick, config.world.drift_ppm, uptime);
        Self {
            ram: flash.clone(),
            mode: if config.settings.streaming {
                Mode::Stream
            } else {
                Mode::Command
            },
            receiver: Receiver::new(config.variant.checksum, config.habits.swallow),
            waiting: VecDeque::new(),
            receive_buffer: [0; MAX_PAYLOAD],
            next_packet: timing.steps_per_packet,
            next_gnss: clock.steps_in(1.0),
            clock,
            last_measured: 0,
            offset: Offset::at_boot(config, flash),
            gyro_calibration: None,
            calibrating_mag: false,
            rest_bias_lost: false,
            self_test: None,
            trigger_armed: false,
            streams_text: false,
            broadcasts: config.model.port == Port::Can,
            last_heartbeat: 0,
            can_listens_as: flash.get(ID) as u16,
            upload: None,
            heard_a_frame: false,
            acks_owed: 0,
            halt: None,
        }
    }
}

impl Device {
    /// Switches a sensor on, at time zero.
    pub fn new(config: Config) -> Self {
        let firmware = firmware::of(&config);
        let imu = Imu::new(&config);
        let shipped = firmware.shipped(&config, &imu);
        let mut device = Self {
            firmware,
            imu,
            line: Line::new(&config),
            run: Run::boot(&config, &shipped, Duration::ZERO, config.world.uptime),
            flash: shipped.clone(),
            shipped,
            programs: Programs::shipped(config.variant.has_bootloader),
            log: Log::of(config.world.logged),
            audit: Audit::default(),
            packets_sent: 0,
            broadcast_frames: Vec::new(),
            config,
        };
        device.follow_uart_settings();
        device
    }

    /// Takes bytes that the host sent at `now`.
    pub fn receive(&mut self, bytes: &[u8], now: Duration) {
        self.advance(now);
        if bytes.is_empty() {
            return;
        }
        if self.config.habits.echo {
            self.line.echo(bytes, now);
        }
        for received in self.run.receiver.feed(&self.line.inbound(bytes), now) {
            match received {
                Received::Request(request) => self.accept(request, now),
                Received::Overrun(header) => {
                    let reason =
                        format!("announces over {MAX_PAYLOAD} bytes, which overruns memory");
                    self.audit.note_harm(&header, reason);
                }
            }
        }
    }

    /// Runs the sensor until `now`, and appends the bytes that have reached the host by then.
    pub fn transmit(&mut self, now: Duration, out: &mut Vec<u8>) {
        self.advance(now);
        self.line.deliver(now, out);
    }

    /// When [`transmit`](Self::transmit) next has work, or `None` if only the host can cause any.
    pub fn next_deadline(&self) -> Option<Duration> {
        let task = self
            .next_task()
            .map(|(step, _)| self.run.clock.time_of(step));
        let wake = self.run.halt.as_ref().map(|(time, _)| *time);
        [task, wake, self.line.next_arrival()]
            .into_iter()
            .flatten()
            .min()
    }

    /// Sets the host's baud rate, which starts equal to the sensor's. While the two differ, each side
    /// reads garbage. Bluetooth models ignore it.
    pub fn set_host_baud(&mut self, baud: u32) {
        self.line.host_baud = baud;
    }

    /// Cycles the power at `now`: settings come back from flash, and the timestamp starts at zero.
    pub fn reboot(&mut self, now: Duration) {
        self.advance(now);
        self.restart(now);
    }

    /// Pulls the sync pin low at `now`. An armed trigger zeroes the timestamp, and disarms itself.
    pub fn pull_trigger(&mut self, now: Duration) {
        self.advance(now);
        if std::mem::take(&mut self.run.trigger_armed) {
            let step = self.run.clock.step_at(now) + 1;
            self.run.clock.set_count(step, 0);
        }
    }

    /// What the device was made from.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Whether the sensor is in stream mode.
    pub fn is_streaming(&self) -> bool {
        self.run.mode == Mode::Stream
    }

    /// The valid frames received, oldest first. At least the last 2048 are kept.
    pub fn requests(&self) -> &[Request] {
        &self.audit.requests
    }

    /// The first 4096 requests that could have damaged a real sensor, obeyed or not.
    pub fn harmful_requests(&self) -> &[HarmfulRequest] {
        &self.audit.harmful
    }

    /// Whether any setting, in RAM or in flash, differs from what the sensor started with.
    pub fn settings_changed(&self) -> bool {
        self.run.ram != self.shipped || self.flash != self.shipped
    }

    /// What a perfect sensor reports in the sample whose timestamp is `sensor_time` seconds, with no
    /// orientation offset.
    pub fn truth(&self, sensor_time: f64) -> Truth {
        self.config.world.state(sensor_time).truth()
    }

    /// The number of data packets made, streamed or polled, with those that the link then lost or damaged.
    pub fn packets_sent(&self) -> u64 {
        self.packets_sent
    }

    fn restart(&mut self, now: Duration) {
        self.line.cut(now);
        self.run = Run::boot(&self.config, &self.flash, now, 0.0);
        self.follow_uart_settings();
    }

    fn follow_uart_settings(&mut self) {
        if !self.config.is_on_uart() {
            return;
        }
        let baud = self.run.ram.get(UART_BAUD);
        self.line.sensor_baud = if baud == self.shipped.get(UART_BAUD) {
            self.config.baud
        } else {
            (self.firmware.baud)(baud)
        };
        self.run.streams_text = self.firmware.ascii_format == self.run.ram.get(UART_FORMAT);
    }

    fn halt_until(&mut self, time: Duration, wake: Wake) {
        self.run.halt = Some((time, wake));
        self.run.waiting.clear();
    }

    fn is_running(&self) -> bool {
        self.run.halt.is_none() && !self.is_without_firmware()
    }

    fn accept(&mut self, request: Request, now: Duration) {
        self.audit.note(&request);
        if let Some(reason) = self.firmware.harm(&self.config, &request) {
            self.audit.note_harm(&request, reason);
        }
        let step = self.run.clock.step_at(now);
        let is_first = !std::mem::replace(&mut self.run.heard_a_frame, true);
        if is_first && self.config.habits.silent_until_frame {
            self.schedule_stream(step);
        }
        let addressed = match self.config.variant.addressing {
            Addressing::Any => true,
            Addressing::OwnOrZero => request.sensor_id == 0 || request.sensor_id == self.id(),
            Addressing::Own => request.sensor_id == self.id(),
        };
        if !addressed || (is_first && self.config.habits.lose_first) || !self.is_running() {
            return;
        }
        self.run.broadcasts = false;
        self.run.streams_text &= !self.config.variant.frame_ends_ascii;
        let generation = self.config.model.generation;
        let waiting = &mut self.run.waiting;
        if waiting.len() < REQUEST_SLOTS[generation as usize - 1] {
            let last = waiting.back().map_or(step, |(last, _)| *last);
            waiting.push_back((last + 1, request));
        } else if generation == 1 {
            waiting.clear();
        }
    }

    fn next_task(&self) -> Option<(u64, Task)> {
        if !self.is_running() {
            return None;
        }
        let run = &self.run;
        let audible = run.heard_a_frame || !self.config.habits.silent_until_frame;
        let streams = self.is_streaming() && audible;
        let packet = streams.then_some((run.next_packet, Task::Packet));
        let sends_gnss = streams && !run.broadcasts && self.config.has(Parts::GNSS);
        let gnss = sends_gnss.then_some((run.next_gnss, Task::Gnss));
        let request = run.waiting.front().map(|(step, _)| (*step, Task::Request));
        let calibration = run
            .gyro_calibration
            .map(|it| (it.ends, Task::GyroCalibration));
        [calibration, packet, gnss, request]
            .into_iter()
            .flatten()
            .min()
    }

    fn advance(&mut self, now: Duration) {
        loop {
            while let Some((time, wake)) = self.run.halt.take_if(|(time, _)| *time <= now) {
                match wake {
                    Wake::Restart => self.restart(time),
                    Wake::HandOver(image) => self.hand_over(time, image),
                    Wake::Installed(image) => self.start_installed(time, image),
                }
            }
            match self.next_task() {
                Some((step, task)) if self.run.clock.time_of(step) <= now => {
                    self.perform(step, task);
                }
                _ => return,
            }
        }
    }

    fn perform(&mut self, step: u64, task: Task) {
        let time = self.run.clock.time_of(step);
        match task {
            Task::GyroCalibration => self.finish_gyro_calibration(),
            Task::Packet => {
                self.run.next_packet += self.steps_per_packet();
                if self.run.broadcasts {
                    self.broadcast(step);
                } else {
                    self.send_sample(step, time);
                }
            }
            Task::Gnss => {
                self.run.next_gnss += self.run.clock.steps_in(1.0);
                let payload =
                    packet::gnss(self.run.ram.words(GNSS_OUTPUTS), self.stamp(step).count);
                self.line
                    .send(&self.frame(frame::GNSS_DATA, &payload), time);
            }
            Task::Request => {
                if let Some((_, request)) = self.run.waiting.pop_front() {
                    self.execute(step, &request);
                }
            }
        }
    }

    fn steps_per_packet(&self) -> u64 {
        (self.firmware.timing)(&self.config, &self.run.ram).steps_per_packet
    }

    fn id(&self) -> u16 {
        self.run.ram.get(ID) as u16
    }
}
