//! Groups, events and reconnection through the public handles, with real threads.

use std::time::Duration;

use lpms_core::{ErrorKind, EventKind, Group, Sensor, State, timing};

use crate::common;

const PATIENCE: Duration = Duration::from_secs(60);
const WALK: &str = concat!(
    "replay:",
    env!("CARGO_MANIFEST_DIR"),
    "/../tests/fixtures/walk.csv?speed=0"
);

fn wait_for(sensor: &Sensor, kind: EventKind) {
    while sensor
        .next_event(PATIENCE)
        .unwrap()
        .expect("the event comes")
        .kind
        != kind
    {}
}

#[test]
fn sensors_that_share_an_id_are_read_on_one_timeline() {
    let group = Group::open(
        [
            "sim:lpms-cu2?motion=level&rate=50",
            "sim:lpms-cu3?motion=spin&rate=250",
        ],
        PATIENCE,
    )
    .unwrap();
    let moments = group.read(80.0, 40, PATIENCE).unwrap();
    assert_eq!(moments.len(), 80);
    for (index, moment) in moments.chunks(2).enumerate() {
        assert_eq!(moment[0].host_time, moment[1].host_time);
        assert!((moment[0].host_time - moments[0].host_time - index as f64 / 80.0).abs() < 1e-5);
        // On an overloaded machine a sensor may be late, and then absent.
        assert!(moment[0].fields.is_empty() || moment[0].gyr[2].abs() < 0.05);
        assert!(moment[1].fields.is_empty() || (moment[1].gyr[2] - 0.5).abs() < 0.05);
    }
    assert!(
        moments
            .iter()
            .any(|sample| sample.sensor_id == 1 && !sample.fields.is_empty())
    );
}

#[test]
fn recordings_are_aligned_by_their_own_time_to_the_end() {
    let group = Group::open([WALK, WALK], PATIENCE).unwrap();
    let moments = group.read(200.0, usize::MAX, PATIENCE).unwrap();
    assert_eq!(moments.len(), 2 * 85);
    for sample in moments {
        let in_gap = (0.191..0.229).contains(&sample.host_time);
        assert_eq!(sample.fields.is_empty(), in_gap, "{}", sample.host_time);
        assert!(
            in_gap
                || (f64::from(sample.euler[2].to_degrees()) - 30.0 - 40.0 * sample.host_time).abs()
                    < 1e-3
        );
    }
    assert_eq!(
        group.read(200.0, 1, PATIENCE).unwrap_err().kind(),
        ErrorKind::EndOfData
    );
}

#[test]
fn replays_that_cannot_be_aligned_are_refused() {
    let take = concat!(
        "replay:",
        env!("CARGO_MANIFEST_DIR"),
        "/../tests/fixtures/take-1.mcap"
    );
    let read = |addresses: &[&str]| {
        Group::open(addresses, PATIENCE)
            .unwrap()
            .read(100.0, 2, PATIENCE)
    };
    let [first, second] = [1, 2].map(|id| format!("{take}?id={id}"));
    let refusal = |addresses: &[&str]| read(addresses).unwrap_err().to_string();
    assert!(refusal(&[take]).contains("holds the sensors [1, 2]"));
    for addresses in [["sim:", &first], [WALK, "sim:"], [WALK, &first]] {
        assert!(refusal(&addresses).contains("never meet"));
    }
    let moments = read(&[&first, &second]).unwrap();
    assert!(
        moments
            .iter()
            .map(|sample| sample.sensor_id)
            .eq([1, 2, 1, 2])
    );
    let paced = WALK.replace("speed=0", "loop=1");
    assert_eq!(read(&[&paced, "sim:"]).unwrap().len(), 4);
}

#[test]
fn a_failing_sensor_never_stalls_the_rest() {
    let addresses = ["sim:", "replay:no-such-file.csv", "sim:lpms-b2"];
    let error = Group::open(addresses, PATIENCE).unwrap_err();
    assert!(
        error.kind() == ErrorKind::NotFound && error.to_string().starts_with("sensor 1: "),
        "{error}"
    );

    let group = Group::start(addresses, PATIENCE).unwrap();
    group.wait_connected(PATIENCE).unwrap_err();
    group.sensors()[2].pause().unwrap();
    let moments = group.read(100.0, 60, PATIENCE).unwrap();
    assert_eq!(moments.len(), 3 * 60);
    assert!(moments.chunks(3).any(|moment| {
        moment
            .iter()
            .map(|sample| sample.fields.is_empty())
            .eq([false, true, true])
    }));
    assert_eq!(group.wait(PATIENCE).unwrap(), Some(0));
}

#[test]
fn waiting_takes_turns_and_ends_with_the_last_sensor() {
    let group = Group::open([WALK, WALK], PATIENCE).unwrap();
    let mut counts = [0, 0];
    while let Ok(Some(index)) = group.wait(PATIENCE) {
        counts[index] += group.sensors()[index]
            .read(1, Duration::ZERO)
            .unwrap()
            .len();
    }
    assert_eq!(counts, [40, 40]);
}

#[test]
fn all_clocks_are_reset_and_closing_wakes_a_reader() {
    let group = Group::open(
        [
            "sim:lpms-cu?uptime=5000",
            "sim:lpms-cu2?uptime=7000",
            "sim:lpms-cu3?uptime=9000",
        ],
        PATIENCE,
    )
    .unwrap();
    group.reset_time().unwrap();
    for sensor in group.sensors() {
        wait_for(sensor, EventKind::TimeReset);
        assert!(sensor.latest().unwrap().unwrap().time < 1000.0);
    }
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            std::iter::repeat_with(|| group.read(1.0, 1000, Duration::MAX)).find_map(Result::err)
        });
        group.close();
        assert_eq!(reader.join().unwrap().unwrap().kind(), ErrorKind::Closed);
    });
}

#[test]
fn opening_can_be_cancelled() {
    let sensor = Sensor::start("sim:?omit=6", Duration::MAX).unwrap();
    assert_eq!(
        (
            sensor.wait_connected(Duration::ZERO).unwrap(),
            sensor.state()
        ),
        (false, State::Connecting)
    );
    sensor.close();
    assert_eq!(
        sensor.wait_connected(PATIENCE).unwrap_err().kind(),
        ErrorKind::Closed
    );
}

#[test]
fn the_gaps_of_real_recordings_are_found() {
    for (name, gaps, longest) in [
        ("figure_eight", 12, 0.31),
        ("throw_free_fall", 7, 0.42),
        ("circle", 0, 0.0),
    ] {
        let Some(path) = common::shared(&format!("data/recordings/b2_100hz_{name}.csv")) else {
            return;
        };
        let timing = timing::measure(path.to_str().unwrap(), Duration::ZERO)
            .unwrap()
            .remove(0);
        let found = timing
            .gaps
            .iter()
            .map(|gap| gap.duration)
            .fold(0.0, f64::max);
        assert!(
            timing.gaps.len() == gaps
                && (found - longest).abs() < 0.006
                && (timing.rate - 100.0).abs() < 0.1,
            "{name}: {timing:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_replugged_sensor_comes_back_as_it_was_set_and_a_stranger_is_left_alone() {
    use lpms_core::sim::{Config, Pty};

    let folder = tempfile::tempdir().unwrap();
    let port = folder.path().join("port");
    let plug_in = |spec| {
        let pty = Pty::serve(Config::parse(spec).unwrap()).unwrap();
        std::os::unix::fs::symlink(pty.path(), &port).unwrap();
        pty
    };
    // The link goes first, since another test may be given the same pty next.
    let unplug = |pty: Pty| {
        std::fs::remove_file(&port).unwrap();
        drop(pty);
    };
    let first = plug_in("?seed=1&uptime=100");
    let sensor = Sensor::open(port.to_str().unwrap(), PATIENCE).unwrap();
    sensor.set("rate", 50).unwrap();
    unplug(first);
    wait_for(&sensor, EventKind::Disconnected);
    assert_eq!(
        sensor.get("rate").unwrap_err().kind(),
        ErrorKind::Disconnected
    );

    let stranger = plug_in("?seed=2");
    wait_for(&sensor, EventKind::DifferentSensor);
    assert!(!stranger.inspect(|device| device.settings_changed()));
    assert!(sensor.state() == State::Reconnecting && sensor.latest().unwrap().is_none());
    sensor.read(usize::MAX, Duration::ZERO).unwrap();
    unplug(stranger);

    let _again = plug_in("?seed=1");
    wait_for(&sensor, EventKind::Reconnected);
    assert!(sensor.read(1, PATIENCE).unwrap()[0].lost > 0);
    assert_eq!(
        (sensor.stats().reconnects, sensor.get("rate").unwrap()),
        (1, 50.into())
    );
}
