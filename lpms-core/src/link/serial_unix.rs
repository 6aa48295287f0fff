//! What a serial port needs on Unix beyond the `serialport` crate: a wait that can be
//! interrupted, low latency, and the reason for a refusal.

#![allow(unsafe_code)]

use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::MetadataExt;
use std::task::Waker;
use std::time::{Duration, Instant};
use std::{fs, io};

use serialport::{SerialPort as _, SerialPortInfo, TTYPort};

use super::flow::{self, Flow};
use super::serial::Obstacle;
use super::{Ready, Waiter};

pub(super) struct Port {
    pub(super) native: TTYPort,
    pub(super) waiter: Waiter,
    /// `None` if a `read` of this port could block for ever.
    flow: Option<Flow>,
}

impl Port {
    pub(super) fn new(native: TTYPort) -> io::Result<Self> {
        if let Err(error) = request_low_latency(native.as_raw_fd()) {
            log::debug!("the port has no low-latency mode: {error}");
        }
        let reads_give_up = limit_reads(native.as_raw_fd(), Some(flow::READ_LIMIT)).is_ok();
        Ok(Self {
            native,
            flow: reads_give_up.then(Flow::new),
            waiter: Waiter::new()?,
        })
    }

    pub(super) fn read(
        &mut self,
        buffer: &mut [u8],
        timeout: Option<Duration>,
    ) -> io::Result<usize> {
        let count = if self.flow.as_ref().is_some_and(|flow| flow.is_due(timeout)) {
            // Silence and a hang-up look alike here. The next call tells them apart.
            self.take(buffer)?.unwrap_or(0)
        } else if self.waiter.wait(&self.native, Ready::ToRead, timeout)? {
            self.take(buffer)?
                .ok_or_else(|| io::Error::new(io::ErrorKind::UnexpectedEof, "the port hung up"))?
        } else {
            0
        };
        if let Some(flow) = &mut self.flow {
            flow.note_read(count, Instant::now());
        }
        Ok(count)
    }

    /// `None` if the system reports the end of the file.
    fn take(&self, buffer: &mut [u8]) -> io::Result<Option<usize>> {
        let port = self.native.as_raw_fd();
        // SAFETY: the pointer and the length describe `buffer`, and `self.native` keeps `port` open.
        match usize::try_from(unsafe { libc::read(port, buffer.as_mut_ptr().cast(), buffer.len()) })
        {
            Ok(0) => Ok(None),
            Ok(count) => Ok(Some(count)),
            Err(_) => nothing_if_interrupted().map(Some),
        }
    }

    pub(super) fn note_write(&mut self) {
        if let Some(flow) = &mut self.flow {
            flow.note_write();
        }
    }

    pub(super) fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.native.set_baud_rate(baud)?;
        #[cfg(target_os = "linux")]
        restate_standard_baud(self.native.as_raw_fd(), baud)?;
        Ok(())
    }

    pub(super) fn waker(&self) -> Waker {
        self.waiter.waker()
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        // The exclusive mark outlives this handle for as long as anyone else has the device open.
        let _ = self.native.set_exclusive(false);
        // So does the limit, which `cat` would take for the end of the file.
        let _ = limit_reads(self.native.as_raw_fd(), None);
    }
}

fn nothing_if_interrupted() -> io::Result<usize> {
    match io::Error::last_os_error() {
        error if error.kind() == io::ErrorKind::Interrupted => Ok(0),
        error => Err(error),
    }
}

/// `serialport` sets every speed as a custom one, which `tcgetattr` cannot report: `stty`, a
/// serial-to-network bridge or an emulator on the other end of a pty would not see it.
#[cfg(target_os = "linux")]
fn restate_standard_baud(port: RawFd, baud: u32) -> io::Result<()> {
    let code = match baud {
        9600 => libc::B9600,
        19_200 => libc::B19200,
        38_400 => libc::B38400,
        57_600 => libc::B57600,
        115_200 => libc::B115200,
        230_400 => libc::B230400,
        460_800 => libc::B460800,
        921_600 => libc::B921600,
        _ => return Ok(()),
    };
    change_settings(port, |settings| {
        settings.c_cflag = settings.c_cflag & !(libc::CBAUD | libc::CIBAUD) | code;
    })
}

/// Makes a `read` give 0 after `limit` without a byte, or with `None` wait for one as is usual.
#[cfg(target_os = "linux")]
fn limit_reads(port: RawFd, limit: Option<Duration>) -> io::Result<()> {
    change_settings(port, |settings| {
        settings.c_cc[libc::VMIN] = limit.is_none().into();
        settings.c_cc[libc::VTIME] = limit.map_or(0, |limit| (limit.as_millis() / 100) as _);
    })
}

#[cfg(not(target_os = "linux"))]
fn limit_reads(_port: RawFd, _limit: Option<Duration>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(target_os = "linux")]
fn change_settings(port: RawFd, change: impl FnOnce(&mut libc::termios2)) -> io::Result<()> {
    // SAFETY: both requests below take a `termios2`.
    let exchange = |request, settings: &mut libc::termios2| match unsafe {
        libc::ioctl(port, request, &raw mut *settings)
    } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    };
    // SAFETY: `termios2` holds only numbers, for which zero is valid.
    let mut settings = unsafe { std::mem::zeroed() };
    exchange(libc::TCGETS2, &mut settings)?;
    change(&mut settings);
    exchange(libc::TCSETS2, &mut settings)
}

/// Cuts an FTDI bridge's latency timer from 16 ms to 1 ms, without needing any privilege.
#[cfg(target_os = "linux")]
fn request_low_latency(port: RawFd) -> io::Result<()> {
    const ASYNC_LOW_LATENCY: libc::c_int = 1 << 13;

    /// The kernel's `serial_struct`, with room to spare behind the one member that matters.
    #[derive(Default)]
    #[repr(C, align(8))]
    struct SerialStruct {
        type_line_port_irq: [libc::c_int; 4],
        flags: libc::c_int,
        rest: [libc::c_int; 27],
    }

    let mut settings = SerialStruct::default();
    for request in [libc::TIOCGSERIAL, libc::TIOCSSERIAL] {
        // SAFETY: both requests take a `serial_struct`, which is smaller than `settings`.
        if unsafe { libc::ioctl(port, request, &raw mut settings) } < 0 {
            return Err(io::Error::last_os_error());
        }
        settings.flags |= ASYNC_LOW_LATENCY;
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn request_low_latency(_port: RawFd) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// macOS lists each port twice, as `cu.NAME` and `tty.NAME`, which would make one sensor two.
pub(super) fn tidy(mut ports: Vec<SerialPortInfo>) -> Vec<SerialPortInfo> {
    ports.retain(|port| !port.port_name.starts_with("/dev/tty."));
    ports
}

pub(super) fn obstacle(name: &str, error: &serialport::Error) -> Obstacle {
    match error.kind() {
        serialport::ErrorKind::NoDevice => Obstacle::Busy,
        serialport::ErrorKind::Io(io::ErrorKind::NotFound) => Obstacle::Missing,
        serialport::ErrorKind::Io(io::ErrorKind::PermissionDenied) => {
            let groups = fs::read_to_string("/etc/group").unwrap_or_default();
            Obstacle::Forbidden(remedy(
                fs::metadata(name).ok().map(|port| port.gid()),
                &groups,
            ))
        }
        _ => Obstacle::Other,
    }
}

/// How to get access to a port owned by `group_id`. `groups` is the text of `/etc/group`.
fn remedy(group_id: Option<u32>, groups: &str) -> String {
    let owner = groups.lines().find_map(|line| {
        let mut parts = line.split(':');
        let (name, id) = (parts.next()?, parts.nth(1)?.parse().ok()?);
        (Some(id) == group_id).then_some(name)
    });
    match owner {
        Some("root") => "It belongs to the group root; a udev rule can give it to a group you may join, such as dialout".into(),
        Some(group) => format!("Join the group {group} (sudo usermod -aG {group} $USER), then log in again"),
        None => "Join the group that owns it, usually dialout or uucp, then log in again".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_of_macos_is_listed_once() {
        let names = [
            "/dev/cu.usbserial-1",
            "/dev/ttyUSB0",
            "/dev/tty.usbserial-1",
        ];
        let ports = names.map(|name| SerialPortInfo {
            port_name: name.into(),
            port_type: serialport::SerialPortType::Unknown,
        });
        assert_eq!(tidy(ports.to_vec()), ports[..2]);
    }

    #[test]
    fn a_refusal_names_the_group_to_join() {
        let groups = "root:x:0:\nuucp:x:14:\ndialout:x:20:robot\n";
        assert!(remedy(Some(14), groups).contains("usermod -aG uucp"));
        assert!(
            !remedy(Some(0), groups).contains("usermod"),
            "nobody should be told to join root"
        );
        assert!(remedy(None, groups).contains("dialout"));
    }
}
