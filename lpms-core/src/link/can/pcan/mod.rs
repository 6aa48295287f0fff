//! PEAK's adapters through the PCAN-Basic library, which is loaded only when it is asked for.

#![allow(unsafe_code)]

mod api;
#[cfg(target_os = "linux")]
mod event_linux;
#[cfg(windows)]
mod event_windows;
#[cfg(all(test, target_os = "linux"))]
mod tests;

use std::task::Waker;
use std::time::Duration;

pub(super) use self::api::LIBRARY;
use self::api::{Api, Message, status};
#[cfg(target_os = "linux")]
use self::event_linux::Event;
#[cfg(windows)]
use self::event_windows::Event;
use super::{Arrival, BATCH, Controller, bus_off};
use crate::{CanFrame, Error, ErrorKind, Result};

/// An unplugged adapter need not signal its event, so it is asked at least this often.
const LONGEST_WAIT: Duration = Duration::from_millis(250);

pub(super) struct Pcan {
    /// Dropped first, since the library uses the event for as long as the channel is open.
    channel: Channel,
    event: Event,
    /// The event tells only of new messages, not of those left in the queue.
    is_drained: bool,
}

struct Channel {
    api: Api,
    handle: u16,
    name: String,
}

impl Pcan {
    /// `bitrate` is in kbit/s.
    pub(super) fn open(library: &str, name: &str, handle: u16, bitrate: u32) -> Result<Self> {
        let api = Api::load(library).map_err(|cause| {
            Error::new(
                ErrorKind::Unsupported,
                format!("{name} needs PEAK's PCAN-Basic library, {library}; install it with PEAK's driver ({cause})"),
            )
        })?;
        match api.initialize(handle, bitrate) {
            status::OK | status::CAUTION => {}
            code => return Err(refusal(name, code)),
        }
        let channel = Channel {
            api,
            handle,
            name: name.to_owned(),
        };
        Ok(Self {
            event: Event::attach(&channel.api, handle)
                .map_err(|cause| Error::io(format_args!("set up {name}"), cause))?,
            channel,
            is_drained: false,
        })
    }
}

impl Controller for Pcan {
    fn receive(&mut self, arrivals: &mut Vec<Arrival>, timeout: Option<Duration>) -> Result<()> {
        let Channel { api, handle, name } = &self.channel;
        if self.is_drained {
            self.event
                .wait(timeout.map_or(LONGEST_WAIT, |timeout| timeout.min(LONGEST_WAIT)))
                .map_err(|cause| Error::io(format_args!("wait for {name}"), cause))?;
        }
        for _ in 0..BATCH {
            let (code, message) = api.read(*handle);
            let code = code | message.as_ref().map_or(0, Message::status);
            self.channel.check(code)?;
            arrivals.extend((code & status::OVERRUNS != 0).then_some(Arrival::Gap));
            self.is_drained = message.is_none();
            match message {
                Some(message) => arrivals.extend(message.frame().map(Arrival::Frame)),
                None => break,
            }
        }
        Ok(())
    }

    fn send(&mut self, frame: CanFrame) -> Result<()> {
        self.channel
            .check(self.channel.api.write(self.channel.handle, frame))
    }

    fn waker(&self) -> Waker {
        self.event.waker()
    }
}

impl Channel {
    fn check(&self, code: u32) -> Result<()> {
        if code & status::BUS_OFF != 0 {
            Err(bus_off(&self.name, ""))
        } else if code & !status::PASSING != 0 {
            Err(Error::new(
                ErrorKind::Disconnected,
                format!(
                    "{} is gone (PCAN-Basic status {code:#x}); check its cable",
                    self.name
                ),
            ))
        } else {
            Ok(())
        }
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        self.api.uninitialize(self.handle);
    }
}

fn refusal(name: &str, code: u32) -> Error {
    let (kind, reason) = match code {
        status::NO_DRIVER => (ErrorKind::NotFound, "PEAK's device driver is not loaded"),
        status::NO_HARDWARE | status::NO_HANDLE => (
            ErrorKind::NotFound,
            "no such adapter. Check the cable; `lpms list` shows the channels",
        ),
        status::HARDWARE_IN_USE | status::NET_IN_USE | status::INITIALIZE => (
            ErrorKind::Busy,
            "the channel is busy. Close the program that holds it",
        ),
        _ => (ErrorKind::Io, "the library refused"),
    };
    Error::new(
        kind,
        format!("cannot open {name}: {reason} (PCAN-Basic status {code:#x})"),
    )
}

/// The names of those `channels` that are plugged in; none without the library.
pub(super) fn attached(
    library: &str,
    channels: impl Iterator<Item = (u16, String)>,
) -> Vec<String> {
    let Ok(api) = Api::load(library) else {
        return Vec::new();
    };
    channels
        .filter_map(|(handle, name)| api.is_attached(handle).then_some(name))
        .collect()
}
