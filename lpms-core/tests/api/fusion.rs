//! The host's filter on real recordings, on a sensor, and on files.

use std::time::Duration;

use lpms_core::fusion::{Filter, Options, fuse_samples};
use lpms_core::{ErrorKind, Fields, Offset, Sample, Sensor, fuse_file, load};

use crate::common;

const PATIENCE: Duration = Duration::from_secs(60);
const WALK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/walk.csv");

/// The angle in degrees between where two samples take up to be.
fn tilt_between(a: &Sample, b: &Sample) -> f32 {
    let up = |[w, x, y, z]: [f32; 4]| {
        [
            2.0 * (x * z - w * y),
            2.0 * (y * z + w * x),
            1.0 - 2.0 * (x * x + y * y),
        ]
    };
    up(a.quat)
        .iter()
        .zip(up(b.quat))
        .map(|(a, b)| a * b)
        .sum::<f32>()
        .min(1.0)
        .acos()
        .to_degrees()
}

#[test]
fn the_tilt_agrees_with_real_sensors_own_filter() {
    for name in [
        "100hz_circle",
        "100hz_figure_eight",
        "200hz_gait_4_decimals",
        "100hz_three_sensors_no_mag",
    ] {
        let Some(path) = common::shared(&format!("data/recordings/b2_{name}.csv")) else {
            return;
        };
        let recorded = load(path).unwrap();
        for offline in [false, true] {
            let mut fused = recorded.clone();
            fuse_samples(&mut fused, Options::default(), offline).unwrap();
            let mut differences: Vec<_> = fused
                .iter()
                .zip(&recorded)
                .map(|(a, b)| tilt_between(a, b))
                .collect();
            differences.sort_by(f32::total_cmp);
            let median = differences[differences.len() / 2];
            // The figure of eight lasts 6 s, starts in motion and has 12 gaps.
            assert!(
                median > 0.0 && median < if name.ends_with("eight") { 8.0 } else { 4.0 },
                "{name}, {offline}: {median}"
            );
        }
    }
}

#[test]
fn a_replay_and_a_file_are_fused_alike() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("fused.mcap");
    assert_eq!(
        fuse_file(WALK, &copy, "mode=gyr_acc".parse().unwrap(), false, false).unwrap(),
        40
    );
    let replay = Sensor::open(&format!("replay:{WALK}?speed=0&fusion=gyr_acc"), PATIENCE).unwrap();
    let quats = |samples: Vec<Sample>| samples.iter().map(|sample| sample.quat).collect::<Vec<_>>();
    let from_file = quats(load(&copy).unwrap());
    assert_eq!(from_file, quats(replay.read(100, PATIENCE).unwrap()));
    assert_ne!(from_file, quats(load(WALK).unwrap()));
}

#[test]
fn an_attached_filter_gives_a_sensor_the_orientation_that_it_does_not_send() {
    let sensor = Sensor::open("sim:?motion=level&noise=0&outputs=0x1C00", PATIENCE).unwrap();
    assert_eq!(
        sensor.estimate().unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    let next_yaw = || {
        sensor.poll().unwrap();
        let sample = sensor.poll().unwrap();
        assert!(
            sample
                .fields
                .contains(Fields::QUAT | Fields::EULER | Fields::LIN_ACC)
        );
        sample.euler[2].to_degrees()
    };
    sensor.set_fusion(Some(Options::default())).unwrap();
    assert!((next_yaw() - 30.0).abs() < 0.5);
    sensor.set_offset(Offset::Heading).unwrap();
    assert!(next_yaw().abs() < 0.5);
    assert!(sensor.estimate().unwrap().unwrap().uncertainty > 0.0);

    let blind = Sensor::open("sim:?outputs=0x800", PATIENCE).unwrap();
    assert_eq!(
        blind
            .set_fusion(Some(Options::default()))
            .unwrap_err()
            .kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn an_update_allocates_nothing() {
    let mut filter = Filter::new(Options::default()).unwrap();
    let allocations = allocation_counter::measure(|| {
        for index in 0..1000 {
            let magnet = if index > 500 { 30.0 } else { 0.0 };
            filter.update(
                f64::from(index) / 100.0,
                [0.0, 0.0, 0.1],
                [0.0, 0.0, 9.8],
                [magnet, 20.0, -40.0],
            );
        }
    });
    assert_eq!(allocations.count_total, 0);
}
