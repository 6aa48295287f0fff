//! Changes and actions over a served port, where they outlive the command.

use serde_json::{Value, json};

use crate::pty::{Simulator, open_pty, read_past};
use crate::support::Running;

fn sample(sensor: &Simulator) -> Value {
    sensor.run("stream PORT --json -n 1").succeeded().json()
}

#[test]
fn changes_outlive_the_command_on_every_generation() {
    for model in ["lpms-cu", "lpms-cu2", "lpms-cu3"] {
        let sensor = Simulator::start(model);
        let set = sensor
            .run("set PORT rate 50 acc_range=8 outputs=quat,acc")
            .succeeded();
        assert_eq!(
            set.stdout,
            "rate       50 Hz\nacc_range  8 g\noutputs    acc,quat\n"
        );
        sensor.run("set PORT acc_range=16 rate=7").failed(1, "rate");
        assert_eq!(
            sensor.get("rate acc_range"),
            json!({ "rate": 50, "acc_range": 8 })
        );
        assert_eq!(sample(&sensor)["mag"], Value::Null);
        assert_eq!(sensor.stop().summary(), "0 harmful requests");
    }
}

#[test]
fn both_ways_of_saving_reach_the_flash() {
    let sensor = Simulator::start("lpms-cu2");
    sensor.run("set PORT rate=50 --save").succeeded();
    sensor.run("save PORT").succeeded();
    let requests = sensor.stop().stderr;
    assert_eq!(requests.matches("command 15 ").count(), 2, "{requests}");
}

#[test]
fn each_offset_zeroes_its_own_angles() {
    let sensor = Simulator::start("lpms-cu2?motion=still&noise=0");
    for (offset, zeroed) in [
        ("object", [true, true, false]),
        ("heading", [false, false, true]),
        ("alignment", [true; 3]),
        ("clear", [false; 3]),
    ] {
        sensor.run(&format!("offset PORT {offset}")).succeeded();
        let euler = &sample(&sensor)["euler"];
        let is_zero = [0, 1, 2].map(|axis| euler[axis].as_f64().unwrap().abs() < 0.01);
        assert_eq!(is_zero, zeroed, "{offset}: {euler}");
    }
}

#[test]
fn the_clock_is_reset() {
    let sensor = Simulator::start("lpms-cu2?uptime=5000");
    assert!(sample(&sensor)["time"].as_f64().unwrap() >= 5000.0);
    sensor.run("reset-time PORT").succeeded();
    assert!(sample(&sensor)["time"].as_f64().unwrap() < 5000.0);
}

#[test]
fn the_self_test_and_the_trigger_go_on_and_off() {
    let sensor = Simulator::start("lpms-cu2");
    for (line, on) in [("self-test PORT", true), ("self-test PORT --off", false)] {
        sensor.run(line).succeeded();
        let status = sensor.run("get PORT status").succeeded().stdout;
        assert_eq!(status.contains("self_test"), on, "{status}");
    }
    assert!(
        sensor
            .run("trigger PORT")
            .succeeded()
            .stderr
            .starts_with("Armed")
    );
    assert!(
        sensor
            .run("trigger PORT --disarm")
            .succeeded()
            .stderr
            .starts_with("Disarmed")
    );
}

#[test]
fn a_gyro_calibration_writes_plain_lines_into_a_pipe() {
    let sensor = Simulator::start("lpms-cu2?motion=still");
    let run = sensor.run("calibrate gyro-bias PORT").succeeded();
    assert!(
        run.stderr.contains("% keep still\n") && !run.stderr.contains('\x1b'),
        "{}",
        run.stderr
    );
    assert!(run.summary().starts_with("Calibrated the gyro bias."));
}

#[test]
fn a_terminal_gets_a_bar_and_ctrl_c_cancels_without_saving() {
    let sensor = Simulator::start("lpms-cu?motion=still");
    let (screen, terminal, _) = open_pty();
    let calibration = Running::spawn(
        sensor
            .command("calibrate gyro-bias PORT --save")
            .stderr(terminal),
    );
    read_past(&screen, "keep still");
    read_past(&screen, "░");
    calibration.signal(libc::SIGINT);
    read_past(&screen, "Cancelling");
    read_past(&screen, "lpms: cancelled");
    assert_eq!(calibration.finish().status, Some(1));
    assert!(!sensor.stop().stderr.contains("command 15 "));
}
