//! The filter on motions whose truth is known.

use nalgebra::{UnitQuaternion, Vector3};

use super::*;
use crate::Offset;

const RATE: f64 = 100.0;
const NAN: [f64; 3] = [f64::NAN; 3];

/// A sensor's true motion and its readings, which tests then spoil.
#[derive(Clone, Default)]
struct Trial {
    truth: Vec<UnitQuaternion<f64>>,
    time: Vec<f64>,
    gyr: Vec<[f64; 3]>,
    acc: Vec<[f64; 3]>,
    mag: Vec<[f64; 3]>,
}

fn tumble(time: f64) -> Vector3<f64> {
    Vector3::new(
        (0.7 * time).sin(),
        0.8 * (0.45 * time + 1.0).cos(),
        0.9 * (0.31 * time + 2.0).sin(),
    )
}

fn still(_: f64) -> Vector3<f64> {
    Vector3::zeros()
}

impl Trial {
    /// Starts tilted, at a yaw of 0.5 rad, and turns at `rate` in its own frame.
    fn new(seconds: f64, rate: impl Fn(f64) -> Vector3<f64>) -> Self {
        let mut random = fastrand::Rng::with_seed(6);
        let mut noisy = |vector: Vector3<f64>, size: f64| {
            vector
                .map(|part| part + size * (2.0 * random.f64() - 1.0))
                .into()
        };
        let (mut trial, mut orientation) = (
            Self::default(),
            UnitQuaternion::from_euler_angles(0.2, -0.1, 0.5),
        );
        for index in 0..(seconds * RATE) as usize {
            let time = index as f64 / RATE;
            // Each reading is the mean over the step before it.
            let half = UnitQuaternion::from_scaled_axis(rate(time) / RATE / 2.0);
            let to_sensor = (orientation * half).inverse();
            orientation *= half * half;
            trial.truth.push(orientation);
            trial.time.push(time);
            trial.gyr.push(noisy(rate(time), 0.002));
            trial
                .acc
                .push(noisy(to_sensor * Vector3::new(0.0, 0.0, 9.806_65), 0.03));
            trial
                .mag
                .push(noisy(to_sensor * Vector3::new(0.0, 20.0, -40.0), 0.3));
        }
        trial
    }

    /// Adds `world`, a function of time in the world frame, to one instrument's readings.
    fn with(
        mut self,
        readings: fn(&mut Self) -> &mut Vec<[f64; 3]>,
        world: impl Fn(f64) -> [f64; 3],
    ) -> Self {
        for index in 0..self.time.len() {
            let extra = self.truth[index].inverse() * Vector3::from(world(self.time[index]));
            add(&mut readings(&mut self)[index..=index], extra.into());
        }
        self
    }

    fn fuse(&self, options: &str, offline: bool) -> Vec<Estimate> {
        fuse(
            &self.gyr,
            &self.acc,
            &self.mag,
            Times::Each(&self.time),
            options.parse().unwrap(),
            offline,
        )
        .unwrap()
    }

    /// The total and the inclination error of each estimate, in degrees.
    fn errors_of(&self, estimates: &[Estimate]) -> Vec<(f64, f64)> {
        let error = |(estimate, truth): (&Estimate, &UnitQuaternion<f64>)| {
            let error = estimate.orientation() * truth.inverse();
            (
                error.angle().to_degrees(),
                (error * Vector3::z()).angle(&Vector3::z()).to_degrees(),
            )
        };
        estimates.iter().zip(&self.truth).map(error).collect()
    }

    /// The worst of each from `start` seconds on.
    fn worst(&self, options: &str, start: f64) -> (f64, f64) {
        let errors = self.errors_of(&self.fuse(options, false));
        assert!(errors.last().is_some_and(|error| error.0.is_finite()));
        errors
            .iter()
            .zip(&self.time)
            .filter(|(_, time)| **time >= start)
            .fold((0.0, 0.0), |worst, (error, _)| {
                (error.0.max(worst.0), error.1.max(worst.1))
            })
    }
}

fn add(readings: &mut [[f64; 3]], extra: [f64; 3]) {
    readings
        .iter_mut()
        .for_each(|reading| *reading = (Vector3::from(*reading) + Vector3::from(extra)).into());
}

fn during(start: f64, end: f64, value: [f64; 3]) -> impl Fn(f64) -> [f64; 3] {
    move |time| {
        if (start..end).contains(&time) {
            value
        } else {
            [0.0; 3]
        }
    }
}

#[test]
fn each_mode_holds_the_angles_that_its_instruments_can() {
    let mut trial = Trial::new(90.0, tumble);
    add(&mut trial.gyr, [0.01, -0.02, 0.015]);
    let [gyr, gyr_acc, all, acc_mag, complementary] =
        ["gyr", "gyr_acc", "gyr_acc_mag", "acc_mag", "complementary"]
            .map(|mode| trial.worst(&format!("mode={mode}"), 60.0));
    assert!(gyr.1 > 3.0, "{gyr:?}");
    assert!(gyr_acc.0 > 15.0 && gyr_acc.1 < 0.5, "{gyr_acc:?}");
    assert!(all.0 < 1.5, "{all:?}");
    assert!(acc_mag.0 < 2.5, "{acc_mag:?}");
    assert!(
        complementary.1 < 2.0 && complementary.1 > gyr_acc.1,
        "{complementary:?}"
    );
}

#[test]
fn the_bias_is_learnt_in_motion_and_sooner_at_rest() {
    let bias_error = |mut trial: Trial, options| {
        add(&mut trial.gyr, [0.01, -0.02, 0.015]);
        let last = *trial.fuse(options, false).last().unwrap();
        (
            (Vector3::from(last.bias) - Vector3::new(0.01, -0.02, 0.015)).norm(),
            last.at_rest,
        )
    };
    assert!(matches!(
        bias_error(Trial::new(60.0, tumble), ""),
        (..0.001, false)
    ));
    assert!(matches!(
        bias_error(Trial::new(4.0, still), "mode=gyr_acc"),
        (..0.001, true)
    ));
    assert!(matches!(
        bias_error(Trial::new(4.0, still), "mode=gyr_acc&gyr_autocalibration=0"),
        (0.005.., true)
    ));
}

#[test]
fn a_slow_steady_turn_is_not_taken_for_bias() {
    let up = UnitQuaternion::from_euler_angles(0.2, -0.1, 0.5).inverse() * Vector3::z();
    let trial = Trial::new(25.0, |time| {
        if time < 5.0 {
            Vector3::zeros()
        } else {
            up * 0.03
        }
    });
    assert!(trial.worst("", 2.0).0 < 1.5, "{:?}", trial.worst("", 2.0));
}

#[test]
fn a_magnet_nearby_moves_the_heading_as_far_as_the_correction_allows() {
    let trial =
        Trial::new(25.0, still).with(|trial| &mut trial.mag, during(10.0, 15.0, [20.0, 0.0, 0.0]));
    let [dynamic, weak, medium, strong] = ["dynamic", "weak", "medium", "strong"]
        .map(|level| trial.worst(&format!("mag_correction={level}"), 5.0).0);
    assert!(
        dynamic < 1.0 && dynamic < weak && weak < medium && medium < strong && strong > 40.0,
        "{dynamic} {weak} {medium} {strong}"
    );
    let estimates = trial.fuse("", false);
    assert_eq!(
        [900, 1200, 2000].map(|index| estimates[index].mag_disturbed),
        [false, true, false]
    );
}

#[test]
fn a_magnet_on_the_sensor_is_learnt() {
    let mut trial = Trial::new(50.0, tumble);
    add(&mut trial.mag[1000..], [15.0, -25.0, 10.0]);
    add(&mut trial.gyr[2500..], [0.0, 0.0, 0.002]);
    assert!(trial.worst("", 5.0).0 < 3.0, "{:?}", trial.worst("", 5.0));
}

#[test]
fn a_heading_that_began_in_a_disturbed_field_recovers() {
    let trial = Trial::new(50.0, |time| tumble(time) * 0.5)
        .with(|trial| &mut trial.mag, during(0.0, 5.0, [15.0, 0.0, 0.0]));
    assert!(trial.worst("", 40.0).0 < 5.0, "{:?}", trial.worst("", 40.0));
}

#[test]
fn stronger_compensation_lets_less_linear_acceleration_into_the_tilt() {
    let trial = Trial::new(20.0, |time| {
        tumble(time) * if time > 5.0 { 0.2 } else { 0.0 }
    })
    .with(
        |trial| &mut trial.acc,
        |time| {
            [
                if time > 12.0 {
                    2.0 * (1.5 * (time - 12.0)).sin()
                } else {
                    0.0
                },
                0.0,
                0.0,
            ]
        },
    );
    let tilts = ["off", "weak", "medium", "strong", "ultra"].map(|level| {
        trial
            .worst(&format!("lin_acc_compensation={level}"), 12.0)
            .1
    });
    assert!(
        tilts.is_sorted_by(|a, b| a > b) && tilts[0] > 5.0 && tilts[2] < 1.5,
        "{tilts:?}"
    );
    let lin_acc = Vector3::from(trial.fuse("", false)[1305].lin_acc);
    assert!(
        (trial.truth[1305] * lin_acc - Vector3::x() * 2.0).norm() < 0.3,
        "{lin_acc}"
    );
}

#[test]
fn centripetal_compensation_keeps_a_turn_out_of_the_tilt() {
    let up = UnitQuaternion::from_euler_angles(0.2, -0.1, 0.5).inverse() * Vector3::z();
    let trial = Trial::new(40.0, |time| up * if time > 5.0 { 0.8 } else { 0.0 }).with(
        |trial| &mut trial.acc,
        |time| {
            during(
                5.0,
                40.0,
                [0.64 * (0.8 * time).cos(), 0.64 * (0.8 * time).sin(), 0.0],
            )(time)
        },
    );
    let [on, off] = [1, 0].map(|switch| {
        trial
            .worst(
                &format!("mode=gyr_acc&centripetal_compensation={switch}"),
                15.0,
            )
            .1
    });
    assert!(on < 0.8 * off, "{on} {off}");
}

#[test]
fn the_gyro_threshold_stops_creep_and_the_low_pass_calms_noise() {
    let mut trial = Trial::new(10.0, still);
    add(&mut trial.gyr, [0.01, 0.0, 0.0]);
    let [without, with] = [0.0, 0.02].map(|threshold| {
        trial
            .worst(
                &format!("mode=gyr&gyr_autocalibration=0&gyr_threshold={threshold}"),
                0.0,
            )
            .1
    });
    assert!(without > 5.0 && with < 0.3, "{without} {with}");
    let [rough, smooth] = [1.0, 0.05].map(|weight| {
        trial
            .worst(&format!("mode=acc_mag&low_pass={weight}"), 2.0)
            .0
    });
    assert!(smooth < rough / 3.0, "{rough} {smooth}");
}

#[test]
fn each_offset_zeroes_its_angles() {
    let trial = Trial::new(3.0, still);
    let mut filter = Filter::new(Options::default()).unwrap();
    let feed = |filter: &mut Filter, index: usize| {
        filter
            .update(
                trial.time[index],
                trial.gyr[index],
                trial.acc[index],
                trial.mag[index],
            )
            .euler()
    };
    (0..290).for_each(|index| _ = feed(&mut filter, index));
    let cases = [
        (Some(Offset::Object), [0.0, 0.0, 0.5]),
        (Some(Offset::Heading), [0.2, -0.1, 0.0]),
        (Some(Offset::Alignment), [0.0; 3]),
        (None, [0.2, -0.1, 0.5]),
    ];
    for (index, (offset, expected)) in (290..).zip(cases) {
        filter.set_offset(offset);
        assert!(
            (Vector3::from(feed(&mut filter, index)) - Vector3::from(expected)).norm() < 0.02,
            "{offset:?}"
        );
    }
}

#[test]
fn uneven_steps_a_slow_magnetometer_and_gaps_are_followed() {
    let mut whole = Trial::new(40.0, tumble);
    (0..whole.mag.len()).for_each(|index| whole.mag[index] = whole.mag[index / 5 * 5]);
    let (mut trial, mut random) = (Trial::default(), fastrand::Rng::with_seed(2));
    for index in (0..whole.time.len()).filter(|index| {
        random.u8(..5) > 0 && !(1000..1030).contains(index) && !(2000..2400).contains(index)
    }) {
        trial.truth.push(whole.truth[index]);
        trial.time.push(whole.time[index]);
        trial.gyr.push(whole.gyr[index]);
        trial.acc.push(whole.acc[index]);
        trial.mag.push(whole.mag[index]);
    }
    let errors = trial.errors_of(&trial.fuse("", false));
    let worst = |start, end| {
        errors
            .iter()
            .zip(&trial.time)
            .filter(|(_, time)| (start..end).contains(*time))
            .map(|(error, _)| error.0)
            .fold(0.0, f64::max)
    };
    assert!(
        worst(5.0, 20.0) < 5.0 && worst(27.0, 40.0) < 3.0,
        "{} {}",
        worst(5.0, 20.0),
        worst(27.0, 40.0)
    );
}

#[test]
fn it_recovers_from_a_saturated_gyro_whether_or_not_it_knows_the_limit() {
    let mut trial = Trial::new(30.0, |time| {
        if (5.0..5.4).contains(&time) {
            Vector3::new(9.0, 0.0, 2.0)
        } else {
            tumble(time) * 0.3
        }
    });
    trial
        .gyr
        .iter_mut()
        .for_each(|gyr| gyr[0] = gyr[0].min(4.36));
    assert!(
        trial.worst("gyr_limit=4.36", 9.0).0 < 4.0,
        "{:?}",
        trial.worst("gyr_limit=4.36", 9.0)
    );
    assert!(trial.worst("", 15.0).0 < 4.0, "{:?}", trial.worst("", 15.0));
    let estimates = trial.fuse("gyr_limit=4.36", false);
    assert!(
        estimates[545].uncertainty
            > 3.0 * estimates[490].uncertainty.max(estimates[2900].uncertainty)
    );
}

#[test]
fn bad_numbers_never_poison_the_state() {
    let (mut trial, mut random) = (Trial::new(20.0, tumble), fastrand::Rng::with_seed(3));
    trial.acc[0] = NAN;
    for _ in 0..100 {
        let (index, bad) = (
            random.usize(1..1500),
            [f64::NAN, f64::INFINITY, -1e300][random.usize(..3)],
        );
        [&mut trial.gyr, &mut trial.acc, &mut trial.mag][random.usize(..3)][index]
            [random.usize(..3)] = bad;
    }
    (trial.time[700], trial.time[800]) = (f64::NAN, f64::INFINITY);
    trial.time[900..].iter_mut().for_each(|time| *time -= 9.0);
    for offline in [false, true] {
        let estimates = trial.fuse("", offline);
        assert!(
            estimates[0].quat[0].is_nan()
                && estimates[2..]
                    .iter()
                    .all(|estimate| estimate.quat[0].is_finite())
        );
        assert!(
            trial.errors_of(&estimates)[1600..]
                .iter()
                .all(|error| error.0 < 2.0)
        );
    }
}

#[test]
fn hindsight_removes_the_start_up() {
    let mut trial = Trial::new(30.0, tumble).with(
        |trial| &mut trial.acc,
        |time| [3.0 * (4.0 * time).cos(), 0.0, 0.0],
    );
    add(&mut trial.gyr, [0.01, -0.02, 0.015]);
    let [live, offline] = [false, true].map(|offline| {
        trial
            .errors_of(&trial.fuse("", offline))
            .iter()
            .map(|error| error.0)
            .fold(0.0, f64::max)
    });
    assert!(live > 10.0 && offline < 3.0, "{live} {offline}");
}

#[test]
fn wrong_arguments_are_named() {
    for (options, words) in [
        ("mode=fast", "one of gyr, gyr_acc,"),
        ("low_pass=0", "`low_pass` must be from"),
        ("speed=1", "unknown option"),
    ] {
        assert!(
            options
                .parse::<Options>()
                .unwrap_err()
                .to_string()
                .contains(words),
            "{options}"
        );
    }
    let error = fuse(
        &[NAN; 2],
        &[NAN; 3],
        &[],
        Times::Rate(RATE),
        Options::default(),
        false,
    )
    .unwrap_err();
    assert_eq!(error.to_string(), "`gyr` has 2 rows but `acc` has 3");
}
