//! Each guided procedure recovers what the simulator planted, and leaves the sensor as it was.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use nalgebra::{Matrix3, Vector3};

use super::rig::{Port, Rig};
use crate::driver::{Guide, Measured, Reporter};
use crate::math::calibration::{Fit, Parameters, Procedure};
use crate::settings::Value;
use crate::{ErrorKind, Fields, Result};

const TABLE_RATE: f64 = 1.5 * std::f64::consts::PI;
const LEGACY: [&str; 2] = ["lpms-cu", "lpms-cu2"];

/// A procedure under way, which is shown the rig's samples as an observer would be.
struct Run {
    guide: Arc<Guide>,
    reporter: Arc<Reporter>,
    result: mpsc::Receiver<Result<Measured>>,
    shown: usize,
}

impl Run {
    fn start(rig: &mut Rig, procedure: Procedure) -> Self {
        let guide = Arc::new(Guide::new(procedure, TABLE_RATE).unwrap());
        let reporter = Arc::<Reporter>::default();
        let shared = (Arc::clone(&guide), Arc::clone(&reporter));
        Self {
            guide,
            reporter,
            shown: rig.samples.len(),
            result: rig.start(async move |session| session.calibrate(&shared.0, &shared.1).await),
        }
    }

    fn go_on(&mut self, rig: &mut Rig, seconds: u64) -> Option<Result<Measured>> {
        let mut outcome = None;
        rig.run_until(Duration::from_secs(seconds), |rig| {
            let fresh = &rig.samples[std::mem::replace(&mut self.shown, rig.samples.len())..];
            fresh.iter().for_each(|sample| self.guide.show(sample));
            outcome = self.result.try_recv().ok();
            outcome.is_some()
        });
        outcome
    }

    fn end(&mut self, rig: &mut Rig) -> Result<Measured> {
        self.go_on(rig, 60).expect("it ends by itself")
    }
}

fn get(rig: &mut Rig, name: &'static str) -> Value {
    let read = rig.ask(async move |session| session.get(&[name.into()]).await);
    read.unwrap().remove(0)
}

fn set(rig: &mut Rig, name: &'static str, value: &'static str) {
    rig.ask(async move |session| session.set(&[(name.into(), value.into())]).await)
        .unwrap();
}

fn matrix(rig: &mut Rig, name: &'static str) -> Matrix3<f64> {
    Matrix3::from_row_slice(get(rig, name).as_numbers().unwrap())
}

fn vector(rig: &mut Rig, name: &'static str) -> Vector3<f64> {
    Vector3::from_row_slice(get(rig, name).as_numbers().unwrap())
}

/// Erases one instrument's calibration, and gives what it was: the answer to be found again.
fn erase(rig: &mut Rig, names: [&'static str; 2]) -> (Matrix3<f64>, Vector3<f64>) {
    let planted = (matrix(rig, names[0]), vector(rig, names[1]));
    set(rig, names[0], "1,0,0,0,1,0,0,0,1");
    set(rig, names[1], "0,0,0");
    planted
}

/// Runs `procedure`, checks that this alone changes nothing, and applies the result.
fn calibrate(rig: &mut Rig, procedure: Procedure) -> Fit {
    let before = rig.ask(async |session| session.snapshot().await).unwrap();
    let mut run = Run::start(rig, procedure);
    let Measured { fit, settings } = run.end(rig).unwrap();
    assert_eq!(run.guide.status().fraction, 1.0);
    let after = rig.ask(async |session| session.snapshot().await).unwrap();
    assert_eq!(before, after);
    rig.ask(async move |session| session.set(&settings).await)
        .unwrap();
    fit
}

#[track_caller]
fn assert_within_half_a_percent(found: Matrix3<f64>, planted: Matrix3<f64>) {
    assert!((found - planted).amax() < 0.005, "{found} {planted}");
}

#[track_caller]
fn assert_near(found: Vector3<f64>, planted: Vector3<f64>, tolerance: f64) {
    assert!((found - planted).norm() < tolerance, "{found} {planted}");
}

/// No turning of the sensor shows the field's true strength.
fn unscaled(matrix: Matrix3<f64>) -> Matrix3<f64> {
    matrix / matrix.determinant().cbrt()
}

#[test]
fn the_ellipsoid_and_the_alignment_recover_the_iron_despite_wild_points() {
    for model in LEGACY {
        let rig = &mut Rig::connected(&format!("{model}?rate=50&motion=sphere&wild=0.03"));
        let (soft, hard) = erase(rig, ["soft_iron", "hard_iron"]);
        set(rig, "outputs", "quat");

        let fit = calibrate(rig, Procedure::Magnetometer);
        assert_near(vector(rig, "hard_iron"), hard, 0.5);
        assert!(
            fit.residual_before > 5.0 && fit.residual_after < 0.4,
            "{fit:?}"
        );
        assert!(fit.outliers > 0);

        calibrate(rig, Procedure::MagAlignment);
        assert_within_half_a_percent(unscaled(matrix(rig, "soft_iron")), unscaled(soft));
        assert_near(vector(rig, "hard_iron"), hard, 0.5);
    }
}

#[test]
fn the_residual_before_is_that_of_the_present_calibration() {
    let rig = &mut Rig::connected("?rate=50&motion=sphere");
    let fit = calibrate(rig, Procedure::Magnetometer);
    assert!((0.1..0.3).contains(&fit.residual_before), "{fit:?}");
}

#[test]
fn min_max_recovers_the_hard_iron_despite_wild_points() {
    let rig =
        &mut Rig::connected("?rate=50&motion=sphere&distortion=0&hard_iron=12,-7,20&wild=0.03");
    calibrate(rig, Procedure::MagMinMax);
    assert_near(vector(rig, "hard_iron"), [12.0, -7.0, 20.0].into(), 0.5);
    assert_within_half_a_percent(matrix(rig, "soft_iron"), Matrix3::identity());
}

#[test]
fn a_level_circle_recovers_the_hard_iron_in_its_plane() {
    let rig = &mut Rig::connected("?rate=50&motion=spin&distortion=0&hard_iron=12,-7,0&wild=0.03");
    calibrate(rig, Procedure::MagPlanar);
    assert_near(vector(rig, "hard_iron"), [12.0, -7.0, 0.0].into(), 0.5);
    assert_within_half_a_percent(matrix(rig, "soft_iron"), Matrix3::identity());
}

#[test]
fn the_reference_is_the_earths_field() {
    let rig = &mut Rig::connected("?motion=still");
    calibrate(rig, Procedure::MagReference);
    let strength = get(rig, "field_strength").as_number().unwrap();
    let field = vector(rig, "mag_reference") * strength;
    assert_near(field, [0.0, 20.0, -40.0].into(), 0.2);
    assert!(rig.now < Duration::from_secs(5), "{:?}", rig.now);
}

#[test]
fn six_faces_recover_the_accelerometer_whatever_its_sign_on_the_wire() {
    for spec in ["lpms-cu?", "lpms-cu2?", "lpms-cu2?signs=new&"] {
        let rig = &mut Rig::connected(&format!("{spec}motion=faces"));
        let (planted, bias) = erase(rig, ["acc_matrix", "acc_bias"]);
        let fit = calibrate(rig, Procedure::Accelerometer);
        assert_within_half_a_percent(matrix(rig, "acc_matrix"), planted);
        assert_near(vector(rig, "acc_bias"), bias, 0.02);
        assert!(fit.residual_after < fit.residual_before / 3.0, "{fit:?}");
    }
}

#[test]
fn finishing_early_keeps_what_the_poses_do_not_determine() {
    let rig = &mut Rig::connected("lpms-cu2?motion=faces");
    let (factory, bias) = (matrix(rig, "acc_matrix"), vector(rig, "acc_bias"));
    set(rig, "acc_bias", "0,0,0");
    let mut run = Run::start(rig, Procedure::Accelerometer);
    assert!(run.go_on(rig, 22).is_none());
    assert!(run.guide.status().instruction.contains("with X up,"));
    run.guide.finish();
    let Measured { fit, settings } = run.end(rig).unwrap();
    let open = Parameters::GAIN_X | Parameters::ANGLE_XY | Parameters::ROTATION;
    assert!(fit.undetermined.contains(open), "{fit:?}");
    rig.ask(async move |session| session.set(&settings).await)
        .unwrap();
    assert!((matrix(rig, "acc_matrix") - factory).amax() < 0.001);
    assert_near(vector(rig, "acc_bias"), bias, 0.02);
}

#[test]
fn generation_3_does_not_measure_its_bias_after_a_late_bump() {
    let rig = &mut Rig::connected("lpms-cu3?motion=still");
    let mut run = Run::start(rig, Procedure::GyroBias);
    assert!(run.go_on(rig, 4).is_none());
    let mut bump = *rig.samples.last().unwrap();
    bump.gyr_raw[0] += 1.0;
    (0..50).for_each(|_| run.guide.show(&bump));
    run.guide.finish();
    assert!(run.end(rig).unwrap_err().to_string().contains("moved"));
    rig.assert_unharmed();
}

#[test]
fn the_rate_table_recovers_the_gyros_matrix() {
    for model in LEGACY {
        let rig = &mut Rig::connected(&format!("{model}?motion=table"));
        let (planted, _) = erase(rig, ["gyr_matrix", "gyr_bias"]);
        calibrate(rig, Procedure::GyroAlignment);
        assert_within_half_a_percent(matrix(rig, "gyr_matrix"), planted);
    }
}

#[test]
fn a_resting_gyro_reads_zero_afterwards_whether_streamed_or_polled() {
    for spec in ["lpms-cu?", "lpms-cu2?", "lpms-cu2?poll=50&", "lpms-cu3?"] {
        let options = "motion=still&noise=0&gyro_bias=0.02,-0.01,0.03";
        let rig = &mut Rig::connected(&format!("{spec}{options}"));
        let fit = calibrate(rig, Procedure::GyroBias);
        assert!(fit.residual_before > 0.03, "{spec}: {fit:?}");
        assert!(fit.residual_after < 0.001, "{spec}: {fit:?}");
        rig.run_for(0.1);
        let rate = Vector3::from(rig.samples.last().unwrap().gyr);
        assert_near(rate.cast(), Vector3::zeros(), 1e-4);
    }
}

#[test]
fn generation_3_finds_its_own_hard_iron() {
    let rig = &mut Rig::connected("lpms-cu3?rate=50&motion=sphere&hard_iron=12,-7,20&wild=0.03");
    set(rig, "outputs", "quat");
    let fit = calibrate(rig, Procedure::Magnetometer);
    assert_near(fit.offset.into(), [18.5, -18.0, 24.2].into(), 0.5);
    assert!((fit.matrix[0][1] - 0.03).abs() < 0.005, "{fit:?}");
    assert!(
        fit.residual_before > 5.0 && fit.residual_after < 0.4,
        "{fit:?}"
    );
    let own = rig
        .commands()
        .into_iter()
        .filter(|it| [84, 85].contains(it));
    assert_eq!(own.collect::<Vec<_>>(), [84, 85]);
}

#[test]
fn a_cancelled_generation_3_is_stopped_and_warned_of() {
    let rig = &mut Rig::connected("lpms-cu3?motion=still");
    let mut run = Run::start(rig, Procedure::Magnetometer);
    assert!(run.go_on(rig, 2).is_none());
    run.reporter.cancel();
    let error = run.end(rig).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert!(error.to_string().contains("before saving"), "{error}");
    assert!(rig.commands().contains(&85) && !rig.device.settings_changed());
}

#[test]
fn what_a_sensor_cannot_do_is_refused_before_anything_is_sent() {
    for (spec, procedure) in [
        ("lpms-cu3", Procedure::Accelerometer),
        ("lpms-cu3", Procedure::MagMinMax),
        ("lpms-be2", Procedure::Magnetometer),
    ] {
        let rig = &mut Rig::connected(spec);
        rig.sent.clear();
        let error = Run::start(rig, procedure).end(rig).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert_eq!(rig.sent, []);
    }
    let refusal = |procedure| Guide::new(procedure, 0.0).err().unwrap().to_string();
    assert!(refusal(Procedure::MagCoils).contains("fit_mag_coils"));
    assert!(refusal(Procedure::GyroAlignment).contains("rate"));
}

#[test]
fn movement_is_refused_before_any_calibration_is_touched() {
    for spec in ["lpms-cu2", "lpms-cu3"] {
        let rig = &mut Rig::connected(spec);
        let error = Run::start(rig, Procedure::GyroBias).end(rig).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadMeasurement, "{error}");
        rig.assert_unharmed();
    }
}

#[test]
fn the_outputs_are_put_back_however_it_ends() {
    type Ending = fn(&mut Rig, &Run);
    let endings: [(ErrorKind, Ending); 5] = [
        (ErrorKind::BadMeasurement, |_, run| run.guide.finish()),
        (ErrorKind::Cancelled, |_, run| run.reporter.cancel()),
        (ErrorKind::Closed, |rig, _| rig.begin_closing()),
        (ErrorKind::Disconnected, |rig, _| rig.port = Port::Closed),
        (ErrorKind::Timeout, |rig, _| rig.port = Port::Silent),
    ];
    for (kind, end) in endings {
        let rig = &mut Rig::connected("lpms-cu2?motion=still&outputs=0x40000");
        let mut run = Run::start(rig, Procedure::Magnetometer);
        assert!(run.go_on(rig, 2).is_none());
        assert!(rig.info.fields.contains(Fields::MAG | Fields::QUAT));
        assert!(run.guide.status().points > 100 && run.guide.points().len() > 100);
        end(rig, &run);
        assert_eq!(run.end(rig).unwrap_err().kind(), kind);
        rig.port = Port::Working;
        rig.run_for(10.0);
        rig.name = kind.name().into();
        rig.assert_unharmed();
    }
}
