//! How regularly a sensor's samples were made and delivered.

use std::ffi::c_char;

use lpms_core::timing::{self, Timing};

use crate::error::{element, guard};
use crate::handle::Handle;
use crate::pointer::{self, Out};
use crate::sensor::timeout;
use crate::text::to_array;

/// The timings that lpms_measure_timing() found, by ascending bus id. It never changes.
pub struct lpms_timing_list;

impl Handle for lpms_timing_list {
    type Object = Vec<Timing>;
    const NAME: &str = "lpms_timing_list";
}

/// The timing of one sensor. What the samples cannot tell is NaN: a CSV file has no host times.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_timing {
    /// What could be done better, one piece of advice on each line.
    pub advice: [c_char; 2048],
    /// How many samples there were.
    pub samples: f64,
    /// How many are missing between them.
    pub lost: f64,
    /// Seconds on the sensor's clock that they span.
    pub duration: f64,
    /// Hz at which the sensor made samples, lost ones included: by the host's clock where `drift`
    /// is known, and otherwise by its own.
    pub rate: f64,
    /// The standard deviation of the steps of `time` between consecutive samples, in s.
    pub jitter: f64,
    /// The standard deviation of the link's delay, in s.
    pub arrival_jitter: f64,
    /// The longest that a sample took beyond the link's fixed delay, in s.
    pub longest_delay: f64,
    /// Parts per million by which the sensor's clock runs faster than the host's. Needs 5 s.
    pub drift: f64,
    /// How often the sensor's clock restarted.
    pub restarts: f64,
    /// How many runs of lost samples there were.
    pub gap_count: f64,
    /// How many of them lpms_timing_list_gap() gives: the first 1000.
    pub gaps_listed: u32,
    /// The sensor's bus id.
    pub sensor_id: u32,
    /// Room for later members.
    pub reserved: [f64; 21],
}

/// A run of lost samples.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_gap {
    /// The `time` of the last sample before it, in s.
    pub time: f64,
    /// Seconds from that sample to the next.
    pub duration: f64,
    /// How many are missing.
    pub lost: u32,
    /// Room for later members.
    pub reserved: [u32; 11],
}

impl From<&Timing> for lpms_timing {
    fn from(timing: &Timing) -> Self {
        Self {
            advice: to_array(&timing.advice.join("\n")),
            samples: timing.samples as f64,
            lost: timing.lost as f64,
            duration: timing.duration,
            rate: timing.rate,
            jitter: timing.jitter,
            arrival_jitter: timing.arrival_jitter,
            longest_delay: timing.longest_delay,
            drift: timing.drift,
            restarts: timing.restarts as f64,
            gap_count: timing.gap_count as f64,
            gaps_listed: timing.gaps.len() as u32,
            sensor_id: timing.sensor_id,
            reserved: [0.0; _],
        }
    }
}

/// Measures the timing of each sensor at `source`: the path of a recording, or an address, which is
/// opened and listened to for `duration_ms`. The caller owns the new handle and ends it with
/// lpms_timing_list_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_measure_timing(
    source: *const c_char,
    duration_ms: i32,
    list: *mut *mut lpms_timing_list,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, source) = unsafe {
            (
                Out::cleared(list, "list")?,
                pointer::text(source, "source")?,
            )
        };
        out.set(lpms_timing_list::register(timing::measure(
            source,
            timeout(duration_ms),
        )?)?);
        Ok(())
    })
}

/// Gives the number of sensors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_timing_list_count(
    list: *const lpms_timing_list,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(count, "count") }?;
        out.set(lpms_timing_list::get(list)?.len() as u32);
        Ok(())
    })
}

/// Copies the timing of sensor number `index`, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_timing_list_get(
    list: *const lpms_timing_list,
    index: u32,
    timing: *mut lpms_timing,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(timing, "timing") }?;
        out.set(element(&lpms_timing_list::get(list)?, index)?.into());
        Ok(())
    })
}

/// Copies gap number `gap_index` of sensor number `index`, both from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_timing_list_gap(
    list: *const lpms_timing_list,
    index: u32,
    gap_index: u32,
    gap: *mut lpms_gap,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(gap, "gap") }?;
        let found = *element(
            &element(&lpms_timing_list::get(list)?, index)?.gaps,
            gap_index,
        )?;
        out.set(lpms_gap {
            time: found.time,
            duration: found.duration,
            lost: found.lost,
            reserved: [0; _],
        });
        Ok(())
    })
}

/// Frees the list and ends its handle.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_timing_list_free(list: *mut lpms_timing_list) -> i32 {
    guard(|| lpms_timing_list::release(list).map(drop))
}
