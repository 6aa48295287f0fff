//! A simulated sensor behind a pseudo-terminal, for any program that can open a serial port.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use serialport::{SerialPort, TTYPort};

use super::server::Wire;
use super::{Config, Device, HarmfulRequest};
use crate::{Error, Result};

/// The longest sleep, and so the longest that a dead client's exclusive claim keeps others out.
const LONGEST_SLEEP: Duration = Duration::from_millis(250);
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
    /// The thread, and the socket whose closing stops it.
    server: Option<(JoinHandle<()>, UnixStream)>,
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
    pub fn serve(wire: Arc<Mutex<dyn Wire>>, baud: u32) -> Result<Self> {
        Self::start(wire, baud).map_err(|cause| Error::io("create a pseudo-terminal", cause))
    }

    fn start(wire: Arc<Mutex<dyn Wire>>, baud: u32) -> io::Result<Self> {
        let (master, mut slave) = TTYPort::pair()?;
        let path = slave.name().ok_or(io::ErrorKind::NotFound)?;
        if FOLLOWS_BAUD {
            slave.set_baud_rate(baud)?;
        }
        // SAFETY: `into_raw_fd` gives up the only ownership of an open descriptor.
        let master = unsafe { File::from_raw_fd(master.into_raw_fd()) };
        set_flag(master.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK)?;
        // A child process that inherited either end would keep the port alive.
        set_flag(master.as_raw_fd(), libc::F_SETFD, libc::FD_CLOEXEC)?;
        set_flag(slave.as_raw_fd(), libc::F_SETFD, libc::FD_CLOEXEC)?;

        let (stop, stopped) = UnixStream::pair()?;
        let server = Server {
            master,
            slave,
            stopped,
            wire,
        };
        let thread = std::thread::Builder::new()
            .name("lpms-sim".into())
            .spawn(move || {
                if let Err(cause) = server.run() {
                    log::error!("the simulated sensor stopped: {cause}");
                }
            })?;
        Ok(Self {
            path,
            server: Some((thread, stop)),
        })
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Some((thread, stop)) = self.server.take() {
            drop(stop);
            if thread.join().is_err() {
                log::error!("the simulated sensor on {} panicked", self.path);
            }
        }
    }
}

struct Server {
    master: File,
    /// Held open so that the line stays raw, and the master sees no hang-up, between clients.
    slave: TTYPort,
    stopped: UnixStream,
    wire: Arc<Mutex<dyn Wire>>,
}

impl Server {
    fn run(mut self) -> io::Result<()> {
        let started = Instant::now();
        let mut input = [0; 1024];
        let mut output = Vec::new();
        loop {
            let count = unless_blocked(self.master.read(&mut input))?;
            self.release_exclusive_claim();
            let deadline = {
                let mut wire = self.wire.lock();
                if FOLLOWS_BAUD {
                    wire.set_host_baud(self.slave.baud_rate()?);
                }
                wire.exchange(&input[..count], started.elapsed(), &mut output)
            };
            if !output.is_empty() {
                // What does not fit is lost, as when a real port's buffer overruns.
                unless_blocked(self.master.write(&output))?;
                output.clear();
            }
            let sleep =
                deadline.map_or(LONGEST_SLEEP, |time| time.saturating_sub(started.elapsed()));
            if self.stops_within(sleep.min(LONGEST_SLEEP))? {
                return Ok(());
            }
        }
    }

    /// A real port forgets `TIOCEXCL` when its client dies, but a pseudo-terminal keeps it. Clients that
    /// also use `flock`, as this library does, still keep each other out.
    fn release_exclusive_claim(&self) {
        // SAFETY: the descriptor is open, and this request takes no argument.
        unsafe { libc::ioctl(self.slave.as_raw_fd(), libc::TIOCNXCL as _) };
    }

    /// Sleeps until there is input, `limit` has passed or the owner has gone, and says whether it has.
    fn stops_within(&self, limit: Duration) -> io::Result<bool> {
        let mut watched =
            [self.stopped.as_raw_fd(), self.master.as_raw_fd()].map(|fd| libc::pollfd {
                fd,
                events: libc::POLLIN,
                revents: 0,
            });
        let milliseconds = limit.as_nanos().div_ceil(1_000_000) as libc::c_int;
        // SAFETY: the pointer and the count describe `watched`, which outlives the call.
        if unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as _, milliseconds) } < 0 {
            unless_blocked(Err(io::Error::last_os_error()))?;
        }
        Ok(watched[0].revents != 0)
    }
}

/// Takes "try again later" as no bytes moved.
fn unless_blocked(result: io::Result<usize>) -> io::Result<usize> {
    result.or_else(|error| match error.kind() {
        io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted => Ok(0),
        _ => Err(error),
    })
}

fn set_flag(descriptor: RawFd, command: libc::c_int, flag: libc::c_int) -> io::Result<()> {
    // SAFETY: both commands used here take an integer and touch no memory.
    match unsafe { libc::fcntl(descriptor, command, flag) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// Reads the flag itself, because it never keeps root out.
    #[test]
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
