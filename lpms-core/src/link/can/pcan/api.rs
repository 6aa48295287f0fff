//! The part of PCAN-Basic's C interface that is needed, behind safe calls.

use std::ffi::c_void;
use std::io;

use libloading::Library;

use crate::CanFrame;

pub(in crate::link::can) const LIBRARY: &str = if cfg!(windows) {
    "PCANBasic.dll"
} else {
    "libpcanbasic.so"
};

/// Values of `TPCANStatus`.
pub(super) mod status {
    pub const OK: u32 = 0;
    pub const BUS_OFF: u32 = 0x10;
    pub const NO_DRIVER: u32 = 0x200;
    pub const HARDWARE_IN_USE: u32 = 0x400;
    pub const NET_IN_USE: u32 = 0x800;
    pub const NO_HARDWARE: u32 = 0x1400;
    pub const NO_HANDLE: u32 = 0x1C00;
    pub const CAUTION: u32 = 0x200_0000;
    pub const INITIALIZE: u32 = 0x400_0000;

    /// Of the controller, and of the driver's queue.
    pub const OVERRUNS: u32 = 0x02 | 0x40;
    pub const QUEUE_EMPTY: u32 = 0x20;
    const NO_ROOM_TO_SEND: u32 = 0x01 | 0x80;
    /// Error counters at the light, heavy and passive limits.
    const BUS_WARNINGS: u32 = 0x04 | 0x08 | 0x4_0000;
    /// The bits after which a channel still works.
    pub const PASSING: u32 = OVERRUNS | QUEUE_EMPTY | NO_ROOM_TO_SEND | BUS_WARNINGS | CAUTION;
}

/// Values of `TPCANParameter`.
const RECEIVE_EVENT: u8 = 0x03;
const CHANNEL_CONDITION: u8 = 0x0D;
/// Values of `TPCANMessageType`.
const STANDARD: u8 = 0x00;
const STATUS: u8 = 0x80;
/// No type of the library's, so it shows that a read gave no message.
const UNFILLED: u8 = 0xFF;

/// `TPCANMsg`.
#[derive(Default)]
#[repr(C)]
pub(super) struct Message {
    id: u32,
    kind: u8,
    len: u8,
    data: [u8; 8],
}

impl Message {
    /// `None` unless it is a standard data frame.
    pub(super) fn frame(&self) -> Option<CanFrame> {
        let data = self.data.get(..self.len.into())?;
        CanFrame::new(self.id.try_into().ok()?, data).filter(|_| self.kind == STANDARD)
    }

    /// What a status message reports.
    pub(super) fn status(&self) -> u32 {
        match (self.kind, self.data) {
            (STATUS, [a, b, c, d, ..]) => u32::from_be_bytes([a, b, c, d]),
            _ => status::OK,
        }
    }
}

type Parameter = unsafe extern "system" fn(u16, u8, *mut c_void, u32) -> u32;

pub(super) struct Api {
    initialize: unsafe extern "system" fn(u16, u16, u8, u32, u16) -> u32,
    uninitialize: unsafe extern "system" fn(u16) -> u32,
    read: unsafe extern "system" fn(u16, *mut Message, *mut u64) -> u32,
    write: unsafe extern "system" fn(u16, *mut Message) -> u32,
    get_value: Parameter,
    #[cfg(windows)]
    set_value: Parameter,
    /// Keeps the functions in memory.
    _library: Library,
}

impl Api {
    pub(super) fn load(name: &str) -> Result<Self, libloading::Error> {
        // SAFETY: a library of this name is PCAN-Basic, whose functions have these signatures.
        unsafe {
            let library = Library::new(name)?;
            Ok(Self {
                initialize: *library.get("CAN_Initialize")?,
                uninitialize: *library.get("CAN_Uninitialize")?,
                read: *library.get("CAN_Read")?,
                write: *library.get("CAN_Write")?,
                get_value: *library.get("CAN_GetValue")?,
                #[cfg(windows)]
                set_value: *library.get("CAN_SetValue")?,
                _library: library,
            })
        }
    }

    /// `bitrate` is in kbit/s, and one that a sensor has.
    pub(super) fn initialize(&self, handle: u16, bitrate: u32) -> u32 {
        let timing_registers = match bitrate {
            10 => 0x672F,
            20 => 0x532F,
            50 => 0x472F,
            125 => 0x031C,
            250 => 0x011C,
            500 => 0x001C,
            800 => 0x0016,
            _ => 0x0014,
        };
        // SAFETY: it takes no pointers. The zeros are for adapters without plug and play.
        unsafe { (self.initialize)(handle, timing_registers, 0, 0, 0) }
    }

    pub(super) fn uninitialize(&self, handle: u16) {
        // SAFETY: it takes no pointers.
        unsafe { (self.uninitialize)(handle) };
    }

    /// The status does not tell whether there is a message: a warning may come with or without one.
    pub(super) fn read(&self, handle: u16) -> (u32, Option<Message>) {
        let mut message = Message {
            kind: UNFILLED,
            ..Message::default()
        };
        let mut timestamp = 0;
        // SAFETY: `message` is a `TPCANMsg`, and `timestamp` has the size of a `TPCANTimestamp`.
        let code = unsafe { (self.read)(handle, &raw mut message, &raw mut timestamp) };
        let is_filled = message.kind != UNFILLED && code & status::QUEUE_EMPTY == 0;
        (code, is_filled.then_some(message))
    }

    pub(super) fn write(&self, handle: u16, frame: CanFrame) -> u32 {
        let mut message = Message {
            id: frame.id().into(),
            kind: STANDARD,
            len: frame.data().len() as u8,
            data: [0; 8],
        };
        message.data[..frame.data().len()].copy_from_slice(frame.data());
        // SAFETY: `message` is a `TPCANMsg`.
        unsafe { (self.write)(handle, &raw mut message) }
    }

    pub(super) fn is_attached(&self, handle: u16) -> bool {
        exchange(self.get_value, handle, CHANNEL_CONDITION, 0_u32)
            .is_ok_and(|condition| condition != 0)
    }

    /// The library's descriptor that is readable while messages are queued.
    #[cfg(target_os = "linux")]
    pub(super) fn receive_event(&self, handle: u16) -> io::Result<std::os::fd::RawFd> {
        exchange(self.get_value, handle, RECEIVE_EVENT, -1)
    }

    /// Has the library signal `event` for each new message.
    #[cfg(windows)]
    pub(super) fn set_receive_event(&self, handle: u16, event: *mut c_void) -> io::Result<()> {
        exchange(self.set_value, handle, RECEIVE_EVENT, event).map(drop)
    }
}

/// Gets or sets a parameter whose value is a number or a handle.
fn exchange<T: Copy>(call: Parameter, handle: u16, parameter: u8, mut value: T) -> io::Result<T> {
    // SAFETY: the pointer and the length describe `value`, for which any bits are valid.
    match unsafe {
        call(
            handle,
            parameter,
            (&raw mut value).cast(),
            size_of::<T>() as u32,
        )
    } {
        status::OK => Ok(value),
        code => Err(io::Error::other(format!("PCAN-Basic status {code:#x}"))),
    }
}
