//! SocketCAN, through which Linux offers nearly every CAN adapter.
//!
//! It calls the system itself to read the kernel's count of dropped frames, which comes as
//! ancillary data.

#![allow(unsafe_code)]

use std::mem::offset_of;
use std::num::NonZero;
use std::os::fd::{AsRawFd, OwnedFd};
use std::path::Path;
use std::task::Waker;
use std::time::Duration;
use std::{fs, io, mem};

use rustix::io::Errno;
use rustix::net::{self, AddressFamily, Protocol, SocketFlags, SocketType};

use super::{Arrival, BATCH, Controller, bus_off};
use crate::os::{Ready, Waiter};
use crate::protocol::can::error_frame::{CONTROLLER_ERROR, reports_overflow};
use crate::{CanFrame, Error, ErrorKind, Result};

/// A class of error frames.
const BUS_OFF: u32 = 0x40;
/// A millisecond apart: enough for two frames to leave at the lowest bit rate.
const SEND_ATTEMPTS: usize = 30;
/// The kernel cuts it down to its own limit.
const RECEIVE_BUFFER: usize = 1 << 20;

/// The kernel's `can_frame`.
#[derive(Default)]
#[repr(C, align(8))]
struct RawFrame {
    id: u32,
    len: u8,
    reserved: [u8; 3],
    data: [u8; 8],
}

/// Room for the one control message asked for.
#[repr(C)]
struct DropCount {
    header: libc::cmsghdr,
    count: u32,
}

pub(super) struct SocketCan {
    socket: OwnedFd,
    interface: String,
    waiter: Waiter,
    dropped: u32,
}

impl SocketCan {
    pub(super) fn open(interface: &str) -> Result<Self> {
        let (socket, waiter) = bind(interface)
            .and_then(|socket| Ok((socket, Waiter::new()?)))
            .map_err(|cause| explain(interface, cause))?;
        // A controller that went bus-off earlier sends no error frame now, but has no carrier.
        let carrier = Path::new("/sys/class/net").join(interface).join("carrier");
        if fs::read(carrier).is_ok_and(|text| text.starts_with(b"0")) {
            return Err(left_bus(interface));
        }
        let mut adapter = Self {
            socket,
            interface: interface.to_owned(),
            waiter,
            dropped: 0,
        };
        // Binding to an interface that is down succeeds, and leaves the error for the first read.
        adapter.read().map_err(|cause| explain(interface, cause))?;
        Ok(adapter)
    }

    /// A queued frame, and whether the kernel dropped any before it.
    fn read(&mut self) -> io::Result<Option<(RawFrame, bool)>> {
        let mut frame = RawFrame::default();
        let mut vector = libc::iovec {
            iov_base: (&raw mut frame).cast(),
            iov_len: size_of::<RawFrame>(),
        };
        // SAFETY: both hold only numbers and pointers, for which zero is valid.
        let (mut message, mut control): (libc::msghdr, DropCount) = unsafe { mem::zeroed() };
        // The kernel leaves the count out while it is zero.
        control.count = self.dropped;
        (message.msg_iov, message.msg_iovlen) = (&raw mut vector, 1);
        message.msg_control = (&raw mut control).cast();
        message.msg_controllen = size_of::<DropCount>() as _;
        // SAFETY: `message` describes `frame` and `control`, which outlive the call.
        match check(unsafe { libc::recvmsg(self.socket.as_raw_fd(), &raw mut message, 0) }) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Ok(None),
            outcome => outcome?,
        };
        let earlier = mem::replace(&mut self.dropped, control.count);
        Ok(Some((frame, earlier != self.dropped)))
    }
}

impl Controller for SocketCan {
    fn receive(&mut self, arrivals: &mut Vec<Arrival>, timeout: Option<Duration>) -> Result<()> {
        let is_readable = self
            .waiter
            .wait(&self.socket, Ready::ToRead, timeout)
            .map_err(|cause| explain(&self.interface, cause))?;
        for _ in 0..if is_readable { BATCH } else { 0 } {
            let read = self.read();
            let Some((frame, after_drops)) =
                read.map_err(|cause| explain(&self.interface, cause))?
            else {
                break;
            };
            arrivals.extend(after_drops.then_some(Arrival::Gap));
            arrivals.extend(interpret(&self.interface, &frame)?);
        }
        Ok(())
    }

    fn send(&mut self, frame: CanFrame) -> Result<()> {
        let (mut raw, data) = ([0; size_of::<RawFrame>()], frame.data());
        raw[..4].copy_from_slice(&u32::from(frame.id()).to_ne_bytes());
        raw[offset_of!(RawFrame, len)] = data.len() as u8;
        raw[offset_of!(RawFrame, data)..][..data.len()].copy_from_slice(data);
        match insist(|| rustix::io::write(&self.socket, &raw)) {
            Err(Errno::NOBUFS | Errno::AGAIN) => {
                log::debug!("{} has no room for a frame", self.interface);
                Ok(())
            }
            outcome => outcome
                .map(drop)
                .map_err(|cause| explain(&self.interface, cause.into())),
        }
    }

    fn waker(&self) -> Waker {
        self.waiter.waker()
    }
}

/// An interface queues only ten frames by default, and cannot be waited on for room.
fn insist(write: impl Fn() -> rustix::io::Result<usize>) -> rustix::io::Result<usize> {
    for _ in 0..SEND_ATTEMPTS {
        match write() {
            Err(Errno::NOBUFS | Errno::AGAIN) => std::thread::sleep(Duration::from_millis(1)),
            outcome => return outcome,
        }
    }
    write()
}

fn bind(interface: &str) -> io::Result<OwnedFd> {
    let flags = SocketFlags::NONBLOCK | SocketFlags::CLOEXEC;
    let raw = NonZero::new(libc::CAN_RAW as u32).map(Protocol::from_raw);
    let socket = net::socket_with(AddressFamily::CAN, SocketType::RAW, flags, raw)?;
    net::sockopt::set_socket_recv_buffer_size(&socket, RECEIVE_BUFFER)?;
    for (level, option, value) in [
        (
            libc::SOL_CAN_RAW,
            libc::CAN_RAW_ERR_FILTER,
            CONTROLLER_ERROR | BUS_OFF,
        ),
        (libc::SOL_SOCKET, libc::SO_RXQ_OVFL, 1),
    ] {
        // SAFETY: each of these options takes four bytes, which `value` has.
        check(unsafe {
            libc::setsockopt(
                socket.as_raw_fd(),
                level,
                option,
                (&raw const value).cast(),
                4,
            )
        })?;
    }
    // SAFETY: `sockaddr_can` holds only numbers, for which zero is valid.
    let mut address: libc::sockaddr_can = unsafe { mem::zeroed() };
    address.can_family = libc::AF_CAN as _;
    address.can_ifindex = net::netdevice::name_to_index(&socket, interface)? as _;
    let len = size_of_val(&address) as _;
    // SAFETY: the pointer and the length describe `address`.
    check(unsafe { libc::bind(socket.as_raw_fd(), (&raw const address).cast(), len) })?;
    Ok(socket)
}

fn check<T: Default + PartialOrd>(result: T) -> io::Result<T> {
    if result < T::default() {
        return Err(io::Error::last_os_error());
    }
    Ok(result)
}

fn interpret(interface: &str, raw: &RawFrame) -> Result<Option<Arrival>> {
    if raw.id & libc::CAN_ERR_FLAG == 0 {
        // The flags of extended and remote frames lie above 16 bits.
        let id = u16::try_from(raw.id).ok();
        let parts = id.zip(raw.data.get(..raw.len.into()));
        Ok(parts
            .and_then(|(id, data)| CanFrame::new(id, data))
            .map(Arrival::Frame))
    } else if raw.id & BUS_OFF != 0 {
        Err(left_bus(interface))
    } else {
        Ok(reports_overflow(raw.id, &raw.data).then_some(Arrival::Gap))
    }
}

fn left_bus(interface: &str) -> Error {
    let remedy = format!(", then run `sudo ip link set {interface} type can restart`");
    bus_off(interface, &remedy)
}

fn explain(interface: &str, cause: io::Error) -> Error {
    let (kind, message) = match cause.raw_os_error() {
        Some(libc::ENETDOWN) => (
            ErrorKind::InterfaceDown,
            format!(
                "the interface {interface} is down; bring it up, as in `sudo ip link set {interface} up type can bitrate 1000000`"
            ),
        ),
        Some(libc::ENODEV | libc::ENXIO) => (
            ErrorKind::NotFound,
            format!("there is no CAN interface {interface}; `lpms list` shows them"),
        ),
        Some(libc::EAFNOSUPPORT | libc::EPROTONOSUPPORT) => (
            ErrorKind::Unsupported,
            "this kernel has no SocketCAN; load the module can_raw, or use slcan:PORT".into(),
        ),
        _ => return Error::io(format_args!("use {interface}"), cause),
    };
    Error::new(kind, message).caused_by(cause)
}

/// The CAN interfaces among those in `folder`, which is laid out like `/sys/class/net`.
pub(super) fn interfaces(folder: &Path) -> Vec<String> {
    let is_can = |entry: &fs::DirEntry| {
        fs::read_to_string(entry.path().join("type"))
            .is_ok_and(|kind| kind.trim().parse() == Ok(libc::ARPHRD_CAN))
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries
        .filter(is_can)
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    names.sort();
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_standard_data_frames_and_troubles_count() {
        let read = |id, data| {
            let raw = RawFrame {
                id,
                len: 2,
                data,
                ..RawFrame::default()
            };
            interpret("can0", &raw).map_err(|error| error.kind())
        };
        let frame = CanFrame::new(0x515, &[7, 7]).unwrap();
        assert_eq!(size_of::<RawFrame>(), libc::CAN_MTU);
        assert_eq!(read(0x515, [7; 8]), Ok(Some(Arrival::Frame(frame))));
        assert_eq!(read(0x515 | libc::CAN_EFF_FLAG, [7; 8]), Ok(None));
        assert_eq!(read(0x515 | libc::CAN_RTR_FLAG, [7; 8]), Ok(None));
        assert_eq!(read(0x2000_0040, [0; 8]), Err(ErrorKind::BusOff));
        assert_eq!(read(0x2000_0004, [1; 8]), Ok(Some(Arrival::Gap)));
        assert_eq!(read(0x2000_0004, [0x20; 8]), Ok(None), "error-passive");
    }

    #[test]
    fn a_frame_waits_for_room_but_not_for_ever() {
        let refusals = std::cell::Cell::new(3);
        let write = || match refusals.replace(refusals.get() - 1) {
            0 => Ok(16),
            _ => Err(Errno::NOBUFS),
        };
        assert_eq!(insist(write), Ok(16));
        assert_eq!(insist(write), Err(Errno::NOBUFS));
    }

    #[test]
    fn a_downed_interface_is_named() {
        let error = explain("can0", io::Error::from_raw_os_error(libc::ENETDOWN));
        assert_eq!(error.kind(), ErrorKind::InterfaceDown);
        assert!(error.to_string().contains("ip link set can0 up"));
    }

    #[test]
    fn interfaces_are_told_by_their_type() {
        let folder = tempfile::tempdir().unwrap();
        for (name, kind) in [("vcan0", "280\n"), ("eth0", "1\n"), ("arm", "280\n")] {
            fs::create_dir(folder.path().join(name)).unwrap();
            fs::write(folder.path().join(name).join("type"), kind).unwrap();
        }
        assert_eq!(interfaces(folder.path()), ["arm", "vcan0"]);
    }
}
