//! Calibration of the magnetometer, the accelerometer and the gyroscope.
//!
//! Each fit is a deterministic function of rows in the sensor frame, with the units and signs of
//! a [`Sample`](crate::Sample), uncalibrated unless the fit says otherwise. Rows that hold NaN or
//! an infinity are skipped. Data that cannot give a sound result is refused as
//! [`ErrorKind::BadMeasurement`], with what to do differently.
//!
//! ```
//! let at_rest = vec![[0.01, -0.02, 0.0]; 500];
//! let fit = lpms_core::calibration::fit_gyro_bias(&at_rest)?;
//! assert!((fit.offset[1] + 0.02).abs() < 1e-9);
//! # Ok::<(), lpms_core::Error>(())
//! ```

mod accelerometer;
mod coverage;
mod ellipsoid;
mod guided;
mod gyro_alignment;
mod gyro_bias;
mod inputs;
mod mag_alignment;
mod mag_coils;
mod mag_min_max;
mod mag_planar;
mod mag_reference;
mod magnetometer;
mod mount;
mod parameters;
mod points;
mod procedure;
mod steady;

use nalgebra::Matrix3;

pub use accelerometer::fit_accelerometer;
pub(crate) use guided::Collection;
pub use guided::Status;
pub use gyro_alignment::fit_gyro_alignment;
pub use gyro_bias::fit_gyro_bias;
pub use inputs::fit_samples;
pub use mag_alignment::fit_mag_alignment;
pub use mag_coils::fit_mag_coils;
pub use mag_min_max::fit_mag_min_max;
pub use mag_planar::fit_mag_planar;
pub use mag_reference::fit_mag_reference;
pub use magnetometer::fit_magnetometer;
pub use mount::{fit_mount, fit_mount_drive};
pub use parameters::Parameters;
pub use procedure::Procedure;

use crate::{Error, ErrorKind, Result};
use points::Point;

/// A calibration, `corrected = matrix * (raw - offset)`, and how well it fits its data.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// Corrects gain and alignment; row by row.
    pub matrix: [[f64; 3]; 3],
    /// The bias or hard iron, in the sensor frame and the data's unit.
    pub offset: [f64; 3],
    /// The strength of the corrected ambient field in µT, or NaN if the fit does not measure it.
    pub strength: f64,
    /// The field's unit direction in east-north-up from [`fit_mag_reference`], else NaN.
    pub reference: [f64; 3],
    /// The RMS error of the points used, as they were given, in the data's unit.
    pub residual_before: f64,
    /// The same after correction.
    pub residual_after: f64,
    /// How much of what the procedure needs the data covers, from 0 to 1.
    pub coverage: f64,
    /// How many rows were used.
    pub points: usize,
    /// How many rows were left out as wild.
    pub outliers: usize,
    /// What the poses of [`fit_accelerometer`] do not determine, so that it is not fitted. Empty
    /// for the other fits.
    pub undetermined: Parameters,
    /// The angles for the address option `mount`, in degrees, from [`fit_mount`] and
    /// [`fit_mount_drive`]; else NaN.
    pub mount: [f64; 3],
}

impl Fit {
    /// A correction whose figures of merit are yet to be filled in.
    fn new(matrix: &Matrix3<f64>, offset: &Point) -> Self {
        Self {
            matrix: matrix.transpose().into(),
            offset: (*offset).into(),
            strength: f64::NAN,
            reference: [f64::NAN; 3],
            residual_before: f64::NAN,
            residual_after: f64::NAN,
            coverage: 1.0,
            points: 0,
            outliers: 0,
            undetermined: Parameters::empty(),
            mount: [f64::NAN; 3],
        }
    }

    /// Counts the points used, from the size of each one's error before and after correction.
    fn scored(mut self, errors: impl Iterator<Item = (f64, f64)>) -> Self {
        let (mut before, mut after) = (0.0, 0.0);
        for error in errors {
            before += error.0 * error.0;
            after += error.1 * error.1;
            self.points += 1;
        }
        self.residual_before = (before / self.points as f64).sqrt();
        self.residual_after = (after / self.points as f64).sqrt();
        self
    }

    /// Counts as outliers those of `rows` that were not used.
    fn out_of(mut self, rows: usize) -> Self {
        self.outliers = rows - self.points;
        self
    }
}

/// Runs the fit of `procedure`, which ignores the arguments that it does not take.
///
/// `first` and `second` are that fit's arrays in order, `rate` is the sample rate in Hz and
/// `table_rate` the rate table's speed in rad/s.
pub fn fit(
    procedure: Procedure,
    first: &[[f64; 3]],
    second: &[[f64; 3]],
    rate: f64,
    table_rate: f64,
) -> Result<Fit> {
    match procedure {
        Procedure::Magnetometer => fit_magnetometer(first),
        Procedure::MagMinMax => fit_mag_min_max(first),
        Procedure::MagPlanar => fit_mag_planar(first),
        Procedure::MagReference => fit_mag_reference(first, second),
        Procedure::MagAlignment => fit_mag_alignment(first, second),
        Procedure::MagCoils => fit_mag_coils(first, second),
        Procedure::Accelerometer => fit_accelerometer(first, rate),
        Procedure::GyroBias => fit_gyro_bias(first),
        Procedure::GyroAlignment => fit_gyro_alignment(first, rate, table_rate),
        Procedure::Mount => fit_mount(first, rate),
        Procedure::MountDrive => fit_mount_drive(first, second, rate),
    }
}

/// How far a recording has come, and what the user should do next.
#[derive(Clone, Debug)]
pub(crate) struct Guidance {
    /// From 0 to 1.
    pub coverage: f64,
    /// Whether there is enough data to stop and fit.
    pub complete: bool,
    pub instruction: String,
}

impl Guidance {
    /// Gives `instruction` until the recording is complete.
    fn new(coverage: f64, complete: bool, instruction: impl Into<String>) -> Self {
        Self {
            coverage: coverage.min(1.0),
            complete,
            instruction: if complete {
                "that is enough data".into()
            } else {
                instruction.into()
            },
        }
    }
}

/// Judges the data so far, cheaply enough to be called a few times a second.
pub(crate) fn guidance(
    procedure: Procedure,
    first: &[[f64; 3]],
    second: &[[f64; 3]],
    rate: f64,
    table_rate: f64,
) -> Guidance {
    match procedure {
        Procedure::Magnetometer => magnetometer::guidance(first),
        Procedure::MagMinMax => mag_min_max::guidance(first),
        Procedure::MagPlanar => mag_planar::guidance(first),
        Procedure::MagReference => mag_reference::guidance(first, rate),
        Procedure::MagAlignment => mag_alignment::guidance(first, second),
        Procedure::MagCoils => mag_coils::guidance(first, second),
        Procedure::Accelerometer => accelerometer::guidance(first, rate),
        Procedure::GyroBias => gyro_bias::guidance(first, rate),
        Procedure::GyroAlignment => gyro_alignment::guidance(first, rate, table_rate),
        Procedure::Mount | Procedure::MountDrive => {
            mount::guidance(fit(procedure, first, second, rate, 0.0))
        }
    }
}

fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::BadMeasurement, message)
}
