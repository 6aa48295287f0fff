//! Recording, whatever the tabs do.

use serde_json::json;

use crate::support::{Bench, csv};

#[test]
fn stalled_and_closed_tabs_cost_no_sample() {
    let bench = Bench::new(&["sim:?rate=400", "sim:lpms-b2?rate=400"]);
    bench.upload(
        "bulk.csv",
        csv((0..5000).map(|step| (1, f64::from(step) / 500.0))),
    );
    bench.call("open", json!({ "file": "bulk.csv" }));
    bench.call("record", json!({ "format": "mcap", "name": "walk" }));

    // Each seek sends 1.8 MB, so the buffers of a tab that answers without reading soon fill.
    let (mut stalled, mut healthy) = (bench.tab(), bench.tab());
    for _ in 0..12 {
        stalled.acknowledge();
        stalled.acknowledge();
        bench.call("playback", json!({ "position": 10 }));
        while !healthy
            .blocks()
            .iter()
            .any(|block| block.rows.len() == 5000)
        {}
        drop(bench.tab());
        bench.call("settings", json!({ "sensor": 2 }));
    }
    bench.until(|state| state["recording"]["samples"].as_u64() > Some(1000));

    let stopped = bench.call("record-stop", json!({}));
    assert_eq!([&stopped["lost"], &stopped["dropped"]], [0, 0]);
    let samples = lpms_core::load(bench.path("walk.mcap")).unwrap();
    assert_eq!(stopped["samples"], samples.len());
    for id in [1, 2] {
        let own = samples.iter().filter(|sample| sample.sensor_id == id);
        let times: Vec<_> = own.map(|sample| sample.time).collect();
        assert!(times.len() > 100);
        assert!(
            times
                .windows(2)
                .all(|pair| (pair[1] - pair[0] - 0.0025).abs() < 1e-6)
        );
    }
}

#[test]
fn stopping_the_panel_completes_the_file() {
    const MCAP_END: &[u8] = b"\x89MCAP0\r\n";

    let bench = Bench::new(&["sim:"]);
    bench.call("record", json!({ "format": "mcap" }));
    bench.until(|state| state["recording"]["samples"].as_u64() > Some(0));
    let (path, recorded) = bench.panel.stop().unwrap().unwrap();
    assert!(std::fs::read(&path).unwrap().ends_with(MCAP_END));
    assert_eq!(
        lpms_core::load(path).unwrap().len() as u64,
        recorded.samples
    );
}

#[test]
fn a_sensor_that_comes_too_late_is_marked() {
    let bench = Bench::new(&["sim:"]);
    bench.call("record", json!({ "format": "csv" }));
    bench.call("connect", json!({ "address": "sim:lpms-b2" }));
    let sensors = &bench.state()["sensors"];
    assert_eq!(
        [&sensors[0]["recorded"], &sensors[1]["recorded"]],
        [true, false]
    );
}

#[test]
fn what_would_spoil_a_recording_is_refused() {
    let start = json!({ "format": "csv", "name": "walk.csv" });
    Bench::new(&[]).refuses("record", start.clone(), "not_found");

    let bench = Bench::new(&["sim:"]);
    let backup = bench.order("backup")["file"].take();
    assert_eq!(bench.call("record", start.clone())["file"], "walk.csv");
    let arguments =
        json!({ "sensor": 1, "file": backup, "procedure": "gyro_bias", "format": "csv" });
    for command in ["record", "backup", "restore", "firmware", "calibrate"] {
        bench.refuses(command, arguments.clone(), "busy");
    }
    bench.call("set", json!({ "sensor": 1, "values": { "acc_range": 8 } }));
    assert_eq!(bench.sensor()["unsaved"], json!(["acc_range"]));

    bench.call("record-stop", json!({}));
    bench.refuses("record-stop", json!({}), "not_found");
    bench.call("restore", arguments);
    assert_eq!(bench.call("record", start)["file"], "walk-2.csv");
}

#[test]
fn a_finished_recording_can_be_renamed_and_deleted() {
    let bench = Bench::new(&["sim:"]);
    bench.upload("other.csv", "kept");
    bench.upload("factory.toml", "kept");
    bench.call("record", json!({ "format": "csv", "name": "walk" }));
    bench.refuses("delete", json!({ "file": "walk.csv" }), "busy");
    bench.call("record-stop", json!({}));
    bench.refuses(
        "rename",
        json!({ "file": "walk.csv", "name": "other" }),
        "already_exists",
    );
    bench.refuses(
        "rename",
        json!({ "file": "walk.csv", "name": "../run" }),
        "invalid_argument",
    );
    bench.refuses(
        "delete",
        json!({ "file": "factory.toml" }),
        "invalid_argument",
    );
    bench.call("rename", json!({ "file": "walk.csv", "name": "run" }));
    bench.call("delete", json!({ "file": "other.csv" }));
    let mut files = bench.files_on_disk();
    files.sort();
    assert_eq!(files, ["factory.toml", "run.csv"]);
}
