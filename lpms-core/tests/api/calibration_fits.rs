//! The calibration fits, on planted distortions and on real recordings.

use fastrand::Rng;
use lpms_core::calibration::*;
use lpms_core::{ErrorKind, Result, load};
use nalgebra::{Matrix3, Rotation3, Vector3};

use crate::common;

type V = Vector3<f64>;
type Rows = Vec<[f64; 3]>;

const G: f64 = 9.80665;
const IRON: V = V::new(400.0, -250.0, 120.0);
const FIELD: V = V::new(0.0, 30.0, -40.0);
const SKEW: Matrix3<f64> = Matrix3::new(1.03, 0.02, -0.01, -0.015, 0.97, 0.02, 0.005, 0.01, 1.01);

fn within(random: &mut Rng, size: f64) -> V {
    V::from_fn(|_, _| size * (2.0 * random.f64() - 1.0))
}

/// Rows of `make`, with uniform noise of up to `noise`.
fn rows(count: usize, noise: f64, mut make: impl FnMut(&mut Rng, f64) -> V) -> Rows {
    let mut random = Rng::with_seed(count as u64);
    let row = |i| (make(&mut random, i as f64) + within(&mut random, noise)).into();
    (0..count).map(row).collect()
}

fn sphere(random: &mut Rng) -> V {
    within(random, 1.0).normalize() * 50.0
}

fn ring(angle: f64) -> V {
    V::new(30.0 * angle.cos(), 30.0 * angle.sin(), -40.0)
}

/// Three seconds at 100 Hz of each reading.
fn held(readings: &[V], noise: f64) -> Rows {
    rows(300 * readings.len(), noise, |_, i| {
        readings[i as usize / 300]
    })
}

fn six(size: f64, offset: V) -> Vec<V> {
    let ends = (0..3).flat_map(|axis| [V::ith(axis, size), V::ith(axis, -size)]);
    ends.map(|end| SKEW * end + offset).collect()
}

#[track_caller]
fn undoes(fit: Result<Fit>, distortion: Matrix3<f64>, offset: V, tolerance: f64) -> Fit {
    let fit = fit.unwrap();
    let left = Matrix3::from(fit.matrix).transpose() * distortion - Matrix3::identity();
    let missed = (V::from(fit.offset) - offset).norm();
    println!("matrix {:.3} %, offset {missed:.4}", 100.0 * left.amax());
    assert!(left.amax() < 0.005 && missed < tolerance, "{fit:?}");
    assert!(fit.residual_after < fit.residual_before);
    fit
}

#[track_caller]
fn refused(fit: Result<Fit>, words: &str) {
    let error = fit.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadMeasurement);
    assert!(error.to_string().contains(words), "{error}");
}

fn soft_iron() -> Matrix3<f64> {
    let matrix: Matrix3<f64> = Matrix3::new(1.15, 0.06, -0.04, 0.06, 0.9, 0.05, -0.04, 0.05, 1.0);
    matrix / matrix.determinant().cbrt()
}

#[test]
fn the_ellipsoid_withstands_wild_points() {
    for share in [0.03, 0.15] {
        for (x, spread) in [(0.0, 80.0), (0.0, 800.0), (65.0, 3.0), (500.0, 3.0)] {
            let mag = rows(2000, 0.5, |random, _| match random.f64() < share {
                true => IRON + V::x() * x + within(random, spread),
                false => IRON + soft_iron() * sphere(random),
            });
            let fit = undoes(fit_magnetometer(&mag), soft_iron(), IRON, 0.5);
            assert!((fit.strength - 50.0).abs() < 0.1);
            assert!((fit.outliers as f64 / 2000.0 - share).abs() < 0.03);
            assert_eq!(fit.matrix, fit_magnetometer(&mag).unwrap().matrix);
        }
    }
}

#[test]
fn minutes_at_rest_do_not_outweigh_the_turning() {
    let mut mag = rows(1000, 0.5, |_, _| IRON + soft_iron() * FIELD).repeat(28);
    mag.extend(rows(2000, 0.5, |random, _| {
        IRON + soft_iron() * sphere(random)
    }));
    mag.push([f64::NAN; 3]);
    let fit = undoes(fit_magnetometer(&mag), soft_iron(), IRON, 0.5);
    assert_eq!(fit.points + fit.outliers, 30_000);
}

#[test]
fn other_shapes_are_refused() {
    for fit in [fit_magnetometer, fit_mag_min_max] {
        let shape = |make: fn(&mut Rng, f64) -> V| fit(&rows(1000, 0.5, make));
        refused(fit(&[[1.0; 3]; 9]), "too few points");
        refused(shape(|_, i| ring(i)), "too few directions");
        refused(shape(|r, _| sphere(r).abs()), "too few directions");
        refused(shape(|r, _| within(r, 50.0)), "ellipsoid");
        refused(shape(|r, _| within(r, 1.0)), "ellipsoid");
        let cube = shape(|random, _| {
            let point = sphere(random);
            point * 50.0 / point.amax()
        });
        refused(cube, "ellipsoid");
    }
}

#[test]
fn min_max_finds_the_gains() {
    let gains = Matrix3::from_diagonal(&V::new(1.25, 0.8, 1.0));
    let mut mag = rows(3000, 0.3, |random, _| IRON + gains * sphere(random));
    mag[7] = [900.0; 3];
    undoes(fit_mag_min_max(&mag), gains, IRON, 0.5);
}

#[test]
fn planar_needs_a_level_circle() {
    let soft = Matrix3::new(1.25, 0.1, 0.0, 0.1, 0.808, 0.0, 0.0, 0.0, 1.0);
    let arc = |step: f64| fit_mag_planar(&rows(1000, 0.5, |_, i| IRON + soft * ring(i * step)));
    undoes(arc(0.01), soft, V::new(IRON.x, IRON.y, 0.0), 0.5);
    refused(arc(0.003), "full circle");
    let tumbled = rows(1000, 0.5, |random, _| sphere(random));
    refused(fit_mag_planar(&tumbled), "level");
}

#[test]
fn the_reference_is_levelled() {
    let tilt = Rotation3::new(V::new(0.5, -1.0, 2.0));
    let acc = held(&[tilt * V::z() * G], 0.05);
    let fit = fit_mag_reference(&held(&[tilt * FIELD], 0.5), &acc).unwrap();
    assert!((V::from(fit.reference) * fit.strength - FIELD).norm() < 0.1);
    let turning = rows(300, 0.5, |_, i| ring(i / 300.0));
    refused(fit_mag_reference(&turning, &acc), "moved");
}

#[test]
fn alignment_finds_the_rotation() {
    let askew = Rotation3::new(V::new(0.05, -0.03, 0.08));
    let pose = |random: &mut Rng| Rotation3::new(within(random, 3.0));
    let mag = rows(1000, 0.5, |random, _| askew * pose(random) * FIELD);
    let acc = rows(1000, 0.05, |random, _| pose(random) * V::z() * G);
    undoes(
        fit_mag_alignment(&mag, &acc),
        askew.into(),
        V::zeros(),
        1e-9,
    );
    refused(fit_mag_alignment(&mag[1..], &acc[..999]), "no rotation");
    let level = rows(300, 0.5, |_, i| ring(i));
    refused(
        fit_mag_alignment(&level, &held(&[V::z() * G], 0.05)),
        "too few poses",
    );
}

#[test]
fn coils_find_the_response() {
    let applied: Vec<V> = (0..6)
        .map(|i| V::ith(i / 2, [40.0, -40.0][i % 2]))
        .collect();
    let (mag, fields) = (held(&six(40.0, IRON), 0.5), held(&applied, 0.0));
    undoes(fit_mag_coils(&mag, &fields), SKEW, IRON, 0.5);
    refused(
        fit_mag_coils(&mag[..1200], &fields[..1200]),
        "too few directions",
    );
    refused(fit_mag_coils(&mag[300..], &fields[..1500]), "do not follow");
}

#[test]
fn six_faces_align_the_accelerometer_to_its_housing() {
    let bias = V::new(0.2, -0.3, 0.1);
    let mut acc = held(&six(G, bias), 0.05);
    acc.splice(600..600, rows(137, 3.0, |_, _| V::z() * G));
    let fit = undoes(fit_accelerometer(&acc, 100.0), SKEW, bias, 0.01);
    assert!(fit.undetermined.is_empty() && fit.coverage == 1.0);
    refused(fit_accelerometer(&acc[..1337], 100.0), "with Z up");
    refused(
        fit_accelerometer(&held(&six(G, bias), 1.0), 100.0),
        "no still period",
    );
}

#[test]
fn gyro_bias_needs_rest() {
    let bias = V::new(0.01, -0.02, 0.005);
    let mut gyr = held(&[bias], 0.004);
    undoes(fit_gyro_bias(&gyr), Matrix3::identity(), bias, 0.0005);
    gyr[100..130].fill([0.01, -0.02, 0.03]);
    refused(fit_gyro_bias(&gyr), "moved");
    refused(fit_gyro_bias(&held(&[V::z()], 0.004)), "turning");
}

#[test]
fn gyro_bias_survives_a_bump_at_either_end() {
    let bias = V::new(0.01, -0.02, 0.005);
    for (count, size) in [(100, 2.0), (500, 0.02), (500, 0.3), (4000, 2.0)] {
        for bumps in [[0.0, 0.0], [0.04, 0.04], [0.88, 0.88], [0.0, 0.9]] {
            let gyr = rows(count, 0.004, |_, i| {
                let is_bumped = |start: &f64| (0.0..0.1).contains(&(i / count as f64 - start));
                bias + V::x() * size * (1.0 + i.sin()) * f64::from(bumps.iter().any(is_bumped))
            });
            let fit = undoes(fit_gyro_bias(&gyr), Matrix3::identity(), bias, 0.001);
            assert!(fit.outliers >= count / 10 && fit.points + fit.outliers == count);
        }
    }
}

#[test]
fn a_slow_turn_is_not_taken_for_the_rest_between_bumps() {
    let turns: [fn(f64) -> f64; 4] = [
        |share| f64::from(share > 0.25),
        |share| f64::from(share < 0.75),
        |share| share,
        |share| (share * std::f64::consts::PI).sin(),
    ];
    for turn in turns {
        let gyr = rows(600, 0.004, |_, i| V::z() * 0.03 * turn(i / 600.0));
        refused(fit_gyro_bias(&gyr), "moved");
    }
}

#[test]
fn gyro_alignment_needs_each_axis() {
    let bias = V::new(0.01, -0.02, 0.005);
    let turns = six(4.7, bias);
    let gyr = held(&[bias, turns[0], turns[3], turns[4]], 0.004);
    undoes(fit_gyro_alignment(&gyr, 100.0, 4.7), SKEW, bias, 0.0005);
    refused(fit_gyro_alignment(&gyr[..900], 100.0, 4.7), "with Z up;");
}

#[test]
fn real_recordings_of_few_directions_are_refused() {
    for name in [
        "100hz_circle",
        "100hz_figure_eight",
        "100hz_tilted_gaps",
        "200hz_gait_4_decimals",
    ] {
        let Some(path) = common::shared(&format!("data/recordings/b2_{name}.csv")) else {
            return;
        };
        let mag: Rows = load(path)
            .unwrap()
            .iter()
            .map(|sample| sample.mag.map(f64::from))
            .collect();
        println!(
            "{name}: {:?}\n{:?}",
            fit_magnetometer(&mag),
            fit_mag_planar(&mag)
        );
        refused(fit_magnetometer(&mag), "turn");
    }
}
