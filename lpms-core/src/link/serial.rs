//! A serial port: USB, RS-232, TTL, or a paired Bluetooth device.

use std::io::{self, Write};
use std::task::Waker;
use std::time::Duration;

use serialport::{ClearBuffer, FlowControl, SerialPort as _};

use super::Link;
#[cfg(unix)]
use super::serial_unix as system;
#[cfg(windows)]
use super::serial_windows as system;
use crate::{Error, ErrorKind, Result};

/// A write that takes longer means the port is stuck.
const WRITE_TIMEOUT: Duration = Duration::from_secs(1);
/// Until the driver sets a speed. On macOS, 0 leaves it alone; any other fails on a pseudo-terminal.
const FIRST_BAUD: u32 = if cfg!(target_os = "macos") {
    0
} else {
    115_200
};

pub(crate) struct SerialPort(system::Port);

impl SerialPort {
    /// Opens the port for this handle alone: raw, 8N1, and without flow control, since XON/XOFF
    /// would eat bytes out of the frames. DTR and RTS are raised, as the vendor's drivers do: a
    /// generation 1 USB unit sends only while RTS is.
    pub(crate) fn open(name: &str) -> Result<Self> {
        let builder = serialport::new(name, FIRST_BAUD)
            .flow_control(FlowControl::None)
            .timeout(WRITE_TIMEOUT);
        let native = builder
            .open_native()
            .map_err(|error| explain(name, error))?;
        let mut port = system::Port::new(native)
            .map_err(|cause| Error::io(format_args!("set up {name}"), cause))?;
        port.raise_lines();
        Ok(Self(port))
    }
}

impl Link for SerialPort {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        self.0.read(buffer, timeout)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        #[cfg(unix)]
        self.0.note_write();
        self.0.native.set_timeout(WRITE_TIMEOUT)?;
        self.0.native.write_all(bytes)
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        // A port that cannot take one speed may still have a sensor at another.
        if let Err(error) = self.0.set_baud(baud) {
            log::warn!("the port cannot run at {baud} baud: {error}");
        }
        Ok(self.0.native.clear(ClearBuffer::Input)?)
    }

    fn waker(&self) -> Waker {
        self.0.waker()
    }

    #[cfg(target_os = "linux")]
    fn watch(&self) -> Option<crate::os::Watch> {
        crate::os::Watch::new(&self.0.native, &self.0.waiter).ok()
    }
}

/// The system's serial ports, found without opening any.
pub(crate) fn serial_ports() -> Result<Vec<serialport::SerialPortInfo>> {
    // A container may have no /sys, and `serialport` does not survive that.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Ok(Vec::new());
    }
    serialport::available_ports()
        .map(system::tidy)
        .map_err(|error| Error::io("list the serial ports", error.into()))
}

/// Why the port would not open, found without changing it.
pub(crate) fn refusal(name: &str) -> Option<Error> {
    let cause = system::try_access(name).err()?;
    Some(explain(name, cause))
}

/// Why a port did not open, as far as the system tells.
pub(super) enum Obstacle {
    Missing,
    Busy,
    /// With what would grant access.
    #[cfg_attr(
        windows,
        expect(dead_code, reason = "Windows says this of a busy port")
    )]
    Forbidden(String),
    Other,
}

fn explain(name: &str, error: serialport::Error) -> Error {
    let (kind, reason) = match system::obstacle(name, &error) {
        // Windows looks for a relative name among the devices, and so calls a file missing.
        Obstacle::Missing | Obstacle::Other if std::path::Path::new(name).is_file() => (
            ErrorKind::InvalidAddress,
            format!("it is a file, not a serial port. To play a recording, use replay:{name}"),
        ),
        Obstacle::Missing => (
            ErrorKind::NotFound,
            "no such port. Check the cable; `lpms list` shows the ports".into(),
        ),
        Obstacle::Busy => (
            ErrorKind::Busy,
            "the port is busy. Close the program or handle that holds it".into(),
        ),
        Obstacle::Forbidden(remedy) => (
            ErrorKind::PermissionDenied,
            format!("permission denied. {remedy}"),
        ),
        Obstacle::Other => (ErrorKind::Io, error.to_string()),
    };
    Error::new(kind, format!("cannot open {name}: {reason}")).caused_by(error.into())
}
