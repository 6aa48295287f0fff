//! `lpms record` and `lpms convert`.

use std::fs;
use std::path::Path;

use lpms_core::{Sample, load};
use tempfile::{TempDir, tempdir};

use crate::support::{Running, lpms, replay};

const FORMATS: [&str; 2] = ["out.csv", "out.mcap"];

pub fn path_in(folder: &TempDir, name: &str) -> String {
    folder.path().join(name).display().to_string()
}

/// Waits until the file that `record` is writing holds `count` samples, and gives all it holds.
pub fn wait_for_samples(record: &mut Running, file: &str, count: usize) -> Vec<Sample> {
    loop {
        match load(file) {
            Ok(samples) if samples.len() >= count => return samples,
            _ => assert_eq!(record.child.try_wait().unwrap(), None),
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
}

fn times(samples: &[Sample]) -> Vec<f64> {
    samples.iter().map(|sample| sample.time).collect()
}

#[test]
fn a_recording_ends_when_every_source_has() {
    let (address, folder) = replay();
    for file in FORMATS.map(|name| path_in(&folder, name)) {
        let slow = format!("{address}?speed=0.2");
        let run = lpms(&["record", &address, &slow, "-o", &file]).succeeded();
        assert_eq!(run.summary(), format!("Wrote {file}: 10 samples, 2 lost"));
        assert_eq!(run.stderr.matches(": ended").count(), 2, "{}", run.stderr);
        for id in [7, 8] {
            let mut samples = load(&file).unwrap();
            samples.retain(|sample| sample.sensor_id == id);
            // A CSV file counts every sensor's time from its first row.
            let ms = |sample: &Sample| ((sample.time - samples[0].time) * 1e3).round();
            let offsets: Vec<_> = samples.iter().map(ms).collect();
            assert_eq!(offsets, [0.0, 10.0, 20.0, 30.0, 50.0]);
        }
    }
}

#[test]
fn a_replay_at_full_speed_outlasts_its_queue() {
    let folder = tempdir().unwrap();
    let (source, file) = (path_in(&folder, "long.csv"), path_in(&folder, "out.csv"));
    let mut text = "SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g)\n".to_owned();
    text.extend((0..6000).map(|row| format!("1, {}, 0, 0, -1\n", f64::from(row) / 100.0)));
    fs::write(&source, text).unwrap();
    let run = lpms(&["record", &format!("replay:{source}?speed=0"), "-o", &file]).succeeded();
    assert_eq!(run.summary(), format!("Wrote {file}: 6000 samples, 0 lost"));
    assert_eq!(load(&file).unwrap().len(), 6000);
}

#[test]
fn a_duration_ends_a_recording() {
    let folder = tempdir().unwrap();
    let file = path_in(&folder, "out.csv");
    fs::write(&file, "old").unwrap();
    let run = lpms(&[
        "record",
        "sim:",
        "-o",
        &file,
        "--duration",
        "0.2",
        "--force",
    ])
    .succeeded();
    assert!(run.summary().starts_with("Wrote "), "{}", run.stderr);
    assert!(fs::read_to_string(&file).unwrap().starts_with("SensorId, "));
}

#[test]
fn a_bad_target_is_refused_before_any_sensor_is_opened() {
    let (_, folder) = replay();
    let (existing, unknown) = (path_in(&folder, "walk.csv"), path_in(&folder, "out.txt"));
    lpms(&["record", "replay:missing.csv", "-o", &existing]).failed(1, "--force");
    lpms(&["record", "replay:missing.csv", "-o", &unknown]).failed(1, ".csv or .mcap");
    assert_eq!(load(&existing).unwrap().len(), 5);
}

#[test]
fn a_sensor_that_does_not_open_leaves_no_file() {
    let folder = tempdir().unwrap();
    let file = path_in(&folder, "out.csv");
    lpms(&["record", "sim:", "replay:missing.csv", "-o", &file]).failed(1, "missing.csv");
    assert!(!Path::new(&file).exists());
}

#[test]
fn a_killed_recording_still_loads() {
    let folder = tempdir().unwrap();
    for file in FORMATS.map(|name| path_in(&folder, name)) {
        let mut record = Running::start(&["record", "sim:", "-o", &file]);
        let before = times(&wait_for_samples(&mut record, &file, 20));
        record.child.kill().unwrap();
        assert_ne!(record.finish().status, Some(0));
        assert!(times(&load(&file).unwrap()).starts_with(&before));
    }
}

#[cfg(unix)]
#[test]
fn a_signal_completes_the_file() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let folder = tempdir().unwrap();
        for file in FORMATS.map(|name| path_in(&folder, name)) {
            let mut record = Running::start(&["record", "sim:", "sim:lpms-b2", "-o", &file]);
            wait_for_samples(&mut record, &file, 2);
            record.signal(signal);
            let run = record.finish().succeeded();
            let expected = format!("Wrote {file}: {} samples, ", load(&file).unwrap().len());
            assert!(run.summary().starts_with(&expected), "{}", run.stderr);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_write_failure_is_an_error_and_the_file_still_loads() {
    let folder = tempdir().unwrap();
    for file in FORMATS.map(|name| path_in(&folder, name)) {
        // With its signal ignored, the limit on a file's size acts like a full disk. It leaves
        // room for the largest chunk, since one that is cut off is lost.
        let script = r#"trap "" XFSZ; ulimit -f 640; exec "$0" record "sim:?rate=400" -o "$1""#;
        let run = std::process::Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_lpms"), &file])
            .output()
            .unwrap();
        let stderr = String::from_utf8(run.stderr).unwrap();
        assert_eq!(run.status.code(), Some(1), "{stderr}");
        let error = stderr.lines().last().unwrap();
        assert!(error.contains(&format!("write {file}")), "{stderr}");
        assert!(!load(&file).unwrap().is_empty());
    }
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_a_status_line() {
    use crate::pty::{open_pty, read_past};
    use crate::support::command;

    let folder = tempdir().unwrap();
    let (screen, terminal, _) = open_pty();
    let args = ["record", "sim:", "-o", &path_in(&folder, "out.csv")];
    let record = Running::spawn(command(&args).stderr(terminal));
    let line = read_past(&screen, " streaming");
    for words in ["0:00:", " sample", " lost   sim:"] {
        assert!(line.contains(words), "{line}");
    }
    record.signal(libc::SIGINT);
    read_past(&screen, "Wrote ");
    record.finish().succeeded();
}

#[test]
fn convert_keeps_the_samples_and_overwrites_only_when_forced() {
    let (_, folder) = replay();
    let source = path_in(&folder, "walk.csv");
    for target in FORMATS.map(|name| path_in(&folder, name)) {
        let run = lpms(&["convert", &source, &target]).succeeded();
        assert_eq!(run.summary(), format!("Wrote {target}: 5 samples"));
        assert_eq!(run.stderr.contains("the vendor's"), target.contains(".csv"));
        fs::write(&target, "old").unwrap();
        lpms(&["convert", &source, &target]).failed(1, "--force");
        assert_eq!(fs::read_to_string(&target).unwrap(), "old");
        lpms(&["convert", &source, "-o", &target, "--force"]).succeeded();
        assert_eq!(
            times(&load(&target).unwrap()),
            [0.0, 0.01, 0.02, 0.03, 0.05]
        );
    }
    lpms(&["convert", &source, &source, "--force"]).failed(1, "the file being read");
    lpms(&["convert", "missing.csv", &source, "--force"]).failed(1, "missing.csv");
    assert_eq!(load(&source).unwrap().len(), 5);
}
