//! Finding a B2, and its one characteristic as a stream of bytes.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::task::Waker;
use std::thread;
use std::time::Duration;

use super::bluez::{ADAPTER, Bluez, CHARACTERISTIC, DEVICE, Object, Property, call, option, with};
use crate::link::bluetooth::{BluetoothAddress, BluetoothDevice};
use crate::link::{ConnectLimit, Link};
use crate::os::Deadline;
use crate::{Error, ErrorKind, Port, Result};

/// The standard one of a battery's level, which the B2 uses for its frames.
const CHANNEL: &str = "00002a19-0000-1000-8000-00805f9b34fb";
/// What every device takes in one write.
const WRITE_BYTES: usize = 20;
const LOOK_INTERVAL: Duration = Duration::from_millis(100);

/// The discovery ends with the connection to the bus.
fn discover(bluez: &mut Bluez) -> Result<String> {
    let adapter = bluez
        .objects(ADAPTER)?
        .into_iter()
        .find(|it| it.is("Powered"));
    let path = adapter
        .ok_or_else(|| Error::new(ErrorKind::NotFound, "no Bluetooth adapter is switched on"))?
        .path;
    // A B2 also speaks classic Bluetooth, and BlueZ connects the way that it last saw a device.
    bluez.ask(&with(
        call(&path, ADAPTER, "SetDiscoveryFilter"),
        option("Transport", "le"),
    )?)?;
    bluez
        .ask(&call(&path, ADAPTER, "StartDiscovery"))
        .map(|_| path)
}

/// BlueZ also lists those that it only remembers.
fn in_range(bluez: &mut Bluez, adapter: &str) -> Result<Vec<Object>> {
    let mut devices = bluez.objects(DEVICE)?;
    devices.retain(|it| {
        is_below(it, adapter) && (it.properties.contains_key("RSSI") || it.is("Connected"))
    });
    Ok(devices)
}

fn is_below(object: &Object, path: &str) -> bool {
    object
        .path
        .strip_prefix(path)
        .is_some_and(|rest| rest.starts_with('/'))
}

pub(crate) fn scan(duration: Duration) -> Result<Vec<Port>> {
    let mut bluez = Bluez::connect()?;
    let adapter = discover(&mut bluez)?;
    thread::sleep(duration);
    let port = |device: Object| {
        let address = BluetoothAddress::parse(device.text("Address"))?;
        let name = device.text("Name").replace(char::is_control, "\u{FFFD}");
        Some(Port {
            address: format!("ble:{address}"),
            ..Port::from_bluetooth(BluetoothDevice { address, name })
        })
    };
    Ok(in_range(&mut bluez, &adapter)?
        .into_iter()
        .filter_map(port)
        .collect())
}

/// Looks until something is found, or `is_over`.
fn look<T>(
    is_over: &dyn Fn() -> bool,
    mut find: impl FnMut() -> Result<Option<T>>,
) -> Result<Option<T>> {
    loop {
        match find()? {
            None if !is_over() => thread::sleep(LOOK_INTERVAL),
            found => return Ok(found),
        }
    }
}

fn find_device(bluez: &mut Bluez, wanted: &str, is_over: &dyn Fn() -> bool) -> Result<Object> {
    let (adapter, address) = (discover(bluez)?, BluetoothAddress::parse(wanted));
    let is_wanted = |it: &Object| match address {
        Some(_) => BluetoothAddress::parse(it.text("Address")) == address,
        None => it.text("Name").eq_ignore_ascii_case(wanted),
    };
    let found = look(is_over, || {
        let mut meant = in_range(bluez, &adapter)?.into_iter().filter(is_wanted);
        match (meant.next(), meant.next()) {
            (only, None) => Ok(only),
            _ => Err(Error::new(
                ErrorKind::InvalidAddress,
                format!("several devices are named {wanted}; give an address"),
            )),
        }
    })?;
    bluez.ask(&call(&adapter, ADAPTER, "StopDiscovery"))?;
    found.ok_or_else(|| {
        let message = format!("ble:{wanted} was not seen; check that it is on and near, and that nothing else is connected to it");
        Error::new(ErrorKind::NotFound, message)
    })
}

pub(super) fn connect(wanted: &str, limit: ConnectLimit) -> Result<Box<dyn Link>> {
    let deadline = Deadline::after(limit.time);
    let is_over = &|| (limit.is_cancelled)() || deadline.remaining().is_zero();
    let mut bluez = Bluez::connect()?;
    let device = find_device(&mut bluez, wanted, is_over)?;
    let mut link = Gatt {
        bluez,
        is_ours: !device.is("Connected"),
        device: device.path,
        channel: String::new(),
        write_type: "",
        has_written: true,
        unread: VecDeque::new(),
    };
    let Gatt {
        bluez,
        device,
        is_ours,
        ..
    } = &mut link;
    if *is_ours {
        bluez.ask_until(&call(device, DEVICE, "Connect"), is_over)?;
    }
    let is_resolved = |it: &Object| it.path == *device && it.is("ServicesResolved");
    look(is_over, || {
        Ok(bluez.objects(DEVICE)?.into_iter().find(is_resolved))
    })?;
    let is_channel = |it: &Object| {
        is_below(it, device)
            && it.text("UUID") == CHANNEL
            && (it.has_flag("write") || it.has_flag("write-without-response"))
    };
    let channel = bluez.objects(CHARACTERISTIC)?.into_iter().find(is_channel).ok_or_else(|| {
        let message = format!(
            "ble:{wanted} does not offer an LPMS-B2's channel. If it is one, end any classic connection to it, and start bluetoothd with `-P battery`"
        );
        Error::new(ErrorKind::Unidentified, message)
    })?;
    if channel.is("Notifying") {
        return Err(Error::new(
            ErrorKind::Busy,
            format!("ble:{wanted} is in use; close the other program"),
        ));
    }
    bluez.watch(device)?;
    bluez.ask(&call(&channel.path, CHARACTERISTIC, "StartNotify"))?;
    link.write_type = if channel.has_flag("write-without-response") {
        "command"
    } else {
        "request"
    };
    link.channel = channel.path;
    Ok(Box::new(link))
}

struct Gatt {
    bluez: Bluez,
    /// Whether we connected it, and so must disconnect it.
    is_ours: bool,
    /// The paths of these two.
    device: String,
    channel: String,
    write_type: &'static str,
    has_written: bool,
    unread: VecDeque<u8>,
}

impl Gatt {
    fn collect(&mut self) -> Result<()> {
        while self.bluez.receive()?.is_some() {}
        for Object { path, properties } in self.bluez.changes.drain(..) {
            match (properties.get("Value"), properties.get("Connected")) {
                (Some(Property::Bytes(bytes)), _) if path == self.channel => {
                    self.unread.extend(bytes);
                }
                (_, Some(Property::Flag(false))) => {
                    return Err(Error::new(
                        ErrorKind::Disconnected,
                        "the sensor has ended the Bluetooth connection",
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl Link for Gatt {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        // A write has perhaps taken both notifications and the wake-up.
        let has_written = std::mem::take(&mut self.has_written);
        if self.unread.is_empty() && !has_written {
            self.bluez.wait(timeout).map_err(io::Error::other)?;
        }
        self.collect().map_err(io::Error::other)?;
        self.unread.read(buffer)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.has_written = true;
        let send = |piece: &[u8]| {
            let message = with(call(&self.channel, CHARACTERISTIC, "WriteValue"), piece)?;
            self.bluez
                .ask(&with(message, option("type", self.write_type))?)
                .map(drop)
        };
        bytes
            .chunks(WRITE_BYTES)
            .try_for_each(send)
            .map_err(io::Error::other)
    }

    fn waker(&self) -> Waker {
        self.bluez.waiter.waker()
    }
}

impl Drop for Gatt {
    fn drop(&mut self) {
        if self.is_ours
            && let Err(error) = self.bluez.ask(&call(&self.device, DEVICE, "Disconnect"))
        {
            log::debug!("cannot disconnect: {error}");
        }
    }
}
