//! Sending samples to other programs.

use std::ffi::c_char;

use lpms_core::Publisher;

use crate::error::guard;
use crate::group::lpms_group;
use crate::handle::Handle;
use crate::pointer::{self, Out};
use crate::sensor::lpms_sensor;

/// Samples on their way to other programs. No listener can hold up a sensor or another listener.
pub struct lpms_publisher;

impl Handle for lpms_publisher {
    type Object = Publisher;
    const NAME: &str = "lpms_publisher";
}

/// What a publisher has done so far, in whole numbers.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_published {
    /// Samples that were passed on, or left out to keep to a rate.
    pub samples: f64,
    /// Samples that could not be sent, as while the network is down.
    pub dropped: f64,
    /// Room for later members.
    pub reserved: [f64; 14],
}

/// Starts sending every sample to `url`, whether or not the sensor is read: "lsl:", "lsl:NAME",
/// "osc:HOST:PORT", "opentrack:HOST:PORT" or "nmea:HOST:PORT". Anyone who can reach it can read them.
/// The caller owns the new handle and ends it with lpms_publisher_stop(), even after closing the sensor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_publish(
    sensor: *mut lpms_sensor,
    url: *const c_char,
    publisher: *mut *mut lpms_publisher,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        lpms_publisher::make((url, "url"), (publisher, "publisher"), |url| {
            lpms_sensor::get(sensor)?.publish(url)
        })
    }
}

/// Like lpms_sensor_publish(), for all sensors, or for the one that the option "?sensor=NAME" picks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_publish(
    group: *mut lpms_group,
    url: *const c_char,
    publisher: *mut *mut lpms_publisher,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        lpms_publisher::make((url, "url"), (publisher, "publisher"), |url| {
            lpms_group::get(group)?.group.publish(url)
        })
    }
}

/// Sends `text`, one line of up to 1000 bytes, as a marker, now. Only LSL and OSC have a place for
/// it; the others give LPMS_ERROR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_publisher_mark(
    publisher: *mut lpms_publisher,
    text: *const c_char,
) -> i32 {
    // SAFETY: the crate's contract.
    guard(|| lpms_publisher::get(publisher)?.mark(unsafe { pointer::text(text, "text") }?))
}

/// Gives the counts of all its sensors. Never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_publisher_status(
    publisher: *const lpms_publisher,
    published: *mut lpms_published,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(published, "published") }?;
        let status = lpms_publisher::get(publisher)?.status()?;
        out.set(lpms_published {
            samples: status.samples as f64,
            dropped: status.dropped as f64,
            reserved: [0.0; _],
        });
        Ok(())
    })
}

/// Withdraws the streams and ends the handle. The sensors stream on.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_publisher_stop(publisher: *mut lpms_publisher) -> i32 {
    guard(|| lpms_publisher::release(publisher)?.stop().map(drop))
}
