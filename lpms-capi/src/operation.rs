//! Watching a long procedure.

use std::ffi::c_char;

use lpms_core::Operation;

use crate::error::guard;
use crate::handle::Handle;
use crate::pointer::Out;
use crate::sensor::timeout;
use crate::text::to_array;

/// A procedure that runs on a sensor's thread, such as a firmware upload. Meanwhile the sensor can
/// be read, but other commands fail with LPMS_ERROR_BUSY.
pub struct lpms_operation;

impl Handle for lpms_operation {
    type Object = Operation;
    const NAME: &str = "lpms_operation";
}

/// How far an operation has come.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_progress {
    /// What it is doing, in a word or two for people, such as "uploading"; "done" after success.
    pub stage: [c_char; 128],
    /// From 0 to 1, over all stages.
    pub fraction: f64,
    /// Room for later members.
    pub reserved: [f64; 15],
}

/// Gives how far it has come. Never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_operation_progress(
    operation: *const lpms_operation,
    progress: *mut lpms_progress,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(progress, "progress") }?;
        let now = lpms_operation::get(operation)?.progress();
        out.set(lpms_progress {
            stage: to_array(now.stage),
            fraction: now.fraction,
            reserved: [0.0; _],
        });
        Ok(())
    })
}

/// Waits for its end. Sets `done` to 1 if it has succeeded, or to 0 if it still runs; fails with
/// the error that ended it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_operation_wait(
    operation: *mut lpms_operation,
    timeout_ms: i32,
    done: *mut i32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(done, "done") }?;
        out.set(
            lpms_operation::get(operation)?
                .wait(timeout(timeout_ms))?
                .into(),
        );
        Ok(())
    })
}

/// Asks it to stop at the next point where that is safe; it then ends with LPMS_ERROR_CANCELLED.
/// Past the last such point it runs to its end. Never waits.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_operation_cancel(operation: *mut lpms_operation) -> i32 {
    guard(|| lpms_operation::get(operation).map(|operation| operation.cancel()))
}

/// Ends the handle. An operation that still runs is left to finish.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_operation_free(operation: *mut lpms_operation) -> i32 {
    guard(|| lpms_operation::release(operation).map(drop))
}
