//! A place where a sensor may be attached, and what its identity suggests.

use crate::link::bluetooth::BluetoothDevice;
use crate::link::{FTDI, SILICON_LABS};
use crate::{Info, Result};

const CP210X_PRODUCTS: [u16; 2] = [0xEA60, 0xEA61];

/// How the addresses of the LPMS-B2's radio begin.
const B2_PREFIX: [u8; 3] = [0x00, 0x04, 0x3E];

/// How likely it is, by its USB or Bluetooth identity alone, that a port leads to an LPMS.
/// Numbers and names never change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(i32)]
pub enum Likelihood {
    /// Nothing suggests it, although a sensor can be wired to any port.
    #[default]
    Unknown = 0,
    /// It has a USB bridge or a radio that LPMS sensors use, as many other devices do.
    Possible = 1,
    /// Its serial number or name says LPMS.
    Certain = 2,
}

impl Likelihood {
    /// The name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Possible => "possible",
            Self::Certain => "certain",
        }
    }
}

/// A place where a sensor may be attached. What the system does not report is empty or 0.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Port {
    /// The address that opens it, such as `/dev/ttyUSB0` or `COM3`.
    pub address: String,
    /// The USB vendor id.
    pub vendor_id: u16,
    /// The USB product id.
    pub product_id: u16,
    /// The USB serial number, which a `usb:` address takes.
    pub serial_number: String,
    /// The USB manufacturer string.
    pub manufacturer: String,
    /// The USB product string, or a Bluetooth device's name.
    pub product: String,
    /// Whether its identity suggests an LPMS.
    pub likelihood: Likelihood,
    /// The outcome of probing it, if it was probed. The [`Info`] is filled up to `baud`.
    pub probe: Option<Result<Info>>,
}

impl Port {
    pub(crate) fn from_serial(info: serialport::SerialPortInfo) -> Self {
        let mut port = Self {
            address: info.port_name,
            ..Self::default()
        };
        if let serialport::SerialPortType::UsbPort(usb) = info.port_type {
            (port.vendor_id, port.product_id) = (usb.vid, usb.pid);
            port.serial_number = usb.serial_number.unwrap_or_default();
            port.manufacturer = usb.manufacturer.unwrap_or_default();
            port.product = usb.product.unwrap_or_default();

            if says_lpms(&port.serial_number) || says_lpms(&port.product) {
                port.likelihood = Likelihood::Certain;
            } else if usb.vid == FTDI
                || (usb.vid == SILICON_LABS && CP210X_PRODUCTS.contains(&usb.pid))
            {
                port.likelihood = Likelihood::Possible;
            }
        }
        port
    }

    pub(super) fn from_bluetooth(BluetoothDevice { address, name }: BluetoothDevice) -> Self {
        let likelihood = match (says_lpms(&name), address.0.starts_with(&B2_PREFIX)) {
            (true, _) => Likelihood::Certain,
            (false, true) => Likelihood::Possible,
            (false, false) => Likelihood::Unknown,
        };
        Self {
            address: format!("bt:{address}"),
            product: name,
            likelihood,
            ..Self::default()
        }
    }
}

fn says_lpms(text: &str) -> bool {
    text.to_ascii_uppercase().contains("LPMS")
}

#[cfg(test)]
pub(crate) mod tests {
    use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};

    use super::*;
    use crate::link::bluetooth;

    pub(crate) fn usb(name: &str, vid: u16, pid: u16, serial_number: &str) -> Port {
        let usb = UsbPortInfo {
            vid,
            pid,
            serial_number: Some(serial_number.into()),
            manufacturer: None,
            product: None,
        };
        Port::from_serial(SerialPortInfo {
            port_name: name.into(),
            port_type: SerialPortType::UsbPort(usb),
        })
    }

    #[test]
    fn a_bridge_alone_is_only_a_hint() {
        assert_eq!(
            usb("a", 0x10C4, 0xEA61, "lpmscu2000573").likelihood,
            Likelihood::Certain
        );
        assert_eq!(
            usb("a", 0x10C4, 0xEA60, "0001").likelihood,
            Likelihood::Possible
        );
        assert_eq!(
            usb("a", 0x0403, 0x6001, "A1017A2X").likelihood,
            Likelihood::Possible
        );
        assert_eq!(
            usb("a", 0x2341, 0x0043, "7543").likelihood,
            Likelihood::Unknown
        );
    }

    #[test]
    fn a_bluetooth_device_is_told_by_its_name_or_its_radio() {
        for (address, name, likelihood) in [
            ("00:06:66:01:02:03", "LPMS-B", Likelihood::Certain),
            ("00:04:3E:99:02:6C", "", Likelihood::Possible),
            ("00:06:66:01:02:03", "Headphones", Likelihood::Unknown),
        ] {
            let port = Port::from_bluetooth(BluetoothDevice {
                address: bluetooth::BluetoothAddress::parse(address).unwrap(),
                name: name.into(),
            });
            assert_eq!(
                (port.address, port.likelihood),
                (format!("bt:{address}"), likelihood)
            );
        }
    }
}
