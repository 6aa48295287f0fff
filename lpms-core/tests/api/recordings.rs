//! Recordings from real sensors, and files on disk.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use lpms_core::recording::Reader;
use lpms_core::{ErrorKind, Fields, STANDARD_GRAVITY, Sample, load};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use crate::common;

const INERTIAL: Fields = Fields::ACC.union(Fields::GYR);
const NO_MAG: Fields = INERTIAL
    .union(Fields::QUAT)
    .union(Fields::EULER)
    .union(Fields::LIN_ACC);
const ALL: Fields = NO_MAG.union(Fields::MAG);
const GRAVITY: Vector3<f32> = Vector3::new(0.0, 0.0, STANDARD_GRAVITY);

/// Name, rows, rate in Hz, sensor ids and outputs.
const RECORDINGS: [(&str, usize, f64, &[u32], Fields); 10] = [
    ("b2_100hz_figure_eight", 645, 100.0, &[1], ALL),
    ("b2_100hz_throw_free_fall", 173, 100.0, &[1], ALL),
    ("b2_100hz_tilted_gaps", 600, 100.0, &[1], ALL),
    ("b2_100hz_circle", 4888, 100.0, &[1], ALL),
    ("b2_200hz_gait_4_decimals", 5525, 200.0, &[1], ALL),
    ("b2_50hz_two_sensors", 1882, 50.0, &[1, 2], ALL),
    (
        "b2_100hz_three_sensors_no_mag",
        3929,
        100.0,
        &[1, 2, 3],
        NO_MAG,
    ),
    (
        "b2_200hz_two_sensors_acc_gyro_only",
        6706,
        200.0,
        &[1, 2],
        INERTIAL,
    ),
    ("b2_100hz_semicolons_resaved", 4588, 100.0, &[1], NO_MAG),
    ("b2_100hz_no_spaces_resaved", 3001, 100.0, &[1], NO_MAG),
];

fn recording(name: &str) -> Option<PathBuf> {
    common::shared(&format!("data/recordings/{name}.csv"))
}

fn bits(samples: &[Sample]) -> Vec<[u64; Sample::ROW_WIDTH]> {
    samples
        .iter()
        .map(|sample| sample.to_row().map(f64::to_bits))
        .collect()
}

fn orientation(sample: &Sample) -> UnitQuaternion<f32> {
    let [w, x, y, z] = sample.quat;
    UnitQuaternion::new_normalize(Quaternion::new(w, x, y, z))
}

#[test]
fn every_recording_loads_and_streams_alike() {
    for (name, rows, rate, ids, fields) in RECORDINGS {
        let Some(path) = recording(name) else { return };
        let samples = load(&path).unwrap();
        assert_eq!(samples.len(), rows, "{name}");
        assert!(
            samples.iter().all(|sample| sample.fields == fields),
            "{name}"
        );

        let reader = Reader::open(&path).unwrap();
        let summary = reader.summary();
        assert_eq!(summary.rate, Some(rate), "{name}");
        assert_eq!(summary.sensor_ids, ids, "{name}");
        assert_eq!(summary.fields, fields, "{name}");
        assert_eq!(
            summary.generation,
            (fields != INERTIAL).then_some(2),
            "{name}"
        );
        let streamed: Vec<_> = reader.map(Result::unwrap).collect();
        assert!(bits(&streamed) == bits(&samples), "{name}");
    }
}

#[test]
fn gravity_points_up_and_lin_acc_is_acc_without_it() {
    for (name, .., ids, _) in RECORDINGS.into_iter().filter(|entry| entry.4 != INERTIAL) {
        let Some(path) = recording(name) else { return };
        let samples = load(path).unwrap();
        for &id in ids {
            let (mut sum, mut residuals) = (Vector3::zeros(), Vec::new());
            for sample in samples.iter().filter(|sample| sample.sensor_id == id) {
                let world = |vector| orientation(sample) * Vector3::from(vector);
                sum += world(sample.acc);
                residuals.push((world(sample.acc) - GRAVITY - world(sample.lin_acc)).norm());
            }
            let mean = sum / residuals.len() as f32;
            assert!((mean - GRAVITY).amax() < 0.45, "{name} {id}: {mean:?}");
            residuals.sort_by(f32::total_cmp);
            let median = residuals[residuals.len() / 2];
            assert!(median < 0.1, "{name} {id}: {median}");
        }
    }
}

#[test]
fn the_known_gaps_are_counted() {
    for (name, gaps, longest) in [
        ("b2_100hz_figure_eight", 12, 30),
        ("b2_100hz_throw_free_fall", 7, 41),
        ("b2_100hz_circle", 0, 0),
    ] {
        let Some(path) = recording(name) else { return };
        let samples = load(path).unwrap();
        let lost = || samples.iter().map(|sample| sample.lost);
        assert_eq!(lost().filter(|&lost| lost > 0).count(), gaps, "{name}");
        assert_eq!(lost().max(), Some(longest), "{name}");
    }
}

#[test]
fn delivered_and_lost_samples_fill_each_sensors_time() {
    for (name, _, rate, ids, _) in RECORDINGS {
        let Some(path) = recording(name) else { return };
        let samples = load(path).unwrap();
        for &id in ids {
            let own: Vec<_> = samples
                .iter()
                .filter(|sample| sample.sensor_id == id)
                .collect();
            let sent: u32 = own.iter().map(|sample| 1 + sample.lost).sum();
            let span = own[own.len() - 1].time - own[0].time;
            assert_eq!(f64::from(sent - 1), (span * rate).round(), "{name} {id}");
        }
    }
}

/// Rewrites the first `rows` rows of a comma-separated recording, cell by cell.
fn rewrite(
    path: &Path,
    rows: usize,
    change: impl Fn(usize, f64) -> f64,
) -> tempfile::NamedTempFile {
    let text = fs::read_to_string(path).unwrap();
    let mut file = tempfile::NamedTempFile::new().unwrap();
    let mut lines = text.lines();
    writeln!(file, "{}", lines.next().unwrap()).unwrap();
    for line in lines.take(rows) {
        let cells = line
            .split([',', ';'])
            .map(|cell| cell.trim().parse().unwrap());
        let cells: Vec<_> = cells
            .enumerate()
            .map(|(i, v)| change(i, v).to_string())
            .collect();
        writeln!(
            file,
            "{}",
            cells.join(if line.contains(';') { ";" } else { "," })
        )
        .unwrap();
    }
    file
}

#[test]
fn the_generation_is_told_from_the_first_still_rows_with_or_without_an_orientation() {
    for (name, ..) in RECORDINGS.into_iter().filter(|entry| entry.4 != INERTIAL) {
        let Some(path) = recording(name) else { return };
        for (generation, sign) in [(1, -1.0), (2, 1.0)] {
            for orientation in [0.0, 1.0] {
                let file = rewrite(&path, 90, |column, value| match column {
                    12..=18 => value * orientation,
                    19..=21 => value * sign,
                    _ => value,
                });
                let reader = Reader::open(file.path()).unwrap();
                assert_eq!(
                    reader.summary().generation,
                    Some(generation),
                    "{name} {orientation}"
                );
                for (ours, original) in reader.zip(Reader::open(&path).unwrap().take(90)) {
                    assert_eq!(ours.unwrap().lin_acc, original.unwrap().lin_acc, "{name}");
                }
            }
        }
    }
}

#[test]
fn logs_without_units_are_refused() {
    for name in ["at_rest", "moving"] {
        let relative = format!("data/recordings/matlab_50hz_fixed_width_{name}.txt");
        let Some(path) = common::shared(&relative) else {
            return;
        };
        let error = load(path).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadFile);
        assert!(
            error
                .to_string()
                .contains("line 1: the header states no units"),
            "{error}"
        );
    }
}

#[test]
fn what_is_no_recording_is_refused_with_its_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("a.csv"), "").unwrap();
    fs::write(path("b.csv"), b"PK\x03\x04\x14\0\x06\0").unwrap();
    fs::create_dir(path("c.csv")).unwrap();
    for (name, kind, cause) in [
        ("a.csv", ErrorKind::BadFile, "empty"),
        ("b.csv", ErrorKind::BadFile, "binary"),
        ("c.csv", ErrorKind::BadFile, "folder"),
        ("d.csv", ErrorKind::NotFound, "cannot read"),
    ] {
        for error in [
            load(path(name)).unwrap_err(),
            Reader::open(path(name)).unwrap_err(),
        ] {
            let message = error.to_string();
            assert_eq!(error.kind(), kind);
            assert!(
                message.contains(name) && message.contains(cause),
                "{message}"
            );
        }
    }
}

/// Elsewhere a file of this size would really be written.
#[cfg(target_os = "linux")]
#[test]
fn a_file_too_large_to_load_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(9 << 30).unwrap();
    assert_eq!(load(file.path()).unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn a_reader_moves_to_a_thread_and_ignores_rows_appended_later() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    let rows = "1,20.5\n".repeat(20_000);
    write!(file, "SensorId,Temperature (degC)\n{rows}").unwrap();
    let reader = Reader::open(file.path()).unwrap();
    writeln!(file, "2,21.5").unwrap();
    let count = std::thread::spawn(|| reader.collect::<Result<Vec<_>, _>>().unwrap().len());
    assert_eq!(count.join().unwrap(), 20_000);
}
