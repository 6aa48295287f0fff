//! Bluetooth's serial port profile (RFCOMM), by a device's address.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(any(target_os = "linux", windows)), path = "elsewhere.rs")]
mod system;

use std::time::Duration;
use std::{fmt, io};

use super::port::Port;
use super::{ConnectLimit, Endpoint, Link, Stream};
use crate::{Error, ErrorKind, Result};

/// A device's address, in the order in which it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BluetoothAddress(pub(crate) [u8; 6]);

/// A device that the system knows or has just seen.
#[derive(Debug, PartialEq)]
pub(crate) struct BluetoothDevice {
    pub(crate) address: BluetoothAddress,
    /// Empty if the system has not learnt it.
    pub(crate) name: String,
}

impl BluetoothAddress {
    /// Reads twelve hexadecimal digits, with or without colons or hyphens between the pairs.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let digits = text.replace([':', '-'], "");
        let is_paired = digits == text || text.split([':', '-']).all(|pair| pair.len() == 2);
        if !is_paired || digits.len() != 12 || digits.starts_with('+') {
            return None;
        }
        let [_, _, bytes @ ..] = u64::from_str_radix(&digits, 16).ok()?.to_be_bytes();
        Some(Self(bytes))
    }

    /// Waits for connections on this computer's adapter with this address.
    pub(crate) fn listen(self, channel: u8) -> Result<socket2::Socket> {
        let socket = system::rfcomm_socket().map_err(no_bluetooth)?;
        system::rfcomm_address(self, channel)
            .and_then(|local| socket.bind(&local))
            .and_then(|()| socket.listen(1))
            .map_err(|cause| Error::io(format_args!("listen on bt:{self}"), cause))?;
        Ok(socket)
    }
}

/// A device's serial port.
pub(crate) struct Rfcomm {
    pub(crate) address: BluetoothAddress,
    pub(crate) channel: u8,
}

impl Endpoint for Rfcomm {
    /// Longer than a radio pages a device before it gives up.
    fn retry_limit(&self) -> Option<Duration> {
        Some(Duration::from_secs(15))
    }

    fn connect(&self, _: Option<u16>, limit: ConnectLimit) -> Result<Box<dyn Link>> {
        let Self { address, channel } = *self;
        let socket = system::rfcomm_socket().map_err(no_bluetooth)?;
        let peer = system::rfcomm_address(address, channel).map_err(no_bluetooth)?;
        let stream = Stream::connect(socket, &peer, limit).map_err(|cause| {
            use io::ErrorKind as Cause;
            let (kind, advice) = match cause.kind() {
                Cause::ResourceBusy | Cause::AddrInUse | Cause::ConnectionRefused => (
                    ErrorKind::Busy,
                    "close any other program that is connected to it, or pair it afresh",
                ),
                Cause::PermissionDenied => (
                    ErrorKind::PermissionDenied,
                    "pair it in the system's settings; an LPMS-B's PIN is 1234",
                ),
                _ => (
                    ErrorKind::NotFound,
                    "check that Bluetooth is on, and that the sensor is on, near and paired",
                ),
            };
            let message = format!("cannot connect to bt:{address} ({cause}); {advice}");
            Error::new(kind, message).caused_by(cause)
        })?;
        Ok(Box::new(stream))
    }
}

impl fmt::Display for BluetoothAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.map(|byte| format!("{byte:02X}")).join(":"))
    }
}

/// The devices that the system remembers, found without the radio. None if it has no Bluetooth.
pub(crate) fn known_devices() -> Vec<Port> {
    let devices = system::known_devices()
        .inspect_err(|error| log::debug!("cannot list Bluetooth devices: {error}"));
    devices
        .into_iter()
        .flatten()
        .map(Port::from_bluetooth)
        .collect()
}

/// The devices that answer an inquiry of about `duration`.
pub(crate) fn inquire(duration: Duration) -> Result<Vec<Port>> {
    let devices = system::inquire(duration).map_err(no_bluetooth)?;
    Ok(devices.into_iter().map(Port::from_bluetooth).collect())
}

fn no_bluetooth(cause: io::Error) -> Error {
    let (kind, advice) = match cause.kind() {
        io::ErrorKind::Unsupported => (
            ErrorKind::Unsupported,
            "pair the sensor, and open the serial port that the system gives it",
        ),
        _ => (
            ErrorKind::NotFound,
            "check that this computer has it switched on",
        ),
    };
    Error::new(kind, format!("cannot use Bluetooth ({cause}); {advice}")).caused_by(cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_reads_as_each_system_writes_it() {
        for text in ["00:04:3E:99:02:6C", "00-04-3e-99-02-6c", "00043E99026C"] {
            let address = BluetoothAddress::parse(text).unwrap();
            assert_eq!(address.to_string(), "00:04:3E:99:02:6C");
        }
        for text in [
            "",
            "00:04:3E:99:02",
            "0:004:3E:99:02:6C",
            "+0043E99026C",
            "LPMSB2-4B3141",
        ] {
            assert_eq!(BluetoothAddress::parse(text), None, "{text}");
        }
    }
}
