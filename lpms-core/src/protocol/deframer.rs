//! Cuts a byte stream into frames, and counts the damage between them.

use super::ascii;
use super::frame::{Frame, Parsed, START, has_data_header};

/// Input is taken in pieces of this size, which bounds the buffer.
const PIECE: usize = 4096;

/// Finds every intact frame in a stream, however the stream is cut.
///
/// LPBUS has no escaping, so after a bad frame the search resumes one byte behind its start and
/// not after its stated length: a frame that lost bytes must not take its successor with it.
#[derive(Debug, Default)]
pub(crate) struct Deframer {
    pending: Vec<u8>,
    /// Whether the bytes being skipped follow an intact frame. Those before the first are the tail
    /// of a frame joined in the middle, not damage.
    after_intact_frame: bool,
    bytes: u64,
    bad_frames: u64,
}

impl Deframer {
    /// Takes more bytes and hands over each frame they complete, with the count of bad frames so far.
    #[inline]
    pub(crate) fn push(&mut self, bytes: &[u8], mut on_frame: impl FnMut(Frame<'_>, u64)) {
        self.bytes += bytes.len() as u64;
        for piece in bytes.chunks(PIECE) {
            self.pending.extend_from_slice(piece);
            self.scan(0, &mut on_frame);
        }
    }

    /// Gives up on an unfinished frame if an intact one stands behind its start. Call it when no
    /// more bytes may come to finish it, as when the stream stops in mid-frame before a reply.
    pub(crate) fn skip_stalled(&mut self, mut on_frame: impl FnMut(Frame<'_>, u64)) {
        let is_intact = |bytes| matches!(Frame::parse(bytes), Parsed::Frame(_));
        if let Some(start) =
            (1..self.pending.len()).rfind(|&start| is_intact(&self.pending[start..]))
        {
            self.scan(start, &mut on_frame);
        }
    }

    pub(crate) fn is_in_mid_frame(&self) -> bool {
        !self.pending.is_empty()
    }

    /// How many bytes have come.
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// How many frames were damaged.
    pub(crate) fn bad_frames(&self) -> u64 {
        self.bad_frames
    }

    /// Consumes all it can, waiting for no frame that starts before `give_up_before`.
    #[inline]
    fn scan(&mut self, give_up_before: usize, on_frame: &mut impl FnMut(Frame<'_>, u64)) {
        let mut position = 0;
        loop {
            let rest = &self.pending[position..];
            match Frame::parse(rest) {
                Parsed::Frame(frame) => {
                    position += Frame::OVERHEAD + frame.payload.len();
                    self.after_intact_frame = true;
                    on_frame(frame, self.bad_frames);
                }
                Parsed::Incomplete if position >= give_up_before => break,
                Parsed::Incomplete | Parsed::Invalid => {
                    let skipped = 1 + rest[1..].iter().take_while(|&&byte| byte != START).count();
                    let is_padding = rest[..skipped].iter().all(|&byte| byte == 0);
                    // ASCII output follows a binary reply.
                    let is_text = ascii::is_start(rest[0])
                        && rest[..skipped].iter().all(|&byte| ascii::is_text(byte));
                    if is_text {
                        self.after_intact_frame = false;
                    } else if !is_padding && (self.after_intact_frame || has_data_header(rest)) {
                        self.bad_frames += 1;
                        self.after_intact_frame = false;
                    }
                    position += skipped;
                }
            }
        }
        self.pending.drain(..position);
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::protocol::{ACK, DATA};

    fn packet(payload: &[u8]) -> Vec<u8> {
        Frame {
            id: 1,
            command: DATA,
            payload,
        }
        .encode()
    }

    fn deframe<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> (Vec<Vec<u8>>, u64) {
        let (mut deframer, mut payloads) = (Deframer::default(), Vec::new());
        for piece in pieces {
            deframer.push(piece, |frame, _| payloads.push(frame.payload.to_vec()));
            assert!(deframer.pending.len() < 512 + Frame::OVERHEAD);
        }
        deframer.skip_stalled(|frame, _| payloads.push(frame.payload.to_vec()));
        (payloads, deframer.bad_frames())
    }

    #[test]
    fn joining_in_mid_frame_and_padding_are_no_damage() {
        let frame = packet(&[0x3A, 0x0D, 0x0A, 0x3A]);
        let (payloads, bad_frames) = deframe([&frame[3..], &frame, &[0; 9], &frame]);
        assert_eq!((payloads.len(), bad_frames), (2, 0));
    }

    #[test]
    fn a_reply_behind_a_cut_frame_is_found() {
        let ack = Frame {
            id: 1,
            command: ACK,
            payload: &[],
        }
        .encode();
        assert_eq!(deframe([&packet(&[7; 80])[..20], &ack]), (vec![vec![]], 1));
    }

    #[test]
    fn a_frame_inside_a_payload_stays_payload() {
        let inner = packet(&[1]);
        assert_eq!(deframe(packet(&inner).chunks(1)), (vec![inner], 0));
    }

    /// Bytes in which frames and near misses are likely.
    fn stream() -> impl Strategy<Value = Vec<u8>> {
        let frame = || vec(any::<u8>(), 0..40).prop_map(|payload| packet(&payload));
        let cut = (frame(), 0..50_usize)
            .prop_map(|(frame, length)| frame.into_iter().take(length).collect());
        let noise = vec(
            prop_oneof![Just(0x3A), Just(0), Just(9), any::<u8>()],
            0..20,
        );
        vec(prop_oneof![frame(), cut, noise], 0..30).prop_map(|parts| parts.concat())
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn how_the_stream_is_cut_makes_no_difference(bytes in stream(), size in 1..64_usize) {
            prop_assert_eq!(deframe(bytes.chunks(size)), deframe([&bytes[..]]));
        }

        #[test]
        fn a_damaged_frame_costs_that_frame_alone(
            mut payloads in vec(vec(any::<u8>(), 40), 3..8),
            at in 0..51_usize,
            flip in 0..=255_u8,
        ) {
            let mut frames: Vec<_> = payloads.iter().map(|payload| packet(payload)).collect();
            match flip {
                0 => drop(frames[1].remove(at)),
                _ => frames[1][at] ^= flip,
            }
            payloads.remove(1);
            prop_assert_eq!(deframe(frames.iter().map(Vec::as_slice)), (payloads, 1));
        }
    }
}
