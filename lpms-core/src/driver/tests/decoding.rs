use super::rig::Rig;
use crate::Fields;

fn assert_decodes(spec: &str, checked: Fields) -> Rig {
    let mut rig = Rig::connected(&format!("{spec}&noise=0&uptime=3"));
    rig.run_for(0.1);
    rig.assert_true_to_motion(checked);
    assert_eq!((rig.lost(), rig.bad_frames), (0, 0), "{spec}");
    assert!(
        rig.samples
            .iter()
            .all(|sample| sample.fields == rig.info.fields),
        "{spec}"
    );
    rig
}

/// Seeded selections among the bits of `all`, from none to every one.
fn selections(all: u32) -> impl Iterator<Item = u32> {
    let mut random = fastrand::Rng::with_seed(all.into());
    let single_bits = (0..32)
        .map(|bit| 1 << bit)
        .filter(move |bit| all & bit != 0);
    [0, all]
        .into_iter()
        .chain(single_bits)
        .chain((0..30).map(move |_| random.u32(..) & all))
}

#[test]
fn generation_1_in_every_firmware_and_precision() {
    for firmware in [
        "1.1.1", "1.2.8", "1.3.0", "1.3.1", "1.3.2", "1.3.3", "1.3.4", "1.3.5",
    ] {
        for bits in if firmware < "1.3" {
            &[32][..]
        } else {
            &[32, 16]
        } {
            let relative = if firmware < "1.3.4" {
                Fields::TEMPERATURE
            } else {
                Fields::empty()
            };
            let spec = format!(
                "lpms-cu-heave?firmware={firmware}&bits={bits}&outputs=0x2F7E00&barometer=1"
            );
            assert_eq!(
                assert_decodes(&spec, Fields::all() - relative).info.fields,
                Fields::all(),
                "{spec}"
            );
        }
    }
}

#[test]
fn generation_2_on_either_side_of_the_change_of_divisors() {
    for firmware in ["2.0.4", "2.0.5", "2.2.2"] {
        let spec = format!("lpms-b2?firmware={firmware}&bits=16&outputs=0x2F7E00&barometer=1");
        assert_eq!(assert_decodes(&spec, Fields::all()).info.bits, 16);
    }
}

#[test]
fn any_output_selection_of_generations_1_and_2() {
    for model in ["lpms-cu", "lpms-cu-heave", "lpms-cu2"] {
        for outputs in selections(0x002F_7E00) {
            for bits in [32, 16] {
                let rig = assert_decodes(
                    &format!("{model}?outputs={outputs:#x}&bits={bits}&barometer=1"),
                    Fields::all(),
                );
                assert_eq!(
                    rig.info.fields.contains(Fields::ACC | Fields::ACC_RAW),
                    outputs & (1 << 11) != 0
                );
                assert_eq!(
                    rig.info.fields.contains(Fields::QUAT | Fields::EULER),
                    outputs & (3 << 17) != 0
                );
            }
        }
    }
}

#[test]
fn any_output_selection_of_generation_3() {
    for model in [
        "lpms-ig1",
        "lpms-cu3",
        "lpms-be2",
        "lpms-nav3",
        "lpms-unlisted",
    ] {
        for (index, outputs) in selections(0x1_FFFF).enumerate() {
            for (bits, angles) in [(32, "deg"), (32, "rad"), (16, "deg"), (16, "rad")] {
                let absent = ["cleared", "skipped", "zeros"][index % 3];
                // A gyro that is not aligned is rightly off the truth, and so is an altitude of
                // zero without the pressure that would show it to be no reading.
                let mut checked = Fields::all();
                checked.set(Fields::GYR, outputs & 0xC0 == 0xC0);
                checked.set(Fields::ALTITUDE, outputs & 0x4000 != 0);
                assert_decodes(
                    &format!(
                        "{model}?outputs={outputs:#x}&bits={bits}&angles={angles}&absent={absent}"
                    ),
                    checked,
                );
            }
        }
    }
}

#[test]
fn the_host_applies_the_calibration_and_keeps_the_raw_values() {
    let rig = assert_decodes("lpms-cu2?distortion=1", Fields::all());
    let sample = rig.samples[0];
    assert!(sample.gyr != sample.gyr_raw && sample.mag != sample.mag_raw);
    let difference = nalgebra::Vector3::from(sample.acc) - nalgebra::Vector3::from(sample.acc_raw);
    assert!(
        (0.02..1.0).contains(&difference.norm()),
        "raw has the same sign and unit: {difference}"
    );
}

#[test]
fn the_fixed_quaternion_of_old_euler_only_filters_is_not_passed_on() {
    assert_decodes("lpms-cu?firmware=1.3.3&filter=4", Fields::all());
}

#[test]
fn an_angle_unit_that_the_sensor_withholds_is_told_from_the_data() {
    for angles in ["deg", "rad"] {
        assert_decodes(&format!("lpms-be2?omit=37&angles={angles}"), Fields::all());
    }
}

#[test]
fn the_disputed_gyro_scale_is_avoided_where_there_is_a_second_gyro() {
    assert_decodes(
        "lpms-ig1?bits=16&angles=rad&gyro_divisor=100&outputs=0xC2",
        Fields::all(),
    );
}

#[test]
fn a_missing_barometer_is_absent_and_not_zero() {
    let rig = assert_decodes("lpms-cu?outputs=0x82A00&barometer=0", Fields::all());
    assert_eq!(rig.info.fields, Fields::ACC | Fields::ACC_RAW);
}

#[test]
fn a_missing_magnetometer_is_not_taken_for_a_missing_gyro() {
    let rig = assert_decodes(
        "lpms-be2?model_text=LPMS-X9&outputs=0x3A82&absent=skipped",
        Fields::all(),
    );
    assert_eq!(rig.info.fields & (Fields::GYR | Fields::MAG), Fields::GYR);
}
