use std::time::Duration;

use super::rig::{EPOCH, ONE_OF_EACH, Rig};
use crate::EventKind;

#[test]
fn time_steps_evenly_at_every_rate() {
    for (model, rates) in [
        (
            "lpms-cu?filter=1",
            &[5.0, 10.0, 25.0, 50.0, 100.0, 200.0, 400.0][..],
        ),
        ("lpms-cu?filter=3", &[100.0, 800.0]),
        (
            "lpms-cu?firmware=1.3.3&bits=16",
            &[6.25, 12.5, 200.0, 400.0],
        ),
        ("lpms-cu2?bits=32", &[5.0, 25.0, 400.0, 800.0]),
        ("lpms-ig1?bits=32", &[5.0, 250.0, 500.0]),
        ("lpms-nav3?tick=1", &[5.0, 100.0, 500.0]),
        ("lpms-nav3?tick=2", &[5.0, 100.0, 500.0]),
        ("lpms-unlisted?tick=1", &[100.0, 1000.0]),
    ] {
        for &rate in rates {
            let mut rig = Rig::connected(&format!("{model}&rate={rate}&skip_every=13"));
            rig.run_for(100.0 / rate);
            assert_eq!(rig.info.rate, rate, "{}", rig.name);
            assert!(
                (7..=9).contains(&rig.lost()),
                "{}: {}",
                rig.name,
                rig.lost()
            );
            rig.assert_lost_is_exact();
        }
    }
}

#[test]
fn the_old_lpms_b_that_runs_at_133_hz_shows_no_false_loss() {
    let mut rig = Rig::connected("lpms-b?firmware=1.3.3&rate=133.3");
    rig.run_for(1.0);
    assert_eq!((rig.lost(), rig.info.rate.round()), (0, 133.0));
    rig.assert_lost_is_exact();
}

#[test]
fn a_disputed_tick_is_measured_though_packets_go_missing() {
    for tick in [1, 2] {
        for rate in [5, 100, 500] {
            let mut rig =
                Rig::connected(&format!("lpms-nav3?tick={tick}&rate={rate}&skip_every=3"));
            rig.run_for(2.0);
            let (first, last) = (rig.samples[0], rig.samples[rig.samples.len() - 1]);
            let (by_sensor, by_host) = (
                last.time - first.time,
                last.arrival_time - first.arrival_time,
            );
            assert!(
                (by_sensor - by_host).abs() < 0.01,
                "{}: {by_sensor} s in {by_host} s",
                rig.name
            );
        }
    }
}

#[test]
fn old_firmware_on_an_overloaded_link_counts_every_loss() {
    let mut rig = Rig::connected("lpms-curs?firmware=1.3.0&rate=400&limit_link=1");
    rig.run_for(2.0);
    let span = rig.samples[rig.samples.len() - 1].time - rig.samples[0].time;
    assert_eq!(
        f64::from(rig.lost() + rig.samples.len() as u32 - 1),
        (span * 400.0).round()
    );
}

#[test]
fn time_runs_on_across_a_counter_wrap() {
    for (model, span) in [
        ("lpms-cu2?bits=32", 10_737_418.24),
        ("lpms-cu3?bits=32", 8_589_934.592),
        ("lpms-cu?firmware=1.3.3&bits=16", 4_294_967.296),
    ] {
        let mut rig = Rig::connected(&format!("{model}&uptime={}", span - 3.0));
        rig.run_for(5.0);
        assert!(
            rig.samples[0].time < span && rig.samples.last().unwrap().time > span,
            "{model}"
        );
        assert_eq!(rig.lost(), 0, "{model}");
        rig.assert_lost_is_exact();
    }
}

#[test]
fn float_timestamps_coarser_than_the_period_cause_no_false_loss() {
    for hours in [1, 9, 12, 40, 100, 1000] {
        for rate in [100, 400] {
            let mut rig = Rig::connected(&format!(
                "lpms-cu?rate={rate}&uptime={}&outputs=0x800",
                hours * 3600
            ));
            rig.run_for(20.0);
            assert_eq!(rig.lost(), 0, "{}", rig.name);
            rig.assert_lost_is_exact();
        }
    }
}

#[test]
fn real_losses_still_show_through_coarse_timestamps() {
    for habit in ["corrupt_every=100", "skip_every=100"] {
        let mut rig = Rig::connected(&format!("lpms-cu?uptime=144000&{habit}"));
        rig.run_for(10.4);
        assert!((9..=10).contains(&rig.lost()), "{habit}: {}", rig.lost());
        rig.assert_lost_is_exact();
    }
}

#[test]
fn host_time_follows_a_drifting_clock() {
    let mut rig = Rig::connected("?drift=100&outputs=0x800");
    rig.run_for(40.0);
    assert!(
        rig.samples
            .windows(2)
            .all(|pair| pair[1].host_time > pair[0].host_time)
    );
    for sample in &rig.samples[3000..] {
        let measured_at = EPOCH.as_secs_f64() + sample.time / 1.0001;
        assert!(
            (sample.host_time - measured_at).abs() < 1e-4,
            "{}",
            sample.host_time - measured_at
        );
    }
}

#[test]
fn synchronising_zeroes_the_clock_at_the_agreed_moment() {
    for model in ONE_OF_EACH {
        let mut rig = Rig::connected(&format!("{model}?uptime=500"));
        let moment = EPOCH + rig.now + Duration::from_secs(3);
        rig.sent.clear();
        rig.ask(async move |session| session.sync_time(moment).await)
            .unwrap();
        rig.run_for(0.5);
        let last = rig.samples.last().unwrap();
        let error = last.arrival_time - last.time - moment.as_secs_f64();
        assert!(error.abs() < 0.01, "{model}: {error}");
        assert_eq!(rig.events, [EventKind::TimeReset], "{model}");
        assert_eq!(rig.commands() == [96, 97], model == "lpms-cu2");
    }
}
