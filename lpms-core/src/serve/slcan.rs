//! A CAN adapter that speaks Lawicel's text protocol, with simulated sensors on its bus.

use std::time::Duration;

use super::Sensors;
use super::can_bus::CanBus;
use super::serial_bus::FarEnd;
use crate::CanFrame;
use crate::simulator::HarmfulRequest;

const DONE: &str = "\r";
const REFUSED: &str = "\x07";
/// Longer than any command.
const MAX_COMMAND: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Channel {
    Closed,
    Listening,
    Open,
}

#[derive(Debug)]
pub(super) struct Slcan {
    pub bus: CanBus,
    channel: Channel,
    has_bit_rate: bool,
    command: Vec<u8>,
}

impl Slcan {
    pub fn new(bus: CanBus) -> Self {
        Self {
            bus,
            channel: Channel::Closed,
            has_bit_rate: false,
            command: Vec::new(),
        }
    }

    /// The answer, or `None` to refuse.
    fn obey(&mut self, command: &[u8], now: Duration) -> Option<&'static str> {
        match (command, self.channel) {
            ([], _) => {}
            (b"V", _) => return Some("V1013\r"),
            (b"N", _) => return Some("NLPMS\r"),
            ([b'S', b'0'..=b'8'], Channel::Closed) => self.has_bit_rate = true,
            (b"O", Channel::Closed) if self.has_bit_rate => self.channel = Channel::Open,
            (b"L", Channel::Closed) if self.has_bit_rate => self.channel = Channel::Listening,
            (b"C", Channel::Open | Channel::Listening) => self.channel = Channel::Closed,
            (b"F", Channel::Open | Channel::Listening) => return Some("F00\r"),
            ([b't', digits @ ..], Channel::Open) => {
                self.bus
                    .receive(parse_frame(str::from_utf8(digits).ok()?)?, now);
                return Some("z\r");
            }
            _ => return None,
        }
        Some(DONE)
    }
}

/// Three digits of id, one of length, and two for each byte.
fn parse_frame(digits: &str) -> Option<CanFrame> {
    let number =
        |at: usize, width: usize| u16::from_str_radix(digits.get(at..at + width)?, 16).ok();
    let end = 4 + 2 * usize::from(number(3, 1)?);
    let bytes: Option<Vec<u8>> = (4..end)
        .step_by(2)
        .map(|at| Some(number(at, 2)? as u8))
        .collect();
    CanFrame::new(number(0, 3)?, &bytes?).filter(|_| digits.len() == end)
}

impl FarEnd for Slcan {
    fn exchange(&mut self, input: &[u8], now: Duration, output: &mut Vec<u8>) -> Option<Duration> {
        let mut frames = Vec::new();
        self.bus.transmit(now, &mut frames);
        for frame in frames.iter().filter(|_| self.channel != Channel::Closed) {
            let bytes: String = frame
                .data()
                .iter()
                .map(|byte| format!("{byte:02X}"))
                .collect();
            output.extend(format!("t{:03X}{}{bytes}\r", frame.id(), frame.data().len()).bytes());
        }
        for &byte in input {
            if byte == b'\r' {
                let command = std::mem::take(&mut self.command);
                output.extend(self.obey(&command, now).unwrap_or(REFUSED).bytes());
            } else if self.command.len() < MAX_COMMAND {
                self.command.push(byte);
            }
        }
        self.bus.next_deadline()
    }

    /// As on USB, any rate will do.
    fn set_host_baud(&mut self, _baud: u32) {}
}

impl Sensors for Slcan {
    fn harmful_requests(&self) -> Vec<HarmfulRequest> {
        self.bus.harmful_requests()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulator::Config;

    #[test]
    fn frames_pass_only_while_the_channel_is_open() {
        let mut adapter = Slcan::new(CanBus::new(vec![Config::parse("cu").unwrap()]).unwrap());
        let mut say = |text: &str, milliseconds| {
            let mut output = Vec::new();
            adapter.exchange(
                text.as_bytes(),
                Duration::from_millis(milliseconds),
                &mut output,
            );
            String::from_utf8(output).unwrap()
        };
        assert_eq!(say("O\rt5140\rC\rS9\r", 10), "\x07".repeat(4));
        assert_eq!(say("S8\rO\rS8\r", 10), "\r\r\x07");
        assert!(say("", 20).starts_with("t50C8"));
        assert_eq!(say("t5141\rt514100FF\rt8000\rt5é\r", 20), "\x07".repeat(4));
        assert_eq!(say("t51483A01000600000007\rt5143000D0A\r", 20), "z\rz\r");
        assert_eq!(say("", 1000), "t51483A00000000000000\rt5143000D0A\r");
    }
}
