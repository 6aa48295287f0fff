//! The one table of what an address may begin with.

use std::path::PathBuf;
use std::time::Duration;

use super::address::invalid;
use super::can_discovery;
use super::port_choice::Serial;
use super::remote::{self, Remote};
use crate::formats::names::path_of;
use crate::link::bluetooth::{self, BluetoothAddress, Rfcomm};
use crate::link::can::Adapter;
use crate::link::low_energy::{self, LowEnergy};
use crate::link::pipe::Supplied;
use crate::link::{Endpoint, Peer};
use crate::simulator::Config;
use crate::types::query::Query;
use crate::{Port, Result};

/// What an address names.
pub(super) enum Place {
    Stream(Box<dyn Endpoint>),
    /// Which may be spoken on or only listened to.
    Can(Adapter),
    Recording(PathBuf),
    Remote(Remote),
}

type Parse = fn(&str, &mut Query) -> Result<Option<Place>>;
type Scan = fn(Duration) -> Result<Vec<Port>>;

pub(super) struct Scheme {
    pub name: &'static str,
    /// What must follow the colon.
    needs: &'static str,
    /// Reads that, and takes the link's own options. `None` if it is not what is needed.
    parse: Parse,
    /// The places that the system knows of, found without opening any.
    pub list: fn() -> Vec<Port>,
    /// Searches for others, for about this long.
    pub scan: Option<Scan>,
}

const fn scheme(name: &'static str, needs: &'static str, parse: Parse) -> Scheme {
    Scheme {
        name,
        needs,
        parse,
        list: Vec::new,
        scan: None,
    }
}

pub(super) static SCHEMES: &[Scheme] =
    &[
        scheme(
            "usb",
            "a serial number; `lpms list` shows them",
            |rest, _| Ok(given(rest).map(Serial::Usb).map(stream)),
        ),
        Scheme {
            list: bluetooth::known_devices,
            scan: Some(bluetooth::inquire),
            ..scheme(
                "bt",
                "an address, as in bt:00:04:3E:99:02:6C; `lpms list` shows them",
                |rest, query| {
                    let channel = query.number("channel", 1..=30)?.unwrap_or(1);
                    Ok(BluetoothAddress::parse(rest)
                        .map(|address| stream(Rfcomm { address, channel })))
                },
            )
        },
        Scheme {
            scan: Some(low_energy::scan),
            ..scheme(
                "ble",
                "an address or a name; `lpms list --scan ble:` shows them",
                |rest, query| {
                    query.fall_back("baud", low_energy::CAPACITY.to_string());
                    Ok(given(rest).map(LowEnergy).map(stream))
                },
            )
        },
        scheme(
            "tcp",
            "a host and a port, as in tcp:192.0.2.7:4001 or tcp:[2001:db8::7]:4001",
            |rest, _| Ok(Peer::parse(rest).map(stream)),
        ),
        Scheme {
            list: can_discovery::interfaces,
            ..scheme("can", "an interface, as in can:can0", |rest, query| {
                Ok(Adapter::socket(rest, query)?.map(Place::Can))
            })
        },
        scheme("slcan", "a serial port, as in slcan:COM4", |rest, query| {
            Ok(Adapter::slcan(rest, query)?.map(Place::Can))
        }),
        scheme(
            "pcan",
            "a channel: usb, pci or lan and a number from 1 to 16, as in pcan:usb1",
            |rest, query| Ok(Adapter::pcan(rest, query)?.map(Place::Can)),
        ),
        Scheme {
            scan: Some(remote::scan),
            ..scheme(
                "lsl",
                "a stream's name, without quotes; `lpms list --scan lsl:` shows them",
                |rest, query| Ok(Remote::parse(rest, query)?.map(Place::Remote)),
            )
        },
        scheme(
            "pipe",
            "the number that a Pipe of this program has in its address",
            |rest, query| {
                let Ok(pipe) = rest.parse().map(Supplied) else {
                    return Ok(None);
                };
                Ok(Some(match is_can(query)? {
                    true => Place::Can(Adapter::supplied(pipe, query)?),
                    false => stream(pipe),
                }))
            },
        ),
        scheme("replay", "a file, as in replay:walk.csv", |rest, _| {
            Ok(given(rest).map(|path| Place::Recording(path_of(&path))))
        }),
        scheme("sim", "a model, or nothing", |rest, query| {
            let config = Config::from_query(rest, query)?;
            Ok(Some(match is_can(query)? {
                true => Place::Can(Adapter::simulated(config)?),
                false => stream(config),
            }))
        }),
    ];

fn is_can(query: &mut Query) -> Result<bool> {
    Ok(query
        .take("link", "can", |link| (link == "can").then_some(()))?
        .is_some())
}

fn given(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| text.to_owned())
}

fn stream(endpoint: impl Endpoint + 'static) -> Place {
    Place::Stream(Box::new(endpoint))
}

pub(super) fn find(name: &str) -> Option<&'static Scheme> {
    SCHEMES
        .iter()
        .find(|scheme| scheme.name.eq_ignore_ascii_case(name))
}

/// The address that was probably meant by `name`, which lacks its scheme.
pub(super) fn guess(name: &str) -> Option<String> {
    let lower = name.to_ascii_lowercase();
    let stem = lower.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_recording = [".csv", ".mcap"].iter().any(|end| lower.ends_with(end));
    Some(match stem {
        "can" | "vcan" | "slcan" if stem != lower => format!("can:{name}?id=1"),
        _ if find(name).is_some() => format!("{lower}:"),
        _ if is_recording => format!("replay:{name}"),
        _ if BluetoothAddress::parse(name).is_some() => format!("bt:{name}"),
        _ if !name.contains(['/', '\\']) && Peer::parse(name).is_some() => format!("tcp:{name}"),
        _ if !name.is_empty() && Config::parse(name).is_ok() => format!("sim:{name}"),
        _ if lower.starts_with("lpms") => format!("usb:{name}"),
        _ => return None,
    })
}

/// What `name`, an address without its options, stands for. With no scheme it is a serial port.
pub(super) fn resolve(name: &str, query: &mut Query) -> Result<Place> {
    // Port names hold colons too (`/dev/serial/by-path/pci-0000:00`), but never after letters alone.
    let is_word =
        |text: &str| text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_alphabetic());
    let Some((prefix, rest)) = name.split_once(':').filter(|(prefix, _)| is_word(prefix)) else {
        return Ok(stream(given(name).map_or(Serial::Only, Serial::Named)));
    };
    let scheme = find(prefix).ok_or_else(|| {
        let known: Vec<_> = SCHEMES.iter().map(|scheme| scheme.name).collect();
        let hint = guess(name)
            .map(|meant| format!("did you mean {meant}? Otherwise "))
            .unwrap_or_default();
        invalid(format!(
            "unknown address `{name}`; {hint}give a serial port, or begin with one of {}:",
            known.join(":, ")
        ))
    })?;
    let place = (scheme.parse)(rest, query)?;
    place.ok_or_else(|| invalid(format!("`{}:` needs {}", scheme.name, scheme.needs)))
}
