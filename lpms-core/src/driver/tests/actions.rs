//! Offsets, gyro calibration, clock, self-test, save and factory reset, judged by what the sensor then sends.

use std::sync::Arc;

use super::rig::Rig;
use crate::driver::{Offset, Reporter};
use crate::settings::Value;
use crate::types::rotation;
use crate::{ErrorKind, Fields, Result, Sample};

/// Roll, pitch and yaw of `motion=still`.
const TILTED: [f32; 3] = [0.3, -0.2, 0.5];

/// Each generation, and generation 3 with both signs; then all of them losing ACKs, and being polled.
fn every_kind(options: &str) -> impl Iterator<Item = Rig> {
    ["", "&drop_acks=1", "&poll=50"]
        .into_iter()
        .flat_map(move |habit| {
            ["cu", "cu2", "cu3", "be2"]
                .map(|model| Rig::connected(&format!("{model}?noise=0&{options}{habit}")))
        })
}

fn next_sample(rig: &mut Rig) -> Sample {
    rig.samples.clear();
    rig.run_for(0.1);
    *rig.samples
        .last()
        .unwrap_or_else(|| panic!("{}: no data: {:?}", rig.name, rig.failure))
}

#[track_caller]
fn succeed(
    rig: &mut Rig,
    work: impl AsyncFnOnce(&mut crate::driver::Session) -> Result<()> + Send + 'static,
) {
    if let Err(error) = rig.ask(work) {
        panic!("{}: {error}", rig.name);
    }
}

fn set_offset(rig: &mut Rig, offset: Option<Offset>) {
    succeed(rig, async move |session| session.set_offset(offset).await);
}

fn save(rig: &mut Rig) {
    succeed(rig, async |session| session.save().await);
}

fn get(rig: &mut Rig, name: &'static str) -> Value {
    rig.ask(async move |session| session.get(&[name.into()]).await)
        .unwrap()
        .remove(0)
}

#[track_caller]
fn assert_angles(rig: &mut Rig, euler: [f32; 3]) {
    rig.run_for(2.0);
    let sample = next_sample(rig);
    for attitude in [sample.quat, rotation::from_euler(sample.euler)] {
        let error = rotation::angle_between(attitude, rotation::from_euler(euler));
        assert!(
            error < 0.002,
            "{}: {sample:?} is not at {euler:?}",
            rig.name
        );
    }
}

fn gyro_error(rig: &mut Rig) -> f32 {
    next_sample(rig)
        .gyr
        .into_iter()
        .map(f32::abs)
        .fold(0.0, f32::max)
}

fn calibrate(rig: &mut Rig) -> Result<()> {
    rig.ask(async |session| session.calibrate_gyro_bias(&Reporter::default()).await)
}

#[test]
fn each_offset_zeroes_its_angles_and_replaces_the_last() {
    for mut rig in every_kind("motion=still") {
        for (offset, euler) in [
            (Some(Offset::Object), [0.0, 0.0, 0.5]),
            (Some(Offset::Heading), [0.3, -0.2, 0.0]),
            (Some(Offset::Alignment), [0.0; 3]),
            (None, TILTED),
        ] {
            set_offset(&mut rig, offset);
            assert_angles(&mut rig, euler);
            rig.assert_true_to_motion(Fields::GYR | Fields::ACC | Fields::MAG);
        }
        assert_eq!(rig.device.harmful_requests(), []);
    }
}

#[test]
fn which_offset_survives_a_reboot_depends_on_the_firmware() {
    // After a save, and after clearing it and saving again.
    for (spec, saved, cleared) in [
        ("cu?", [0.0; 3], [0.3, -0.2, 0.0]),
        ("cu?firmware=1.3.4&", TILTED, TILTED),
        ("cu2?", [0.0; 3], TILTED),
        ("cu3?", [0.0; 3], TILTED),
    ] {
        let mut rig = Rig::connected(&format!("{spec}motion=still"));
        set_offset(&mut rig, Some(Offset::Alignment));
        rig.reboot_and_reconnect();
        assert_angles(&mut rig, TILTED);
        for (offset, euler) in [(Some(Offset::Alignment), saved), (None, cleared)] {
            set_offset(&mut rig, offset);
            save(&mut rig);
            rig.reboot_and_reconnect();
            assert_angles(&mut rig, euler);
        }
    }
}

#[test]
fn firmware_1_2_has_only_the_alignment_offset() {
    let mut rig = Rig::connected("cu?firmware=1.2.8&motion=still");
    for offset in [Some(Offset::Object), Some(Offset::Heading), None] {
        let result = rig.ask(async move |session| session.set_offset(offset).await);
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Unsupported);
    }
    rig.assert_unharmed();
    set_offset(&mut rig, Some(Offset::Alignment));
    assert_angles(&mut rig, [0.0; 3]);
}

#[test]
fn a_gyro_calibration_removes_the_bias_until_an_unsaved_reboot() {
    for mut rig in every_kind("motion=still&gyro_bias=0.15,-0.02,0.01") {
        assert!(gyro_error(&mut rig) > 0.1);
        calibrate(&mut rig).unwrap_or_else(|error| panic!("{}: {error}", rig.name));
        assert!(gyro_error(&mut rig) < 1e-4, "{}", rig.name);
        rig.reboot_and_reconnect();
        assert!(gyro_error(&mut rig) > 0.1, "{}", rig.name);
    }
}

#[test]
fn a_saved_gyro_calibration_lasts() {
    for model in ["b", "cu2", "ig1"] {
        let mut rig = Rig::connected(&format!("{model}?motion=level&gyro_bias=0.05,0,0"));
        calibrate(&mut rig).unwrap();
        save(&mut rig);
        rig.reboot_and_reconnect();
        assert!(gyro_error(&mut rig) < 0.007, "{model}");
    }
}

#[test]
fn movement_during_a_gyro_calibration_is_reported() {
    for spec in ["cu", "cu2", "cu3", "cu2?poll=50", "cu2?motion=spin"] {
        let error = calibrate(&mut Rig::connected(spec)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadMeasurement, "{spec}");
    }
}

#[test]
fn a_gyro_calibration_shows_progress_while_the_stream_goes_on_and_can_be_cancelled() {
    let mut rig = Rig::connected("cu?motion=still");
    let reporter = Arc::<Reporter>::default();
    let told = Arc::clone(&reporter);
    let result = rig.start(async move |session| session.calibrate_gyro_bias(&told).await);
    rig.run_for(15.0);
    assert!((reporter.progress().fraction - 0.5).abs() < 0.03);
    assert!(rig.samples.len() > 1490);
    reporter.cancel();
    assert_eq!(
        rig.finish(&result).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    let status = rig.ask(async |session| session.status().await).unwrap();
    assert!(status.contains(crate::Status::GYR_CALIBRATING));
}

#[test]
fn the_clock_is_reset_on_every_firmware() {
    let older = ["1.2.8", "1.3.0", "1.3.3"]
        .map(|version| Rig::connected(&format!("cu?firmware={version}&uptime=500")));
    for mut rig in every_kind("uptime=500").chain(older) {
        let asked_at = rig.now;
        succeed(&mut rig, async |session| session.reset_time().await);
        let sample = next_sample(&mut rig);
        assert!(
            sample.time < 1.2 * (rig.now - asked_at).as_secs_f64(),
            "{}",
            rig.name
        );
        assert_eq!(rig.lost(), 0, "{}", rig.name);
        rig.assert_unharmed();
    }
}

#[test]
fn a_clock_that_ignores_the_reset_is_reported() {
    for habit in ["timestamp_reset=0", "omit=152", "omit=152&unsupported=nack"] {
        let mut rig = Rig::connected(&format!("cu3?uptime=500&{habit}"));
        let result = rig.ask(async |session| session.reset_time().await);
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Unsupported);
        assert!(next_sample(&mut rig).time > 500.0);
    }
}

#[test]
fn only_an_armed_trigger_zeroes_the_clock_and_only_once() {
    for spec in ["cu?", "cu2?", "cu?drop_acks=1&", "cu2?drop_acks=1&"] {
        let mut rig = Rig::connected(&format!("{spec}uptime=500"));
        let pull = |rig: &mut Rig| {
            rig.run_for(1.0);
            rig.sent.clear();
            rig.device.pull_trigger(rig.now);
            let time = next_sample(rig).time;
            assert_eq!(
                (rig.lost(), rig.sent.len()),
                (0, 0),
                "{spec}: the stream goes on"
            );
            time
        };
        for armed in [true, false] {
            succeed(&mut rig, async move |session| {
                session.arm_trigger(armed).await
            });
        }
        assert!(pull(&mut rig) > 500.0);
        succeed(&mut rig, async |session| session.arm_trigger(true).await);
        assert!(pull(&mut rig) <= 0.1);
        assert!(pull(&mut rig) > 1.0);
    }
}

#[test]
fn the_self_test_freezes_generation_1_and_costs_its_gyro_bias() {
    for habit in ["", "&drop_acks=1"] {
        let mut rig = Rig::connected(&format!("cu?motion=still&noise=0{habit}"));
        succeed(&mut rig, async |session| session.self_test(true).await);
        let frozen = next_sample(&mut rig).time;
        assert_eq!(next_sample(&mut rig).time, frozen);
        succeed(&mut rig, async |session| session.self_test(false).await);
        assert!(next_sample(&mut rig).time > frozen);
        assert!(gyro_error(&mut rig) > 0.005);
        rig.reboot_and_reconnect();
        assert!(gyro_error(&mut rig) < 1e-4);
    }
}

#[test]
fn what_a_firmware_lacks_is_refused_without_a_byte() {
    for spec in ["cu3", "be2", "cu?firmware=1.3.0"] {
        let mut rig = Rig::connected(spec);
        rig.sent.clear();
        let mut results = vec![rig.ask(async |session| session.arm_trigger(true).await)];
        if rig.info.generation == 3 {
            results.push(rig.ask(async |session| session.self_test(true).await));
        }
        for result in results {
            assert_eq!(result.unwrap_err().kind(), ErrorKind::Unsupported);
        }
        assert_eq!(rig.sent, []);
    }
}

#[test]
fn a_save_outlasts_a_reboot_and_a_factory_reset_undoes_it() {
    for mut rig in every_kind("sensor_id=9") {
        let wish = [("acc_range".to_owned(), Value::from(8.0))];
        succeed(&mut rig, async move |session| {
            session.set(&wish).await.map(drop)
        });
        save(&mut rig);
        rig.reboot_and_reconnect();
        assert_eq!(get(&mut rig, "acc_range"), 8.0.into());

        succeed(&mut rig, async |session| session.factory_reset().await);
        let default_id = u32::from(rig.info.generation > 1);
        assert_eq!(next_sample(&mut rig).sensor_id, default_id, "{}", rig.name);
        rig.reboot_and_reconnect();
        assert_eq!(get(&mut rig, "acc_range"), 4.0.into());
        if rig.info.generation < 3 {
            assert_eq!(get(&mut rig, "hard_iron"), [0.0; 3].into());
        }
    }
}

#[test]
fn a_sensor_is_followed_to_its_default_id_and_baud_rate() {
    for (spec, baud) in [
        ("curs?sensor_baud=921600&sensor_id=9&id=9", 921_600),
        ("urs2?sensor_baud=460800&uart_at_once=1", 115_200),
        ("nav3?sensor_baud=460800&uart_at_once=1", 115_200),
        ("cu2?sensor_id=9&id=9&addressing=own", 921_600),
    ] {
        for habit in ["", "&drop_acks=1"] {
            for is_ack_lost in [false, true] {
                let mut rig = Rig::connected(&format!("{spec}{habit}"));
                let result = rig.start(async |session| session.factory_reset().await);
                rig.run_until(std::time::Duration::from_secs(5), |rig| {
                    !rig.device.harmful_requests().is_empty()
                });
                if is_ack_lost {
                    rig.interfere = Box::new(Vec::clear);
                    rig.run_for(2.0);
                    rig.interfere = Box::new(|_| {});
                }
                rig.finish(&result)
                    .unwrap_or_else(|error| panic!("{}: {error}", rig.name));
                assert!(next_sample(&mut rig).sensor_id <= 1);
                assert_eq!(rig.info.baud, baud);
            }
        }
    }
}

#[test]
fn a_refused_factory_reset_keeps_the_connection() {
    let mut rig = Rig::connected("cu2?sensor_id=9&id=9&omit=16&unsupported=nack");
    let result = rig.ask(async |session| session.factory_reset().await);
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Refused);
    assert_eq!(next_sample(&mut rig).sensor_id, 9);
}

#[test]
fn actions_are_the_documented_bytes() {
    let sent_by = |model: &str| {
        let mut rig = Rig::connected(&format!("{model}?sensor_id=1&motion=still&uptime=500"));
        succeed(&mut rig, async |session| {
            session.set_offset(Some(Offset::Heading)).await?;
            session.set_offset(None).await?;
            session.reset_time().await?;
            for on in [true, false] {
                // Generation 3 refuses these two.
                drop(session.arm_trigger(on).await);
                drop(session.self_test(on).await);
            }
            session.calibrate_gyro_bias(&Reporter::default()).await?;
            session.save().await?;
            session.factory_reset().await
        });
        let as_text = |frame: &[u8]| {
            frame
                .iter()
                .map(|byte| format!("{byte:02X}"))
                .collect::<Vec<_>>()
                .join(" ")
        };
        rig.sent
            .iter()
            .map(|(_, frame)| as_text(frame))
            .collect::<Vec<_>>()
    };
    let legacy = [
        "3A 01 00 12 00 04 00 01 00 00 00 18 00 0D 0A", // heading offset
        "3A 01 00 52 00 00 00 53 00 0D 0A",             // clear it
        "3A 01 00 42 00 04 00 00 00 00 00 47 00 0D 0A", // zero, the one time that all firmware reads alike
        "3A 01 00 53 00 04 00 00 00 00 00 58 00 0D 0A", // 0 arms; the manual gives no payload
        "3A 01 00 13 00 04 00 01 00 00 00 19 00 0D 0A", // 1 starts the self-test; the same
        "3A 01 00 53 00 04 00 01 00 00 00 59 00 0D 0A",
        "3A 01 00 13 00 04 00 00 00 00 00 18 00 0D 0A",
        "3A 01 00 16 00 00 00 17 00 0D 0A", // gyro calibration
        "3A 01 00 0F 00 00 00 10 00 0D 0A", // save
        "3A 01 00 10 00 00 00 11 00 0D 0A", // factory reset
    ];
    let third = [
        "3A 01 00 26 00 04 00 01 00 00 00 2C 00 0D 0A",
        "3A 01 00 27 00 00 00 28 00 0D 0A",
        "3A 01 00 98 00 04 00 00 00 00 00 9D 00 0D 0A",
        "3A 01 00 3E 00 00 00 3F 00 0D 0A",
        "3A 01 00 04 00 00 00 05 00 0D 0A",
        "3A 01 00 05 00 00 00 06 00 0D 0A",
    ];
    for (model, expected) in [("cu", &legacy[..]), ("cu2", &legacy), ("cu3", &third)] {
        let mut sent = sent_by(model);
        let command = |frame: &str| frame[9..11].to_owned();
        sent.retain(|frame| {
            expected
                .iter()
                .any(|known| command(known) == command(frame))
        });
        assert_eq!(sent, expected, "{model}");
    }
}
