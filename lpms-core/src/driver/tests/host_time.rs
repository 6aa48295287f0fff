//! The estimate of the host's time, fed with made-up arrivals.

use super::rig::EPOCH;
use crate::driver::host_clock::HostClock;

const BURST: f64 = 0.016;
const STALL: f64 = 0.3;

/// The worst error in seconds from 30 s to 70 s, when each burst comes up to `jitter` seconds off
/// its period and the link stalls every few seconds.
fn worst_error(rate: f64, drift: f64, jitter: f64, seed: u64) -> f64 {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut clock = HostClock::default();
    let epoch = EPOCH.as_secs_f64();
    let (mut burst, mut stall) = (random.f64() * BURST, random.f64() * 5.0);
    let (mut worst, mut previous) = (0.0_f64, 0.0);
    for index in 0..(70.0 * rate) as u32 {
        let time = f64::from(index) / rate;
        let measured = time * (1.0 + drift);
        if measured > stall + STALL {
            stall += 1.0 + random.f64() * 5.0;
        }
        let released = if measured > stall {
            stall + STALL
        } else {
            measured
        };
        while burst < released {
            burst += BURST + jitter * (2.0 * random.f64() - 1.0);
        }
        let host_time = clock.host_time(time, epoch + burst) - epoch;
        let step = host_time - std::mem::replace(&mut previous, host_time);
        assert!(index == 0 || step > 0.0);
        if time >= 30.0 {
            assert!(
                (step - 1.0 / rate).abs() < 1e-3,
                "{rate} Hz: a step of {step} s"
            );
            worst = worst.max((host_time - measured).abs());
        }
    }
    worst
}

#[test]
fn host_time_is_within_a_millisecond_despite_drift_bursts_and_stalls() {
    let strictly_periodic = [100.0, 200.0, 400.0, 500.0].map(|rate| (rate, 0.0));
    let loose = [25.0, 50.0, 100.0, 250.0, 400.0].map(|rate| (rate, 0.001));
    for (rate, jitter) in strictly_periodic.into_iter().chain(loose) {
        let worst = (0..40)
            .map(|seed| worst_error(rate, [1e-4, -1e-4][seed as usize % 2], jitter, seed))
            .fold(0.0, f64::max);
        println!("{rate} Hz, jitter {jitter} s: {:.2} ms", worst * 1e3);
        assert!(worst < 1e-3, "{rate} Hz, jitter {jitter} s: {worst} s");
    }
}
