//! One sensor on a serial line, or several on an RS-485 bus.

use std::time::Duration;

use super::Sensors;
use crate::sim::config::Addressing;
use crate::sim::{Config, Device, HarmfulRequest};

/// Whatever is at the far end of a stream of bytes.
pub(in crate::sim) trait Wire: Send {
    /// Takes the host's bytes, appends those that have reached it by `now`, and says when more will.
    fn exchange(&mut self, input: &[u8], now: Duration, output: &mut Vec<u8>) -> Option<Duration>;

    #[cfg(unix)]
    fn set_host_baud(&mut self, baud: u32);
}

impl Wire for Device {
    fn exchange(&mut self, input: &[u8], now: Duration, output: &mut Vec<u8>) -> Option<Duration> {
        self.receive(input, now);
        self.transmit(now, output);
        self.next_deadline()
    }

    #[cfg(unix)]
    fn set_host_baud(&mut self, baud: u32) {
        Device::set_host_baud(self, baud);
    }
}

#[derive(Debug)]
pub(super) struct SerialBus(Vec<Device>);

impl SerialBus {
    pub fn new(mut sensors: Vec<Config>) -> Self {
        if sensors.len() > 1 {
            let echoes = sensors.iter().any(|sensor| sensor.habits.echo);
            for (place, sensor) in sensors.iter_mut().enumerate() {
                // The echo is the adapter's, so there is one, and it comes before any reply.
                sensor.habits.echo = echoes && place == 0;
                sensor.variant.addressing = Addressing::Own;
            }
        }
        Self(sensors.into_iter().map(Device::new).collect())
    }

    /// Each sensor's address, if the line is opened as `name`.
    pub fn addresses(&self, name: &str) -> Vec<String> {
        let address = |device: &Device| match (self.0.len(), &device.config().settings) {
            (1, _) => name.to_owned(),
            (_, settings) => format!("{name}?id={}&poll={}", settings.id, settings.hertz),
        };
        self.0.iter().map(address).collect()
    }
}

impl Wire for SerialBus {
    fn exchange(&mut self, input: &[u8], now: Duration, output: &mut Vec<u8>) -> Option<Duration> {
        let devices = self.0.iter_mut();
        devices
            .filter_map(|device| device.exchange(input, now, output))
            .min()
    }

    #[cfg(unix)]
    fn set_host_baud(&mut self, baud: u32) {
        for device in &mut self.0 {
            device.set_host_baud(baud);
        }
    }
}

impl Sensors for SerialBus {
    fn harmful_requests(&self) -> Vec<HarmfulRequest> {
        self.0
            .iter()
            .flat_map(Device::harmful_requests)
            .cloned()
            .collect()
    }
}
