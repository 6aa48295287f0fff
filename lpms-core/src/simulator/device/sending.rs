//! Turning samples into packets, and putting them on the line.

use std::time::Duration;

use super::Device;
use super::measuring::SelfTest;
use crate::simulator::frame;
use crate::simulator::packet::Stamp;

impl Device {
    /// Starts the stream's schedule afresh from `step`.
    pub(super) fn schedule_stream(&mut self, step: u64) {
        self.run.next_packet = step + self.steps_per_packet();
        self.run.next_gnss = (step + 1).next_multiple_of(self.run.clock.steps_in(1.0));
    }

    pub(super) fn send_sample(&mut self, step: u64, time: Duration) {
        let mut frame = self.data_frame(step);
        self.packets_sent += 1;
        if self.strikes(self.config.habits.corrupt_every) {
            let middle = frame.len() / 2;
            frame[middle] ^= 0x10;
        }
        if !self.strikes(self.config.habits.skip_every) {
            self.line.send(&frame, time);
        }
    }

    /// Whether a habit with this period falls on the sample just made.
    pub(super) fn strikes(&self, every: Option<u64>) -> bool {
        every.is_some_and(|every| self.packets_sent.is_multiple_of(every))
    }

    pub(super) fn data_frame(&mut self, step: u64) -> Vec<u8> {
        let stamp = self.stamp(step);
        let readings = self.measure(step);
        let layout = (self.firmware.layout)(&self.config, &self.run.ram);
        if self.run.streams_text && self.is_streaming() {
            return (self.firmware.ascii)(&self.config, layout, stamp, &readings).into_bytes();
        }
        self.frame(
            frame::DATA,
            &(self.firmware.packet)(&self.config, layout, stamp, &readings),
        )
    }

    pub(super) fn frame(&self, command: u16, payload: &[u8]) -> Vec<u8> {
        frame::encode(self.config.variant.checksum, self.id(), command, payload)
    }

    pub(super) fn stamp(&self, step: u64) -> Stamp {
        if let Some(SelfTest::Frozen(stamp, _)) = self.run.self_test {
            return stamp;
        }
        let clock = &self.run.clock;
        Stamp {
            count: clock.count(step) as u32,
            seconds: clock.seconds(step),
        }
    }
}
