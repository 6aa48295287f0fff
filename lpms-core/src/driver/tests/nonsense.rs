//! Data with good checksums that is not what it seems, and advice for a wrong address.

use std::time::Duration;

use super::rig::{EPOCH, ONE_OF_EACH, Port, Rig};
use crate::protocol::{DATA, Deframer, Frame};
use crate::{ErrorKind, EventKind, Fields};

/// Puts what `change` makes of each data packet's payload in its place.
fn rewrite(rig: &mut Rig, mut change: impl FnMut(&[u8]) -> Vec<Vec<u8>> + 'static) {
    let mut deframer = Deframer::default();
    rig.interfere = Box::new(move |bytes| {
        deframer.push(&std::mem::take(bytes), |frame, _| match frame.command {
            DATA => bytes.extend(
                change(frame.payload)
                    .iter()
                    .flat_map(|payload| Frame { payload, ..frame }.forge()),
            ),
            _ => bytes.extend(frame.forge()),
        });
    });
}

#[test]
fn a_repeated_packet_is_one_sample_and_an_event() {
    for (model, age) in ONE_OF_EACH
        .into_iter()
        .flat_map(|model| [(model, 0), (model, 5)])
    {
        let mut rig = Rig::connected(&format!("{model}?uptime=9"));
        let mut seen = Vec::new();
        rewrite(&mut rig, move |payload| {
            seen.push(payload.to_vec());
            let copies = if seen.len() == 10 { 300 } else { 0 };
            [
                vec![payload.to_vec()],
                vec![seen[9_usize.min(seen.len() - 1).saturating_sub(age)].clone(); copies],
            ]
            .concat()
        });
        rig.run_for(1.0);
        rig.assert_lost_is_exact();
        assert_eq!(
            (rig.lost(), rig.bad_frames, &rig.events[..]),
            (0, 300, &[EventKind::Implausible][..]),
            "{model}"
        );
    }
}

#[test]
fn frozen_values_are_an_event() {
    for model in ONE_OF_EACH {
        let mut rig = Rig::connected(&format!("{model}?motion=still"));
        rig.run_for(10.0);
        assert_eq!(rig.events, [], "{model}");
        let mut first = None;
        rewrite(&mut rig, move |payload| {
            let first = first.get_or_insert_with(|| payload.to_vec());
            vec![[&payload[..4], &first[4..]].concat()]
        });
        rig.run_for(10.0);
        assert_eq!(rig.events, [EventKind::Implausible], "{model}");
    }
}

#[test]
fn sound_motion_raises_no_event() {
    for model in crate::sim::models() {
        for motion in [
            "",
            "?motion=sphere",
            "?motion=spin&noise=0",
            "?motion=still&noise=0",
        ] {
            let mut rig = Rig::connected(&format!("{}{motion}", model.name));
            rig.run_for(10.0);
            assert_eq!(rig.events, [], "{}", rig.name);
        }
    }
}

/// The spread of `host_time` against `time`, in s.
fn spread(rig: &Rig) -> f64 {
    let offsets = || {
        rig.samples
            .iter()
            .map(|it| it.host_time - EPOCH.as_secs_f64() - it.time)
    };
    offsets().fold(f64::MIN, f64::max) - offsets().fold(f64::MAX, f64::min)
}

#[test]
fn samples_that_waited_for_a_stopped_process_keep_their_time() {
    for is_connected in [true, false] {
        let mut rig = Rig::new("lpms-cu2");
        match is_connected {
            true => rig.connect().unwrap(),
            false => rig.run_until(Duration::from_secs(5), |rig| {
                rig.commands().last() == Some(&7)
            }),
        }
        rig.stopped_until = rig.now + Duration::from_secs(8);
        rig.run_for(14.0);
        assert!(
            rig.samples.len() > 1300 && spread(&rig) < 0.005,
            "{}",
            spread(&rig)
        );
    }
}

#[test]
fn host_time_is_right_after_a_self_test() {
    for seconds in [0.2, 1.0] {
        let mut rig = Rig::connected("lpms-cu");
        rig.run_for(3.0);
        rig.ask(async |session| session.self_test(true).await)
            .unwrap();
        rig.run_for(seconds);
        rig.ask(async |session| session.self_test(false).await)
            .unwrap();
        rig.samples.clear();
        rig.run_for(1.0);
        assert!(
            rig.samples.len() > 90
                && rig
                    .samples
                    .iter()
                    .all(|it| it.arrival_time - it.host_time < 0.005)
        );
        assert_eq!(rig.events, []);
    }
}

#[test]
fn a_replug_during_a_pause_leaves_the_count_of_losses_right() {
    for model in ONE_OF_EACH {
        let mut rig = Rig::connected(&format!("{model}?uptime=50"));
        rig.ask(async |session| session.pause().await).unwrap();
        let before = rig.samples.len();
        rig.port = Port::Closed;
        rig.run_for(3.0);
        rig.device.reboot(rig.now);
        rig.port = Port::Working;
        rig.run_for(3.0);
        rig.ask(async |session| session.resume().await).unwrap();
        rig.run_for(0.1);
        let gap = rig.samples[before].arrival_time - rig.samples[before - 1].arrival_time;
        assert!(
            (f64::from(rig.lost()) - gap * 100.0).abs() < 3.0,
            "{model}: {} in {gap} s",
            rig.lost()
        );
    }
}

#[test]
fn either_divisor_of_the_barometer_gives_pascals() {
    for scaled in [0, 1] {
        let mut rig = Rig::connected(&format!(
            "lpms-cu3?outputs=0x1C802&bits=16&noise=0&barometer_scaled={scaled}"
        ));
        rig.run_for(0.1);
        let (sample, truth) = (rig.samples[5], rig.device.truth(rig.samples[5].time));
        assert!(
            (sample.pressure - truth.pressure).abs() < 501.0
                && (sample.altitude - truth.altitude).abs() < 0.6
        );
    }
}

#[test]
fn a_quaternion_from_euler_angles_keeps_its_sign() {
    let mut rig = Rig::connected("lpms-cu2?motion=spin&outputs=0x20000");
    rig.run_for(14.0);
    assert!(rig.samples[0].fields.contains(Fields::QUAT));
    assert!(
        rig.samples
            .windows(2)
            .all(|pair| (0..4).all(|part| (pair[0].quat[part] - pair[1].quat[part]).abs() < 0.1))
    );
}

#[test]
fn a_wrong_option_is_named() {
    for (spec, words) in [
        ("lpms-cu2?id=7", "`id=1` in place of `id=7`"),
        ("lpms-cu2?baud=115200", "`baud`"),
    ] {
        let mut rig = Rig::new(spec);
        rig.device = Rig::new("lpms-cu2").device;
        let error = rig.connect().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_nav2_is_named_and_sent_nothing() {
    let mut rig = Rig::new("lpms-cu2");
    let frame = crate::testing::hex("3A 0B 01 0A 00 00 00 00 00 00 00 00 18 FC 2A 0D 0A");
    rig.interfere = Box::new(move |bytes| bytes.clone_from(&frame));
    let error = rig.connect().unwrap_err();
    assert!(
        error.kind() == ErrorKind::Unsupported && error.to_string().contains("NAV2"),
        "{error}"
    );
    assert_eq!(rig.sent, []);
}
