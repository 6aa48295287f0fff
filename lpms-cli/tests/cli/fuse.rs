//! `lpms fuse`

use std::fs;

use crate::support::{Finished, lpms, lpms_in, replay};

/// A level sensor that turns left at 30°/s for a second, while its own orientation stands still.
fn turning() -> tempfile::TempDir {
    let mut text = "SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g), \
        GyroX (deg/s), GyroY (deg/s), GyroZ (deg/s), QuatW, QuatX, QuatY, QuatZ\n"
        .to_owned();
    for step in 0..=100 {
        let time = f64::from(step) / 100.0;
        text += &format!("1, {time}, 0, 0, -1, 0, 0, 30, 1, 0, 0, 0\n");
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("turn.csv"), text).unwrap();
    folder
}

fn degrees_turned(run: &Finished) -> f64 {
    let yaw = |row: usize| run.column("euler_yaw")[row].parse::<f64>().unwrap();
    (yaw(100) - yaw(0)).to_degrees()
}

#[test]
fn the_printed_orientation_follows_the_gyro_and_the_flags() {
    let folder = turning();
    for (flags, expected) in [
        ("", 30.0),
        ("--offline", 30.0),
        ("--mode gyr --gyr-threshold 0.6", 0.0),
        (
            "--mag-correction weak --lin-acc-compensation off --centripetal-compensation 0 \
             --gyr-autocalibration 0 --gyr-limit 10 --low-pass 1",
            30.0,
        ),
    ] {
        let run = lpms_in(&folder, &format!("fuse turn.csv {flags}")).succeeded();
        let turned = degrees_turned(&run);
        assert!((turned - expected).abs() < 0.5, "{flags}: {turned}");
        assert_eq!(run.summary(), "101 samples");
    }
}

#[test]
fn a_file_gets_what_is_printed_and_is_overwritten_only_by_force() {
    let folder = turning();
    let run = |line| lpms_in(&folder, line);
    let wrote = run("fuse turn.csv -o out.mcap --low-pass 0.1").succeeded();
    assert_eq!(wrote.summary(), "Wrote out.mcap: 101 samples");
    run("fuse turn.csv -o out.mcap").failed(1, "--force");
    let [stored, printed] = [
        "stream replay:out.mcap?speed=0 --json",
        "fuse turn.csv --low-pass 0.1 --json",
    ]
    .map(|line| run(line).succeeded().json_lines()[100]["quat"].clone());
    assert!(printed.is_array());
    assert_eq!(stored, printed);
    run("fuse turn.csv -o out.mcap --force").succeeded();
    run("fuse turn.csv -o turn.csv --force").failed(1, "turn.csv");
}

#[test]
fn a_recording_without_a_gyro_is_refused() {
    let (address, _folder) = replay();
    lpms(&["fuse", &address["replay:".len()..]]).failed(1, "`gyr`");
}
