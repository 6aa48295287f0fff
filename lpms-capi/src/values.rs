//! Reading and changing settings, singly or in lists.

use std::ffi::c_char;

use lpms_core::Result;
use lpms_core::settings::{Effect, Value};
use parking_lot::Mutex;

use crate::constants::{
    LPMS_VALUE_NUMBER, LPMS_VALUE_NUMBERS, LPMS_VALUE_SWITCH, LPMS_VALUE_TEXT, LPMS_VALUE_WORDS,
};
use crate::error::{element, guard};
use crate::handle::Handle;
use crate::pointer::{self, Out};
use crate::sensor::lpms_sensor;
use crate::text::to_array;

/// Settings with their values: those that were read, or changes to be made together.
pub struct lpms_value_list;

impl Handle for lpms_value_list {
    type Object = Mutex<Vec<(String, Value)>>;
    const NAME: &str = "lpms_value_list";
}

/// The value of one setting, in its unit.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_value {
    /// The setting's name.
    pub name: [c_char; 48],
    /// Any value as text, which lpms_sensor_set_text() takes back exactly. A switch is "on" or
    /// "off", and several words or numbers are joined by commas.
    pub text: [c_char; 1024],
    /// A switch as 0 or 1, a number, a vector, or a matrix row by row; NaN past `count`.
    pub numbers: [f64; 16],
    /// How many of `numbers` it has; 0 for text and words.
    pub count: u32,
    /// Which of the two to use: an LPMS_VALUE_ number.
    pub form: i32,
    /// Room for later members.
    pub reserved: [u32; 18],
}

impl lpms_value {
    fn new(name: &str, value: &Value) -> Self {
        let mut numbers = [f64::NAN; _];
        let copied = numbers
            .iter_mut()
            .zip(value.as_numbers().unwrap_or_default())
            .map(|(slot, number)| *slot = *number)
            .count();
        let form = match value {
            Value::Switch(_) => LPMS_VALUE_SWITCH,
            Value::Number(_) => LPMS_VALUE_NUMBER,
            Value::Words(_) => LPMS_VALUE_WORDS,
            Value::Numbers(_) => LPMS_VALUE_NUMBERS,
            _ => LPMS_VALUE_TEXT,
        };
        Self {
            name: to_array(name),
            text: to_array(&value.to_string()),
            numbers,
            count: copied as u32,
            form,
            reserved: [0; _],
        }
    }
}

/// # Safety
///
/// The crate's contract.
unsafe fn named_text(name: *const c_char, text: *const c_char) -> Result<(String, Value)> {
    // SAFETY: the crate's contract.
    unsafe {
        Ok((
            pointer::text(name, "name")?.into(),
            pointer::text(text, "text")?.into(),
        ))
    }
}

/// # Safety
///
/// The crate's contract.
unsafe fn named_numbers(
    name: *const c_char,
    numbers: *const f64,
    count: u32,
) -> Result<(String, Value)> {
    // SAFETY: the crate's contract.
    unsafe {
        Ok((
            pointer::text(name, "name")?.into(),
            pointer::slice(numbers, count, "numbers")?.to_vec().into(),
        ))
    }
}

/// Runs `change`, and writes its effect to `place` unless that is null.
///
/// # Safety
///
/// The crate's contract.
pub(crate) unsafe fn with_effect(place: *mut i32, change: impl FnOnce() -> Result<Effect>) -> i32 {
    guard(|| {
        let effect = change()?;
        // SAFETY: the crate's contract.
        if let Ok(out) = unsafe { Out::new(place, "effect") } {
            out.set(effect as i32);
        }
        Ok(())
    })
}

/// Reads one setting from the sensor, and waits for it. The stream stops for some milliseconds,
/// which shows in the next sample's `lost`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_get(
    sensor: *mut lpms_sensor,
    name: *const c_char,
    value: *mut lpms_value,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, name) = unsafe { (Out::new(value, "value")?, pointer::text(name, "name")?) };
        out.set(lpms_value::new(name, &lpms_sensor::get(sensor)?.get(name)?));
        Ok(())
    })
}

/// Reads several settings in one pause. `names` are joined by commas; if it is empty, every
/// setting, calibration and fact that the sensor answers for is read. The caller owns the new
/// handle and ends it with lpms_value_list_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_get_many(
    sensor: *mut lpms_sensor,
    names: *const c_char,
    list: *mut *mut lpms_value_list,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, names) = unsafe { (Out::cleared(list, "list")?, pointer::text(names, "names")?) };
        let sensor = lpms_sensor::get(sensor)?;
        let values: Vec<_> = if names.is_empty() {
            sensor
                .get_all()?
                .into_iter()
                .map(|(name, value)| (name.to_owned(), value))
                .collect()
        } else {
            let names = names.split(',').map(|name| name.trim().to_owned());
            names.clone().zip(sensor.get_many(names)?).collect()
        };
        out.set(lpms_value_list::register(values.into())?);
        Ok(())
    })
}

/// Changes one setting to the value that `text` spells out, such as "400", "on" or "acc,quat",
/// and waits until it has been read back. The change lasts until the power is cut, unless it is
/// saved with lpms_sensor_save().
///
/// An unknown name, a value that is not allowed, and a stream that would not fit the link are
/// refused before anything is sent. `effect` may be NULL; it gets an LPMS_EFFECT_ number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_set_text(
    sensor: *mut lpms_sensor,
    name: *const c_char,
    text: *const c_char,
    effect: *mut i32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        with_effect(effect, || {
            lpms_sensor::get(sensor)?.set_many([named_text(name, text)?])
        })
    }
}

/// Like lpms_sensor_set_text(), for one number in the setting's unit, or a switch as 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_set_number(
    sensor: *mut lpms_sensor,
    name: *const c_char,
    number: f64,
    effect: *mut i32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { lpms_sensor_set_numbers(sensor, name, &raw const number, 1, effect) }
}

/// Like lpms_sensor_set_text(), for `count` numbers in the setting's unit: one, a vector, or a
/// matrix row by row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_set_numbers(
    sensor: *mut lpms_sensor,
    name: *const c_char,
    numbers: *const f64,
    count: u32,
    effect: *mut i32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe {
        with_effect(effect, || {
            lpms_sensor::get(sensor)?.set_many([named_numbers(name, numbers, count)?])
        })
    }
}

/// Like lpms_sensor_set_text(), for all of `list` in one pause; `effect` is the latest of theirs.
/// They are checked together, so their order does not matter. If the sensor refuses one, the
/// others are undone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_set_many(
    sensor: *mut lpms_sensor,
    list: *const lpms_value_list,
    effect: *mut i32,
) -> i32 {
    let change = || {
        let changes = lpms_value_list::get(list)?.lock().clone();
        lpms_sensor::get(sensor)?.set_many(changes)
    };
    // SAFETY: the crate's contract.
    unsafe { with_effect(effect, change) }
}

/// Makes an empty list. The caller owns the new handle and ends it with lpms_value_list_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_value_list_new(list: *mut *mut lpms_value_list) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(list, "list") }?;
        out.set(lpms_value_list::register(Mutex::default())?);
        Ok(())
    })
}

fn add(list: *mut lpms_value_list, entry: (String, Value)) -> Result<()> {
    lpms_value_list::get(list).map(|list| list.lock().push(entry))
}

/// Appends a value as lpms_sensor_set_text() takes it. It is checked by lpms_sensor_set_many().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_value_list_add_text(
    list: *mut lpms_value_list,
    name: *const c_char,
    text: *const c_char,
) -> i32 {
    // SAFETY: the crate's contract.
    guard(|| add(list, unsafe { named_text(name, text) }?))
}

/// Appends a value as lpms_sensor_set_numbers() takes it. It is checked by lpms_sensor_set_many().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_value_list_add_numbers(
    list: *mut lpms_value_list,
    name: *const c_char,
    numbers: *const f64,
    count: u32,
) -> i32 {
    // SAFETY: the crate's contract.
    guard(|| add(list, unsafe { named_numbers(name, numbers, count) }?))
}

/// Gives the number of values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_value_list_count(
    list: *const lpms_value_list,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(count, "count") }?;
        out.set(lpms_value_list::get(list)?.lock().len() as u32);
        Ok(())
    })
}

/// Copies value number `index`, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_value_list_get(
    list: *const lpms_value_list,
    index: u32,
    value: *mut lpms_value,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(value, "value") }?;
        let list = lpms_value_list::get(list)?;
        element(&list.lock(), index).map(|(name, value)| out.set(lpms_value::new(name, value)))
    })
}

/// Frees the list and ends its handle.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_value_list_free(list: *mut lpms_value_list) -> i32 {
    guard(|| lpms_value_list::release(list).map(drop))
}
