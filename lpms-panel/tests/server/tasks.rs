//! Calibrations and firmware.

use serde_json::{Value, json};

use crate::support::Bench;

#[test]
fn a_calibration_finds_the_planted_bias_and_is_applied_on_request() {
    let bench = Bench::new(&["sim:?motion=still&gyro_bias=0.02,0,0&distortion=0"]);
    bench.refuses("calibration-points", json!({ "sensor": 1 }), "not_found");
    bench.call(
        "calibrate",
        json!({ "sensor": 1, "procedure": "gyro_bias" }),
    );
    let sensor = bench.sensor_when(|sensor| sensor["calibration"]["fit"].is_object());
    assert_eq!(
        (&sensor["calibration"]["applied"], &sensor["unsaved"]),
        (&json!(false), &json!([]))
    );

    let cloud = bench.order("calibration-points");
    assert!(cloud["points"].as_array().unwrap().len() >= 50);
    assert!((cloud["fit"]["offset"][0].as_f64().unwrap() - 0.02).abs() < 1e-3);

    let backup = bench.order("backup");
    bench.order("calibration-apply");
    let sensor = bench.sensor();
    assert_eq!(
        (&sensor["calibration"]["applied"], &sensor["unsaved"]),
        (&json!(true), &json!(["gyr_bias"]))
    );

    let fate = || ["applied", "saved"].map(|key| bench.sensor()["calibration"][key] == true);
    assert_eq!(fate(), [true, false]);
    bench.call("save", json!({ "sensor": 1, "confirm": true }));
    bench.order("firmware-cancel");
    assert_eq!(fate(), [true, true]);
    bench.call("restore", json!({ "sensor": 1, "file": backup["file"] }));
    assert_eq!(fate(), [false, false]);

    bench.order("calibration-cancel");
    assert_eq!(bench.sensor()["calibration"], Value::Null);
}

#[test]
fn a_calibration_can_be_cancelled_or_refused() {
    let bench = Bench::new(&["sim:?motion=still"]);
    let start = json!({ "sensor": 1, "procedure": "magnetometer" });
    bench.call("calibrate", start.clone());
    bench.refuses("calibration-apply", json!({ "sensor": 1 }), "busy");
    bench.order("calibration-cancel");
    bench.call("calibrate", start);
    bench.order("calibration-finish");
    bench.sensor_when(|sensor| sensor["calibration"]["error"]["kind"] == "bad_measurement");
}

#[test]
fn a_cancelled_calibration_of_generation_3_is_not_saved_unasked() {
    let bench = Bench::new(&["sim:lpms-cu3?motion=still"]);
    bench.call(
        "calibrate",
        json!({ "sensor": 1, "procedure": "magnetometer" }),
    );
    bench.order("calibration-cancel");
    assert_eq!(
        bench.sensor()["unsaved"],
        json!(["unchecked magnetometer calibration"])
    );
    bench.refuses("save", json!({ "sensor": 1 }), "not_confirmed");
}

#[cfg(unix)]
mod firmware {
    use lpms_core::sim::{Config, Pty};

    use super::*;

    /// A sensor, its panel with `new.bin` in the folder, and that image.
    fn bench(model: &str, pages: usize) -> (Pty, Bench, Vec<u8>) {
        let pty = Pty::serve(Config::parse(model).unwrap()).unwrap();
        let bench = Bench::new(&[pty.path()]);
        let mut image = [0x2001_0000, 0x0800_0191].map(u32::to_le_bytes).concat();
        image.resize(256 * pages, 0x5A);
        bench.upload("new.bin", &image);
        (pty, bench, image)
    }

    fn confirmed() -> Value {
        json!({ "sensor": 1, "file": "new.bin", "confirm": true })
    }

    #[test]
    fn nothing_is_sent_unconfirmed_and_nothing_cuts_an_installation() {
        let (pty, bench, image) = bench("lpms-curs", 40);
        bench.refuses(
            "firmware",
            json!({ "sensor": 1, "file": "new.bin" }),
            "not_confirmed",
        );
        assert_eq!(pty.harmful_requests(), []);

        let started = bench.call("firmware", confirmed());
        assert!(bench.path(started["backup"].as_str().unwrap()).is_file());
        bench.refuses("disconnect", json!({ "sensor": 1 }), "busy");
        bench.sensor_when(|sensor| sensor["operation"]["fraction"].as_f64() >= Some(0.8));
        bench.order("firmware-cancel");
        bench.panel.stop().unwrap();
        assert!(pty.inspect(|device| device.installed_firmware() == Some(&image)));

        let backup = std::fs::read_to_string(
            bench
                .root
                .path()
                .join("files")
                .join(started["backup"].as_str().unwrap()),
        );
        let after = Bench::new(&[pty.path()]);
        let now =
            std::fs::read_to_string(after.path(after.order("backup")["file"].as_str().unwrap()));
        let calibration = |text: String| text.split_once("[calibration]").unwrap().1.to_owned();
        assert_eq!(calibration(now.unwrap()), calibration(backup.unwrap()));
    }

    #[test]
    fn an_installation_does_not_save_a_trial_calibration() {
        let (pty, bench, _) = bench("lpms-curs", 40);
        bench.call(
            "set",
            json!({ "sensor": 1, "values": { "hard_iron": [99, 99, 99] } }),
        );
        let harm_so_far = pty.harmful_requests();
        bench.refuses("firmware", confirmed(), "busy");
        assert_eq!(pty.harmful_requests(), harm_so_far);
    }

    #[test]
    fn a_cancelled_upload_says_so_until_it_is_dismissed() {
        let (pty, bench, _) = bench("lpms-cu?limit_link=1&sensor_baud=115200&rate=50", 500);
        bench.call("firmware", confirmed());
        bench.order("firmware-cancel");
        let sensor = bench.sensor_when(|sensor| sensor["operation"]["done"] == true);
        assert_eq!(sensor["operation"]["error"]["kind"], "cancelled");
        assert!(pty.inspect(|device| device.installed_firmware().is_none()));
        bench.order("firmware-cancel");
        assert_eq!(bench.sensor()["operation"], Value::Null);
    }
}
