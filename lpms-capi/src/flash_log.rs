//! The log that an LPMS-B2 keeps in its own flash.

use std::ffi::c_char;

use lpms_core::analysis::to_json;

use crate::dbc::lpms_text;
use crate::error::guard;
use crate::handle::Handle;
use crate::operation::lpms_operation;
use crate::sensor::lpms_sensor;

/// Gives the number of `samples` in an LPMS-B2's log, and its `state`, as a JSON object. The state is
/// logging, stopped, full, faulty or unknown. The caller ends the new handle with lpms_text_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_log_status(
    sensor: *mut lpms_sensor,
    text: *mut *mut lpms_text,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        lpms_text::give(text, || {
            Ok(to_json(&lpms_sensor::get(sensor)?.log_status()?))
        })
    }
}

/// Starts or stops adding samples to an LPMS-B2's log.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_set_logging(sensor: *mut lpms_sensor, on: i32) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.set_logging(on != 0))
}

/// Starts copying an LPMS-B2's log into a file, as lpms_convert() writes them. The log stays on the
/// sensor. The caller owns the new handle and ends it with lpms_operation_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_download_log(
    sensor: *mut lpms_sensor,
    path: *const c_char,
    overwrite: i32,
    operation: *mut *mut lpms_operation,
) -> i32 {
    let start = |path: &str| lpms_sensor::get(sensor)?.download_log(path, overwrite != 0);
    // SAFETY: the crate's contract.
    unsafe { lpms_operation::make((path, "path"), (operation, "operation"), start) }
}

/// Stops an LPMS-B2's log and erases it. It is refused unless `confirm` is yes.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_erase_log(sensor: *mut lpms_sensor, confirm: i32) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.erase_log(confirm != 0))
}
