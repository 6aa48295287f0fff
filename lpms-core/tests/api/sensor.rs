//! The public handle, with its real threads.

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use lpms_core::{ErrorKind, Sample, Sensor, State, Status};

/// Long enough for any machine; nothing waits this long unless a test fails.
const PATIENCE: Duration = Duration::from_secs(60);

fn open(address: &str) -> Sensor {
    Sensor::open(address, PATIENCE).unwrap()
}

fn refusal(address: &str) -> lpms_core::Error {
    Sensor::open(address, PATIENCE).unwrap_err()
}

/// Two sensors at 100 Hz, with `rows` rows each.
fn recording(rows: u32) -> (tempfile::TempDir, String) {
    let mut text = String::from("SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g)\n");
    for row in 0..rows {
        for id in [1, 2] {
            text += &format!("{id}, {:.2}, 0.1, 0.0, -1.0\n", f64::from(row) / 100.0);
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("walk.csv");
    std::fs::write(&path, text).unwrap();
    (folder, format!("replay:{}", path.display()))
}

#[test]
fn streams_pauses_polls_and_closes() {
    let sensor = open("sim:?rate=400");
    assert_eq!(
        (sensor.state(), sensor.info().address.as_str()),
        (State::Streaming, "sim:")
    );
    let batch = sensor.read(20, PATIENCE).unwrap();
    assert_eq!(batch.len(), 20);
    assert!(sensor.latest().unwrap().unwrap().time >= batch[19].time);
    assert!(sensor.status().unwrap().contains(Status::STREAMING));

    sensor.pause().unwrap();
    sensor.read(usize::MAX, Duration::ZERO).unwrap();
    let polled = sensor.poll().unwrap();
    assert_eq!(sensor.latest().unwrap().unwrap().time, polled.time);
    assert!(
        sensor
            .read(1, Duration::from_millis(20))
            .unwrap()
            .is_empty()
    );
    sensor.resume().unwrap();
    assert_eq!(
        sensor.read_into(&mut [Sample::EMPTY; 3], PATIENCE).unwrap(),
        3
    );

    sensor.close();
    sensor.close();
    assert_eq!(
        sensor.read(1, PATIENCE).unwrap_err().kind(),
        ErrorKind::Closed
    );
    assert_eq!(sensor.pause().unwrap_err().kind(), ErrorKind::Closed);
    assert_eq!(sensor.latest().unwrap_err().kind(), ErrorKind::Closed);
}

#[test]
fn closing_wakes_a_blocked_read() {
    let sensor = open("sim:");
    sensor.pause().unwrap();
    sensor.read(usize::MAX, Duration::ZERO).unwrap();
    thread::scope(|scope| {
        let reader = scope.spawn(|| sensor.read(1, Duration::MAX));
        sensor.close();
        assert_eq!(
            reader.join().unwrap().unwrap_err().kind(),
            ErrorKind::Closed
        );
    });
}

#[test]
fn an_overflow_is_counted_and_placed() {
    let sensor = open("sim:?rate=400&queue=0.05");
    while sensor.stats().overflowed < 5 {
        thread::sleep(Duration::from_millis(10));
    }
    sensor.pause().unwrap();
    let (stats, batch) = (
        sensor.stats(),
        sensor.read(usize::MAX, Duration::ZERO).unwrap(),
    );
    assert_eq!((batch.len(), stats.received), (20, 20 + stats.overflowed));
    assert_eq!(
        (u64::from(batch[0].lost), stats.lost),
        (stats.overflowed, stats.overflowed)
    );
}

#[test]
fn a_callback_may_command_and_close_its_own_sensor() {
    let sensor = Arc::new(open("sim:"));
    let (sender, receiver) = mpsc::channel();
    let inner = Arc::clone(&sensor);
    let callback = move |_: &Sample| {
        let paused = inner.pause();
        inner.close();
        sender.send(paused).unwrap();
    };
    sensor.set_callback(callback).unwrap();
    assert_eq!(receiver.iter().map(Result::unwrap).count(), 1);
    assert_eq!(sensor.state(), State::Closed);
}

#[test]
fn a_replay_at_speed_0_loses_nothing_and_then_ends() {
    let (_folder, replay) = recording(500);
    let sensor = open(&format!("{replay}?speed=0&id=2&queue=0.2"));
    let samples = sensor.read(1000, PATIENCE).unwrap();
    assert_eq!(samples.len(), 500);
    assert!(sensor.info().conventions.negate_acc.applied);
    assert!(
        samples
            .iter()
            .all(|sample| (sample.sensor_id, sample.lost) == (2, 0))
    );
    assert_eq!(
        sensor.read(1, PATIENCE).unwrap_err().kind(),
        ErrorKind::EndOfData
    );
    assert_eq!(
        refusal(&format!("{replay}?id=3")).kind(),
        ErrorKind::NotFound
    );
}

#[test]
fn a_looping_replay_is_paced_and_its_time_runs_on() {
    let (_folder, replay) = recording(4);
    let sensor = open(&format!("{replay}?loop=1&id=1&speed=2"));
    let samples = sensor.read(10, PATIENCE).unwrap();
    for (index, sample) in samples.iter().enumerate() {
        assert!((sample.time - index as f64 / 100.0).abs() < 1e-9);
        assert!((sample.host_time - samples[0].host_time - sample.time / 2.0).abs() < 1e-4);
        assert!(sample.arrival_time >= sample.host_time, "none is early");
    }
    assert_eq!(sensor.poll().unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn a_missing_port_is_named() {
    let port = if cfg!(windows) {
        "COM250"
    } else {
        "/dev/ttyLPMS-missing"
    };
    let error = refusal(port);
    assert_eq!(error.kind(), ErrorKind::NotFound);
    assert!(error.to_string().contains(port), "{error}");
}

#[cfg(target_os = "linux")]
mod over_a_pty {
    use lpms_core::sim::{Config, Pty};

    use super::*;

    fn serve(spec: &str) -> Pty {
        Pty::serve(Config::parse(spec).unwrap()).unwrap()
    }

    #[test]
    fn each_generation_streams_from_the_port_name_alone() {
        for (model, generation, baud) in [
            ("lpms-curs", 1, 115_200),
            ("lpms-cu2", 2, 921_600),
            ("lpms-ig1-rs485", 3, 115_200),
        ] {
            let pty = serve(model);
            let sensor = open(pty.path());
            assert_eq!(
                (sensor.info().generation, sensor.info().baud),
                (generation, baud)
            );
            assert_eq!(sensor.read(20, PATIENCE).unwrap().len(), 20);
            sensor.close();
            assert_eq!(pty.harmful_requests(), []);
            assert!(!pty.inspect(|device| device.settings_changed()));
        }
    }

    #[test]
    fn a_standard_baud_rate_is_set_in_the_form_that_other_programs_read() {
        let pty = serve("lpms-urs2");
        let _sensor = open(&format!("{}?baud=115200", pty.path()));
        let stty = std::process::Command::new("stty")
            .args(["-F", pty.path(), "speed"])
            .output()
            .unwrap();
        // Only root may look at a port that is open exclusively.
        assert!(
            stty.stdout == b"115200\n" || String::from_utf8_lossy(&stty.stderr).contains("busy"),
            "{stty:?}"
        );
    }

    #[test]
    fn a_port_is_busy_until_it_is_closed() {
        let pty = serve("");
        let first = open(pty.path());
        assert_eq!(refusal(pty.path()).kind(), ErrorKind::Busy);
        drop(first);
        open(pty.path());
    }

    #[test]
    fn a_pulled_cable_is_an_error_after_the_queued_samples() {
        let pty = serve("");
        let sensor = open(&format!("{}?reconnect=0", pty.path()));
        drop(pty);
        while sensor.state() != State::Ended {
            thread::sleep(Duration::from_millis(10));
        }
        assert_eq!(sensor.latest().unwrap_err().kind(), ErrorKind::Disconnected);
        assert!(!sensor.read(100_000, PATIENCE).unwrap().is_empty());
        assert_eq!(
            sensor.read(1, PATIENCE).unwrap_err().kind(),
            ErrorKind::Disconnected
        );
    }

    #[test]
    fn a_file_given_as_a_port_points_to_replay() {
        let (_folder, replay) = recording(1);
        assert!(
            refusal(&replay["replay:".len()..])
                .to_string()
                .ends_with(&replay)
        );
    }
}
