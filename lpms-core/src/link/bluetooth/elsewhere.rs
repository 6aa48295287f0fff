//! Systems without Bluetooth sockets, where a paired device is a serial port.

use std::io;
use std::time::Duration;

use socket2::{SockAddr, Socket};

use super::{BluetoothAddress, BluetoothDevice};

pub(super) fn rfcomm_socket() -> io::Result<Socket> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn rfcomm_address(_: BluetoothAddress, _channel: u8) -> io::Result<SockAddr> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn known_devices() -> io::Result<Vec<BluetoothDevice>> {
    Ok(Vec::new())
}

pub(super) fn inquire(_: Duration) -> io::Result<Vec<BluetoothDevice>> {
    Err(io::ErrorKind::Unsupported.into())
}
