//! TCP and a shared RS-485 bus, against a serial device server that the tests can stall and close.

use std::io::{ErrorKind as IoKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use lpms_core::sim::{Config, Device};
use lpms_core::{ErrorKind, EventKind, Sample, Sensor};

const LONG: Duration = Duration::from_secs(60);

#[derive(Default)]
struct Switches {
    stalls: AtomicBool,
    hangs_up: AtomicBool,
    stops: AtomicBool,
    connections: AtomicU32,
}

struct DeviceServer {
    address: String,
    switches: Arc<Switches>,
    thread: Option<JoinHandle<()>>,
}

impl DeviceServer {
    fn start(specs: &[&str]) -> Self {
        Self::start_for_resets(specs, &[])
    }

    /// Harmful requests may go to `resettable_ids` alone.
    fn start_for_resets(specs: &[&str], resettable_ids: &'static [u16]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let devices = specs
            .iter()
            .map(|spec| Device::new(Config::parse(spec).unwrap()));
        let (devices, switches) = (devices.collect(), Arc::<Switches>::default());
        Self {
            address: format!("tcp:{}", listener.local_addr().unwrap()),
            switches: Arc::clone(&switches),
            thread: Some(thread::spawn(move || {
                for device in &serve(&listener, devices, &switches) {
                    for harm in device.harmful_requests() {
                        assert!(resettable_ids.contains(&harm.request.sensor_id), "{harm:?}");
                    }
                }
            })),
        }
    }

    fn open(&self, options: &str) -> Sensor {
        Sensor::open(&format!("{}?{options}", self.address), LONG).unwrap()
    }
}

fn serve(listener: &TcpListener, mut devices: Vec<Device>, switches: &Switches) -> Vec<Device> {
    let (started, mut client) = (Instant::now(), None::<TcpStream>);
    while !switches.stops.load(SeqCst) {
        thread::sleep(Duration::from_millis(1));
        if let Ok((stream, _)) = listener.accept() {
            stream.set_nonblocking(true).unwrap();
            stream.set_nodelay(true).unwrap();
            switches.connections.fetch_add(1, SeqCst);
            client = Some(stream);
        }
        client.take_if(|_| switches.hangs_up.swap(false, SeqCst));
        let (mut input, mut output) = ([0; 4096], Vec::new());
        let mut stream = client.as_ref().filter(|_| !switches.stalls.load(SeqCst));
        let count = stream
            .as_mut()
            .map_or(0, |stream| stream.read(&mut input).unwrap_or(0));
        for device in &mut devices {
            device.receive(&input[..count], started.elapsed());
            device.transmit(started.elapsed(), &mut output);
        }
        if let Some(Err(error)) = stream.map(|mut stream| stream.write_all(&output))
            && error.kind() != IoKind::WouldBlock
        {
            client = None;
        }
    }
    devices
}

impl Drop for DeviceServer {
    fn drop(&mut self) {
        self.switches.stops.store(true, SeqCst);
        self.thread.take().unwrap().join().unwrap();
    }
}

/// One at a time, which is how a caller comes to read the link itself.
fn read_singly(sensor: &Sensor, count: usize) -> Vec<Sample> {
    (0..count)
        .map(|_| sensor.read(1, LONG).unwrap()[0])
        .collect()
}

fn await_event(sensor: &Sensor, kind: EventKind) {
    while sensor.next_event(LONG).unwrap().expect("an event").kind != kind {}
}

fn assert_all_are_counted(samples: &[Sample], rate: f64) {
    for pair in samples.windows(2) {
        let periods = (pair[1].time - pair[0].time) * rate;
        assert_eq!(periods.round(), f64::from(pair[1].lost + 1));
    }
}

#[test]
fn each_generation_streams_and_takes_a_setting_over_tcp() {
    for model in ["lpms-cu", "lpms-cu2", "lpms-ig1"] {
        let server = DeviceServer::start(&[model]);
        let sensor = server.open("");
        assert_eq!(
            (sensor.info().baud, &sensor.info().address),
            (0, &server.address)
        );
        assert_all_are_counted(&read_singly(&sensor, 20), sensor.info().rate);
        sensor.set("rate", 50).unwrap();
        assert_eq!(sensor.info().rate, 50.0);
    }
}

#[test]
fn a_peer_that_closes_or_stalls_is_reported_and_recovered() {
    let server = DeviceServer::start(&["lpms-cu2?rate=400"]);
    let sensor = server.open("queue=600");
    let samples = thread::scope(|scope| {
        let reader = scope.spawn(|| {
            let mut samples = Vec::new();
            while sensor.stats().reconnects < 2 {
                samples.extend(read_singly(&sensor, 10));
            }
            [samples, read_singly(&sensor, 10)].concat()
        });
        for switch in [&server.switches.hangs_up, &server.switches.stalls] {
            sensor.poll().unwrap();
            switch.store(true, SeqCst);
            await_event(&sensor, EventKind::Disconnected);
            switch.store(false, SeqCst);
            await_event(&sensor, EventKind::Reconnected);
        }
        reader.join().unwrap()
    });
    assert_all_are_counted(&samples, 400.0);
    assert!(sensor.stats().lost >= 400);
}

#[test]
fn commands_and_closing_reach_a_sensor_whose_callers_read_the_link() {
    let server = DeviceServer::start(&["lpms-cu2?rate=400"]);
    let sensor = server.open("queue=600");
    let read_to_the_end = || {
        let mut samples = Vec::new();
        loop {
            match sensor.read(1, Duration::MAX) {
                Ok(next) => samples.extend(next),
                Err(error) => return (samples, error.kind()),
            }
        }
    };
    let outcomes = thread::scope(|scope| {
        let readers = [scope.spawn(read_to_the_end), scope.spawn(read_to_the_end)];
        for _ in 0..20 {
            for _ in 0..5 {
                sensor.poll().unwrap();
            }
            thread::sleep(Duration::from_millis(10));
            sensor.get("acc_range").unwrap();
        }
        sensor.close();
        readers.map(|reader| reader.join().unwrap())
    });
    assert!(outcomes.iter().all(|(_, end)| *end == ErrorKind::Closed));
    let mut samples = outcomes.map(|(samples, _)| samples).concat();
    samples.sort_by(|a, b| a.time.total_cmp(&b.time));
    assert!(samples.len() > 1);
    assert_all_are_counted(&samples, 400.0);
}

#[test]
fn samples_go_on_arriving_when_the_caller_stays_away() {
    let server = DeviceServer::start(&["lpms-cu2?rate=400"]);
    let sensor = server.open("");
    let last = read_singly(&sensor, 100)[99];
    let next = sensor.read(100, LONG).unwrap();
    assert_all_are_counted(&[&[last], &next[..]].concat(), 400.0);
    assert_eq!(next.len(), 100);
}

#[test]
fn a_closed_port_and_a_mute_peer_have_their_own_errors() {
    let server = DeviceServer::start(&[]);
    let mute = Sensor::open(&server.address, Duration::from_millis(600)).unwrap_err();
    assert_eq!(mute.kind(), ErrorKind::Silent);
    assert!(!mute.to_string().contains("baud"), "{mute}");

    // Bound but not listening, so that nothing else can take the port.
    let socket = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    socket
        .bind(&std::net::SocketAddr::from(([127, 0, 0, 1], 0)).into())
        .unwrap();
    let address = format!("tcp:{}", socket.local_addr().unwrap().as_socket().unwrap());
    let closed = Sensor::open(&address, LONG).unwrap_err();
    assert_eq!(closed.kind(), ErrorKind::NotFound);
    assert!(
        closed
            .to_string()
            .contains(&format!("cannot connect to {address}")),
        "{closed}"
    );
}

#[test]
fn polled_sensors_share_one_rs_485_bus_through_its_echo_and_a_failure() {
    let server = DeviceServer::start(&[
        "lpms-ig1-rs485?addressing=own&sensor_id=1&seed=1&echo=1",
        "lpms-ig1-rs485?addressing=own&sensor_id=2&seed=2",
        "lpms-ig1-rs485?addressing=own&sensor_id=3&seed=3",
    ]);
    let sensors = [1, 2, 3].map(|id| server.open(&format!("id={id}&poll=20")));
    assert_eq!(server.switches.connections.load(SeqCst), 1);
    sensors[1].set("acc_range", 16).unwrap();
    server.switches.hangs_up.store(true, SeqCst);
    for (sensor, id) in sensors.iter().zip(1..) {
        await_event(sensor, EventKind::Reconnected);
        sensor.read(usize::MAX, Duration::ZERO).unwrap();
        let samples = sensor.read(5, LONG).unwrap();
        assert!(samples.iter().map(|sample| sample.sensor_id).eq([id; 5]));
        assert_eq!(
            sensor.get("acc_range").unwrap().as_number() == Some(16.0),
            id == 2
        );
    }
}

const PAIR: [&str; 2] = [
    "lpms-ig1-rs485?addressing=own&sensor_id=1&seed=1",
    "lpms-ig1-rs485?addressing=own&sensor_id=2&seed=2",
];

#[test]
fn a_sensor_on_rs_485_is_not_moved_onto_its_neighbour() {
    let server = DeviceServer::start(&PAIR);
    let sensor = server.open("id=2&poll=20");
    let folder = tempfile::tempdir().unwrap();
    let reset = sensor.factory_reset(folder.path().join("imu.toml"), true);
    assert_eq!(reset.unwrap_err().kind(), ErrorKind::Busy);
    assert_eq!(sensor.set("id", 1).unwrap_err().kind(), ErrorKind::Busy);
    sensor.set("id", 5).unwrap();
    assert_eq!(sensor.poll().unwrap().sensor_id, 5);
}

#[test]
fn a_reset_generation_1_is_not_confused_with_a_neighbour() {
    let server = DeviceServer::start_for_resets(
        &[
            "lpms-curs?addressing=own&sensor_id=5&start=command&drop_acks=1",
            "lpms-cu2?addressing=own&sensor_id=1&rate=5",
        ],
        &[5, 0],
    );
    let sensor = server.open("id=5&poll=20&baud=115200");
    let folder = tempfile::tempdir().unwrap();
    sensor
        .factory_reset(folder.path().join("imu.toml"), true)
        .unwrap();
    let info = sensor.info();
    assert_eq!(
        (info.generation, info.sensor_id, info.baud),
        (1, 0, 115_200)
    );
}

#[test]
fn a_sensor_is_not_moved_to_an_id_that_a_neighbour_obeys() {
    for id in [5, 0] {
        let server = DeviceServer::start(&[
            &format!("lpms-curs?addressing=own&sensor_id={id}&start=command"),
            "lpms-cu2?addressing=own_or_zero&sensor_id=2&start=command",
        ]);
        let sensor = server.open(&format!("id={id}&poll=20"));
        let folder = tempfile::tempdir().unwrap();
        let reset = sensor.factory_reset(folder.path().join("imu.toml"), true);
        assert_eq!(reset.unwrap_err().kind(), ErrorKind::Busy);
        assert_eq!(sensor.set("id", 0).unwrap_err().kind(), ErrorKind::Busy);
    }
}

#[test]
fn a_second_handle_on_one_rs_485_id_is_refused() {
    let server = DeviceServer::start(&PAIR);
    let first = server.open("id=1&poll=20");
    let second = Sensor::open(&format!("{}?id=1&poll=20", server.address), LONG);
    assert_eq!(second.unwrap_err().kind(), ErrorKind::Busy);
    first.poll().unwrap();
}

#[test]
fn a_shared_connection_that_has_died_unnoticed_is_made_afresh() {
    let server = DeviceServer::start(&PAIR);
    let sensors = [1, 2].map(|id| server.open(&format!("id={id}&poll=20")));
    let (switches, started) = (&server.switches, Instant::now());
    switches.stalls.store(true, SeqCst);
    while switches.connections.load(SeqCst) == 1 {
        assert!(started.elapsed() < LONG, "it keeps to the dead connection");
        thread::sleep(Duration::from_millis(10));
    }
    switches.stalls.store(false, SeqCst);
    for sensor in &sensors {
        await_event(sensor, EventKind::Reconnected);
    }
}
