//! Listening to a CAN broadcast, and reading `candump` logs, through the public handles.

use std::time::Duration;

use lpms_core::sim::{CanNode, Config};
use lpms_core::{CanFrame, Decoder, ErrorKind, Group, Sample, Sensor, State, decode, load};

/// Ends a test that would hang; none comes near it.
const PATIENCE: Duration = Duration::from_secs(120);
const LISTENER: &str = "sim:lpms-cu2?link=can&mode=sequential&generation=2";

fn open(address: &str) -> Sensor {
    Sensor::open(address, PATIENCE).unwrap()
}

/// Checks that each sample's `time` follows from the one before and its `lost`.
#[track_caller]
fn assert_counted(samples: &[Sample], rate: f64) {
    for pair in samples.windows(2) {
        let periods = (pair[1].time - pair[0].time) * rate;
        assert!(
            (periods - 1.0 - f64::from(pair[1].lost)).abs() < 1e-6,
            "{pair:?}"
        );
    }
}

#[test]
fn a_listener_asks_nothing() {
    let sensor = open(LISTENER);
    let info = sensor.info();
    assert_eq!(
        (info.generation, info.sensor_id, info.bits, info.calibrated),
        (2, 1, 16, false)
    );
    let outcomes = [
        sensor.get("rate").map(drop),
        sensor.set("rate", 50).map(drop),
        sensor.settings().map(drop),
        sensor.status().map(drop),
        sensor.poll().map(drop),
        sensor.save(),
        sensor.reset_time(),
        sensor.calibrate_gyro_bias().map(drop),
    ];
    for error in outcomes.map(Result::unwrap_err) {
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("only listens"), "{error}");
    }
    // A request would have ended the broadcast.
    sensor.read(usize::MAX, Duration::ZERO).unwrap();
    assert_eq!(sensor.read(30, PATIENCE).unwrap().len(), 30);
    sensor.close();
    assert_eq!(sensor.status().unwrap_err().kind(), ErrorKind::Closed);
}

#[test]
fn a_pause_shows_as_a_loss() {
    let (sensor, clock) = (open(LISTENER), open(LISTENER));
    sensor.pause().unwrap();
    let before = sensor.read(usize::MAX, Duration::ZERO).unwrap();
    clock.read(150, PATIENCE).unwrap();
    assert_eq!((sensor.state(), sensor.stats().queued), (State::Paused, 0));
    sensor.resume().unwrap();
    let after = sensor.read(1, PATIENCE).unwrap()[0];
    assert!(after.lost > 0);
    assert_counted(&[before[before.len() - 1], after], sensor.info().rate);
}

#[test]
fn lost_and_repeated_frames_are_counted() {
    let sensor = open(&format!("{LISTENER}&can_lose_every=37&can_repeat_every=53"));
    let samples = sensor.read(100, PATIENCE).unwrap();
    let lost: u32 = samples.iter().map(|sample| sample.lost).sum();
    let stats = sensor.stats();
    assert!(
        lost >= 10 && stats.lost >= lost.into() && stats.bad_frames >= 30,
        "{stats:?}"
    );
}

#[test]
fn listeners_join_groups_and_recordings() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.csv");
    let group = Group::open([LISTENER, "sim:lpms-b2?sensor_id=2"], PATIENCE).unwrap();
    let recorder = group.record(&path, false).unwrap();
    let has_both = |moment: &[Sample]| moment.iter().all(|sample| !sample.quat[0].is_nan());
    assert!((0..2000).any(|_| has_both(&group.read(50.0, 1, PATIENCE).unwrap())));
    let listener = &group.sensors()[0];
    listener.read(usize::MAX, Duration::ZERO).unwrap();
    let heard = listener.read(5, PATIENCE).unwrap()[2];
    recorder.stop().unwrap();
    let is_heard = |sample: &Sample| (0..4).all(|i| (sample.quat[i] - heard.quat[i]).abs() < 2e-6);
    assert!(load(&path).unwrap().iter().any(is_heard));
}

#[test]
fn mistakes_are_named() {
    for (options, words) in [
        ("mode=canopen", "give `generation`"),
        ("mode=lpcan&generation=2", "canopen or sequential"),
        ("mode=canopen&generation=3", "no known factory mapping"),
        (
            "mode=canopen&generation=1&mapping=pressure",
            "no channel `pressure`",
        ),
        (
            "mode=sequential&generation=1&start_id=4",
            "outside 0 to 0x7FF",
        ),
        (
            "mode=sequential&generation=2&poll=5",
            "unknown option `poll`",
        ),
        ("backup=no-such.toml", "no-such.toml"),
    ] {
        let error = Sensor::start(&format!("sim:?link=can&{options}"), PATIENCE).unwrap_err();
        assert!(error.to_string().contains(words), "{options}: {error}");
        assert!(lpms_core::dbc(options).is_err(), "{options}");
    }
    let error = Sensor::start("COM3?mode=canopen", PATIENCE).unwrap_err();
    assert!(error.to_string().contains("on a CAN bus"), "{error}");

    let error = Sensor::open(&format!("{LISTENER}&id=2"), Duration::from_millis(50)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Silent);
    assert!(error.to_string().contains("0x51C"), "{error}");
    let error = Sensor::open(&LISTENER.replace("=2", "=1&id=1"), PATIENCE).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Protocol);
}

#[test]
fn a_backup_must_describe_a_broadcast_and_shows_frozen_channels() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("imu.toml");
    let backup = format!("backup={}", path.display());
    open("sim:lpms-cu?outputs=0x61C00")
        .backup(&path, false)
        .unwrap();
    let dbc = lpms_core::dbc(&backup).unwrap();
    assert!(
        dbc.contains("euler_yaw") && !dbc.contains("lin_acc"),
        "{dbc}"
    );
    let error = lpms_core::dbc(&format!("{backup}&generation=2")).unwrap_err();
    assert!(error.to_string().contains("generation 1, not 2"), "{error}");

    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::write(&path, text.replace("can_mapping", "mapping")).unwrap();
    assert_eq!(
        lpms_core::dbc(&backup).unwrap_err().kind(),
        ErrorKind::BadFile
    );
}

#[cfg(unix)]
mod through_an_adapter {
    use lpms_core::EventKind;
    use lpms_core::sim::Server;

    use super::*;

    fn serve() -> Server {
        Server::start("slcan", vec![Config::parse("lpms-cu2").unwrap()]).unwrap()
    }

    fn await_event(sensor: &Sensor, kind: EventKind) {
        while sensor.next_event(PATIENCE).unwrap().unwrap().kind != kind {}
    }

    #[test]
    fn a_broadcast_that_is_silenced_ends_a_listener_that_gives_up() {
        let server = serve();
        let options = "mode=sequential&generation=2&reconnect=0";
        let listener = open(&format!("{}&{options}", server.address()));
        let _controller = open(server.address());
        await_event(&listener, EventKind::Ended);
        assert_eq!(listener.latest().unwrap_err().kind(), ErrorKind::Silent);
    }

    #[test]
    fn a_listener_outlasts_its_adapter() {
        let folder = tempfile::tempdir().unwrap();
        let port = folder.path().join("port");
        let plug_in = || {
            let server = serve();
            let device = server.address().split([':', '?']).nth(1).unwrap();
            std::os::unix::fs::symlink(device, &port).unwrap();
            server
        };
        let first = plug_in();
        let sensor = open(&format!(
            "slcan:{}?mode=sequential&generation=2",
            port.display()
        ));
        std::fs::remove_file(&port).unwrap();
        drop(first);
        await_event(&sensor, EventKind::Disconnected);
        assert_eq!(sensor.pause().unwrap_err().kind(), ErrorKind::Disconnected);
        let before = sensor.read(usize::MAX, Duration::ZERO).unwrap();

        let _second = plug_in();
        await_event(&sensor, EventKind::Reconnected);
        let (before, after) = (
            before[before.len() - 1],
            sensor.read(1, PATIENCE).unwrap()[0],
        );
        assert!(after.lost > 0 && after.host_time > before.host_time && after.time > before.time);
    }
}

type Timed = (f64, CanFrame);

/// The first 0.6 s of a simulated LPMS-CU2 on a bus, which is sent a request each 20 ms.
fn traffic(options: &str, requests: &[&[u8]]) -> Vec<Timed> {
    let config = Config::parse(&format!("lpms-cu2?noise=0&distortion=0&{options}"));
    let (mut node, mut log) = (CanNode::new(config.unwrap()).unwrap(), Vec::new());
    for step in 0..605 {
        let (now, mut frames) = (Duration::from_millis(step), Vec::new());
        if let Some(request) = requests.get(step as usize / 20).filter(|_| step % 20 == 0) {
            frames.extend(
                request
                    .chunks(8)
                    .map(|data| CanFrame::new(0x515, data).unwrap()),
            );
            frames.iter().for_each(|&frame| node.receive(frame, now));
        }
        node.transmit(now, &mut frames);
        let times = (0..).map(|index| now.as_secs_f64() + 6e-5 * f64::from(index));
        log.extend(times.zip(frames));
    }
    log
}

/// As `candump -l` writes it.
fn logged(traffic: &[Timed], interface: &str) -> String {
    let line = |(time, frame): &Timed| format!("({:.6}) {interface} {frame:?}\n", 1.7e9 + time);
    traffic.iter().map(line).collect()
}

/// As `candump` shows it, with the timestamp that `stamp` makes of each time and the one before.
fn shown(traffic: &[Timed], stamp: impl Fn(f64, f64) -> String) -> String {
    let line = |(index, (time, frame)): (usize, &Timed)| {
        let bytes: Vec<_> = frame
            .data()
            .iter()
            .map(|byte| format!("{byte:02X}"))
            .collect();
        let stamp = stamp(*time, traffic[index.saturating_sub(1)].0);
        format!(
            "{stamp}  can0  {:03X}   [{}]  {}\n",
            frame.id(),
            bytes.len(),
            bytes.join(" ")
        )
    };
    traffic.iter().enumerate().map(line).collect()
}

fn essence(samples: &[Sample]) -> Vec<(f64, u32, [f32; 4])> {
    samples
        .iter()
        .map(|it| (it.time, it.lost, it.quat))
        .collect()
}

#[test]
fn a_log_reads_alike_in_every_form_and_shows_a_hidden_loss() {
    let mut frames = traffic("", &[]);
    frames.drain(4 * 40 + 2..4 * 41 + 2);
    let log = logged(&frames, "can0");
    let decoded = decode(log.as_bytes(), 2, 0, "mode=sequential").unwrap();
    let samples = decoded.samples;
    assert_eq!(
        (samples.len(), samples[40].lost, decoded.bad_frames),
        (58, 2, 4)
    );
    assert_counted(&samples, 100.0);
    assert!((samples[50].host_time - 1.7e9 - frames[0].0 - samples[50].time).abs() < 1e-3);

    let other_bus = logged(&traffic("motion=spin", &[]), "can1");
    let pairs = log.lines().zip(other_bus.lines());
    let utf16 = format!("\u{FEFF}{log}").replace('\n', "\r\n");
    let forms = [
        shown(&frames, |time, _| format!(" ({time:010.6})")).into_bytes(),
        shown(&frames, |time, before| {
            format!(" ({:010.6})", time - before)
        })
        .into_bytes(),
        shown(&frames, |time, _| {
            format!(" (2024-05-06 07:08:{time:09.6})")
        })
        .into_bytes(),
        format!("$ candump -L can0\n\n{}", log.trim_end()).into_bytes(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        pairs
            .flat_map(|(ours, theirs)| [ours, "\n", theirs, "\n"])
            .collect::<String>()
            .into_bytes(),
    ];
    for (index, form) in forms.iter().enumerate() {
        let mut decoder = Decoder::new(0, 0, "mode=sequential&generation=2").unwrap();
        let mut found = Vec::new();
        for piece in form.chunks(7) {
            decoder.push(piece, |sample| found.push(*sample)).unwrap();
        }
        decoder.finish(|sample| found.push(*sample)).unwrap();
        assert_eq!(essence(&found), essence(&samples), "form {index}");
        assert_eq!(found[0].host_time.is_nan(), index < 3, "form {index}");
    }
}

#[test]
fn a_log_without_times_has_time_only_at_a_stated_rate() {
    let log = shown(&traffic("can_mode=canopen", &[]), |_, _| String::new());
    let times = |options| decode(log.as_bytes(), 2, 0, options).unwrap().samples[50].time;
    assert_eq!(times("mode=canopen&rate=100"), 0.5);
    assert!(times("mode=canopen").is_nan());
}

#[test]
fn joined_logs_each_start_from_zero() {
    let log = logged(&traffic("", &[]), "can0").repeat(2);
    let samples = decode(log.as_bytes(), 2, 0, "mode=sequential")
        .unwrap()
        .samples;
    assert_eq!(essence(&samples[..60]), essence(&samples[60..]));
}

#[test]
fn a_log_of_lpcan_is_recognised() {
    let requests: [&[u8]; 2] = [
        b":\x01\0\x06\0\0\0\x07\0\r\n",
        b":\x01\0\x07\0\0\0\x08\0\r\n",
    ];
    let mut frames = traffic("outputs=0x40000", &requests);
    let device = lpms_core::sim::Device::new(Config::parse("lpms-cu2").unwrap());
    frames.remove(100);
    frames.insert(
        50,
        (0.0, CanFrame::new(0x530, b":\x01\0\x09\0\0\0\0").unwrap()),
    );
    let request_to_a_drive = "(0.0) can1 601#4000100000000000\n";
    let log = request_to_a_drive.to_owned() + &logged(&frames, "can0");
    let decoded = decode(log.as_bytes(), 2, 0x40000, "").unwrap();
    let lost: u32 = decoded.samples.iter().map(|sample| sample.lost).sum();
    assert_eq!((lost, decoded.bad_frames), (1, 1));
    assert!(decoded.samples.len() > 50);
    for sample in decoded.samples {
        assert!((sample.quat[3] - device.truth(sample.time).quat[3]).abs() < 1e-5);
    }
}

#[test]
fn a_binary_capture_that_spells_a_frame_is_no_log() {
    let packet = b":\x01\0\x09\0\x08\0\n181#\n\xC8\x41\xEC\x01\r\n";
    assert_eq!(decode(packet, 3, 1 << 16, "").unwrap().samples.len(), 1);
}

#[test]
fn a_log_without_the_sensor_says_what_it_holds() {
    let log = logged(&traffic("", &[]), "can0");
    for (text, generation, options, words) in [
        (
            log.as_str(),
            2,
            "mode=canopen",
            "The log has 0x514, 0x515, 0x516, 0x517",
        ),
        (&log, 2, "", "for a broadcast, give `mode`"),
        (&log, 0, "", "needs `generation`"),
        (&log, 1, "mode=sequential&id=1", "impossible quaternion"),
        (&log, 2, "mode=sequential&interface=can1", "nothing came"),
        ("time,id,data\n", 2, "mode=canopen", "as candump writes it"),
    ] {
        let error = decode(text.as_bytes(), generation, 0, options).unwrap_err();
        assert!(error.to_string().contains(words), "{options}: {error}");
    }
}
