//! Several sensors in one command.

use crate::support::{lpms, replay};

#[test]
fn aligned_rows_have_a_place_and_gaps_stay_empty() {
    let (address, _folder) = replay();
    let address = format!("{address}?speed=0");
    let args = ["stream", &address, &address, "--rate", "25", "-n", "2"];
    let run = lpms(&args).succeeded();
    assert_eq!(run.column("place"), ["0", "1", "0", "1"]);
    assert_eq!(run.column("acc_z"), ["9.80665", "9.80665", "", ""]);
    assert_eq!(run.summary(), "2 moments, 2 empty rows");
}

#[test]
fn an_aligned_stream_ends_with_its_replay() {
    let (address, _folder) = replay();
    let run = lpms(&["stream", &format!("{address}?speed=0"), "--rate", "25"]).succeeded();
    assert_eq!(run.summary(), "2 moments, 1 empty row");
}

#[test]
fn live_sensors_share_each_moment() {
    let line = "stream sim:lpms-b2 sim:lpms-cu3 --rate 50 -n 5 --json";
    let rows = lpms(&line.split(' ').collect::<Vec<_>>())
        .succeeded()
        .json_lines();
    assert_eq!(rows.len(), 10);
    for moment in rows.chunks(2) {
        assert_eq!([&moment[0]["place"], &moment[1]["place"]], [0, 1]);
        assert_eq!(
            moment[0]["host_time"].as_f64().unwrap(),
            moment[1]["host_time"]
        );
    }
}

#[cfg(unix)]
#[test]
fn several_clocks_are_reset() {
    use crate::pty::Simulator;

    for flag in ["", " --sync"] {
        let sensors = ["lpms-cu2?uptime=5000", "lpms-cu3?uptime=5000"].map(Simulator::start);
        let line = format!("reset-time PORT {}{flag}", sensors[1].port);
        let run = sensors[0].run(&line).succeeded();
        assert_eq!(run.summary(), "Set the clocks of 2 sensors to zero.");
        for sensor in sensors {
            let sample = sensor.run("stream PORT -n 1 --json").succeeded().json();
            assert!(sample["time"].as_f64().unwrap() < 5000.0, "{sample}");
        }
    }
}
