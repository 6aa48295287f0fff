//! Backups, factory resets and uploads over a served port.

use std::fs;
use std::io::Write;
use std::process::Command;

use serde_json::json;
use tempfile::TempDir;

use crate::pty::{Simulator, open_pty, read_past};
use crate::support::{Finished, Running};

const FIRMWARE_ENTRY: u32 = 0x0800_0191;
const BOOTLOADER_ENTRY: u32 = 0x0806_0191;

/// A sensor, and an empty folder in which the commands run.
struct Bench {
    sensor: Simulator,
    folder: TempDir,
}

impl Bench {
    fn new(model: &str) -> Self {
        Self {
            sensor: Simulator::start(model),
            folder: tempfile::tempdir().unwrap(),
        }
    }

    fn command(&self, line: &str) -> Command {
        let mut command = self.sensor.command(line);
        command.current_dir(&self.folder);
        command
    }

    fn run(&self, line: &str) -> Finished {
        Running::spawn(&mut self.command(line)).finish()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), content).unwrap();
    }

    fn write_image(&self, entry: u32, size: usize) {
        let mut image = [0x2001_0000, entry].map(u32::to_le_bytes).concat();
        image.resize(size, 0x5A);
        self.write("image.bin", image);
    }

    fn file_count(&self) -> usize {
        fs::read_dir(&self.folder).unwrap().count()
    }

    #[track_caller]
    fn assert_unharmed(self) {
        assert_eq!(self.sensor.stop().stderr, "0 harmful requests\n");
    }
}

#[test]
fn a_backup_is_restored_whole_or_in_part() {
    let bench = Bench::new("lpms-cu2");
    bench.run("set PORT rate=50 hard_iron=-1,2,3").succeeded();
    bench.run("backup PORT a.toml").succeeded();
    for (flag, rate, hard_iron) in [
        ("--skip-settings", 25, [-1, 2, 3]),
        ("--skip-calibration", 50, [4, 5, 6]),
        ("--save", 50, [-1, 2, 3]),
    ] {
        bench.run("set PORT rate=25 hard_iron=4,5,6").succeeded();
        let report = bench
            .run(&format!("restore PORT a.toml {flag} --json"))
            .succeeded()
            .json();
        assert_eq!(
            report,
            json!({ "effect": "immediate", "saved": flag == "--save" })
        );
        assert_eq!(
            bench.sensor.get("rate hard_iron"),
            json!({ "rate": rate, "hard_iron": hard_iron })
        );
    }
}

#[test]
fn another_sensors_calibration_needs_its_flag() {
    let bench = Bench::new("lpms-cu2?seed=1");
    bench.run("set PORT acc_bias=0.5,0,0").succeeded();
    let own = bench.sensor.get("acc_bias");
    bench
        .run("backup sim:lpms-cu2?seed=2 other.toml")
        .succeeded();
    bench
        .run("restore PORT other.toml")
        .failed(1, "--foreign-calibration");
    assert_eq!(bench.sensor.get("acc_bias"), own);
    bench
        .run("restore PORT other.toml --foreign-calibration")
        .succeeded();
    assert_ne!(bench.sensor.get("acc_bias"), own);
}

#[test]
fn a_file_is_overwritten_only_by_force() {
    let bench = Bench::new("lpms-cu2");
    bench.write("a.toml", "precious");
    bench.run("backup PORT a.toml").failed(1, "--force");
    bench.run("restore PORT a.toml").failed(1, "a.toml");
    assert_eq!(
        bench.run("factory-reset PORT --yes --backup a.toml").status,
        Some(1)
    );
    assert_eq!(bench.read("a.toml"), "precious");
    bench.run("backup PORT a.toml --force").succeeded();
    assert!(bench.read("a.toml").contains("acc_matrix"));
    bench.assert_unharmed();
}

#[test]
fn a_factory_reset_names_a_backup_that_undoes_it() {
    let bench = Bench::new("lpms-cu2");
    bench.run("set PORT rate=50 hard_iron=1,2,3").succeeded();
    let before = bench.sensor.get("rate hard_iron");
    let reset = bench.run("factory-reset PORT --yes --json").succeeded();
    let backup = reset.json()["backup"].as_str().unwrap().to_owned();
    assert!(backup.starts_with("lpms-backup-LPMS-") && reset.stderr.contains(&backup));
    assert_eq!(
        bench.sensor.get("rate hard_iron"),
        json!({ "rate": 100, "hard_iron": [0, 0, 0] })
    );
    bench.run(&format!("restore PORT {backup}")).succeeded();
    assert_eq!(bench.sensor.get("rate hard_iron"), before);
}

#[test]
fn on_a_terminal_only_a_typed_yes_goes_ahead() {
    let bench = Bench::new("lpms-cu3");
    bench.run("set PORT rate=50").succeeded();
    let (end_of_input, ctrl_c) = (Some("\x04"), None);
    for answer in [Some("\n"), Some("y\n"), end_of_input, ctrl_c, Some("yes\n")] {
        let (mut screen, terminal, _) = open_pty();
        let mut command = bench.command("factory-reset PORT");
        let reset = Running::spawn(
            command
                .stdin(terminal.try_clone().unwrap())
                .stderr(terminal),
        );
        drop(command);
        let question = read_past(&screen, "go ahead:");
        assert!(
            question.contains("factory calibration, and no backup can hold"),
            "{question}"
        );
        match answer {
            Some(keys) => screen.write_all(keys.as_bytes()).unwrap(),
            None => reset.signal(libc::SIGINT),
        }
        let outcome = (
            reset.finish().status,
            bench.file_count(),
            bench.sensor.get("rate"),
        );
        match answer {
            Some("yes\n") => assert_eq!(outcome, (Some(0), 1, json!({ "rate": 100 }))),
            _ => assert_eq!(outcome, (Some(1), 0, json!({ "rate": 50 })), "{answer:?}"),
        }
    }
}

#[test]
fn a_hopeless_upload_is_refused_before_the_backup() {
    let bench = Bench::new("lpms-cu");
    bench.write_image(BOOTLOADER_ENTRY, 10_000);
    bench
        .run("firmware PORT image.bin --yes")
        .failed(1, "image.bin");
    bench
        .run("firmware PORT missing.bin --yes")
        .failed(1, "missing.bin");
    bench
        .run("firmware sim:lpms-cu2 image.bin --bootloader --yes")
        .failed(1, "generation");
    assert_eq!(bench.file_count(), 1);
    bench.assert_unharmed();
}

#[test]
fn new_firmware_loses_the_settings_and_keeps_the_calibration() {
    let bench = Bench::new("lpms-cu");
    bench.run("set PORT rate=50 hard_iron=1,2,3").succeeded();
    bench.write_image(FIRMWARE_ENTRY, 10_000);
    let upload = bench
        .run("firmware PORT image.bin --yes --backup old.toml")
        .succeeded();
    assert!(upload.summary().starts_with("Installed the firmware"));
    assert_eq!(
        bench.sensor.get("rate hard_iron"),
        json!({ "rate": 100, "hard_iron": [1, 2, 3] })
    );
    assert!(bench.read("old.toml").contains("rate = 50"));
}

#[test]
fn a_bootloader_leaves_the_settings() {
    let bench = Bench::new("lpms-cu");
    bench.run("set PORT rate=50").succeeded();
    bench.write_image(BOOTLOADER_ENTRY, 10_000);
    let upload = bench
        .run("firmware PORT image.bin --bootloader --yes")
        .succeeded();
    assert_eq!(
        (upload.summary(), bench.file_count()),
        ("Installed the bootloader.", 2)
    );
    assert_eq!(bench.sensor.get("rate"), json!({ "rate": 50 }));
}

#[test]
fn ctrl_c_abandons_an_upload_and_the_sensor_works_on() {
    let bench = Bench::new("lpms-cu?limit_link=1&sensor_baud=115200");
    bench.run("set PORT rate=50").succeeded();
    bench.write_image(FIRMWARE_ENTRY, 120_000);
    let mut upload = Running::spawn(&mut bench.command("firmware PORT image.bin --yes"));
    read_past(upload.child.stderr.as_mut().unwrap(), "uploading");
    upload.signal(libc::SIGINT);
    let run = upload.finish();
    assert_eq!(run.status, Some(1));
    assert!(
        run.summary().contains("keeps its old firmware"),
        "{}",
        run.stderr
    );
    assert_eq!(bench.sensor.get("rate"), json!({ "rate": 50 }));
}
