//! `lpms calibrate`

use std::fs;

use crate::support::lpms_in;

/// Sensor 1 reads a field of 50 µT from every side, through hard iron. Sensor 2 reads only one value.
fn sphere() -> tempfile::TempDir {
    let mut text = "SensorId, TimeStamp (s), MagX (uT), MagY (uT), MagZ (uT)\n".to_owned();
    for step in (0..1000).map(f64::from) {
        let up = 1.0 - (step + 0.5) / 500.0;
        let (sin, cos) = (step * 2.4).sin_cos();
        let level = 50.0 * (1.0 - up * up).sqrt();
        let (x, y, z) = (level * cos + 12.0, level * sin - 7.0, 50.0 * up + 20.0);
        let time = step / 100.0;
        text += &format!("1, {time}, {x}, {y}, {z}\n2, {time}, 20, 0, -40\n");
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("sphere.csv"), text).unwrap();
    folder
}

#[test]
fn a_recording_gives_its_hard_iron() {
    let folder = sphere();
    for (flag, procedure) in [("", "magnetometer"), ("--min-max", "mag_min_max")] {
        let line = format!("calibrate magnetometer --from sphere.csv --sensor-id 1 --json {flag}");
        let fit = lpms_in(&folder, &line).succeeded().json();
        assert_eq!(fit["procedure"], procedure);
        for (axis, planted) in [12.0, -7.0, 20.0].into_iter().enumerate() {
            let found = fit["offset"][axis].as_f64().unwrap();
            assert!((found - planted).abs() < 0.5, "{fit}");
        }
        assert!(fit["residual_after"].as_f64().unwrap() < fit["residual_before"].as_f64().unwrap());
    }
}

#[test]
fn a_recording_that_cannot_be_fitted_says_why() {
    let folder = sphere();
    for (arguments, words) in [
        ("magnetometer", "[1, 2]; choose one with --sensor-id"),
        ("magnetometer --sensor-id 3", "[1, 2]"),
        ("magnetometer --sensor-id 2", "turn"),
        ("mag-reference --sensor-id 1", "no `acc`"),
        ("gyro-bias --sensor-id 1", "no `gyr`"),
    ] {
        lpms_in(&folder, &format!("calibrate {arguments} --from sphere.csv")).failed(1, words);
    }
}

#[test]
fn a_partial_fit_says_what_it_leaves_out_and_which_pose_to_add() {
    let mut text = "SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g)\n".to_owned();
    let faces = ["0,0,-1", "1,0,0", "-1,0,0", "0,1,0", "0,-1,0"];
    for row in 0..1000 {
        text += &format!("1, {}, {}\n", row as f64 / 100.0, faces[row / 200]);
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("five.csv"), text).unwrap();
    let shown = lpms_in(&folder, "calibrate accelerometer --from five.csv").succeeded();
    assert!(shown.stdout.contains("gain_z, angle_xy"), "{shown:?}");
    assert!(shown.stderr.contains("rest with Z down"), "{shown:?}");
    let fit = lpms_in(&folder, "calibrate accelerometer --from five.csv --json").succeeded();
    assert_eq!(fit.json()["undetermined"][0], "gain_z");
}

#[test]
fn a_wrong_mount_in_a_recording_does_not_hide_the_right_one() {
    let mut text = "SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g)\n".to_owned();
    // The sensor's x points to the body's left, so raising the front lowers its y.
    for row in 0..600 {
        let acc = ["0,0,-1", "0,0.6,-0.8"][row / 300];
        text += &format!("1, {}, {acc}\n", row as f64 / 100.0);
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("nod.csv"), text).unwrap();
    lpms_in(&folder, "convert nod.csv?mount=20,0,0 nod.mcap").succeeded();
    let shown = lpms_in(&folder, "calibrate mount --from nod.mcap --json").succeeded();
    for (axis, angle) in [0.0, 0.0, 90.0].into_iter().enumerate() {
        let found = shown.json()["mount"][axis].as_f64().unwrap();
        assert!((found - angle).abs() < 0.01, "{shown:?}");
    }
}

#[test]
fn generation_3_does_not_start_without_apply() {
    crate::support::lpms(&["calibrate", "magnetometer", "sim:lpms-cu3", "--timeout=60"])
        .failed(1, "add --apply");
}

#[cfg(unix)]
mod served {
    use std::io::Write;

    use crate::pty::{Simulator, open_pty, read_past};
    use crate::support::Running;

    #[test]
    fn only_apply_changes_the_sensor() {
        let sensor = Simulator::start("lpms-cu2?motion=still&hard_iron=5,0,0");
        let before = sensor.get("mag_reference");
        let shown = sensor.run("calibrate mag-reference PORT").succeeded();
        assert!(shown.stdout.contains("Residual after"), "{shown:?}");
        assert!(shown.stderr.contains("coverage"), "{shown:?}");
        assert!(shown.summary().starts_with("Nothing was written"));
        assert_eq!(sensor.get("mag_reference"), before);

        let applied = sensor.run("calibrate mag-reference PORT --apply --json");
        let applied = applied.succeeded();
        assert!(applied.summary().contains("lost at power-off"));
        let after = sensor.get("mag_reference");
        assert_ne!(after, before);
        let error = after["mag_reference"][2].as_f64().unwrap()
            - applied.json()["reference"][2].as_f64().unwrap();
        assert!(error.abs() < 1e-3, "{after} {applied:?}");
    }

    #[test]
    fn ctrl_c_cancels_and_gives_the_outputs_back() {
        let sensor = Simulator::start("lpms-cu2?motion=still");
        sensor.run("set PORT outputs=quat").succeeded();
        let before = sensor.get("outputs hard_iron");
        let mut run =
            Running::spawn(&mut sensor.command("calibrate magnetometer PORT --apply --save"));
        read_past(run.child.stderr.as_mut().unwrap(), "turn");
        run.signal(libc::SIGINT);
        let run = run.finish();
        assert_eq!((run.status, run.stdout.as_str()), (Some(1), ""));
        assert!(run.summary().starts_with("lpms: cancelled"), "{run:?}");
        assert_eq!(sensor.get("outputs hard_iron"), before);
    }

    #[test]
    fn enter_finishes_early_and_too_little_is_not_applied() {
        let sensor = Simulator::start("lpms-cu2?motion=still");
        let before = sensor.get("acc_matrix acc_bias");
        let (mut screen, terminal, _) = open_pty();
        let run = Running::spawn(
            sensor
                .command("calibrate accelerometer PORT --apply")
                .stdin(terminal.try_clone().unwrap())
                .stderr(terminal),
        );
        read_past(&screen, "Enter finishes early");
        read_past(&screen, "coverage");
        screen.write_all(b"\n").unwrap();
        read_past(&screen, "lpms: ");
        assert_eq!(run.finish().status, Some(1));
        assert_eq!(sensor.get("acc_matrix acc_bias"), before);
    }
}
