//! One simulated motion gives the same samples over every link, within each format's resolution.

use std::time::Duration;

use lpms_core::sim::{Config, Device, Server, Truth};
use lpms_core::{Fields, Sample, Sensor};

/// Ends a test that would hang; none comes near it.
const PATIENCE: Duration = Duration::from_secs(120);
const EXACT: &str = "noise=0&distortion=0";
const ALL: [&str; 6] = ["gyr", "acc", "mag", "quat", "euler", "lin_acc"];

/// The largest error of each of [`ALL`].
type Resolution = [f32; 6];

const FLOAT: Resolution = [1e-4; 6];
/// Values are cut off, not rounded, and the quaternion is normalised afterwards.
const COARSE: Resolution = [1.1e-3, 0.011, 0.011, 2e-3, 1.1e-3, 0.011];
const FINE: Resolution = [1.1e-3, 0.011, 0.011, 2e-4, 1.1e-4, 0.011];
const DEGREES: Resolution = [1.8e-3, 0.011, 0.011, 2e-4, 1.8e-4, 0.011];

/// The first of the `outputs` in which `sample` is too far from the `truth`.
fn misfit(sample: &Sample, truth: &Truth, outputs: &[&str], limits: Resolution) -> Option<String> {
    let dot: f32 = (0..4).map(|i| sample.quat[i] * truth.quat[i]).sum();
    let quat = sample.quat.map(|part| part * dot.signum());
    let turn = std::f32::consts::TAU;
    let euler = [0, 1, 2]
        .map(|i| sample.euler[i] - turn * ((sample.euler[i] - truth.euler[i]) / turn).round());
    let pairs: [(&[f32], &[f32]); 6] = [
        (&sample.gyr, &truth.gyr),
        (&sample.acc, &truth.acc),
        (&sample.mag, &truth.mag),
        (&quat, &truth.quat),
        (&euler, &truth.euler),
        (&sample.lin_acc, &truth.lin_acc),
    ];
    (0..6).filter(|&i| outputs.contains(&ALL[i])).find_map(|i| {
        let (found, expected) = pairs[i];
        let is_near = found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() <= limits[i]);
        (!is_near).then(|| format!("{} is {found:?}, not {expected:?}", ALL[i]))
    })
}

/// Every link is held against this one sensor's motion.
fn motion() -> impl Fn(f64) -> Truth {
    let device = Device::new(Config::parse("lpms-cu2").unwrap());
    move |time| device.truth(time)
}

fn read(address: &str) -> Vec<Sample> {
    let sensor = Sensor::open(address, PATIENCE).unwrap();
    // By then the data has settled every sign.
    let samples = sensor.read(80, PATIENCE).unwrap().split_off(40);
    assert_eq!(samples.len(), 40, "{address}");
    samples
}

fn check(address: &str, limits: Resolution) {
    let motion = motion();
    for sample in read(address) {
        // ASCII timestamps are cut off too; the sensors' steps are multiples of half a millisecond.
        let time = (sample.time * 2000.0).round() / 2000.0;
        assert_eq!(
            misfit(&sample, &motion(time), &ALL, limits),
            None,
            "{address} at {time}"
        );
    }
}

/// A broadcast's time starts when listening does, so each sample is looked for in the motion.
fn check_broadcast(address: &str, outputs: &[&str], limits: Resolution) {
    let (motion, mut moments) = (motion(), (0..240_000).map(|step| f64::from(step) / 2000.0));
    for sample in read(address) {
        let fits = |&time: &f64| misfit(&sample, &motion(time), outputs, limits).is_none();
        assert!(moments.any(|time| fits(&time)), "{address}: {sample:?}");
    }
}

fn serve(place: &str, model: &str) -> Server {
    Server::start(place, vec![Config::parse(model).unwrap()]).unwrap()
}

#[test]
fn over_a_serial_port() {
    for (model, limits) in [
        ("cu?", COARSE),
        ("cu2?", FINE),
        ("cu3?outputs=0x3A82&", DEGREES),
    ] {
        check(&format!("sim:lpms-{model}noise=0"), FLOAT);
        check(&format!("sim:lpms-{model}{EXACT}&bits=16"), limits);
    }
}

#[test]
fn over_tcp() {
    check(
        serve("tcp:127.0.0.1:0", "lpms-cu2?noise=0").address(),
        FLOAT,
    );
}

#[test]
fn in_ascii() {
    for model in ["curs", "urs2"] {
        check(
            &format!("sim:lpms-{model}?{EXACT}&rate=50&uart_format=ascii"),
            COARSE,
        );
    }
}

#[test]
fn over_lpcan() {
    for model in ["cu", "cu2"] {
        check(&format!("sim:lpms-{model}?link=can&noise=0"), FLOAT);
    }
}

#[cfg(unix)]
#[test]
fn through_an_slcan_adapter() {
    let server = serve("slcan", &format!("lpms-cu2?{EXACT}"));
    let listening = format!("{}&mode=sequential&generation=2", server.address());
    check_broadcast(
        &listening,
        &["gyr", "mag", "quat", "euler", "lin_acc"],
        FINE,
    );
    check(server.address(), FLOAT);
}

fn mapping(outputs: &[&str]) -> String {
    let channels = outputs.iter().flat_map(|output| {
        let elements: &[&str] = match *output {
            "quat" => &["w", "x", "y", "z"],
            "euler" => &["roll", "pitch", "yaw"],
            _ => &["x", "y", "z"],
        };
        elements
            .iter()
            .map(move |element| format!("{output}_{element}"))
    });
    channels.collect::<Vec<_>>().join(",")
}

fn check_each_broadcast(model: &str, generation: u8, limits: Resolution) {
    for (mode, bits, outputs) in [
        ("canopen", 16, &["quat", "acc", "gyr", "mag", "lin_acc"][..]),
        ("sequential", 16, &["euler", "mag", "acc", "gyr", "quat"]),
        ("canopen", 32, &["quat", "acc"]),
        ("sequential", 32, &["euler", "gyr"]),
    ] {
        let mapping = mapping(outputs);
        let sensor = format!("can_mode={mode}&can_bits={bits}&can_mapping={mapping}");
        let listener = format!("mode={mode}&generation={generation}&mapping={mapping}");
        let address = format!("sim:{model}?link=can&{EXACT}&{sensor}&{listener}");
        check_broadcast(&address, outputs, if bits == 16 { limits } else { FLOAT });
    }
}

#[test]
fn in_the_broadcasts_of_generation_1() {
    check_each_broadcast("lpms-cu", 1, COARSE);
}

#[test]
fn in_the_broadcasts_of_generation_2() {
    check_each_broadcast("lpms-cu2", 2, FINE);
}

#[test]
fn in_the_broadcasts_of_generation_3() {
    check_each_broadcast("lpms-cu3", 3, DEGREES);
    check_each_broadcast("lpms-ig1", 3, DEGREES);
}

#[test]
fn a_backup_describes_the_broadcast_and_aligns_the_gyro() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("imu.toml");
    let outputs = ["acc", "gyr"];
    let settings = format!(
        "can_mode=canopen&can_bits=32&can_mapping={}",
        mapping(&outputs)
    );
    let model = format!("sim:lpms-cu2?noise=0&sensor_id=9&{settings}");
    let wired = Sensor::open(&model, PATIENCE).unwrap();
    wired.backup(&path, false).unwrap();

    let backup = format!("backup={}", path.display());
    let address = format!("{model}&link=can&{backup}");
    check_broadcast(&address, &outputs, FLOAT);
    let listener = Sensor::open(&address, PATIENCE).unwrap();
    let info = listener.info();
    assert_eq!(
        (info.model.as_str(), info.sensor_id, info.calibrated),
        ("LPMS-CU2", 9, true)
    );
    assert_eq!(info.fields, Fields::ACC | Fields::GYR | Fields::GYR_RAW);
    let dbc = lpms_core::dbc(&backup).unwrap();
    assert_eq!(
        [wired.dbc().unwrap(), listener.dbc().unwrap()],
        [dbc.as_str(); 2]
    );
}
