//! The loop that moves bytes between a link and the driver.

use std::time::Duration;

use super::connection::Connection;
use super::hub::Hub;
use super::lending;
use crate::Result;
use crate::driver::{self, Driver, Output, Transport};
use crate::link::{self, ConnectLimit, Endpoint, Link};
use crate::os::{Clock, Deadline};

/// Serves the sensor at `endpoint` until the handle is closed or the sensor is gone for good.
pub(super) fn run(
    hub: &Hub,
    endpoint: Box<dyn Endpoint>,
    options: driver::Options,
    timeout: Duration,
) -> Result<()> {
    let deadline = Deadline::after(timeout);
    let limit = ConnectLimit {
        time: timeout,
        is_cancelled: &|| hub.check_alive().is_err(),
    };
    let connection = Connection::open(endpoint, &options, limit)?;
    let timeout = deadline.remaining();
    let outcome = drive(connection, Some(hub), async move |transport| {
        driver::serve(transport, options, timeout).await
    });
    outcome.map_err(|error| error.about(hub.info().address))
}

/// Runs `task` over `connection` to its end, exchanging jobs and samples with `hub` if there is one.
pub(super) fn drive<T: 'static>(
    connection: Connection,
    hub: Option<&Hub>,
    task: impl AsyncFnOnce(Transport) -> Result<T> + 'static,
) -> Result<T> {
    let clock = Clock::shared();
    let mut pump = Pump {
        driver: Driver::new(clock.now(), task),
        connection,
        hub,
        has_delivered: false,
    };
    pump.introduce_link();
    let mut buffer = [0; 4096];
    let mut now = clock.now();
    loop {
        let outputs = pump.handle_outputs();
        if let Some(outcome) = pump.driver.take_outcome() {
            return outcome;
        }
        let count = match outputs.and_then(|()| pump.read(&mut buffer, now)) {
            Ok(count) => count,
            Err(error) => {
                pump.connection.close();
                pump.introduce_link();
                pump.driver.link_failed(error);
                0
            }
        };
        now = clock.now();
        pump.driver.advance(&buffer[..count], now);
    }
}

struct Pump<'a, T> {
    driver: Driver<T>,
    connection: Connection,
    hub: Option<&'a Hub>,
    /// Whether the last outputs held a sample, so that a waiting caller is about to come again.
    has_delivered: bool,
}

impl<T: 'static> Pump<'_, T> {
    fn introduce_link(&self) {
        if let Some(hub) = self.hub {
            hub.mailbox.set_waker(self.connection.waker());
            if let Some(name) = &self.connection.port_name {
                hub.set_address(name);
            }
        }
    }

    /// Handles them all even if the link fails, so that no sample or reply is lost with it.
    fn handle_outputs(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        self.has_delivered = false;
        while let Some(output) = self.driver.next_output() {
            self.has_delivered |= matches!(output, Output::Sample(_));
            outcome = outcome.and(self.handle(output));
        }
        outcome
    }

    fn handle(&mut self, output: Output) -> Result<()> {
        match (output, self.hub) {
            (Output::Transmit(bytes), _) => self.connection.write(&bytes).map_err(link::gone)?,
            (Output::SetBaud(baud), _) => self.connection.set_baud(baud).map_err(link::gone)?,
            (Output::SetRoute(route), _) => self.connection.set_route(route),
            (Output::Reopen, _) => {
                let is_cancelled = || self.hub.is_some_and(|hub| hub.check_alive().is_err());
                self.connection.reopen(&is_cancelled)?;
                self.introduce_link();
            }
            (Output::Reply(reply), _) => reply(),
            (Output::Sample(sample), Some(hub)) => hub.publish(sample),
            (Output::Fix(id, fix), Some(hub)) => hub.publish_fix(id, fix),
            (Output::BadFrames(count), Some(hub)) => hub.count_bad_frames(count),
            (Output::Info(info), Some(hub)) => hub.set_info(*info),
            (Output::Settings(settings), Some(hub)) => hub.set_settings(settings),
            (Output::Conventions(conventions), Some(hub)) => hub.set_conventions(conventions),
            (Output::Offset(offset), Some(hub)) => hub.set_offset(offset),
            (Output::Deaf, Some(hub)) => hub.note_deaf(),
            (Output::State(state), Some(hub)) => hub.set_state(state),
            (Output::Event(kind, message), Some(hub)) => hub.announce(kind, message),
            (_, None) => {}
        }
        Ok(())
    }

    /// Passes on the handle's mail, or else waits for bytes.
    fn read(&mut self, buffer: &mut [u8], now: Duration) -> Result<usize> {
        let Some((jobs, closed)) = self.hub.and_then(|hub| hub.mailbox.take()) else {
            let timeout = self
                .driver
                .deadline()
                .map(|deadline| deadline.saturating_sub(now));
            let timeout = match self.hub.filter(|_| self.has_delivered) {
                Some(hub) => lending::offer(hub, &mut self.connection, &mut self.driver, timeout),
                None => Ok(timeout),
            };
            let count = timeout.and_then(|timeout| self.connection.read(buffer, timeout));
            return count.map_err(link::gone);
        };
        jobs.into_iter().for_each(|job| self.driver.submit(job));
        if closed {
            self.driver.cancel();
        }
        Ok(0)
    }
}
