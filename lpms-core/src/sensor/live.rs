//! The loop that moves bytes between a link and the driver.

use std::io;
use std::time::Duration;

use super::clock::Clock;
use super::discovery::{self, list};
use super::hub::Hub;
use crate::address::Device;
use crate::driver::{self, Driver, Line, Output};
use crate::link::{Link, SerialPort, Simulated};
use crate::{Error, ErrorKind, Result};

/// Serves `device` until the handle is closed or the link is gone.
pub(super) fn run(
    hub: &Hub,
    device: &Device,
    options: driver::Options,
    timeout: Duration,
) -> Result<()> {
    let mut link = open(hub, device)?;
    hub.set_waker(link.waker());
    let outcome = drive(&mut *link, Some(hub), async move |line| {
        driver::serve(line, options, timeout).await
    });
    outcome.map_err(|error| error.about(hub.info().address))
}

fn open(hub: &Hub, device: &Device) -> Result<Box<dyn Link>> {
    let port = match device {
        Device::Simulated(config) => return Ok(Box::new(Simulated::new((**config).clone()))),
        Device::Serial(port) => port.clone(),
        Device::Usb(serial_number) => discovery::by_serial_number(&list(false)?, serial_number)?,
        Device::Only => discovery::only_sensor(&list(false)?)?,
    };
    hub.set_address(&port);
    Ok(Box::new(SerialPort::open(&port)?))
}

/// Runs `task` over `link` to its end, exchanging jobs and samples with `hub` if there is one.
pub(super) fn drive<T: 'static>(
    link: &mut dyn Link,
    hub: Option<&Hub>,
    task: impl AsyncFnOnce(Line) -> Result<T> + 'static,
) -> Result<T> {
    let clock = Clock::shared();
    let mut driver = Driver::new(clock.now(), task);
    let mut buffer = [0; 4096];
    loop {
        while let Some(output) = driver.next_output() {
            handle(output, link, hub).map_err(disconnected)?;
        }
        if let Some(outcome) = driver.take_outcome() {
            return outcome;
        }
        let mut count = 0;
        if let Some((jobs, closed)) = hub.and_then(Hub::take_mail) {
            jobs.into_iter().for_each(|job| driver.submit(job));
            if closed {
                driver.cancel();
            }
        } else {
            let timeout = driver
                .deadline()
                .map(|deadline| deadline.saturating_sub(clock.now()));
            count = link.read(&mut buffer, timeout).map_err(disconnected)?;
        }
        driver.advance(&buffer[..count], clock.now());
    }
}

fn handle(output: Output, link: &mut dyn Link, hub: Option<&Hub>) -> io::Result<()> {
    match (output, hub) {
        (Output::Transmit(bytes), _) => link.write(&bytes)?,
        (Output::SetBaud(baud), _) => link.set_baud(baud)?,
        (Output::Reply(reply), _) => reply(),
        (Output::Sample(sample), Some(hub)) => hub.publish(sample),
        (Output::BadFrames(count), Some(hub)) => hub.count_bad_frames(count),
        (Output::Info(info), Some(hub)) => hub.set_info(*info),
        (Output::Conventions(conventions), Some(hub)) => hub.set_conventions(conventions),
        (Output::State(state), Some(hub)) => hub.set_state(state),
        (_, None) => {}
    }
    Ok(())
}

fn disconnected(cause: io::Error) -> Error {
    Error::new(
        ErrorKind::Disconnected,
        format!("the link is gone ({cause}); check the cable"),
    )
    .caused_by(cause)
}
