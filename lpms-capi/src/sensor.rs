//! Opening, reading and closing a sensor.

use std::ffi::c_char;
use std::time::Duration;

use lpms_core::{Result, Sensor};

use crate::error::guard;
use crate::handle::Handle;
use crate::info::{lpms_info, lpms_stats};
use crate::pointer::{self, Out};
use crate::sample::{Sink, fill_rows, fill_samples, lpms_sample};

/// An open sensor, simulator or replay. A thread of its own reads the link and queues the samples.
pub struct lpms_sensor;

impl Handle for lpms_sensor {
    type Object = Sensor;
    const NAME: &str = "lpms_sensor";
}

pub(crate) fn timeout(milliseconds: i32) -> Duration {
    u64::try_from(milliseconds).map_or(Duration::MAX, Duration::from_millis)
}

/// # Safety
///
/// The crate's contract.
unsafe fn connect(
    how: fn(&str, Duration) -> Result<Sensor>,
    address: *const c_char,
    timeout_ms: i32,
    sensor: *mut *mut lpms_sensor,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, address) = unsafe {
            (
                Out::cleared(sensor, "sensor")?,
                pointer::text(address, "address")?,
            )
        };
        out.set(lpms_sensor::register(how(address, timeout(timeout_ms))?)?);
        Ok(())
    })
}

/// Writes to `place` what `ask` gets from the sensor.
///
/// # Safety
///
/// The crate's contract.
unsafe fn query<T>(
    sensor: *const lpms_sensor,
    place: *mut T,
    name: &str,
    ask: impl FnOnce(&Sensor) -> Result<T>,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(place, name) }?;
        out.set(ask(&*lpms_sensor::get(sensor)?)?);
        Ok(())
    })
}

/// Connects to the sensor at `address` and returns once it streams. No setting is changed.
///
/// `address` is a serial port such as "/dev/ttyUSB0" or "COM3", "usb:SERIAL", "bt:ADDRESS",
/// "can:can0?id=1", "slcan:COM4?id=1", "pcan:usb1?id=1", "tcp:HOST:PORT", "replay:walk.csv",
/// "sim:", or "" for the one attached sensor. Options follow as "?key=value&key=value".
/// The caller owns the new handle and ends it with lpms_sensor_close().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_open(
    address: *const c_char,
    timeout_ms: i32,
    sensor: *mut *mut lpms_sensor,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { connect(Sensor::open, address, timeout_ms, sensor) }
}

/// Like lpms_sensor_open(), but returns at once and connects in the background, for up to
/// `timeout_ms`. Only a bad address fails here; lpms_sensor_wait_connected() gives the outcome.
///
/// The handle must be closed whatever the outcome. Closing it early cancels the attempt.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_start(
    address: *const c_char,
    timeout_ms: i32,
    sensor: *mut *mut lpms_sensor,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { connect(Sensor::start, address, timeout_ms, sensor) }
}

/// Waits for the outcome of lpms_sensor_start(). Sets `connected` to 1 once the sensor has
/// streamed, or to 0 if it is still connecting; fails with the error that ended the attempt.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_wait_connected(
    sensor: *mut lpms_sensor,
    timeout_ms: i32,
    connected: *mut i32,
) -> i32 {
    let wait = |sensor: &Sensor| sensor.wait_connected(timeout(timeout_ms)).map(i32::from);
    // SAFETY: the crate's contract.
    unsafe { query(sensor, connected, "connected", wait) }
}

/// Leaves the sensor in the mode it was found in, releases the port and ends the handle.
///
/// Calls that are blocked on it wake up, and later ones fail with LPMS_ERROR_CLOSED. On return its
/// threads have ended and its callback will not be called again. The callback may close its own
/// sensor, and two callbacks each other's; a thread that is waiting for the caller ends later.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_close(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::release(sensor).map(|sensor| sensor.close()))
}

/// Waits until `capacity` samples have come or the time is up, moves them from the queue into
/// `samples`, oldest first, and sets `count` to how many there were. Allocates nothing.
///
/// A short or empty result is no error, and a timeout of 0 takes what is there. A link or replay
/// that has ended fails, with LPMS_ERROR_DISCONNECTED or LPMS_ERROR_END_OF_DATA for instance, once
/// the queue is empty. If several threads read, each sample goes to one of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_read(
    sensor: *mut lpms_sensor,
    samples: *mut lpms_sample,
    capacity: u32,
    timeout_ms: i32,
    count: *mut u32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        fill_samples(samples, capacity, count, |sink| {
            read(sensor, capacity, timeout_ms, sink)
        })
    }
}

/// Like lpms_sensor_read(), but writes each sample as `width` consecutive doubles; see
/// lpms_row_width(). `rows` has room for `capacity * width` doubles, and `count` counts samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_read_rows(
    sensor: *mut lpms_sensor,
    rows: *mut f64,
    capacity: u32,
    width: u32,
    timeout_ms: i32,
    count: *mut u32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        fill_rows(rows, capacity, width, count, |sink| {
            read(sensor, capacity, timeout_ms, sink)
        })
    }
}

fn read(sensor: *mut lpms_sensor, capacity: u32, timeout_ms: i32, sink: Sink<'_>) -> Result<u32> {
    let count =
        lpms_sensor::get(sensor)?.read_with(capacity as usize, timeout(timeout_ms), sink)?;
    Ok(count as u32)
}

/// Waits like lpms_sensor_read() but takes nothing, so that a caller can be interrupted between
/// short waits without losing a sample.
///
/// Sets `ready` to 1 if `count` samples are queued, the queue is half full or the stream has ended,
/// and to 0 if the time ran out first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_wait(
    sensor: *mut lpms_sensor,
    count: u32,
    timeout_ms: i32,
    ready: *mut i32,
) -> i32 {
    let wait = |sensor: &Sensor| Ok(sensor.wait(count as usize, timeout(timeout_ms)).into());
    // SAFETY: the crate's contract.
    unsafe { query(sensor, ready, "ready", wait) }
}

/// Drops the samples that are queued, so that the next read gives new ones. They do not count as
/// lost. Subscriptions and recorders keep theirs.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_flush(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.flush())
}

/// Copies the newest sample and sets `count` to 1, or sets `count` to 0 if none has come since the
/// sensor connected or while it is reconnecting.
///
/// It never waits, and the queue is untouched; `arrival_time` tells the sample's age. Fails once
/// the link has ended, so that an old sample is not taken for a new one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_latest(
    sensor: *const lpms_sensor,
    sample: *mut lpms_sample,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract; the two samples have the same layout.
        let (count, out) = unsafe {
            (
                Out::cleared(count, "count")?,
                Out::new(sample.cast(), "sample")?,
            )
        };
        if let Some(sample) = lpms_sensor::get(sensor)?.latest()? {
            out.set(sample);
            count.set(1);
        }
        Ok(())
    })
}

/// Waits for a sample measured now. A paused sensor is asked for one, which bypasses the queue;
/// a streaming sensor gives its next, which is queued as well. A replay cannot be polled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_poll(
    sensor: *mut lpms_sensor,
    sample: *mut lpms_sample,
) -> i32 {
    // SAFETY: the crate's contract; the two samples have the same layout.
    unsafe { query(sensor, sample.cast(), "sample", Sensor::poll) }
}

/// Stops the stream, and waits until it has. What is queued stays readable, and the gap shows in
/// the next sample's `lost`. A replay holds its place and loses nothing.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_pause(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.pause())
}

/// Starts the stream again after lpms_sensor_pause(), and waits until it has.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_resume(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.resume())
}

/// Asks the sensor for its LPMS_STATUS_ bits and waits for the answer. A sensor that does not
/// answer while streaming is paused briefly. Generation 3 reports LPMS_STATUS_STREAMING alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_status(sensor: *mut lpms_sensor, status: *mut u32) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        query(sensor, status, "status", |sensor| {
            Ok(sensor.status()?.bits())
        })
    }
}

/// Gives what the handle is doing, as an LPMS_STATE_ number. Never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_state(sensor: *const lpms_sensor, state: *mut i32) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { query(sensor, state, "state", |sensor| Ok(sensor.state() as i32)) }
}

/// Gives what the sensor is and how it sends its data. Never waits; while the sensor is still
/// connecting, only `address` is filled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_info(sensor: *const lpms_sensor, info: *mut lpms_info) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { query(sensor, info, "info", |sensor| Ok((&sensor.info()).into())) }
}

/// Gives the counters since opening. Never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_stats(
    sensor: *const lpms_sensor,
    stats: *mut lpms_stats,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { query(sensor, stats, "stats", |sensor| Ok(sensor.stats().into())) }
}

/// Gives what the program's own loop can wait on: a file descriptor that is readable for as long as
/// lpms_sensor_read() has a sample or an error to give at once. On Windows it is an event, as
/// `(HANDLE)(intptr_t)descriptor`.
///
/// It is the same each time, and lasts until lpms_sensor_close(). Only wait on it; never read, reset
/// or close it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_descriptor(
    sensor: *mut lpms_sensor,
    descriptor: *mut i32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(descriptor, "descriptor") }?;
        out.set(lpms_sensor::get(sensor)?.descriptor()?);
        Ok(())
    })
}

/// The present on the clock of `host_time` and `arrival_time`, in Unix seconds. Subtracting either
/// gives a sample's age, even if the wall clock has been set since the sensor was opened.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_now() -> f64 {
    lpms_core::now()
}
