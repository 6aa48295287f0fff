//! Settings and backups through the public handle, with real threads and files.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lpms_core::settings::{Role, Value};
use lpms_core::sim::{Config, Device};
use lpms_core::{ErrorKind, Fields, Restore, Sensor, Target};

use crate::common;

const PATIENCE: Duration = Duration::from_secs(60);

fn open(spec: &str) -> Sensor {
    Sensor::open(&format!("sim:{spec}"), PATIENCE).unwrap()
}

/// All that a backup is to hold.
fn state_of(sensor: &Sensor) -> Vec<(&'static str, Value)> {
    let settings = sensor.settings().unwrap();
    let is_kept = |name| {
        settings
            .iter()
            .any(|setting| setting.name == name && setting.role != Role::Fact)
    };
    sensor
        .get_all()
        .unwrap()
        .into_iter()
        .filter(|(name, _)| is_kept(*name))
        .collect()
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../tests/fixtures")
        .join(name)
}

#[test]
fn settings_change_while_another_thread_reads_at_400_hz() {
    let spec = "lpms-cu2?rate=400&noise=0&outputs=0x1800";
    let (sensor, twin, done) = (
        open(&format!("{spec}&queue=600")),
        Device::new(Config::parse(spec).unwrap()),
        AtomicBool::new(false),
    );
    let samples = std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            let mut samples = Vec::new();
            while !done.load(Ordering::Relaxed) {
                samples.extend(sensor.read(10, Duration::from_millis(50)).unwrap());
            }
            samples.extend(sensor.read(usize::MAX, Duration::ZERO).unwrap());
            samples
        });
        for (outputs, bits) in
            [("acc,mag", 32), ("gyr,acc,mag,euler", 16), ("gyr,acc", 32)].repeat(3)
        {
            sensor
                .set_many([("outputs", outputs.into()), ("bits", bits.into())])
                .unwrap();
        }
        done.store(true, Ordering::Relaxed);
        reader.join().unwrap()
    });
    for pair in samples.windows(2) {
        let (sample, truth) = (pair[1], twin.truth(pair[1].time));
        assert!(sample.fields.contains(Fields::ACC));
        for (ours, true_value) in [sample.gyr, sample.acc, sample.mag]
            .as_flattened()
            .iter()
            .zip([truth.gyr, truth.acc, truth.mag].as_flattened())
        {
            assert!(
                ours.is_nan() || (ours - true_value).abs() < 0.02,
                "{sample:?}"
            );
        }
        assert_eq!(
            f64::from(sample.lost + 1),
            ((sample.time - pair[0].time) * 400.0).round()
        );
    }
    assert_eq!(
        samples.iter().filter(|sample| sample.lost > 0).count(),
        9,
        "one gap for each change"
    );
}

#[test]
fn a_factory_reset_and_its_backup_undo_each_other() {
    for model in ["lpms-cu", "lpms-cu2", "lpms-ig1"] {
        let (sensor, folder) = (open(model), tempfile::tempdir().unwrap());
        let backup = folder.path().join("before.toml");
        sensor
            .set_many([
                ("rate", 50.into()),
                ("acc_range", 16.into()),
                ("id", 9.into()),
            ])
            .unwrap();
        let before = state_of(&sensor);

        sensor.factory_reset(&backup, true).unwrap();
        assert_ne!(sensor.get("acc_range").unwrap(), 16.into(), "{model}");
        // Generation 1 has no serial number, so nothing shows whose backup it is.
        let unconfirmed = sensor.restore(&backup, Restore::empty());
        assert_eq!(unconfirmed.is_err(), model == "lpms-cu");
        sensor
            .restore(&backup, Restore::FOREIGN_CALIBRATION)
            .unwrap();
        assert_eq!(state_of(&sensor), before, "{model}");
    }
}

#[test]
fn nothing_is_destroyed_without_confirmation_and_a_backup() {
    let (sensor, folder) = (open("lpms-cu"), tempfile::tempdir().unwrap());
    let before = state_of(&sensor);
    let [image, taken, fresh] =
        ["image.bin", "taken.toml", "fresh.toml"].map(|name| folder.path().join(name));
    fs::write(
        &image,
        [0x2001_0000_u32, 0x0800_0191]
            .map(u32::to_le_bytes)
            .concat()
            .repeat(2000),
    )
    .unwrap();
    fs::write(&taken, "an earlier backup").unwrap();
    for (backup, confirm, kind) in [
        (fresh.clone(), false, ErrorKind::NotConfirmed),
        (taken.clone(), true, ErrorKind::AlreadyExists),
        (
            folder.path().join("no/such/folder.toml"),
            true,
            ErrorKind::NotFound,
        ),
        (
            folder.path().join("partial.xml"),
            true,
            ErrorKind::InvalidArgument,
        ),
    ] {
        assert_eq!(
            sensor.factory_reset(&backup, confirm).unwrap_err().kind(),
            kind
        );
        assert_eq!(
            sensor
                .upload(&image, Target::Firmware, &backup, confirm)
                .unwrap_err()
                .kind(),
            kind
        );
    }
    assert_eq!(
        open("lpms-cu2")
            .upload(&image, Target::Firmware, &fresh, true)
            .unwrap_err()
            .kind(),
        ErrorKind::Unsupported
    );
    assert_eq!(
        (
            state_of(&sensor),
            fs::read_to_string(taken).unwrap().as_str()
        ),
        (before, "an earlier backup")
    );
    assert!(!fresh.exists());
}

#[test]
fn a_backup_of_format_version_1_is_restored_as_any_editor_saves_it() {
    let text = fs::read_to_string(fixture("backup-1.toml")).unwrap();
    let windows = format!("# 25 °C\n{text}").replace('\n', "\r\n");
    let utf16 = |order: fn(u16) -> [u8; 2], bom: &str| {
        format!("{bom}{windows}")
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<_>>()
    };
    let ansi = windows.chars().map(|c| c as u8).collect();
    let folder = tempfile::tempdir().unwrap();
    for bytes in [
        text.clone().into_bytes(),
        format!("\u{FEFF}{windows}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{FEFF}"),
        utf16(u16::to_be_bytes, "\u{FEFF}"),
        utf16(u16::to_le_bytes, ""),
        ansi,
    ] {
        let (sensor, path) = (open("?serial=FIXTURE1"), folder.path().join("backup.txt"));
        fs::write(&path, bytes).unwrap();
        sensor.restore(&path, Restore::empty()).unwrap();
        let values = sensor
            .get_many(["rate", "outputs", "gyr_threshold", "hard_iron"])
            .unwrap();
        assert_eq!(
            values,
            [
                50.into(),
                ["acc", "quat"].into(),
                true.into(),
                [12.5, -3.0, 0.25].into()
            ]
        );
    }
}

#[test]
fn a_bad_backup_is_refused_whole() {
    let text = fs::read_to_string(fixture("backup-1.toml")).unwrap();
    let (sensor, folder) = (open("?serial=FIXTURE1"), tempfile::tempdir().unwrap());
    let (before, path) = (state_of(&sensor), folder.path().join("bad.toml"));
    for (right, wrong, kind, words) in [
        (
            "12.5",
            "nan",
            ErrorKind::BadFile,
            "`hard_iron` must be 3 finite numbers",
        ),
        (
            "soft_iron = [1.0,",
            "soft_iron = [0.0,",
            ErrorKind::BadFile,
            "invertible",
        ),
        (
            "generation = 2",
            "generation = 1",
            ErrorKind::BadFile,
            "generation 1",
        ),
        (
            "FIXTURE1",
            "OTHER",
            ErrorKind::NotConfirmed,
            "calibration of sensor \"OTHER\"",
        ),
        (
            "version = 1",
            "version = 3",
            ErrorKind::BadFile,
            "update this library",
        ),
        (
            "\nrate = 50",
            "\nrat = 50",
            ErrorKind::BadFile,
            "did you mean `rate`",
        ),
        ("\nrate = 50", "\nrate = 5,0", ErrorKind::BadFile, "line 12"),
        (
            "[calibration]",
            "[calibrations]",
            ErrorKind::BadFile,
            "stands outside",
        ),
    ] {
        fs::write(&path, text.replacen(right, wrong, 1)).unwrap();
        let error = sensor.restore(&path, Restore::empty()).unwrap_err();
        assert!(
            error.kind() == kind
                && error.to_string().contains(words)
                && error.to_string().contains("bad.toml"),
            "{wrong}: {error}"
        );
    }
    assert_eq!(state_of(&sensor), before);
}

#[test]
fn another_sensor_takes_the_settings_and_the_calibration_only_on_request() {
    let sensor = open("?serial=OTHER");
    let own = sensor.get("hard_iron").unwrap();
    sensor
        .restore(fixture("backup-1.toml"), Restore::SKIP_CALIBRATION)
        .unwrap();
    assert_eq!(
        sensor.get_many(["rate", "hard_iron"]).unwrap(),
        [50.into(), own]
    );
    sensor
        .restore(fixture("backup-1.toml"), Restore::FOREIGN_CALIBRATION)
        .unwrap();
    assert_eq!(sensor.get("hard_iron").unwrap(), [12.5, -3.0, 0.25].into());
}

#[test]
fn a_real_calibration_file_of_the_vendors_is_read_and_written_back() {
    let Some(path) = common::shared("data/calibration/LPMSRS2000148.xml") else {
        return;
    };
    let (sensor, folder) = (open("lpms-urs2"), tempfile::tempdir().unwrap());
    let unconfirmed = sensor.restore(&path, Restore::empty()).unwrap_err();
    assert_eq!(unconfirmed.kind(), ErrorKind::NotConfirmed);
    sensor.restore(&path, Restore::FOREIGN_CALIBRATION).unwrap();
    assert_eq!(
        sensor.get("acc_matrix").unwrap().as_numbers().unwrap()[..3],
        [1.01017, -0.010_924_5, 0.006_784_19]
    );
    let bias = sensor.get("acc_bias").unwrap().as_numbers().unwrap()[0];
    assert!(
        (bias - 0.008_332_46 * 9.806_65).abs() < 1e-7,
        "the file is in g, with the vendor's sign"
    );

    let copy = folder.path().join("copy.xml");
    sensor.backup(&copy, false).unwrap();
    let tokens = |path| {
        let text = fs::read_to_string(path).unwrap();
        text.split(['<', '>', ','])
            .map(|token| {
                token
                    .trim()
                    .parse::<f32>()
                    .map_err(|_| token.trim().to_owned())
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(tokens(&copy), tokens(&path));
    assert_eq!(
        sensor.backup(&copy, false).unwrap_err().kind(),
        ErrorKind::AlreadyExists
    );
    sensor.backup(&copy, true).unwrap();
    assert_eq!(
        open("lpms-cu3")
            .restore(&path, Restore::empty())
            .unwrap_err()
            .kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn an_operation_keeps_other_commands_away_but_not_readers() {
    let sensor = open("lpms-cu?motion=still");
    let operation = sensor.calibrate_gyro_bias().unwrap();
    assert_eq!(sensor.get("rate").unwrap_err().kind(), ErrorKind::Busy);
    assert_eq!(sensor.read(20, PATIENCE).unwrap().len(), 20);
    operation.cancel();
    assert_eq!(
        operation.wait(PATIENCE).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    sensor.get("rate").unwrap();
}

#[test]
fn a_backup_that_is_cut_off_anywhere_is_refused() {
    let (sensor, folder) = (open("?serial=FIXTURE1"), tempfile::tempdir().unwrap());
    let path = folder.path().join("cut.toml");
    let restore = |text: &str| {
        fs::write(&path, text).unwrap();
        sensor
            .restore(&path, Restore::empty())
            .map_err(|error| error.kind())
    };
    let before = state_of(&sensor);
    let [old, new] =
        ["backup-1.toml", "backup-2.toml"].map(|name| fs::read_to_string(fixture(name)).unwrap());
    for end in (0..new.trim_end().len()).filter(|&end| new.is_char_boundary(end)) {
        assert_eq!(
            restore(&new[..end]),
            Err(ErrorKind::BadFile),
            "{}",
            &new[..end]
        );
    }
    let unmarked = new.replace("version = 2", "version = 1");
    let end = unmarked.find("field_strength = ").unwrap() + "field_strength = 5".len();
    for line_end in ["", "\n"] {
        assert_eq!(
            restore(&(unmarked[..end].to_owned() + line_end)),
            Err(ErrorKind::BadFile)
        );
    }
    assert_eq!(state_of(&sensor), before);
    assert!(restore(&old).is_ok() && restore(&new).is_ok());
}

#[test]
fn the_calibration_is_backed_up_before_it_first_changes() {
    let folder = tempfile::tempdir().unwrap();
    let change = |spec| {
        let sensor = open(spec);
        sensor.keep_backups_in(folder.path());
        let factory = sensor.get("hard_iron").unwrap();
        sensor.set("rate", 100).unwrap();
        assert_eq!(sensor.calibration_backup(), None);
        for iron in [1.0, 2.0] {
            sensor.set("hard_iron", [iron; 3]).unwrap();
        }
        let file = sensor.calibration_backup().unwrap();
        sensor.restore(&file, Restore::FOREIGN_CALIBRATION).unwrap();
        assert_eq!(sensor.get("hard_iron").unwrap(), factory);
        file.file_name().unwrap().display().to_string()
    };
    let name = change("?serial=A1/7");
    assert!(name.starts_with("lpms-backup-LPMS-CU2-A1-7-20"), "{name}");
    assert_eq!(
        change("?serial=A1/7"),
        name,
        "the same values need no second file"
    );
    change("lpms-cu");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);

    let sensor = open("");
    let factory = sensor.get("hard_iron").unwrap();
    sensor.keep_backups_in(&folder.path().join(name).join("below a file"));
    sensor.set("hard_iron", [1.0; 3]).unwrap_err();
    assert_eq!(sensor.get("hard_iron").unwrap(), factory);
}

#[cfg(unix)]
#[test]
fn a_backup_that_is_replaced_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;

    let file = tempfile::NamedTempFile::new().unwrap();
    open("").backup(file.path(), true).unwrap();
    assert_eq!(
        fs::metadata(file.path()).unwrap().permissions().mode() & 0o777,
        0o600
    );
}
