//! A simulated sensor behind a pseudo-terminal, for any program that can open a serial port.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;
use rustix::fs::OFlags;
use rustix::io::{Errno, FdFlags};
use serialport::{SerialPort, TTYPort};

use super::serial_bus::FarEnd;
use super::{CHECK_INTERVAL, Worker, sleep_for};
use crate::os::{Ready, Waiter, borrow};
use crate::simulator::{Config, Device, HarmfulRequest};
use crate::{Error, Result};

/// Elsewhere a pseudo-terminal has no baud rate that both ends can see.
const FOLLOWS_BAUD: bool = cfg!(target_os = "linux");

/// A [`Device`] running in real time on a pseudo-terminal. Dropping it is like pulling the cable.
#[derive(Debug)]
pub struct Pty {
    terminal: Terminal,
    device: Arc<Mutex<Device>>,
}

/// A pseudo-terminal, and the thread that serves it.
#[derive(Debug)]
pub(super) struct Terminal {
    pub path: String,
    _worker: Worker,
}

impl Pty {
    /// Switches a sensor on and serves it from a thread. Clients may come and go.
    pub fn serve(config: Config) -> Result<Self> {
        let baud = config.baud();
        let device = Arc::new(Mutex::new(Device::new(config)));
        Ok(Self {
            terminal: Terminal::serve(device.clone(), baud)?,
            device,
        })
    }

    /// The port for clients to open, such as `/dev/pts/3`.
    pub fn path(&self) -> &str {
        &self.terminal.path
    }

    /// The requests so far that could have damaged a real sensor.
    pub fn harmful_requests(&self) -> Vec<HarmfulRequest> {
        self.inspect(|device| device.harmful_requests().to_vec())
    }

    /// Looks at the device, which stands still meanwhile.
    pub fn inspect<T>(&self, look: impl FnOnce(&Device) -> T) -> T {
        look(&self.device.lock())
    }
}

impl Terminal {
    pub fn serve(far_end: Arc<Mutex<dyn FarEnd>>, baud: u32) -> Result<Self> {
        let (path, mut pair) =
            Pair::open(baud).map_err(|cause| Error::io("create a pseudo-terminal", cause))?;
        let mut has_failed = false;
        let worker = Worker::start(move |started| {
            if has_failed {
                std::thread::sleep(CHECK_INTERVAL);
            } else if let Err(cause) = pair.exchange(&far_end, started) {
                log::error!("the simulated sensor stopped: {cause}");
                has_failed = true;
            }
        })?;
        Ok(Self {
            path,
            _worker: worker,
        })
    }
}

struct Pair {
    master: TTYPort,
    /// Held open so that the line stays raw, and the master sees no hang-up, between clients.
    slave: TTYPort,
    waiter: Waiter,
    output: Vec<u8>,
}

impl Pair {
    fn open(baud: u32) -> io::Result<(String, Self)> {
        let (master, mut slave) = TTYPort::pair()?;
        let path = slave.name().ok_or(io::ErrorKind::NotFound)?;
        if FOLLOWS_BAUD {
            slave.set_baud_rate(baud)?;
        }
        rustix::fs::fcntl_setfl(borrow(&master), OFlags::NONBLOCK)?;
        // A child process that inherited either end would keep the port alive.
        for end in [&master, &slave] {
            rustix::io::fcntl_setfd(borrow(end), FdFlags::CLOEXEC)?;
        }
        let pair = Self {
            master,
            slave,
            waiter: Waiter::new()?,
            output: Vec::new(),
        };
        Ok((path, pair))
    }

    /// Moves the bytes that are due both ways, and waits for more.
    fn exchange(&mut self, far_end: &Mutex<dyn FarEnd>, started: Instant) -> io::Result<()> {
        let (master, mut input) = (borrow(&self.master), [0; 1024]);
        let count = unless_blocked(rustix::io::read(master, &mut input))?;
        // A real port forgets `TIOCEXCL` when its client dies, but a pseudo-terminal keeps it.
        // Clients that also use `flock`, as this library does, still keep each other out.
        let _ = rustix::termios::ioctl_tiocnxcl(borrow(&self.slave));
        let mut far_end = far_end.lock();
        if FOLLOWS_BAUD {
            far_end.set_host_baud(self.slave.baud_rate()?);
        }
        let deadline = far_end.exchange(&input[..count], started.elapsed(), &mut self.output);
        drop(far_end);
        if !self.output.is_empty() {
            // What does not fit is lost, as when a real port's buffer overruns.
            unless_blocked(rustix::io::write(master, &self.output))?;
            self.output.clear();
        }
        let sleep = sleep_for(deadline, started);
        self.waiter
            .wait(&master, Ready::ToRead, Some(sleep))
            .map(drop)
    }
}

/// Takes "try again later" as no bytes moved.
fn unless_blocked(result: rustix::io::Result<usize>) -> io::Result<usize> {
    match result {
        Err(Errno::AGAIN | Errno::INTR) => Ok(0),
        other => Ok(other?),
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::io::{Read, Write};
    use std::os::fd::AsRawFd;
    use std::time::Duration;

    use super::*;

    /// Reads the flag itself, because it never keeps root out.
    #[test]
    #[allow(unsafe_code)]
    fn an_exclusive_claim_cannot_outlive_its_client() {
        let pty = Pty::serve(Config::parse("?start=command&echo=1").unwrap()).unwrap();
        let builder = serialport::new(pty.path(), 921_600).timeout(Duration::from_secs(60));
        let mut port = builder.open_native().unwrap();
        port.write_all(&[0]).unwrap();
        port.read_exact(&mut [0]).unwrap();
        let mut exclusive: libc::c_int = 1;
        // SAFETY: the descriptor is open, and the request writes one integer.
        unsafe { libc::ioctl(port.as_raw_fd(), libc::TIOCGEXCL, &mut exclusive) };
        assert_eq!(exclusive, 0);
    }
}
