//! LPBUS frames as the sensor writes and reads them.

use std::time::Duration;

use super::audit::Request;

pub(super) const ACK: u16 = 0;
pub(super) const NACK: u16 = 1;
pub(super) const DATA: u16 = 9;
pub(super) const GNSS_DATA: u16 = 10;
pub(super) const MAX_PAYLOAD: usize = 256;

const START: u8 = 0x3A;
const END: [u8; 2] = [0x0D, 0x0A];
const HEADER: usize = 7;
const TRAILER: usize = 4;
/// How long a forgiving receiver waits for the rest of a frame.
const PATIENCE: Duration = Duration::from_millis(100);

/// How id, command and length enter the checksum.
#[derive(Clone, Copy, Debug)]
pub(super) enum Checksum {
    Words,
    Bytes,
}

impl Checksum {
    fn of(self, header: [u16; 3], payload: &[u8]) -> u16 {
        let header = header.map(|word| match self {
            Self::Words => word,
            Self::Bytes => (word >> 8) + (word & 0xFF),
        });
        let payload = payload.iter().map(|&byte| u16::from(byte));
        payload.chain(header).fold(0, u16::wrapping_add)
    }
}

pub(super) fn encode(checksum: Checksum, id: u16, command: u16, payload: &[u8]) -> Vec<u8> {
    let header = [id, command, payload.len() as u16];
    let mut frame = Vec::with_capacity(HEADER + payload.len() + TRAILER);
    frame.push(START);
    frame.extend(header.iter().flat_map(|word| word.to_le_bytes()));
    frame.extend(payload);
    frame.extend(checksum.of(header, payload).to_le_bytes());
    frame.extend(END);
    frame
}

/// What a run of bytes from the host turned out to be.
pub(super) enum Received {
    Request(Request),
    /// A header that announces more than the receive buffer holds.
    Overrun(Request),
}

/// Collects the host's bytes into requests.
#[derive(Debug)]
pub(super) struct Receiver {
    checksum: Checksum,
    /// Waits for ever for the announced length, and never looks at a byte twice.
    swallows: bool,
    partial: Vec<u8>,
    last_heard: Duration,
}

impl Receiver {
    pub fn new(checksum: Checksum, swallows: bool) -> Self {
        Self {
            checksum,
            swallows,
            partial: Vec::new(),
            last_heard: Duration::ZERO,
        }
    }

    pub fn feed(&mut self, bytes: &[u8], now: Duration) -> Vec<Received> {
        let mut buffer = std::mem::take(&mut self.partial);
        if !self.swallows && now.saturating_sub(self.last_heard) > PATIENCE {
            buffer.clear();
        }
        self.last_heard = now;
        buffer.extend(bytes);

        let mut found = Vec::new();
        let mut rest = buffer.as_slice();
        while let Some(consumed) = self.scan(rest, &mut found) {
            rest = &rest[consumed..];
        }
        self.partial = rest.to_vec();
        found
    }

    /// How many bytes at the front are dealt with, or `None` if more must come first.
    fn scan(&self, bytes: &[u8], found: &mut Vec<Received>) -> Option<usize> {
        if *bytes.first()? != START {
            return Some(1);
        }
        let word = |at: usize| Some(u16::from_le_bytes([*bytes.get(at)?, *bytes.get(at + 1)?]));
        let header = [word(1)?, word(3)?, word(5)?];
        let request = |payload: &[u8]| Request {
            sensor_id: header[0],
            command: header[1],
            payload: payload.to_vec(),
        };
        let length = usize::from(header[2]);
        if length > MAX_PAYLOAD {
            if !self.swallows {
                return Some(1);
            }
            found.push(Received::Overrun(request(&[])));
            return Some(HEADER);
        }
        let frame = bytes.get(..HEADER + length + TRAILER)?;
        let payload = &frame[HEADER..HEADER + length];
        if word(HEADER + length)? == self.checksum.of(header, payload) && frame.ends_with(&END) {
            found.push(Received::Request(request(payload)));
        } else if !self.swallows {
            return Some(1);
        }
        Some(frame.len())
    }
}
