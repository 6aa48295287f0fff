//! `lpms info` and the lists.

use serde_json::{Value, json};

use crate::support::{lpms, replay};

/// `text` with single blanks between its words.
fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn info_shows_identity_stream_conventions_and_status() {
    let text = squeeze(
        &lpms(&["info", "sim:lpms-b2?rate=200&negate_acc=1"])
            .succeeded()
            .stdout,
    );
    for words in [
        "model LPMS-B2",
        "generation 2",
        "rate 200 Hz",
        "status streaming",
        "negate_acc yes chosen in the address",
    ] {
        assert!(text.contains(words), "{words}: {text}");
    }
}

#[test]
fn a_replay_has_fields_but_no_status() {
    let (address, _folder) = replay();
    let run = lpms(&["info", &address, "--json"]).succeeded();
    let info = run.json();
    assert_eq!(info["sensor_id"], 7);
    assert_eq!(info["fields"], json!(["acc", "quat", "euler"]));
    assert_eq!(info.get("status"), Some(&Value::Null));
    assert_eq!(run.stderr, "");
}

#[test]
fn a_sensors_text_reaches_no_terminal_raw() {
    let address = "sim:lpms-cu3?serial=A\x1b[2JB";
    for args in [&["info", address, "-vv"][..], &["info", address, "--json"]] {
        let run = lpms(args).succeeded();
        assert!(run.stdout.contains("[2JB"), "{}", run.stdout);
        assert!(!(run.stdout + &run.stderr).contains('\x1b'));
    }
}

#[test]
fn verbose_adds_the_librarys_log() {
    assert_eq!(lpms(&["info", "sim:"]).succeeded().stderr, "");
    assert!(
        lpms(&["info", "sim:", "-v"])
            .succeeded()
            .stderr
            .contains("found LPMS-CU2")
    );
}

#[test]
fn both_forms_of_the_list_show_the_librarys_ports() {
    let ports = lpms_core::list(false).unwrap();
    let listed = lpms(&["list", "--json"]).succeeded().json();
    assert_eq!(listed.as_array().unwrap().len(), ports.len());
    let run = lpms(&["list"]).succeeded();
    assert_eq!(run.stderr.contains("No serial ports"), ports.is_empty());
    for (index, port) in ports.iter().enumerate() {
        assert_eq!(listed[index]["address"], port.address);
        assert!(run.stdout.contains(&port.address));
    }
}

#[test]
fn the_simulators_models_are_listed() {
    let text = squeeze(&lpms(&["sim", "--list"]).succeeded().stdout);
    assert!(
        text.contains("lpms-cu 1 ") && text.contains("lpms-ig1 3 "),
        "{text}"
    );
}
