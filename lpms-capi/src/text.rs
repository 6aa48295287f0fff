//! Rust's text as C's.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char};

use parking_lot::Mutex;

/// The bytes of `text`, with any NUL replaced so that it cannot hide the rest.
fn c_bytes(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().map(|byte| if byte == 0 { b'?' } else { byte })
}

/// As many whole characters of `text` as fit, and then NULs.
pub(crate) fn to_array<const N: usize>(text: &str) -> [c_char; N] {
    let fitting = &text[..text.floor_char_boundary(N - 1)];
    let mut array = [0; N];
    for (slot, byte) in array.iter_mut().zip(c_bytes(fitting)) {
        *slot = c_char::from_ne_bytes([byte]);
    }
    array
}

pub(crate) fn to_c_string(text: &str) -> CString {
    CString::new(c_bytes(text).collect::<Vec<_>>()).unwrap_or_default()
}

/// A copy of `text` that is never freed. Only for the library's own fixed words.
pub(crate) fn intern(text: &str) -> *const c_char {
    static WORDS: Mutex<BTreeMap<String, CString>> = Mutex::new(BTreeMap::new());
    WORDS
        .lock()
        .entry(text.to_owned())
        .or_insert_with(|| to_c_string(text))
        .as_ptr()
}
