//! The filter's slow part: turns one window of samples into a correction of the orientation.

use std::f64::consts::PI;

use nalgebra::{UnitQuaternion, Vector3};

use super::compass::Compass;
use super::inertial::Inertial;
use super::kalman::{Kalman, at};
use super::rest::Rest;
use super::rotation::{about_vertical, exponential, towards_up};
use super::window::Window;
use super::{Estimate, Mode, Options, Warning, square, weight};

/// The time constant of the complementary filter, in s.
const COMPLEMENTARY: f64 = 1.0;
/// Seconds for which the mean force is taken for gravity, at the start and once the tilt is lost.
const LEVELLING: f64 = 1.2;
/// The uncertainty of the tilt in rad past which it is lost.
const LOST_TILT: f64 = 0.5;
/// The acceleration that a gap may hide, in m/s².
const GAP_ACC: f64 = 5.0;
/// A filter that keeps correcting one way is further off than it thinks, so the corrections of
/// this many seconds are added to the uncertainty.
const CORRECTION_MEMORY: f64 = 5.0;

/// A rotation in the world frame that improves the orientation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Correction {
    pub(super) rotation: UnitQuaternion<f64>,
    /// It rests on a first guess, which hindsight replaces altogether.
    pub(super) is_guess: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Corrector {
    pub(super) kalman: Kalman,
    inertial: Inertial,
    compass: Compass,
    rest: Rest,
    /// Seconds of levelling that are left.
    levelling: f64,
    /// What the unbroken run of windows before this one may have hidden, in rad.
    doubt: Vector3<f64>,
    /// The recent corrections' sum, in rad.
    corrected: Vector3<f64>,
    /// How far heading may have drifted through a steady rate that was misjudged, in rad.
    drift: f64,
}

impl Corrector {
    pub(super) fn new(options: &Options, keeps_journal: bool) -> Self {
        let mut kalman = Kalman::new(keeps_journal);
        kalman.loosen(at::ATTITUDE, 2, square(LOST_TILT));
        Self {
            inertial: Inertial::start(&mut kalman, options),
            kalman,
            compass: Compass::default(),
            rest: Rest::default(),
            levelling: LEVELLING,
            doubt: Vector3::zeros(),
            corrected: Vector3::zeros(),
            drift: 0.0,
        }
    }

    pub(super) fn is_levelling(&self) -> bool {
        self.levelling > 0.0
    }

    /// The turn about the vertical that a first `field`, in the world frame, asks for.
    pub(super) fn align(&mut self, field: &Vector3<f64>) -> UnitQuaternion<f64> {
        about_vertical(self.compass.align(&mut self.kalman, field))
    }

    /// In the magnetometer's unit and the sensor's frame.
    pub(super) fn hard_iron(&self) -> Vector3<f64> {
        self.compass.hard_iron(&self.kalman)
    }

    /// `orientation` is the one at the window's end.
    pub(super) fn correct(
        &mut self,
        window: &Window,
        orientation: &UnitQuaternion<f64>,
        options: &Options,
    ) -> Correction {
        self.rest.observe(window);
        self.inertial
            .predict(&mut self.kalman, window, self.rest.is_quiet());
        self.doubt_attitude(window, orientation);
        let has_kalman = options.mode.has_kalman_filter();
        let sees_tilt = has_kalman && window.acc_duration > 0.0;
        let sees_heading = has_kalman && window.mag.count > 0.0;
        if options.gyr_autocalibration {
            let witnessed = [
                sees_tilt,
                sees_tilt,
                sees_heading && !self.compass.is_disturbed(),
            ];
            self.rest.correct_bias(&mut self.kalman, window, witnessed);
        }
        self.drift = match sees_heading {
            true => 0.0,
            false => self.drift + self.rest.doubt() * window.duration / 2.0,
        };

        let is_guess = self.is_levelling();
        let large = match options.mode {
            Mode::Complementary => towards_up(
                &window.world_acc,
                (window.acc_duration / COMPLEMENTARY).min(1.0),
            ),
            _ if sees_tilt && is_guess => self.level(window),
            _ if has_kalman && !is_guess => self.run_kalman_filter(window, options),
            _ => UnitQuaternion::identity(),
        };
        let small = self.kalman.take_attitude();
        self.corrected += small - self.corrected * weight(window.duration, CORRECTION_MEMORY);
        let rotation = large * exponential(small);
        self.inertial.turn(&rotation);
        self.compass.turn(&rotation);
        self.kalman.mark();
        Correction { rotation, is_guess }
    }

    /// Widens the uncertainty by what gaps and clips may have hidden, about the axes in question.
    fn doubt_attitude(&mut self, window: &Window, orientation: &UnitQuaternion<f64>) {
        if window.is_whole() {
            self.doubt = Vector3::zeros();
            return;
        }
        self.compass.forget_readings();
        for (axis, more) in window.doubt.iter().enumerate() {
            // What is missed in one stretch adds up, since it all goes the same way.
            let earlier = if *more > 0.0 { self.doubt[axis] } else { 0.0 };
            self.doubt[axis] = (earlier + more).min(2.0);
            let doubt = (square(self.doubt[axis]) - square(earlier)).sqrt();
            self.kalman
                .loosen_along(at::ATTITUDE, &(orientation * Vector3::ith(axis, doubt)));
        }
        self.kalman
            .loosen(at::VELOCITY, 2, square(GAP_ACC * window.gap.min(1.0)));
        if (0..2).any(|axis| self.kalman.variance(at::ATTITUDE + axis) > square(LOST_TILT)) {
            self.lose_tilt();
        }
    }

    fn lose_tilt(&mut self) {
        self.levelling = LEVELLING;
        self.inertial.forget_force();
        self.compass.forget_readings();
    }

    /// Takes tilt and heading straight from the readings, which works from any error.
    fn level(&mut self, window: &Window) -> UnitQuaternion<f64> {
        self.levelling -= window.acc_duration;
        let tilt = towards_up(&self.inertial.level(&mut self.kalman, window), 1.0);
        if window.mag.count == 0.0 {
            return tilt;
        }
        self.align(&(tilt * self.compass.field(&self.kalman, window))) * tilt
    }

    /// Gives a correction that is too large for a linear filter to make.
    fn run_kalman_filter(&mut self, window: &Window, options: &Options) -> UnitQuaternion<f64> {
        let (kalman, is_quiet) = (&mut self.kalman, self.rest.is_quiet());
        if window.acc_duration > 0.0
            && !self
                .inertial
                .correct_tilt(kalman, window, is_quiet, options)
        {
            kalman.loosen(at::ATTITUDE, 3, square(LOST_TILT));
            self.lose_tilt();
            return UnitQuaternion::identity();
        }
        if window.mag.count == 0.0 {
            return UnitQuaternion::identity();
        }
        let speed = (!is_quiet).then(|| self.inertial.speed());
        about_vertical(
            self.compass
                .correct(kalman, window, speed, options.mag_correction),
        )
    }

    /// The parts of the estimate that change only with a correction.
    pub(super) fn summary(&self, mode: Mode) -> Estimate {
        let modelled: f64 = (0..3)
            .map(|axis| self.kalman.variance(at::ATTITUDE + axis))
            .sum();
        let unmodelled =
            self.corrected.norm_squared() + square(self.drift) + self.compass.deviation();
        Estimate {
            bias: self.kalman.vector(at::BIAS).into(),
            uncertainty: match mode {
                Mode::AccMag | Mode::Complementary => f64::NAN,
                _ => (modelled + unmodelled).sqrt().min(PI),
            },
            at_rest: self.rest.is_resting(&self.kalman),
            mag_disturbed: self.compass.is_disturbed(),
            warning: self
                .compass
                .contradicts_gyro()
                .then_some(Warning::GyrContradictsMag),
            ..Estimate::UNKNOWN
        }
    }
}
