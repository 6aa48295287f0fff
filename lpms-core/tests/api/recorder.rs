//! Recording and converting, through the public handles.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use lpms_core::recording::Reader;
use lpms_core::{ErrorKind, Group, Recorder, Sample, Sensor, convert, load, timing};
use tempfile::tempdir;

use crate::common;

/// Ends a test that would hang; none comes near it.
const PATIENCE: Duration = Duration::from_secs(120);
const NAMES: [&str; 2] = ["take.csv", "take.mcap"];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests/fixtures")
        .join(name)
}

fn open(address: &str) -> Sensor {
    Sensor::open(address, PATIENCE).unwrap()
}

fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE);
        sleep(Duration::from_millis(10));
    }
}

fn wait_for_samples(recorder: &Recorder, count: u64) {
    wait_until(|| recorder.status().unwrap().samples >= count);
}

fn bits(samples: &[Sample]) -> Vec<[u64; Sample::ROW_WIDTH]> {
    samples
        .iter()
        .map(|sample| sample.to_row().map(f64::to_bits))
        .collect()
}

#[test]
fn a_sensor_that_nobody_reads_is_recorded_whole_and_loads_meanwhile() {
    let folder = tempdir().unwrap();
    for path in NAMES.map(|name| folder.path().join(name)) {
        let sensor = open("sim:?rate=400&queue=0.05");
        let recorder = sensor.record(&path, false).unwrap();
        wait_for_samples(&recorder, 200);
        assert!(load(&path).unwrap().len() >= 200);
        let recorded = recorder.stop().unwrap();
        let samples = load(&path).unwrap();
        assert!(sensor.stats().overflowed > 0);
        assert_eq!(
            (recorded.samples, recorded.dropped),
            (samples.len() as u64, 0)
        );
        // The first may lie before the pause in which the settings were read.
        let unbroken = samples.windows(2).rev().take(100);
        assert!(
            unbroken
                .into_iter()
                .all(|pair| (pair[1].time - pair[0].time - 0.0025).abs() < 1e-5)
        );
    }
}

#[test]
fn mcap_holds_what_the_caller_read_and_replays_as_that_sensor() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("take.mcap");
    let sensor = open("sim:lpms-ig1?queue=600");
    let recorder = sensor.record(&path, false).unwrap();
    wait_for_samples(&recorder, 20);
    recorder.stop().unwrap();
    let recorded = bits(&load(&path).unwrap()[1..]);
    let live = bits(
        &sensor
            .read(sensor.stats().queued as usize, PATIENCE)
            .unwrap(),
    );
    assert!(live.windows(recorded.len()).any(|part| part == recorded));

    let replay = open(&format!("replay:{}?speed=0", path.display()));
    assert!(bits(&replay.read(20, PATIENCE).unwrap()[1..]) == recorded[..19]);
    let (mut told, info) = (replay.info(), sensor.info());
    // The data may have settled the conventions since.
    (told.address, told.conventions) = (info.address.clone(), info.conventions);
    assert_eq!(told, info);
}

#[test]
fn two_sensors_with_one_bus_id_stay_apart() {
    let folder = tempdir().unwrap();
    for path in NAMES.map(|name| folder.path().join(name)) {
        let group =
            Group::open(["sim:?motion=level", "sim:?motion=spin&seed=2"], PATIENCE).unwrap();
        let recorder = group.record(&path, false).unwrap();
        wait_until(|| {
            [1, 2].iter().all(|&id| {
                load(&path)
                    .unwrap()
                    .iter()
                    .any(|sample| sample.sensor_id == id)
            })
        });
        recorder.stop().unwrap();
        assert_eq!(Reader::open(&path).unwrap().summary().sensor_ids, [1, 2]);
        for sample in load(&path).unwrap() {
            assert_eq!(sample.gyr[2] > 0.25, sample.sensor_id == 2, "{sample:?}");
        }
    }
}

#[test]
fn the_sensors_of_a_replay_stay_apart_beside_another_source() {
    let folder = tempdir().unwrap();
    let sources = ["walk.csv", "take-1.mcap"].map(fixture);
    let counts = |samples: Vec<Sample>| {
        let mut counts = BTreeMap::<u32, usize>::new();
        samples
            .iter()
            .for_each(|sample| *counts.entry(sample.sensor_id).or_default() += 1);
        counts.into_values()
    };
    let mut expected: Vec<_> = sources
        .iter()
        .flat_map(|path| counts(load(path).unwrap()))
        .collect();
    expected.sort();
    for path in NAMES.map(|name| folder.path().join(name)) {
        let addresses = sources
            .iter()
            .map(|path| format!("replay:{}", path.display()));
        let group = Group::open(addresses, PATIENCE).unwrap();
        let recorder = group.record(&path, false).unwrap();
        wait_for_samples(&recorder, expected.iter().sum::<usize>() as u64);
        recorder.stop().unwrap();
        let mut recorded: Vec<_> = counts(load(&path).unwrap()).collect();
        recorded.sort();
        assert_eq!((recorded.len(), &recorded), (3, &expected));
    }
}

#[test]
fn a_clock_that_restarts_in_an_outage_and_overtakes_itself_keeps_its_gap() {
    let folder = tempdir().unwrap();
    let [printed, vendor] = ["printed.csv", "vendor.csv"].map(|name| folder.path().join(name));
    let mut text = "time,host_time,sensor_id,lost,heave\n".to_owned();
    for index in (0..200).chain(800..1500) {
        let seconds = f64::from(index) / 100.0;
        let time = if index < 800 { seconds } else { seconds - 5.0 };
        let lost = if index == 800 { 600 } else { 0 };
        text += &format!("{time},{},1,{lost},0.5\n", 1.8e9 + seconds);
    }
    fs::write(&printed, text).unwrap();
    convert(&printed, &vendor, false).unwrap();
    for (path, restarts) in [(printed, 1), (vendor, 0)] {
        let timing = &timing::measure(path.to_str().unwrap(), PATIENCE).unwrap()[0];
        assert_eq!((timing.restarts, timing.lost), (restarts, 600));
        assert!((timing.gaps[0].duration - 6.01).abs() < 1e-5, "{timing:?}");
        assert!((timing.rate - 100.0).abs() < 1e-3, "{timing:?}");
    }
}

#[test]
fn a_real_recording_converts_back_to_its_own_header_and_numbers() {
    let folder = tempdir().unwrap();
    let [csv, mcap] = NAMES.map(|name| folder.path().join(name));
    for name in ["b2_50hz_two_sensors", "b2_100hz_tilted_gaps"] {
        let Some(source) = common::shared(&format!("data/recordings/{name}.csv")) else {
            return;
        };
        let count = convert(&source, &mcap, true).unwrap();
        assert!(bits(&load(&mcap).unwrap()) == bits(&load(&source).unwrap()));
        assert_eq!(convert(&mcap, &csv, true).unwrap(), count);
        let [theirs, ours] = [&source, &csv].map(|path| fs::read_to_string(path).unwrap());
        assert_eq!(ours.lines().next(), theirs.lines().next());
        assert_eq!(ours.lines().count(), theirs.lines().count());
        for (ours, theirs) in ours.lines().zip(theirs.lines()).skip(1) {
            let cells = ours.split(", ").zip(theirs.split(", ")).enumerate();
            // The third is the frame number, which is counted afresh.
            for (_, cells) in cells.filter(|(column, _)| *column != 2) {
                let [a, b] = [cells.0, cells.1].map(|cell| cell.parse::<f64>().unwrap());
                assert!((a - b).abs() <= 6e-7 + 2e-7 * b.abs(), "{ours}\n{theirs}");
            }
        }
    }
}

#[test]
fn nothing_is_overwritten_unasked() {
    let (folder, sensor, walk) = (tempdir().unwrap(), open("sim:"), fixture("walk.csv"));
    for path in NAMES.map(|name| folder.path().join(name)) {
        fs::write(&path, "precious").unwrap();
        assert_eq!(
            sensor.record(&path, false).unwrap_err().kind(),
            ErrorKind::AlreadyExists
        );
        assert_eq!(
            convert(&walk, &path, false).unwrap_err().kind(),
            ErrorKind::AlreadyExists
        );
        assert!(convert(fixture("backup-1.toml"), &path, true).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"precious");

        assert_eq!(convert(&walk, &path, true).unwrap(), 40);
        assert_eq!(
            convert(&path, &path, true).unwrap_err().kind(),
            ErrorKind::InvalidArgument
        );
        assert_eq!(load(&path).unwrap().len(), 40);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named_and_the_stream_runs_on() {
    let (folder, sensor) = (tempdir().unwrap(), open("sim:"));
    for path in NAMES.map(|name| folder.path().join(name)) {
        std::os::unix::fs::symlink("/dev/full", &path).unwrap();
        let converted = convert(fixture("walk.csv"), &path, true);
        for error in [
            sensor.record(&path, true).unwrap_err(),
            converted.unwrap_err(),
        ] {
            let message = error.to_string();
            assert_eq!(error.kind(), ErrorKind::Io);
            assert!(
                message.contains("take.") && message.contains("No space"),
                "{message}"
            );
        }
        assert_eq!(sensor.read(10, PATIENCE).unwrap().len(), 10);
    }
}

#[cfg(unix)]
#[test]
fn a_later_failure_to_write_is_reported_and_the_stream_runs_on() {
    use std::io::Read;

    let (folder, sensor) = (tempdir().unwrap(), open("sim:?rate=400"));
    for path in NAMES.map(|name| folder.path().join(name)) {
        assert!(
            std::process::Command::new("mkfifo")
                .arg(&path)
                .status()
                .unwrap()
                .success()
        );
        let mut written = [0; 60_000];
        let recorder = std::thread::scope(|scope| {
            scope.spawn(|| {
                fs::File::open(&path)
                    .unwrap()
                    .read_exact(&mut written)
                    .unwrap();
            });
            sensor.record(&path, true).unwrap()
        });
        wait_until(|| recorder.status().is_err());
        let error = recorder.stop().unwrap_err();
        assert!(
            error.kind() == ErrorKind::Io && error.to_string().contains("take."),
            "{error}"
        );
        let received = sensor.stats().received;
        wait_until(|| sensor.stats().received > received + 10);

        fs::remove_file(&path).unwrap();
        fs::write(&path, written).unwrap();
        assert!(load(&path).unwrap().len() > 5);
    }
}

#[test]
fn a_csv_cut_anywhere_in_its_last_rows_gives_the_rows_before() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("take.csv");
    convert(fixture("walk.csv"), &path, false).unwrap();
    let written = fs::read(&path).unwrap();
    for bytes in [written, fs::read(fixture("stream-1.csv")).unwrap()] {
        fs::write(&path, &bytes).unwrap();
        let whole = bits(&load(&path).unwrap());
        for cut in bytes.len() - 500..bytes.len() {
            fs::write(&path, &bytes[..cut]).unwrap();
            let samples = bits(&load(&path).unwrap());
            let rows = bytes[..cut].iter().filter(|&&byte| byte == b'\n').count() - 1;
            let is_complete = bytes[cut].is_ascii_control();
            assert!(
                (rows..=rows + usize::from(is_complete)).contains(&samples.len()),
                "cut at {cut}"
            );
            assert!(whole.starts_with(&samples), "cut at {cut}");
        }
    }
}

#[test]
fn printed_csv_loads_as_it_is_really_saved() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("take.csv");
    let text = fs::read_to_string(fixture("stream-1.csv")).unwrap();
    let whole = bits(&load(fixture("stream-1.csv")).unwrap());
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let forms: [Vec<u8>; _] = [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.replace(',', ";").replace('.', ",").into(),
        text.lines()
            .flat_map(|line| ["note,", line, "\n"])
            .collect::<String>()
            .into(),
    ];
    for form in forms {
        fs::write(&path, form).unwrap();
        assert!(bits(&load(&path).unwrap()) == whole);
    }
    fs::write(&path, text.repeat(2)).unwrap();
    assert_eq!(Reader::open(&path).unwrap().count(), 2 * whole.len());
    fs::write(&path, text.replacen('\n', "\nx", 1)).unwrap();
    assert!(
        load(&path)
            .unwrap_err()
            .to_string()
            .contains("line 2: time is \"x")
    );
}

#[test]
fn converting_takes_no_more_memory_for_a_longer_file() {
    let folder = tempdir().unwrap();
    let [csv, mcap, copy] = ["a.csv", "b.mcap", "c.mcap"].map(|name| folder.path().join(name));
    let [short, long] = [5000, 50_000].map(|rows| {
        let rows = (0..rows).map(|row| format!("{row},0,0,1\n"));
        fs::write(
            &csv,
            "Time (s),AccX (g),AccY (g),AccZ (g)\n".to_owned() + &rows.collect::<String>(),
        )
        .unwrap();
        convert(&csv, &mcap, true).unwrap();
        allocation_counter::measure(|| _ = convert(&mcap, &copy, true).unwrap()).bytes_max
    });
    assert!(
        // The index takes some bytes for each chunk.
        long <= short + 20_000 && long < 4 << 20,
        "{short}, then {long}"
    );
}

/// The files named `-1` were written by the first release. Never write them again; add others.
#[test]
fn the_first_releases_files_keep_their_values() {
    let samples = load(fixture("take-1.mcap")).unwrap();
    assert_eq!(samples.len(), 14);
    let first = samples[0];
    assert_eq!((first.sensor_id, first.fields.bits()), (2, 4551));
    assert_eq!(
        (first.time, first.host_time),
        (0.784, 1_797_833_637.846_300_8)
    );
    assert_eq!(first.acc, [-1.598_475_7, 6.119_370_5, 7.017_268]);
    assert_eq!(
        first.quat,
        [0.847_450_9, 0.223_295_51, 0.218_543_77, 0.429_190_78]
    );
    assert_eq!(first.temperature, 31.503_92);
    assert!(bits(&load(fixture("stream-1.csv")).unwrap()) == bits(&samples));

    let info = open(&format!("replay:{}?id=2", fixture("take-1.mcap").display())).info();
    assert_eq!((info.generation, info.sensor_id, info.rate), (3, 2, 10.0));
    assert!(info.model.starts_with("LPMS-IG1"), "{info:?}");

    let rows = load(fixture("take-1.csv")).unwrap();
    assert_eq!((rows.len(), rows[1].time), (14, 0.009_946));
    for (row, sample) in rows.iter().zip(&samples) {
        let outputs =
            |s: &Sample| [&s.acc[..], &s.gyr, &s.mag, &s.quat, &s.euler, &s.lin_acc].concat();
        assert_eq!(row.sensor_id, sample.sensor_id);
        for (ours, exact) in outputs(row).into_iter().zip(outputs(sample)) {
            assert!((ours - exact).abs() < 1e-5, "{row:?}");
        }
    }
}
