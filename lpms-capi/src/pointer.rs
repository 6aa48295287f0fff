//! The caller's pointers, checked before any work is done so that a failure loses nothing.
//!
//! Outputs may be uninitialised or unaligned, so they are only ever written through raw pointers.

use std::ffi::{CStr, c_char};
use std::ptr::NonNull;

use lpms_core::{Error, Result};

use crate::error::invalid;

pub(crate) fn null(name: &str) -> Error {
    invalid(format!("`{name}` must not be NULL"))
}

/// A place for one result.
pub(crate) struct Out<T>(NonNull<T>);

impl<T> Out<T> {
    /// # Safety
    ///
    /// `pointer` is null, or writable for as long as the result lives.
    pub(crate) unsafe fn new(pointer: *mut T, name: &str) -> Result<Self> {
        NonNull::new(pointer).map(Self).ok_or_else(|| null(name))
    }

    /// Like `new`, but writes 0 or null at once, for a count or a handle.
    ///
    /// # Safety
    ///
    /// As for `new`.
    pub(crate) unsafe fn cleared(pointer: *mut T, name: &str) -> Result<Self>
    where
        T: Default,
    {
        // SAFETY: the contract is the same.
        let out = unsafe { Self::new(pointer, name) }?;
        out.set(T::default());
        Ok(out)
    }

    pub(crate) fn set(&self, value: T) {
        // SAFETY: `new` was promised that the place is writable.
        unsafe { self.0.write_unaligned(value) }
    }
}

/// An array that is filled from the front.
pub(crate) struct Buffer<T> {
    next: *mut T,
    room: usize,
}

impl<T> Buffer<T> {
    /// # Safety
    ///
    /// `start` is null, or writable for `capacity` elements for as long as the result lives.
    pub(crate) unsafe fn new(start: *mut T, capacity: usize, name: &str) -> Result<Self> {
        if start.is_null() && capacity > 0 {
            return Err(null(name));
        }
        Ok(Self {
            next: start,
            room: capacity,
        })
    }

    #[inline]
    pub(crate) fn push(&mut self, value: T) {
        assert!(self.room > 0, "more results than were asked for");
        self.room -= 1;
        // SAFETY: there was room, so `next` is inside the array and at most steps to its end.
        unsafe {
            self.next.write_unaligned(value);
            self.next = self.next.add(1);
        }
    }
}

impl Buffer<f64> {
    /// # Safety
    ///
    /// As for `new`, with room for `count` rows of `width`.
    pub(crate) unsafe fn of_rows(start: *mut f64, count: u32, width: u32) -> Result<Self> {
        let room = (count as usize)
            .checked_mul(width as usize)
            .filter(|_| width > 0);
        // SAFETY: the contract is the same.
        unsafe {
            Self::new(
                start,
                room.ok_or_else(|| invalid("`width` must not be 0 or enormous"))?,
                "rows",
            )
        }
    }

    /// Cut to `width`, or filled up with zeros.
    pub(crate) fn push_row(&mut self, row: &[f64], width: u32) {
        let numbers = row.iter().copied().chain(std::iter::repeat(0.0));
        numbers
            .take(width as usize)
            .for_each(|number| self.push(number));
    }
}

/// # Safety
///
/// `pointer` is null, or points to text that ends in a NUL and outlives the result.
pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    if pointer.is_null() {
        return Err(null(name));
    }
    // SAFETY: it is not null, and the rest is the caller's promise.
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_str()
        .map_err(|_| invalid(format!("`{name}` must be UTF-8, but is {text:?}")))
}

/// # Safety
///
/// `start` is null, or points to `length` aligned elements that outlive the result.
pub(crate) unsafe fn slice<'a, T>(start: *const T, length: u32, name: &str) -> Result<&'a [T]> {
    match (length, start.is_null()) {
        (0, _) => Ok(&[]),
        (_, true) => Err(null(name)),
        // SAFETY: it is not null, and the rest is the caller's promise.
        _ => Ok(unsafe { std::slice::from_raw_parts(start, length as usize) }),
    }
}
