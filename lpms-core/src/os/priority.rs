//! Real-time priority for the thread that reads a link.

#![allow(unsafe_code)]

use std::io;

use crate::{Error, Result};

/// Gives the calling thread `priority`, from 1 to 99. On Unix the threads that it starts inherit it.
pub(crate) fn raise(priority: u8) -> Result<()> {
    set(priority).map_err(|cause| {
        let remedy = match cfg!(target_os = "linux") {
            true => {
                ", which needs `rtprio` in /etc/security/limits.conf, or LimitRTPRIO for a service"
            }
            false => "",
        };
        Error::io(format_args!("take the priority {priority}{remedy}"), cause)
    })
}

#[cfg(unix)]
fn set(priority: u8) -> io::Result<()> {
    // SAFETY: a `sched_param` is plain numbers, and the pointer to it is valid.
    let code = unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = priority.into();
        libc::pthread_setschedparam(
            libc::pthread_self(),
            libc::SCHED_FIFO,
            &raw const parameters,
        )
    };
    match code {
        0 => Ok(()),
        _ => Err(io::Error::from_raw_os_error(code)),
    }
}

#[cfg(windows)]
fn set(priority: u8) -> io::Result<()> {
    use windows_sys::Win32::System::Threading::{
        GetCurrentThread, SetThreadPriority, THREAD_PRIORITY_HIGHEST, THREAD_PRIORITY_TIME_CRITICAL,
    };

    let level = match priority {
        ..50 => THREAD_PRIORITY_HIGHEST,
        _ => THREAD_PRIORITY_TIME_CRITICAL,
    };
    // SAFETY: neither call takes a pointer.
    match unsafe { SetThreadPriority(GetCurrentThread(), level) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
