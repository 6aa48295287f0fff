//! The whole capture against the simulated person's truth. `tests/python` has the real recordings.

mod walker;

use lpms_core::ErrorKind;
use nalgebra::Vector3;

use self::walker::{LEGS, Walk, flexion_error, place};
use crate::options::Options;
use crate::{Mocap, Pose, Report, SEGMENTS, Stage, Verdict};

fn between(poses: &[Pose], from: f64, to: f64) -> &[Pose] {
    &poses[poses.partition_point(|it| it.time < from)..poses.partition_point(|it| it.time < to)]
}

/// For the half minute from `start`.
fn assert_true_to_the_walk(poses: &[Pose], report: &Report, start: f64) {
    assert_eq!(report.verdict, Some(Verdict::Good), "{:?}", report.findings);
    for segment in &LEGS[1..] {
        let error = flexion_error(between(poses, start, start + 30.0), segment);
        assert!(error < 2.0, "{segment} is off by {error}°");
    }
    let strides = Vec::from_iter(
        report
            .strides
            .iter()
            .filter(|it| (11.0..25.4).contains(&(it.heel_strike - start))),
    );
    assert_eq!(strides.len(), 24);
    for stride in strides {
        assert!(
            (stride.length / 1.2 - 1.0).abs() < 0.03 && (stride.time - 1.2).abs() < 0.021,
            "{stride:?}"
        );
        assert!(
            (0.45..0.65).contains(&(stride.heel_strike - stride.toe_off)),
            "{stride:?}"
        );
    }
    let steady = between(poses, start + 12.0, start + 24.0);
    let [from, to] =
        [steady[0], steady[steady.len() - 1]].map(|it| Vector3::from(it.segments[0].position));
    // The chord of 12 m of the curve.
    assert!(
        ((to - from).norm() / 11.88 - 1.0).abs() < 0.05,
        "{from} {to}"
    );
    assert!((0.85..0.95).contains(&to.z), "{to}");
}

#[test]
fn the_legs_are_right_after_five_minutes_live() {
    let (poses, report) = Walk::of(&LEGS, 0..330, 0).live(&LEGS);
    assert!(poses[0].time < 20.0);
    assert_true_to_the_walk(&poses, &report, 300.0);
}

#[test]
fn a_recording_is_right_from_its_start_however_the_sensors_sit() {
    for seed in 1..3 {
        let (poses, report) = Walk::of(&LEGS, 0..30, seed).recorded(&LEGS, "");
        assert!(poses[0].time < 0.1);
        assert_true_to_the_walk(&poses, &report, 0.0);
    }
}

#[test]
fn any_connected_part_works() {
    let arm = ["left_upper_arm", "left_forearm", "left_hand"];
    // It does not bow in this walk.
    let trunk = ["pelvis", "upper_back", "head"];
    let parts = [
        (&LEGS[1..3], Verdict::Good),
        (&LEGS[5..], Verdict::Good),
        (&arm, Verdict::Fair),
        (&trunk, Verdict::Poor),
    ];
    for (part, verdict) in parts {
        let (poses, report) = Walk::of(part, 0..16, 4).recorded(part, "");
        assert_eq!(report.verdict, Some(verdict), "{part:?}");
        let last = poses.last().unwrap();
        for (segment, pose) in SEGMENTS.iter().zip(last.segments) {
            assert_eq!(
                pose.angles[0].is_finite(),
                part[1..].contains(&segment.name),
                "{part:?}"
            );
            assert!(
                pose.position
                    .iter()
                    .chain(&pose.quat)
                    .all(|it| it.is_finite())
            );
        }
        if LEGS.contains(&part[1]) {
            assert!(flexion_error(&poses, part[1]) < 2.0, "{part:?}");
        }
    }
    let apart = ["left_thigh", "right_thigh"];
    let error = Walk::of(&apart, 0..1, 0).load(&apart, "").err().unwrap();
    assert!(
        error
            .to_string()
            .contains("nothing joins left_thigh and right_thigh"),
        "{error}"
    );
}

#[test]
fn a_sensor_that_drops_out_holds_its_joints_while_the_rest_go_on() {
    let mut walk = Walk::of(&LEGS, 0..58, 5);
    walk.unplug(2, 40..44);
    for (poses, _) in [walk.live(&LEGS), walk.recorded(&LEGS, "")] {
        let (gap, shank) = (between(&poses, 40.1, 43.9), place("left_shank"));
        for pose in gap {
            assert_eq!(pose.segments[shank].missing, Some(true));
            assert_eq!(pose.segments[shank].angles, gap[0].segments[shank].angles);
        }
        assert!(gap[100].segments[shank].uncertainty > 1.0);
        assert!(flexion_error(gap, "right_shank") < 2.0 && flexion_error(gap, "left_thigh") < 2.0);
        for segment in ["left_shank", "left_foot"] {
            assert!(
                flexion_error(between(&poses, 50.0, 58.0), segment) < 3.0,
                "{segment}"
            );
            for pose in between(&poses, 44.0, 50.0) {
                let claimed = pose.segments[place(segment)].uncertainty.to_degrees();
                assert!(
                    flexion_error(&[*pose], segment) < 2.0 * claimed + 2.0,
                    "{segment} {}",
                    pose.time
                );
            }
        }
    }
}

#[test]
fn sensors_that_have_changed_places_make_a_poor_calibration() {
    let walk = Walk::of(&LEGS, 0..18, 6);
    let swaps: [&[(usize, usize)]; 6] = [
        &[(1, 2)],
        &[(2, 3)],
        &[(0, 1)],
        &[(2, 5)],
        &[(3, 6)],
        &[(1, 4), (2, 5), (3, 6)],
    ];
    for pairs in swaps {
        let mut said = LEGS;
        for &(first, second) in pairs {
            said.swap(first, second);
        }
        let report = walk.recorded(&said, "").1;
        assert_eq!(report.verdict, Some(Verdict::Poor), "{said:?}");
    }
    let knee = ["left_shank", "left_thigh"];
    let (poses, report) = Walk::of(&LEGS[1..3], 0..28, 6).live(&knee);
    assert_eq!(
        (poses.len(), report.stage, report.verdict),
        (0, Stage::Standing, Some(Verdict::Poor))
    );
}

#[test]
fn standing_and_steps_are_both_needed_but_may_be_in_another_recording() {
    let knee = &LEGS[1..3];
    assert_eq!(
        Walk::of(knee, 0..5, 7).recorded(knee, "").1.verdict,
        Some(Verdict::Poor)
    );
    let walking = Walk::of(knee, 40..55, 7);
    assert_eq!(
        walking.load(knee, "").err().unwrap().kind(),
        ErrorKind::BadMeasurement
    );

    let folder = tempfile::tempdir().unwrap();
    let first = folder.path().join("first.mcap");
    Walk::of(knee, 0..20, 7).save(&first);
    let (poses, report) = walking.recorded(knee, &format!("calibration={}", first.display()));
    assert!(flexion_error(&poses, "left_shank") < 2.0);

    let stored = folder.path().join(format!(
        "stored.mcap?meta.{}={}",
        Mocap::METADATA_KEY,
        report.mounts
    ));
    walking.save(&stored);
    let mocap = Mocap::load(
        folder.path().join("stored.mcap"),
        "left_thigh=1&left_shank=2",
    )
    .unwrap();
    assert!(flexion_error(&[mocap.pose_at(50.0).unwrap()], "left_shank") < 2.0);
}

#[test]
fn bad_options_are_named() {
    let knee = &LEGS[1..3];
    let walk = Walk::of(knee, 0..1, 0);
    for (options, expected) in [
        ("height=180", "in metres"),
        ("length.tail=0.5", "is no segment"),
        ("left_knee=2", "nor a segment"),
        ("left_foot=9", "exactly one of the sensors"),
        ("body=absent.txt", "absent.txt"),
    ] {
        let error = walk.load(knee, options).err().unwrap();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_body_file_reads_as_people_save_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("body.txt");
    let parse = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        Options::parse(&format!("body={}", path.display()))
            .map(|it| it.sizes.tip(place("left_thigh")).z)
    };
    let text =
        "\u{feff}# Subject 7\r\n\r\n Height = 1,60\r\nlength.thigh\t= \"0.4\" # measured\r\n";
    let wide = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(
        [text.as_bytes(), &wide].map(|it| parse(it).unwrap()),
        [-0.4; 2]
    );
    for (text, expected) in [
        ("height 1.6", "line 1 must be like"),
        ("height=1\nheight=2", "line 2 repeats"),
    ] {
        assert!(
            parse(text.as_bytes())
                .unwrap_err()
                .to_string()
                .contains(expected)
        );
    }
}
