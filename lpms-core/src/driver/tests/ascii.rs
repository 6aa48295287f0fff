//! Sensors whose UART streams ASCII.

use super::rig::{Port, Rig};
use crate::{ErrorKind, EventKind, Fields, State};

const SENSORS: [&str; 3] = [
    "lpms-curs?uart=ttl&uart_format=ascii&noise=0&rate=50",
    "lpms-curs?uart=ttl&uart_format=ascii&noise=0&rate=50&firmware=1.3.2",
    "lpms-urs2?uart_format=ascii&noise=0",
];

fn deaf(spec: &str) -> Rig {
    let mut rig = Rig::new(spec);
    rig.obstruct = Box::new(Vec::clear);
    rig
}

#[test]
fn ascii_is_recognised_and_gives_the_true_motion() {
    for spec in SENSORS {
        let mut rig = Rig::connected(spec);
        rig.run_for(2.0);
        rig.assert_true_to_motion(Fields::all());
        assert!(
            rig.info
                .fields
                .contains(Fields::GYR | Fields::ACC | Fields::QUAT)
        );
        assert_eq!((rig.lost(), rig.bad_frames), (0, 0), "{spec}");
        rig.assert_unharmed();
    }
}

#[test]
fn a_poll_is_answered_in_binary_and_the_text_goes_on() {
    for spec in SENSORS {
        let mut rig = Rig::connected(spec);
        let polled = rig.ask(async |session| {
            session.pause().await.unwrap();
            let polled = session.poll().await.unwrap();
            session.resume().await.unwrap();
            polled
        });
        rig.run_for(0.5);
        let (first, last) = (rig.samples[0], rig.samples.last().unwrap());
        assert!(
            first.time < polled.time && polled.time < last.time,
            "{spec}"
        );
        assert_eq!((&rig.events[..], rig.bad_frames), (&[][..], 0), "{spec}");
    }
}

#[test]
fn binary_replies_between_records_are_no_damage() {
    for spec in SENSORS {
        let mut rig = Rig::connected(spec);
        rig.ask(async |session| session.get_all().await).unwrap();
        rig.run_for(0.5);
        assert_eq!(rig.bad_frames, 0, "{spec}");
    }
}

#[test]
fn a_line_that_lost_a_comma_is_dropped_and_counted() {
    for spec in SENSORS {
        let mut rig = Rig::connected(spec);
        let mut commas = 0;
        rig.interfere = Box::new(move |bytes| {
            bytes.retain(|&byte| {
                commas += u32::from(byte == b',');
                byte != b',' || ![100, 300, 500].contains(&commas)
            });
        });
        rig.run_for(2.0);
        rig.assert_true_to_motion(Fields::all());
        assert_eq!((rig.lost(), rig.bad_frames), (3, 3), "{spec}");
    }
}

#[test]
fn generation_2_is_read_even_if_it_hears_nothing() {
    let mut rig = deaf("lpms-urs2?uart_format=ascii&noise=0&distortion=0");
    rig.connect().unwrap();
    assert_eq!(
        (rig.info.generation, rig.info.rate, rig.info.calibrated),
        (2, 100.0, false)
    );
    for port in [Port::Closed, Port::Silent] {
        rig.port = port;
        rig.run_for(3.0);
        assert_eq!(rig.state, State::Reconnecting);
        rig.port = Port::Working;
        rig.run_for(2.0);
        assert_eq!(rig.state, State::Streaming);
    }
    assert_eq!(rig.events, [EventKind::Disconnected; 2]);
    rig.assert_true_to_motion(Fields::all());
    let span = rig.samples.last().unwrap().time - rig.samples[0].time;
    assert_eq!(
        (span * 100.0).round() as usize + 1,
        rig.samples.len() + rig.lost() as usize
    );
    rig.close();
}

#[test]
fn text_that_does_not_describe_itself_is_not_guessed_at() {
    let error = deaf(SENSORS[0]).connect().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unidentified);
    let error = Rig::new("lpms-be2?uart_format=ascii")
        .connect()
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
    assert!(deaf("lpms-be2?uart_format=ascii").connect().is_err());
}
