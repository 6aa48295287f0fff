//! Finding sensors among the serial ports and Bluetooth devices.

use std::fmt::Write as _;
use std::time::Duration;
use std::{panic, thread};

use super::connection::Connection;
use super::{DEFAULT_OPEN_TIMEOUT, can_discovery, live, threads};
use crate::address::{self, Address, Source};
use crate::link::bluetooth::{self, BluetoothDevice};
use crate::link::{self, FTDI, Patience};
use crate::{Error, ErrorKind, Info, Result, driver};

const SILICON_LABS: u16 = 0x10C4;
const CP210X_PRODUCTS: [u16; 2] = [0xEA60, 0xEA61];

/// How the addresses of the LPMS-B2's radio begin.
const B2_PREFIX: [u8; 3] = [0x00, 0x04, 0x3E];
/// Nothing can cancel a scan, so the languages' "for ever" must not start one.
const LONGEST_SCAN: Duration = Duration::from_secs(3600);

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
    fn from_serial(info: serialport::SerialPortInfo) -> Self {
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

    fn from_bluetooth(BluetoothDevice { address, name }: BluetoothDevice) -> Self {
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

/// Lists the serial ports, Bluetooth devices and CAN interfaces that the system knows, the likeliest first.
///
/// Without `probe`, nothing is opened. With it, all that may lead to an LPMS are identified,
/// at once and within 10 s of opening, using only the three requests that are harmless on every
/// generation; a sensor that was streaming is left streaming.
pub fn list(probe: bool) -> Result<Vec<Port>> {
    let mut ports = serial_ports()?;
    ports.extend(
        bluetooth::known_devices()
            .into_iter()
            .map(Port::from_bluetooth),
    );
    ports.extend(can_discovery::interfaces());
    Ok(arrange(ports, probe))
}

/// Looks for about `timeout`, up to an hour, for sensors that [`list`] cannot know of.
///
/// `place` is `bt:`, for a Bluetooth inquiry; `probe` is then as in [`list`].
///
/// Or it is a CAN adapter, such as `can:can0` or `slcan:COM4?bitrate=500`, which is only listened to.
/// `probe` then also calls the lpCAN ids, which **ends the broadcast** of each sensor that answers.
///
/// A probe comes after `timeout`, and takes about 8 s more.
pub fn scan(place: &str, probe: bool, timeout: Duration) -> Result<Vec<Port>> {
    if timeout > LONGEST_SCAN {
        let message = "a scan lasts for its whole timeout, which must be an hour or less";
        return Err(Error::new(ErrorKind::InvalidArgument, message));
    }
    if matches!(place.trim().to_ascii_lowercase().as_str(), "bt" | "bt:") {
        let devices = bluetooth::inquire(timeout)?.into_iter();
        return Ok(arrange(devices.map(Port::from_bluetooth).collect(), probe));
    }
    if let Some((name, adapter)) = address::parse_can_adapter(place)? {
        return can_discovery::scan(name, &adapter, probe, timeout);
    }
    Err(Error::new(
        ErrorKind::InvalidAddress,
        format!("cannot scan `{place}`; give bt: or a CAN adapter, such as can:can0"),
    ))
}

pub(super) fn serial_ports() -> Result<Vec<Port>> {
    let ports = link::serial_ports()?.into_iter().map(Port::from_serial);
    Ok(arrange(ports.collect(), false))
}

fn arrange(mut ports: Vec<Port>, probe: bool) -> Vec<Port> {
    ports.sort_by(|a, b| {
        b.likelihood
            .cmp(&a.likelihood)
            .then_with(|| a.address.cmp(&b.address))
    });
    if probe {
        probe_likely(&mut ports);
    }
    ports
}

/// Not `thread::scope`, which calls `thread::current`; see [`OWN_THREAD`](super::OWN_THREAD).
pub(super) fn probe_likely(ports: &mut [Port]) {
    let mut probes = Vec::new();
    for port in ports
        .iter_mut()
        .filter(|port| port.likelihood > Likelihood::Unknown)
    {
        let copy = port.clone();
        probes.push((port, threads::spawn("lpms-probe", move || probe(copy))));
    }
    for (port, thread) in probes {
        port.probe = Some(thread.and_then(|thread| {
            thread
                .join()
                .unwrap_or_else(|payload| panic::resume_unwind(payload))
        }));
    }
}

fn probe(port: Port) -> Result<Info> {
    let info = run_on(&port, async |line, options| {
        driver::probe(line, options, DEFAULT_OPEN_TIMEOUT).await
    })?;
    Ok(Info {
        address: port.address,
        ..info
    })
}

fn run_on<T: 'static>(
    port: &Port,
    task: impl AsyncFnOnce(driver::Line, driver::Options) -> Result<T> + 'static,
) -> Result<T> {
    let Source::Live(device, options) = Address::parse(&port.address)?.source else {
        return Err(Error::new(ErrorKind::Unsupported, "it cannot be asked").about(&port.address));
    };
    let connection = Connection::open(&device, &options, Patience::of(DEFAULT_OPEN_TIMEOUT))?;
    live::drive(connection, None, async move |line| {
        task(line, options).await
    })
    .map_err(|error| error.about(&port.address))
}

/// The USB serial number of the port at `address`, which may be a link such as those in `/dev/serial`.
pub(super) fn usb_serial_number(address: &str) -> Option<String> {
    let device = if cfg!(unix) {
        std::fs::canonicalize(address).ok()?
    } else {
        address.to_uppercase().into()
    };
    let port = serial_ports()
        .ok()?
        .into_iter()
        .find(|port| device == std::path::Path::new(&port.address))?;
    Some(port.serial_number).filter(|serial_number| !serial_number.is_empty())
}

/// The present name of a port that was `last_name`. Cheap bridges share a serial number, and then
/// the name must do.
pub(super) fn find_again(ports: &[Port], serial_number: &str, last_name: &str) -> Result<String> {
    match by_serial_number(ports, serial_number) {
        Err(error) if error.kind() == ErrorKind::Ambiguous => Ok(last_name.to_owned()),
        outcome => outcome,
    }
}

/// The port with this USB serial number, in any letter case.
pub(super) fn by_serial_number(ports: &[Port], serial_number: &str) -> Result<String> {
    let matches = ports
        .iter()
        .filter(|port| port.serial_number.eq_ignore_ascii_case(serial_number));
    single(
        matches.collect(),
        ports,
        &format!("port with USB serial number {serial_number}"),
    )
}

/// The port of the one attached sensor. Ports that do not name themselves LPMS are considered only
/// if none does, and are only listened to: they may lead to anything.
pub(super) fn only_sensor(ports: &[Port]) -> Result<String> {
    let of = |likelihood| {
        ports
            .iter()
            .filter(move |port| port.likelihood == likelihood)
    };
    let mut sensors: Vec<&Port> = of(Likelihood::Certain).collect();
    if sensors.is_empty() {
        sensors = thread::scope(|scope| {
            let listen = |port| {
                scope.spawn(move || {
                    run_on(port, async |line, _| driver::overhear(line).await)
                        .unwrap_or(false)
                        .then_some(port)
                })
            };
            let listeners: Vec<_> = of(Likelihood::Possible).map(listen).collect();
            listeners
                .into_iter()
                .filter_map(|listener| listener.join().ok()?)
                .collect()
        });
    }
    single(sensors, ports, "LPMS")
}

fn single(matches: Vec<&Port>, seen: &[Port], wanted: &str) -> Result<String> {
    let (kind, message) = match matches[..] {
        [port] => return Ok(port.address.clone()),
        [] if seen.is_empty() => (
            ErrorKind::NotFound,
            format!(
                "no {wanted} found: there are no serial ports. Check the cable, or try the simulator, `sim:`"
            ),
        ),
        [] => (
            ErrorKind::NotFound,
            format!(
                "no {wanted} found among {}. Name its port, or run `lpms list --probe`",
                describe(seen)
            ),
        ),
        _ => (
            ErrorKind::Ambiguous,
            format!(
                "more than one {wanted}: {}. Name one port",
                describe(matches)
            ),
        ),
    };
    Err(Error::new(kind, message))
}

fn describe<'a>(ports: impl IntoIterator<Item = &'a Port>) -> String {
    let descriptions = ports.into_iter().map(|port| {
        let mut text = port.address.clone();
        if port.vendor_id != 0 {
            let identity = format!(
                "{:04x}:{:04x} {}",
                port.vendor_id,
                port.product_id,
                port.serial_number.escape_debug()
            );
            let _ = write!(text, " (USB {})", identity.trim_end());
        }
        text
    });
    descriptions.collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};

    use super::*;

    fn usb(name: &str, vid: u16, pid: u16, serial_number: &str) -> Port {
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

    #[test]
    fn serial_numbers_match_in_any_case() {
        let ports = [
            usb("COM3", 0x2341, 0x43, "7543"),
            usb("COM4", 0x10C4, 0xEA60, "lpmscu2000573"),
        ];
        assert_eq!(by_serial_number(&ports, "LPMSCU2000573").unwrap(), "COM4");
        let error = by_serial_number(&ports, "LPMSIG1000001").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::NotFound);
        assert!(
            error
                .to_string()
                .contains("COM4 (USB 10c4:ea60 lpmscu2000573)"),
            "{error}"
        );
    }

    #[test]
    fn a_port_is_found_again_under_a_new_name() {
        let ports = [
            usb("COM3", 0x10C4, 0xEA60, "0001"),
            usb("COM5", 0x10C4, 0xEA60, "0001"),
            usb("COM7", 0x10C4, 0xEA60, "LPMSCU2000573"),
        ];
        assert_eq!(find_again(&ports, "LPMSCU2000573", "COM3").unwrap(), "COM7");
        assert_eq!(find_again(&ports, "0001", "COM5").unwrap(), "COM5");
        assert_eq!(
            find_again(&ports[..2], "LPMSCU2000573", "COM3")
                .unwrap_err()
                .kind(),
            ErrorKind::NotFound
        );
    }

    #[test]
    fn the_empty_address_needs_exactly_one_sensor() {
        let ports = [
            usb("COM3", 0x2341, 0x43, "7543"),
            usb("COM4", 0x10C4, 0xEA60, "LPMSCU2000573"),
            usb("COM5", 0x10C4, 0xEA60, "LPMSIG1000001"),
        ];
        assert_eq!(
            only_sensor(&ports[..1]).unwrap_err().kind(),
            ErrorKind::NotFound
        );
        assert_eq!(only_sensor(&ports[..2]).unwrap(), "COM4");
        let error = only_sensor(&ports).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Ambiguous);
        assert!(error.to_string().contains("COM4") && error.to_string().contains("COM5"));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn an_unnamed_bridge_is_written_to_only_by_a_probe() {
        use crate::sim::{Config, Pty};

        let streaming = Pty::serve(Config::parse("lpms-cu3").unwrap()).unwrap();
        let silent = Pty::serve(Config::parse("lpms-cu2?start=command").unwrap()).unwrap();
        let mut ports = [
            usb(silent.path(), 0x0403, 0x6001, "A1"),
            usb(streaming.path(), 0x10C4, 0xEA60, "0001"),
        ];
        assert_eq!(only_sensor(&ports).unwrap(), streaming.path());

        probe_likely(&mut ports);
        let models = ports
            .each_ref()
            .map(|port| port.probe.clone().unwrap().unwrap().model);
        assert_eq!(models, ["LPMS-CU2", "LPMS-CU3"]);
        assert_eq!(
            only_sensor(&ports).unwrap(),
            streaming.path(),
            "both are left as found"
        );
        assert!(streaming.harmful_requests().is_empty() && silent.harmful_requests().is_empty());
    }
}
