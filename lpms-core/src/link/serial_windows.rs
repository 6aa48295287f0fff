//! What a serial port needs on Windows beyond the `serialport` crate.

use std::io::{self, Read};
use std::os::windows::io::AsRawHandle;
use std::task::Waker;
use std::time::Duration;

use serialport::{COMPort, SerialPort as _, SerialPortInfo, SerialPortType};
use windows_sys::Win32::Devices::Communication::{DCB, GetCommState, SetCommState};

use super::FTDI;
use super::serial::Obstacle;

/// A blocking read cannot be interrupted here, so other threads' requests wait at most this long.
const LONGEST_WAIT: Duration = Duration::from_millis(25);
const SHORTEST_WAIT: Duration = Duration::from_millis(1);

pub(super) struct Port {
    pub(super) native: COMPort,
}

impl Port {
    pub(super) fn new(native: COMPort) -> io::Result<Self> {
        Ok(Self { native })
    }

    pub(super) fn read(
        &mut self,
        buffer: &mut [u8],
        timeout: Option<Duration>,
    ) -> io::Result<usize> {
        let wait = timeout
            .unwrap_or(LONGEST_WAIT)
            .clamp(SHORTEST_WAIT, LONGEST_WAIT);
        if self.native.timeout() != wait {
            self.native.set_timeout(wait)?;
        }
        // Some drivers wait until the buffer is full, so ask for no more than has come.
        let wanted = (self.native.bytes_to_read()? as usize).clamp(1, buffer.len());
        match self.native.read(&mut buffer[..wanted]) {
            Err(error) if error.kind() == io::ErrorKind::TimedOut => Ok(0),
            result => result,
        }
    }

    /// Through the port's settings, which Windows applies again with each change of speed. A line that
    /// is raised by itself would fall then.
    #[allow(unsafe_code)]
    pub(super) fn raise_lines(&mut self) {
        /// The lowest bits of `fDtrControl` and `fRtsControl`, which have two each. 1 raises the line.
        const LINES: u32 = 1 << 4 | 1 << 12;

        let (port, mut settings) = (self.native.as_raw_handle(), DCB::default());
        settings.DCBlength = size_of::<DCB>() as u32;
        // SAFETY: the handle is open, and both calls take a `DCB`.
        let is_done = unsafe {
            GetCommState(port, &raw mut settings) != 0 && {
                settings._bitfield = settings._bitfield & !(LINES << 1) | LINES;
                SetCommState(port, &raw const settings) != 0
            }
        };
        if !is_done {
            log::debug!("cannot raise DTR and RTS: {}", io::Error::last_os_error());
        }
    }

    pub(super) fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        Ok(self.native.set_baud_rate(baud)?)
    }

    pub(super) fn waker(&self) -> Waker {
        Waker::noop().clone()
    }
}

/// FTDI's driver appends the channel's letter to a serial number. Without the first channel's `A`,
/// a sensor has the same `usb:` address as on other systems.
pub(super) fn tidy(mut ports: Vec<SerialPortInfo>) -> Vec<SerialPortInfo> {
    for port in &mut ports {
        if let SerialPortType::UsbPort(usb) = &mut port.port_type
            && usb.vid == FTDI
            && let Some(serial_number) = &mut usb.serial_number
            && serial_number.ends_with('A')
        {
            serial_number.pop();
        }
    }
    ports
}

fn open_plainly(name: &str) -> io::Result<std::fs::File> {
    let prefix = if name.starts_with('\\') { "" } else { r"\\.\" };
    std::fs::File::open(format!("{prefix}{name}"))
}

pub(super) fn try_access(name: &str) -> serialport::Result<()> {
    let kind = serialport::ErrorKind::NoDevice;
    let opened = open_plainly(name).map(drop);
    opened.map_err(|cause| serialport::Error::new(kind, cause.to_string()))
}

pub(super) fn obstacle(name: &str, error: &serialport::Error) -> Obstacle {
    if error.kind() != serialport::ErrorKind::NoDevice {
        return Obstacle::Other;
    }
    // `serialport` reports a missing and a busy port alike.
    match open_plainly(name) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Obstacle::Missing,
        _ => Obstacle::Busy,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn usb(vid: u16, serial_number: &str) -> SerialPortInfo {
        SerialPortInfo {
            port_name: "COM3".into(),
            port_type: SerialPortType::UsbPort(serialport::UsbPortInfo {
                vid,
                pid: 0x6001,
                serial_number: Some(serial_number.into()),
                manufacturer: None,
                product: None,
            }),
        }
    }

    #[test]
    fn only_ftdi_serial_numbers_lose_a_channel_letter() {
        assert_eq!(
            tidy(vec![usb(0x0403, "A1017A2AA"), usb(0x10C4, "000A")]),
            [usb(0x0403, "A1017A2A"), usb(0x10C4, "000A")]
        );
    }
}
