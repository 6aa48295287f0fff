//! What a C program cannot check; `tests/c` has the rest.

mod boundary;
mod header;

use std::ffi::{CStr, c_char};

fn string(text: *const c_char) -> String {
    // SAFETY: the tests pass only the library's own text.
    unsafe { CStr::from_ptr(text) }.to_str().unwrap().to_owned()
}
