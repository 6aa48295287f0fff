//! Things that happen to a sensor between its samples.

use std::ffi::c_char;

use crate::error::guard;
use crate::handle::Handle;
use crate::pointer::Out;
use crate::sensor::{lpms_sensor, timeout};
use crate::text::to_array;

/// One thing that happened to a sensor.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_event {
    /// The particulars, for people; may be empty.
    pub message: [c_char; 1024],
    /// When it was noticed, in Unix seconds on the clock of the samples' `host_time`.
    pub host_time: f64,
    /// What happened: an LPMS_EVENT_ number. Later releases may add some.
    pub kind: i32,
    /// Room for later members.
    pub reserved: [u32; 29],
}

/// Takes the oldest event that has not been taken and sets `count` to 1, or sets `count` to 0 if
/// none comes in time. The last 256 are kept. A link or replay that has ended fails once none is left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_next_event(
    sensor: *mut lpms_sensor,
    timeout_ms: i32,
    event: *mut lpms_event,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (count, out) = unsafe { (Out::cleared(count, "count")?, Out::new(event, "event")?) };
        if let Some(event) = lpms_sensor::get(sensor)?.next_event(timeout(timeout_ms))? {
            out.set(lpms_event {
                message: to_array(&event.message),
                host_time: event.host_time,
                kind: event.kind as i32,
                reserved: [0; _],
            });
            count.set(1);
        }
        Ok(())
    })
}
