//! Settings of a serial port that the `serialport` crate lacks. Only Linux has them.

use std::io;
use std::os::fd::BorrowedFd;
use std::time::Duration;

use rustix::termios::{self, OptionalActions, SpecialCodeIndex};

const IS_LINUX: bool = cfg!(target_os = "linux");

/// `serialport` sets every speed as a custom one, which `tcgetattr` cannot report: `stty`, a
/// serial-to-network bridge or an emulator on the other end of a pty would not see it.
pub(crate) fn restate_baud(port: BorrowedFd<'_>, baud: u32) -> io::Result<()> {
    if !IS_LINUX {
        return Ok(());
    }
    let mut settings = termios::tcgetattr(port)?;
    settings.set_output_speed(baud)?;
    // Which means the same as the output's.
    settings.set_input_speed(0)?;
    Ok(termios::tcsetattr(port, OptionalActions::Now, &settings)?)
}

/// Makes a `read` give 0 after `limit` without a byte, or with `None` wait for one as is usual.
pub(crate) fn limit_reads(port: BorrowedFd<'_>, limit: Option<Duration>) -> io::Result<()> {
    if !IS_LINUX {
        return Err(io::ErrorKind::Unsupported.into());
    }
    let mut settings = termios::tcgetattr(port)?;
    let tenths = limit.map_or(0, |limit| (limit.as_millis() / 100) as u8);
    settings.special_codes[SpecialCodeIndex::VMIN] = limit.is_none().into();
    settings.special_codes[SpecialCodeIndex::VTIME] = tenths;
    Ok(termios::tcsetattr(port, OptionalActions::Now, &settings)?)
}

/// Cuts an FTDI bridge's latency timer from 16 ms to 1 ms, without needing any privilege.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn request_low_latency(port: BorrowedFd<'_>) -> io::Result<()> {
    use std::os::fd::AsRawFd;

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
        if unsafe { libc::ioctl(port.as_raw_fd(), request, &raw mut settings) } < 0 {
            return Err(io::Error::last_os_error());
        }
        settings.flags |= ASYNC_LOW_LATENCY;
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn request_low_latency(_port: BorrowedFd<'_>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
