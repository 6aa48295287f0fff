use nalgebra::{Matrix3, Quaternion, UnitQuaternion, Vector3};

use super::*;
use crate::simulator::Truth;

const G: f32 = 9.80665;

fn attitude(truth: &Truth) -> UnitQuaternion<f32> {
    let [w, x, y, z] = truth.quat;
    UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z))
}

fn conjugate([w, x, y, z]: [f32; 4]) -> [f32; 4] {
    [w, -x, -y, -z]
}

#[test]
fn the_gyro_integrates_to_the_quaternion() {
    let device = Host::new("").device;
    let mut integrated = attitude(&device.truth(0.0));
    for step in 0..2000 {
        let gyr = Vector3::from(device.truth((f64::from(step) + 0.5) * 0.005).gyr);
        integrated *= UnitQuaternion::from_scaled_axis(gyr * 0.005);
    }
    assert!(integrated.angle_to(&attitude(&device.truth(0.0))) > 1.0);
    assert!(integrated.angle_to(&attitude(&device.truth(10.0))) < 1e-3);
}

#[test]
fn gravity_is_up_north_is_y_and_heave_follows_the_acceleration() {
    let device = Host::new("").device;
    for time in [0.3, 4.0, 17.7, 1e6] {
        let [before, truth, after] = [-0.02, 0.0, 0.02].map(|offset| device.truth(time + offset));
        let to_world = |vector: [f32; 3]| attitude(&truth) * Vector3::from(vector);
        assert_near(
            (to_world(truth.acc) - to_world(truth.lin_acc)).as_slice(),
            &[0.0, 0.0, G],
            1e-4,
        );
        assert_near(to_world(truth.mag).as_slice(), &[0.0, 20.0, -40.0], 1e-4);
        let climb = (before.heave - 2.0 * truth.heave + after.heave) / 0.0004;
        assert_near(&[to_world(truth.lin_acc).z], &[climb], 1e-3);

        let [roll, pitch, yaw] = truth.euler;
        let about = |axis, angle| UnitQuaternion::from_axis_angle(&axis, angle);
        let composed = about(Vector3::z_axis(), yaw)
            * about(Vector3::y_axis(), pitch)
            * about(Vector3::x_axis(), roll);
        assert!(composed.angle_to(&attitude(&truth)) < 1e-3);
    }
}

#[test]
fn the_stored_calibration_turns_old_packets_into_the_truth() {
    for (model, lin_acc_sign) in [("cu", -1.0), ("cu2", 1.0)] {
        let mut host = Host::idle(&format!("{model}?noise=0&uptime=3"));
        let mut read = |command| floats(&host.ask(command, &[]).unwrap().1);
        let [gyr_matrix, acc_matrix, soft_iron] =
            [51, 30, 38].map(|command| Matrix3::from_row_slice(&read(command)));
        let [gyr_bias, acc_bias, hard_iron] =
            [49, 28, 36].map(|command| Vector3::from_row_slice(&read(command)));
        let wire = read(9);
        let time = if model == "cu" {
            f64::from(wire[0])
        } else {
            f64::from(wire[0].to_bits()) / 400.0
        };
        let truth = host.device.truth(time);
        let vector = |at: usize| Vector3::from_row_slice(&wire[at..at + 3]);

        assert!((vector(4) * -G - Vector3::from(truth.acc)).norm() > 0.1);
        assert_near(
            (gyr_matrix * vector(1) + gyr_bias).as_slice(),
            &truth.gyr,
            1e-5,
        );
        assert_near(
            ((acc_matrix * vector(4) + acc_bias) * -G).as_slice(),
            &truth.acc,
            1e-4,
        );
        assert_near(
            (soft_iron * (vector(7) - hard_iron)).as_slice(),
            &truth.mag,
            1e-4,
        );
        assert_near(&wire[10..14], &conjugate(truth.quat), 1e-5);
        assert_near(&wire[14..17], &truth.euler, 1e-5);
        assert_near(
            (vector(17) * G * lin_acc_sign).as_slice(),
            &truth.lin_acc,
            1e-4,
        );
    }
}

#[test]
fn generation_3_offers_each_convention() {
    let truth = Host::new("").device.truth(1.01);
    let wire = |spec: &str| floats(&first_packet(&format!("{spec}&uptime=1"))[4..]);
    for (spec, sign, quat) in [
        ("cu3?", 1.0, truth.quat),
        ("ig1?", -1.0, conjugate(truth.quat)),
        ("ig1?signs=mixed", -1.0, truth.quat),
    ] {
        let acc = truth.acc.map(|value| sign * value / G);
        let expected = [&acc[..], &quat, &truth.euler.map(f32::to_degrees)].concat();
        assert_near(&wire(&format!("{spec}&outputs=0x1802")), &expected, 1e-4);
    }
    let in_sensor = Vector3::from(truth.lin_acc) / G;
    let in_world = attitude(&truth) * in_sensor;
    for (kind, expected) in [
        ("sensor", in_sensor),
        ("negated", -in_sensor),
        ("world", in_world),
        ("world_negated", -in_world),
    ] {
        assert_near(
            &wire(&format!("cu3?outputs=0x2000&lin_acc={kind}")),
            expected.as_slice(),
            1e-5,
        );
    }
}

#[test]
fn north_can_lie_on_minus_y() {
    let wire = floats(&first_packet("b?north=-y&outputs=0x40400")[4..]);
    let to_world =
        UnitQuaternion::from_quaternion(Quaternion::new(wire[3], wire[4], wire[5], wire[6]))
            .conjugate();
    let field = to_world * Vector3::from_row_slice(&wire[..3]);
    assert_near(field.as_slice(), &[0.0, -20.0, -40.0], 1e-4);
}

#[test]
fn noise_has_its_stated_size_and_follows_the_seed() {
    let stream = |seed| {
        Host::new(&format!(
            "?motion=level&distortion=0&outputs=0x1000&seed={seed}"
        ))
        .listen(5000)
    };
    assert_eq!(stream(1), stream(1));
    assert_ne!(stream(1), stream(2));
    let rates: Vec<f32> = frames(&stream(1))
        .iter()
        .flat_map(|(_, payload)| floats(&payload[4..]))
        .collect();
    let deviation = (rates.iter().map(|rate| rate * rate).sum::<f32>() / rates.len() as f32).sqrt();
    assert_near(&[deviation], &[0.002], 1e-4);
    assert!(rates.iter().all(|rate| rate.abs() <= 0.006));
}
