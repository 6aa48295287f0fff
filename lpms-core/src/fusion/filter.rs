//! The filter's fast part: integrates the gyro at every sample, and has it corrected ten times a second.

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::compass::Compass;
use super::inertial::Inertial;
use super::kalman::{Hindsight, Kalman, at};
use super::output::Output;
use super::rest::Rest;
use super::window::Window;
use super::{Estimate, Mode, Options, square};
use crate::{Offset, Result, STANDARD_GRAVITY};

/// Seconds between corrections, a little short so that rounding adds no sample.
const WINDOW: f64 = 0.099;
/// The time constant of the complementary filter, in s.
const COMPLEMENTARY: f64 = 1.0;
/// A step this much longer than usual has a gap in it.
const GAP: f64 = 2.5;
/// rad/s by which the rate may differ from our guess in a gap, beyond half of itself.
const UNSEEN_TURN: f64 = 0.3;
/// The uncertainty of a tilt taken from one reading, and past which it is taken afresh, in rad.
const FIRST_TILT: f64 = 0.1;
const LOST_TILT: f64 = 0.6;
/// Seconds for which gravity may point the wrong way before the tilt is taken afresh.
const PATIENCE: f64 = 1.5;
/// Seconds after which an unchanged magnetometer reading counts again.
const STALE_MAG: f64 = 0.25;
/// No instrument reads this much in any unit; it is damage, like NaN.
const ABSURD: f64 = 1e9;

/// An orientation filter for one sensor. Updating it allocates nothing.
#[derive(Clone, Debug)]
pub struct Filter {
    options: Options,
    /// `None` until the first usable acceleration.
    orientation: Option<UnitQuaternion<f64>>,
    kalman: Kalman,
    inertial: Inertial,
    compass: Compass,
    rest: Rest,
    window: Window,
    output: Output,
    /// The parts of the estimate that change only with a correction.
    slow: Estimate,
    previous: Previous,
    /// The angle that the gyro may have missed since the last correction, in rad.
    unseen: f64,
    /// The same for the unbroken run of earlier windows that missed some.
    unseen_stretch: f64,
    /// Seconds for which gravity has pointed the wrong way.
    astray_for: f64,
    /// The rotation by which the last update corrected the orientation, if it did.
    pub(super) correction: Option<UnitQuaternion<f64>>,
}

#[derive(Clone, Debug, Default)]
struct Previous {
    time: Option<f64>,
    usual_step: Option<f64>,
    gyr: Vector3<f64>,
    turn: Vector3<f64>,
    mag: Vector3<f64>,
    mag_age: f64,
}

impl Filter {
    /// Fails if an option is out of range.
    pub fn new(options: Options) -> Result<Self> {
        Self::with_journal(options, false)
    }

    pub(super) fn with_journal(options: Options, keeps_journal: bool) -> Result<Self> {
        options.check()?;
        let mut kalman = Kalman::new(keeps_journal);
        Ok(Self {
            options,
            orientation: None,
            inertial: Inertial::start(&mut kalman),
            kalman,
            compass: Compass::default(),
            rest: Rest::default(),
            window: Window::default(),
            output: Output::new(options.low_pass),
            slow: Estimate::UNKNOWN,
            previous: Previous::default(),
            unseen: 0.0,
            unseen_stretch: 0.0,
            astray_for: 0.0,
            correction: None,
        })
    }

    /// Takes one sample: `time` in s, `gyr` in rad/s, `acc` in m/s² and `mag` in any unit, all
    /// calibrated and in the sensor's frame.
    ///
    /// An input with a NaN counts as missing, so pass NaN for no magnetometer. Steps may be uneven;
    /// where `time` does not advance, the usual step is assumed.
    #[inline]
    pub fn update(&mut self, time: f64, gyr: [f64; 3], acc: [f64; 3], mag: [f64; 3]) -> Estimate {
        let usable = |vector: [f64; 3]| {
            Some(Vector3::from(vector)).filter(|vector| vector.norm_squared() < square(ABSURD))
        };
        // No field at all is a missing magnetometer.
        let uses_mag = matches!(self.options.mode, Mode::GyrAccMag | Mode::AccMag);
        let (gyr, force, mag) = (
            usable(gyr),
            usable(acc),
            usable(mag).filter(|mag| uses_mag && *mag != Vector3::zeros()),
        );
        let step = self.step_to(time);
        self.correction = None;
        self.orientation = match self.orientation {
            None => force.and_then(|force| self.start(gyr, &force, mag)),
            Some(last) if self.options.mode == Mode::AccMag => Some(triangulate(last, force, mag)),
            Some(last) => Some(self.advance(last, step, gyr, force, mag)),
        };
        let mut estimate = self.slow;
        if let Some(orientation) = self.orientation {
            self.output.fill(&mut estimate, orientation, acc);
        }
        estimate
    }

    /// Makes a part of the present orientation the zero of `quat`, in place of any earlier offset;
    /// `None` clears it. Before the first sample it has no effect.
    pub fn set_offset(&mut self, offset: Option<Offset>) {
        self.output
            .set_offset(self.orientation.unwrap_or_default(), offset);
    }

    /// What all samples say about each update that had a [`correction`](Self::correction).
    pub(super) fn into_hindsight(self) -> Vec<Hindsight> {
        self.kalman.smooth()
    }

    #[inline]
    fn step_to(&mut self, time: f64) -> f64 {
        let Previous {
            time: last,
            usual_step,
            ..
        } = &mut self.previous;
        let usual = usual_step.unwrap_or(0.0);
        let measured = last
            .map(|last| time - last)
            .filter(|step| (1e-9..ABSURD).contains(step));
        *last = if time.is_finite() {
            Some(time)
        } else {
            last.map(|last| last + usual)
        };
        if let Some(step) = measured {
            *usual_step =
                Some(usual_step.map_or(step, |usual| usual + 0.05 * (step - usual).min(usual)));
        }
        measured.unwrap_or(usual)
    }

    #[cold]
    fn start(
        &mut self,
        gyr: Option<Vector3<f64>>,
        force: &Vector3<f64>,
        mag: Option<Vector3<f64>>,
    ) -> Option<UnitQuaternion<f64>> {
        force.try_normalize(1e-6)?;
        let mut orientation = UnitQuaternion::from_euler_angles(
            force.y.atan2(force.z),
            (-force.x).atan2(force.yz().norm()),
            0.0,
        );
        self.kalman.loosen(at::ATTITUDE, 2, square(FIRST_TILT));
        self.inertial.forget_motion(&mut self.kalman);
        if let Some(mag) = mag {
            orientation =
                about_vertical(self.compass.align(&mut self.kalman, &(orientation * mag)))
                    * orientation;
        }
        self.previous.gyr = gyr.unwrap_or_default();
        self.refresh_slow_outputs();
        Some(orientation)
    }

    #[inline]
    fn advance(
        &mut self,
        last: UnitQuaternion<f64>,
        step: f64,
        gyr: Option<Vector3<f64>>,
        force: Option<Vector3<f64>>,
        mag: Option<Vector3<f64>>,
    ) -> UnitQuaternion<f64> {
        let (reading, measured) = self.bridge(gyr, step);
        let mut rate = (reading - self.kalman.vector(at::BIAS))
            .component_mul(&self.kalman.vector(at::SCALE).map(|error| 1.0 - error));
        if rate.norm_squared() < square(self.options.gyr_threshold) {
            rate = Vector3::zeros();
        }
        // The second term allows for an axis that moves within the step.
        let turn = rate * step;
        let coning = std::mem::replace(&mut self.previous.turn, turn).cross(&turn) / 12.0;
        let half = exponential((turn + coning) / 2.0);
        let middle = last * half;
        let orientation = middle * half;

        // A reading stands for its whole step, so it belongs to the middle of it.
        let rotation = middle.to_rotation_matrix().into_inner();
        self.window.add_turn(&rotation, &reading, &rate, step);
        if let Some(force) = force {
            self.window.add_acc(&rotation, &force, measured);
        }
        self.previous.mag_age += step;
        // A magnetometer that is slower than the stream repeats itself.
        if let Some(mag) =
            mag.filter(|mag| *mag != self.previous.mag || self.previous.mag_age > STALE_MAG)
        {
            (self.previous.mag, self.previous.mag_age) = (mag, 0.0);
            self.window.add_mag(
                &rotation,
                &mag,
                &rate,
                &self.compass.hard_iron(&self.kalman),
            );
        }
        if self.window.duration < WINDOW {
            orientation
        } else {
            self.correct(orientation)
        }
    }

    /// The best guess at the gyro's mean over `step`, and the seconds of it that this sample covers.
    #[inline]
    fn bridge(&mut self, gyr: Option<Vector3<f64>>, step: f64) -> (Vector3<f64>, f64) {
        let (before, usual) = (self.previous.gyr, self.previous.usual_step.unwrap_or(step));
        // Without news, a turn is taken to die away.
        let reading = gyr.unwrap_or_else(|| before / (1.0 + step));
        self.previous.gyr = reading;
        let is_gap = step > GAP * usual;
        let is_saturated = reading.amax() > 0.98 * self.options.gyr_limit;
        if is_gap || is_saturated || gyr.is_none() {
            let may_differ = UNSEEN_TURN + before.norm().max(reading.norm()) / 2.0;
            // A short gap is bridged well, since no body changes its rate at once.
            self.unseen += may_differ
                * step
                * if is_saturated {
                    1.0
                } else {
                    (step / 0.2).clamp(0.1, 1.0)
                };
        }
        if is_gap {
            ((before + reading) / 2.0 / (1.0 + square(step)), usual)
        } else {
            (reading, step)
        }
    }

    #[inline(never)]
    fn correct(&mut self, orientation: UnitQuaternion<f64>) -> UnitQuaternion<f64> {
        let window = std::mem::take(&mut self.window);
        let unseen = std::mem::take(&mut self.unseen);
        self.rest.observe(&window);
        if window.duration < 10.0 {
            self.inertial.predict(&mut self.kalman, &window);
        }
        // What is missed in one stretch adds up, since it all goes the same way.
        let earlier = std::mem::replace(&mut self.unseen_stretch, 0.0);
        if unseen > 0.0 {
            self.unseen_stretch = (earlier + unseen).min(1.0);
            self.kalman.loosen(
                at::ATTITUDE,
                3,
                square(self.unseen_stretch) - square(earlier),
            );
        }
        // The window's means then mix orientations that do not belong together.
        let is_broken = unseen > 0.02;
        if is_broken {
            self.inertial.forget_motion(&mut self.kalman);
        }
        let is_resting = self.rest.is_resting();
        if is_resting && self.options.gyr_autocalibration {
            self.inertial.correct_bias(&mut self.kalman, &window);
        }
        let large = match self.options.mode {
            _ if is_broken => UnitQuaternion::identity(),
            Mode::Gyr | Mode::AccMag => UnitQuaternion::identity(),
            Mode::Complementary => towards_up(
                &window.world_acc,
                (window.acc_duration / COMPLEMENTARY).min(1.0),
            ),
            Mode::GyrAcc | Mode::GyrAccMag => self.run_kalman_filter(&window, is_resting),
        };
        let correction = large * UnitQuaternion::from_scaled_axis(self.kalman.take_attitude());
        self.kalman.mark();
        self.correction = Some(correction);
        self.refresh_slow_outputs();
        UnitQuaternion::new_normalize((correction * orientation).into_inner())
    }

    /// Gives a correction that is too large for a linear filter to make.
    fn run_kalman_filter(&mut self, window: &Window, is_resting: bool) -> UnitQuaternion<f64> {
        if window.acc_duration > 0.0 {
            if self.is_tilt_lost(window) {
                self.astray_for = 0.0;
                (0..2).for_each(|axis| {
                    self.kalman
                        .reset(at::ATTITUDE + axis, 0.0, square(2.0 * FIRST_TILT));
                });
                self.kalman.loosen(at::HEADING, 1, square(LOST_TILT));
                self.inertial.forget_motion(&mut self.kalman);
                return towards_up(&window.world_acc, 1.0);
            }
            self.inertial
                .correct_tilt(&mut self.kalman, window, is_resting, &self.options);
        }
        // The field dips steeply, so with a doubtful tilt its bearing means little.
        if window.mag.count == 0.0 || self.kalman.variance(at::ATTITUDE) > square(FIRST_TILT) {
            return UnitQuaternion::identity();
        }
        about_vertical(self.compass.correct(
            &mut self.kalman,
            window,
            is_resting,
            self.inertial.liveliness(),
            self.options.mag_correction,
        ))
    }

    /// Whether the tilt is known to be far off, or a force of gravity's size keeps pointing elsewhere.
    fn is_tilt_lost(&mut self, window: &Window) -> bool {
        let force = window.world_acc / window.acc_duration / f64::from(STANDARD_GRAVITY);
        let is_gravity = (force.norm() - 1.0).abs() < 0.03;
        self.astray_for = if is_gravity && force.z < 0.94 {
            self.astray_for + window.duration
        } else {
            0.0
        };
        self.astray_for > PATIENCE
            || (self.kalman.variance(at::ATTITUDE) > square(LOST_TILT)
                && (force.norm() - 1.0).abs() < 0.3)
    }

    fn refresh_slow_outputs(&mut self) {
        let variance: f64 = (0..3)
            .map(|axis| self.kalman.variance(at::ATTITUDE + axis))
            .sum();
        let has_model = !matches!(self.options.mode, Mode::AccMag | Mode::Complementary);
        self.slow.bias = self.kalman.vector(at::BIAS).into();
        self.slow.uncertainty = if has_model {
            variance.sqrt().min(std::f64::consts::PI)
        } else {
            f64::NAN
        };
        self.slow.at_rest = self.rest.is_resting();
        self.slow.mag_disturbed = self.compass.is_disturbed();
    }
}

/// The rotation by a vector in rad. The series spares the usual small turns a sine and a cosine.
#[inline]
fn exponential(turn: Vector3<f64>) -> UnitQuaternion<f64> {
    let squared = turn.norm_squared() / 4.0;
    if squared > 0.01 {
        return UnitQuaternion::from_scaled_axis(turn);
    }
    let cosine = 1.0 - squared * (1.0 / 2.0 - squared * (1.0 / 24.0 - squared * (1.0 / 720.0)));
    let sinc = 1.0 - squared * (1.0 / 6.0 - squared * (1.0 / 120.0 - squared * (1.0 / 5040.0)));
    UnitQuaternion::new_unchecked(Quaternion::from_parts(cosine, turn * (sinc / 2.0)))
}

fn about_vertical(angle: f64) -> UnitQuaternion<f64> {
    exponential(Vector3::z() * angle)
}

/// `fraction` of the shortest rotation that makes `force`, in the world frame, point up.
fn towards_up(force: &Vector3<f64>, fraction: f64) -> UnitQuaternion<f64> {
    let axis = Vector3::new(force.y, -force.x, 0.0)
        .try_normalize(1e-12)
        .unwrap_or(Vector3::x());
    exponential(axis * force.xy().norm().atan2(force.z) * fraction)
}

/// The orientation nearest to `last` that agrees with whichever readings there are.
fn triangulate(
    last: UnitQuaternion<f64>,
    force: Option<Vector3<f64>>,
    mag: Option<Vector3<f64>>,
) -> UnitQuaternion<f64> {
    let level = force.map_or(last, |force| towards_up(&(last * force), 1.0) * last);
    let bearing = mag
        .map(|mag| level * mag)
        .map_or(0.0, |field| field.x.atan2(field.y));
    UnitQuaternion::new_normalize((about_vertical(bearing) * level).into_inner())
}
