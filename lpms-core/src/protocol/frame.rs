//! One LPBUS frame: `3A`, id, command, length, payload, checksum, `0D 0A`, all little-endian.

/// The sensor's reply to a request that it carried out.
pub(crate) const ACK: u16 = 0;
/// The sensor's reply to a request that it refused.
pub(crate) const NACK: u16 = 1;
/// The command of a data packet, in every generation.
pub(crate) const DATA: u16 = 9;

pub(super) const START: u8 = 0x3A;
const END: [u8; 2] = [0x0D, 0x0A];
const HEADER_LEN: usize = 7;
const TRAILER_LEN: usize = 4;
/// The longest payload that any of the vendor's software accepts.
const MAX_PAYLOAD: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frame<'a> {
    pub(crate) id: u16,
    pub(crate) command: u16,
    pub(crate) payload: &'a [u8],
}

/// What stands at the front of some bytes.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Parsed<'a> {
    Frame(Frame<'a>),
    /// Only more bytes can tell.
    Incomplete,
    Invalid,
}

impl<'a> Frame<'a> {
    /// The bytes that a frame takes beyond its payload.
    pub(crate) const OVERHEAD: usize = HEADER_LEN + TRAILER_LEN;
    /// The bytes of the longest frame.
    pub(crate) const MAX_LEN: usize = MAX_PAYLOAD + Self::OVERHEAD;

    #[inline]
    pub(super) fn parse(bytes: &'a [u8]) -> Parsed<'a> {
        if bytes.first().is_some_and(|&byte| byte != START) {
            return Parsed::Invalid;
        }
        let Some(([id, command, length], rest)) = split_header(bytes) else {
            return Parsed::Incomplete;
        };
        if usize::from(length) > MAX_PAYLOAD {
            return Parsed::Invalid;
        }
        let Some((payload, &[low, high, cr, lf, ..])) = rest.split_at_checked(length.into()) else {
            return Parsed::Incomplete;
        };
        if [cr, lf] != END {
            return Parsed::Invalid;
        }
        // Firmware adds the header up as words or as bytes, depending on its version.
        let header_sum = u16::from_le_bytes([low, high]).wrapping_sub(byte_sum(payload));
        if header_sum == word_sum([id, command, length])
            || header_sum == byte_sum(&bytes[1..HEADER_LEN])
        {
            Parsed::Frame(Self {
                id,
                command,
                payload,
            })
        } else {
            Parsed::Invalid
        }
    }

    /// The bytes of a frame that was received, to pass it on within the host.
    pub(crate) fn repeat(&self) -> Vec<u8> {
        self.encode()
    }

    /// Outside tests, only a typed request may become bytes.
    #[cfg(test)]
    pub(crate) fn forge(&self) -> Vec<u8> {
        self.encode()
    }

    /// Private to the protocol, so that only a typed [`Request`](super::Request) reaches a sensor.
    ///
    /// Uses the word sum, which generation 1 requires and which equals the byte sum while id,
    /// command and length are below 256.
    pub(super) fn encode(&self) -> Vec<u8> {
        let header = [self.id, self.command, self.payload.len() as u16];
        let checksum = word_sum(header).wrapping_add(byte_sum(self.payload));
        let header = header.map(u16::to_le_bytes);
        [
            &[START],
            header.as_flattened(),
            self.payload,
            &checksum.to_le_bytes(),
            &END,
        ]
        .concat()
    }
}

/// Whether `bytes` begin like a data packet, whatever follows.
pub(super) fn has_data_header(bytes: &[u8]) -> bool {
    matches!(split_header(bytes), Some(([_, DATA, length], _)) if usize::from(length) <= MAX_PAYLOAD)
}

#[inline]
fn split_header(bytes: &[u8]) -> Option<([u16; 3], &[u8])> {
    let (&[START, a, b, c, d, e, f], rest) = bytes.split_first_chunk()? else {
        return None;
    };
    Some(([[a, b], [c, d], [e, f]].map(u16::from_le_bytes), rest))
}

#[inline]
fn word_sum(header: [u16; 3]) -> u16 {
    header.into_iter().fold(0, u16::wrapping_add)
}

#[inline]
fn byte_sum(bytes: &[u8]) -> u16 {
    bytes
        .iter()
        .map(|&byte| u16::from(byte))
        .fold(0, u16::wrapping_add)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;

    #[test]
    fn documented_frames_parse_and_encode() {
        let page = format!("3A 01 00 02 00 00 01 {} 03 00 0D 0A", "FF ".repeat(256));
        for (text, id, command, payload) in [
            (
                "3A 0A 00 0B 00 04 00 01 02 03 04 23 00 0D 0A",
                10,
                11,
                &[1, 2, 3, 4][..],
            ),
            ("3A 00 00 00 00 00 00 00 00 0D 0A", 0, ACK, &[]),
            ("3A 01 00 00 00 00 00 01 00 0D 0A", 1, ACK, &[]),
            ("3A 00 00 01 00 00 00 01 00 0D 0A", 0, NACK, &[]),
            ("3A 01 00 01 00 00 00 02 00 0D 0A", 1, NACK, &[]),
            (
                "3A 01 00 1F 00 04 00 08 00 00 00 2C 00 0D 0A",
                1,
                31,
                &[8, 0, 0, 0],
            ),
            (
                "3A 01 00 56 00 04 00 00 01 00 00 5C 00 0D 0A",
                1,
                86,
                &[0, 1, 0, 0],
            ),
            ("3A 2C 01 04 00 00 00 30 01 0D 0A", 300, 4, &[]),
            (
                "3A 01 00 02 00 04 00 2C 01 00 00 34 00 0D 0A",
                1,
                2,
                &[0x2C, 1, 0, 0],
            ),
            (
                "3A 01 00 0A 00 04 00 00 00 06 00 15 00 0D 0A",
                1,
                10,
                &[0, 0, 6, 0],
            ),
            (
                "3A 01 00 0B 00 04 00 C8 00 00 00 D8 00 0D 0A",
                1,
                11,
                &[200, 0, 0, 0],
            ),
            (
                "3A 01 00 4B 00 04 00 01 00 00 00 51 00 0D 0A",
                1,
                75,
                &[1, 0, 0, 0],
            ),
            (
                "3A 01 00 1E 00 04 00 82 38 00 00 DD 00 0D 0A",
                1,
                30,
                &[0x82, 0x38, 0, 0],
            ),
            (
                "3A 01 00 88 00 04 00 00 00 00 00 8D 00 0D 0A",
                1,
                136,
                &[0; 4],
            ),
            ("3A 01 00 6F 01 00 00 70 01 0D 0A", 1, 367, &[]),
            (&page, 1, 2, &[0xFF; 256]),
        ] {
            let (bytes, frame) = (
                hex(text),
                Frame {
                    id,
                    command,
                    payload,
                },
            );
            assert_eq!(Frame::parse(&bytes), Parsed::Frame(frame), "{text}");
            assert_eq!(frame.encode(), bytes);
        }
    }

    #[test]
    fn the_byte_sum_is_accepted_too() {
        let bytes = hex("3A 01 00 6F 01 00 00 71 00 0D 0A");
        assert_eq!(
            Frame::parse(&bytes),
            Parsed::Frame(Frame {
                id: 1,
                command: 367,
                payload: &[]
            })
        );
    }

    #[test]
    fn no_single_bit_error_passes() {
        let good = hex("3A 0A 00 0B 00 04 00 01 02 03 04 23 00 0D 0A");
        for bit in 0..good.len() * 8 {
            let mut bytes = good.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(
                !matches!(Frame::parse(&bytes), Parsed::Frame(_)),
                "bit {bit}"
            );
        }
    }
}
