//! What can be chosen about the filter.

use std::str::FromStr;

use crate::types::query::Query;
use crate::{Error, ErrorKind, Result};

macro_rules! choices {
    (#[doc = $about:literal] $type:ident {
        $(#[doc = $doc:literal] $(#[$default:ident])? $variant:ident = $name:literal,)+
    }) => {
        #[doc = $about]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $doc] $(#[$default])? $variant,)+
        }

        impl $type {
            /// The word for each, as options take it.
            pub const NAMES: &'static [&'static str] = &[$($name),+];
            /// The comment on the type, and each word with its own, for the other languages.
            #[doc(hidden)]
            pub const DOCUMENTATION: (&'static str, &'static [(&'static str, &'static str)]) =
                ($about, &[$(($name, $doc)),+]);

            fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)+
                    _ => None,
                }
            }

            pub(crate) fn from_query(query: &mut Query, key: &'static str) -> Result<Option<Self>> {
                query.take(key, format_args!("one of {}", Self::NAMES.join(", ")), Self::named)
            }
        }
    };
}

choices! {
    /// Which instruments are used, and how.
    Mode {
        /// The gyro alone, from a first tilt by the accelerometer. It drifts in all three angles.
        Gyr = "gyr",
        /// The Kalman filter without the magnetometer. Heading starts at zero, and drifts.
        GyrAcc = "gyr_acc",
        /// The Kalman filter with all three. Without magnetometer readings it is `GyrAcc`.
        #[default]
        GyrAccMag = "gyr_acc_mag",
        /// Each sample by itself, from gravity and the field. No drift, but every jolt shows.
        AccMag = "acc_mag",
        /// A plain complementary filter of gyro and accelerometer, with a time constant of 1 s.
        Complementary = "complementary",
    }
}

impl Mode {
    pub(super) fn has_kalman_filter(self) -> bool {
        matches!(self, Self::GyrAcc | Self::GyrAccMag)
    }
}

choices! {
    /// How far the magnetometer is trusted.
    MagCorrection {
        /// As far as the field deserves: disturbances are rejected, and hard iron is learnt.
        #[default]
        Dynamic = "dynamic",
        /// Heading follows it within about a minute, whatever the field does.
        Weak = "weak",
        /// Within about ten seconds.
        Medium = "medium",
        /// Within about a second.
        Strong = "strong",
    }
}

choices! {
    /// How much linear acceleration the filter expects, and so how slowly it follows the accelerometer.
    Compensation {
        /// None: tilt follows within a fraction of a second.
        Off = "off",
        /// Little, as for a slow arm.
        Weak = "weak",
        /// That of a moving person.
        #[default]
        Medium = "medium",
        /// That of a robot or a bicycle.
        Strong = "strong",
        /// That of a car, which speeds up for many seconds.
        Ultra = "ultra",
    }
}

/// The filter's options. They also parse from text such as `mode=gyr_acc&low_pass=0.1`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Which instruments are used.
    pub mode: Mode,
    /// How far the magnetometer is trusted.
    pub mag_correction: MagCorrection,
    /// How much linear acceleration is expected.
    pub lin_acc_compensation: Compensation,
    /// Expect the acceleration of a body that travels along a curve. On by default.
    pub centripetal_compensation: bool,
    /// Rates of turn below this, in rad/s and after the bias is removed, count as none. 0 by default.
    pub gyr_threshold: f64,
    /// Measure the gyro's bias at rest. On by default; in motion it is learnt either way.
    pub gyr_autocalibration: bool,
    /// The reading in rad/s at which the gyro saturates; 2000 deg/s by default. A lower one is
    /// also recognised by the flat tops that it leaves.
    pub gyr_limit: f64,
    /// The weight of each new orientation in a low-pass filter of the output. 1, the default, is off.
    pub low_pass: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            mag_correction: MagCorrection::default(),
            lin_acc_compensation: Compensation::default(),
            centripetal_compensation: true,
            gyr_threshold: 0.0,
            gyr_autocalibration: true,
            gyr_limit: 2000_f64.to_radians(),
            low_pass: 1.0,
        }
    }
}

impl Options {
    /// Takes all options but the mode, whose key differs between an address and a filter.
    pub(crate) fn from_query(mode: Mode, query: &mut Query) -> Result<Self> {
        let usual = Self::default();
        let any = f64::MIN..=f64::MAX;
        let mut number = |key, default| {
            Ok::<_, Error>(
                query
                    .take(key, "a number", |text| {
                        text.parse().ok().filter(|number| any.contains(number))
                    })?
                    .unwrap_or(default),
            )
        };
        let options = Self {
            mode,
            gyr_threshold: number("gyr_threshold", usual.gyr_threshold)?,
            gyr_limit: number("gyr_limit", usual.gyr_limit)?,
            low_pass: number("low_pass", usual.low_pass)?,
            mag_correction: MagCorrection::from_query(query, "mag_correction")?.unwrap_or_default(),
            lin_acc_compensation: Compensation::from_query(query, "lin_acc_compensation")?
                .unwrap_or_default(),
            centripetal_compensation: query
                .flag("centripetal_compensation")?
                .unwrap_or(usual.centripetal_compensation),
            gyr_autocalibration: query
                .flag("gyr_autocalibration")?
                .unwrap_or(usual.gyr_autocalibration),
        };
        options.check().map(|()| options)
    }

    pub(super) fn check(&self) -> Result<()> {
        let limits = [
            ("gyr_threshold", self.gyr_threshold, 0.0..=1.0),
            ("gyr_limit", self.gyr_limit, 0.1..=1000.0),
            ("low_pass", self.low_pass, 1e-6..=1.0),
        ];
        match limits
            .into_iter()
            .find(|(_, value, range)| !range.contains(value))
        {
            Some((name, value, range)) => Err(Error::new(
                ErrorKind::InvalidArgument,
                format!(
                    "`{name}` must be from {} to {}, not {value}",
                    range.start(),
                    range.end()
                ),
            )),
            None => Ok(()),
        }
    }
}

impl FromStr for Options {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let mut query = Query::parse(text)?;
            let options = Self::from_query(
                Mode::from_query(&mut query, "mode")?.unwrap_or_default(),
                &mut query,
            )?;
            query.finish().map(|()| options)
        };
        parse().map_err(|error| Error::new(ErrorKind::InvalidArgument, error.to_string()))
    }
}
