//! `lpms stream` into a pipe.

use serde_json::{Value, json};

use crate::support::{lpms, replay};

#[test]
fn a_pipe_gets_csv_under_the_samples_names() {
    let run = lpms(&["stream", "sim:", "--count", "5"]).succeeded();
    assert_eq!(
        run.stdout.lines().next().unwrap(),
        "time,host_time,arrival_time,sensor_id,fields,lost,gyr_x,gyr_y,gyr_z,acc_x,acc_y,acc_z,\
         mag_x,mag_y,mag_z,gyr_raw_x,gyr_raw_y,gyr_raw_z,acc_raw_x,acc_raw_y,acc_raw_z,\
         mag_raw_x,mag_raw_y,mag_raw_z,quat_w,quat_x,quat_y,quat_z,euler_roll,euler_pitch,euler_yaw,\
         lin_acc_x,lin_acc_y,lin_acc_z,ang_vel_x,ang_vel_y,ang_vel_z,pressure,altitude,temperature,heave"
    );
    assert_eq!(run.column("heave"), [""; 5]);
    assert!(run.summary().starts_with("5 samples, "), "{}", run.stderr);
}

#[test]
fn a_replay_ends_normally_and_reports_its_gap() {
    let (address, _folder) = replay();
    let run = lpms(&["stream", &address, "--csv"]).succeeded();
    assert_eq!(run.column("time"), ["0.0", "0.01", "0.02", "0.03", "0.05"]);
    assert_eq!(run.column("lost"), ["0", "0", "0", "0", "1"]);
    assert_eq!(run.column("acc_z"), ["9.80665"; 5]);
    assert_eq!(run.summary(), "5 samples, 1 lost, 0 bad frames");
}

#[test]
fn json_lines_have_arrays_and_nulls() {
    let (address, _folder) = replay();
    for flag in ["--json", "--format=json"] {
        let samples = lpms(&["stream", &address, flag, "-n", "2"])
            .succeeded()
            .json_lines();
        assert_eq!(samples.len(), 2);
        assert_eq!(samples[1]["sensor_id"], 7);
        assert_eq!(samples[1]["quat"], json!([0.8, 0.0, 0.0, 0.6]));
        assert_eq!(samples[1].get("mag"), Some(&Value::Null));
    }
}

#[test]
fn a_duration_ends_an_endless_stream() {
    let run = lpms(&["stream", "sim:", "--duration", "0.2"]).succeeded();
    let rows = run.column("time").len();
    assert!(
        run.summary().starts_with(&format!("{rows} sample")),
        "{}",
        run.stderr
    );
}

#[test]
fn the_summary_counts_damaged_frames() {
    let run = lpms(&["stream", "sim:?corrupt_every=10", "--count", "40"]).succeeded();
    let lost: u32 = run
        .column("lost")
        .iter()
        .map(|cell| cell.parse::<u32>().unwrap())
        .sum();
    assert!(lost >= 4);
    assert!(
        run.summary()
            .starts_with(&format!("40 samples, {lost} lost, ")),
        "{}",
        run.stderr
    );
    assert!(!run.summary().ends_with(" 0 bad frames"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    use crate::support::{Running, command};

    let full = std::fs::File::create("/dev/full").unwrap();
    let run = Running::spawn(command(&["stream", "sim:"]).stdout(full)).finish();
    assert_eq!(run.status, Some(1));
    assert!(
        run.summary().starts_with("lpms: cannot write the output: "),
        "{}",
        run.stderr
    );
}
