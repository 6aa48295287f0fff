use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;

use super::rig::Rig;
use crate::simulator;
use crate::{DEFAULT_OPEN_TIMEOUT, ErrorKind, Fields};

const ONE_OF_EACH: [&str; 3] = ["lpms-curs", "lpms-cu2", "lpms-cu3"];

#[test]
fn every_model_is_identified_from_either_mode() {
    for model in simulator::models() {
        for start in ["stream", "command"] {
            let rig = Rig::connected(&format!("{}?start={start}", model.name));
            assert_eq!(
                (rig.info.generation.into(), rig.info.rate),
                (model.generation, 100.0),
                "{}",
                rig.name
            );
            let identified = rig
                .commands()
                .iter()
                .position(|&command| command == 21)
                .unwrap();
            assert!(
                rig.commands()[..identified]
                    .iter()
                    .all(|&command| command == 6),
                "{}",
                rig.name
            );
        }
    }
}

#[test]
fn a_sensor_at_its_factory_settings_opens_within_a_second() {
    let rig = Rig::connected("");
    assert_eq!(
        (rig.info.model.as_str(), rig.info.firmware.as_str()),
        ("LPMS-CU2", "2.2.2")
    );
    assert_eq!(
        (rig.info.sensor_id, rig.info.baud, rig.info.calibrated),
        (1, 921_600, true)
    );
    assert!(rig.now < Duration::from_secs(1), "{:?}", rig.now);
}

#[test]
fn every_baud_rate_is_found() {
    for baud in [
        921_600, 115_200, 460_800, 256_000, 230_400, 57_600, 38_400, 19_200, 9600,
    ] {
        for habits in [
            "start=stream",
            "start=command",
            "start=command&lose_first=1&sensor_id=7&addressing=own_or_zero",
        ] {
            let rig = Rig::connected(&format!(
                "lpms-cu3?sensor_baud={baud}&rate=5&limit_link=1&{habits}"
            ));
            assert_eq!(rig.info.baud, baud, "{}", rig.name);
        }
    }
}

#[test]
fn a_streaming_sensor_is_never_written_to_at_a_wrong_baud_rate() {
    for baud in [115_200, 57_600, 19_200] {
        let rig = Rig::connected(&format!("lpms-curs?sensor_baud={baud}&limit_link=1"));
        assert!(
            rig.sent.iter().all(|(sent_at, _)| *sent_at == baud),
            "{}",
            rig.name
        );
    }
}

#[test]
fn packets_left_over_from_the_previous_baud_rate_are_no_stream() {
    // An adapter hands them over after the change of rate, at once or in several transfers.
    for transfers in [1, 2] {
        let mut rig = Rig::new("lpms-curs?sensor_baud=115200");
        let mut left_over = Vec::new();
        rig.now = Duration::from_millis(40);
        rig.device.transmit(rig.now, &mut left_over);
        let transfer = left_over.len().div_ceil(transfers);
        rig.interfere = Box::new(move |bytes| {
            bytes.splice(..0, left_over.drain(..transfer.min(left_over.len())));
        });
        rig.connect().unwrap();
        assert!(rig.sent.iter().all(|(sent_at, _)| *sent_at == 115_200));
    }
}

#[test]
fn bad_habits_do_not_stop_a_connection() {
    let habits = [
        "lose_first=1",
        "drop_acks=1",
        "cut_frame=1",
        "pieces=20",
        "echo=1",
        "unsupported=nack",
        "limit_link=1",
    ];
    for model in ONE_OF_EACH {
        for habit in habits
            .map(String::from)
            .into_iter()
            .chain([habits.join("&")])
        {
            let mut rig = Rig::connected(&format!("{model}?noise=0&{habit}"));
            rig.run_for(0.2);
            rig.assert_true_to_motion(Fields::all());
            assert_eq!((rig.lost(), rig.bad_frames), (0, 0), "{}", rig.name);
        }
    }
}

#[test]
fn a_receiver_stuck_in_a_cut_off_frame_is_freed() {
    for start in ["stream", "command"] {
        let mut rig = Rig::new(&format!("lpms-curs?start={start}"));
        rig.device
            .receive(&[0x3A, 1, 0, 4, 0, 0, 1], Duration::ZERO);
        rig.connect().unwrap();
    }
}

#[test]
fn optional_reads_may_be_missing() {
    for reply in ["silence", "nack"] {
        let rig = Rig::connected(&format!(
            "lpms-cu2?omit=90,91,92,28,30,49,51,36,38&unsupported={reply}"
        ));
        assert_eq!((rig.info.generation, rig.info.calibrated), (2, false));
        assert_eq!(rig.samples[0].acc, rig.samples[0].acc_raw);
        let rig = Rig::connected(&format!("lpms-cu2?omit=47&unsupported={reply}"));
        assert_eq!(
            (rig.info.generation, rig.info.firmware.as_str()),
            (2, "2.2.2")
        );
    }
}

#[test]
fn silence_is_never_taken_for_a_generation() {
    for (spec, harmless) in [
        ("lpms-cu3?omit=21", &[6, 7, 21][..]),
        ("lpms-cu2?omit=47,92", &[6, 7, 21, 47, 92]),
    ] {
        let mut rig = Rig::new(spec);
        assert_eq!(
            rig.connect().unwrap_err().kind(),
            ErrorKind::Unidentified,
            "{spec}"
        );
        assert!(
            rig.commands()
                .iter()
                .all(|command| harmless.contains(command)),
            "{spec}"
        );
        assert!(rig.device.is_streaming(), "{spec} is left as found");
    }
    assert_eq!(
        Rig::connected("lpms-cu2?omit=47,92&assume_firmware=2.0.8")
            .info
            .generation,
        2
    );
}

#[test]
fn a_silent_port_and_a_foreign_device_get_their_own_errors() {
    let nmea = b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n";
    for (chatter, kind) in [(&b""[..], ErrorKind::Silent), (nmea, ErrorKind::NotLpms)] {
        let mut rig = Rig::new("");
        rig.interfere = Box::new(move |bytes| chatter.clone_into(bytes));
        let error = rig.connect().unwrap_err();
        assert_eq!(error.kind(), kind);
        assert!(
            error.to_string().contains("921600, 115200") && error.to_string().contains("9600 baud"),
            "{error}"
        );
        assert!(rig.now <= DEFAULT_OPEN_TIMEOUT);
        assert!(rig.commands().iter().all(|&command| command == 6));
    }
}

#[test]
fn a_stated_id_is_the_only_one_addressed_or_accepted() {
    let rig = Rig::connected("lpms-ig1-rs485?sensor_id=5&addressing=own&id=5&baud=115200");
    assert!(rig.sent.iter().all(|(_, frame)| frame[1] == 5));
    assert!(
        Rig::new("lpms-cu3?sensor_id=5&id=4&baud=921600")
            .connect()
            .is_err()
    );
}

#[test]
fn large_ids_work_under_either_checksum() {
    for checksum in ["word", "byte"] {
        assert_eq!(
            Rig::connected(&format!("lpms-ig1?sensor_id=300&checksum={checksum}"))
                .info
                .sensor_id,
            300
        );
    }
}

#[test]
fn closing_leaves_the_mode_as_found() {
    for (start, streaming) in [("stream", true), ("command", false)] {
        for pause in [false, true] {
            let mut rig = Rig::connected(&format!("?start={start}&drop_acks=1"));
            if pause {
                rig.ask(async |session| session.pause().await).unwrap();
            }
            rig.close();
            assert_eq!(rig.device.is_streaming(), streaming, "{start}, {pause}");
        }
    }
}

#[test]
fn cancelling_in_the_middle_of_connecting_restarts_the_stream() {
    let mut rig = Rig::new("lpms-me1");
    while rig.device.is_streaming() {
        rig.run_for(0.001);
    }
    rig.close();
    assert!(rig.device.is_streaming());
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    /// Frames stay intact, so that the nonsense reaches the code behind the checksum.
    #[test]
    fn no_reply_or_packet_causes_a_panic_or_a_hang(
        model in 0..3_usize,
        changes in vec((0..60_usize, any::<u8>(), any::<u8>()), 1..12),
    ) {
        let mut rig = Rig::new(ONE_OF_EACH[model]);
        let mut count = 0;
        rig.interfere = Box::new(move |frame| {
            let Some(payload_len) = frame.len().checked_sub(11).filter(|length| *length > 0) else { return };
            count += 1;
            for &(_, at, value) in changes.iter().filter(|change| change.0 == count) {
                let old = std::mem::replace(&mut frame[7 + usize::from(at) % payload_len], value);
                let sum = &mut frame[7 + payload_len..][..2];
                let mended = u16::from_le_bytes([sum[0], sum[1]]).wrapping_add(value.into()).wrapping_sub(old.into());
                sum.copy_from_slice(&mended.to_le_bytes());
            }
        });
        let _ = rig.connect();
        rig.run_for(0.5);
        prop_assert!(rig.samples.iter().all(|sample| sample.time.is_finite()));
    }
}
