//! Several readers of one source, and waits that end.

use std::fmt::Write as _;
use std::path::PathBuf;
use std::sync::{Arc, Barrier, mpsc};
use std::thread;
use std::time::Duration;

use lpms_core::{ErrorKind, Group, Sample, Sensor, State, cancellable, load};

const LONG: Duration = Duration::from_secs(60);

fn open(address: &str) -> Sensor {
    Sensor::open(address, LONG).unwrap()
}

fn times(samples: &[Sample]) -> Vec<f64> {
    samples.iter().map(|sample| sample.time).collect()
}

/// A recording of 5000 samples at 100 Hz, and a replay of it that queues 16.
fn long_replay() -> (tempfile::TempDir, PathBuf, Sensor) {
    let folder = tempfile::tempdir().unwrap();
    let mut text = "time,sensor_id,fields,lost,host_time,arrival_time,heave\n".to_owned();
    (0..5000).for_each(|step| writeln!(text, "{},1,8192,0,,,1", f64::from(step) / 100.0).unwrap());
    let path = folder.path().join("long.csv");
    std::fs::write(&path, text).unwrap();
    let sensor = open(&format!("replay:{}?speed=0&queue=0.1", path.display()));
    (folder, path, sensor)
}

#[test]
fn every_reader_gets_every_sample() {
    let sensor = open("sim:?rate=400");
    sensor.pause().unwrap();
    sensor.flush().unwrap();
    let (first, second) = (sensor.subscribe().unwrap(), sensor.subscribe().unwrap());
    sensor.resume().unwrap();
    let singly: Vec<_> = (0..50).map(|_| first.read(1, LONG).unwrap()[0]).collect();
    assert_eq!(times(&second.read(50, LONG).unwrap()), times(&singly));
    assert_eq!(times(&sensor.read(50, LONG).unwrap()), times(&singly));
    assert_eq!(singly[0].lost, 0, "the pause came before the subscription");
}

#[test]
fn a_slow_subscription_loses_alone_and_an_unread_sensor_loses_nothing() {
    let sensor = open("sim:?rate=400&queue=0.1");
    sensor.pause().unwrap();
    let slow = sensor.subscribe().unwrap();
    let before = sensor.stats().received;
    sensor.resume().unwrap();
    while sensor.stats().received < before + 100 {
        thread::sleep(Duration::from_millis(10));
    }
    sensor.pause().unwrap();
    let stats = sensor.stats();
    assert_eq!((stats.overflowed, stats.queued), (0, 0));
    assert_eq!(
        (slow.queued(), slow.lost()),
        (40, stats.received - before - 40)
    );
    assert_eq!(u64::from(slow.read(1, LONG).unwrap()[0].lost), slow.lost());

    let lost = slow.lost();
    slow.flush().unwrap();
    assert_eq!((slow.queued(), slow.lost()), (0, lost));
}

#[test]
fn a_subscription_outlasts_its_sensor_and_closing_it_wakes_its_reader() {
    let sensor = open("sim:");
    let (kept, closed) = (sensor.subscribe().unwrap(), sensor.subscribe().unwrap());
    assert!(kept.wait(3, LONG));
    sensor.pause().unwrap();
    closed.flush().unwrap();
    thread::scope(|scope| {
        let reader = scope.spawn(|| closed.read(1, Duration::MAX));
        closed.close();
        assert_eq!(
            reader.join().unwrap().unwrap_err().kind(),
            ErrorKind::Closed
        );
    });
    sensor.close();
    assert!(kept.read(usize::MAX, LONG).unwrap().len() >= 3);
    assert_eq!(kept.read(1, LONG).unwrap_err().kind(), ErrorKind::Closed);
    assert_eq!(sensor.subscribe().unwrap_err().kind(), ErrorKind::Closed);
}

#[test]
fn twins_are_told_apart_by_source_live_and_in_a_file() {
    let group = Group::open(["sim:?rate=50", "sim:?rate=400"], LONG).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("twins.mcap");
    let recorder = group.record(&path, false).unwrap();
    let live = group.subscribe().unwrap().read(200, LONG).unwrap();
    recorder.stop().unwrap();
    assert!(
        live.iter()
            .all(|sample| sample.sensor_id == live[0].sensor_id)
    );
    for samples in [live, load(&path).unwrap()] {
        for (source, period) in [(0, 0.02), (1, 0.0025)] {
            let own: Vec<_> = samples
                .iter()
                .filter(|sample| sample.source == source)
                .collect();
            let step = (own[2].time - own[1].time) / f64::from(1 + own[2].lost);
            assert!((step - period).abs() < 1e-6, "{source}: {step}");
        }
    }
}

#[test]
fn an_unpaced_replay_follows_its_quickest_reader_and_the_others_lose_nothing() {
    let (_folder, path, sensor) = long_replay();
    let (quick, late) = (sensor.subscribe().unwrap(), sensor.subscribe().unwrap());
    let all = times(&load(path).unwrap());
    assert_eq!(times(&quick.read(usize::MAX, LONG).unwrap()), all);
    assert_eq!(times(&late.read(usize::MAX, LONG).unwrap()), all);
    assert_eq!((quick.lost(), late.lost(), sensor.stats().lost), (0, 0, 0));
    assert_eq!(
        quick.read(1, LONG).unwrap_err().kind(),
        ErrorKind::EndOfData
    );
}

#[test]
fn recording_a_replay_that_nobody_reads_finishes() {
    let (folder, _, sensor) = long_replay();
    let recorder = sensor
        .record(folder.path().join("copy.mcap"), false)
        .unwrap();
    while let Ok(event) = sensor.next_event(LONG) {
        assert!(event.is_some(), "the replay has stalled");
    }
    let recorded = recorder.stop().unwrap();
    assert_eq!(
        (recorded.samples, recorded.lost, sensor.stats().lost),
        (5000, 0, 0)
    );
    assert_eq!(sensor.read(usize::MAX, LONG).unwrap().len(), 5000);
}

#[test]
fn a_blocked_read_survives_a_lower_rate() {
    let sensor = open("sim:?rate=400&queue=1");
    sensor.flush().unwrap();
    thread::scope(|scope| {
        let reader = scope.spawn(|| sensor.read(150, LONG));
        thread::sleep(Duration::from_millis(100));
        sensor.set("rate", 50.0).unwrap();
        assert_eq!(reader.join().unwrap().unwrap().len(), 150);
    });
    assert_eq!(sensor.stats().overflowed, 0);
}

#[test]
fn two_callbacks_may_close_each_others_sensor() {
    let sensors = [(); 2].map(|()| Arc::new(open("sim:")));
    let (both, (done, finished)) = (Arc::new(Barrier::new(2)), mpsc::channel());
    for (own, other) in [(0, 1), (1, 0)] {
        let (other, both, done) = (Arc::clone(&sensors[other]), Arc::clone(&both), done.clone());
        let mut is_first = true;
        let callback = move |_: &Sample| {
            if std::mem::take(&mut is_first) {
                both.wait();
                other.close();
                done.send(other.state()).unwrap();
            }
        };
        sensors[own].set_callback(callback).unwrap();
    }
    assert_eq!(
        [(); 2].map(|()| finished.recv_timeout(LONG)),
        [Ok(State::Closed); 2]
    );
}

#[test]
fn a_cancelled_wait_ends_and_loses_nothing() {
    let sensor = open("sim:?rate=400");
    let first = cancellable(|| true, || sensor.read(usize::MAX, Duration::MAX)).unwrap();
    let next = sensor.read(1, LONG).unwrap()[0];
    assert!((next.time - first.last().unwrap().time - 0.0025).abs() < 1e-6);

    sensor.pause().unwrap();
    let group = Group::new(vec![Arc::new(sensor)]).unwrap();
    group.flush().unwrap();
    assert_eq!(
        cancellable(|| true, || group.wait(Duration::MAX)).unwrap(),
        None
    );

    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("tcp:{}", silent.local_addr().unwrap());
    let opened = cancellable(|| true, || Sensor::open(&address, LONG));
    assert_eq!(opened.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn the_hosts_offset_holds_from_the_start_and_across_a_new_id() {
    let sensor = open("sim:?motion=still&rate=400");
    sensor.set_fusion(Some(Default::default())).unwrap();
    sensor.set_offset(lpms_core::Offset::Alignment).unwrap();
    for id in [1.0, 2.0] {
        sensor.set("id", id).unwrap();
        sensor.flush().unwrap();
        let last = sensor.read(400, LONG).unwrap()[399];
        assert_eq!(f64::from(last.sensor_id), id);
        assert!(
            last.euler.iter().all(|angle| angle.abs() < 0.005),
            "{:?}",
            last.euler
        );
    }
}
