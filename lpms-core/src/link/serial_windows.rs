//! A serial port on Windows, through the `serialport` crate alone.

use std::io::{self, Read};
use std::task::Waker;
use std::time::Duration;

use serialport::{COMPort, SerialPort as _};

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

    pub(super) fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        Ok(self.native.set_baud_rate(baud)?)
    }

    pub(super) fn waker(&self) -> Waker {
        Waker::noop().clone()
    }
}

pub(super) fn obstacle(name: &str, error: &serialport::Error) -> Obstacle {
    if error.kind() != serialport::ErrorKind::NoDevice {
        return Obstacle::Other;
    }
    // `serialport` reports a missing and a busy port alike.
    let path = if name.starts_with('\\') {
        name.to_owned()
    } else {
        format!(r"\\.\{name}")
    };
    match std::fs::File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Obstacle::Missing,
        _ => Obstacle::Busy,
    }
}
