//! Which serial port an address means, also when it gives no name or the name has changed.

use std::fmt::Write as _;
use std::thread;

use super::discovery::{obstacles, run_on, serial_ports};
use super::schemes;
use crate::driver::{self, Medium};
use crate::link::{ConnectLimit, Endpoint, Link, SerialPort, usb};
use crate::{Error, ErrorKind, Likelihood, Port, Result};

/// A serial port, as an address names it.
pub(super) enum Serial {
    /// That of the one attached sensor.
    Only,
    /// By USB serial number.
    Usb(String),
    Named(String),
    Located(Located),
}

/// A port, and the USB serial number by which it is found again, whatever its name has become.
pub(super) struct Located {
    name: String,
    first_name: String,
    /// `None` once another port has been seen with it.
    serial_number: Option<String>,
    /// Whether no port has had that number at some time since this one was last found.
    was_absent: bool,
}

impl Endpoint for Serial {
    fn medium(&self) -> Medium {
        Medium::Serial
    }

    fn locate(&mut self) -> Result<Option<String>> {
        let name = match self {
            Self::Only => only_sensor(&serial_ports()?).map_err(|error| explain(error, None))?,
            Self::Usb(serial_number) => by_serial_number(&serial_ports()?, serial_number)
                .map_err(|error| explain(error, Some(serial_number)))?,
            Self::Named(name) => name.clone(),
            Self::Located(port) => {
                if port.serial_number.is_some() {
                    port.find_again(&serial_ports()?)?;
                }
                return Ok(Some(port.name.clone()));
            }
        };
        *self = Self::Located(Located::new(&name, unique_serial_number(&name)));
        Ok(Some(name))
    }

    fn bus_name(&self) -> Option<String> {
        match self {
            Self::Named(name) | Self::Located(Located { name, .. }) => Some(name.clone()),
            Self::Only | Self::Usb(_) => None,
        }
    }

    fn connect(&self, _: Option<u16>, _: ConnectLimit) -> Result<Box<dyn Link>> {
        let name = self.bus_name().unwrap_or_default();
        if let Some(serial_number) = name.strip_prefix("usb:") {
            return usb::open(serial_number);
        }
        let port = SerialPort::open(&name).map_err(|error| match schemes::guess(&name) {
            Some(meant) if error.kind() == ErrorKind::NotFound => Error::new(
                ErrorKind::NotFound,
                format!("cannot open {name}: no such port. Did you mean {meant}"),
            ),
            _ => error,
        });
        Ok(Box::new(port?))
    }
}

/// Where a missing driver may be why no port was found, says that in place of general advice.
fn explain(error: Error, serial_number: Option<&str>) -> Error {
    match obstacles(serial_number).join(". ") {
        causes if causes.is_empty() || error.kind() != ErrorKind::NotFound => error,
        causes => Error::new(
            ErrorKind::NotFound,
            format!("no LPMS can be opened. {causes}"),
        ),
    }
}

impl Located {
    fn new(name: &str, serial_number: Option<String>) -> Self {
        Self {
            name: name.to_owned(),
            first_name: name.to_owned(),
            serial_number,
            was_absent: false,
        }
    }

    fn find_again(&mut self, ports: &[Port]) -> Result<()> {
        let Some(serial_number) = &self.serial_number else {
            return Ok(());
        };
        match by_serial_number(ports, serial_number) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.was_absent = true;
                return Err(error);
            }
            // A twin may have been plugged in unseen. It is there before this one can have returned.
            Ok(name)
                if self.was_absent
                    || is_distinctive(serial_number)
                    || is_same_port(&self.name, &name) =>
            {
                (self.name, self.was_absent) = (name, false);
            }
            _ => *self = Self::new(&self.first_name, None),
        }
        Ok(())
    }
}

/// `address` may be a link such as those in `/dev/serial`.
fn is_same_port(address: &str, listed: &str) -> bool {
    address.eq_ignore_ascii_case(listed)
        || std::fs::canonicalize(address).is_ok_and(|device| device == std::path::Path::new(listed))
}

/// The USB serial number of the port at `address`, if no other port has it now.
fn unique_serial_number(address: &str) -> Option<String> {
    let ports = serial_ports().ok()?;
    let port = ports
        .iter()
        .find(|port| is_same_port(address, &port.address))?;
    let is_unique =
        !port.serial_number.is_empty() && by_serial_number(&ports, &port.serial_number).is_ok();
    is_unique.then(|| port.serial_number.clone())
}

/// The same, unless it is of a kind that other bridges are likely to have too.
pub(crate) fn distinctive_serial_number(address: &str) -> Option<String> {
    unique_serial_number(address).filter(|serial_number| is_distinctive(serial_number))
}

/// Cheap bridges have `0001`, and for those with none Windows gives a digit or a path with `&`.
fn is_distinctive(serial_number: &str) -> bool {
    serial_number.trim_start_matches('0').len() > 4 && !serial_number.contains('&')
}

/// The port with this USB serial number, in any letter case.
fn by_serial_number(ports: &[Port], serial_number: &str) -> Result<String> {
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
fn only_sensor(ports: &[Port]) -> Result<String> {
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
                    run_on(port, async |transport, _| driver::overhear(transport).await)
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
                "no {wanted} found: there are no serial ports. Check the cable and run `lpms doctor`, or try the simulator, `sim:`"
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
    use super::*;
    use crate::link::port::tests::usb;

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

    /// The name after each listing of the ports that have `serial_number`, starting from COM3.
    fn follow(serial_number: &str, listings: &[&[&str]]) -> Vec<Option<String>> {
        let mut port = Located::new("COM3", Some(serial_number.into()));
        let find = |names: &&[&str]| {
            let ports = Vec::from_iter(
                names
                    .iter()
                    .map(|name| usb(name, 0x10C4, 0xEA60, serial_number)),
            );
            port.find_again(&ports).ok().map(|()| port.name.clone())
        };
        listings.iter().map(find).collect()
    }

    #[test]
    fn a_port_is_found_again_under_a_new_name() {
        assert_eq!(follow("LPMSCU2000573", &[&["COM7"]]), [Some("COM7".into())]);
        assert_eq!(
            follow("0001", &[&[], &["COM7"]]),
            [None, Some("COM7".into())]
        );
    }

    #[test]
    fn a_twin_with_the_same_serial_number_is_never_adopted() {
        for made_up in ["0001", "5", "6&2f1e4a&0&2"] {
            let names = follow(made_up, &[&["COM5"], &[], &["COM5"]]);
            assert_eq!(names, vec![Some("COM3".into()); 3]);
        }
        let names = follow("A50285BI", &[&["COM3", "COM5"], &["COM5"]]);
        assert_eq!(names, vec![Some("COM3".into()); 2]);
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
        use crate::source::discovery::probe_likely;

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
