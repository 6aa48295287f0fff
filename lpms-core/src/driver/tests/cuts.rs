//! The link is cut behind each frame of each write. The sensor is found again, and no error lies.

use std::sync::mpsc::Receiver;
use std::time::Duration;

use super::rig::{ONE_OF_EACH, Port, Rig};
use super::upload::{program, read_calibration};
use crate::driver::Reporter;
use crate::protocol::image::{Image, Target};
use crate::settings::Value;
use crate::{EventKind, Offset, Result, State};

/// Gives `check` each outcome, once the sensor streams again.
pub(super) fn cut_everywhere(
    spec: &str,
    start: impl Fn(&mut Rig) -> Receiver<Result<()>>,
    check: impl Fn(&mut Rig, &Result<()>),
) {
    for frames in 1.. {
        let mut rig = Rig::connected(spec);
        let job = start(&mut rig);
        rig.name += &format!(", cut after {frames} frames");
        rig.cut_after = Some(frames);
        let outcome = rig.finish(&job);
        if rig.cut_after.is_some() {
            assert!(outcome.is_ok() && frames > 1, "{}: {outcome:?}", rig.name);
            return;
        }
        rig.run_for(0.3);
        rig.port = Port::Working;
        rig.run_until(Duration::from_secs(60), |rig| rig.state == State::Streaming);
        assert_eq!(rig.state, State::Streaming, "{}", rig.name);
        assert!(
            !rig.events.contains(&EventKind::DifferentSensor),
            "{}",
            rig.name
        );
        check(&mut rig, &outcome);
    }
}

fn cut_while_setting(spec: &str, changes: &[(&str, Value)]) {
    let changes: Vec<_> = changes
        .iter()
        .map(|(name, value)| ((*name).to_owned(), value.clone()))
        .collect();
    let (names, wished): (Vec<_>, Vec<_>) = changes.iter().cloned().unzip();
    let read = |rig: &mut Rig| {
        let names = names.clone();
        rig.ask(async move |session| session.get(&names).await)
            .unwrap()
    };
    let before = read(&mut Rig::connected(spec));
    let start = |rig: &mut Rig| {
        let changes = changes.clone();
        rig.start(async move |session| session.set(&changes).await.map(drop))
    };
    cut_everywhere(spec, start, |rig, outcome| {
        let mut harm = rig.device.harmful_requests().iter();
        assert!(
            harm.all(|it| names[0] == "hard_iron" && format!("{it:?}").contains("calibration")),
            "{}",
            rig.name
        );
        match outcome {
            Ok(()) => assert_eq!(read(rig), wished, "{}", rig.name),
            Err(error) if error.to_string().contains("nothing was changed") => {
                assert_eq!(read(rig), before, "{}", rig.name);
            }
            Err(_) => {}
        }
    });
}

#[test]
fn settings_and_calibration() {
    for model in ONE_OF_EACH {
        cut_while_setting(
            &format!("{model}?rate=10"),
            &[("rate", 50.into()), ("acc_range", 16.into())],
        );
        cut_while_setting(
            &format!("{model}?rate=10&sensor_id=1&id=1"),
            &[("id", 9.into())],
        );
    }
    let calibration = [
        ("hard_iron", [1.0, 2.0, 3.0].into()),
        ("gyr_bias", [0.0625; 3].into()),
    ];
    for spec in [
        "lpms-cu?rate=10",
        "lpms-cu2?rate=10",
        "lpms-cu2?rate=10&omit=90",
    ] {
        cut_while_setting(spec, &calibration);
    }
    cut_while_setting("lpms-me1?rate=10", &[("uart_baud", 921_600.into())]);
}

#[test]
fn saves_offsets_and_factory_resets() {
    for spec in ONE_OF_EACH.map(|model| format!("{model}?rate=10")) {
        cut_everywhere(
            &spec,
            |rig| rig.start(async |session| session.save().await),
            |_, _| {},
        );
        cut_everywhere(
            &spec,
            |rig| rig.start(async |session| session.set_offset(Some(Offset::Heading)).await),
            |_, _| {},
        );
        cut_everywhere(
            &spec,
            |rig| rig.start(async |session| session.factory_reset().await),
            |_, _| {},
        );
    }
}

#[test]
fn firmware() {
    let start = |rig: &mut Rig| {
        let image = Image::new(program(Target::Firmware, 40 * 256), Target::Firmware).unwrap();
        let calibration = read_calibration(rig);
        rig.start(async move |session| {
            session
                .upload(&image, &calibration, &Reporter::default())
                .await
        })
    };
    cut_everywhere("lpms-cu?rate=10", start, |rig, outcome| {
        assert!(!rig.device.is_without_firmware(), "{}", rig.name);
        let words = match rig.device.installed_firmware() {
            Some(_) => "Keep it powered",
            None => "keeps its old firmware",
        };
        let is_true = outcome
            .as_ref()
            .err()
            .is_none_or(|error| error.to_string().contains(words));
        assert!(is_true, "{}: {outcome:?}", rig.name);
    });
}
