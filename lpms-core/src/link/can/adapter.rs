//! Which CAN adapter an address names.

use std::sync::Arc;

use super::Controller;
use super::simulated::Simulated;
use super::slcan::Slcan;
use super::supplied::Frames;
use crate::Result;
use crate::link::pipe::Supplied;
use crate::simulator;
use crate::types::query::Query;
#[cfg(not(target_os = "linux"))]
use crate::{Error, ErrorKind};

/// The bit rates that LPMS sensors have, in kbit/s.
const BITRATES: [u32; 8] = [10, 20, 50, 125, 250, 500, 800, 1000];
/// The factory setting of generation 1.
const DEFAULT_BITRATE: u32 = 1000;
/// Of the serial line to an SLCAN adapter. One on USB ignores it.
const DEFAULT_BAUD: u32 = 115_200;
/// Each family of PCAN-Basic channels, with the handles of its channels 1 and 9.
const PCAN_FAMILIES: [(&str, u16, u16); 3] = [
    ("usb", 0x51, 0x509),
    ("pci", 0x41, 0x409),
    ("lan", 0x801, 0x809),
];

/// A CAN adapter and the way to set it up. Bit rates are in kbit/s.
#[derive(Clone, Debug)]
pub(crate) enum Adapter {
    SocketCan {
        interface: String,
        /// As the address states it; the system sets it.
        bitrate: Option<u32>,
    },
    Slcan {
        port: String,
        baud: u32,
        bitrate: u32,
    },
    Pcan {
        name: String,
        channel: u16,
        bitrate: u32,
    },
    Supplied {
        pipe: Supplied,
        /// As the address states it; the caller sets it.
        bitrate: Option<u32>,
    },
    /// A bus of its own, which only clones of this value share.
    Simulated(Arc<simulator::Config>),
}

impl Adapter {
    /// This and the next two take the adapter's options from `query`, and give `None` for a name
    /// that cannot be right.
    pub(crate) fn socket(interface: &str, query: &mut Query) -> Result<Option<Self>> {
        let adapter = Self::SocketCan {
            interface: interface.to_owned(),
            bitrate: take_bitrate(query)?,
        };
        Ok((!interface.is_empty()).then_some(adapter))
    }

    pub(crate) fn slcan(port: &str, query: &mut Query) -> Result<Option<Self>> {
        let adapter = Self::Slcan {
            port: port.to_owned(),
            bitrate: take_bitrate(query)?.unwrap_or(DEFAULT_BITRATE),
            baud: query
                .number("baud", 1200..=12_000_000)?
                .unwrap_or(DEFAULT_BAUD),
        };
        Ok((!port.is_empty()).then_some(adapter))
    }

    pub(crate) fn pcan(name: &str, query: &mut Query) -> Result<Option<Self>> {
        let bitrate = take_bitrate(query)?.unwrap_or(DEFAULT_BITRATE);
        Ok(pcan_channel(name).map(|channel| Self::Pcan {
            name: format!("pcan:{name}"),
            channel,
            bitrate,
        }))
    }

    pub(crate) fn supplied(pipe: Supplied, query: &mut Query) -> Result<Self> {
        take_bitrate(query).map(|bitrate| Self::Supplied { pipe, bitrate })
    }

    /// A bus with one simulated sensor. Fails for a model without CAN.
    pub(crate) fn simulated(config: simulator::Config) -> Result<Self> {
        simulator::CanNode::new(config.clone())?;
        Ok(Self::Simulated(Arc::new(config)))
    }

    /// In kbit/s, if it is known.
    pub(crate) fn bitrate(&self) -> Option<u32> {
        match *self {
            Self::SocketCan { bitrate, .. } | Self::Supplied { bitrate, .. } => bitrate,
            Self::Slcan { bitrate, .. } | Self::Pcan { bitrate, .. } => Some(bitrate),
            Self::Simulated(_) => None,
        }
    }

    /// The options, each followed by `&`, that an address needs to set the adapter up alike.
    pub(crate) fn options(&self) -> String {
        let bitrate = self.bitrate().map(|rate| format!("bitrate={rate}&"));
        let other = match self {
            Self::Simulated(_) | Self::Supplied { .. } => Some("link=can&".into()),
            Self::Slcan { baud, .. } if *baud != DEFAULT_BAUD => Some(format!("baud={baud}&")),
            _ => None,
        };
        bitrate.into_iter().chain(other).collect()
    }

    /// The same for every spelling of one adapter.
    pub(super) fn identity(&self) -> String {
        match self {
            Self::SocketCan { interface, .. } => format!("can:{interface}"),
            Self::Slcan { port, .. } if cfg!(windows) => {
                format!("slcan:{}", port.trim_start_matches(r"\\.\").to_uppercase())
            }
            Self::Slcan { port, .. } => {
                let device = std::fs::canonicalize(port).unwrap_or_else(|_| port.into());
                format!("slcan:{}", device.display())
            }
            Self::Pcan { channel, .. } => format!("pcan:{channel}"),
            Self::Supplied { pipe, .. } => pipe.to_string(),
            Self::Simulated(config) => format!("sim:{:p}", Arc::as_ptr(config)),
        }
    }

    pub(super) fn open(&self) -> Result<Box<dyn Controller>> {
        Ok(match self {
            Self::Supplied { pipe, .. } => Box::new(Frames::open(*pipe)?),
            Self::Simulated(config) => Box::new(Simulated::new(config)?),
            Self::Slcan {
                port,
                baud,
                bitrate,
            } => Box::new(Slcan::open(port, *baud, *bitrate)?),
            #[cfg(target_os = "linux")]
            Self::SocketCan { interface, .. } => {
                Box::new(super::socketcan::SocketCan::open(interface)?)
            }
            #[cfg(not(target_os = "linux"))]
            Self::SocketCan { .. } => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    "`can:` is SocketCAN, which only Linux has; use slcan:PORT or pcan:CHANNEL",
                ));
            }
            #[cfg(any(target_os = "linux", windows))]
            Self::Pcan {
                name,
                channel,
                bitrate,
            } => {
                use super::pcan::{LIBRARY, Pcan};
                Box::new(Pcan::open(LIBRARY, name, *channel, *bitrate)?)
            }
            #[cfg(not(any(target_os = "linux", windows)))]
            Self::Pcan { name, .. } => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    format!(
                        "{name} needs PCAN-Basic, which is for Windows and Linux; use slcan:PORT"
                    ),
                ));
            }
        })
    }
}

fn take_bitrate(query: &mut Query) -> Result<Option<u32>> {
    let expected = "10, 20, 50, 125, 250, 500, 800 or 1000 (kbit/s)";
    query.take("bitrate", expected, |text| {
        text.parse().ok().filter(|rate| BITRATES.contains(rate))
    })
}

/// The handle of a channel such as `usb1`.
fn pcan_channel(name: &str) -> Option<u16> {
    let (family, number) = name.split_at_checked(3)?;
    let (_, first, ninth) = PCAN_FAMILIES
        .into_iter()
        .find(|(known, ..)| known.eq_ignore_ascii_case(family))?;
    match number.parse::<u16>().ok()? {
        number @ 1..=8 => Some(first + number - 1),
        number @ 9..=16 => Some(ninth + number - 9),
        _ => None,
    }
}

/// The addresses of the system's CAN interfaces and attached PCAN-USB channels. None is opened.
pub(crate) fn interfaces() -> Vec<String> {
    #[cfg(target_os = "linux")]
    let sockets = super::socketcan::interfaces("/sys/class/net".as_ref());
    #[cfg(not(target_os = "linux"))]
    let sockets = Vec::<String>::new();
    #[cfg(any(target_os = "linux", windows))]
    let channels = super::pcan::attached(
        super::pcan::LIBRARY,
        (1..=16).filter_map(|number| {
            let name = format!("usb{number}");
            Some((pcan_channel(&name)?, name))
        }),
    );
    #[cfg(not(any(target_os = "linux", windows)))]
    let channels = Vec::<String>::new();

    let sockets = sockets.iter().map(|name| format!("can:{name}"));
    sockets
        .chain(channels.iter().map(|name| format!("pcan:{name}")))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pcan_channels_have_the_handles_of_the_header() {
        let handles = [
            "usb1", "USB8", "usb9", "usb16", "pci2", "pci16", "lan1", "lan16",
        ];
        assert_eq!(
            handles.map(|name| pcan_channel(name).unwrap()),
            [0x51, 0x58, 0x509, 0x510, 0x42, 0x410, 0x801, 0x810]
        );
        assert_eq!(
            ["usb0", "usb17", "isa1", "ü1", ""].map(pcan_channel),
            [None; 5]
        );
    }
}
