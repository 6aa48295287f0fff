//! Bluetooth through the kernel's sockets, without BlueZ's library.

#![allow(unsafe_code)]

use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use socket2::{Domain, Protocol, SockAddr, Socket, Type};

use super::{BluetoothAddress, BluetoothDevice};
use crate::os::{Ready, Waiter};

const BTPROTO_HCI: i32 = 1;
const BTPROTO_RFCOMM: i32 = 3;
/// `_IOR('H', 240, int)`
const HCIINQUIRY: u32 = 0x8004_48F0;
const INQUIRY_UNIT: Duration = Duration::from_millis(1280);
/// `bluetoothctl` waits for ever if its daemon is not running.
const DAEMON_WAIT: Duration = Duration::from_secs(1);
const MAX_LISTING_BYTES: usize = 1 << 20;

fn socket(kind: Type, protocol: i32) -> io::Result<Socket> {
    Socket::new(
        Domain::from(libc::AF_BLUETOOTH),
        kind,
        Some(Protocol::from(protocol)),
    )
}

pub(crate) fn rfcomm_socket() -> io::Result<Socket> {
    socket(Type::STREAM, BTPROTO_RFCOMM)
}

pub(crate) fn rfcomm_address(address: BluetoothAddress, channel: u8) -> io::Result<SockAddr> {
    /// The kernel's `sockaddr_rc`.
    #[repr(C)]
    struct Rfcomm {
        family: libc::sa_family_t,
        reversed_address: [u8; 6],
        channel: u8,
    }

    let mut reversed_address = address.0;
    reversed_address.reverse();
    let rfcomm = Rfcomm {
        family: libc::AF_BLUETOOTH as _,
        reversed_address,
        channel,
    };
    // SAFETY: the storage has room and alignment for any address, and gets one of the stated length.
    let ((), address) = unsafe {
        SockAddr::try_init(|storage, length| {
            storage.cast::<Rfcomm>().write(rfcomm);
            length.write(size_of::<Rfcomm>() as _);
            Ok(())
        })
    }?;
    Ok(address)
}

/// The numbers of the adapters, as in `hci0`.
fn adapters() -> io::Result<Vec<u16>> {
    let entries = std::fs::read_dir("/sys/class/bluetooth")?.flatten();
    let number = |entry: std::fs::DirEntry| {
        entry
            .file_name()
            .to_str()?
            .strip_prefix("hci")?
            .parse()
            .ok()
    };
    let mut numbers: Vec<u16> = entries.filter_map(number).collect();
    numbers.sort_unstable();
    Ok(numbers)
}

/// Only BlueZ's daemon knows them. Its own client is installed wherever it is.
pub(super) fn known_devices() -> io::Result<Vec<BluetoothDevice>> {
    if adapters()?.is_empty() {
        return Ok(Vec::new());
    }
    let (mut output, input) = io::pipe()?;
    let mut client = Command::new("bluetoothctl")
        .arg("devices")
        .stdin(Stdio::null())
        .stdout(input)
        .stderr(Stdio::null())
        .spawn()?;
    let listing = read_briefly(&mut output);
    // Both fail only if the host program has reaped it already.
    let _ = client.kill().and_then(|()| client.wait());
    Ok(parse_listing(&String::from_utf8_lossy(&listing?)))
}

fn read_briefly(pipe: &mut io::PipeReader) -> io::Result<Vec<u8>> {
    let (started, waiter) = (Instant::now(), Waiter::new()?);
    let (mut bytes, mut piece) = (Vec::new(), [0; 4096]);
    while let Some(wait) = DAEMON_WAIT.checked_sub(started.elapsed())
        && bytes.len() < MAX_LISTING_BYTES
        && waiter.wait(pipe, Ready::ToRead, Some(wait))?
        && let count @ 1.. = pipe.read(&mut piece)?
    {
        bytes.extend_from_slice(&piece[..count]);
    }
    Ok(bytes)
}

/// From lines such as `Device 00:04:3E:99:02:6C LPMSB2-99026C`.
fn parse_listing(listing: &str) -> Vec<BluetoothDevice> {
    let device = |line: &str| {
        let (address, name) = line.strip_prefix("Device ")?.split_once(' ')?;
        Some(BluetoothDevice {
            address: BluetoothAddress::parse(address)?,
            name: name.trim().to_owned(),
        })
    };
    listing.lines().filter_map(device).collect()
}

/// Uses the first adapter that is up.
pub(super) fn inquire(duration: Duration) -> io::Result<Vec<BluetoothDevice>> {
    let mut outcome = Err(io::Error::new(
        io::ErrorKind::NotFound,
        "there is no adapter",
    ));
    for adapter in adapters().unwrap_or_default() {
        outcome = outcome.or_else(|_| inquire_with(adapter, duration));
    }
    let known = known_devices().unwrap_or_default();
    let with_name = |address| {
        let device = known.iter().find(|device| device.address == address);
        let name = device.map(|device| device.name.clone()).unwrap_or_default();
        BluetoothDevice { address, name }
    };
    Ok(outcome?.into_iter().map(with_name).collect())
}

fn inquire_with(adapter: u16, duration: Duration) -> io::Result<Vec<BluetoothAddress>> {
    const FLUSH_CACHE: u16 = 1;
    const GENERAL_ACCESS_CODE: [u8; 3] = [0x33, 0x8B, 0x9E];

    /// The kernel's `hci_inquiry_req`.
    #[repr(C)]
    struct Request {
        adapter: u16,
        flags: u16,
        access_code: [u8; 3],
        length: u8,
        responses: u8,
    }
    /// Each `inquiry_info` begins with the reversed address.
    #[repr(C)]
    struct Inquiry(Request, [[u8; 14]; u8::MAX as usize]);

    let request = Request {
        adapter,
        flags: FLUSH_CACHE,
        access_code: GENERAL_ACCESS_CODE,
        length: (duration.div_duration_f64(INQUIRY_UNIT) as u8).clamp(1, 48),
        responses: u8::MAX,
    };
    let mut inquiry = Inquiry(request, [[0; _]; _]);
    let socket = socket(Type::RAW, BTPROTO_HCI)?;
    // SAFETY: the request is followed by room for as many responses as it allows.
    if unsafe { libc::ioctl(socket.as_raw_fd(), HCIINQUIRY as _, &raw mut inquiry) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let responses = inquiry.1[..inquiry.0.responses.into()].iter();
    Ok(responses
        .map(|&[f, e, d, c, b, a, ..]| BluetoothAddress([a, b, c, d, e, f]))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_listing_gives_devices_and_nothing_else() {
        let listing = "Agent registered\nDevice 00:04:3E:99:02:6C left foot\r\nDevice x y\n";
        let device = BluetoothDevice {
            address: BluetoothAddress([0, 4, 0x3E, 0x99, 2, 0x6C]),
            name: "left foot".into(),
        };
        assert_eq!(parse_listing(listing), [device]);
    }
}
