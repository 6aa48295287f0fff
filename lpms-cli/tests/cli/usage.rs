//! Help, and errors with their exit status.

use crate::support::lpms;

#[test]
fn version_and_help_go_to_stdout() {
    assert_eq!(
        lpms(&["--version"]).succeeded().stdout,
        format!("lpms {}\n", lpms_core::VERSION)
    );
    assert!(
        lpms(&["stream", "--help"])
            .succeeded()
            .stdout
            .contains("Examples:")
    );
}

#[test]
fn no_command_gives_the_help_as_a_usage_error() {
    let run = lpms(&[]);
    assert_eq!(run.status, Some(2));
    assert!(run.stderr.contains("lpms stream sim:"));
}

#[test]
fn wrong_usage_is_one_line_and_status_2() {
    for (line, words) in [
        ("straem", "'stream'"),
        ("stream sim: --count -1", "a whole number above 0"),
        ("stream sim: --count 0", "a whole number above 0"),
        ("stream sim: --duration -1", "seconds above 0"),
        ("stream sim: --duration NaN", "seconds above 0"),
        ("stream sim: --timeout inf", "seconds above 0"),
        ("stream sim: --format xml", "live, csv, json"),
        ("stream sim: --csv --json", "cannot be used with"),
        ("stream sim: sim:", "need --rate"),
        (
            "stream sim: --rate 50 --format live",
            "not the live display",
        ),
        ("record sim:", "--output"),
        ("convert a.csv", "TARGET"),
        ("convert a.csv b.csv -o c.csv", "cannot be used with"),
        ("fuse a.csv --mode best", "gyr_acc_mag"),
        ("fuse a.csv --low-pass 2", "`low_pass` must be from"),
        ("fuse a.csv -o b.csv --json", "cannot be used with"),
        ("fuse a.csv --force", "--output"),
        ("calibrate magnetometer", "ADDRESS"),
        ("calibrate gyro-bias", "ADDRESS"),
        ("calibrate magnetometer sim: --save", "--apply"),
        (
            "calibrate magnetometer sim: --min-max --planar",
            "cannot be used with",
        ),
        (
            "calibrate accelerometer sim: --from a.csv",
            "cannot be used with",
        ),
        (
            "calibrate accelerometer --from a.csv --apply",
            "cannot be used with",
        ),
        (
            "calibrate gyro-bias --from a.csv --save",
            "cannot be used with",
        ),
        ("calibrate gyro-alignment sim:", "--table-rate"),
        (
            "calibrate gyro-alignment sim: --table-rate 0",
            "turns per minute",
        ),
        ("timing", "<SOURCE>"),
        ("reset-time", "<ADDRESS>"),
        ("get", "<ADDRESS>"),
        ("set sim:", "<NAME=VALUE>"),
        ("set sim: rate", "`rate` has no value"),
        ("set sim: rate acc_range=8", "`rate` has no value"),
        ("set sim: outputs=acc quat", "`quat` has no value"),
        ("offset sim: yaw", "object, heading, alignment, clear"),
        (
            "restore sim: a.toml --skip-settings --skip-calibration",
            "cannot be used with",
        ),
        ("factory-reset sim:", "factory calibration; add --yes"),
        ("firmware sim:lpms-cu new.bin", "ruin the sensor; add --yes"),
        ("sim --duration 1e30", "up to 1e9"),
        ("decode - --generation 4 --outputs 1", "--generation"),
        ("decode - --generation 3 --outputs 11BAB", "0x11BAB"),
        (
            "decode - --generation 3 --outputs 1 --rate NaN",
            "Hz above 0",
        ),
        (
            "decode - --generation 3 --outputs 1 --firmware 1.3.2",
            "does not apply to generation 3",
        ),
        (
            "decode - --generation 1 --outputs 1 --firmware new",
            "a version such as",
        ),
    ] {
        lpms(&line.split(' ').collect::<Vec<_>>()).failed(2, words);
    }
}

#[test]
fn a_failure_is_one_line_and_status_1() {
    for (args, words) in [
        (["stream", "/no/such/port"], "/no/such/port"),
        (["stream", "sim:?rtae=5"], "unknown option `rtae`"),
        (["info", "replay:missing.csv"], "missing.csv"),
        (["info", "replay:a\x1b[2J\nb.csv"], r"a\u{1b}[2J\nb.csv"),
        (["sim", "lpms-x9"], "choose from"),
    ] {
        lpms(&args).failed(1, words);
    }
}

#[cfg(windows)]
#[test]
fn without_pseudo_terminals_sim_points_to_the_address() {
    lpms(&["sim", "lpms-b2"]).failed(1, "lpms stream sim:lpms-b2");
}
