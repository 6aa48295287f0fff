//! The filter's fast part: integrates the gyro at every sample, and gathers the samples in windows.

use std::f64::consts::PI;

use nalgebra::{UnitQuaternion, Vector3};

use super::clock::{Clock, Step};
use super::corrector::{Correction, Corrector};
use super::gyro::Gyro;
use super::kalman::{Hindsight, at};
use super::output::Output;
use super::plausibility::Plausibility;
use super::rotation::{exponential, triangulate};
use super::window::Window;
use super::{Estimate, Mode, Options, Warning, square, usable};
use crate::{Offset, Result};

/// Seconds between corrections, a little short so that rounding adds no sample.
const WINDOW: f64 = 0.149;
/// The longest step, in s, over which an instrument is trusted to take the mean.
const AVERAGING: f64 = 0.015;
/// Seconds after which an unchanged magnetometer reading counts again.
const STALE_MAG: f64 = 0.25;

/// An orientation filter for one sensor. Updating it allocates nothing.
#[derive(Clone, Debug)]
pub struct Filter {
    options: Options,
    /// `None` until the first usable acceleration.
    orientation: Option<UnitQuaternion<f64>>,
    clock: Clock,
    gyro: Gyro,
    window: Window,
    corrector: Corrector,
    plausibility: Plausibility,
    output: Output,
    /// An offset that was set while the filter levels, with the orientation at that moment.
    early_offset: Option<(Offset, UnitQuaternion<f64>)>,
    /// The parts of the estimate that change only with a correction.
    summary: Estimate,
    previous: Previous,
    /// A bit for each kind of warning that has been logged.
    logged: u32,
    /// How the last update corrected the orientation, if it did.
    pub(super) correction: Option<Correction>,
}

#[derive(Clone, Debug, Default)]
struct Previous {
    rate: Vector3<f64>,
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
        Ok(Self {
            options,
            orientation: None,
            clock: Clock::default(),
            gyro: Gyro::default(),
            window: Window::default(),
            corrector: Corrector::new(&options, keeps_journal),
            plausibility: Plausibility::default(),
            output: Output::new(options.low_pass),
            early_offset: None,
            summary: Estimate::UNKNOWN,
            previous: Previous::default(),
            logged: 0,
            correction: None,
        })
    }

    /// Takes one sample: `time` in s, `gyr` in rad/s, `acc` in m/s² and `mag` in any unit, all
    /// calibrated and in the sensor's frame.
    ///
    /// An input with a NaN counts as missing, so pass NaN for no magnetometer. Steps may be uneven;
    /// where `time` does not advance, the usual step is assumed. Input that cannot be right shows
    /// in [`Estimate::warning`].
    pub fn update(&mut self, time: f64, gyr: [f64; 3], acc: [f64; 3], mag: [f64; 3]) -> Estimate {
        let uses_mag = matches!(self.options.mode, Mode::GyrAccMag | Mode::AccMag);
        // No field at all is a missing magnetometer.
        let mag = usable(mag).filter(|mag| uses_mag && *mag != Vector3::zeros());
        let (gyr, force) = (usable(gyr), usable(acc));
        let step = match self.options.mode {
            Mode::AccMag => Step::default(),
            _ => self.clock.step_to(time),
        };
        self.correction = None;
        self.orientation = match self.orientation {
            None => force.and_then(|force| self.start(gyr, &force, mag)),
            Some(last) if self.options.mode == Mode::AccMag => Some(triangulate(last, force, mag)),
            Some(last) => Some(self.advance(last, step, gyr, force, mag)),
        };
        let mut estimate = self.summary;
        if let Some(warning) = step.warning.or(estimate.warning) {
            self.warn(warning, &mut estimate);
        }
        if let Some(orientation) = self.orientation {
            self.output.fill(&mut estimate, orientation, acc);
        }
        estimate
    }

    /// Makes a part of the present orientation the zero of `quat`, in place of any earlier offset;
    /// `None` clears it. Before the first sample, it takes that sample's orientation.
    pub fn set_offset(&mut self, offset: Option<Offset>) {
        let orientation = self.orientation.unwrap_or_default();
        self.output.set_offset(orientation, offset);
        self.early_offset = offset
            .filter(|_| self.corrector.is_levelling())
            .map(|offset| (offset, orientation));
    }

    /// While the filter levels, a correction holds as much for the moment of the offset as for now.
    fn refine_offset(&mut self, correction: UnitQuaternion<f64>) {
        if let Some((offset, orientation)) = &mut self.early_offset {
            *orientation = correction * *orientation;
            self.output.set_offset(*orientation, Some(*offset));
            self.early_offset
                .take_if(|_| !self.corrector.is_levelling());
        }
    }

    /// What all samples say about each update that had a [`correction`](Self::correction).
    pub(super) fn into_hindsight(self) -> Vec<Hindsight> {
        self.corrector.kalman.smooth()
    }

    #[cold]
    pub(super) fn warn(&mut self, warning: Warning, estimate: &mut Estimate) {
        let bit = 1 << warning as u32;
        if self.logged & bit == 0 {
            self.logged |= bit;
            log::warn!("{warning}");
        }
        estimate.warning = Some(warning);
        if warning != Warning::TimeLeap && !estimate.uncertainty.is_nan() {
            estimate.uncertainty = PI;
        }
    }

    #[cold]
    fn start(
        &mut self,
        gyr: Option<Vector3<f64>>,
        force: &Vector3<f64>,
        mag: Option<Vector3<f64>>,
    ) -> Option<UnitQuaternion<f64>> {
        force.try_normalize(1e-6)?;
        let tilt = UnitQuaternion::from_euler_angles(
            force.y.atan2(force.z),
            (-force.x).atan2(force.yz().norm()),
            0.0,
        );
        let orientation = mag.map_or(tilt, |mag| self.corrector.align(&(tilt * mag)) * tilt);
        self.previous.rate = gyr.unwrap_or_default();
        self.gyro = Gyro::starting_at(self.previous.rate);
        self.summary = self.corrector.summary(self.options.mode);
        self.refine_offset(orientation);
        Some(orientation)
    }

    #[inline]
    fn advance(
        &mut self,
        last: UnitQuaternion<f64>,
        step: Step,
        gyr: Option<Vector3<f64>>,
        force: Option<Vector3<f64>>,
        mag: Option<Vector3<f64>>,
    ) -> UnitQuaternion<f64> {
        let (measured, orientation) = self.turn(last, step, gyr);
        let rotation = measured.to_rotation_matrix().into_inner();
        let (rate, step) = (self.previous.rate, step.covered);
        self.window
            .add_turn(&rotation, self.gyro.reading(), &rate, step);
        if let Some(force) = force {
            self.window.add_acc(&rotation, &force, step);
        }
        self.previous.mag_age += step;
        // A magnetometer that is slower than the stream repeats itself.
        if let Some(mag) =
            mag.filter(|mag| *mag != self.previous.mag || self.previous.mag_age > STALE_MAG)
        {
            (self.previous.mag, self.previous.mag_age) = (mag, 0.0);
            self.window
                .add_mag(&rotation, &mag, &rate, &self.corrector.hard_iron());
        }
        self.plausibility.add(gyr, force, step);
        if self.window.duration < WINDOW {
            return orientation;
        }
        let corrected = self.correct(orientation);
        self.refine_offset(corrected * orientation.inverse());
        corrected
    }

    /// Gives the orientation in which the other instruments measured, and that at the step's end.
    #[inline]
    fn turn(
        &mut self,
        mut last: UnitQuaternion<f64>,
        step: Step,
        gyr: Option<Vector3<f64>>,
    ) -> (UnitQuaternion<f64>, UnitQuaternion<f64>) {
        let kalman = &self.corrector.kalman;
        let bias = kalman.vector(at::BIAS);
        let missed = self.gyro.read(gyr, step, &bias, self.options.gyr_limit);
        let mut rate = (self.gyro.reading() - bias)
            .component_mul(&kalman.vector(at::SCALE).map(|error| 1.0 - error));
        if rate.norm_squared() < square(self.options.gyr_threshold) {
            rate = Vector3::zeros();
        }
        let before = std::mem::replace(&mut self.previous.rate, rate) * step.covered;
        let mut turn = rate * step.covered;
        let change = before - turn;
        self.window.roughness += change.norm_squared();
        if let Some(missed) = missed {
            self.window.doubt += missed.doubt;
            self.window.gap += step.gap;
            if step.gap > 0.0 {
                last *= exponential(missed.turn);
            } else {
                turn += missed.turn;
            }
        }
        if step.covered < AVERAGING {
            let half = exponential(turn / 2.0);
            let middle = last * half;
            return (middle, middle * half);
        }
        // The second term allows for an axis that moves within the step.
        let overlap = change + before.cross(&turn) / 6.0;
        let half = exponential((turn + overlap * kalman.state[at::OVERLAP]) / 2.0);
        let middle = last * half;
        self.window.overlap += middle * overlap;
        let end = middle * half;
        (end, end)
    }

    #[inline(never)]
    fn correct(&mut self, orientation: UnitQuaternion<f64>) -> UnitQuaternion<f64> {
        let window = std::mem::take(&mut self.window);
        let correction = self.corrector.correct(&window, &orientation, &self.options);
        self.correction = Some(correction);
        self.summary = self.corrector.summary(self.options.mode);
        let warning = self.plausibility.judge(&window, self.options.gyr_limit);
        self.summary.warning = warning.or(self.summary.warning);
        UnitQuaternion::new_normalize((correction.rotation * orientation).into_inner())
    }
}
