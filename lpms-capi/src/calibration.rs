//! Calibration: fits on arrays, and guided procedures on a sensor.

use std::ffi::c_char;

use lpms_core::calibration::{self, Fit, Procedure};
use lpms_core::{Calibration, Result};

use crate::actions::choose;
use crate::error::guard;
use crate::handle::Handle;
use crate::pointer::{self, Buffer, Out};
use crate::sensor::{lpms_sensor, timeout};
use crate::text::to_array;

/// A guided calibration. Until it ends the sensor can be read, but other commands fail with
/// LPMS_ERROR_BUSY.
pub struct lpms_calibration;

impl Handle for lpms_calibration {
    type Object = Calibration;
    const NAME: &str = "lpms_calibration";
}

/// The result of a calibration: corrected = matrix * (raw - offset).
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_fit {
    /// Row by row.
    pub matrix: [f64; 9],
    /// In the data's unit.
    pub offset: [f64; 3],
    /// The magnetic field's strength in uT; NaN for the other instruments.
    pub strength: f64,
    /// The field's unit direction in east-north-up for LPMS_PROCEDURE_MAG_REFERENCE; else NaN.
    pub reference: [f64; 3],
    /// The RMS error before the correction, in the data's unit. In a guided calibration, that of
    /// the calibration that the sensor had.
    pub residual_before: f64,
    /// The RMS error after it.
    pub residual_after: f64,
    /// How much of what the procedure needs the data covers, from 0 to 1.
    pub coverage: f64,
    /// How many points were used.
    pub points: f64,
    /// How many were left out as wild.
    pub outliers: f64,
    /// What an accelerometer's poses do not determine, so that it is not fitted: any of gain_x,
    /// gain_y, gain_z, angle_xy, angle_xz, angle_yz and rotation, joined by commas.
    pub undetermined: [c_char; 64],
    /// The angles in degrees for the address option `mount`, from LPMS_PROCEDURE_MOUNT and
    /// LPMS_PROCEDURE_MOUNT_DRIVE; else NaN.
    pub mount: [f32; 3],
    /// Room for later members.
    pub reserved: [u32; 3],
}

/// How a guided calibration stands.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_calibration_status {
    /// What the user should do now, or how it ended.
    pub instruction: [c_char; 256],
    /// From 0 to 1. It never falls, and is 1 only after success.
    pub fraction: f64,
    /// The share of the needed orientations or time that the points cover, from 0 to 1.
    pub coverage: f64,
    /// How many points have been collected.
    pub points: f64,
    /// Room for later members.
    pub reserved: [f64; 13],
}

impl From<Fit> for lpms_fit {
    fn from(fit: Fit) -> Self {
        Self {
            matrix: std::array::from_fn(|index| fit.matrix[index / 3][index % 3]),
            offset: fit.offset,
            strength: fit.strength,
            reference: fit.reference,
            residual_before: fit.residual_before,
            residual_after: fit.residual_after,
            coverage: fit.coverage,
            points: fit.points as f64,
            outliers: fit.outliers as f64,
            undetermined: to_array(&fit.undetermined.names().join(",")),
            mount: fit.mount.map(|angle| angle as f32),
            reserved: [0; _],
        }
    }
}

fn procedure_of(code: i32) -> Result<Procedure> {
    choose(Procedure::ALL, |each| each as i32, code, "procedure")
}

/// Fits a calibration to `count` rows of x, y and z in a sample's units; rows with NaN are skipped.
/// `first` holds the instrument's raw values. `second` is NULL, except that MAG_REFERENCE and
/// MAG_ALIGNMENT take calibrated `mag` and `acc`, and MAG_COILS takes the coils' field for each
/// row. ACCELEROMETER and GYRO_ALIGNMENT need the rows' `rate` in Hz, and the latter `table_rate`
/// in rad/s. MOUNT takes calibrated `acc` and `rate`, and MOUNT_DRIVE also `gyr` as `second`.
/// Unfit data fails with LPMS_ERROR_BAD_MEASUREMENT, and the message says what to do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_fit_calibration(
    procedure: i32,
    first: *const f64,
    second: *const f64,
    count: u32,
    rate: f64,
    table_rate: f64,
    fit: *mut lpms_fit,
) -> i32 {
    guard(|| {
        let second_count = if second.is_null() { 0 } else { count };
        // SAFETY: the crate's contract; a row is laid out as three doubles.
        let (out, first, second) = unsafe {
            (
                Out::new(fit, "fit")?,
                pointer::slice(first.cast::<[f64; 3]>(), count, "first")?,
                pointer::slice(second.cast::<[f64; 3]>(), second_count, "second")?,
            )
        };
        let procedure = procedure_of(procedure)?;
        out.set(calibration::fit(procedure, first, second, rate, table_rate)?.into());
        Ok(())
    })
}

/// Starts a guided calibration, and switches on the outputs that it needs until it ends.
/// `procedure` is an LPMS_PROCEDURE_ number other than MAG_COILS. `table_rate` is in rad/s, for
/// GYRO_ALIGNMENT only. Generation 3 has only MAGNETOMETER and GYRO_BIAS, and applies their results
/// itself. End the handle with lpms_calibration_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_calibrate(
    sensor: *mut lpms_sensor,
    procedure: i32,
    table_rate: f64,
    calibration: *mut *mut lpms_calibration,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(calibration, "calibration") }?;
        let started = lpms_sensor::get(sensor)?.calibrate(procedure_of(procedure)?, table_rate)?;
        out.set(lpms_calibration::register(started)?);
        Ok(())
    })
}

/// Gives what the user should do, and how far it has come. Never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_calibration_get_status(
    calibration: *const lpms_calibration,
    status: *mut lpms_calibration_status,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(status, "status") }?;
        let now = lpms_calibration::get(calibration)?.status();
        out.set(lpms_calibration_status {
            instruction: to_array(&now.instruction),
            fraction: now.fraction,
            coverage: now.coverage,
            points: now.points as f64,
            reserved: [0.0; _],
        });
        Ok(())
    })
}

/// Waits for its end, which comes by itself once it has enough. Sets `done` to 1 and fills `fit` if
/// it has succeeded, or sets `done` to 0 if it still collects; fails with the error that ended it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_calibration_wait(
    calibration: *mut lpms_calibration,
    timeout_ms: i32,
    fit: *mut lpms_fit,
    done: *mut i32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (fit, done) = unsafe { (Out::new(fit, "fit")?, Out::new(done, "done")?) };
        let outcome = lpms_calibration::get(calibration)?.wait(timeout(timeout_ms))?;
        done.set(outcome.is_some().into());
        if let Some(result) = outcome {
            fit.set(result.into());
        }
        Ok(())
    })
}

/// Gives the points so far for a display, as rows of x, y and z: at most 2000, evenly thinned to
/// fit. `xyz` has room for `capacity` rows, and `count` is set to the rows written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_calibration_points(
    calibration: *const lpms_calibration,
    xyz: *mut f64,
    capacity: u32,
    count: *mut u32,
) -> i32 {
    guard(|| {
        let room = capacity as usize;
        // SAFETY: the crate's contract; a row is laid out as three doubles.
        let (count, mut rows) = unsafe {
            (
                Out::cleared(count, "count")?,
                Buffer::new(xyz.cast::<[f64; 3]>(), room, "xyz")?,
            )
        };
        let points = lpms_calibration::get(calibration)?.points();
        let written = points.len().min(room);
        (0..written).for_each(|row| rows.push(points[row * points.len() / written]));
        count.set(written as u32);
        Ok(())
    })
}

/// Stops collecting and fits what there is; lpms_calibration_wait() gives the outcome. Never waits.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_calibration_finish(calibration: *mut lpms_calibration) -> i32 {
    guard(|| lpms_calibration::get(calibration).map(|calibration| calibration.finish()))
}

/// Stops it and restores the sensor; it then ends with LPMS_ERROR_CANCELLED. Does nothing once it
/// has ended. Never waits.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_calibration_cancel(calibration: *mut lpms_calibration) -> i32 {
    guard(|| lpms_calibration::get(calibration).map(|calibration| calibration.cancel()))
}

/// Writes the fit to the sensor's RAM, and waits until it is there; lpms_sensor_save() makes it
/// last. Fails with LPMS_ERROR_BUSY while it collects, and with its own error if it has failed.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_calibration_apply(calibration: *mut lpms_calibration) -> i32 {
    guard(|| lpms_calibration::get(calibration)?.apply())
}

/// Ends the handle. A calibration that still runs is cancelled, and the sensor restored.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_calibration_free(calibration: *mut lpms_calibration) -> i32 {
    guard(|| lpms_calibration::release(calibration).map(|calibration| calibration.cancel()))
}
