//! Everything that takes a function pointer, which `LPMS_NO_CALLBACKS` hides from the header.

use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::ptr;

use log::{LevelFilter, Log, Metadata, Record};
use parking_lot::ReentrantMutex;

use crate::error::{guard, invalid};
use crate::handle::Handle;
use crate::sample::lpms_sample;
use crate::sensor::lpms_sensor;
use crate::text;

/// Receives one sample, which is valid until it returns. It must not throw or longjmp.
pub type lpms_sample_callback =
    Option<unsafe extern "C" fn(sample: *const lpms_sample, user: *mut c_void)>;

/// Receives an LPMS_LOG_ level and a message, which is valid until it returns. It must not throw
/// or longjmp.
pub type lpms_log_callback =
    Option<unsafe extern "C" fn(level: i32, message: *const c_char, user: *mut c_void)>;

/// The caller's own pointer, which is only ever handed back.
#[derive(Clone, Copy)]
struct User(*mut c_void);

// SAFETY: it is never dereferenced here, and the header says which threads receive it.
unsafe impl Send for User {}

impl User {
    /// A method, so that a closure captures the whole `Send` wrapper and not its field.
    fn pointer(self) -> *mut c_void {
        self.0
    }
}

/// Calls `callback` with every sample, oldest first, in place of any earlier callback. NULL removes
/// it. `user` may be anything, and is passed on.
///
/// The callback runs on a thread of its own, which takes the samples off the queue as
/// lpms_sensor_read() would, so a slow one never holds up the link. It may call any function.
/// Replacing or removing it, or closing the sensor, waits for a running call to end, unless done
/// from that call; after that, `user` may be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_set_callback(
    sensor: *mut lpms_sensor,
    callback: lpms_sample_callback,
    user: *mut c_void,
) -> i32 {
    guard(|| {
        let sensor = lpms_sensor::get(sensor)?;
        let Some(callback) = callback else {
            sensor.clear_callback();
            return Ok(());
        };
        let user = User(user);
        // SAFETY: the caller keeps the callback valid while it is set; the layouts are the same.
        sensor.set_callback(move |sample| unsafe {
            callback(ptr::from_ref(sample).cast(), user.pointer());
        })
    })
}

/// The lock is held during a call, so that replacing the hook waits for it. It is reentrant, so
/// that the hook can remove itself.
struct LogHook(ReentrantMutex<Cell<(lpms_log_callback, User)>>);

static LOG_HOOK: LogHook = LogHook(ReentrantMutex::new(Cell::new((
    None,
    User(ptr::null_mut()),
))));

impl Log for LogHook {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &Record<'_>) {
        let message = text::to_c_string(&record.args().to_string());
        let hook = self.0.lock();
        if let (Some(callback), user) = hook.get()
            && self.enabled(record.metadata())
        {
            // SAFETY: the caller keeps the callback valid while it is set.
            unsafe { callback(record.level() as i32, message.as_ptr(), user.pointer()) }
        }
    }

    fn flush(&self) {}
}

/// Sends the whole library's log to `callback`, from LPMS_LOG_ERROR up to and including `level`,
/// in place of any earlier one. NULL removes it, whatever `level` is. Without one, the log goes
/// nowhere. `user` may be anything, and is passed on.
///
/// The callback runs on whichever thread logs, one call at a time, and holds that thread up: it
/// must be quick, and must not open, list or use a sensor. Replacing or removing it waits for a
/// running call to end, unless done from that call; after that, `user` may be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_set_log_callback(
    level: i32,
    callback: lpms_log_callback,
    user: *mut c_void,
) -> i32 {
    guard(|| {
        let filter = match callback {
            None => LevelFilter::Off,
            Some(_) => log::Level::iter()
                .find(|&known| known as i32 == level)
                .ok_or_else(|| {
                    invalid(format!("`level` must be an LPMS_LOG_ number, not {level}"))
                })?
                .to_level_filter(),
        };
        // This fails only because an earlier call has installed it.
        let _ = log::set_logger(&LOG_HOOK);
        let hook = LOG_HOOK.0.lock();
        hook.set((callback, User(user)));
        log::set_max_level(filter);
        Ok(())
    })
}
