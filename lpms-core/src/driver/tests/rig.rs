//! Joins a driver and a simulated sensor in memory, and jumps the clock from deadline to deadline.

use std::sync::mpsc;
use std::time::Duration;

use crate::driver::{self, Driver, Medium, Options, Output, Session};
use crate::simulator::{Config, Device};
use crate::types::query::Query;
use crate::types::rotation;
use crate::{
    DEFAULT_OPEN_TIMEOUT, Error, ErrorKind, EventKind, Fields, Info, Result, Sample, State,
};

/// The Unix time at which the simulated sensor is switched on.
pub(super) const EPOCH: Duration = Duration::from_secs(1_800_000_000);

pub(super) const ONE_OF_EACH: [&str; 3] = ["lpms-cu", "lpms-cu2", "lpms-cu3"];

type Interference = Box<dyn FnMut(&mut Vec<u8>)>;

/// What lies between the driver and the sensor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Port {
    Working,
    /// Opens, but carries nothing.
    Silent,
    /// Does not open, and a handle from before stays dead.
    Closed,
}

pub(super) struct Rig {
    pub(super) name: String,
    pub(super) device: Device,
    driver: Driver<()>,
    options: Options,
    /// Since the sensor was switched on.
    pub(super) now: Duration,
    /// Changes the sensor's bytes on their way to the driver.
    pub(super) interfere: Interference,
    /// Changes the driver's bytes on their way to the sensor.
    pub(super) obstruct: Interference,
    /// All that the driver sent, with the baud rate it was sent at.
    pub(super) sent: Vec<(u32, Vec<u8>)>,
    baud: u32,
    pub(super) port: Port,
    is_open: bool,
    /// Until then the sensor's bytes gather in `backlog`.
    pub(super) stalled_until: Duration,
    /// Until then the driver does not run at all, as in a process that is stopped.
    pub(super) stopped_until: Duration,
    /// The port closes once so many more frames have been sent.
    pub(super) cut_after: Option<usize>,
    backlog: Vec<u8>,
    pub(super) samples: Vec<Sample>,
    pub(super) fixes: Vec<crate::Fix>,
    pub(super) events: Vec<EventKind>,
    pub(super) bad_frames: u64,
    pub(super) info: Info,
    pub(super) state: State,
    pub(super) failure: Option<Error>,
}

fn serving(options: Options, now: Duration) -> Driver<()> {
    Driver::new(EPOCH + now, async move |transport| {
        driver::serve(transport, options, DEFAULT_OPEN_TIMEOUT).await
    })
}

impl Rig {
    /// `spec` is what follows `sim:` in an address.
    pub(super) fn new(spec: &str) -> Self {
        let (model, options) = spec.split_once('?').unwrap_or((spec, ""));
        let mut query = Query::parse(options).unwrap();
        let config = Config::from_query(model, &mut query).unwrap();
        let options = Options::from_query(Medium::Serial, &mut query).unwrap();
        query.finish().unwrap();
        Self {
            name: spec.to_owned(),
            device: Device::new(config),
            driver: serving(options.clone(), Duration::ZERO),
            options,
            now: Duration::ZERO,
            interfere: Box::new(|_| {}),
            obstruct: Box::new(|_| {}),
            sent: Vec::new(),
            baud: 0,
            port: Port::Working,
            is_open: true,
            stalled_until: Duration::ZERO,
            stopped_until: Duration::ZERO,
            cut_after: None,
            backlog: Vec::new(),
            samples: Vec::new(),
            fixes: Vec::new(),
            events: Vec::new(),
            bad_frames: 0,
            info: Info::default(),
            state: State::Connecting,
            failure: None,
        }
    }

    /// A rig that has connected without harming or changing anything.
    pub(super) fn connected(spec: &str) -> Self {
        let mut rig = Self::new(spec);
        rig.connect()
            .unwrap_or_else(|error| panic!("{spec}: {error}"));
        rig.assert_unharmed();
        rig
    }

    pub(super) fn connect(&mut self) -> Result<()> {
        self.run_until(DEFAULT_OPEN_TIMEOUT * 2, |rig| {
            rig.state != State::Connecting
        });
        assert_ne!(
            self.state,
            State::Connecting,
            "{}: connecting takes bounded time",
            self.name
        );
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Cycles the sensor's power and connects a new driver, so that only the flash is left.
    pub(super) fn reboot_and_reconnect(&mut self) {
        self.device.reboot(self.now);
        self.driver = serving(self.options.clone(), self.now);
        (self.state, self.failure) = (State::Connecting, None);
        self.connect()
            .unwrap_or_else(|error| panic!("{}: {error}", self.name));
    }

    /// Puts a sensor that has just been switched on in the place of the present one.
    pub(super) fn exchange(&mut self, spec: &str) {
        self.device = Self::new(spec).device;
        self.device.reboot(self.now);
        self.device.transmit(self.now, &mut Vec::new());
        self.device.set_host_baud(self.baud);
    }

    pub(super) fn run_for(&mut self, seconds: f64) {
        self.run_until(Duration::from_secs_f64(seconds), |_| false);
    }

    pub(super) fn ask<T: Send + 'static>(
        &mut self,
        work: impl AsyncFnOnce(&mut Session) -> T + Send + 'static,
    ) -> T {
        let result = self.start(work);
        self.finish(&result)
    }

    /// Submits a job without waiting for it.
    pub(super) fn start<T: Send + 'static>(
        &mut self,
        work: impl AsyncFnOnce(&mut Session) -> T + Send + 'static,
    ) -> mpsc::Receiver<T> {
        let (sender, receiver) = mpsc::channel();
        self.driver
            .submit(driver::job(work, move |result| drop(sender.send(result))));
        self.driver.advance(&[], EPOCH + self.now);
        receiver
    }

    pub(super) fn finish<T>(&mut self, receiver: &mpsc::Receiver<T>) -> T {
        let mut result = None;
        self.run_until(Duration::from_secs(600), |_| {
            result = receiver.try_recv().ok();
            result.is_some()
        });
        result.expect("the job ends")
    }

    pub(super) fn begin_closing(&mut self) {
        self.driver.cancel();
        self.driver.advance(&[], EPOCH + self.now);
    }

    pub(super) fn close(&mut self) {
        self.begin_closing();
        self.run_until(Duration::from_secs(1), |rig| rig.state == State::Ended);
        assert_eq!(self.state, State::Ended, "{}: closing is prompt", self.name);
    }

    pub(super) fn run_until(&mut self, limit: Duration, mut done: impl FnMut(&Self) -> bool) {
        let end = self.now + limit;
        let mut bytes = Vec::new();
        loop {
            self.handle_outputs();
            if self.is_open && self.port == Port::Closed {
                self.fail_link();
                continue;
            }
            if done(self) || self.now >= end {
                return;
            }
            let deadlines = [
                self.device.next_deadline(),
                self.driver
                    .deadline()
                    .map(|at| (at - EPOCH).max(self.stopped_until)),
                (!self.backlog.is_empty()).then_some(self.stalled_until.max(self.stopped_until)),
            ];
            self.now = deadlines
                .into_iter()
                .flatten()
                .fold(end, Duration::min)
                .max(self.now);
            bytes.clear();
            self.device.transmit(self.now, &mut bytes);
            (self.interfere)(&mut bytes);
            self.backlog.append(&mut bytes);
            if self.now < self.stopped_until {
                continue;
            }
            if !self.is_open || self.port != Port::Working {
                self.backlog.clear();
            } else if self.now >= self.stalled_until {
                bytes.append(&mut self.backlog);
            }
            self.driver.advance(&bytes, EPOCH + self.now);
        }
    }

    fn fail_link(&mut self) {
        self.is_open = false;
        self.driver
            .link_failed(Error::new(ErrorKind::Disconnected, "the link is gone"));
        self.driver.advance(&[], EPOCH + self.now);
    }

    fn handle_outputs(&mut self) {
        while let Some(output) = self.driver.next_output() {
            match output {
                Output::Transmit(_) | Output::SetBaud(_) if !self.is_open => self.fail_link(),
                Output::Transmit(_) if self.port != Port::Working => {}
                Output::Transmit(bytes) => {
                    let mut arriving = bytes.clone();
                    (self.obstruct)(&mut arriving);
                    self.device.receive(&arriving, self.now);
                    self.sent.push((self.baud, bytes));
                    self.cut_after = self.cut_after.map(|frames| frames - 1);
                    if self.cut_after.take_if(|frames| *frames == 0).is_some() {
                        self.port = Port::Closed;
                    }
                }
                Output::SetBaud(baud) => {
                    self.device.set_host_baud(baud);
                    self.baud = baud;
                }
                Output::SetRoute(_) => unreachable!("a serial line has no routes"),
                Output::Sample(sample) => self.samples.push(sample),
                Output::Fix(_, fix) => self.fixes.push(fix),
                Output::BadFrames(count) => self.bad_frames += count,
                Output::Info(info) => self.info = *info,
                Output::Settings(_) => {}
                Output::Conventions(conventions) => self.info.conventions = conventions,
                Output::State(state) => self.state = state,
                Output::Reply(reply) => reply(),
                Output::Deaf | Output::Offset(_) => {}
                Output::Event(kind, _) => self.events.push(kind),
                Output::Reopen if self.port == Port::Closed => self.fail_link(),
                Output::Reopen => self.is_open = true,
            }
        }
        if let Some(outcome) = self.driver.take_outcome() {
            (self.state, self.failure) = (State::Ended, outcome.err());
        }
    }

    /// The command numbers of the frames sent so far.
    pub(super) fn commands(&self) -> Vec<u8> {
        self.sent
            .iter()
            .filter(|(_, bytes)| bytes[0] == 0x3A)
            .map(|(_, frame)| frame[3])
            .collect()
    }

    pub(super) fn lost(&self) -> u32 {
        self.samples.iter().map(|sample| sample.lost).sum()
    }

    pub(super) fn assert_unharmed(&self) {
        assert_eq!(self.device.harmful_requests(), [], "{}", self.name);
        assert!(!self.device.settings_changed(), "{}", self.name);
    }

    pub(super) fn assert_true_to_motion(&self, fields: Fields) {
        assert!(self.samples.len() > 1, "{}: {:?}", self.name, self.failure);
        assert_true_to_motion(&self.name, &self.samples, &self.device, fields);
    }

    /// Each sample's `time` is one period after the previous one's, plus one for each that was lost.
    pub(super) fn assert_lost_is_exact(&self) {
        for pair in self.samples.windows(2) {
            let periods = (pair[1].time - pair[0].time) * self.info.rate;
            let expected = f64::from(pair[1].lost + 1);
            assert!(
                (periods - expected).abs() < 1e-4,
                "{}: {periods} periods for {expected} at {} s",
                self.name,
                pair[1].time
            );
        }
    }
}

/// Every output among `fields` that a sample carries equals the simulator's motion, within the
/// resolution of 16-bit data. Needs `noise=0`.
pub(super) fn assert_true_to_motion(
    name: &str,
    samples: &[Sample],
    device: &Device,
    fields: Fields,
) {
    for sample in samples {
        let truth = device.truth(sample.time);
        let check = |field: Fields, ours: &[f32], true_values: &[f32], tolerance: f32| {
            let is_close = ours
                .iter()
                .zip(true_values)
                .all(|(a, b)| (a - b).abs() <= tolerance);
            let matters = (fields & sample.fields).contains(field);
            assert!(
                is_close || !matters,
                "{name}: {field:?} at {} s is {ours:?}, not {true_values:?}",
                sample.time
            );
        };
        check(Fields::GYR, &sample.gyr, &truth.gyr, 0.011);
        check(Fields::ACC, &sample.acc, &truth.acc, 0.012);
        check(Fields::MAG, &sample.mag, &truth.mag, 0.02);
        check(Fields::LIN_ACC, &sample.lin_acc, &truth.lin_acc, 0.02);
        check(
            Fields::QUAT,
            &[rotation::angle_between(sample.quat, truth.quat)],
            &[0.0],
            0.005,
        );
        check(
            Fields::EULER,
            &[rotation::angle_between(
                rotation::from_euler(sample.euler),
                truth.quat,
            )],
            &[0.0],
            0.005,
        );
        check(
            Fields::PRESSURE,
            &[sample.pressure],
            &[truth.pressure],
            101.0,
        );
        check(
            Fields::ALTITUDE,
            &[sample.altitude],
            &[truth.altitude],
            0.11,
        );
        check(
            Fields::TEMPERATURE,
            &[sample.temperature],
            &[truth.temperature],
            0.011,
        );
        check(Fields::HEAVE, &[sample.heave], &[truth.heave], 0.011);
    }
}
