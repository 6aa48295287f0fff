//! Turns SIGINT (Ctrl-C), SIGTERM and SIGHUP into a flag, for as long as a command runs.
//!
//! The usual crates do not fit inside a Python process: they either call Python's handler as well,
//! which raises `KeyboardInterrupt` after a clean exit, or replace it for good.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};

static CAUGHT: AtomicBool = AtomicBool::new(false);

/// Whether a signal has come since the [`Catcher`] was installed.
pub(crate) fn caught() -> bool {
    CAUGHT.load(Ordering::Relaxed)
}

/// Has this thread's read of the terminal fail in a background job, where it would stop the process.
pub(crate) fn never_stop_for_input() {
    // SAFETY: all zeros is a valid set, and each pointer is to it or null.
    #[cfg(unix)]
    unsafe {
        let mut blocked = std::mem::zeroed();
        libc::sigemptyset(&raw mut blocked);
        libc::sigaddset(&raw mut blocked, libc::SIGTTIN);
        libc::pthread_sigmask(libc::SIG_BLOCK, &raw const blocked, std::ptr::null_mut());
    }
}

/// Catches the signals until it is dropped, and then restores their earlier handlers.
pub(crate) struct Catcher(Vec<(c_int, system::Handler)>);

impl Catcher {
    pub(crate) fn install() -> Self {
        CAUGHT.store(false, Ordering::Relaxed);
        let signals = [libc::SIGINT, libc::SIGTERM]
            .into_iter()
            .chain(system::hang_up());
        Self(
            signals
                .map(|signal| (signal, system::catch(signal)))
                .collect(),
        )
    }
}

impl Drop for Catcher {
    fn drop(&mut self) {
        for (signal, earlier) in &self.0 {
            system::restore(*signal, earlier);
        }
    }
}

#[cfg(unix)]
mod system {
    use std::{mem, ptr};

    use super::{CAUGHT, Ordering, c_int};

    pub(super) type Handler = libc::sigaction;

    extern "C" fn note(_signal: c_int) {
        CAUGHT.store(true, Ordering::Relaxed);
    }

    /// What a closed terminal or SSH session sends, unless it is ignored, as under `nohup`.
    pub(super) fn hang_up() -> Option<c_int> {
        // SAFETY: All zeros is a valid `sigaction`, and a null pointer changes nothing.
        let present = unsafe {
            let mut present: Handler = mem::zeroed();
            libc::sigaction(libc::SIGHUP, ptr::null(), &mut present);
            present
        };
        (present.sa_sigaction != libc::SIG_IGN).then_some(libc::SIGHUP)
    }

    pub(super) fn catch(signal: c_int) -> Handler {
        // SAFETY: All zeros is a valid `sigaction`: the default handler, with no mask and no flags.
        let [mut ours, mut earlier]: [Handler; 2] = unsafe { mem::zeroed() };
        ours.sa_sigaction = note as *const () as libc::sighandler_t;
        ours.sa_flags = libc::SA_RESTART;
        // SAFETY: Both pointers are valid, and `note` only stores to an atomic.
        unsafe { libc::sigaction(signal, &ours, &mut earlier) };
        earlier
    }

    pub(super) fn restore(signal: c_int, earlier: &Handler) {
        // SAFETY: `earlier` is what the system reported for this signal.
        unsafe { libc::sigaction(signal, earlier, ptr::null_mut()) };
    }
}

#[cfg(windows)]
mod system {
    use super::{CAUGHT, Ordering, c_int};

    pub(super) type Handler = libc::sighandler_t;

    extern "C" fn note(signal: c_int) {
        // The C runtime forgets a handler each time it calls it.
        catch(signal);
        CAUGHT.store(true, Ordering::Relaxed);
    }

    pub(super) fn hang_up() -> Option<c_int> {
        None
    }

    pub(super) fn catch(signal: c_int) -> Handler {
        // SAFETY: `note` has a handler's signature, and runs on an ordinary thread of its own.
        unsafe { libc::signal(signal, note as *const () as Handler) }
    }

    pub(super) fn restore(signal: c_int, earlier: &Handler) {
        // SAFETY: `earlier` is what the C runtime reported for this signal.
        unsafe { libc::signal(signal, *earlier) };
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    static HOST_CALLED: AtomicBool = AtomicBool::new(false);

    extern "C" fn host_handler(_signal: c_int) {
        HOST_CALLED.store(true, Ordering::Relaxed);
    }

    fn press_ctrl_c() {
        // SAFETY: A handler is installed, and runs before `raise` returns.
        unsafe { libc::raise(libc::SIGINT) };
    }

    #[test]
    fn the_hosts_handler_is_set_aside_and_then_restored() {
        // SAFETY: The handler only stores to an atomic.
        let original = unsafe {
            libc::signal(
                libc::SIGINT,
                host_handler as *const () as libc::sighandler_t,
            )
        };

        let catcher = Catcher::install();
        press_ctrl_c();
        assert!(caught() && !HOST_CALLED.load(Ordering::Relaxed));
        drop(catcher);
        press_ctrl_c();
        assert!(HOST_CALLED.load(Ordering::Relaxed));

        drop(Catcher::install());
        assert!(!caught(), "the next command starts afresh");
        // SAFETY: `original` is what the system reported.
        unsafe { libc::signal(libc::SIGINT, original) };

        // In the same test, since the flag and the handlers belong to the whole process.
        for (before, is_caught) in [(libc::SIG_IGN, false), (libc::SIG_DFL, true)] {
            // SAFETY: The signal is ignored or caught when it is raised, and its handler is put back.
            unsafe {
                let original = libc::signal(libc::SIGHUP, before);
                let catcher = Catcher::install();
                libc::raise(libc::SIGHUP);
                drop(catcher);
                libc::signal(libc::SIGHUP, original);
            }
            assert_eq!(caught(), is_caught);
        }
    }
}
