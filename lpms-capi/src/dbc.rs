//! DBC descriptions of a CAN broadcast, and the handle that holds their text.

use std::ffi::{CString, c_char};

use crate::error::{guard, invalid};
use crate::handle::Handle;
use crate::pointer::{self, Buffer, Out};
use crate::sensor::lpms_sensor;
use crate::text::to_c_string;

/// Text of any length, held by the library until the caller has copied it. It never changes.
pub struct lpms_text;

impl Handle for lpms_text {
    type Object = CString;
    const NAME: &str = "lpms_text";
}

/// Gives the DBC file that describes a CAN broadcast to other tools. The caller owns the new handle
/// and ends it with lpms_text_free().
///
/// `options` are those of an address that listens, such as "mode=sequential&generation=2&id=1" or
/// "backup=FILE".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_dbc(options: *const c_char, text: *mut *mut lpms_text) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, options) = unsafe {
            (
                Out::cleared(text, "text")?,
                pointer::text(options, "options")?,
            )
        };
        out.set(lpms_text::register(to_c_string(&lpms_core::dbc(options)?))?);
        Ok(())
    })
}

/// Like lpms_dbc(), for the CAN settings that are read from the sensor, or those it is listened to
/// with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_dbc(
    sensor: *mut lpms_sensor,
    text: *mut *mut lpms_text,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(text, "text") }?;
        let dbc = lpms_sensor::get(sensor)?.dbc()?;
        out.set(lpms_text::register(to_c_string(&dbc))?);
        Ok(())
    })
}

/// Gives the number of bytes that lpms_text_copy() writes, the final NUL included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_text_size(text: *const lpms_text, size: *mut u32) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(size, "size") }?;
        out.set(lpms_text::get(text)?.as_bytes_with_nul().len() as u32);
        Ok(())
    })
}

/// Copies the whole text and a final NUL. Fails, and writes nothing, if `capacity` is less than
/// lpms_text_size() gives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_text_copy(
    text: *const lpms_text,
    buffer: *mut c_char,
    capacity: u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let mut buffer = unsafe { Buffer::new(buffer.cast(), capacity as usize, "buffer") }?;
        let text = lpms_text::get(text)?;
        let bytes = text.as_bytes_with_nul();
        if bytes.len() > capacity as usize {
            return Err(invalid(format!(
                "`capacity` must be at least {}, not {capacity}",
                bytes.len()
            )));
        }
        bytes.iter().for_each(|&byte| buffer.push(byte));
        Ok(())
    })
}

/// Frees the text and ends its handle.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_text_free(text: *mut lpms_text) -> i32 {
    guard(|| lpms_text::release(text).map(drop))
}

impl lpms_text {
    /// The body of an export that gives a text.
    ///
    /// # Safety
    ///
    /// The crate's contract.
    pub(crate) unsafe fn give(
        text: *mut *mut Self,
        work: impl FnOnce() -> lpms_core::Result<String>,
    ) -> i32 {
        guard(|| {
            // SAFETY: the crate's contract.
            let out = unsafe { Out::cleared(text, "text") }?;
            out.set(Self::register(crate::text::to_c_string(&work()?))?);
            Ok(())
        })
    }
}
