//! Calls to BlueZ on the system's D-Bus, and its signals.

use std::collections::{HashMap, VecDeque};
use std::os::fd::AsRawFd;
use std::time::Duration;

use nix::sys::socket::UnixAddr;
use rustbus::connection::{self, Timeout};
use rustbus::message_builder::MarshalledMessage as Message;
use rustbus::wire::ObjectPath;
use rustbus::{DuplexConn, Marshal, MessageBuilder, MessageType, standard_messages};

use crate::os::{self, Deadline, Ready, Waiter};
use crate::{Error, ErrorKind, Result};

pub(super) const ADAPTER: &str = "org.bluez.Adapter1";
pub(super) const DEVICE: &str = "org.bluez.Device1";
pub(super) const CHARACTERISTIC: &str = "org.bluez.GattCharacteristic1";
/// For the calls that need no radio.
const REPLY_WAIT: Duration = Duration::from_secs(5);
/// How soon a call notices that it is no longer wanted.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

mod property {
    rustbus::dbus_variant_sig!(Property, Text => String; Flag => bool; Words => Vec<String>; Bytes => Vec<u8>);
}
pub(super) use property::Property;
type Properties = HashMap<String, Property>;

/// One interface of one object.
pub(super) struct Object {
    pub path: String,
    pub properties: Properties,
}

impl Object {
    pub(super) fn text(&self, name: &str) -> &str {
        match self.properties.get(name) {
            Some(Property::Text(text)) => text,
            _ => "",
        }
    }

    pub(super) fn is(&self, name: &str) -> bool {
        matches!(self.properties.get(name), Some(Property::Flag(true)))
    }

    pub(super) fn has_flag(&self, flag: &str) -> bool {
        matches!(self.properties.get("Flags"), Some(Property::Words(all)) if all.iter().any(|it| it == flag))
    }
}

pub(super) struct Bluez {
    bus: DuplexConn,
    pub waiter: Waiter,
    /// The properties that have changed on the objects which are [watched](Self::watch), oldest first.
    pub changes: VecDeque<Object>,
}

fn failure(cause: impl std::fmt::Display) -> Error {
    let message =
        format!("cannot use Bluetooth LE ({cause}); check that the service bluetooth runs");
    Error::new(ErrorKind::NotFound, message)
}

pub(super) fn call(path: &str, interface: &str, member: &str) -> Message {
    MessageBuilder::new()
        .call(member)
        .on(path)
        .with_interface(interface)
        .at("org.bluez")
        .build()
}

pub(super) fn with(mut message: Message, argument: impl Marshal) -> Result<Message> {
    message
        .body
        .push_param(argument)
        .map_err(failure)
        .map(|()| message)
}

/// BlueZ's form for an optional argument.
pub(super) fn option(key: &'static str, value: &str) -> HashMap<&'static str, Property> {
    HashMap::from([(key, Property::Text(value.to_owned()))])
}

impl Bluez {
    pub(super) fn connect() -> Result<Self> {
        let mut bus = DuplexConn::connect_to_bus(bus_address()?, false).map_err(failure)?;
        for descriptor in [os::borrow(&bus.recv), os::borrow(&bus.send)] {
            rustix::io::fcntl_setfd(descriptor, rustix::io::FdFlags::CLOEXEC).map_err(failure)?;
        }
        bus.send_hello(Timeout::Duration(REPLY_WAIT))
            .map_err(failure)?;
        Ok(Self {
            bus,
            waiter: Waiter::new().map_err(failure)?,
            changes: VecDeque::new(),
        })
    }

    /// From now on, hears of the changes at `path` and below it.
    pub(super) fn watch(&mut self, path: &str) -> Result<()> {
        let rule = format!(
            "type='signal',sender='org.bluez',member='PropertiesChanged',path_namespace='{path}'"
        );
        self.ask(&standard_messages::add_match(&rule)).map(drop)
    }

    pub(super) fn objects(&mut self, interface: &str) -> Result<Vec<Object>> {
        let reply = self.ask(&call(
            "/",
            "org.freedesktop.DBus.ObjectManager",
            "GetManagedObjects",
        ))?;
        let all: HashMap<ObjectPath<String>, HashMap<String, Properties>> =
            reply.body.parser().get().map_err(failure)?;
        let object = |(path, mut own): (ObjectPath<String>, HashMap<_, _>)| {
            Some(Object {
                path: path.as_ref().to_owned(),
                properties: own.remove(interface)?,
            })
        };
        let mut objects = Vec::from_iter(all.into_iter().filter_map(object));
        objects.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(objects)
    }

    pub(super) fn ask(&mut self, message: &Message) -> Result<Message> {
        let deadline = Deadline::after(REPLY_WAIT);
        self.ask_until(message, &|| deadline.remaining().is_zero())
    }

    pub(super) fn ask_until(
        &mut self,
        message: &Message,
        is_over: &dyn Fn() -> bool,
    ) -> Result<Message> {
        // Writing to a bus that has gone would raise a signal, and reading finds that out first.
        while self.receive()?.is_some() {}
        let serial = self
            .bus
            .send
            .send_message_write_all(message)
            .map_err(failure)?;
        loop {
            match self.receive()? {
                Some(reply) if reply.dynheader.response_serial == Some(serial) => {
                    return check(reply);
                }
                Some(_) => {}
                None if is_over() => {
                    return Err(Error::new(
                        ErrorKind::Timeout,
                        "BlueZ did not answer in time",
                    ));
                }
                None => self.wait(Some(CHECK_INTERVAL))?,
            }
        }
    }

    /// Waits until a message may have come, the time is up, or the waiter is woken.
    pub(super) fn wait(&self, timeout: Option<Duration>) -> Result<()> {
        self.waiter
            .wait(&self.bus.as_raw_fd(), Ready::ToRead, timeout)
            .map(drop)
            .map_err(failure)
    }

    /// Gives a message that has come, and notes what it says of changes. Never waits.
    pub(super) fn receive(&mut self) -> Result<Option<Message>> {
        let message = match self.bus.recv.get_next_message(Timeout::Nonblock) {
            Err(connection::Error::TimedOut) => return Ok(None),
            other => other.map_err(failure)?,
        };
        if let (MessageType::Signal, Some(path)) = (message.typ, &message.dynheader.object)
            && let Ok((_, properties)) = message.body.parser().get2::<&str, Properties>()
        {
            self.changes.push_back(Object {
                path: path.clone(),
                properties,
            });
        }
        Ok(Some(message))
    }
}

fn bus_address() -> Result<UnixAddr> {
    let Ok(address) = std::env::var("DBUS_SYSTEM_BUS_ADDRESS") else {
        return rustbus::get_system_bus_path().map_err(failure);
    };
    let path = address
        .strip_prefix("unix:path=")
        .and_then(|rest| rest.split([',', ';']).next());
    UnixAddr::new(path.ok_or_else(|| failure("DBUS_SYSTEM_BUS_ADDRESS is no unix:path="))?)
        .map_err(failure)
}

fn check(reply: Message) -> Result<Message> {
    let Some(name) = &reply.dynheader.error_name else {
        return Ok(reply);
    };
    let cause = format!(
        "{name}: {}",
        reply.body.parser().get::<&str>().unwrap_or_default()
    );
    let (kind, advice) = match name.rsplit('.').next() {
        Some("NotAuthorized") => (
            ErrorKind::PermissionDenied,
            "BlueZ takes the sensor's channel for a battery; start bluetoothd with `-P battery`",
        ),
        Some("AccessDenied") => (ErrorKind::PermissionDenied, "join the group bluetooth"),
        _ if name.starts_with("org.bluez") => {
            (ErrorKind::NotFound, "check that the sensor is on and near")
        }
        _ => return Err(failure(cause)),
    };
    Err(Error::new(
        kind,
        format!("Bluetooth LE failed ({cause}); {advice}"),
    ))
}
