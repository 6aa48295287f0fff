//! A guided calibration through the public handle.

use std::time::Duration;

use lpms_core::calibration::Procedure;
use lpms_core::{ErrorKind, Sensor};

const PATIENCE: Duration = Duration::from_secs(60);

#[test]
fn the_result_reaches_the_sensor_only_when_it_is_applied() {
    let address = "sim:?motion=still&distortion=0&gyro_bias=0.02,0,0&queue=120";
    let sensor = Sensor::open(address, PATIENCE).unwrap();
    let bias = || sensor.get("gyr_bias").unwrap().as_numbers().unwrap()[0];
    let calibration = sensor.calibrate(Procedure::GyroBias, 0.0).unwrap();
    let fit = calibration.wait(PATIENCE).unwrap().unwrap();
    assert!((fit.offset[0] - 0.02).abs() < 0.001, "{fit:?}");
    assert_eq!(calibration.status().fraction, 1.0);
    assert!(sensor.stats().queued >= calibration.points().len() as _);
    assert_eq!(bias(), 0.0);
    for _ in 0..2 {
        calibration.apply().unwrap();
        assert!((bias() + 0.02).abs() < 0.001);
    }
}

#[test]
fn an_unfinished_one_is_never_applied_and_dropping_it_restores_the_sensor() {
    let sensor = Sensor::open("sim:?motion=still", PATIENCE).unwrap();
    sensor.set("outputs", "quat").unwrap();
    let before = sensor.get("outputs").unwrap();

    let calibration = sensor.calibrate(Procedure::Magnetometer, 0.0).unwrap();
    assert_eq!(calibration.apply().unwrap_err().kind(), ErrorKind::Busy);
    calibration.finish();
    let refusal = calibration.wait(PATIENCE).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::BadMeasurement);
    assert_eq!(calibration.apply().unwrap_err().kind(), refusal.kind());

    drop(sensor.calibrate(Procedure::Magnetometer, 0.0).unwrap());
    assert_eq!(sensor.get("outputs").unwrap(), before);
}
