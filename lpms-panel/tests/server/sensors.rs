//! Connecting, the stream, and settings.

use lpms_core::Sample;
use lpms_core::sim::{Config, Server};
use serde_json::{Value, json};
use tungstenite::Message;

use crate::support::Bench;

fn setting(bench: &Bench, name: &str) -> Value {
    let settings = bench.order("settings")["settings"].take();
    let mut settings = settings.as_array().unwrap().iter();
    settings
        .find(|setting| setting["name"] == name)
        .unwrap()
        .clone()
}

#[test]
fn rows_hold_the_known_orientation_twice_and_none_is_missing() {
    let bench = Bench::new(&["sim:?motion=level&noise=0"]);
    let about = bench.call("about", json!({}));
    let mut columns = about["columns"].as_array().unwrap().iter();
    let quat = columns.find(|column| column["name"] == "quat").unwrap()["index"]
        .as_u64()
        .unwrap();

    let (mut tab, mut rows) = (bench.tab(), Vec::new());
    while rows.len() < 50 {
        for block in tab.blocks() {
            rows.retain(|_| !block.reset);
            rows.extend(block.rows);
        }
    }
    assert!(
        rows.windows(2)
            .all(|pair| (pair[1][0] - pair[0][0] - 0.01).abs() < 1e-6)
    );
    for start in [quat as usize, Sample::ROW_WIDTH] {
        let [w, .., z] = rows[49][start..start + 4] else {
            unreachable!()
        };
        let yaw = 2.0 * (z / w).atan().to_degrees();
        assert!((yaw - 30.0).abs() < 1.0, "{yaw}");
    }
}

#[test]
fn a_tab_that_does_not_answer_gets_only_a_few_messages() {
    let bench = Bench::new(&["sim:"]);
    let (mut tab, mut binary, mut states_since) = (bench.tab(), 0, 0);
    while binary < 3 || states_since < 3 {
        match tab.0.read().unwrap() {
            Message::Binary(_) => (binary, states_since) = (binary + 1, 0),
            _ => states_since += 1,
        }
        assert!(binary <= 3);
    }
    tab.acknowledge();
    assert!(!tab.blocks()[0].rows.is_empty());
}

#[test]
fn a_failure_shows_in_the_state_and_a_new_attempt_replaces_it() {
    let server = Server::start("tcp:127.0.0.1:0", vec![Config::parse("").unwrap()]).unwrap();
    let bench = Bench::new(&[&format!("{}?reconnect=0", server.address())]);
    drop(server);
    let sensor = bench.sensor_when(|sensor| sensor["state"] == "ended");
    assert_eq!(sensor["error"]["kind"], "disconnected");
    bench.until(|state| state["events"][1]["kind"] == "ended");

    let bench = Bench::new(&[]);
    let absent = json!({ "address": "usb:NO-SUCH-SENSOR" });
    bench.call("connect", absent.clone());
    bench.sensor_when(|sensor| sensor["error"]["kind"] == "not_found");
    let second = bench.call("connect", absent)["sensor"].take();
    assert_eq!(bench.sensor()["id"], second);
}

#[test]
fn sensors_are_limited() {
    let bench = Bench::new(&[]);
    let slow = json!({ "address": "sim:?rate=5" });
    for _ in 0..20 {
        bench.call("connect", slow.clone());
    }
    bench.refuses("connect", slow.clone(), "too_large");
    bench.order("disconnect");
    assert_eq!(bench.call("connect", slow)["sensor"], 21);
}

#[test]
fn a_change_is_unsaved_until_it_is_saved_or_undone() {
    let bench = Bench::new(&["sim:"]);
    let set = |values| bench.call("set", json!({ "sensor": 1, "values": values }));
    let changed = set(json!({ "rate": 200, "hard_iron": [1.5, 0, -2] }));
    assert_eq!(changed["effect"], "immediate");
    assert_eq!(bench.sensor()["unsaved"], json!(["rate", "hard_iron"]));
    let rate = setting(&bench, "rate");
    assert_eq!(
        [&rate["value"], &rate["unsaved"]],
        [&json!(200), &json!(true)]
    );

    set(json!({ "rate": 100 }));
    bench.call("offset", json!({ "sensor": 1, "kind": "heading" }));
    assert_eq!(bench.sensor()["unsaved"], json!(["hard_iron", "offset"]));
    bench.refuses("save", json!({ "sensor": 1 }), "not_confirmed");
    bench.call("save", json!({ "sensor": 1, "confirm": true }));
    assert_eq!(bench.sensor()["unsaved"], json!([]));
    set(json!({ "acc_range": 8 }));
    bench.order("save");

    for values in [
        json!({ "rate": 123 }),
        json!({ "rate": null }),
        json!({ "hard_iron": [1, "x", 2] }),
    ] {
        bench.refuses(
            "set",
            json!({ "sensor": 1, "values": values }),
            "invalid_argument",
        );
    }
}

#[test]
fn a_backup_brings_the_settings_back() {
    let bench = Bench::new(&["sim:", "sim:?seed=2"]);
    let file = bench.order("backup")["file"].take();
    assert_ne!(bench.order("backup")["file"], file);
    bench.call(
        "set",
        json!({ "sensor": 1, "values": { "outputs": ["acc", "quat"] } }),
    );
    assert_eq!(bench.sensor()["unsaved"], json!(["outputs"]));
    bench.call("restore", json!({ "sensor": 1, "file": file }));
    assert_eq!(bench.sensor()["unsaved"], json!([]));

    bench.refuses(
        "restore",
        json!({ "sensor": 2, "file": file }),
        "not_confirmed",
    );
    bench.call(
        "restore",
        json!({ "sensor": 2, "file": file, "calibration": "skip" }),
    );
}

#[test]
fn the_battery_is_read_unasked() {
    let bench = Bench::new(&["sim:lpms-b2"]);
    let sensor = bench.sensor_when(|sensor| sensor["battery"].is_number());
    assert_eq!(
        sensor["battery"].as_f64(),
        setting(&bench, "battery_level")["value"].as_f64()
    );
}

#[cfg(unix)]
#[test]
fn neither_watching_nor_opening_the_settings_sends_anything() {
    use lpms_core::sim::Pty;

    let pty = Pty::serve(Config::parse("lpms-cu2").unwrap()).unwrap();
    let requests = || pty.inspect(|device| device.requests().len());
    let bench = Bench::new(&[pty.path()]);
    let after_connecting = requests();
    bench.sensor_when(|sensor| sensor["stats"]["received"].as_u64() > Some(100));
    assert_eq!(requests(), after_connecting);

    bench.order("settings");
    assert!(setting(&bench, "acc_range")["value"].is_number());
    assert_eq!(requests(), after_connecting);
    assert_eq!(pty.harmful_requests(), []);
}

#[cfg(unix)]
#[test]
fn unsaved_changes_and_labels_follow_the_sensor() {
    use lpms_core::sim::Pty;

    let ptys = ["A", "B"]
        .map(|serial| Pty::serve(Config::parse(&format!("?serial={serial}")).unwrap()).unwrap());
    let [own, other] = ptys.each_ref().map(Pty::path);
    let bench = Bench::new(&[own, other]);
    let identity = bench.sensor_when(|sensor| sensor["identity"].is_string())["identity"].clone();
    bench.call("set", json!({ "sensor": 1, "values": { "acc_range": 16 } }));
    bench.call("offset", json!({ "sensor": 1, "kind": "heading" }));
    // As if it had been on the other port when it got its label.
    bench.call(
        "remember",
        json!({ "address": other, "identity": identity, "label": "Foot" }),
    );
    bench.order("disconnect");
    bench.call("connect", json!({ "address": own }));
    let state =
        bench.until(|state| state["sensors"][1]["unsaved"] == json!(["acc_range", "offset"]));
    assert_eq!(
        [0, 1].map(|place| &state["sensors"][place]["label"]),
        ["LPMS-CU2", "Foot"]
    );
}

#[test]
fn only_the_sensors_own_procedures_are_offered() {
    let bench = Bench::new(&["sim:lpms-be2"]);
    let sensor = bench.sensor_when(|sensor| sensor["procedures"].is_array());
    assert_eq!(sensor["procedures"], json!(["gyro_bias"]));
}

#[test]
fn a_factory_reset_needs_a_confirmation_and_leaves_a_backup() {
    let bench = Bench::new(&["sim:"]);
    bench.call("set", json!({ "sensor": 1, "values": { "acc_range": 16 } }));
    bench.refuses("factory-reset", json!({ "sensor": 1 }), "not_confirmed");
    let answer = bench.call("factory-reset", json!({ "sensor": 1, "confirm": true }));
    assert_eq!(json!(bench.files_on_disk()), json!([answer["backup"]]));
    assert_eq!(bench.sensor()["unsaved"], json!([]));
    assert_ne!(setting(&bench, "acc_range")["value"], 16);
}
