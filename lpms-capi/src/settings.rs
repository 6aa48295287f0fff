//! The descriptions of settings.

use std::ffi::c_char;

use lpms_core::settings::{self, Setting};

use crate::error::{element, guard};
use crate::handle::Handle;
use crate::pointer::Out;
use crate::sensor::lpms_sensor;
use crate::text::to_array;

/// The descriptions that lpms_settings() or lpms_sensor_settings() gave. It never changes.
pub struct lpms_setting_list;

impl Handle for lpms_setting_list {
    type Object = Vec<Setting>;
    const NAME: &str = "lpms_setting_list";
}

/// The description of one setting.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_setting {
    /// What lpms_sensor_get() and the setters call it.
    pub name: [c_char; 48],
    /// Its unit in ASCII; empty if there is none.
    pub unit: [c_char; 16],
    /// One sentence on what it is.
    pub description: [c_char; 256],
    /// The numbers or words that it, or each of its elements, may be, joined by commas; empty if
    /// they are not listed.
    pub allowed: [c_char; 2048],
    /// The least number that it may be, where `allowed` does not list them; otherwise NaN.
    pub minimum: f64,
    /// The greatest number that it may be, where `allowed` does not list them; otherwise NaN.
    pub maximum: f64,
    /// The shape of its value: an LPMS_KIND_ number.
    pub kind: i32,
    /// Whether it is a choice, a calibration or a read-only fact: an LPMS_ROLE_ number.
    pub role: i32,
    /// When a change takes effect: an LPMS_EFFECT_ number.
    pub effect: i32,
    /// How many elements it has: 1 for a single value, 0 for any number.
    pub count: u32,
    /// Room for later members.
    pub reserved: [u32; 40],
}

impl From<&Setting> for lpms_setting {
    fn from(setting: &Setting) -> Self {
        let allowed: Vec<_> = setting.allowed.iter().map(ToString::to_string).collect();
        let (minimum, maximum) = setting.range.unwrap_or((f64::NAN, f64::NAN));
        Self {
            name: to_array(setting.name),
            unit: to_array(setting.unit),
            description: to_array(setting.description),
            allowed: to_array(&allowed.join(",")),
            minimum,
            maximum,
            kind: setting.kind as i32,
            role: setting.role as i32,
            effect: setting.effect as i32,
            count: setting.count as u32,
            reserved: [0; _],
        }
    }
}

/// Describes every setting of any sensor, with all that some sensor allows. The caller owns the
/// new handle and ends it with lpms_setting_list_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_settings(list: *mut *mut lpms_setting_list) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(list, "list") }?;
        out.set(lpms_setting_list::register(settings::all())?);
        Ok(())
    })
}

/// Describes the settings that this sensor has, with what it allows. Sends nothing. The caller
/// owns the new handle and ends it with lpms_setting_list_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_settings(
    sensor: *mut lpms_sensor,
    list: *mut *mut lpms_setting_list,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(list, "list") }?;
        out.set(lpms_setting_list::register(
            lpms_sensor::get(sensor)?.settings()?,
        )?);
        Ok(())
    })
}

/// Gives the number of descriptions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_setting_list_count(
    list: *const lpms_setting_list,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(count, "count") }?;
        out.set(lpms_setting_list::get(list)?.len() as u32);
        Ok(())
    })
}

/// Copies description number `index`, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_setting_list_get(
    list: *const lpms_setting_list,
    index: u32,
    setting: *mut lpms_setting,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(setting, "setting") }?;
        out.set(element(&lpms_setting_list::get(list)?, index)?.into());
        Ok(())
    })
}

/// Frees the list and ends its handle.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_setting_list_free(list: *mut lpms_setting_list) -> i32 {
    guard(|| lpms_setting_list::release(list).map(drop))
}
