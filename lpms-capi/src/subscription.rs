//! Readers with a queue of their own.

use lpms_core::{Result, Subscription};

use crate::error::guard;
use crate::group::lpms_group;
use crate::handle::Handle;
use crate::pointer::Out;
use crate::sample::{Sink, fill_rows, fill_samples, lpms_sample};
use crate::sensor::{lpms_sensor, timeout};

/// Every sample of a sensor or a group from now on, in a queue of its own. It takes nothing from any
/// other reader, and holds up neither a live sensor nor another reader.
pub struct lpms_subscription;

impl Handle for lpms_subscription {
    type Object = Subscription;
    const NAME: &str = "lpms_subscription";
}

/// Starts a subscription. That of a replay begins with what is in the sensor's own queue. The caller
/// owns the new handle and ends it with lpms_subscription_close().
///
/// If the sensor's own queue has never been read, it is given up once it is full or holds 1024 live
/// samples. It then takes no memory and counts no loss, unless it is read after all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_subscribe(
    sensor: *mut lpms_sensor,
    subscription: *mut *mut lpms_subscription,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(subscription, "subscription") }?;
        out.set(lpms_subscription::register(
            lpms_sensor::get(sensor)?.subscribe()?,
        )?);
        Ok(())
    })
}

/// Like lpms_sensor_subscribe(), for all sensors in one queue. Their samples come as they arrive,
/// unaligned, and each one's `source` is its sensor's place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_group_subscribe(
    group: *mut lpms_group,
    subscription: *mut *mut lpms_subscription,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(subscription, "subscription") }?;
        out.set(lpms_subscription::register(
            lpms_group::get(group)?.group.subscribe()?,
        )?);
        Ok(())
    })
}

fn read(
    subscription: *mut lpms_subscription,
    capacity: u32,
    timeout_ms: i32,
    sink: Sink<'_>,
) -> Result<u32> {
    let subscription = lpms_subscription::get(subscription)?;
    Ok(subscription.read_with(capacity as usize, timeout(timeout_ms), sink)? as u32)
}

/// Like lpms_sensor_read(). Once every sensor has ended or been closed, what is queued can still be
/// read, and then this fails with the first one's reason.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_subscription_read(
    subscription: *mut lpms_subscription,
    samples: *mut lpms_sample,
    capacity: u32,
    timeout_ms: i32,
    count: *mut u32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        fill_samples(samples, capacity, count, |sink| {
            read(subscription, capacity, timeout_ms, sink)
        })
    }
}

/// Like lpms_subscription_read(), but writes each sample as `width` consecutive doubles; see
/// lpms_row_width().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_subscription_read_rows(
    subscription: *mut lpms_subscription,
    rows: *mut f64,
    capacity: u32,
    width: u32,
    timeout_ms: i32,
    count: *mut u32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        fill_rows(rows, capacity, width, count, |sink| {
            read(subscription, capacity, timeout_ms, sink)
        })
    }
}

/// Like lpms_sensor_descriptor(). It lasts until lpms_subscription_close().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_subscription_descriptor(
    subscription: *mut lpms_subscription,
    descriptor: *mut i32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(descriptor, "descriptor") }?;
        out.set(lpms_subscription::get(subscription)?.descriptor()?);
        Ok(())
    })
}

/// Like lpms_sensor_flush(), for this subscription alone.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_subscription_flush(subscription: *mut lpms_subscription) -> i32 {
    guard(|| lpms_subscription::get(subscription)?.flush())
}

/// Gives how many samples wait to be read, and how many the subscription has missed since its first,
/// on the link or by a full queue. Never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_subscription_counts(
    subscription: *const lpms_subscription,
    queued: *mut f64,
    lost: *mut f64,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (queued, lost) = unsafe { (Out::new(queued, "queued")?, Out::new(lost, "lost")?) };
        let subscription = lpms_subscription::get(subscription)?;
        queued.set(subscription.queued() as f64);
        lost.set(subscription.lost() as f64);
        Ok(())
    })
}

/// Frees the queue and ends the handle. Reads that are blocked on it fail with LPMS_ERROR_CLOSED. The
/// sensors stream on.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_subscription_close(subscription: *mut lpms_subscription) -> i32 {
    guard(|| lpms_subscription::release(subscription).map(|subscription| subscription.close()))
}
