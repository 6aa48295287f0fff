//! The arguments that name a sensor, shared by every command that opens one.

use std::time::Duration;

use clap::Args;
use lpms_core::{DEFAULT_OPEN_TIMEOUT, Sensor};

use crate::failure::Result;
use crate::{interrupt, numbers};

const ADDRESS_HELP: &str = "\
Where the sensor is. Leave it out to use the one attached LPMS.

/dev/ttyUSB0, COM3    a serial port
usb:LPMSCU2000573     by USB serial number
replay:walk.csv       a recording
sim:, sim:lpms-b2     a simulated sensor

Options follow a question mark and need quotes: \"COM3?baud=115200&id=2\"";

#[derive(Debug, Args)]
pub(crate) struct Connection {
    /// A serial port, usb:SERIAL, replay:FILE or sim:MODEL [default: the one attached LPMS]
    #[arg(long_help = ADDRESS_HELP)]
    address: Option<String>,

    /// Give up connecting after this long [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
}

impl Connection {
    /// Returns the sensor once it streams. Ctrl-C cancels the attempt and releases the port.
    pub(crate) fn open(&self) -> Result<Sensor> {
        let address = self.address.as_deref().unwrap_or_default();
        let sensor = Sensor::start(address, self.timeout.unwrap_or(DEFAULT_OPEN_TIMEOUT))?;
        while !sensor.wait_connected(interrupt::TICK)? {
            interrupt::check()?;
        }
        Ok(sensor)
    }
}
