//! What a recording holds, whether it can be trusted, and how noisy its sensors are, as JSON.

use std::ffi::c_char;

use lpms_core::Result;
use lpms_core::analysis::{self, to_json};

use crate::dbc::lpms_text;
use crate::pointer;

/// # Safety
///
/// The crate's contract.
unsafe fn answer(
    path: *const c_char,
    json: *mut *mut lpms_text,
    work: impl FnOnce(&str) -> Result<String>,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { lpms_text::give(json, || work(pointer::text(path, "path")?)) }
}

/// Gives a recording's `start`, `duration`, `sensors`, `events`, `fixes`, `markers` and `metadata` as a JSON
/// object, without keeping its samples. The caller ends the new handle with lpms_text_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_describe(path: *const c_char, json: *mut *mut lpms_text) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { answer(path, json, |path| Ok(to_json(&analysis::describe(path)?))) }
}

/// Says whether recordings can be trusted, as a JSON array with each file's `path`, `verdict`,
/// `findings` and `sensors`. `paths` has a file or a folder on each line. `report` names an HTML
/// page to write, or is NULL or empty. The caller ends the new handle with lpms_text_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_check(
    paths: *const c_char,
    report: *const c_char,
    json: *mut *mut lpms_text,
) -> i32 {
    let report = if report.is_null() {
        c"".as_ptr()
    } else {
        report
    };
    // SAFETY: the crate's contract.
    unsafe {
        answer(paths, json, |paths| {
            let report = pointer::text(report, "report")?;
            let files = analysis::check(&Vec::from_iter(paths.lines()))?;
            if !report.is_empty() {
                analysis::write_report(&files, report)?;
            }
            Ok(to_json(&files))
        })
    }
}

/// Gives the noise of each sensor of a recording at rest, as a JSON array. Each has the figures of
/// `gyr` and `acc`, and in `kalibr` the text of Kalibr's imu.yaml. The caller ends the new handle with
/// lpms_text_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_measure_noise(path: *const c_char, json: *mut *mut lpms_text) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        answer(path, json, |path| {
            Ok(to_json(&analysis::measure_noise(path)?))
        })
    }
}
