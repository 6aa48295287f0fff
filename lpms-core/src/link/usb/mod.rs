//! USB bridges that have no serial port: those in USBXpress mode, and those that lack their driver.

#[cfg(not(windows))]
mod sysfs;
#[cfg(windows)]
mod usbxpress;
#[cfg(windows)]
mod windows;

use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};

#[cfg(not(windows))]
use self::sysfs as system;
#[cfg(windows)]
use self::windows as system;
use super::{FTDI, Link, SILICON_LABS};
use crate::{Error, ErrorKind, Result};

pub(crate) use system::latency_timer;

/// The vendor and product ids of the bridges in sensors. That of generation 1 is not documented, so
/// all of FTDI's with one channel are here.
const BRIDGES: [(u16, u16); 5] = [
    USBXPRESS,
    (SILICON_LABS, 0xEA60),
    (FTDI, 0x6001),
    (FTDI, 0x6014),
    (FTDI, 0x6015),
];
const USBXPRESS: (u16, u16) = (SILICON_LABS, 0xEA61);

/// An attached bridge.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bridge {
    ids: (u16, u16),
    serial_number: String,
    product: String,
    /// The system's name for its driver; empty if it has none.
    driver: String,
}

impl Bridge {
    /// Whether it is meant to have no port. On Linux it has one in either mode.
    pub(crate) fn is_usbxpress(&self) -> bool {
        cfg!(windows) && self.ids == USBXPRESS
    }

    pub(crate) fn has_serial_number(&self, wanted: &str) -> bool {
        self.serial_number.eq_ignore_ascii_case(wanted)
    }

    /// With an address in place of the name.
    pub(crate) fn as_port(&self) -> SerialPortInfo {
        SerialPortInfo {
            port_name: format!("usb:{}", self.serial_number),
            port_type: SerialPortType::UsbPort(UsbPortInfo {
                vid: self.ids.0,
                pid: self.ids.1,
                serial_number: Some(self.serial_number.clone()),
                manufacturer: None,
                product: Some(self.product.clone()),
            }),
        }
    }

    /// What keeps it from being opened, and the remedy.
    pub(crate) fn obstacle(&self) -> Option<String> {
        let ((vendor, product), serial_number) = (self.ids, self.serial_number.escape_debug());
        let cause = system::obstacle(self)?;
        Some(format!(
            "The USB device {vendor:04x}:{product:04x} {serial_number} {cause}"
        ))
    }
}

/// The attached bridges that none of `ports` belongs to.
pub(crate) fn without_port(ports: &[SerialPortInfo]) -> Vec<Bridge> {
    unmatched(system::bridges(), ports)
}

fn unmatched(bridges: Vec<Bridge>, ports: &[SerialPortInfo]) -> Vec<Bridge> {
    let usb = ports.iter().filter_map(|port| match &port.port_type {
        SerialPortType::UsbPort(usb) => Some(usb),
        _ => None,
    });
    let mut spare: Vec<_> = usb.collect();
    let mut unmatched = bridges;
    // By serial number first. One that the system has made up may differ between the two lists.
    for is_exact in [true, false] {
        unmatched.retain(|bridge| {
            let fits = |port: &&UsbPortInfo| {
                let serial_number = port.serial_number.as_deref().unwrap_or_default();
                (port.vid, port.pid) == bridge.ids
                    && !bridge.driver.is_empty()
                    && (!is_exact || bridge.has_serial_number(serial_number))
            };
            let place = spare.iter().position(fits);
            place.map(|place| spare.swap_remove(place)).is_none()
        });
    }
    unmatched
}

/// Opens the bridge in USBXpress mode that has this serial number.
pub(crate) fn open(serial_number: &str) -> Result<Box<dyn Link>> {
    let is_wanted =
        |bridge: &Bridge| bridge.is_usbxpress() && bridge.has_serial_number(serial_number);
    let bridge = system::bridges().into_iter().find(is_wanted);
    let opened = match bridge.as_ref().map(Bridge::obstacle) {
        Some(Some(obstacle)) => Err(Error::new(ErrorKind::Unsupported, obstacle)),
        #[cfg(windows)]
        Some(None) => usbxpress::open(serial_number),
        _ => Err(Error::new(ErrorKind::NotFound, "it is unplugged")),
    };
    opened.map_err(|error| error.about(format_args!("cannot open usb:{serial_number}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bridge(serial_number: &str, driver: &str) -> Bridge {
        Bridge {
            ids: (FTDI, 0x6001),
            serial_number: serial_number.into(),
            product: String::new(),
            driver: driver.into(),
        }
    }

    fn left(bridges: &[Bridge], ports: &[&str]) -> Vec<String> {
        let ports = Vec::from_iter(ports.iter().map(|serial| bridge(serial, "").as_port()));
        let left = unmatched(bridges.to_vec(), &ports);
        left.into_iter().map(|it| it.serial_number).collect()
    }

    #[test]
    fn each_port_accounts_for_one_bridge() {
        let two = [bridge("A1", "ftdi"), bridge("B2", "ftdi")];
        assert_eq!(left(&two, &["b2"]), ["A1"]);
        assert_eq!(left(&two, &["made up", "A1"]), [""; 0]);
        let twins = [bridge("0001", ""), bridge("5&2f", "ftdi")];
        assert_eq!(left(&twins, &["0001"]), ["0001"]);
    }
}
