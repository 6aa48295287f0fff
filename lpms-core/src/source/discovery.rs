//! Finding sensors among the serial ports and Bluetooth devices.

use std::panic;
use std::time::Duration;

use super::connection::Connection;
use super::schemes::{self, SCHEMES};
use super::{can_discovery, live};
use crate::link::usb::{self, Bridge};
use crate::link::{self, ConnectLimit};
use crate::os::threads;
use crate::source::address::{self, Address, Source};
use crate::{DEFAULT_OPEN_TIMEOUT, Error, ErrorKind, Info, Likelihood, Port, Result, driver};

/// Nothing can cancel a scan, so the languages' "for ever" must not start one.
const LONGEST_SCAN: Duration = Duration::from_secs(3600);

/// Lists the serial ports, Bluetooth devices and CAN interfaces that the system knows, the likeliest first.
/// A USB bridge that has no port is listed under its `usb:` address.
///
/// Without `probe`, nothing is opened. With it, all that may lead to an LPMS are identified,
/// at once and within 10 s of opening, using only the three requests that are harmless on every
/// generation; a sensor that was streaming is left streaming.
pub fn list(probe: bool) -> Result<Vec<Port>> {
    let mut ports = ports_and_bridges(|_| true)?;
    ports.extend(SCHEMES.iter().flat_map(|scheme| (scheme.list)()));
    Ok(arrange(ports, probe))
}

/// Looks for about `timeout`, up to an hour, for sensors that [`list`] cannot know of.
///
/// `place` is `bt:` or `ble:`, for Bluetooth devices, or `lsl:`, for the sensors that are published on the
/// network; `probe` is then as in [`list`].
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
    let scheme = schemes::find(place.trim().trim_end_matches(':'));
    if let Some(scan) = scheme.and_then(|scheme| scheme.scan) {
        return Ok(arrange(scan(timeout)?, probe));
    }
    if let Some((name, adapter)) = address::parse_can_adapter(place)? {
        return can_discovery::scan(name, &adapter, probe, timeout);
    }
    Err(Error::new(
        ErrorKind::InvalidAddress,
        format!("cannot scan `{place}`; give bt:, ble:, lsl: or a CAN adapter, such as can:can0"),
    ))
}

/// With the bridges in USBXpress mode, which serve as ports.
pub(super) fn serial_ports() -> Result<Vec<Port>> {
    ports_and_bridges(Bridge::is_usbxpress).map(|ports| arrange(ports, false))
}

fn ports_and_bridges(is_wanted: fn(&Bridge) -> bool) -> Result<Vec<Port>> {
    let mut ports = link::serial_ports()?;
    let bridges = usb::without_port(&ports).into_iter().filter(is_wanted);
    ports.extend(bridges.map(|bridge| bridge.as_port()));
    Ok(ports.into_iter().map(Port::from_serial).collect())
}

/// Why bridges are attached and yet cannot be opened: all, or the one with `serial_number`.
pub(super) fn obstacles(serial_number: Option<&str>) -> Vec<String> {
    let bridges = usb::without_port(&link::serial_ports().unwrap_or_default());
    let is_meant = |bridge: &&Bridge| serial_number.is_none_or(|it| bridge.has_serial_number(it));
    let meant = bridges.iter().filter(is_meant);
    meant.filter_map(Bridge::obstacle).collect()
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

/// Not `thread::scope`, which calls `thread::current`; see `OWN_THREAD` in [`threads`].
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
    let info = match Address::parse(&port.address)?.source {
        Source::Remote(remote) => remote.describe(DEFAULT_OPEN_TIMEOUT),
        _ => run_on(&port, async |transport, options| {
            driver::probe(transport, options, DEFAULT_OPEN_TIMEOUT).await
        }),
    }?;
    Ok(Info {
        address: port.address,
        ..info
    })
}

pub(super) fn run_on<T: 'static>(
    port: &Port,
    task: impl AsyncFnOnce(driver::Transport, driver::Options) -> Result<T> + 'static,
) -> Result<T> {
    let Source::Live(endpoint, options) = Address::parse(&port.address)?.source else {
        return Err(Error::new(ErrorKind::Unsupported, "it cannot be asked").about(&port.address));
    };
    let connection = Connection::open(endpoint, &options, ConnectLimit::of(DEFAULT_OPEN_TIMEOUT))?;
    live::drive(connection, None, async move |transport| {
        task(transport, options).await
    })
    .map_err(|error| error.about(&port.address))
}
