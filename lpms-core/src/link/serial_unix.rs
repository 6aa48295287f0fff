//! What a serial port needs on Unix beyond the `serialport` crate: a wait that can be
//! interrupted, low latency, and the reason for a refusal.

use std::os::unix::fs::MetadataExt;
use std::task::Waker;
use std::time::{Duration, Instant};
use std::{fs, io};

use rustix::io::Errno;
use serialport::{SerialPort as _, SerialPortInfo, TTYPort};

use super::flow::{self, Flow};
use super::serial::Obstacle;
use crate::os::{Ready, Waiter, borrow, tty};

pub(super) struct Port {
    pub(super) native: TTYPort,
    pub(super) waiter: Waiter,
    /// `None` if a `read` of this port could block for ever.
    flow: Option<Flow>,
}

impl Port {
    pub(super) fn new(native: TTYPort) -> io::Result<Self> {
        if let Err(error) = tty::request_low_latency(borrow(&native)) {
            log::debug!("the port has no low-latency mode: {error}");
        }
        let reads_give_up = tty::limit_reads(borrow(&native), Some(flow::READ_LIMIT)).is_ok();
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
        match rustix::io::read(borrow(&self.native), buffer) {
            Err(Errno::INTR) => Ok(Some(0)),
            outcome => Ok(Some(outcome?).filter(|&count| count > 0)),
        }
    }

    /// Opening has raised DTR. Not every port has the lines.
    pub(super) fn raise_lines(&mut self) {
        if let Err(error) = self.native.write_request_to_send(true) {
            log::debug!("cannot raise RTS: {error}");
        }
    }

    pub(super) fn note_write(&mut self) {
        if let Some(flow) = &mut self.flow {
            flow.note_write();
        }
    }

    pub(super) fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.native.set_baud_rate(baud)?;
        tty::restate_baud(borrow(&self.native), baud)
    }

    pub(super) fn waker(&self) -> Waker {
        self.waiter.waker()
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        // The exclusive mark outlives this handle for as long as anyone else has the device open.
        let _ = self.native.set_exclusive(false);
        // That takes a shared lock, which a forked child would keep.
        let _ = rustix::fs::flock(borrow(&self.native), rustix::fs::FlockOperation::Unlock);
        // The limit outlives it too, which `cat` would take for the end of the file.
        let _ = tty::limit_reads(borrow(&self.native), None);
    }
}

/// macOS lists each port twice, as `cu.NAME` and `tty.NAME`, which would make one sensor two. So
/// would a maker's driver, which lists a bridge beside the system's own `cu.usbserial`.
pub(super) fn tidy(mut ports: Vec<SerialPortInfo>) -> Vec<SerialPortInfo> {
    let is_makers = |port: &SerialPortInfo| {
        ["/dev/cu.SLAB_", "/dev/cu.wchusb"]
            .iter()
            .any(|start| port.port_name.starts_with(start))
    };
    let systems: Vec<_> = ports
        .iter()
        .filter(|port| port.port_name.starts_with("/dev/cu.usbserial"))
        .map(|port| port.port_type.clone())
        .collect();
    ports.retain(|port| {
        !(port.port_name.starts_with("/dev/tty.")
            || is_makers(port) && systems.contains(&port.port_type))
    });
    ports
}

/// Opening it would raise DTR, which restarts some devices.
pub(super) fn try_access(name: &str) -> serialport::Result<()> {
    let both = rustix::fs::Access::READ_OK | rustix::fs::Access::WRITE_OK;
    Ok(rustix::fs::access(name, both).map_err(io::Error::from)?)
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
            "/dev/cu.SLAB_USBtoUART",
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
