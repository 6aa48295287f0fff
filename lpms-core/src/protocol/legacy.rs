//! What generations 1 and 2 share: most commands, the packet's order, and host-side calibration.

use nalgebra::{Matrix3, Vector3};

use super::layout::Field;
use super::{
    Action, Affine, DATA, Getter, HostCalibration, Legacy, Precision, Quantity, Setter, Version,
};
use crate::{STANDARD_GRAVITY, Status};

/// The configuration word.
pub const CONFIG: Getter<Legacy, Config> = Getter::new(4, "configuration");
pub(crate) const STATUS: Getter<Legacy, u32> = Getter::new(5, "status");
pub(crate) const POLL: Getter<Legacy, ()> = Getter::new(DATA, "data");
pub(crate) const ACC_BIAS: Getter<Legacy, Vector3<f32>> = Getter::new(28, "accelerometer bias");
pub(crate) const ACC_MATRIX: Getter<Legacy, Matrix3<f32>> = Getter::new(30, "accelerometer matrix");
pub(crate) const HARD_IRON: Getter<Legacy, Vector3<f32>> = Getter::new(36, "hard-iron offset");
pub(crate) const SOFT_IRON: Getter<Legacy, Matrix3<f32>> = Getter::new(38, "soft-iron matrix");
pub(crate) const FILTER_MODE: Getter<Legacy, u32> = Getter::new(42, "filter mode");
pub(crate) const VERSION: Getter<Legacy, Version> = Getter::new(47, "firmware version");
pub(crate) const GYR_BIAS: Getter<Legacy, Vector3<f32>> = Getter::new(49, "gyro bias");
pub(crate) const GYR_MATRIX: Getter<Legacy, Matrix3<f32>> = Getter::new(51, "gyro matrix");
/// Answered by generation 2 alone, but harmless on generation 1, which ignores commands above 86.
pub(crate) const FIRMWARE_TEXT: Getter<Legacy, String> = Getter::new(92, "firmware text");

pub(crate) const SAVE: Action<Legacy> = Action::new(15);
pub(crate) const FACTORY_RESET: Action<Legacy> = Action::new(16);
pub(crate) const SET_OFFSET: Setter<Legacy> = Setter::new(18);
pub(crate) const SELF_TEST: Setter<Legacy> = Setter::new(19);
pub(crate) const SET_ID: Setter<Legacy> = Setter::new(20);
pub(crate) const CALIBRATE_GYRO: Action<Legacy> = Action::new(22);
pub(crate) const SET_TIMESTAMP: Setter<Legacy> = Setter::new(66);
pub(crate) const CLEAR_OFFSET: Action<Legacy> = Action::new(82);
/// 0 arms it.
pub(crate) const DISARM_TRIGGER: Setter<Legacy> = Setter::new(83);

pub(super) const HEAVE_BIT: u32 = 14;

/// The configuration word.
#[derive(Clone, Copy, Debug)]
pub struct Config(pub(crate) u32);

impl Config {
    pub(super) fn rate_code(self) -> usize {
        (self.0 & 0b111) as usize
    }

    pub(super) fn outputs(self) -> u32 {
        self.0 & 0x002F_7E00
    }

    pub(super) fn precision(self) -> Precision {
        if self.0 & (1 << 22) == 0 {
            Precision::Float
        } else {
            Precision::Fixed16
        }
    }

    /// The precisions that a capture may have. A caller may give the output bits alone, so a
    /// clear bit says nothing.
    pub(super) fn capture_precisions(self, stated: Option<Precision>) -> Vec<Precision> {
        let flagged = Some(self.precision()).filter(|&precision| precision == Precision::Fixed16);
        Precision::candidates(stated.or(flagged))
    }
}

impl super::Payload for Config {
    fn read(bytes: &[u8]) -> Option<Self> {
        u32::read(bytes).map(Self)
    }
}

/// The rows of the output table that depend on the firmware.
pub(super) struct Scales {
    /// The divisor of the quaternion and the Euler angles.
    pub(super) orientation: f32,
    pub(super) has_quat: bool,
    pub(super) pressure: (Quantity, f32, f32),
    pub(super) heave: f32,
}

/// How many numbers each of the [`fields`] has.
pub(super) const WIDTHS: [usize; 11] = [3, 3, 3, 3, 4, 3, 3, 1, 1, 1, 1];

/// The outputs in packet order, which is not the order of their bits.
pub(super) fn fields(scales: &Scales) -> [Field; 11] {
    let (pressure, pressure_unit, pressure_divisor) = scales.pressure;
    [
        Field::new(12, Quantity::GyrRaw, 1.0, 1000.0),
        Field::new(11, Quantity::AccRaw, STANDARD_GRAVITY, 1000.0),
        Field::new(10, Quantity::MagRaw, 1.0, 100.0),
        Field::new(16, Quantity::AngVel, 1.0, 1000.0),
        Field::new(18, Quantity::Quat, 1.0, scales.orientation).useful_if(scales.has_quat),
        Field::new(17, Quantity::Euler, 1.0, scales.orientation),
        Field::new(21, Quantity::LinAcc, STANDARD_GRAVITY, 1000.0),
        Field::new(9, pressure, pressure_unit, pressure_divisor),
        Field::new(19, Quantity::Altitude, 1.0, 10.0),
        Field::new(13, Quantity::Temperature, 1.0, 100.0),
        Field::new(HEAVE_BIT, Quantity::Heave, 1.0, scales.heave),
    ]
}

/// The calibration as the sensor stores it: a matrix and a vector for each instrument.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StoredCalibration {
    /// The bias is added after the matrix, in a unit that depends on the generation.
    pub(crate) gyr: Affine,
    /// The bias is added after the matrix, in g.
    pub(crate) acc: Affine,
    /// The hard-iron offset is subtracted before the matrix, in µT.
    pub(crate) mag: Affine,
}

impl StoredCalibration {
    /// `gyr_unit` is the unit of the gyro bias in rad/s.
    pub(super) fn for_host(self, gyr_unit: f32) -> HostCalibration {
        let Self { gyr, acc, mag } = self;
        HostCalibration {
            gyr: Affine {
                offset: gyr.offset * gyr_unit,
                ..gyr
            },
            acc: Affine {
                offset: acc.offset * STANDARD_GRAVITY,
                ..acc
            },
            mag: Affine {
                offset: -(mag.matrix * mag.offset),
                ..mag
            },
        }
    }
}

/// The meaning of the status word.
pub(crate) fn status(word: u32) -> Status {
    const BITS: [(u32, Status); 15] = [
        (1, Status::STREAMING),
        (3, Status::GYR_CALIBRATING),
        (4, Status::MAG_CALIBRATING),
        (5, Status::GYR_FAILED),
        (6, Status::ACC_FAILED),
        (7, Status::MAG_FAILED),
        (8, Status::NO_BAROMETER),
        (9, Status::GYR_FAILED),
        (10, Status::ACC_FAILED),
        (11, Status::MAG_FAILED),
        (12, Status::FLASH_FAILED),
        (13, Status::BAUD_CHANGE_FAILED),
        (14, Status::RATE_CHANGE_FAILED),
        (15, Status::REFERENCE_CALIBRATING),
        (16, Status::SELF_TEST),
    ];
    BITS.into_iter()
        .filter(|(bit, _)| word & (1 << bit) != 0)
        .map(|(_, flag)| flag)
        .collect()
}
