//! Commands that make a sensor do something, and its backups.

use std::ffi::c_char;

use lpms_core::{Offset, Restore, Result, Target};

use crate::error::{guard, invalid};
use crate::handle::Handle;
use crate::operation::lpms_operation;
use crate::pointer::{self, Out};
use crate::sensor::lpms_sensor;
use crate::values::with_effect;

/// The one of `all` that has the number `code`, which the caller passed as `argument`.
pub(crate) fn choose<T: Copy>(
    all: &[T],
    number: fn(T) -> i32,
    code: i32,
    argument: &str,
) -> Result<T> {
    let found = all.iter().copied().find(|&each| number(each) == code);
    found.ok_or_else(|| {
        invalid(format!(
            "`{argument}` must be an LPMS_{}_ number, not {code}",
            argument.to_uppercase()
        ))
    })
}

/// Writes the sensor's settings, offsets and calibration to its flash, and waits up to a few
/// seconds for that.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_save(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.save())
}

/// Makes the present orientation the zero of `quat` and `euler`, in place of any earlier offset,
/// and waits until it is. `offset` is an LPMS_OFFSET_ number. The other outputs stay in the
/// sensor's frame.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_set_offset(sensor: *mut lpms_sensor, offset: i32) -> i32 {
    guard(|| {
        lpms_sensor::get(sensor)?.set_offset(choose(
            Offset::ALL,
            |each| each as i32,
            offset,
            "offset",
        )?)
    })
}

/// Removes the orientation offset, and waits until it is gone. Generation 1 brings a saved heading
/// offset back at its next boot.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_clear_offset(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.clear_offset())
}

/// Makes the present heading the zero of yaw, from the next sample on and until the sensor is closed.
/// Unlike an offset this is done on the host, so it costs no sample and suits every address.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_recentre(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.recentre())
}

/// Sets the sensor's clock, and so `time`, to zero, and waits until a sample shows it.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_reset_time(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.reset_time())
}

/// Arms or disarms the hardware trigger of generations 1 and 2: the next low level on the sync pin
/// sets `time` to zero. Waits for the sensor's answer.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_arm_trigger(sensor: *mut lpms_sensor, armed: i32) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.arm_trigger(armed != 0))
}

/// Switches the self-test of generations 1 and 2 on or off, and waits for the sensor's answer.
///
/// It gives no verdict: from firmware 1.3.0 it freezes the readings and `time`, and clears the
/// gyro bias until that is calibrated again or the sensor reboots.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_self_test(sensor: *mut lpms_sensor, on: i32) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.self_test(on != 0))
}

/// Starts the sensor's own measurement of its gyro bias: 30 s on generation 1, 6 s on the others.
/// The caller owns the new handle and ends it with lpms_operation_free().
///
/// The stream goes on. The sensor must lie still; if its samples show that it did not, the
/// operation ends with LPMS_ERROR_BAD_MEASUREMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_calibrate_gyro_bias(
    sensor: *mut lpms_sensor,
    operation: *mut *mut lpms_operation,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(operation, "operation") }?;
        out.set(lpms_operation::register(
            lpms_sensor::get(sensor)?.calibrate_gyro_bias()?,
        )?);
        Ok(())
    })
}

/// Writes all settings and calibration to the file at `path`, and waits until they are on the disk.
///
/// A name that ends in ".xml" gives the vendor's format, which holds the calibration alone. An
/// existing file is kept, with LPMS_ERROR_ALREADY_EXISTS, unless `overwrite` is yes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_backup(
    sensor: *mut lpms_sensor,
    path: *const c_char,
    overwrite: i32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let path = unsafe { pointer::text(path, "path") }?;
        lpms_sensor::get(sensor)?.backup(path, overwrite != 0)
    })
}

/// Applies the backup or the vendor's calibration file at `path`, and waits until it has been read
/// back. The whole file is checked before anything is sent, and nothing is saved to flash.
///
/// `how` is 0 or any LPMS_RESTORE_ bits. `effect` may be NULL; it gets an LPMS_EFFECT_ number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_restore(
    sensor: *mut lpms_sensor,
    path: *const c_char,
    how: u32,
    effect: *mut i32,
) -> i32 {
    let restore = || {
        let how = Restore::from_bits(how)
            .ok_or_else(|| invalid(format!("`how` must be LPMS_RESTORE_ bits, not {how}")))?;
        // SAFETY: the crate's contract.
        lpms_sensor::get(sensor)?.restore(unsafe { pointer::text(path, "path") }?, how)
    };
    // SAFETY: the crate's contract.
    unsafe { with_effect(effect, restore) }
}

/// Resets the sensor to its defaults, in flash, and waits until it streams again. THIS DESTROYS
/// ITS FACTORY CALIBRATION.
///
/// It is refused unless `confirm` is yes, and runs only after a backup has been written to the
/// path `backup`, which must not exist yet. Generation 3 cannot give its calibration, so there the
/// backup holds the settings alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_factory_reset(
    sensor: *mut lpms_sensor,
    backup: *const c_char,
    confirm: i32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let backup = unsafe { pointer::text(backup, "backup") }?;
        lpms_sensor::get(sensor)?.factory_reset(backup, confirm != 0)
    })
}

/// Starts an upload of the file at the path `image` to a generation 1 sensor. `target` is an
/// LPMS_TARGET_ number. The caller owns the new handle and ends it with lpms_operation_free().
///
/// It is refused unless `confirm` is yes and the file looks like an image for `target`, and starts
/// only after a backup has been written to the path `backup`, which must not exist yet. New
/// firmware erases all settings; the calibration is put back and saved, and the rest can be
/// restored. Cutting the power while the sensor installs the image ruins it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_upload(
    sensor: *mut lpms_sensor,
    image: *const c_char,
    target: i32,
    backup: *const c_char,
    confirm: i32,
    operation: *mut *mut lpms_operation,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, image, backup) = unsafe {
            (
                Out::cleared(operation, "operation")?,
                pointer::text(image, "image")?,
                pointer::text(backup, "backup")?,
            )
        };
        let target = choose(Target::ALL, |each| each as i32, target, "target")?;
        out.set(lpms_operation::register(
            lpms_sensor::get(sensor)?.upload(image, target, backup, confirm != 0)?,
        )?);
        Ok(())
    })
}
