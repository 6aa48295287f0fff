//! The file of remembered sensors.

use std::fs;

use serde_json::json;

use crate::support::Bench;

/// As the first release wrote it. Every later one must open it.
const VERSION_1: &str = include_str!("../fixtures/sensors-1.json");

fn bench_with(content: &str, addresses: &[&str]) -> Bench {
    let root = tempfile::tempdir().unwrap();
    fs::create_dir(root.path().join("config")).unwrap();
    fs::write(root.path().join("config/sensors.json"), content).unwrap();
    Bench::in_folder(root, addresses)
}

#[test]
fn the_first_releases_file_opens_even_after_an_editor_saved_it() {
    for content in [
        VERSION_1.to_owned(),
        format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n")),
    ] {
        let expected = json!([
            { "address": "usb:LPMSCU2000573?baud=921600", "label": "Linker Fuß" },
            { "address": "sim:lpms-b2", "label": "" },
        ]);
        assert_eq!(bench_with(&content, &[]).state()["remembered"], expected);
    }
}

#[test]
fn changes_outlast_the_panel_and_label_the_sensor() {
    let bench = Bench::new(&[]);
    bench.call(
        "remember",
        json!({ "address": "sim:", "label": "<b>Hand</b>" }),
    );
    bench.call("remember", json!({ "address": "sim:" }));
    bench.call("remember", json!({ "address": "sim:lpms-b2" }));
    bench.call("forget", json!({ "address": "sim:lpms-b2" }));
    bench.refuses(
        "remember",
        json!({ "address": "sim:", "label": "x".repeat(201) }),
        "too_large",
    );
    drop(bench.panel);

    let state = Bench::in_folder(bench.root, &["sim:"]).state();
    assert_eq!(
        state["remembered"],
        json!([{ "address": "sim:", "label": "<b>Hand</b>" }])
    );
    assert_eq!(state["sensors"][0]["label"], "<b>Hand</b>");
}

#[test]
fn a_damaged_or_later_file_is_left_alone() {
    for content in [&VERSION_1[..40], r#"{"version": 2, "devices": []}"#] {
        let bench = bench_with(content, &[]);
        bench.refuses("remember", json!({ "address": "sim:" }), "bad_file");
        assert_eq!(
            fs::read_to_string(bench.root.path().join("config/sensors.json")).unwrap(),
            content
        );
    }
}
