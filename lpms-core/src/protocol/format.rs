//! All that a sensor's configuration says about its data packets.

use nalgebra::{Matrix3, Vector3};

use super::Layout;
use crate::Conventions;

/// How to turn one sensor's packets into samples.
#[derive(Clone, Debug)]
pub(crate) struct Format {
    /// The layouts that the configuration leaves possible, the likeliest first. The data decides.
    pub(crate) layouts: Vec<Layout>,
    /// The output selection, in the sensor's own bits.
    pub(crate) outputs: u32,
    /// The nominal rate in Hz, if known.
    pub(crate) rate: Option<f64>,
    pub(crate) cadence: Cadence,
    /// What the host must apply; `None` if the sensor sends calibrated values.
    pub(crate) calibration: Option<HostCalibration>,
    pub(crate) conventions: Conventions,
    /// Seconds by which each poll wrongly advances the sensor's clock.
    pub(crate) poll_gain: f64,
}

/// How far the timestamps keep to the nominal rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cadence {
    /// Exactly one period a packet.
    Steady,
    /// Steady, but at either the nominal rate or this one in Hz, depending on the model.
    SteadyOr(f64),
    /// Steady, but the length of the counter's tick is disputed and must be measured.
    UnknownTick,
    /// The step depends on the firmware's load or uptime.
    Irregular,
}

/// What the timestamp's four bytes mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stamp {
    /// A count of the sensor's own ticks.
    Ticks { per_second: f64 },
    /// Fine ticks, which land on the steps to within one.
    Jittering {
        per_second: f64,
        steps_per_second: f64,
    },
    /// A count of steps, cut down to a whole number of units.
    Truncated {
        units_per_second: f64,
        steps_per_second: f64,
    },
    /// A count of steps, as `f32` seconds.
    Seconds { steps_per_second: f64 },
}

impl Stamp {
    /// The time in seconds, and the most that rounding can have moved it.
    #[inline]
    pub(crate) fn read(self, bits: u32) -> (f64, f64) {
        match self {
            Self::Ticks { per_second } | Self::Jittering { per_second, .. } => {
                (f64::from(bits) / per_second, 0.0)
            }
            Self::Truncated {
                units_per_second, ..
            } => (f64::from(bits) / units_per_second, 1.0 / units_per_second),
            Self::Seconds { steps_per_second } => {
                // The firmware rounds twice: the count to `f32`, then its product with the step.
                let half_spacing = |value: f32| f64::from(value.next_up() - value) / 2.0;
                let seconds = f32::from_bits(bits);
                let steps = seconds * steps_per_second as f32;
                (
                    seconds.into(),
                    half_spacing(seconds) + half_spacing(steps) / steps_per_second,
                )
            }
        }
    }

    /// The four bytes that say `seconds`.
    pub(crate) fn write(self, seconds: f64) -> u32 {
        match self {
            Self::Seconds { .. } => (seconds as f32).to_bits(),
            Self::Ticks { per_second }
            | Self::Jittering { per_second, .. }
            | Self::Truncated {
                units_per_second: per_second,
                ..
            } => (seconds * per_second).round() as u64 as u32,
        }
    }

    /// False for an `f32` that is no time the clock could show.
    #[inline]
    pub(crate) fn is_valid(self, bits: u32) -> bool {
        !matches!(self, Self::Seconds { .. })
            || (0.0..=self.span() * 1.01).contains(&f32::from_bits(bits).into())
    }

    /// How many of the clock's smallest true steps make a second.
    pub(crate) fn steps_per_second(self) -> f64 {
        match self {
            Self::Ticks { per_second } => per_second,
            Self::Truncated {
                steps_per_second, ..
            }
            | Self::Jittering {
                steps_per_second, ..
            }
            | Self::Seconds { steps_per_second } => steps_per_second,
        }
    }

    /// The seconds after which it starts again from zero.
    pub(crate) fn span(self) -> f64 {
        let per_second = match self {
            Self::Truncated {
                units_per_second, ..
            }
            | Self::Jittering {
                per_second: units_per_second,
                ..
            } => units_per_second,
            _ => self.steps_per_second(),
        };
        2_f64.powi(32) / per_second
    }
}

/// `matrix · value + offset`
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine {
    pub(crate) matrix: Matrix3<f32>,
    pub(crate) offset: Vector3<f32>,
}

impl Affine {
    #[inline]
    pub(crate) fn apply(&self, value: [f32; 3]) -> [f32; 3] {
        (self.matrix * Vector3::from(value) + self.offset).into()
    }
}

impl Default for Affine {
    fn default() -> Self {
        Self {
            matrix: Matrix3::identity(),
            offset: Vector3::zeros(),
        }
    }
}

/// From raw to calibrated values, in the sample's units but with the wire's signs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct HostCalibration {
    pub(crate) gyr: Affine,
    pub(crate) acc: Affine,
    pub(crate) mag: Affine,
}
