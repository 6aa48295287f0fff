//! The fixes of an IG1P beside its samples.

use fastrand::Rng;

use super::faults::{UPTIME, strike};
use super::rig::Rig;
use crate::Fix;

const NEW_YEAR: f64 = 1_735_689_600.0;

/// The simulator's clock starts with the year, and its car circles a point 50 m east of its start.
fn assert_on_track(rig: &Rig, fix: &Fix) {
    let angle = (fix.utc - NEW_YEAR - 2.0) / 10.0;
    let [east, north] = [
        (fix.longitude - 139.7) * 90_554.0,
        (fix.latitude - 35.65) * 110_952.0,
    ];
    let errors = [
        east - 50.0 * (1.0 - angle.cos()),
        north - 50.0 * angle.sin(),
        fix.velocity[0] - 5.0 * angle.sin(),
    ];
    assert!(
        errors.iter().all(|it| it.abs() < 0.1),
        "{}: {errors:?} {fix:?}",
        rig.name
    );
    if !fix.time.is_nan() {
        assert!(
            (fix.utc - NEW_YEAR - fix.time).abs() < 1e-5,
            "{}: {fix:?}",
            rig.name
        );
        let is_beside = |it: &crate::Sample| {
            (it.time - fix.time).abs() < 0.5
                && (it.host_time - it.time - fix.host_time + fix.time).abs() < 0.02
        };
        assert!(rig.samples.iter().any(is_beside), "{}: {fix:?}", rig.name);
    }
}

#[test]
fn they_come_each_second_on_the_timeline_of_the_samples() {
    for spec in ["lpms-ig1p", "lpms-ig1p?bits=16&rate=10"] {
        let mut rig = Rig::connected(spec);
        rig.run_for(20.0);
        assert_eq!((rig.lost(), rig.bad_frames), (0, 0));
        let found = Vec::from_iter(rig.fixes.iter().filter(|it| it.has_position()));
        assert!(
            (18..=21).contains(&found.len()) && found.iter().all(|it| it.time > 1.5),
            "{spec}"
        );
        for fix in found {
            assert_on_track(&rig, fix);
        }
    }
}

#[test]
fn they_are_left_out_if_their_form_is_not_known() {
    let mut rig = Rig::connected("lpms-ig1p?omit=161");
    rig.run_for(3.0);
    assert_eq!((rig.fixes.len(), rig.lost(), rig.bad_frames), (0, 0, 0));
}

#[test]
fn none_is_wrong_through_faults() {
    for seed in 0..20 {
        let mut rig = Rig::connected(&format!("lpms-ig1p?rate=50&uptime={UPTIME}&seed={seed}"));
        strike(&mut rig, &mut Rng::with_seed(seed));
        rig.run_for(15.0);
        let before = rig.fixes.len();
        rig.run_for(3.0);
        assert_eq!(rig.fixes.len() - before, 3, "{}", rig.name);
        for fix in rig.fixes.iter().filter(|it| it.has_position()) {
            assert_on_track(&rig, fix);
        }
    }
}
