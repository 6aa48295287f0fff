//! Seeded schedules of drops, bit flips, repeats, wrong timestamps, stalls, stops, reboots and unplugs.

use std::cell::Cell;
use std::time::Duration;

use fastrand::Rng;

use super::rig::{EPOCH, ONE_OF_EACH, Port, Rig};
use crate::protocol::{DATA, Deframer, Frame};
use crate::{EventKind, Fields, Sample, State};

pub(super) const UPTIME: f64 = 100.0;

/// Loses, cuts short or flips a bit in one piece of five.
pub(super) fn damage(mut random: Rng) -> impl FnMut(&mut Vec<u8>) {
    move |bytes| {
        if bytes.is_empty() {
            return;
        }
        let at = random.usize(..bytes.len());
        match random.u8(..15) {
            0 => bytes.clear(),
            1 => bytes.truncate(at),
            2 => bytes[at] ^= 1 << random.u8(..8),
            _ => {}
        }
    }
}

/// Sends one packet in ten many times over, or a copy with another timestamp behind it.
fn babble(mut random: Rng) -> impl FnMut(&mut Vec<u8>) {
    let mut deframer = Deframer::default();
    move |bytes| {
        let mut last = None;
        deframer.push(bytes, |frame, _| {
            last = (frame.command == DATA).then(|| (frame.id, frame.payload.to_vec()));
        });
        if let Some((id, mut payload)) =
            last.filter(|_| !deframer.is_in_mid_frame() && random.u8(..10) == 0)
        {
            let copies = match random.bool() {
                true => random.usize(1..300),
                false => {
                    payload[3] ^= 1 << random.u8(..2);
                    1
                }
            };
            bytes.extend(
                Frame {
                    id,
                    command: DATA,
                    payload: &payload,
                }
                .forge()
                .repeat(copies),
            );
        }
    }
}

/// Strikes four times. Gives the moments at which the sensor's clock was zero.
pub(super) fn strike(rig: &mut Rig, random: &mut Rng) -> Vec<f64> {
    let mut boots = vec![-UPTIME];
    let has_rebooted = Cell::new(false);
    let mut reboot = |rig: &mut Rig| {
        has_rebooted.set(true);
        rig.run_until(rig.stalled_until.saturating_sub(rig.now), |_| false);
        rig.device.reboot(rig.now);
        boots.push(rig.now.as_secs_f64());
    };
    for _ in 0..4 {
        let length = 1.5 * random.f64().powi(2);
        let kind = random.u8(..8);
        rig.name += &format!(", fault {kind} at {:.3?} for {length:.3} s", rig.now);
        match kind {
            6 if rig.state == State::Streaming => {
                rig.stopped_until = rig.now + Duration::from_secs_f64(4.0 * length);
                rig.run_for(4.0 * length + 0.1);
            }
            0 | 1 | 7 => {
                // A packet that comes while the format is read has no earlier one to be held against.
                rig.interfere = match kind == 7 && rig.events.is_empty() && !has_rebooted.get() {
                    true => Box::new(babble(random.fork())),
                    false => Box::new(damage(random.fork())),
                };
                rig.run_for(length);
                rig.interfere = Box::new(|_| {});
            }
            2 => rig.stalled_until = rig.now + Duration::from_secs_f64(length),
            3 => reboot(rig),
            _ => {
                rig.port = [Port::Closed, Port::Silent][random.usize(..2)];
                rig.run_for(length);
                if random.bool() {
                    reboot(rig);
                }
                rig.port = Port::Working;
            }
        }
        rig.run_for(0.6 * random.f64());
    }
    boots
}

fn run_schedule(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let model = ONE_OF_EACH[seed as usize % 3];
    let mut rig = Rig::connected(&format!(
        "{model}?noise=0&rate=50&uptime={UPTIME}&seed={seed}"
    ));
    let unwanted = rig.device.packets_sent() - rig.samples.len() as u64;
    let boots = strike(&mut rig, &mut random);

    rig.run_until(rig.stalled_until.saturating_sub(rig.now), |_| false);
    let before = rig.samples.len();
    // A stall makes every later request wait longer, and a reboot in mid-setup leaves several unanswered.
    let is_slow = boots.len() > 1 && !rig.stalled_until.is_zero();
    rig.run_until(Duration::from_secs(if is_slow { 20 } else { 4 }), |rig| {
        // A stall's backlog may be from before the reboot.
        let is_current = |last: &Sample| boots.len() == 1 || last.time < UPTIME;
        rig.samples.len() > before + 10 && rig.samples.last().is_some_and(is_current)
    });
    assert!(
        rig.samples.len() > before + 10,
        "{}: no data; {:?}",
        rig.name,
        rig.events
    );
    assert_eq!(rig.state, State::Streaming, "{}", rig.name);
    assert!(
        !rig.events.contains(&EventKind::DifferentSensor),
        "{}",
        rig.name
    );
    rig.assert_unharmed();
    rig.assert_true_to_motion(Fields::all());

    let boot_of = |sample: &Sample| {
        let latest = sample.arrival_time - EPOCH.as_secs_f64() - sample.time + 1e-3;
        *boots.iter().rfind(|&&boot| boot <= latest).unwrap()
    };
    let reports = rig.events.iter().filter(|&&it| it == EventKind::Rebooted);
    // Several in one outage look like one.
    let (reported, reboots) = (reports.count(), boots.len() - 1);
    assert!(
        (reboots.min(1)..=reboots).contains(&reported),
        "{}: {reported} of {reboots} reboots",
        rig.name
    );
    for pair in rig.samples.windows(2) {
        let rebooted_after = boot_of(&pair[1]) - boot_of(&pair[0]);
        let step = pair[1].time - pair[0].time + rebooted_after;
        let place = format_args!("{} at {} s", rig.name, pair[1].time);
        assert!(step > 0.0, "{place}: repeated or reordered");
        assert!(pair[1].host_time > pair[0].host_time, "{place}");
        let error = pair[1].host_time - EPOCH.as_secs_f64() - boot_of(&pair[1]) - pair[1].time;
        assert!(
            boots.len() > 1 || error.abs() < 0.05,
            "{place}: host_time is {error} s off"
        );
        // A stream that is started again keeps the rate, but not the beat.
        let miscount = step * 50.0 - f64::from(pair[1].lost + 1);
        assert!(
            rebooted_after != 0.0 || miscount.abs() < 0.51,
            "{place}: {miscount}"
        );
    }
    // Otherwise the driver has stopped the stream, and `lost` includes what was never sent.
    if rig.events.iter().all(|&it| it == EventKind::Implausible) && boots.len() == 1 {
        let accounted = rig.samples.len() as u64 + u64::from(rig.lost());
        assert_eq!(
            accounted,
            rig.device.packets_sent() - unwanted,
            "{}",
            rig.name
        );
    }
}

/// Found in long runs.
#[test]
fn a_backlog_after_a_reboot_is_no_second_reboot() {
    [30_899, 49_003, 62_355, 65_096]
        .into_iter()
        .for_each(run_schedule);
}

#[test]
fn no_schedule_of_faults_makes_a_sample_wrong_or_a_loss_uncounted() {
    // The driver does no I/O, so a second system need not repeat every seed.
    let is_thorough = cfg!(target_os = "linux") && std::env::var_os("CI").is_some();
    let schedules = if is_thorough { 1000 } else { 100 };
    let asked = std::env::var("LPMS_SCHEDULES").map(|count| count.parse().unwrap());
    let has_failed = |&seed: &u64| std::panic::catch_unwind(|| run_schedule(seed)).is_err();
    let failed: Vec<_> = (0..asked.unwrap_or(schedules))
        .filter(has_failed)
        .take(20)
        .collect();
    assert_eq!(failed, [0_u64; 0], "these seeds failed");
}
