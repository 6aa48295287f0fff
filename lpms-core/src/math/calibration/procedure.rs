//! The kinds of calibration, with the numbers and names that every language shares.

use std::str::FromStr;

use crate::{Error, ErrorKind};

/// A kind of calibration. Numbers and names are the same in every language and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(i32)]
pub enum Procedure {
    /// Hard and soft iron, from an ellipsoid.
    Magnetometer = 0,
    /// Hard iron and the gain of each axis, from the extremes.
    MagMinMax,
    /// Hard and soft iron in the horizontal plane, for vehicles.
    MagPlanar,
    /// The direction and strength of the local field.
    MagReference,
    /// The magnetometer's rotation against the accelerometer.
    MagAlignment,
    /// The magnetometer's gain and alignment, from known coil fields.
    MagCoils,
    /// The accelerometer's bias, gain and alignment, from rests in several poses.
    Accelerometer,
    /// The gyroscope's bias at rest.
    GyroBias,
    /// The gyroscope's gain and alignment, from a rate table.
    GyroAlignment,
    /// How the sensor sits on its body, from two poses.
    Mount,
    /// The same from a drive in a straight line.
    MountDrive,
}

impl Procedure {
    /// Every procedure, in the order of its number.
    pub const ALL: &'static [Self] = &[
        Self::Magnetometer,
        Self::MagMinMax,
        Self::MagPlanar,
        Self::MagReference,
        Self::MagAlignment,
        Self::MagCoils,
        Self::Accelerometer,
        Self::GyroBias,
        Self::GyroAlignment,
        Self::Mount,
        Self::MountDrive,
    ];

    /// Whether its result belongs in the address, and not in the sensor.
    pub const fn finds_mount(self) -> bool {
        matches!(self, Self::Mount | Self::MountDrive)
    }

    /// The procedure's name in `snake_case`, such as `"gyro_bias"`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Magnetometer => "magnetometer",
            Self::MagMinMax => "mag_min_max",
            Self::MagPlanar => "mag_planar",
            Self::MagReference => "mag_reference",
            Self::MagAlignment => "mag_alignment",
            Self::MagCoils => "mag_coils",
            Self::Accelerometer => "accelerometer",
            Self::GyroBias => "gyro_bias",
            Self::GyroAlignment => "gyro_alignment",
            Self::Mount => "mount",
            Self::MountDrive => "mount_drive",
        }
    }
}

impl FromStr for Procedure {
    type Err = Error;

    /// Reads a [name](Self::name) in either case, with `-` or `_`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.to_ascii_lowercase().replace('-', "_");
        let found = Self::ALL.iter().find(|known| known.name() == name);
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|known| known.name()).collect();
            Error::new(
                ErrorKind::InvalidArgument,
                format!(
                    "{text:?} is not a calibration; choose from {}",
                    names.join(", ")
                ),
            )
        })
    }
}
