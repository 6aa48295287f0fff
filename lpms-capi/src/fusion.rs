//! Orientation computed on the host.

use std::ffi::c_char;

use lpms_core::fusion::{self, Estimate, Filter, Options, Times};
use lpms_core::{Offset, Result};
use parking_lot::Mutex;

use crate::actions::choose;
use crate::error::guard;
use crate::handle::Handle;
use crate::pointer::{self, Buffer, Out};
use crate::sensor::lpms_sensor;

/// An orientation filter for one sensor.
pub struct lpms_filter;

impl Handle for lpms_filter {
    type Object = Mutex<Filter>;
    const NAME: &str = "lpms_filter";
}

/// The filter's result for one sample. Before the first usable `acc`, its numbers are NaN.
/// It is all doubles, so that lpms_fuse() can write it as a row.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_estimate {
    /// w, x, y, z; sensor to east-north-up, where north is magnetic.
    pub quat: [f64; 4],
    /// Roll, pitch and yaw in rad: the Z-Y-X angles of `quat`.
    pub euler: [f64; 3],
    /// `acc` less gravity in m/s^2, sensor frame.
    pub lin_acc: [f64; 3],
    /// The gyro's bias in rad/s, sensor frame.
    pub bias: [f64; 3],
    /// The standard deviation of the orientation's error in rad, by the filter's own model. NaN in
    /// the modes without a Kalman filter.
    pub uncertainty: f64,
    /// 1 if the sensor has been still for 1.5 s, else 0.
    pub at_rest: f64,
    /// 1 if the magnetic field is not what it was and heading leans on the gyro, else 0.
    pub mag_disturbed: f64,
    /// 0, or while the input cannot be right, a number that lpms_fusion_warning() explains.
    pub warning: f64,
    /// Room for later members.
    pub reserved: [f64; 15],
}

impl From<&Estimate> for lpms_estimate {
    fn from(estimate: &Estimate) -> Self {
        let Estimate {
            quat,
            lin_acc,
            bias,
            uncertainty,
            at_rest,
            mag_disturbed,
            ..
        } = *estimate;
        Self {
            quat,
            euler: estimate.euler(),
            lin_acc,
            bias,
            uncertainty,
            at_rest: at_rest.into(),
            mag_disturbed: mag_disturbed.into(),
            warning: estimate.warning.map_or(0, |warning| warning as u8).into(),
            reserved: [0.0; _],
        }
    }
}

impl lpms_estimate {
    fn numbers(self) -> impl Iterator<Item = f64> {
        let rest = [self.uncertainty, self.at_rest, self.mag_disturbed];
        self.quat
            .into_iter()
            .chain(
                [self.euler, self.lin_acc, self.bias, rest]
                    .into_iter()
                    .flatten(),
            )
            .chain([self.warning])
            .chain(std::iter::repeat(0.0))
    }
}

/// # Safety
///
/// The crate's contract.
unsafe fn parse(options: *const c_char) -> Result<Options> {
    if options.is_null() {
        Ok(Options::default())
    } else {
        // SAFETY: the crate's contract.
        unsafe { pointer::text(options, "options") }?.parse()
    }
}

/// `count` vectors of x, y, z.
///
/// # Safety
///
/// The crate's contract.
pub(crate) unsafe fn vectors<'a>(
    start: *const f64,
    count: u32,
    name: &str,
) -> Result<&'a [[f64; 3]]> {
    // SAFETY: the crate's contract.
    unsafe { pointer::slice(start.cast(), count, name) }
}

/// `count` seconds, or else `rate` Hz.
///
/// # Safety
///
/// The crate's contract.
pub(crate) unsafe fn times<'a>(time: *const f64, count: u32, rate: f64) -> Result<Times<'a>> {
    match time.is_null() {
        true => Ok(Times::Rate(rate)),
        // SAFETY: the crate's contract.
        false => unsafe { pointer::slice(time, count, "time") }.map(Times::Each),
    }
}

/// Makes a filter. The caller owns the new handle and ends it with lpms_filter_free().
///
/// `options` is NULL, empty or "key=value&key=value", with the keys mode, mag_correction,
/// lin_acc_compensation, centripetal_compensation, gyr_threshold, gyr_autocalibration, gyr_limit
/// and low_pass. A wrong value is refused with the right ones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_filter_new(
    options: *const c_char,
    filter: *mut *mut lpms_filter,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, options) = unsafe { (Out::cleared(filter, "filter")?, parse(options)?) };
        out.set(lpms_filter::register(Filter::new(options)?.into())?);
        Ok(())
    })
}

/// Takes one sample: `time` in s, and three doubles each of `gyr` in rad/s, `acc` in m/s^2 and `mag`
/// in any unit, all calibrated and in the sensor's frame. `mag` may be NULL, and an input with a NaN
/// counts as missing. Steps may be uneven. Allocates nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_filter_update(
    filter: *mut lpms_filter,
    time: f64,
    gyr: *const f64,
    acc: *const f64,
    mag: *const f64,
    estimate: *mut lpms_estimate,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, gyr, acc, mag) = unsafe {
            (
                Out::new(estimate, "estimate")?,
                vectors(gyr, 1, "gyr")?,
                vectors(acc, 1, "acc")?,
                vectors(mag, (!mag.is_null()).into(), "mag")?,
            )
        };
        let mag = mag.first().copied().unwrap_or([f64::NAN; 3]);
        out.set(
            (&lpms_filter::get(filter)?
                .lock()
                .update(time, gyr[0], acc[0], mag))
                .into(),
        );
        Ok(())
    })
}

/// Makes a part of the present orientation the zero of `quat`, in place of any earlier offset.
/// `offset` is an LPMS_OFFSET_ number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_filter_set_offset(filter: *mut lpms_filter, offset: i32) -> i32 {
    guard(|| {
        let offset = choose(Offset::ALL, |each| each as i32, offset, "offset")?;
        lpms_filter::get(filter).map(|filter| filter.lock().set_offset(Some(offset)))
    })
}

/// Removes the offset.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_filter_clear_offset(filter: *mut lpms_filter) -> i32 {
    guard(|| lpms_filter::get(filter).map(|filter| filter.lock().set_offset(None)))
}

/// Frees the filter and ends its handle.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_filter_free(filter: *mut lpms_filter) -> i32 {
    guard(|| lpms_filter::release(filter).map(drop))
}

/// Runs a filter over `count` samples, each three consecutive doubles in `gyr`, `acc` and `mag`;
/// `mag` may be NULL. They were measured at the `count` seconds in `time` or, if that is NULL, evenly
/// at `rate` Hz. `options` is as for lpms_filter_new(). If `offline` is yes, each estimate also uses
/// the samples after it, which makes it better. Fails if the times never advance, or the readings
/// are certainly swapped or in other units.
///
/// Each result is the first `width` doubles of an lpms_estimate, of which 17 have a meaning, and
/// `rows` has room for `count * width`. With a width of 32 it is an array of lpms_estimate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_fuse(
    gyr: *const f64,
    acc: *const f64,
    mag: *const f64,
    time: *const f64,
    count: u32,
    rate: f64,
    options: *const c_char,
    offline: i32,
    rows: *mut f64,
    width: u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (gyr, acc, mag, times, options, mut rows) = unsafe {
            (
                vectors(gyr, count, "gyr")?,
                vectors(acc, count, "acc")?,
                vectors(mag, if mag.is_null() { 0 } else { count }, "mag")?,
                times(time, count, rate)?,
                parse(options)?,
                Buffer::of_rows(rows, count, width)?,
            )
        };
        fusion::fuse_with(gyr, acc, mag, times, options, offline != 0, |estimate| {
            lpms_estimate::from(estimate)
                .numbers()
                .take(width as usize)
                .for_each(|number| rows.push(number));
        })
    })
}

/// Like lpms_convert(), but replaces `quat`, `euler` and `lin_acc` with a filter's, for each sensor
/// by itself. `options` and `offline` are as for lpms_fuse().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_fuse_file(
    source: *const c_char,
    target: *const c_char,
    options: *const c_char,
    offline: i32,
    overwrite: i32,
    count: *mut f64,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, source, target, options) = unsafe {
            (
                Out::cleared(count, "count")?,
                pointer::text(source, "source")?,
                pointer::text(target, "target")?,
                parse(options)?,
            )
        };
        out.set(
            lpms_core::fuse_file(source, target, options, offline != 0, overwrite != 0)? as f64,
        );
        Ok(())
    })
}

/// Has a filter fill `quat`, `euler` and `lin_acc` of all later samples, in place of the sensor's
/// own and of any earlier filter. `options` is as for lpms_filter_new(). Nothing is sent to the
/// sensor, and meanwhile lpms_sensor_set_offset() acts on this filter.
///
/// A replay runs ahead of its reader, so to fuse it from its first sample, add "fusion=gyr_acc_mag"
/// and any other options to its address.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_set_fusion(
    sensor: *mut lpms_sensor,
    options: *const c_char,
) -> i32 {
    // SAFETY: the crate's contract.
    guard(|| lpms_sensor::get(sensor)?.set_fusion(Some(unsafe { parse(options) }?)))
}

/// Goes back to the sensor's own orientation. Never waits once the sensor is connected.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_sensor_clear_fusion(sensor: *mut lpms_sensor) -> i32 {
    guard(|| lpms_sensor::get(sensor)?.set_fusion(None))
}

/// Copies the attached filter's newest estimate and sets `count` to 1, or sets `count` to 0 before
/// its first sample. Never waits. Fails if no filter is attached.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_estimate(
    sensor: *const lpms_sensor,
    estimate: *mut lpms_estimate,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (count, out) = unsafe {
            (
                Out::cleared(count, "count")?,
                Out::new(estimate, "estimate")?,
            )
        };
        if let Some(estimate) = lpms_sensor::get(sensor)?.estimate()? {
            out.set((&estimate).into());
            count.set(1);
        }
        Ok(())
    })
}
