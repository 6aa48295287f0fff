//! The rotation between two sensors on neighbouring segments, without a magnetometer.

mod batch;
mod hinge;
mod kalman;
mod strapdown;

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{Matrix3, UnitQuaternion, Vector3};

pub use self::batch::{Readings, fuse_joint};
use self::hinge::Hinge;
use self::kalman::Kalman;
use self::strapdown::Strapdown;
use crate::rotation::{between, exponential, parts};

/// Seconds between corrections, a little short so that rounding adds no sample.
const WINDOW: f64 = 0.099;
/// The longest gap in s that is bridged. After a longer one, the heading is sought anew.
const LONGEST_STEP: f64 = 0.15;
/// The seconds after the start or such a gap in which gravity is averaged, before that search.
const SETTLING: f64 = 1.0;
/// The centre accelerates if both sensors feel more than this beside gravity, in m/s².
const QUIET: f64 = 0.15;
/// The seconds over which gravity, and the centre's acceleration beside it, are averaged.
const GRAVITY_MEMORY: f64 = 2.0;
const PUSH_MEMORY: f64 = 0.15;
/// A guess is dropped once it costs this much more than the best.
const HOPELESS: f64 = 40.0;
/// After a gap, what a new guess costs more than the one that goes on.
const HANDICAP: f64 = 10.0;
/// The deviation in rad of a heading from the magnetometers. They are used only while it is worse.
const COMPASS: f64 = 0.17;
/// The filter's own deviation is about half the error on real joints.
const MODESTY: f64 = 2.0;
/// The share of the centre's squared acceleration on which unrelated sensors disagree is about 1, and
/// at a walker's hip up to 0.7. Past the second of these they do not fit, until it is below the first.
const MISFIT: [f64; 2] = [0.5, 0.8];
/// The seconds of acceleration by which that is judged.
const MISFIT_MEMORY: f64 = 4.0;

/// What one sensor measured, calibrated and in its own frame. A vector with a NaN is missing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// In rad/s.
    pub gyr: [f64; 3],
    /// In m/s², +9.81 on the axis that points up at rest.
    pub acc: [f64; 3],
    /// In any unit, but the same for both sensors.
    pub mag: [f64; 3],
}

impl Reading {
    /// Whether it has a `gyr` and an `acc` that an instrument could give.
    pub(crate) fn is_usable(&self) -> bool {
        self.gyr.iter().all(|it| it.abs() < 1e3)
            && self.acc.iter().all(|it| it.abs() < 1e4)
            && self.acc != [0.0; 3]
    }
}

/// The result for one sample. Before the first usable one, its numbers are NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct JointEstimate {
    /// w, x, y, z: turns vectors of the second sensor's frame into the first's.
    pub quat: [f64; 4],
    /// The expected angle of `quat`'s error in rad. It is above 1 until the joint's centre has
    /// accelerated, and π while the sensors do not move as two segments of one joint.
    pub uncertainty: f64,
    /// From each sensor to the joint's centre, in m and in that sensor's frame. For a hinge, this is
    /// some point on its axis.
    pub arms: [[f64; 3]; 2],
    /// The hinge's axis in each sensor's frame, or NaN unless the joint has moved as a hinge.
    pub axes: [[f64; 3]; 2],
}

impl JointEstimate {
    pub(crate) const UNKNOWN: Self = Self {
        quat: [f64::NAN; 4],
        uncertainty: f64::NAN,
        arms: [[f64::NAN; 3]; 2],
        axes: [[f64::NAN; 3]; 2],
    };

    /// `quat`, `uncertainty`, `arms` and `axes`, one after the other.
    pub fn to_row(&self) -> [f64; 17] {
        let numbers = [
            &self.quat[..],
            &[self.uncertainty],
            self.arms.as_flattened(),
            self.axes.as_flattened(),
        ];
        let mut numbers = numbers.into_iter().flatten();
        std::array::from_fn(|_| numbers.next().copied().unwrap_or(f64::NAN))
    }
}

/// The filter for one joint, fed sample by sample.
#[derive(Clone, Debug)]
pub struct Joint {
    sensors: [Strapdown; 2],
    /// The likeliest first. There are several while the heading is sought.
    guesses: Vec<Kalman>,
    /// That of the last usable sample, in s; NaN before the first.
    time: f64,
    /// Of the window so far, and since the start or the last gap, in s.
    duration: f64,
    unbroken: f64,
    /// Whether the heading has ever been found.
    was_found: bool,
    /// The mean specific force at the centre in each held frame, and the present one beside that.
    gravity: [Vector3<f64>; 2],
    push: [Vector3<f64>; 2],
    /// The slip's variance for each (m/s)² that the sensors gain in a window.
    softness: f64,
    misfit: Misfit,
    hinge: Hinge,
    estimate: JointEstimate,
}

/// Running means of the squared disagreement on the centre's acceleration, and of its size.
#[derive(Clone, Debug, Default)]
struct Misfit {
    disagreement: f64,
    size: f64,
    /// The seconds of acceleration since the heading was last sought.
    age: f64,
    is_large: bool,
}

impl Default for Joint {
    fn default() -> Self {
        Self {
            sensors: Default::default(),
            guesses: vec![Kalman::new()],
            time: f64::NAN,
            duration: 0.0,
            unbroken: 0.0,
            was_found: false,
            gravity: Default::default(),
            push: Default::default(),
            softness: 0.003,
            misfit: Misfit::default(),
            hinge: Hinge::default(),
            estimate: JointEstimate::UNKNOWN,
        }
    }
}

impl Joint {
    /// Takes what both sensors measured at `time` in s. Steps may be uneven. While a reading is
    /// missing or `time` does not advance, `quat` is held.
    pub fn update(&mut self, time: f64, readings: [Reading; 2]) -> JointEstimate {
        let step = time - self.time;
        if !(time.is_finite() && readings.iter().all(Reading::is_usable)) || step == 0.0 {
            // A limb can turn by about 2 rad in a second.
            let unseen = if step.is_nan() { PI } else { 2.0 * step.abs() };
            let uncertainty = self.estimate.uncertainty.hypot(unseen).clamp(0.0, PI);
            return JointEstimate {
                uncertainty,
                ..self.estimate
            };
        }
        self.time = time;
        if (0.0..LONGEST_STEP).contains(&step) {
            self.sensors
                .iter_mut()
                .zip(&readings)
                .for_each(|(it, reading)| it.advance(reading, step));
            self.duration += step;
        } else {
            self.start(&readings);
        }
        if self.duration > WINDOW {
            self.correct();
        }
        self.estimate.quat = parts(self.quat());
        self.estimate
    }

    fn quat(&self) -> UnitQuaternion<f64> {
        self.sensors[0].orientation.inverse() * self.guesses[0].turn * self.sensors[1].orientation
    }

    fn start(&mut self, readings: &[Reading; 2]) {
        self.sensors
            .iter_mut()
            .zip(readings)
            .for_each(|(it, reading)| it.restart(reading));
        self.gravity = self
            .sensors
            .each_ref()
            .map(|it| it.orientation * Vector3::from(it.last.acc));
        (self.push, self.duration, self.unbroken) = (Default::default(), 0.0, 0.0);
        match self.was_found {
            // A joint is seldom far from how it last was.
            true => {
                self.guesses = vec![
                    self.guesses[0].turned_to(self.guesses[0].turn, Matrix3::identity() * 0.3),
                ];
            }
            false => self.seek(),
        }
        self.summarise();
    }

    /// Levels the sensors against each other. One filter can find a heading only from nearby, so four set out.
    fn seek(&mut self) {
        let (up, best) = (self.up(), &self.guesses[0]);
        let turn = between(best.turn * self.gravity[1], self.gravity[0]) * best.turn;
        let doubt = Matrix3::identity() * 0.1 + up * up.transpose() * 0.3;
        let guess =
            |quarters: f64| best.turned_to(exponential(up * quarters * FRAC_PI_2) * turn, doubt);
        self.guesses = [0.0, 1.0, 2.0, 3.0].map(guess).into();
        self.misfit = Misfit {
            is_large: self.misfit.is_large,
            ..Misfit::default()
        };
    }

    /// In the first held frame.
    fn up(&self) -> Vector3<f64> {
        self.gravity[0].try_normalize(0.0).unwrap_or(Vector3::z())
    }

    /// Ends a window.
    fn correct(&mut self) {
        let (duration, is_settling) =
            (std::mem::take(&mut self.duration), self.unbroken < SETTLING);
        self.unbroken += duration;
        let is_quiet = self.feel(duration);
        if is_settling && !self.was_found {
            self.seek();
        } else {
            self.filter(duration, is_quiet);
        }
        if is_settling && self.was_found && self.unbroken >= SETTLING {
            let mut held = self.guesses[0].clone();
            held.cost = -HANDICAP;
            self.seek();
            self.guesses.insert(0, held);
        } else if self.misfit.is_large && self.misfit.age > MISFIT_MEMORY {
            self.seek();
        }
        if self.variance() < 0.01 {
            let quat = self.quat();
            let rate = self.sensors[0].rate() - quat * self.sensors[1].rate();
            self.hinge.add(quat, rate.norm() * duration);
            self.was_found = true;
        }
        for (index, sensor) in self.sensors.iter_mut().enumerate() {
            sensor.bias = self.guesses[0].gyr_bias(index);
            sensor.begin_window();
        }
        self.summarise();
    }

    fn filter(&mut self, duration: f64, is_quiet: bool) {
        let gains = self
            .sensors
            .iter()
            .zip(self.gravity)
            .map(|(it, gravity)| it.sums.velocity - gravity * duration);
        let softness = self.softness * gains.map(|gain| gain.norm_squared()).sum::<f64>();
        let rests = self.sensors.each_mut().map(|it| it.judge_rest(duration));
        let (up, fields) = (
            self.up(),
            self.fields().filter(|_| self.variance() > COMPASS.powi(2)),
        );
        let mut surprise = f64::INFINITY;
        for guess in &mut self.guesses {
            guess.predict(&self.sensors, duration, softness);
            surprise = surprise.min(guess.join(softness, is_quiet.then_some(up)));
            for (sensor, reading) in rests.iter().enumerate() {
                reading.inspect(|&reading| guess.rest(sensor, reading));
            }
            if let Some([first, second]) = fields {
                let second = guess.turn * second;
                let error = up.dot(&second.cross(&first)).atan2(second.dot(&first));
                guess.steer(up * error, 2.0 * COMPASS.powi(2));
            }
        }
        if !is_quiet {
            self.softness =
                (self.softness * (1.0 + 0.03 * (surprise.min(30.0) - 2.0))).clamp(1e-5, 0.3);
        }
        self.weed();
    }

    /// Follows the centre's acceleration. True if there is too little to show the heading.
    fn feel(&mut self, duration: f64) -> bool {
        let (best, weight) = (&self.guesses[0], |memory: f64| {
            duration / (memory + duration)
        });
        for (index, sensor) in self.sensors.iter().enumerate() {
            let beside = best.gain_of_centre(index, sensor) / duration - self.gravity[index];
            self.gravity[index] += beside * weight(GRAVITY_MEMORY.min(self.unbroken - duration));
            let up = self.gravity[index].try_normalize(0.0).unwrap_or_default();
            self.push[index] +=
                (beside - up * up.dot(&beside) - self.push[index]) * weight(PUSH_MEMORY);
        }
        let [first, second] = [self.push[0], best.turn * self.push[1]];
        let is_quiet = first.norm().min(second.norm()) < QUIET;
        // A weak push drowns in the sensors' errors.
        if first.norm().max(second.norm()) > 4.0 * QUIET {
            let Misfit {
                disagreement,
                size,
                age,
                is_large,
            } = &mut self.misfit;
            *disagreement +=
                ((first - second).norm_squared() - *disagreement) * weight(MISFIT_MEMORY);
            *size += (first.norm_squared() + second.norm_squared() - *size) * weight(MISFIT_MEMORY);
            *age += duration;
            if *age > MISFIT_MEMORY / 2.0 {
                *is_large = *disagreement > MISFIT[usize::from(!*is_large)] * *size;
            }
        }
        is_quiet
    }

    /// The level parts of the magnetic field in the two held frames, if both sensors see the same one.
    fn fields(&self) -> Option<[Vector3<f64>; 2]> {
        let [first, second] = [0, 1].map(|index| {
            let field =
                self.sensors[index].orientation * Vector3::from(self.sensors[index].last.mag);
            let up = self.gravity[index].normalize();
            (field - up * up.dot(&field), up.dot(&field))
        });
        let difference = (first.0.norm() - second.0.norm()).hypot(first.1 - second.1);
        (difference < 0.12 * first.0.norm()).then_some([first.0, second.0])
    }

    /// Puts the likeliest guess first, and drops those that are hopeless or have come to the same.
    fn weed(&mut self) {
        // The first keeps its place in a tie, so that the output does not flicker.
        let likelier = (1..self.guesses.len())
            .find(|&index| self.guesses[index].cost < self.guesses[0].cost - 1.0);
        self.guesses.swap(0, likelier.unwrap_or(0));
        let (turn, cost, mut index) = (self.guesses[0].turn, self.guesses[0].cost, 0);
        self.guesses.retain(|guess| {
            index += 1;
            index == 1 || (guess.cost < cost + HOPELESS && guess.turn.angle_to(&turn) > 0.1)
        });
    }

    /// Of the first guess, with the chance that another is right.
    fn variance(&self) -> f64 {
        let best = &self.guesses[0];
        let chance = |guess: &Kalman| ((best.cost - guess.cost) / (2.0 * MODESTY.powi(2))).exp();
        let spread = |guess: &Kalman| chance(guess) * guess.turn.angle_to(&best.turn).powi(2);
        let others = &self.guesses[1..];
        let (spread, chances) = others.iter().fold((0.0, 1.0), |sums, it| {
            (sums.0 + spread(it), sums.1 + chance(it))
        });
        best.variance() + spread / chances / MODESTY.powi(2)
    }

    fn summarise(&mut self) {
        self.estimate.uncertainty = match self.misfit.is_large {
            true => PI,
            false if self.unbroken < SETTLING => 2.0,
            false => (MODESTY * self.variance().sqrt()).min(3.0),
        };
        self.estimate.arms = [0, 1].map(|sensor| self.guesses[0].arm(sensor).into());
        self.estimate.axes = self
            .hinge
            .axes
            .map_or(JointEstimate::UNKNOWN.axes, |axes| axes.map(Into::into));
    }

    /// Prepares for the same samples in the opposite order, with their times and `gyr` negated.
    fn reverse(&mut self) {
        self.time = -self.time;
        self.duration = 0.0;
        self.guesses.iter_mut().for_each(Kalman::reverse);
        for sensor in &mut self.sensors {
            sensor.bias = -sensor.bias;
            sensor.restart(&sensor.last.reversed());
        }
    }
}
