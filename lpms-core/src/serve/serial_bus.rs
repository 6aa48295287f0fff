//! One sensor on a serial line, or several on an RS-485 bus.

use std::time::Duration;

use super::Sensors;
use crate::simulator::{Config, Device, HarmfulRequest};

/// Whatever is at the far end of a stream of bytes.
pub(super) trait FarEnd: Send {
    /// Takes the host's bytes, appends those that have reached it by `now`, and says when more will.
    fn exchange(&mut self, input: &[u8], now: Duration, output: &mut Vec<u8>) -> Option<Duration>;

    #[cfg(unix)]
    fn set_host_baud(&mut self, baud: u32);
}

impl FarEnd for Device {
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
        Config::share_a_line(&mut sensors);
        Self(sensors.into_iter().map(Device::new).collect())
    }

    /// Each sensor's address, if the line is opened as `name`.
    pub fn addresses(&self, name: &str) -> Vec<String> {
        let address = |device: &Device| match (self.0.len(), device.config()) {
            (1, _) => name.to_owned(),
            (_, config) => format!("{name}?id={}&poll={}", config.sensor_id(), config.rate()),
        };
        self.0.iter().map(address).collect()
    }
}

impl FarEnd for SerialBus {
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
