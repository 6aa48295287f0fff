use super::rig::{ONE_OF_EACH, Rig};
use crate::{Fields, State, Status};

#[test]
fn a_damaged_frame_costs_that_frame_alone() {
    for model in ONE_OF_EACH {
        let mut rig = Rig::connected(&format!("{model}?noise=0"));
        let (mut random, mut count) = (fastrand::Rng::with_seed(1), 0);
        rig.interfere = Box::new(move |frame| {
            count += usize::from(!frame.is_empty());
            if !frame.is_empty() && count % 5 == 0 && count <= 1000 {
                let at = random.usize(..frame.len());
                match random.u8(..3) {
                    0 => frame[at] ^= 1 << random.u8(..8),
                    1 => drop(frame.remove(at)),
                    _ => frame.truncate(at.max(1)),
                }
            }
        });
        rig.run_for(11.0);
        assert_eq!((rig.lost(), rig.bad_frames), (200, 200), "{model}");
        rig.assert_lost_is_exact();
        rig.assert_true_to_motion(Fields::all());
    }
}

#[test]
fn an_overloaded_link_shows_as_loss() {
    let mut rig = Rig::connected("lpms-curs?rate=400&limit_link=1");
    rig.run_for(2.0);
    assert!(rig.lost() as usize > rig.samples.len());
    rig.assert_lost_is_exact();
}

#[test]
fn a_pause_stops_the_sensor_and_shows_in_lost() {
    for model in ONE_OF_EACH {
        let mut rig = Rig::connected(model);
        rig.ask(async |session| session.pause().await).unwrap();
        assert_eq!(
            (rig.state, rig.device.is_streaming()),
            (State::Paused, false)
        );
        rig.run_for(1.0);
        rig.ask(async |session| session.resume().await).unwrap();
        assert_eq!(rig.state, State::Streaming);
        assert!((99..=102).contains(&rig.lost()), "{model}: {}", rig.lost());
    }
}

#[test]
fn polls_bypass_the_queue_and_do_not_hasten_the_clock() {
    for model in ONE_OF_EACH {
        let mut rig = Rig::connected(model);
        rig.ask(async |session| session.pause().await).unwrap();
        let queued = rig.samples.len();
        let polled: Vec<_> = (0..100)
            .map(|_| {
                rig.run_for(0.01);
                rig.ask(async |session| session.poll().await).unwrap()
            })
            .collect();
        assert_eq!(rig.samples.len(), queued);
        let (by_sensor, by_host) = (
            polled[99].time - polled[0].time,
            polled[99].arrival_time - polled[0].arrival_time,
        );
        assert!(
            (by_sensor - by_host).abs() < 0.005,
            "{model}: {by_sensor} s in {by_host} s"
        );

        rig.ask(async |session| session.resume().await).unwrap();
        let paused = rig.samples[queued].time - rig.samples[queued - 1].time;
        assert!(
            (f64::from(rig.lost() + 1) - paused * 100.0).abs() <= 1.0,
            "{model}: {} in {paused} s",
            rig.lost()
        );
    }
}

#[test]
fn a_polled_sensor_never_streams_and_counts_unanswered_polls() {
    let mut rig = Rig::connected("lpms-ig1-rs485?poll=50&echo=1&noise=0&corrupt_every=40");
    let start = rig.now;
    rig.run_for(5.0);
    assert!(!rig.commands().contains(&7));
    assert_eq!(u64::from(rig.lost()), rig.bad_frames);
    assert!(rig.lost() > 0);
    let slots = (rig.samples.last().unwrap().arrival_time - rig.samples[0].arrival_time) * 50.0;
    assert!(
        (f64::from(rig.lost()) + rig.samples.len() as f64 - 1.0 - slots).abs() < 1.0,
        "{:?}",
        rig.now - start
    );
    rig.assert_true_to_motion(Fields::all());
}

#[test]
fn status_works_whether_or_not_a_streaming_sensor_answers() {
    for model in ONE_OF_EACH {
        let mut rig = Rig::connected(model);
        assert!(
            rig.ask(async |session| session.status().await)
                .unwrap()
                .contains(Status::STREAMING),
            "{model}"
        );
        assert!(rig.device.is_streaming());
        rig.ask(async |session| session.pause().await).unwrap();
        assert!(
            !rig.ask(async |session| session.status().await)
                .unwrap()
                .contains(Status::STREAMING),
            "{model}"
        );
        rig.assert_unharmed();
    }
}

#[test]
fn after_a_reboot_the_configuration_is_read_again_before_anything_is_decoded() {
    // Radians are set in RAM only, so the reboot brings back degrees in packets of the same length.
    let set_radians = [
        &[0x3A, 1, 0, 6, 0, 0, 0, 7, 0, 13, 10][..],
        &[0x3A, 1, 0, 36, 0, 4, 0, 1, 0, 0, 0, 42, 0, 13, 10],
    ];
    let mut rig = Rig::new("lpms-cu3?noise=0&uptime=50");
    for request in set_radians {
        rig.device.receive(request, rig.now);
        rig.run_for(0.01);
    }
    rig.connect().unwrap();
    assert!(rig.device.settings_changed());
    rig.samples.clear();
    rig.device.reboot(rig.now);
    rig.run_for(1.0);
    assert!(rig.samples.len() > 80, "{}", rig.samples.len());
    rig.assert_true_to_motion(Fields::all());
}
