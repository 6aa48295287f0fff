//! A link whose bytes the caller carries.

use lpms_core::Pipe;

use crate::dbc::lpms_text;
use crate::error::guard;
use crate::handle::Handle;
use crate::pointer::{self, Buffer, Out};
use crate::sensor::timeout;

/// A link for a program that already owns the way to a sensor, such as a socket or a USB library.
pub struct lpms_pipe;

impl Handle for lpms_pipe {
    type Object = Pipe;
    const NAME: &str = "lpms_pipe";
}

/// Makes a pipe. Open its address like any other, while another thread feeds it and takes from it. The
/// caller owns the new handle and ends it with lpms_pipe_close().
///
/// With "?link=can" after the address, both directions carry CAN frames of 16 bytes each: the id as 4
/// bytes with the lowest first, the length, 3 zeros, and 8 bytes of data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_pipe_new(pipe: *mut *mut lpms_pipe) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        unsafe { Out::cleared(pipe, "pipe") }?.set(lpms_pipe::register(Pipe::default())?);
        Ok(())
    })
}

/// Gives its address, such as "pipe:1". The caller ends the new handle with lpms_text_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_pipe_address(
    pipe: *const lpms_pipe,
    text: *mut *mut lpms_text,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { lpms_text::give(text, || Ok(lpms_pipe::get(pipe)?.address())) }
}

/// Passes on `length` bytes from the sensor, as soon as they have come. Never waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_pipe_feed(
    pipe: *mut lpms_pipe,
    bytes: *const u8,
    length: u32,
) -> i32 {
    // SAFETY: the crate's contract.
    guard(|| lpms_pipe::get(pipe)?.feed(unsafe { pointer::slice(bytes, length, "bytes") }?))
}

/// Waits for up to `capacity` bytes that are to be sent to the sensor, and sets `count`: to 0 if the
/// time is up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_pipe_take(
    pipe: *mut lpms_pipe,
    bytes: *mut u8,
    capacity: u32,
    timeout_ms: i32,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, mut bytes) = unsafe {
            (
                Out::cleared(count, "count")?,
                Buffer::new(bytes, capacity as usize, "bytes")?,
            )
        };
        let room = &mut [0; 4096][..capacity.min(4096) as usize];
        let taken = lpms_pipe::get(pipe)?.take(room, timeout(timeout_ms))?;
        room[..taken].iter().for_each(|&byte| bytes.push(byte));
        out.set(taken as u32);
        Ok(())
    })
}

/// Says that the caller's own link has broken, and drops what was not taken. The library reconnects
/// over the same pipe, once bytes flow again.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_pipe_interrupt(pipe: *mut lpms_pipe) -> i32 {
    guard(|| lpms_pipe::get(pipe)?.interrupt())
}

/// Ends the pipe, its handle, and a waiting lpms_pipe_take(). Close the sensor first.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_pipe_close(pipe: *mut lpms_pipe) -> i32 {
    guard(|| lpms_pipe::release(pipe).map(|pipe| pipe.close()))
}
