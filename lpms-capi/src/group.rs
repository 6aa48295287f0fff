//! Many sensors as one.

use std::ffi::c_char;
use std::ptr;
use std::sync::Arc;

use lpms_core::{Group, Result};

use crate::error::{element, guard};
use crate::handle::Handle;
use crate::pointer::{self, Out};
use crate::sample::{Sink, fill_rows, fill_samples, lpms_sample};
use crate::sensor::{lpms_sensor, timeout};

/// Sensors that are waited on, timed, read and recorded together. Each keeps its own thread, so one
/// that fails never stalls the rest. They are told apart by their place, so they may share a bus id.
pub struct lpms_group;

impl Handle for lpms_group {
    type Object = Members;
    const NAME: &str = "lpms_group";
}

pub(crate) struct Members {
    pub(crate) group: Group,
    /// The number of each sensor's handle.
    handles: Vec<usize>,
}

/// # Safety
///
/// The crate's contract.
unsafe fn connect(
    addresses: *const c_char,
    timeout_ms: i32,
    group: *mut *mut lpms_group,
    waits: bool,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, addresses) = unsafe {
            (
                Out::cleared(group, "group")?,
                pointer::text(addresses, "addresses")?,
            )
        };
        let how = if waits { Group::open } else { Group::start };
        let group = how(addresses.lines(), timeout(timeout_ms))?;
        let handles = group
            .sensors()
            .iter()
            .map(|sensor| Ok(lpms_sensor::register_shared(Arc::clone(sensor))?.addr()));
        out.set(lpms_group::register(Members {
            handles: handles.collect::<Result<_>>()?,
            group,
        })?);
        Ok(())
    })
}

/// Opens 1 to 1024 sensors at once, and returns when all stream. If one fails, all are closed.
/// `addresses` has one address on each line. The caller owns the new handle and ends it with
/// lpms_group_close().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_open(
    addresses: *const c_char,
    timeout_ms: i32,
    group: *mut *mut lpms_group,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { connect(addresses, timeout_ms, group, true) }
}

/// Like lpms_group_open(), but returns at once, and goes on with whichever sensors connect.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_start(
    addresses: *const c_char,
    timeout_ms: i32,
    group: *mut *mut lpms_group,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { connect(addresses, timeout_ms, group, false) }
}

/// Makes a group of `count` sensors that are already open or opening. The caller owns the new
/// handle, and ends it with lpms_group_free() or lpms_group_close().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_new(
    sensors: *const *mut lpms_sensor,
    count: u32,
    group: *mut *mut lpms_group,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, handles) = unsafe {
            (
                Out::cleared(group, "group")?,
                pointer::slice(sensors, count, "sensors")?,
            )
        };
        let group = Group::new(
            handles
                .iter()
                .map(|&handle| lpms_sensor::get(handle))
                .collect::<Result<_>>()?,
        )?;
        out.set(lpms_group::register(Members {
            group,
            handles: handles.iter().map(|handle| handle.addr()).collect(),
        })?);
        Ok(())
    })
}

/// Closes every sensor as lpms_sensor_close() does, and ends their handles and the group's.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_group_close(group: *mut lpms_group) -> i32 {
    guard(|| {
        let members = lpms_group::release(group)?;
        members.group.close();
        for &handle in &members.handles {
            // The caller may have closed some already.
            let _ = lpms_sensor::release(ptr::without_provenance_mut(handle));
        }
        Ok(())
    })
}

/// Ends the group's handle alone. Its sensors stay open, and each must still be closed.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_group_free(group: *mut lpms_group) -> i32 {
    guard(|| lpms_group::release(group).map(drop))
}

/// Gives the number of sensors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_count(group: *const lpms_group, count: *mut u32) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(count, "count") }?;
        out.set(lpms_group::get(group)?.handles.len() as u32);
        Ok(())
    })
}

/// Gives the handle of sensor number `index`, from 0: always the same one, which
/// lpms_group_close() ends. Closing it earlier leaves a gap in its place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_sensor(
    group: *const lpms_group,
    index: u32,
    sensor: *mut *mut lpms_sensor,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(sensor, "sensor") }?;
        out.set(ptr::without_provenance_mut(*element(
            &lpms_group::get(group)?.handles,
            index,
        )?));
        Ok(())
    })
}

/// Gives the number, from 0, of the sensor that the address option `name` calls so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_place_of(
    group: *const lpms_group,
    name: *const c_char,
    index: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, name) = unsafe { (Out::cleared(index, "index")?, pointer::text(name, "name")?) };
        out.set(lpms_group::get(group)?.group.place_of(name)? as u32);
        Ok(())
    })
}

/// Sets `connected` to 1 once all have streamed, or to 0 if some are still connecting. Fails, once
/// none is connecting any more, with the reasons of those that did not; the others work on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_wait_connected(
    group: *mut lpms_group,
    timeout_ms: i32,
    connected: *mut i32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(connected, "connected") }?;
        out.set(
            lpms_group::get(group)?
                .group
                .wait_connected(timeout(timeout_ms))?
                .into(),
        );
        Ok(())
    })
}

/// Waits until any sensor has a sample to read, and sets `index` to its place, or to -1 if the time
/// ran out. Takes nothing. Fails once all have ended and been read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_wait(
    group: *mut lpms_group,
    timeout_ms: i32,
    index: *mut i32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(index, "index") }?;
        out.set(
            lpms_group::get(group)?
                .group
                .wait(timeout(timeout_ms))?
                .map_or(-1, |index| index as i32),
        );
        Ok(())
    })
}

fn read(
    group: *mut lpms_group,
    rate: f64,
    capacity: u32,
    timeout_ms: i32,
    sink: Sink<'_>,
) -> Result<u32> {
    let members = lpms_group::get(group)?;
    let samples = members.group.read(
        rate,
        capacity as usize / members.handles.len(),
        timeout(timeout_ms),
    )?;
    samples.iter().for_each(sink);
    Ok(samples.len() as u32)
}

/// Reads moments of one timeline at `rate` Hz until `samples` is full or the time is up. A moment is
/// one sample for each sensor, in the group's order, all with the same `host_time`. `capacity` and
/// `count` are in samples, and only whole moments are given.
///
/// Orientation is interpolated by slerp and the rest linearly, but never across a lost sample:
/// there the sensor's `fields` is 0, as it is when its data is more than 0.3 s late. This takes the
/// samples off the sensors' own queues. Recordings without `host_time` go by `time`.
///
/// Fails for a replay of several sensors, and for sources whose times never meet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_read(
    group: *mut lpms_group,
    rate: f64,
    samples: *mut lpms_sample,
    capacity: u32,
    timeout_ms: i32,
    count: *mut u32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        fill_samples(samples, capacity, count, |sink| {
            read(group, rate, capacity, timeout_ms, sink)
        })
    }
}

/// Like lpms_group_read(), but writes each sample as `width` consecutive doubles; see lpms_row_width().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_read_rows(
    group: *mut lpms_group,
    rate: f64,
    rows: *mut f64,
    capacity: u32,
    width: u32,
    timeout_ms: i32,
    count: *mut u32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        fill_rows(rows, capacity, width, count, |sink| {
            read(group, rate, capacity, timeout_ms, sink)
        })
    }
}

/// Does lpms_sensor_flush() for each sensor, so that lpms_group_read() goes on from now.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_group_flush(group: *mut lpms_group) -> i32 {
    guard(|| lpms_group::get(group)?.group.flush())
}

/// Sets all clocks to zero, within some milliseconds of each other, and waits until they are.
/// Fails with the reasons of those that could not; the others are reset all the same.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_group_reset_time(group: *mut lpms_group) -> i32 {
    guard(|| lpms_group::get(group)?.group.reset_time())
}

/// Like lpms_group_reset_time(), but takes 3 s, in which generation 2 runs its own procedure for a
/// common origin. `host_time` needs neither.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_group_sync_time(group: *mut lpms_group) -> i32 {
    guard(|| lpms_group::get(group)?.group.sync_time())
}
