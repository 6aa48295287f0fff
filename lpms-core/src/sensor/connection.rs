//! The link to one sensor, and the way to open it again.

use std::io;
use std::task::Waker;
use std::thread;
use std::time::Duration;

use super::discovery::{self, list};
use crate::Result;
use crate::address::Device;
use crate::link::{self, Link, SerialPort, Simulated};

pub(super) struct Connection {
    /// `None` while the port is gone.
    link: Option<Box<dyn Link>>,
    /// `None` for a simulator, which is never gone.
    port: Option<Port>,
}

struct Port {
    name: String,
    /// By which it is found again, whatever its name has become.
    usb_serial_number: Option<String>,
}

impl Connection {
    pub(super) fn open(device: &Device) -> Result<Self> {
        let name = match device {
            Device::Simulated(config) => {
                return Ok(Self {
                    link: Some(Box::new(Simulated::new((**config).clone()))),
                    port: None,
                });
            }
            Device::Serial(name) => name.clone(),
            Device::Usb(serial_number) => {
                discovery::by_serial_number(&list(false)?, serial_number)?
            }
            Device::Only => discovery::only_sensor(&list(false)?)?,
        };
        let link = Box::new(SerialPort::open(&name)?);
        Ok(Self {
            link: Some(link),
            port: Some(Port {
                usb_serial_number: discovery::usb_serial_number(&name),
                name,
            }),
        })
    }

    /// The port's present name, if it is one.
    pub(super) fn port_name(&self) -> Option<&str> {
        self.port.as_ref().map(|port| port.name.as_str())
    }

    /// Lets go of a port at once, since Linux gives a returning device a new name while the old one is open.
    pub(super) fn close(&mut self) {
        if self.port.is_some() {
            self.link = None;
        }
    }

    pub(super) fn reopen(&mut self) -> Result<()> {
        self.close();
        let Some(port) = &mut self.port else {
            return Ok(());
        };
        if let Some(serial_number) = &port.usb_serial_number {
            port.name = discovery::find_again(&list(false)?, serial_number, &port.name)?;
        }
        self.link = Some(Box::new(SerialPort::open(&port.name)?));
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

    fn waker(&self) -> Waker {
        self.link
            .as_ref()
            .map_or_else(link::thread_waker, |link| link.waker())
    }
}
