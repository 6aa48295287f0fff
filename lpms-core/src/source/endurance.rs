//! A day of streaming on a simulated clock, through the driver and the queue, for `benches/run`.

use std::time::Duration;

use super::hub::Hub;
use crate::DEFAULT_OPEN_TIMEOUT;
use crate::driver::{self, Driver, Output};
use crate::simulator::{Config, Device};
use crate::source::address::Address;

const RATE: u64 = 400;
const HOUR: Duration = Duration::from_secs(3600);
/// A USB bridge's usual latency timer.
const STEP: Duration = Duration::from_millis(16);

/// The heap and stacks of the whole process, so each test needs a process to itself.
fn resident_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let transport = status.lines().find_map(|l| l.strip_prefix("RssAnon:"));
    let kilobytes = transport.unwrap().trim_end_matches("kB").trim();
    1024 * kilobytes.parse::<u64>().unwrap()
}

fn stream_for_a_day(mut caller: impl FnMut(&Hub)) -> Hub {
    let before = resident_bytes();
    let hub = Hub::new(&Address::parse("sim:").unwrap()).unwrap();
    let config = Config::parse(&format!("?rate={RATE}&motion=still&noise=0")).unwrap();
    let (mut device, options) = (Device::new(config), driver::Options::default());
    let mut now = Duration::ZERO;
    let mut driver = Driver::new(now, async |transport| {
        driver::serve(transport, options, DEFAULT_OPEN_TIMEOUT).await
    });
    let mut bytes = Vec::new();
    let [hour, day] = [HOUR, 24 * HOUR].map(|end| {
        while now < end {
            while let Some(output) = driver.next_output() {
                match output {
                    Output::Transmit(request) => device.receive(&request, now),
                    Output::SetBaud(baud) => device.set_host_baud(baud),
                    Output::Sample(sample) => hub.publish(sample),
                    Output::Info(info) => hub.set_info(*info),
                    Output::State(state) => hub.set_state(state),
                    Output::Event(kind, message) => hub.announce(kind, message),
                    _ => {}
                }
            }
            caller(&hub);
            now += STEP;
            bytes.clear();
            device.transmit(now, &mut bytes);
            driver.advance(&bytes, now);
        }
        resident_bytes() - before
    });
    println!("{hour} bytes after an hour, {day} after a day");
    assert!(hub.stats().received > RATE * (24 * HOUR.as_secs() - 10));
    hub
}

#[test]
#[ignore = "a benchmark"]
fn a_day_read() {
    let hub = stream_for_a_day(|hub| {
        hub.queue.read(usize::MAX, Duration::ZERO, |_| {}).unwrap();
    });
    assert_eq!(hub.stats().lost, 0);
}

#[test]
#[ignore = "a benchmark"]
fn a_day_unread() {
    let stats = stream_for_a_day(|_| {}).stats();
    assert_eq!(stats.queued + stats.overflowed, stats.received);
}
