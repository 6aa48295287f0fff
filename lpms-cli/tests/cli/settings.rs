//! `lpms settings`, `get` and `set` on `sim:` addresses, which start afresh for each command.

use serde_json::{Value, json};

use crate::support::{Finished, lpms};

fn run(line: &str) -> Finished {
    lpms(&line.split(' ').collect::<Vec<_>>())
}

fn listed(line: &str, name: &str) -> Option<Value> {
    let list = run(line).succeeded().json();
    list.as_array()
        .unwrap()
        .iter()
        .find(|setting| setting["name"] == name)
        .cloned()
}

#[test]
fn an_address_narrows_the_table_to_that_sensor() {
    assert_eq!(
        listed("settings --json", "angle_unit").unwrap()["allowed"],
        json!(["deg", "rad"])
    );
    assert_eq!(listed("settings sim: --json", "angle_unit"), None);
    let range = listed("settings sim: --json", "acc_range").unwrap();
    assert_eq!(
        (&range["unit"], &range["allowed"]),
        (&json!("g"), &json!([2, 4, 8, 16]))
    );
    assert_eq!(
        listed("settings sim: --json", "id").unwrap()["range"],
        json!([0, 255])
    );
}

#[test]
fn the_table_gives_units_values_and_late_effects() {
    let table = run("settings").succeeded().stdout;
    for words in [
        "2, 4, 8, 16 g\n",
        "bus. Needs a save and a reboot.",
        "Read-only facts",
    ] {
        assert!(table.contains(words), "{words}: {table}");
    }
}

#[test]
fn one_name_gives_the_bare_value_and_several_a_table() {
    assert_eq!(run("get sim:?rate=50 rate").succeeded().stdout, "50\n");
    assert_eq!(
        run("get sim:?rate=50 rate bits").succeeded().stdout,
        "rate  50 Hz\nbits  32\n"
    );
}

#[test]
fn no_name_gives_everything_in_native_json() {
    let all = run("get sim: --json").succeeded().json();
    assert_eq!(
        (&all["rate"], &all["filter_mode"]),
        (&json!(100), &json!("gyr_acc"))
    );
    assert!(all["gyr_threshold"].is_boolean() && all["outputs"][0].is_string());
    assert_eq!(all["soft_iron"].as_array().unwrap().len(), 9);
}

#[test]
fn a_change_says_how_long_it_lasts() {
    for (change, words) in [
        ("rate 50", "This is lost at power-off"),
        ("rate=50 --save", "value. Saved to flash."),
        ("uart_baud=115200", "only after `lpms save` and a reboot"),
        ("uart_baud=115200 --save", "Saved to flash; reboot"),
    ] {
        let stderr = run(&format!("set sim: {change}")).succeeded().stderr;
        assert!(stderr.contains(words), "{change}: {stderr}");
    }
    assert_eq!(
        run("set sim: uart_baud=115200 --json").succeeded().json(),
        json!({ "effect": "after_reboot", "saved": false, "values": { "uart_baud": 115200 } })
    );
}

#[test]
fn bad_names_and_values_say_what_would_do() {
    for (line, words) in [
        ("get sim: rat", "rate"),
        ("get sim: angle_unit", "LPMS-CU2"),
        ("set sim: rate=7", "5, 10, 25"),
        ("set sim: id -1", "0 to 255"),
        ("set sim: firmware=2", "firmware"),
        ("set sim: \x1b[2J=1", r"\u{1b}["),
        ("trigger sim:lpms-cu3", "trigger"),
    ] {
        run(line).failed(1, words);
    }
}
