//! Opening a recording, and moving about in it.

use std::fs;

use lpms_core::ErrorKind;
use lpms_panel::Panel;
use serde_json::{Value, json};

use crate::support::{Bench, Block, csv, options};

/// 30 s at 8 Hz from 100 s on, with three samples missing after 20 s.
fn walk() -> String {
    let steps = (0..=240).filter(|step| !(161..164).contains(step));
    csv(steps.map(|step| (7, 100.0 + f64::from(step) / 8.0)))
}

fn open(content: &str) -> (Bench, Value) {
    let bench = Bench::new(&[]);
    let opened = bench.call("open", json!({ "file": bench.upload("walk.csv", content) }));
    (bench, opened)
}

/// Whether it resets, and the times of its first and last row.
fn span(block: &Block) -> (bool, f64, f64) {
    (block.reset, block.rows[0][0], block.rows.last().unwrap()[0])
}

#[test]
fn it_opens_paused_with_its_gaps() {
    let (bench, opened) = open(&walk());
    assert_eq!(
        [&opened["duration"], &opened["gapCount"]],
        [&json!(30.0), &json!(1)]
    );
    assert_eq!(
        opened["gaps"],
        json!([{ "time": 20.0, "duration": 0.5, "lost": 3 }])
    );
    let source = bench.sensor();
    assert_eq!([&source["kind"], &source["state"]], ["playback", "paused"]);
    assert_eq!(
        [&source["info"]["rate"], &source["info"]["fields"]],
        [&json!(8.0), &json!(["acc"])]
    );
    bench.order("disconnect");
    assert_eq!(bench.state()["playback"], Value::Null);
}

#[test]
fn a_sensor_that_ends_early_leaves_a_gap_and_is_absent_there() {
    let mut text = "SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g)\n".to_owned();
    for index in 0..=80 {
        for id in (1..=2).filter(|&id| id == 2 || index <= 16) {
            text += &format!("{id}, {}, 0, 0, -1\n", f64::from(index) / 8.0);
        }
    }
    let (bench, opened) = open(&text);
    assert_eq!(
        opened["gaps"],
        json!([{ "time": 2.0, "duration": 8.0, "lost": 0 }])
    );
    for (position, is_absent) in [(9, true), (1, false)] {
        bench.call("playback", json!({ "position": position }));
        let sensors = &bench.state()["sensors"];
        assert_eq!(
            [&sensors[0]["absent"], &sensors[1]["absent"]],
            [is_absent, false]
        );
    }
}

#[test]
fn a_file_without_times_is_plotted_at_100_hz() {
    let rows = "0, 0, -1\n".repeat(101);
    let (bench, _) = open(&format!("AccX (g), AccY (g), AccZ (g)\n{rows}"));
    bench.call("playback", json!({ "position": 2 }));
    let (_, first, last) = span(&bench.tab().blocks()[0]);
    assert!(
        first == 0.0 && (last - 1.0).abs() < 1e-9,
        "{first} to {last}"
    );
}

#[test]
fn a_seek_sends_the_ten_seconds_before_it() {
    let (bench, _) = open(&walk());
    let mut tab = bench.tab();
    assert_eq!(span(&tab.blocks()[0]), (true, 100.0, 100.0));
    for (position, first, last) in [
        (25.05, 115.125, 125.0),
        (2.0, 100.0, 102.0),
        (1e9, 120.5, 130.0),
    ] {
        bench.call("playback", json!({ "position": position }));
        assert_eq!(span(&tab.blocks()[0]), (true, first, last));
    }
    assert_eq!(span(&bench.tab().blocks()[0]), (true, 120.5, 130.0));
}

#[test]
fn it_plays_every_row_once_and_pauses_at_the_end() {
    let (bench, _) = open(&csv((0..=40).map(|step| (7, f64::from(step) / 8.0))));
    let mut tab = bench.tab();
    let mut rows = tab.blocks().remove(0).rows;
    bench.refuses("playback", json!({ "speed": 0 }), "invalid_argument");
    bench.call("playback", json!({ "playing": true, "speed": 20 }));
    while rows.len() < 41 {
        rows.extend(tab.blocks().remove(0).rows);
    }
    assert!(
        rows.iter()
            .map(|row| row[0] * 8.0)
            .eq((0..=40).map(f64::from))
    );
    let state = bench.until(|state| state["playback"]["playing"] == false);
    assert_eq!(state["playback"]["position"], 5.0);

    bench.call("playback", json!({ "playing": true, "speed": 0.01 }));
    assert!(bench.state()["playback"]["position"].as_f64() < Some(5.0));
    bench.call("playback", json!({ "close": true }));
    assert_eq!(bench.state()["sensors"], json!([]));
}

#[test]
fn clocks_that_differ_or_restart_share_one_timeline() {
    let rows = (0..16).flat_map(|step| {
        [
            (1, f64::from(step % 8) / 8.0),
            (2, 5000.0 + f64::from(step) / 8.0),
        ]
    });
    let (bench, opened) = open(&csv(rows));
    assert_eq!(opened["duration"], 15.0 / 8.0);
    bench.call("playback", json!({ "position": 1 }));
    let counts: Vec<_> = bench
        .tab()
        .blocks()
        .iter()
        .map(|block| (block.id, block.rows.len()))
        .collect();
    assert_eq!(counts, [(1, 9), (2, 9)]);
}

#[test]
fn a_file_that_cannot_be_played_leaves_the_open_one() {
    let (bench, _) = open(&walk());
    for (content, kind) in [
        ("<html>".to_owned(), "bad_file"),
        (csv([]), "bad_file"),
        (csv((0..21).map(|id| (id, 0.0))), "too_large"),
    ] {
        bench.refuses(
            "open",
            json!({ "file": bench.upload("other.csv", content) }),
            kind,
        );
    }
    assert_eq!(bench.state()["playback"]["file"], "walk.csv");
}

#[test]
fn a_recording_among_the_addresses_is_opened_from_anywhere() {
    let elsewhere = tempfile::tempdir().unwrap();
    let path = elsewhere.path().join("walk.csv");
    fs::write(&path, walk()).unwrap();
    let (path, replay) = (
        path.to_str().unwrap(),
        &format!("replay:{}", path.display()),
    );
    for source in [path, replay] {
        let bench = Bench::in_folder(tempfile::tempdir().unwrap(), &[source]);
        assert_eq!(bench.state()["playback"]["duration"], 30.0);
        bench.refuses("connect", json!({ "address": source }), "invalid_address");
    }
    let failure = |sources| {
        Panel::start(options(&elsewhere, sources))
            .err()
            .unwrap()
            .kind()
    };
    assert_eq!(failure(&["absent.mcap"]), ErrorKind::NotFound);
    assert_eq!(failure(&[path, replay]), ErrorKind::InvalidArgument);
}
