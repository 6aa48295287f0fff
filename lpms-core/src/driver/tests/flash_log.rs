//! What only a B2 has: the log in its flash, and a battery.

use std::sync::mpsc::{self, Receiver};

use fastrand::Rng;

use super::cuts::cut_everywhere;
use super::faults::{damage, strike};
use super::rig::{Rig, assert_true_to_motion};
use crate::driver::Reporter;
use crate::protocol::flash_log::OUTPUTS;
use crate::{ErrorKind, Fields, Result, Sample};

fn status(rig: &mut Rig) -> (u32, &'static str) {
    let status = rig.ask(async |session| session.log_status().await).unwrap();
    (status.samples, status.state)
}

fn start_download(rig: &mut Rig) -> (Receiver<Result<()>>, Receiver<Vec<Sample>>) {
    let (sender, samples) = mpsc::channel();
    let keep = move |frames: &[u8]| {
        crate::decode(frames, 2, OUTPUTS, "bits=32").map(|it| drop(sender.send(it.samples)))
    };
    (
        rig.start(async |session| session.download_log(&Reporter::default(), keep).await),
        samples,
    )
}

#[test]
fn it_is_started_stopped_read_and_erased() {
    let mut rig = Rig::connected("lpms-b2?rate=10");
    rig.ask(async |session| session.set_logging(true).await)
        .unwrap();
    rig.run_for(2.0);
    assert_eq!(status(&mut rig).1, "logging");
    rig.ask(async |session| session.set_logging(false).await)
        .unwrap();
    rig.reboot_and_reconnect();
    let (count, state) = status(&mut rig);
    assert!((200..230).contains(&count) && state == "stopped", "{count}");

    let (job, samples) = start_download(&mut rig);
    rig.finish(&job).unwrap();
    let samples = samples.recv().unwrap();
    assert_eq!(samples.len(), count as usize);
    assert_true_to_motion(
        "the log",
        &samples,
        &rig.device,
        Fields::GYR | Fields::ACC | Fields::MAG | Fields::QUAT,
    );
    rig.assert_unharmed();

    rig.ask(async |session| session.erase_log().await).unwrap();
    assert_eq!(status(&mut rig), (0, "stopped"));
}

#[test]
fn nothing_is_sent_where_the_numbers_may_mean_something_else() {
    for spec in [
        "lpms-b2?omit=117",
        "lpms-b2?omit=117&unsupported=nack",
        "lpms-cu2",
        "lpms-b",
        "lpms-ig1",
    ] {
        let mut rig = Rig::connected(spec);
        let before = rig.device.requests().len();
        let outcomes = [
            rig.ask(async |session| session.set_logging(true).await),
            rig.ask(async |session| session.erase_log().await),
        ];
        assert_eq!(
            outcomes.map(|it| it.unwrap_err().kind()),
            [ErrorKind::Unsupported; 2],
            "{spec}"
        );
        assert!(
            rig.device.requests()[before..]
                .iter()
                .all(|it| [6, 7, 21, 117].contains(&it.command)),
            "{spec}"
        );
        rig.assert_unharmed();
    }
}

#[test]
fn a_download_over_a_bad_link_is_whole_or_fails() {
    let mut successes = 0;
    for seed in 0..20 {
        let mut rig = Rig::connected("lpms-b2?rate=10&logged=200");
        rig.interfere = Box::new(damage(Rng::with_seed(seed)));
        rig.stalled_until = rig.now + std::time::Duration::from_millis(40 * seed);
        let (job, samples) = start_download(&mut rig);
        if rig.finish(&job).is_ok() {
            let times = samples
                .recv()
                .unwrap()
                .into_iter()
                .map(|it| (it.time * 100.0).round() as u32);
            assert!(times.eq(0..200), "{seed}");
            successes += 1;
        }
        rig.assert_unharmed();
    }
    assert!(successes > 12, "{successes}");
}

#[test]
fn no_schedule_of_faults_makes_a_download_wrong_or_takes_the_log() {
    let mut outcomes = Vec::new();
    for seed in 0..20 {
        let mut rig = Rig::connected("lpms-b2?rate=10&logged=2000");
        let (job, samples) = start_download(&mut rig);
        strike(&mut rig, &mut Rng::with_seed(seed));
        rig.run_for(120.0);
        let is_whole = matches!(job.try_recv(), Ok(Ok(())));
        let kept = Vec::from_iter(samples.try_iter().flatten());
        assert_eq!(kept.len(), 2000 * usize::from(is_whole), "{}", rig.name);
        let steps = kept.iter().map(|it| (it.time * 100.0).round() as usize);
        assert!(steps.eq(0..kept.len()), "{}", rig.name);
        assert_eq!(status(&mut rig).0, 2000, "{}", rig.name);
        rig.assert_unharmed();
        outcomes.push(is_whole);
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn an_interrupted_download_leaves_the_log() {
    cut_everywhere(
        "lpms-b2?rate=10&logged=10",
        |rig| start_download(rig).0,
        |rig, _| {
            assert_eq!(status(rig).0, 10);
            rig.assert_unharmed();
        },
    );
}

#[test]
fn the_battery_is_read_without_losing_a_sample() {
    let mut rig = Rig::connected("lpms-b2?rate=10&battery=16");
    rig.run_for(250.0);
    let known = rig
        .ask(async |session| Ok::<_, crate::Error>(session.last_known().0))
        .unwrap();
    assert!(
        known.contains(&("battery_level", 15.into())) && rig.lost() == 0,
        "{known:?}"
    );
}
