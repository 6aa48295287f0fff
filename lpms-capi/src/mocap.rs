//! The poses of a body.

use std::ffi::c_char;

use lpms_body::{Mocap, Pose};
use lpms_core::Result;
use lpms_core::analysis::to_json;

use crate::dbc::lpms_text;
use crate::error::guard;
use crate::group::lpms_group;
use crate::handle::Handle;
use crate::pointer::{self, Buffer, Out};
use crate::sensor::timeout;

/// The poses of a body, from a recording or from live sensors.
pub struct lpms_mocap;

impl Handle for lpms_mocap {
    type Object = Mocap;
    const NAME: &str = "lpms_mocap";
}

/// # Safety
///
/// The crate's contract.
unsafe fn make(
    options: *const c_char,
    mocap: *mut *mut lpms_mocap,
    make: impl FnOnce(&str) -> Result<Mocap>,
) -> i32 {
    let options = if options.is_null() {
        c"".as_ptr()
    } else {
        options
    };
    // SAFETY: the crate's contract.
    unsafe { lpms_mocap::make((options, "options"), (mocap, "mocap"), make) }
}

/// Captures a whole recording, in which a person stands still for 2 s and then takes a few steps. Each
/// sensor's name is its segment, such as left_thigh. The caller ends the new handle with
/// lpms_mocap_close().
///
/// `options` is NULL, empty or "key=value&key=value", as in "height=1.8&length.thigh=0.43&left_shank=3".
/// The further keys are body, calibration and magnetometer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_mocap_load(
    path: *const c_char,
    options: *const c_char,
    mocap: *mut *mut lpms_mocap,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        make(options, mocap, |options| {
            Mocap::load(pointer::text(path, "path")?, options)
        })
    }
}

/// Like lpms_mocap_load(), live and on a thread of its own. The group can be read and recorded
/// meanwhile. Follow the instruction in lpms_mocap_report() until poses come.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_mocap_start(
    group: *mut lpms_group,
    options: *const c_char,
    mocap: *mut *mut lpms_mocap,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        make(options, mocap, |options| {
            Mocap::start(&lpms_group::get(group)?.group, options)
        })
    }
}

/// Gives the title of each number of a pose, one to a line, such as time, left_shank_quat_w,
/// left_shank_position_x in m, and left_knee_flexion in rad. The caller ends the new handle with
/// lpms_text_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_mocap_columns(text: *mut *mut lpms_text) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { lpms_text::give(text, || Ok(Pose::titles().join("\n"))) }
}

/// Waits until `capacity` poses have come or the time is up, writes the first `width` numbers of each
/// to `rows`, and sets `count`. Once all poses of a recording have been read, this gives
/// LPMS_ERROR_END_OF_DATA. Live, the last 10 s are kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_mocap_read(
    mocap: *mut lpms_mocap,
    rows: *mut f64,
    width: u32,
    capacity: u32,
    timeout_ms: i32,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, mut rows) = unsafe {
            (
                Out::cleared(count, "count")?,
                Buffer::of_rows(rows, capacity, width)?,
            )
        };
        let poses = lpms_mocap::get(mocap)?.read(capacity as usize, timeout(timeout_ms))?;
        poses
            .iter()
            .for_each(|pose| rows.push_row(&pose.to_row(), width));
        out.set(poses.len() as u32);
        Ok(())
    })
}

/// Gives the `stage`, `instruction`, `verdict`, `findings`, `segments`, `rate`, `mounts` and `strides`
/// as a JSON object. The caller ends the new handle with lpms_text_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_mocap_report(
    mocap: *const lpms_mocap,
    text: *mut *mut lpms_text,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { lpms_text::give(text, || Ok(to_json(&lpms_mocap::get(mocap)?.report()?))) }
}

/// Writes ".bvh", ".sto" or ".csv": all poses of a recording at once, or live ones from now until
/// lpms_mocap_close(). An existing file is kept, with LPMS_ERROR_ALREADY_EXISTS, unless `overwrite` is yes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_mocap_save(
    mocap: *mut lpms_mocap,
    path: *const c_char,
    overwrite: i32,
) -> i32 {
    // SAFETY: the crate's contract.
    guard(|| lpms_mocap::get(mocap)?.save(unsafe { pointer::text(path, "path") }?, overwrite != 0))
}

/// Sends each live pose to "lsl:", "lsl:NAME" or "osc:HOST:PORT", until lpms_mocap_close().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_mocap_publish(mocap: *mut lpms_mocap, url: *const c_char) -> i32 {
    // SAFETY: the crate's contract.
    guard(|| lpms_mocap::get(mocap)?.publish(unsafe { pointer::text(url, "url") }?))
}

/// Ends the capture and its handle, and completes its files. The sensors stream on. The handle ends
/// even if this reports that writing failed.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_mocap_close(mocap: *mut lpms_mocap) -> i32 {
    guard(|| lpms_mocap::release(mocap)?.close())
}
