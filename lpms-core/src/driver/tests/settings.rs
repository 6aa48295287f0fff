use super::rig::Rig;
use crate::settings::{Effect, Kind, Role, Setting, Value};
use crate::testing::hex;
use crate::{ErrorKind, Fields, Result, State};

impl Rig {
    pub(super) fn set(&mut self, changes: &[(&str, Value)]) -> Result<Effect> {
        let changes: Vec<_> = changes
            .iter()
            .map(|(name, value)| ((*name).to_owned(), value.clone()))
            .collect();
        self.ask(async move |session| session.set(&changes).await)
    }

    pub(super) fn get(&mut self, name: &str) -> Result<Value> {
        let names = [name.to_owned()];
        Ok(self
            .ask(async move |session| session.get(&names).await)?
            .remove(0))
    }

    /// The last frame sent under `command`.
    fn last_sent(&self, command: u8) -> &[u8] {
        &self
            .sent
            .iter()
            .rfind(|(_, frame)| frame[3] == command)
            .unwrap()
            .1
    }
}

/// Every allowed value, or for a continuous setting its ends and something between.
fn values_of(setting: &Setting) -> Vec<Value> {
    let words: Vec<_> = setting.allowed.iter().map(Value::to_string).collect();
    match (setting.kind, setting.range) {
        (Kind::WordSet, _) => words
            .iter()
            .map(|word| vec![word.clone()])
            .chain([Vec::new(), words.clone()])
            .map(Value::Words)
            .collect(),
        (Kind::WordList, _) => words
            .chunks(setting.count)
            .map(|some| some.iter().cycle().take(setting.count).cloned().collect())
            .map(Value::Words)
            .collect(),
        (Kind::Vector, _) => vec![[0.5, -0.25, 0.001].into()],
        (Kind::Matrix, _) => vec![[1.01, 0.02, 0.03, -0.04, 0.99, 0.05, 0.06, 0.07, 1.1].into()],
        (_, Some((least, most))) => vec![most.into(), 7.into(), least.into()],
        (_, None) => setting.allowed.clone(),
    }
}

#[test]
fn every_allowed_value_of_every_setting_is_set_and_read_back() {
    // Where a model's own values are not documented, it is offered some that it refuses.
    for (spec, refusals) in [
        ("lpms-cu-heave?filter=3", ""),
        ("lpms-cu?firmware=1.3.3", ""),
        ("lpms-cu?firmware=1.2.8", ""),
        ("lpms-b2?rate=800", ""),
        ("lpms-ig1", "rate=1000"),
        ("lpms-be2?sensor_baud=921600", "rate=1000"),
        ("lpms-nav3?sensor_baud=921600&tick=1", ""),
        (
            "lpms-unlisted?tick=1&absent=zeros",
            "gyr_range=400 gyr_range=4000",
        ),
    ] {
        let mut rig = Rig::connected(spec);
        let settings = rig.ask(async |session| session.settings());
        let mut refused = Vec::new();
        for setting in settings.iter().filter(|setting| setting.role != Role::Fact) {
            let mut original = rig
                .get(setting.name)
                .unwrap_or_else(|error| panic!("{spec}: {error}"));
            // So that every rate, and afterwards every selection, fits the link.
            if setting.name == "rate" {
                original = 100.into();
                rig.set(&[("outputs", ["acc"].into())]).unwrap();
            }
            for value in values_of(setting).into_iter().chain([original]) {
                match rig.set(&[(setting.name, value.clone())]) {
                    Ok(effect) => assert_eq!(
                        (rig.get(setting.name).unwrap(), effect),
                        (value, setting.effect),
                        "{spec}"
                    ),
                    Err(error) if error.kind() == ErrorKind::Refused => {
                        refused.push(format!("{}={value}", setting.name));
                    }
                    Err(error) => panic!("{spec}: {error}"),
                }
            }
        }
        assert_eq!(
            (refused.join(" "), rig.bad_frames, rig.state),
            (refusals.to_owned(), 0, State::Streaming),
            "{spec}"
        );
        let is_calibration_write =
            |harm: &crate::simulator::HarmfulRequest| harm.to_string().contains("calibration");
        assert!(
            rig.device
                .harmful_requests()
                .iter()
                .all(is_calibration_write),
            "{spec}: {:?}",
            rig.device.harmful_requests()
        );
    }
}

#[test]
fn writes_match_the_documented_frames() {
    for (spec, name, value, frame) in [
        (
            "lpms-cu?sensor_id=1",
            "acc_range",
            Value::from(8),
            "3A 01 00 1F 00 04 00 08 00 00 00 2C 00 0D 0A",
        ),
        (
            "lpms-cu?sensor_id=1",
            "uart_format",
            "lpbus".into(),
            "3A 01 00 56 00 04 00 00 01 00 00 5C 00 0D 0A",
        ),
        (
            "lpms-cu?sensor_id=1",
            "acc_bias",
            [-4.903_325, 2.451_662_5, 0.0].into(),
            "3A 01 00 1B 00 0C 00 00 00 00 3F 00 00 80 BE 00 00 00 00 A5 01 0D 0A",
        ),
        (
            "lpms-cu2",
            "outputs",
            "quat, euler".into(),
            "3A 01 00 0A 00 04 00 00 00 06 00 15 00 0D 0A",
        ),
        (
            "lpms-cu2",
            "rate",
            200.into(),
            "3A 01 00 0B 00 04 00 C8 00 00 00 D8 00 0D 0A",
        ),
        (
            "lpms-cu2",
            "bits",
            16.into(),
            "3A 01 00 4B 00 04 00 01 00 00 00 51 00 0D 0A",
        ),
        (
            "lpms-be2",
            "outputs",
            "acc gyr quat euler lin_acc".into(),
            "3A 01 00 1E 00 04 00 82 38 00 00 DD 00 0D 0A",
        ),
        (
            "lpms-be2",
            "bits",
            16.into(),
            "3A 01 00 88 00 04 00 00 00 00 00 8D 00 0D 0A",
        ),
    ] {
        let (mut rig, frame) = (Rig::connected(spec), hex(frame));
        rig.set(&[(name, value)]).unwrap();
        assert_eq!(rig.last_sent(frame[3]), frame, "{spec}: {name}");
    }
}

/// Each is a place where the vendor's manual gives another payload than the firmware takes.
#[test]
fn generation_1_gets_what_its_firmware_wants() {
    for (options, name, value, command, payload) in [
        ("", "rate", Value::from(25), 11, 30),
        ("", "rate", 400.into(), 11, 300),
        ("filter=3", "rate", 800.into(), 11, 500),
        ("firmware=1.3.3", "rate", 400.into(), 11, 500),
        ("", "uart_format", "lpbus".into(), 86, 0x100),
        ("", "uart_format", "ascii".into(), 86, 0x200),
        ("", "uart_baud", 115_200.into(), 84, 2),
        ("", "mag_correction", "weak".into(), 43, 0),
        ("", "mag_correction", "dynamic".into(), 43, 3),
        ("", "low_pass", 0.05.into(), 60, 2),
        ("", "can_bitrate", 250.into(), 46, 250),
        ("", "can_heartbeat", 0.5.into(), 64, 0),
        ("", "can_mode", "canopen".into(), 72, 0),
        ("", "can_bits", 16.into(), 73, 2),
        ("", "field_strength", 50.into(), 39, 0x4248_0000_u32),
    ] {
        let mut rig = Rig::connected(&format!("lpms-cu?{options}"));
        rig.set(&[(name, value)]).unwrap();
        assert_eq!(
            rig.last_sent(command)[5..11],
            [&[4, 0][..], &payload.to_le_bytes()].concat(),
            "{options} {name}"
        );
    }
    let mut rig = Rig::connected("lpms-cu");
    rig.set(&[(
        "gyr_matrix",
        [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0].into(),
    )])
    .unwrap();
    assert_eq!(
        rig.last_sent(50)[5],
        36,
        "50 is the setter, whatever the manual calls it"
    );
    let mapping = rig.get("can_mapping").unwrap();
    rig.set(&[("can_mapping", mapping)]).unwrap();
    assert_eq!(rig.last_sent(62)[5], 64, "sixteen words, not eight");
    assert_eq!(
        rig.get("mag_correction").unwrap(),
        "weak".into(),
        "the factory's 3 acts as 0"
    );
}

#[test]
fn a_refused_change_sends_no_byte() {
    let singular = Value::from([1.0, 2.0, 3.0, 2.0, 4.0, 6.0, 0.0, 0.0, 1.0]);
    for (spec, name, value, kind, words) in [
        (
            "",
            "acc_rnage",
            Value::from(8),
            ErrorKind::InvalidArgument,
            "did you mean `acc_range`",
        ),
        (
            "",
            "sample_rate",
            100.into(),
            ErrorKind::InvalidArgument,
            "did you mean `rate`",
        ),
        (
            "",
            "gyr_range",
            250.into(),
            ErrorKind::InvalidArgument,
            "one of 125, 245, 500, 1000, 2000 (deg/s)",
        ),
        (
            "",
            "rate",
            f64::NAN.into(),
            ErrorKind::InvalidArgument,
            "not `NaN`",
        ),
        (
            "",
            "id",
            1.5.into(),
            ErrorKind::InvalidArgument,
            "a whole number from 0 to 255",
        ),
        (
            "",
            "soft_iron",
            singular,
            ErrorKind::InvalidArgument,
            "invertible",
        ),
        (
            "",
            "hard_iron",
            [0.0, f64::INFINITY, 0.0].into(),
            ErrorKind::InvalidArgument,
            "finite",
        ),
        (
            "",
            "firmware",
            "3".into(),
            ErrorKind::InvalidArgument,
            "read-only",
        ),
        (
            "lpms-cu",
            "rate",
            1000.into(),
            ErrorKind::InvalidArgument,
            "5, 10, 25, 50, 100, 200, 400 (Hz)",
        ),
        (
            "lpms-cu",
            "mag_range",
            470.into(),
            ErrorKind::InvalidArgument,
            "400, 560",
        ),
        (
            "lpms-cu?firmware=1.3.0",
            "uart_baud",
            19_200.into(),
            ErrorKind::Unsupported,
            "1.3.0",
        ),
        (
            "lpms-be2",
            "mag_range",
            800.into(),
            ErrorKind::Unsupported,
            "LPMS-BE2",
        ),
        (
            "lpms-be2",
            "outputs",
            "mag".into(),
            ErrorKind::InvalidArgument,
            "any of gyr,",
        ),
        (
            "lpms-curs",
            "rate",
            200.into(),
            ErrorKind::InvalidArgument,
            "91 bytes does not fit 115200 baud; what would fit: rate=100, or bits=16",
        ),
    ] {
        let mut rig = Rig::connected(spec);
        rig.sent.clear();
        let error = rig
            .set(&[("acc_range", 2.into()), (name, value)])
            .unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(words),
            "{name}: {error}"
        );
        assert_eq!(rig.sent, []);
    }
}

#[test]
fn changes_are_checked_together_and_share_one_pause() {
    let mut rig = Rig::connected("lpms-curs?noise=0");
    rig.sent.clear();
    rig.set(&[
        ("rate", 800.into()),
        ("outputs", Value::Words(vec![])),
        ("filter_mode", "dcm_gyr_acc".into()),
    ])
    .unwrap_err();
    rig.set(&[
        ("rate", 400.into()),
        ("outputs", ["quat"].into()),
        ("bits", 16.into()),
    ])
    .unwrap();
    assert_eq!(
        rig.commands()
            .iter()
            .filter(|&&command| command == 6)
            .count(),
        1
    );
    assert_eq!(
        (rig.info.rate, rig.info.bits, rig.info.fields),
        (400.0, 16, Fields::QUAT | Fields::EULER)
    );
    rig.assert_true_to_motion(Fields::all());
}

#[test]
fn no_packet_is_decoded_with_a_stale_layout() {
    // Each change keeps the packet's length, and the slow link keeps old packets under way.
    for (model, changes) in [
        (
            "lpms-cu2?outputs=0x1000",
            [("outputs", "acc"), ("outputs", "mag"), ("outputs", "euler")],
        ),
        (
            "lpms-cu3?outputs=0x1880",
            [
                ("angle_unit", "rad"),
                ("outputs", "acc,quat,euler"),
                ("angle_unit", "deg"),
            ],
        ),
    ] {
        let mut rig = Rig::connected(&format!(
            "{model}&noise=0&sensor_baud=115200&limit_link=1&drop_acks=1&cut_frame=1"
        ));
        for (name, value) in changes {
            rig.set(&[(name, value.into())]).unwrap();
            rig.run_for(0.1);
        }
        rig.assert_true_to_motion(Fields::all());
        assert!(rig.lost() > 0, "{model}: the pauses show");
    }
}

#[test]
fn a_new_calibration_applies_from_the_next_sample() {
    let mut rig = Rig::connected("?motion=level&noise=0&distortion=0");
    rig.set(&[
        ("acc_bias", [0.0, 0.0, 0.5].into()),
        ("hard_iron", [3.0, 0.0, 0.0].into()),
        ("gyr_bias", [0.0, 0.25, 0.0].into()),
    ])
    .unwrap();
    let sample = rig.samples.last().unwrap();
    let corrections = [
        sample.acc[2] - sample.acc_raw[2],
        sample.mag[0] - sample.mag_raw[0],
        sample.gyr[1] - sample.gyr_raw[1],
    ];
    assert!(
        corrections
            .iter()
            .zip([0.5, -3.0, 0.25])
            .all(|(ours, set)| (ours - set).abs() < 1e-4),
        "{corrections:?}"
    );
}

#[test]
fn what_the_sensor_refuses_undoes_the_rest() {
    let mut rig = Rig::connected("lpms-cu2?omit=60");
    let error = rig
        .set(&[("acc_range", 16.into()), ("low_pass", 0.1.into())])
        .unwrap_err();
    assert!(
        error.kind() == ErrorKind::Refused && error.to_string().ends_with("nothing was changed"),
        "{error}"
    );
    rig.assert_unharmed();
    assert!(rig.device.is_streaming());
}

#[test]
fn a_paused_sensor_stays_paused_and_delivers_nothing() {
    let mut rig = Rig::connected("?noise=0");
    rig.ask(async |session| session.pause().await).unwrap();
    rig.samples.clear();
    rig.set(&[("rate", 25.into()), ("bits", 16.into())])
        .unwrap();
    rig.run_for(1.0);
    assert_eq!(
        (rig.samples.len(), rig.info.rate, rig.device.is_streaming()),
        (0, 25.0, false)
    );
    rig.ask(async |session| session.resume().await).unwrap();
    rig.run_for(1.0);
    rig.assert_true_to_motion(Fields::all());
}

#[test]
fn the_driver_follows_a_new_bus_id() {
    let mut rig = Rig::connected("lpms-ig1-rs485?sensor_id=5&addressing=own&id=5&baud=115200");
    rig.set(&[("id", 9.into())]).unwrap();
    assert_eq!(
        (rig.info.sensor_id, rig.samples.last().unwrap().sensor_id),
        (9, 9)
    );
}

#[test]
fn a_clock_that_doubles_with_the_filter_mode_is_no_loss() {
    let mut rig = Rig::connected("lpms-cu?filter=3&uptime=20");
    rig.set(&[("filter_mode", "gyr_acc".into())]).unwrap();
    assert!(rig.lost() < 20, "{}", rig.lost());
}

#[test]
fn facts_are_read_too() {
    let mut rig = Rig::connected("lpms-b2");
    rig.sent.clear();
    assert_eq!(
        (rig.get("firmware").unwrap(), rig.sent.len()),
        ("2.2.2".into(), 0)
    );
    assert!((0.0..=100.0).contains(&rig.get("battery_level").unwrap().as_number().unwrap()));
    let all = rig.ask(async |session| session.get_all().await).unwrap();
    let status = all.iter().find(|(name, _)| *name == "status").unwrap();
    assert_eq!(status.1.as_words().unwrap()[0], "streaming");
    rig.assert_unharmed();
}
