//! Writing recordings.

use std::ffi::c_char;

use lpms_core::{Recorded, Recorder};

use crate::error::guard;
use crate::group::lpms_group;
use crate::handle::Handle;
use crate::pointer::{self, Out};
use crate::sensor::lpms_sensor;

/// A recording under way, on a thread of its own. It gets every sample whether or not the sensor is read.
pub struct lpms_recorder;

impl Handle for lpms_recorder {
    type Object = Recorder;
    const NAME: &str = "lpms_recorder";
}

/// What a recorder has done so far, in whole numbers.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_recorded {
    /// Samples in the file.
    pub samples: f64,
    /// Samples missing between them, whatever the cause.
    pub lost: f64,
    /// The part of `lost` that came from the disk being too slow.
    pub dropped: f64,
    /// Room for later members.
    pub reserved: [f64; 13],
}

impl From<Recorded> for lpms_recorded {
    fn from(recorded: Recorded) -> Self {
        Self {
            samples: recorded.samples as f64,
            lost: recorded.lost as f64,
            dropped: recorded.dropped as f64,
            reserved: [0.0; _],
        }
    }
}

/// Starts recording to `path`: ".csv" in the vendor's layout, or ".mcap", which loses nothing. The
/// caller owns the new handle and ends it with lpms_recorder_stop(), even after closing the sensor.
/// The name may end in options, as in "trial.csv?layout=si&meta.subject=07".
///
/// An existing file is kept, with LPMS_ERROR_ALREADY_EXISTS, unless `overwrite` is yes. One that
/// is being recorded to is kept in any case, with LPMS_ERROR_BUSY. Recording costs no sample.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_record(
    sensor: *mut lpms_sensor,
    path: *const c_char,
    overwrite: i32,
    recorder: *mut *mut lpms_recorder,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        lpms_recorder::make((path, "path"), (recorder, "recorder"), |path| {
            lpms_sensor::get(sensor)?.record(path, overwrite != 0)
        })
    }
}

/// Like lpms_sensor_record(), for all sensors in one file. Where two share a bus id, the later one
/// is recorded under the next that is free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_record(
    group: *mut lpms_group,
    path: *const c_char,
    overwrite: i32,
    recorder: *mut *mut lpms_recorder,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        lpms_recorder::make((path, "path"), (recorder, "recorder"), |path| {
            lpms_group::get(group)?.group.record(path, overwrite != 0)
        })
    }
}

/// Stamps `text`, one line of up to 1000 bytes, on the recording's timeline, now. A file in the
/// vendor's layout has no place for it, and gives LPMS_ERROR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_recorder_mark(
    recorder: *mut lpms_recorder,
    text: *const c_char,
) -> i32 {
    // SAFETY: the crate's contract.
    guard(|| lpms_recorder::get(recorder)?.mark(unsafe { pointer::text(text, "text") }?))
}

/// Gives what is in the file so far. Never waits. Fails if writing has failed, as on a full disk;
/// the sensors stream on, and what was written still loads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_recorder_status(
    recorder: *const lpms_recorder,
    recorded: *mut lpms_recorded,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(recorded, "recorded") }?;
        out.set(lpms_recorder::get(recorder)?.status()?.into());
        Ok(())
    })
}

/// Writes what is left, closes the file and gives the last status; `recorded` may be NULL. The
/// handle and its thread end even if this reports that writing failed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_recorder_stop(
    recorder: *mut lpms_recorder,
    recorded: *mut lpms_recorded,
) -> i32 {
    guard(|| {
        let status = lpms_recorder::release(recorder)?.stop()?;
        // SAFETY: the crate's contract.
        if let Ok(out) = unsafe { Out::new(recorded, "recorded") } {
            out.set(status.into());
        }
        Ok(())
    })
}

/// Writes the recording at `source` again in the format that the name of `target` asks for, in
/// constant memory, and sets `count` to the number of samples. An existing file is kept, with
/// LPMS_ERROR_ALREADY_EXISTS, unless `overwrite` is yes. Both names may end in options, as in
/// "trial.mcap?from=5&rate=100" and "trial.csv?layout=si".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_convert(
    source: *const c_char,
    target: *const c_char,
    overwrite: i32,
    count: *mut f64,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, source, target) = unsafe {
            (
                Out::cleared(count, "count")?,
                pointer::text(source, "source")?,
                pointer::text(target, "target")?,
            )
        };
        out.set(lpms_core::convert(source, target, overwrite != 0)? as f64);
        Ok(())
    })
}
