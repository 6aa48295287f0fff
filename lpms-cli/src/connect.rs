//! The arguments that name a sensor, shared by every command that opens one.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};
use lpms_core::{DEFAULT_OPEN_TIMEOUT, Group, Sensor};

use crate::failure::{Failure, Result};
use crate::{interrupt, messages, numbers};

/// After this long, a person at the terminal is told why nothing shows yet.
const NOTICE_AFTER: Duration = Duration::from_secs(1);

pub(crate) const ADDRESS_HELP: &str = "\
Where the sensor is. None, or \"\", means the one attached LPMS.

/dev/ttyUSB0, COM3    a serial port
usb:LPMSCU2000573     by USB serial number
lsl:left_shank        published by lpms serve, on any machine
replay:walk.csv       a recording
sim:, sim:lpms-b2     a simulated sensor

Options follow a question mark and need quotes: \"COM3?baud=115200&id=2\"";

/// Takes an address even if the name of a file in it is not UTF-8.
pub(crate) fn address() -> impl TypedValueParser<Value = String> {
    OsStringValueParser::new().map(|text| lpms_core::names::address_of(&text))
}

#[derive(Debug, Args)]
pub(crate) struct Connection {
    /// A serial port, usb:SERIAL, replay:FILE or sim:MODEL [default: the one attached LPMS]
    #[arg(long_help = ADDRESS_HELP, value_parser = address())]
    address: Option<String>,

    #[command(flatten)]
    timeout: Timeout,
}

/// A [`Connection`] whose address must be given, because arguments follow it or much is at stake.
#[derive(Debug, Args)]
pub(crate) struct NamedConnection {
    /// A serial port, usb:SERIAL or sim:MODEL; "" for the one attached LPMS
    #[arg(long_help = ADDRESS_HELP, value_parser = address())]
    address: String,

    #[command(flatten)]
    timeout: Timeout,
}

/// Any number of sensors, to be opened as a group.
#[derive(Debug, Args)]
pub(crate) struct Connections {
    /// Serial ports, usb:SERIAL, replay:FILE or sim:MODEL; "" for the one attached LPMS
    #[arg(value_name = "ADDRESS", long_help = ADDRESS_HELP, value_parser = address())]
    addresses: Vec<String>,

    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Debug, Args)]
pub(crate) struct Timeout {
    /// Give up connecting after this long [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
}

impl Connection {
    /// The recording that stands in place of an address, if one does.
    pub(crate) fn recording(&self) -> Option<std::path::PathBuf> {
        let name = self
            .address
            .as_deref()
            .filter(|it| lpms_core::recording::is_recording(it));
        name.map(lpms_core::names::path_of)
    }

    pub(crate) fn open(&self) -> Result<Sensor> {
        self.timeout
            .open(self.address.as_deref().unwrap_or_default())
    }
}

impl NamedConnection {
    /// Unlike with a stream, Ctrl-C here leaves a job undone, and so is an error.
    pub(crate) fn open(&self) -> Result<Sensor> {
        self.timeout
            .open(&self.address)
            .map_err(Failure::unfinished)
    }
}

impl Connections {
    /// The recording that stands in place of the addresses, if one does.
    pub(crate) fn recording(&self) -> Option<std::path::PathBuf> {
        let [only] = &self.addresses[..] else {
            return None;
        };
        lpms_core::recording::is_recording(only).then(|| lpms_core::names::path_of(only))
    }

    pub(crate) fn are_several(&self) -> bool {
        let is_several = |address: &String| Group::expand(address).is_ok_and(|all| all.len() > 1);
        self.addresses.len() > 1 || self.addresses.iter().any(is_several)
    }

    pub(crate) fn open_or_await(&self, waits: bool) -> Result<Group> {
        if waits {
            self.await_first()
        } else {
            self.open()
        }
    }

    /// Returns the group once one sensor streams. The others are waited for as long as it lives.
    fn await_first(&self) -> Result<Group> {
        let awaited = |address: &String| match address.rsplit_once('?') {
            _ if address.starts_with("replay:") || address.contains("wait=") => address.clone(),
            Some(_) => format!("{address}&wait=1"),
            None => format!("{address}?wait=1"),
        };
        let only = self.addresses.is_empty().then(String::new);
        let group = Group::start(
            self.addresses.iter().chain(&only).map(awaited),
            self.timeout.limit(),
        )?;
        while group.wait(interrupt::TICK)?.is_none() {
            interrupt::check()?;
        }
        Ok(group)
    }

    /// Returns the group once all stream. If one fails, all are closed.
    pub(crate) fn open(&self) -> Result<Group> {
        if !self.are_several() {
            // Opened alone, its errors name no place in a group.
            let address = self.addresses.first().map_or("", String::as_str);
            let sensor = self.timeout.open(&Group::expand(address)?[0])?;
            return Ok(Group::new(vec![Arc::new(sensor)])?);
        }
        let group = Group::start(&self.addresses, self.timeout.limit())?;
        self.timeout.wait(|tick| group.wait_connected(tick))?;
        Ok(group)
    }
}

impl Timeout {
    /// Returns the sensor once it streams. Ctrl-C cancels the attempt and releases the port.
    pub(crate) fn open(&self, address: &str) -> Result<Sensor> {
        let sensor = Sensor::start(address, self.limit())?;
        self.wait(|tick| sensor.wait_connected(tick))?;
        Ok(sensor)
    }

    fn limit(&self) -> Duration {
        self.timeout.unwrap_or(DEFAULT_OPEN_TIMEOUT)
    }

    fn wait(&self, wait_connected: impl Fn(Duration) -> lpms_core::Result<bool>) -> Result<()> {
        let mut notice_due = io::stderr()
            .is_terminal()
            .then(|| Instant::now() + NOTICE_AFTER);
        while !wait_connected(interrupt::TICK)? {
            interrupt::check()?;
            if notice_due.take_if(|due| Instant::now() >= *due).is_some() {
                messages::say(format_args!(
                    "Connecting, for up to {} s; Ctrl-C cancels",
                    self.limit().as_secs_f64()
                ));
            }
        }
        Ok(())
    }
}
