use super::rig::Rig;
use crate::{Basis, Correction, Fields};

fn by_data(applied: bool) -> Correction {
    Correction {
        applied,
        basis: Basis::Data,
    }
}

#[test]
fn the_data_overrules_the_models_default_from_the_first_sample() {
    for model in ["lpms-ig1", "lpms-cu3", "lpms-unlisted"] {
        for (signs, negated, conjugated) in [
            ("old", true, true),
            ("new", false, false),
            ("mixed", true, false),
        ] {
            // With Euler angles; with only gravity to go by; in motion.
            for world in [
                "outputs=0x1882&motion=still",
                "outputs=0x882&motion=still",
                "outputs=0x1882&uptime=2",
            ] {
                let rig = Rig::connected(&format!("{model}?signs={signs}&{world}&noise=0"));
                rig.assert_true_to_motion(Fields::all());
                let conventions = rig.info.conventions;
                assert_eq!(
                    (conventions.negate_acc, conventions.conjugate_quat),
                    (by_data(negated), by_data(conjugated)),
                    "{}",
                    rig.name
                );
            }
        }
    }
}

#[test]
fn a_level_sensor_without_euler_angles_is_told_by_its_gyro() {
    let rig = Rig::connected("lpms-cu3?signs=old&outputs=0x882&motion=spin&noise=0");
    rig.assert_true_to_motion(Fields::all());
}

#[test]
fn data_that_cannot_tell_leaves_the_default_and_says_so() {
    let conventions = Rig::connected("lpms-ig1?outputs=0x2").info.conventions;
    assert_eq!(
        conventions.negate_acc,
        Correction {
            applied: true,
            basis: Basis::Model
        }
    );
}

#[test]
fn an_overruled_accelerometer_takes_the_quaternion_with_it() {
    let rig = Rig::connected("lpms-unlisted?signs=old&outputs=0x882&motion=level&noise=0");
    assert_eq!(rig.info.conventions.conjugate_quat.basis, Basis::Model);
    rig.assert_true_to_motion(Fields::all());
}

#[test]
fn the_caller_overrules_the_data() {
    let rig = Rig::connected("lpms-cu3?motion=level&negate_acc=1");
    assert_eq!(
        rig.info.conventions.negate_acc,
        Correction {
            applied: true,
            basis: Basis::User
        }
    );
    assert!(rig.samples[0].acc[2] < -9.0);
}

#[test]
fn every_candidate_for_generation_3s_linear_acceleration_is_recognised() {
    for (form, negated, world) in [
        ("sensor", false, false),
        ("negated", true, false),
        ("world", false, true),
        ("world_negated", true, true),
    ] {
        let mut rig = Rig::connected(&format!("lpms-ig1?outputs=0x3882&lin_acc={form}&noise=0"));
        rig.run_for(5.0);
        let conventions = rig.info.conventions;
        assert_eq!(
            (conventions.negate_lin_acc, conventions.rotate_lin_acc),
            (by_data(negated), by_data(world)),
            "{form}"
        );
        rig.samples.clear();
        rig.run_for(1.0);
        rig.assert_true_to_motion(Fields::all());
    }
}

#[test]
fn generation_1_is_east_north_up_wherever_its_filter_puts_north() {
    for (north, turned) in [("y", false), ("-y", true)] {
        let rig = Rig::connected(&format!("lpms-cu?filter=2&north={north}&noise=0&uptime=1"));
        assert_eq!(rig.info.conventions.turn_heading, by_data(turned));
        rig.assert_true_to_motion(Fields::all());
    }
}
