//! Waiting for PCAN-Basic's messages on Windows.

use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::time::Duration;
use std::{io, ptr};

use windows_sys::Win32::Foundation::WAIT_FAILED;
use windows_sys::Win32::System::Threading::{CreateEventW, SetEvent, WaitForSingleObject};

use super::api::Api;

pub(super) struct Event(Arc<Signal>);

/// An event that resets itself, which both the library and a waker set.
struct Signal(OwnedHandle);

impl Event {
    pub(super) fn attach(api: &Api, handle: u16) -> io::Result<Self> {
        // SAFETY: both pointers may be null, and nothing else owns the handle that it gives.
        let event =
            unsafe { HandleOrNull::from_raw_handle(CreateEventW(ptr::null(), 0, 0, ptr::null())) };
        let event = OwnedHandle::try_from(event).map_err(|_| io::Error::last_os_error())?;
        api.set_receive_event(handle, event.as_raw_handle())?;
        Ok(Self(Arc::new(Signal(event))))
    }

    pub(super) fn wait(&self, timeout: Duration) -> io::Result<()> {
        // Rounded up, or the last fraction of a millisecond would be spent spinning.
        let milliseconds = timeout.as_micros().div_ceil(1000) as u32;
        // SAFETY: the handle is open.
        match unsafe { WaitForSingleObject(self.0.0.as_raw_handle(), milliseconds) } {
            WAIT_FAILED => Err(io::Error::last_os_error()),
            _ => Ok(()),
        }
    }

    pub(super) fn waker(&self) -> Waker {
        Arc::clone(&self.0).into()
    }
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        // SAFETY: the handle is open.
        unsafe { SetEvent(self.0.as_raw_handle()) };
    }
}
