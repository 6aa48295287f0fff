//! Several drivers and sensors on one CAN bus, on a simulated clock.

use std::collections::VecDeque;
use std::sync::mpsc;
use std::time::Duration;

use super::rig::{EPOCH, assert_true_to_motion};
use crate::driver::{self, Driver, Output, Session};
use crate::link::can::Outbox;
use crate::protocol::lpcan::{PAUSE, Reassembly, Route};
use crate::settings::Value;
use crate::simulator::{CanNode, Config};
use crate::source::address::{Address, Source};
use crate::{
    CanFrame, DEFAULT_OPEN_TIMEOUT, Error, ErrorKind, Fields, Info, Result, Sample, State,
};

const BOTH_GENERATIONS: [&str; 2] = ["lpms-cu", "lpms-cu2"];

struct Host {
    driver: Driver<()>,
    route: Option<Route>,
    reassembly: Reassembly,
    state: State,
    info: Info,
    samples: Vec<Sample>,
    events: Vec<String>,
    bad_frames: u64,
    failure: Option<Error>,
}

/// Changes the frames that are on the bus at one moment.
type Trouble = Box<dyn FnMut(&mut Vec<CanFrame>)>;

struct Bus {
    now: Duration,
    nodes: Vec<CanNode>,
    hosts: Vec<Host>,
    outbox: Outbox,
    trouble: Trouble,
    /// By the hosts.
    frames_sent: usize,
}

impl Bus {
    /// Each sensor is a model and an id, then perhaps `&` and more options.
    fn new(sensors: &[(&str, &str)]) -> Self {
        let node = |(model, id): &(&str, &str)| {
            let config = Config::parse(&format!("{model}?noise=0&sensor_id={id}"));
            CanNode::new(config.unwrap()).unwrap()
        };
        Self {
            now: Duration::ZERO,
            nodes: sensors.iter().map(node).collect(),
            hosts: Vec::new(),
            outbox: Outbox::default(),
            trouble: Box::new(|_| {}),
            frames_sent: 0,
        }
    }

    /// Opens a host for each of `queries` at the same moment, and waits for the outcomes.
    fn open(&mut self, queries: &[&str]) -> Result<()> {
        for query in queries {
            let address = Address::parse(&format!("can:can0?{query}")).unwrap();
            let Source::Live(_, options) = address.source else {
                panic!("{query} is not lpCAN");
            };
            self.hosts.push(Host {
                driver: Driver::new(EPOCH + self.now, async move |transport| {
                    driver::serve(transport, options, DEFAULT_OPEN_TIMEOUT).await
                }),
                route: None,
                reassembly: Reassembly::default(),
                state: State::Connecting,
                info: Info::default(),
                samples: Vec::new(),
                events: Vec::new(),
                bad_frames: 0,
                failure: None,
            });
        }
        let is_settled = |bus: &Self| bus.hosts.iter().all(|host| host.state != State::Connecting);
        assert!(
            self.run_until(11.0, is_settled),
            "connecting takes bounded time"
        );
        let failure = self.hosts.iter_mut().find_map(|host| host.failure.take());
        failure.map_or(Ok(()), Err)
    }

    fn ask<T: Send + 'static>(
        &mut self,
        host: usize,
        work: impl AsyncFnOnce(&mut Session) -> T + Send + 'static,
    ) -> T {
        let (sender, receiver) = mpsc::channel();
        let driver = &mut self.hosts[host].driver;
        driver.submit(driver::job(work, move |result| drop(sender.send(result))));
        driver.advance(&[], EPOCH + self.now);
        let mut result = None;
        self.run_until(120.0, |_| {
            result = receiver.try_recv().ok();
            result.is_some()
        });
        result.expect("the job ends")
    }

    fn set(&mut self, host: usize, name: &str, value: impl Into<Value>) -> Result<()> {
        let wishes = [(name.to_owned(), value.into())];
        self.ask(host, async move |session| {
            session.set(&wishes).await.map(drop)
        })
    }

    fn run_until(&mut self, seconds: f64, mut done: impl FnMut(&Self) -> bool) -> bool {
        let end = self.now + Duration::from_secs_f64(seconds);
        loop {
            self.handle_outputs();
            let is_done = done(self);
            if is_done || self.now >= end {
                return is_done;
            }
            let nodes = self.nodes.iter().filter_map(CanNode::next_deadline);
            let hosts = self
                .hosts
                .iter()
                .filter_map(|host| Some(host.driver.deadline()? - EPOCH));
            let next = nodes.chain(hosts).chain(self.outbox.deadline());
            self.now = next.fold(end, Duration::min).max(self.now);
            self.exchange_frames();
        }
    }

    fn exchange_frames(&mut self) {
        let mut heard = Vec::new();
        for sender in 0..self.nodes.len() {
            let mut frames = Vec::new();
            self.nodes[sender].transmit(self.now, &mut frames);
            self.show_nodes(&frames, Some(sender));
            heard.append(&mut frames);
        }
        (self.trouble)(&mut heard);
        let mut requests: Vec<_> = std::iter::from_fn(|| self.outbox.pop(self.now)).collect();
        self.frames_sent += requests.len();
        (self.trouble)(&mut requests);
        self.show_nodes(&requests, None);

        for host in &mut self.hosts {
            let mut bytes = VecDeque::new();
            for &frame in &heard {
                if host.route.is_some_and(|route| route.hears(frame.id())) {
                    host.reassembly.push(frame, false, &mut bytes);
                }
            }
            host.driver
                .advance(bytes.make_contiguous(), EPOCH + self.now);
        }
    }

    fn show_nodes(&mut self, frames: &[CanFrame], sender: Option<usize>) {
        for (index, node) in self.nodes.iter_mut().enumerate() {
            for &frame in frames.iter().filter(|_| sender != Some(index)) {
                node.receive(frame, self.now);
            }
        }
    }

    fn handle_outputs(&mut self) {
        for host in &mut self.hosts {
            while let Some(output) = host.driver.next_output() {
                match output {
                    Output::Transmit(bytes) => {
                        for frame in host.route.unwrap().frames(&bytes) {
                            self.outbox.push(frame, Some(PAUSE)).unwrap();
                        }
                    }
                    Output::SetRoute(route) => {
                        (host.route, host.reassembly) = (Some(route), Reassembly::default());
                    }
                    Output::Sample(sample) => host.samples.push(sample),
                    Output::BadFrames(count) => host.bad_frames += count,
                    Output::Info(info) => host.info = *info,
                    Output::State(state) => host.state = state,
                    Output::Event(_, message) => host.events.push(message),
                    Output::Reply(reply) => reply(),
                    _ => {}
                }
            }
            if let Some(outcome) = host.driver.take_outcome() {
                (host.state, host.failure) = (State::Ended, outcome.err());
            }
        }
    }

    /// Every host gets 50 more samples, and all so far are true to the node in the same place.
    fn assert_streaming(&mut self) {
        let counts: Vec<_> = self.hosts.iter().map(|host| host.samples.len()).collect();
        let has_more = |bus: &Self| {
            let mut hosts = bus.hosts.iter().zip(&counts);
            hosts.all(|(host, count)| host.samples.len() >= count + 50)
        };
        assert!(self.run_until(20.0, has_more), "the samples keep coming");
        for (host, node) in self.hosts.iter().zip(&self.nodes) {
            assert_true_to_motion("lpCAN", &host.samples, node.device(), Fields::all());
        }
    }
}

#[test]
fn three_sensors_with_factory_broadcasts_open_together() {
    let mut bus = Bus::new(&[("lpms-cu", "0"), ("lpms-cu", "1"), ("lpms-cu2", "2")]);
    bus.open(&["id=0", "id=1", "id=2"]).unwrap();
    bus.assert_streaming();
    for (id, (host, node)) in (0..).zip(bus.hosts.iter().zip(&bus.nodes)) {
        assert_eq!((host.info.sensor_id, host.info.baud), (id, 0));
        assert!(host.info.calibrated && !node.device().settings_changed());
        assert_eq!(node.device().harmful_requests(), []);
    }

    bus.set(0, "rate", 50.0).unwrap();
    bus.assert_streaming();
    assert!(bus.hosts[1].samples.iter().all(|sample| sample.lost == 0));
}

#[test]
fn a_broadcast_on_the_sensors_id_is_named() {
    let mut bus = Bus::new(&[("lpms-cu", "2"), ("lpms-cu", "1&can_mode=sequential")]);
    let error = bus.open(&["id=2"]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotLpms);
    assert!(
        error.to_string().contains("broadcast of sensor 1"),
        "{error}"
    );
}

#[test]
fn an_id_in_other_use_gets_a_few_calls_and_no_zeros() {
    let mut bus = Bus::new(&[("lpms-cu3", "1&can_mode=sequential")]);
    assert_eq!(bus.open(&["id=2"]).unwrap_err().kind(), ErrorKind::NotLpms);
    assert_eq!(bus.frames_sent, 4 * 2);
}

#[test]
fn old_firmware_is_not_moved_out_of_reach() {
    let mut bus = Bus::new(&[("lpms-cu", "0&firmware=1.2.2")]);
    bus.open(&["id=0"]).unwrap();
    let reset = bus.ask(0, async |session| session.factory_reset().await);
    for refusal in [reset, bus.set(0, "id", 5.0)] {
        assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Unsupported);
    }
    assert!(!bus.nodes[0].device().settings_changed());
    bus.assert_streaming();
}

#[test]
fn silence_points_to_generation_3() {
    let mut bus = Bus::new(&[("lpms-cu3", "1&can_mode=canopen")]);
    let error = bus.open(&["id=1"]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Silent);
    assert!(error.to_string().contains("Generation 3 has no lpCAN"));
}

#[test]
fn a_long_request_arrives_whole() {
    let mut bus = Bus::new(&[("lpms-cu", "4")]);
    bus.open(&["id=4"]).unwrap();
    let mapping = Value::Words(vec!["quat_w".into(); 16]);
    bus.set(0, "can_mapping", mapping).unwrap();
    assert!(bus.nodes[0].device().settings_changed());
}

#[test]
fn a_new_id_is_followed_and_given_again_after_a_reboot() {
    for model in BOTH_GENERATIONS {
        let mut bus = Bus::new(&[(model, "4")]);
        bus.open(&["id=4"]).unwrap();
        bus.set(0, "id", 7.0).unwrap();
        bus.assert_streaming();
        bus.nodes[0].reboot(bus.now);
        bus.hosts[0].samples.clear();
        bus.assert_streaming();
        assert_eq!(bus.hosts[0].samples.last().unwrap().sensor_id, 7);
    }
}

#[test]
fn a_factory_reset_is_followed_to_the_factory_id() {
    for (model, factory_id) in BOTH_GENERATIONS.into_iter().zip([0, 1]) {
        let mut bus = Bus::new(&[(model, "4")]);
        bus.open(&["id=4&bitrate=500"]).unwrap();
        bus.ask(0, async |session| session.factory_reset().await)
            .unwrap();
        bus.set(0, "rate", 50.0).unwrap();
        let info = &bus.hosts[0].info;
        assert_eq!(
            (info.sensor_id, info.rate, info.baud),
            (factory_id, 50.0, 500_000)
        );
    }
}

#[test]
fn no_sensor_is_moved_onto_another() {
    for other in ["0", "0&start=command"] {
        let mut bus = Bus::new(&[("lpms-cu", "4"), ("lpms-cu", other)]);
        bus.open(&["id=4"]).unwrap();
        let reset = bus.ask(0, async |session| session.factory_reset().await);
        assert_eq!(reset.unwrap_err().kind(), ErrorKind::Busy);
        assert_eq!(bus.set(0, "id", 0.0).unwrap_err().kind(), ErrorKind::Busy);
        bus.assert_streaming();
        assert!(
            bus.nodes
                .iter()
                .all(|node| !node.device().settings_changed())
        );
    }
}

#[test]
fn what_the_bus_cannot_carry_is_refused() {
    let mut bus = Bus::new(&[("lpms-cu", "4")]);
    bus.open(&["id=4&bitrate=250"]).unwrap();
    // 200 packets of 91 bytes would fit 250000 baud, but their 2400 frames do not fit the bus.
    let error = bus.set(0, "rate", 200.0).unwrap_err().to_string();
    assert!(
        error.contains("250 kbit/s") && error.contains("rate=100"),
        "{error}"
    );
    let upload = bus.ask(0, async |session| session.check_uploadable());
    assert_eq!(upload.unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn a_stalled_bus_is_outlived() {
    let mut bus = Bus::new(&[("lpms-cu2", "4")]);
    bus.open(&["id=4"]).unwrap();
    bus.trouble = Box::new(Vec::clear);
    assert_eq!(
        bus.set(0, "rate", 50.0).unwrap_err().kind(),
        ErrorKind::Timeout
    );
    bus.run_until(120.0, |_| false);
    assert_eq!(bus.hosts[0].state, State::Reconnecting);
    let backlog = std::iter::successors(Some(bus.now), |&now| {
        bus.outbox.pop(now).map(|_| now + PAUSE)
    });
    assert!(backlog.count() < 50, "requests do not pile up");
    bus.trouble = Box::new(|_| {});
    bus.assert_streaming();
}

#[test]
fn a_bus_off_that_follows_silence_is_told_once() {
    let mut bus = Bus::new(&[("lpms-cu2", "4")]);
    bus.open(&["id=4"]).unwrap();
    bus.trouble = Box::new(Vec::clear);
    for _ in 0..4 {
        bus.run_until(2.0, |_| false);
        bus.hosts[0]
            .driver
            .link_failed(Error::new(ErrorKind::BusOff, "bus-off"));
    }
    bus.trouble = Box::new(|_| {});
    bus.assert_streaming();
    let events = &bus.hosts[0].events;
    assert!(
        events[0].contains("silent") && events[1..] == ["bus-off"],
        "{events:?}"
    );
}

#[test]
fn lost_repeated_and_foreign_frames_give_no_wrong_sample() {
    let seeds = if std::env::var_os("CI").is_some() {
        100
    } else {
        10
    };
    for seed in 0..seeds {
        let model = BOTH_GENERATIONS[seed as usize % 2];
        let mut bus = Bus::new(&[(model, "4"), (model, "5")]);
        let mut random = fastrand::Rng::with_seed(seed);
        bus.trouble = Box::new(move |frames| {
            for frame in std::mem::take(frames) {
                let junk = random.u64(..).to_le_bytes();
                match random.u32(..200) {
                    0 => {}
                    1 => frames.extend([frame; 2]),
                    2..40 => {
                        frames.extend([CanFrame::new(random.u16(..0x514), &junk).unwrap(), frame]);
                    }
                    40 => frames.extend([CanFrame::new(frame.id(), &junk).unwrap(), frame]),
                    _ => frames.push(frame),
                }
            }
        });
        bus.open(&["id=4", "id=5"])
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        bus.run_until(5.0, |_| false);
        bus.assert_streaming();
        for host in &bus.hosts {
            assert!(
                host.bad_frames > 0 && host.samples.len() > 400,
                "seed {seed}"
            );
            for pair in host.samples.windows(2) {
                let periods = ((pair[1].time - pair[0].time) * host.info.rate).round();
                assert_eq!(periods, f64::from(pair[1].lost + 1), "seed {seed}");
            }
        }
    }
}
