//! The link to one sensor, and the way to open it again.

use std::io;
use std::task::Waker;
use std::thread;
use std::time::Duration;

use super::discovery::serial_ports;
use super::port_choice;
use crate::Result;
use crate::address::Device;
use crate::driver::Options;
use crate::link::bluetooth::BluetoothAddress;
use crate::link::can::{Adapter, LpCan};
use crate::link::{self, Link, Member, Patience, SerialPort, Simulated, TcpPeer, Watch};
use crate::protocol::lpcan::Route;

/// A new attempt reaches a returning server sooner than the system's own retries would.
const TCP_RETRY: Duration = Duration::from_secs(1);
/// Longer than a radio pages a device before it gives up.
const BLUETOOTH_RETRY: Duration = Duration::from_secs(15);

pub(super) struct Connection {
    /// `None` while the link is gone.
    link: Option<Box<dyn Link>>,
    /// `None` for a simulator, which is never gone.
    place: Option<Place>,
    /// Whether other sensors may be polled on the same link.
    is_shared: bool,
}

enum Place {
    Port {
        name: String,
        /// By which it is found again, whatever its name has become.
        usb_serial_number: Option<String>,
    },
    Tcp(TcpPeer),
    Bluetooth(BluetoothAddress, u8),
    Can(Adapter),
}

impl Place {
    fn port(name: String) -> Self {
        Self::Port {
            usb_serial_number: port_choice::usb_serial_number(&name),
            name,
        }
    }

    /// On a shared link, `id` is reserved for this handle.
    fn open(&self, is_shared: bool, id: Option<u16>, patience: Patience) -> Result<Box<dyn Link>> {
        let open = || -> Result<Box<dyn Link>> {
            Ok(match self {
                Self::Port { name, .. } => Box::new(SerialPort::open(name)?),
                Self::Tcp(peer) => Box::new(peer.connect(patience)?),
                Self::Bluetooth(address, channel) => Box::new(address.connect(*channel, patience)?),
                Self::Can(adapter) => Box::new(LpCan::open(adapter)?),
            })
        };
        Ok(match self {
            Self::Port { name, .. } if is_shared => Box::new(Member::join(name, id, open)?),
            Self::Tcp(peer) if is_shared => Box::new(Member::join(&peer.to_string(), id, open)?),
            _ => open()?,
        })
    }
}

impl Connection {
    pub(super) fn open(device: &Device, options: &Options, patience: Patience) -> Result<Self> {
        let is_shared = options.id.is_some() && options.poll_rate.is_some();
        let place = match device {
            Device::Simulated(config) => {
                return Ok(Self {
                    link: Some(Box::new(Simulated::new((**config).clone()))),
                    place: None,
                    is_shared,
                });
            }
            Device::Can(adapter) => {
                let link = LpCan::open(adapter)?.reserve(options.id.unwrap_or_default())?;
                return Ok(Self {
                    link: Some(Box::new(link)),
                    place: (!matches!(adapter, Adapter::Simulated(_)))
                        .then(|| Place::Can(adapter.clone())),
                    is_shared,
                });
            }
            Device::Serial(name) => Place::port(name.clone()),
            Device::Usb(serial_number) => Place::port(port_choice::by_serial_number(
                &serial_ports()?,
                serial_number,
            )?),
            Device::Only => Place::port(port_choice::only_sensor(&serial_ports()?)?),
            Device::Tcp(peer) => Place::Tcp(peer.clone()),
            Device::Bluetooth(address, channel) => Place::Bluetooth(*address, *channel),
        };
        Ok(Self {
            link: Some(place.open(is_shared, options.id, patience)?),
            place: Some(place),
            is_shared,
        })
    }

    /// The port's present name, if it is one.
    pub(super) fn port_name(&self) -> Option<&str> {
        match &self.place {
            Some(Place::Port { name, .. }) => Some(name),
            _ => None,
        }
    }

    /// The link, if other threads can read it. It must be [put back](Self::put_back).
    pub(super) fn take_watched(&mut self) -> Option<(Box<dyn Link>, Watch)> {
        let watch = self.link.as_ref()?.watch()?;
        Some((self.link.take()?, watch))
    }

    pub(super) fn put_back(&mut self, link: Box<dyn Link>) {
        self.link = Some(link);
    }

    /// Lets go of a port at once, since Linux gives a returning device a new name while the old one is open.
    pub(super) fn close(&mut self) {
        if self.place.is_some() {
            self.link = None;
        }
    }

    pub(super) fn reopen(&mut self, is_cancelled: &dyn Fn() -> bool) -> Result<()> {
        self.close();
        let Some(place) = &mut self.place else {
            return Ok(());
        };
        if let Place::Port {
            name,
            usb_serial_number: Some(serial_number),
        } = place
        {
            *name = port_choice::find_again(&serial_ports()?, serial_number, name)?;
        }
        let limit = match place {
            Place::Bluetooth(..) => BLUETOOTH_RETRY,
            _ => TCP_RETRY,
        };
        self.link = Some(place.open(
            self.is_shared,
            None,
            Patience {
                limit,
                is_cancelled,
            },
        )?);
        Ok(())
    }
}

/// While the port is gone, it takes everything and gives nothing.
impl Link for Connection {
    fn read(&mut self, buffer: &mut [u8], timeout: Option<Duration>) -> io::Result<usize> {
        match &mut self.link {
            Some(link) => link.read(buffer, timeout),
            None => {
                timeout.map_or_else(thread::park, thread::park_timeout);
                Ok(0)
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.link.as_mut().map_or(Ok(()), |link| link.write(bytes))
    }

    fn set_baud(&mut self, baud: u32) -> io::Result<()> {
        self.link
            .as_mut()
            .map_or(Ok(()), |link| link.set_baud(baud))
    }

    fn set_route(&mut self, route: Route) {
        if let Some(link) = &mut self.link {
            link.set_route(route);
        }
    }

    fn waker(&self) -> Waker {
        self.link
            .as_ref()
            .map_or_else(link::thread_waker, |link| link.waker())
    }
}
