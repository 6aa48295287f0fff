use std::sync::mpsc::TryRecvError;
use std::time::Duration;

use super::rig::{ONE_OF_EACH, Port, Rig};
use crate::EventKind::{DifferentSensor, Disconnected, Rebooted, SettingsChanged};
use crate::{ErrorKind, Fields, State};

const OUTAGES: [Port; 2] = [Port::Closed, Port::Silent];

fn each_outage() -> impl Iterator<Item = (&'static str, Port)> {
    ONE_OF_EACH
        .into_iter()
        .flat_map(|model| OUTAGES.map(|port| (model, port)))
}

impl Rig {
    fn lose(&mut self, port: Port, seconds: f64) {
        self.port = port;
        self.run_for(seconds);
        assert_eq!(self.state, State::Reconnecting, "{}", self.name);
        self.port = Port::Working;
    }

    #[track_caller]
    fn assert_data_within(&mut self, seconds: u64) {
        let before = self.samples.len();
        self.run_until(Duration::from_secs(seconds), |rig| {
            rig.samples.len() > before
        });
        assert!(
            self.samples.len() > before,
            "{} at {:?}",
            self.name,
            self.now
        );
        assert_eq!(self.state, State::Streaming, "{}", self.name);
        assert_eq!(self.device.harmful_requests(), [], "{}", self.name);
    }
}

#[test]
fn data_flows_within_two_seconds_whenever_the_port_returns() {
    for model in ONE_OF_EACH.into_iter().chain(["lpms-me1", "lpms-curs"]) {
        for (port, start) in OUTAGES
            .into_iter()
            .flat_map(|port| [(port, "stream"), (port, "command")])
        {
            let mut rig = Rig::connected(&format!("{model}?rate=10&noise=0&start={start}"));
            for moment in 0..8 {
                rig.lose(port, 1.1 + 0.23 * f64::from(moment));
                if moment % 2 == 0 {
                    rig.device.reboot(rig.now);
                }
                rig.assert_data_within(2);
            }
            let two_outages = [Disconnected, Rebooted, Disconnected];
            assert_eq!(rig.events, two_outages.repeat(4), "{}", rig.name);
            rig.assert_unharmed();
        }
    }
}

#[test]
fn the_callers_settings_outlive_a_reboot_with_or_without_a_gap() {
    for (model, port) in each_outage() {
        let mut rig = Rig::connected(&format!("{model}?noise=0"));
        rig.set(&[("rate", 50.into()), ("id", 7.into())]).unwrap();
        rig.device.reboot(rig.now);
        rig.assert_data_within(2);
        rig.lose(port, 1.5);
        rig.device.reboot(rig.now);
        rig.assert_data_within(2);
        assert_eq!((rig.info.rate, rig.info.sensor_id), (50.0, 7), "{model}");
        assert_eq!(rig.get("rate").unwrap(), 50.into());
        rig.assert_true_to_motion(Fields::all());
    }
}

#[test]
fn a_reboot_alone_is_no_disconnection() {
    for model in ["lpms-curs", "lpms-cu2", "lpms-cu3"] {
        let mut rig = Rig::connected(model);
        rig.set(&[("rate", 50.into())]).unwrap();
        rig.device.reboot(rig.now);
        rig.assert_data_within(1);
        assert_eq!(rig.events, [SettingsChanged, Rebooted], "{model}");
        assert_eq!(rig.info.rate, 50.0);
    }
}

#[test]
fn a_reboot_during_an_outage_is_reported_once_however_samples_are_fetched() {
    for (model, port) in each_outage() {
        for options in ["uptime=100", "uptime=100&poll=20", "uptime=100&rate=5"] {
            let mut rig = Rig::connected(&format!("{model}?{options}"));
            rig.lose(port, 2.0);
            rig.assert_data_within(2);
            assert_eq!(rig.events, [Disconnected], "{}", rig.name);
            rig.lose(port, 2.0);
            rig.device.reboot(rig.now);
            rig.run_for(4.0);
            assert_eq!(rig.events[1..], [Disconnected, Rebooted], "{}", rig.name);
        }
    }
}

#[test]
fn a_reboot_into_a_filter_with_another_step_is_reported() {
    let mut rig = Rig::connected("lpms-cu?filter=3&uptime=100");
    rig.lose(Port::Closed, 1.5);
    rig.exchange("lpms-cu?filter=1");
    rig.assert_data_within(2);
    assert_eq!(rig.events, [Disconnected, Rebooted]);
}

#[test]
fn a_reboot_is_reported_once_though_the_link_fails_while_setting_up() {
    for model in ["lpms-curs", "lpms-cu2", "lpms-cu3"] {
        let mut rig = Rig::connected(&format!("{model}?uptime=100"));
        rig.device.reboot(rig.now);
        rig.run_until(Duration::from_secs(2), |rig| !rig.events.is_empty());
        rig.lose(Port::Closed, 1.5);
        rig.assert_data_within(2);
        assert_eq!(rig.events, [Rebooted, Disconnected], "{model}");
    }
}

#[test]
fn a_clock_that_keeps_restarting_ends_in_an_error() {
    let mut rig = Rig::connected("lpms-cu2?reconnect=0");
    for _ in 0..20 {
        rig.device.reboot(rig.now);
        rig.run_for(0.7);
    }
    assert_eq!(rig.events, [Rebooted; 8]);
    assert!(
        rig.failure
            .unwrap()
            .to_string()
            .contains("keeps restarting")
    );
}

#[test]
fn a_setting_that_a_later_one_ruled_out_does_not_bar_the_way_back() {
    let mut rig = Rig::connected("lpms-cu?filter=3");
    rig.set(&[("rate", 800.into())]).unwrap();
    let filter = Rig::connected("lpms-cu?filter=1")
        .get("filter_mode")
        .unwrap();
    rig.set(&[("filter_mode", filter.clone())]).unwrap();
    rig.device.reboot(rig.now);
    rig.assert_data_within(2);
    assert_eq!(rig.get("filter_mode").unwrap(), filter);
}

#[test]
fn it_is_found_at_another_baud_rate_or_id() {
    for model in ["lpms-curs", "lpms-urs2", "lpms-be2"] {
        for (change, seconds) in [
            ("sensor_id=9", 2),
            ("sensor_baud=921600", 2),
            ("sensor_baud=57600&start=command", 10),
        ] {
            for port in OUTAGES {
                let mut rig = Rig::connected(&format!("{model}?rate=10"));
                rig.lose(port, 1.5);
                rig.exchange(&format!("{model}?rate=10&{change}"));
                rig.assert_data_within(seconds);
            }
        }
    }
}

#[test]
fn a_paused_sensor_comes_back_paused() {
    for model in ONE_OF_EACH {
        let mut rig = Rig::connected(model);
        rig.ask(async |session| session.pause().await).unwrap();
        let queued = rig.samples.len();
        rig.lose(Port::Closed, 1.0);
        for _ in 0..2 {
            rig.device.reboot(rig.now);
            rig.run_for(2.0);
            assert_eq!(
                (rig.state, rig.samples.len()),
                (State::Paused, queued),
                "{model}"
            );
        }
        rig.ask(async |session| session.resume().await).unwrap();
        rig.assert_data_within(1);
    }
}

#[test]
fn a_polled_sensor_comes_back_polled_and_counts_the_gap() {
    for (model, port) in each_outage() {
        let mut rig = Rig::connected(&format!("{model}?poll=20"));
        rig.lose(port, 2.0);
        rig.device.reboot(rig.now);
        rig.assert_data_within(2);
        assert!(!rig.device.is_streaming(), "{model}");
        let span = rig.samples.last().unwrap().host_time - rig.samples[0].host_time;
        let counted = rig.samples.len() as u32 - 1 + rig.lost();
        assert!(
            (span * 20.0 - f64::from(counted)).abs() < 2.0,
            "{model}: {counted} in {span} s"
        );
    }
}

#[test]
fn a_different_sensor_is_left_alone_however_quickly_it_comes() {
    for model in ["lpms-curs", "lpms-cu2", "lpms-cu3"] {
        for outage in [None, Some(Port::Closed), Some(Port::Silent)] {
            let mut rig = Rig::connected(model);
            rig.set(&[("rate", 50.into())]).unwrap();
            outage.inspect(|&port| rig.lose(port, 1.5));
            let delivered = rig.samples.len();
            rig.exchange(&format!("{model}?seed=1&distortion=0"));
            rig.run_for(3.0);
            rig.run_until(Duration::from_millis(500), |rig| rig.device.is_streaming());
            assert_eq!(
                rig.events,
                [SettingsChanged, Disconnected, DifferentSensor],
                "{model}"
            );
            assert!(rig.device.is_streaming() && rig.samples.len() == delivered);
            rig.assert_unharmed();
            rig.exchange(model);
            rig.assert_data_within(2);
        }
    }
}

#[test]
fn closing_during_a_visit_leaves_the_different_sensor_streaming() {
    for model in ["lpms-curs", "lpms-cu2", "lpms-cu3"] {
        let mut rig = Rig::connected(&format!("{model}?start=command"));
        rig.lose(Port::Closed, 0.5);
        rig.exchange(&format!("{model}?seed=1&distortion=0"));
        rig.run_until(Duration::from_secs(2), |rig| !rig.device.is_streaming());
        assert!(!rig.device.is_streaming());
        rig.close();
        assert!(rig.device.is_streaming(), "{model}");
    }
}

#[test]
fn without_reconnection_the_first_loss_is_the_end() {
    for (model, port) in each_outage() {
        let mut rig = Rig::connected(&format!("{model}?reconnect=0"));
        rig.port = port;
        rig.run_for(2.0);
        let expected = match port {
            Port::Closed => ErrorKind::Disconnected,
            _ => ErrorKind::Silent,
        };
        assert_eq!(rig.failure.unwrap().kind(), expected, "{model}");
    }
}

#[test]
fn jobs_neither_hide_a_loss_nor_hang_and_closing_is_prompt() {
    for (model, port) in each_outage() {
        let mut rig = Rig::connected(model);
        rig.port = port;
        for _ in 0..15 {
            rig.start(async |session| session.settings());
            rig.run_for(0.1);
        }
        assert_eq!(rig.state, State::Reconnecting, "{model}");
        let job = rig.start(async |session| session.status().await);
        rig.run_for(1.0);
        assert_eq!(job.try_recv().err(), Some(TryRecvError::Disconnected));
        rig.close();
        assert_eq!(rig.failure.unwrap().kind(), ErrorKind::Closed, "{model}");
    }
}
