//! A bridge in USBXpress mode, through Silicon Labs' library, which is loaded only when one is attached.
//!
//! Nothing here writes to the bridge's own memory, so the sensor stays in this mode.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_void};
use std::sync::OnceLock;
use std::task::Waker;
use std::time::{Duration, Instant};
use std::{io, ptr, thread};

use libloading::Library;
use parking_lot::Mutex;

use crate::link::Link;
use crate::{Error, ErrorKind, Result};

const LIBRARY: &str = "SiUSBXp.dll";
/// The library's timeouts belong to the whole process, so its queue is polled instead.
const POLL: Duration = Duration::from_millis(1);
/// Other threads' requests wait at most this long.
const LONGEST_WAIT: Duration = Duration::from_millis(25);
/// The bit of the queue's status that stays set until the queue is emptied.
const OVERRUN: u32 = 1;

/// The library's handle, as a number that threads may share.
type Device = usize;
type Transfer = unsafe extern "system" fn(Device, *mut u8, u32, *mut u32, *mut c_void) -> i32;

/// Each function gives 0 for success.
struct Api {
    count: unsafe extern "system" fn(*mut u32) -> i32,
    product_string: unsafe extern "system" fn(u32, *mut u8, u32) -> i32,
    open: unsafe extern "system" fn(u32, *mut Device) -> i32,
    close: unsafe extern "system" fn(Device) -> i32,
    set_baud: unsafe extern "system" fn(Device, u32) -> i32,
    set_flow_control: unsafe extern "system" fn(Device, u8, u8, u8, u8, u8, u8) -> i32,
    flush: unsafe extern "system" fn(Device, u8, u8) -> i32,
    queued: unsafe extern "system" fn(Device, *mut u32, *mut u32) -> i32,
    read: Transfer,
    write: Transfer,
    _library: Library,
}

impl Api {
    /// It stays loaded, since it has threads of its own. A failure is tried again.
    fn get() -> std::result::Result<&'static Self, libloading::Error> {
        static LOADED: OnceLock<Api> = OnceLock::new();
        match LOADED.get() {
            Some(api) => Ok(api),
            None => Self::load().map(|api| LOADED.get_or_init(|| api)),
        }
    }

    fn load() -> std::result::Result<Self, libloading::Error> {
        // SAFETY: a library of this name is Silicon Labs', whose functions have these signatures.
        unsafe {
            let library = Library::new(LIBRARY)?;
            Ok(Self {
                count: *library.get("SI_GetNumDevices")?,
                product_string: *library.get("SI_GetProductString")?,
                open: *library.get("SI_Open")?,
                close: *library.get("SI_Close")?,
                set_baud: *library.get("SI_SetBaudRate")?,
                set_flow_control: *library.get("SI_SetFlowControl")?,
                flush: *library.get("SI_FlushBuffers")?,
                queued: *library.get("SI_CheckRXQueue")?,
                read: *library.get("SI_Read")?,
                write: *library.get("SI_Write")?,
                _library: library,
            })
        }
    }

    fn index_of(&self, serial_number: &str) -> Option<u32> {
        let mut count = 0;
        // SAFETY: the pointer is to a local.
        check(unsafe { (self.count)(&mut count) }).ok()?;
        (0..count).find(|&index| {
            let mut text = [0; 256];
            // SAFETY: `text` has the size of the library's longest string. The flag 0 asks for the serial number.
            check(unsafe { (self.product_string)(index, text.as_mut_ptr(), 0) }).is_ok()
                && CStr::from_bytes_until_nul(&text).is_ok_and(|text| {
                    text.to_bytes()
                        .eq_ignore_ascii_case(serial_number.as_bytes())
                })
        })
    }
}

fn check(status: i32) -> io::Result<()> {
    match status {
        0 => Ok(()),
        _ => Err(io::Error::other(format!("USBXpress status {status:#x}"))),
    }
}

/// The end of a sentence about a bridge, if the library does not load.
pub(super) fn missing_library() -> Option<String> {
    let (cause, bits) = (Api::get().err()?, usize::BITS);
    Some(format!(
        "is in USBXpress mode, which needs Silicon Labs' {bits}-bit {LIBRARY} ({cause}). It comes with the \
         USBXpress SDK and with LP-RESEARCH's OpenMAT; put it beside the program, or in a folder on the PATH"
    ))
}

/// Windows must have shown that such a bridge is attached: counting them can crash if there is none.
pub(super) fn open(serial_number: &str) -> Result<Box<dyn Link>> {
    /// Counting renews the library's one list of devices, into which the index points.
    static OPENING: Mutex<()> = Mutex::new(());

    let api = Api::get().map_err(|cause| Error::new(ErrorKind::Unsupported, cause.to_string()))?;
    let _opening = OPENING.lock();
    let index = api.index_of(serial_number).ok_or_else(|| {
        let message = format!(
            "{LIBRARY} does not list it. Close any program that holds it; otherwise the library and the \
             driver are of different versions, so install both from one package"
        );
        Error::new(ErrorKind::Busy, message)
    })?;
    let mut device = 0;
    // SAFETY: the pointer is to a local of a handle's size.
    check(unsafe { (api.open)(index, &mut device) }).map_err(|cause| {
        let message = format!("it is busy ({cause}). Close the program or handle that holds it");
        Error::new(ErrorKind::Busy, message)
    })?;
    let link = Box::new(UsbXpress { api, device });
    // SAFETY: the device is open. As in the vendor's drivers: RTS and CTS shake hands, and no other line is used.
    check(unsafe { (api.set_flow_control)(device, 1, 2, 0, 0, 0, 0) })
        .map_err(|cause| Error::io("set its flow control", cause))?;
    Ok(link)
}

struct UsbXpress {
    api: &'static Api,
    /// Open for as long as this lives.
    device: Device,
}

impl UsbXpress {
    fn discard_input(&self) -> io::Result<()> {
        // SAFETY: the device is open.
        check(unsafe { (self.api.flush)(self.device, 0, 1) })
    }

    fn queued(&self) -> io::Result<usize> {
        let (mut count, mut status) = (0, 0);
        // SAFETY: the device is open, and the pointers are to locals.
        check(unsafe { (self.api.queued)(self.device, &mut count, &mut status) })?;
        match status & OVERRUN {
            0 => Ok(count as usize),
            // The timestamps will show the loss.
            _ => self.discard_input().map(|()| 0),
        }
    }
}

impl Link for UsbXpress {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        let deadline = Instant::now() + timeout.unwrap_or(LONGEST_WAIT).min(LONGEST_WAIT);
        let wanted = loop {
            match self.queued()? {
                0 if Instant::now() >= deadline => return Ok(0),
                0 => thread::sleep(POLL),
                count => break count.min(buffer.len()) as u32,
            }
        };
        let (start, mut count) = (buffer.as_mut_ptr(), 0);
        // SAFETY: the device is open, and `buffer` holds `wanted` bytes.
        check(unsafe { (self.api.read)(self.device, start, wanted, &mut count, ptr::null_mut()) })?;
        Ok(count.min(wanted) as usize)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        // The library takes no more at once.
        bytes.chunks(4096).try_for_each(|part| {
            let (start, length, mut count) = (part.as_ptr().cast_mut(), part.len() as u32, 0);
            // SAFETY: the device is open, and the library only reads the `length` bytes.
            check(unsafe {
                (self.api.write)(self.device, start, length, &mut count, ptr::null_mut())
            })?;
            match count == length {
                true => Ok(()),
                false => Err(io::ErrorKind::TimedOut.into()),
            }
        })
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        // SAFETY: the device is open.
        if let Err(error) = check(unsafe { (self.api.set_baud)(self.device, baud) }) {
            log::warn!("the bridge cannot run at {baud} baud: {error}");
        }
        self.discard_input()
    }

    fn waker(&self) -> Waker {
        Waker::noop().clone()
    }
}

impl Drop for UsbXpress {
    fn drop(&mut self) {
        // SAFETY: the device is open, and is not used again.
        unsafe { (self.api.close)(self.device) };
    }
}
