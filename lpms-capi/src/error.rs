//! Turns errors and panics into a status and a message.

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_char;
use std::panic::{self, AssertUnwindSafe};

use lpms_core::{Error, ErrorKind, Result};

use crate::constants::LPMS_OK;
use crate::text;

thread_local! {
    // An array has no destructor, so it still works in `atexit` handlers and in the destructors
    // of C++ statics, and a pointer to it cannot dangle while its thread lives.
    static LAST_ERROR: Cell<[c_char; 4096]> = const { Cell::new([0; 4096]) };
}

/// The message of this thread's latest failed call, which names the cause and the next step.
///
/// Never NULL; empty if no call has failed. A call that succeeds leaves it alone. The library owns
/// the text, which lasts until this thread's next failure or its end.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_last_error() -> *const c_char {
    LAST_ERROR.with(|message| message.as_ptr().cast_const().cast())
}

/// Runs the body of an export and returns its status.
pub(crate) fn guard(body: impl FnOnce() -> Result<()>) -> i32 {
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    match outcome.unwrap_or_else(|payload| Err(panicked(&*payload))) {
        Ok(()) => LPMS_OK,
        Err(error) => report(&error),
    }
}

pub(crate) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidArgument, message)
}

/// The element of `items` that the caller's `index` names.
pub(crate) fn element<T>(items: &[T], index: u32) -> Result<&T> {
    let count = items.len();
    let item = items.get(index as usize);
    item.ok_or_else(|| invalid(format!("`index` must be less than {count}, not {index}")))
}

#[cold]
fn report(error: &Error) -> i32 {
    LAST_ERROR.set(text::to_array(&error.to_string()));
    error.kind().code()
}

fn panicked(payload: &(dyn Any + Send)) -> Error {
    let reason = payload.downcast_ref::<&str>().copied();
    let reason = reason.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    let reason = reason.unwrap_or("no reason given");
    Error::new(
        ErrorKind::Internal,
        format!("the library panicked ({reason}); please report this"),
    )
}
