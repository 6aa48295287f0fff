//! Samples from a recording or a capture, held by the library until the caller has copied them.

use std::ffi::c_char;

use lpms_core::{Error, ErrorKind, Result, Sample, Timeline};

use crate::error::{guard, invalid};
use crate::handle::Handle;
use crate::pointer::{self, Out};
use crate::sample::{Sink, fill_rows, fill_samples, lpms_sample};

/// Samples that were loaded, decoded, resampled or handed over. It never changes.
pub struct lpms_sample_array;

impl Handle for lpms_sample_array {
    type Object = SampleArray;
    const NAME: &str = "lpms_sample_array";
}

/// Holds at most `u32::MAX` samples.
pub(crate) struct SampleArray {
    samples: Vec<Sample>,
    bad_frames: u32,
}

fn register(samples: Vec<Sample>, bad_frames: u64) -> Result<*mut lpms_sample_array> {
    match (u32::try_from(samples.len()), u32::try_from(bad_frames)) {
        (Ok(_), Ok(bad_frames)) => lpms_sample_array::register(SampleArray {
            samples,
            bad_frames,
        }),
        _ => Err(Error::new(
            ErrorKind::TooLarge,
            "too many samples to count in 32 bits; split the input",
        )),
    }
}

/// Reads the whole recording at `path`, in file order. The path is UTF-8 on Windows too.
/// The caller owns the new handle and ends it with lpms_sample_array_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_load(path: *const c_char, array: *mut *mut lpms_sample_array) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, path) = unsafe { (Out::cleared(array, "array")?, pointer::text(path, "path")?) };
        out.set(register(lpms_core::load(path)?, 0)?);
        Ok(())
    })
}

/// Decodes `length` bytes captured from a sensor of `generation` 1, 2 or 3. The caller owns the
/// new handle and ends it with lpms_sample_array_free().
///
/// `outputs` is the selection in the sensor's own bits: the configuration word of generations 1
/// and 2, or the transmit mask of generation 3. `options` is NULL, empty or "key=value&key=value",
/// for what the bytes do not show: rate, bits, firmware, model, radians, gyro, and the corrections
/// of lpms_info. A capture holds no calibration, so on generations 1 and 2 `gyr`, `acc` and `mag`
/// equal their raw counterparts.
///
/// ASCII output and candump logs are told from LPBUS by their content, or by the option
/// "format=lpbus", "ascii" or "candump". A log of a CAN broadcast takes the options of an address
/// that listens, such as "mode=sequential&id=1". `generation` may be 0 for ASCII, and `outputs`
/// for a broadcast or the ASCII of generation 2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_decode(
    bytes: *const u8,
    length: u32,
    generation: u32,
    outputs: u32,
    options: *const c_char,
    array: *mut *mut lpms_sample_array,
) -> i32 {
    guard(|| {
        let options = if options.is_null() {
            c"".as_ptr()
        } else {
            options
        };
        // SAFETY: the crate's contract.
        let (out, bytes, options) = unsafe {
            (
                Out::cleared(array, "array")?,
                pointer::slice(bytes, length, "bytes")?,
                pointer::text(options, "options")?,
            )
        };
        let generation = u8::try_from(generation)
            .map_err(|_| invalid(format!("there is no generation {generation}")))?;
        let decoded = lpms_core::decode(bytes, generation, outputs, options)?;
        out.set(register(decoded.samples, decoded.bad_frames)?);
        Ok(())
    })
}

/// Copies `count` samples, for lpms_resample() and lpms_save(). The caller owns the new handle and
/// ends it with lpms_sample_array_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sample_array_new(
    samples: *const lpms_sample,
    count: u32,
    array: *mut *mut lpms_sample_array,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract. The two structs have one layout, in which any bits are valid.
        let (out, samples) = unsafe {
            (
                Out::cleared(array, "array")?,
                pointer::slice(samples.cast::<Sample>(), count, "samples")?,
            )
        };
        out.set(collect(samples.iter().copied())?);
        Ok(())
    })
}

/// Like lpms_sample_array_new(), from `count` rows of `width` doubles. What a narrow row lacks is absent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sample_array_new_rows(
    rows: *const f64,
    count: u32,
    width: u32,
    array: *mut *mut lpms_sample_array,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(array, "array") }?;
        let length = count.checked_mul(width).filter(|_| width > 0);
        let length = length.ok_or_else(|| {
            invalid("`width` must be at least 1, and there must be under 2^32 numbers")
        })?;
        // SAFETY: the crate's contract.
        let rows = unsafe { pointer::slice(rows, length, "rows") }?.chunks(width as usize);
        let absent = Sample::EMPTY.to_row();
        let whole =
            |row: &[f64]| std::array::from_fn(|place| *row.get(place).unwrap_or(&absent[place]));
        out.set(collect(rows.map(|row| Sample::from_row(&whole(row))))?);
        Ok(())
    })
}

fn collect(samples: impl ExactSizeIterator<Item = Sample>) -> Result<*mut lpms_sample_array> {
    let mut copy = Vec::new();
    lpms_core::memory::reserve(&mut copy, samples.len())?;
    copy.extend(samples);
    register(copy, 0)
}

/// Does for loaded samples what lpms_group_read() does live, with a filter against aliasing. The
/// moments are at `rate` Hz or, if `rate` is 0, at the `time_count` given `times`. Those are on the
/// clock of `host_time`, or of `time` if the samples have no other.
///
/// `moments` holds one moment after another, each of `sensors` samples in the order of `source` and
/// `sensor_id`. In a gap, `fields` is 0. The caller ends it with lpms_sample_array_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_resample(
    array: *const lpms_sample_array,
    rate: f64,
    times: *const f64,
    time_count: u32,
    sensors: *mut u32,
    moments: *mut *mut lpms_sample_array,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, sensors, times) = unsafe {
            (
                Out::cleared(moments, "moments")?,
                Out::cleared(sensors, "sensors")?,
                pointer::slice(times, time_count, "times")?,
            )
        };
        let timeline = if rate == 0.0 && time_count > 0 {
            Timeline::Times(times)
        } else {
            Timeline::Rate(rate)
        };
        let resampled = lpms_core::resample(&lpms_sample_array::get(array)?.samples, timeline)?;
        out.set(register(resampled.samples, 0)?);
        sensors.set(resampled.sensors as u32);
        Ok(())
    })
}

/// Writes the samples as lpms_convert() would, and sets `count` to their number. With a `path` such as
/// "cut.mcap?like=trial.mcap", the names, frames, markers and metadata come from that recording.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_save(
    array: *const lpms_sample_array,
    path: *const c_char,
    overwrite: i32,
    count: *mut f64,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, path) = unsafe { (Out::cleared(count, "count")?, pointer::text(path, "path")?) };
        out.set(lpms_core::save(
            &lpms_sample_array::get(array)?.samples,
            path,
            overwrite != 0,
        )? as f64);
        Ok(())
    })
}

/// Gives the number of samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sample_array_count(
    array: *const lpms_sample_array,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(count, "count") }?;
        out.set(lpms_sample_array::get(array)?.samples.len() as u32);
        Ok(())
    })
}

/// Gives the number of frames that were damaged or did not fit `outputs`; 0 after lpms_load().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sample_array_bad_frames(
    array: *const lpms_sample_array,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(count, "count") }?;
        out.set(lpms_sample_array::get(array)?.bad_frames);
        Ok(())
    })
}

/// Copies up to `capacity` samples, starting with number `first` (from 0), and sets `count` to how
/// many there were: 0 at or past the end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sample_array_copy(
    array: *const lpms_sample_array,
    first: u32,
    samples: *mut lpms_sample,
    capacity: u32,
    count: *mut u32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        fill_samples(samples, capacity, count, |sink| {
            copy(array, first, capacity, sink)
        })
    }
}

/// Like lpms_sample_array_copy(), but writes each sample as `width` consecutive doubles; see
/// lpms_row_width(). `rows` has room for `capacity * width` doubles, and `count` counts samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sample_array_copy_rows(
    array: *const lpms_sample_array,
    first: u32,
    rows: *mut f64,
    capacity: u32,
    width: u32,
    count: *mut u32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        fill_rows(rows, capacity, width, count, |sink| {
            copy(array, first, capacity, sink)
        })
    }
}

fn copy(array: *const lpms_sample_array, first: u32, capacity: u32, sink: Sink<'_>) -> Result<u32> {
    let array = lpms_sample_array::get(array)?;
    let wanted = array
        .samples
        .iter()
        .skip(first as usize)
        .take(capacity as usize);
    let count = wanted.len() as u32;
    wanted.for_each(sink);
    Ok(count)
}

/// Frees the samples and ends their handle.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sample_array_free(array: *mut lpms_sample_array) -> i32 {
    guard(|| lpms_sample_array::release(array).map(drop))
}
