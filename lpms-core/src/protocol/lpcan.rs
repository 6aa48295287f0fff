//! lpCAN: LPBUS bytes cut into CAN frames, on one CAN id per sensor for both directions.

use std::collections::VecDeque;
use std::time::Duration;

use super::Frame;
use crate::CanFrame;

/// The CAN id of sensor 0.
const FIRST_ID: u16 = 0x514;
/// What the vendor's software leaves after each frame. A sensor holds three frames, and takes them
/// out only every 2.5 ms.
pub(crate) const PAUSE: Duration = Duration::from_micros(7500);

/// By how much a pause may overrun. Windows ends waits only 64 times a second by default.
const TIMER_TICK: Duration = Duration::from_millis(if cfg!(windows) { 16 } else { 0 });

/// The CAN id of the sensor with this bus id.
pub(crate) fn can_id(sensor: u16) -> u16 {
    FIRST_ID.saturating_add(sensor)
}

/// The bus id, among those that an address takes, of the sensor that would use this CAN id.
pub(crate) fn sensor_id(can_id: u16) -> Option<u16> {
    can_id.checked_sub(FIRST_ID).filter(|&id| id < 256)
}

/// Whether `frame` holds the start byte and a bus id below 256.
pub(crate) fn may_begin_packet(frame: CanFrame) -> bool {
    let mut triples = frame.data().windows(3);
    triples.any(|bytes| matches!(bytes, [b':', _, 0]))
}

/// How long it takes to send `len` bytes with their pauses.
pub(crate) fn sending_time(len: usize) -> Duration {
    (PAUSE + TIMER_TICK) * len.div_ceil(CanFrame::MAX_BYTES) as u32
}

/// How many bit times `len` bytes take on the bus.
pub(crate) fn bits_on_bus(len: usize) -> f64 {
    /// Of a standard frame without data, with the space behind it.
    const FRAME_BITS: usize = 47;
    /// A stuff bit follows any five equal bits, and packets hold many zeros.
    const STUFFING: f64 = 1.1;

    STUFFING * (FRAME_BITS * len.div_ceil(CanFrame::MAX_BYTES) + 8 * len) as f64
}

/// Whom a link talks to, by bus id.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Route {
    Own(u16),
    /// An id that may be another sensor's, to learn whether it is.
    Peek(u16),
    /// Around a factory reset, a sensor listens on its old id and answers on either.
    Moving {
        old: u16,
        new: u16,
    },
}

impl Route {
    /// The id that requests go to.
    pub(crate) fn target(self) -> u16 {
        let (Self::Own(id) | Self::Peek(id) | Self::Moving { old: id, .. }) = self;
        id
    }

    pub(crate) fn hears(self, id: u16) -> bool {
        id == can_id(self.target()) || matches!(self, Self::Moving { new, .. } if id == can_id(new))
    }

    /// The frames that carry `bytes` to the sensor.
    pub(crate) fn frames(self, bytes: &[u8]) -> impl Iterator<Item = CanFrame> {
        bytes
            .chunks(CanFrame::MAX_BYTES)
            .filter_map(move |piece| CanFrame::new(can_id(self.target()), piece))
    }
}

/// Joins one sensor's frames into its stream of bytes.
///
/// Frames have no numbers, and LPBUS checks only a packet's length and its sum. That catches a lost
/// or a repeated frame, but about one in several hundred pairs of faults that keep the length. So
/// repeats and known gaps are dealt with here.
#[derive(Debug, Default)]
pub(crate) struct Reassembly {
    last: Option<CanFrame>,
    /// Never twice running, or a node that always sends the same would go unheard.
    has_dropped_repeat: bool,
}

impl Reassembly {
    /// Appends what `frame` adds to `bytes`. `after_gap` says that frames were lost just before it.
    pub(crate) fn push(&mut self, frame: CanFrame, after_gap: bool, bytes: &mut VecDeque<u8>) {
        let last = self.last.replace(frame);
        let may_drop = !std::mem::take(&mut self.has_dropped_repeat);
        if after_gap || last.is_some_and(|last| last.id() != frame.id()) {
            // No packet ends in zeros, and between packets they count as padding.
            bytes.resize(bytes.len() + Frame::MAX_LEN, 0);
        } else if may_drop && last == Some(frame) && is_distinctive(frame.data()) {
            self.has_dropped_repeat = true;
            return;
        }
        bytes.extend(frame.data());
    }
}

/// Whether no sensor would send these bytes twice in a row, as it does zeros or equal floats.
fn is_distinctive(data: &[u8]) -> bool {
    let is_new = |&index: &usize| !data[..index].contains(&data[index]);
    (0..data.len()).filter(is_new).count() > size_of::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::{DATA, Deframer, common};
    use crate::testing::hex;

    #[test]
    fn the_documented_request_makes_the_documented_frames() {
        let request = common::COMMAND_MODE
            .request::<crate::protocol::Common>()
            .encode(1);
        let frames: Vec<_> = Route::Own(0).frames(&request).collect();
        let documented = ["3A 01 00 06 00 00 00 07", "00 0D 0A"];
        assert_eq!(
            frames,
            documented.map(|data| CanFrame::new(0x514, &hex(data)).unwrap())
        );
    }

    fn frames_of(payload: &[u8]) -> Vec<CanFrame> {
        let packet = Frame {
            id: 1,
            command: DATA,
            payload,
        };
        Route::Own(1).frames(&packet.encode()).collect()
    }

    fn payloads(frames: &[CanFrame], gap_before: Option<usize>) -> Vec<Vec<u8>> {
        let (mut reassembly, mut bytes, mut found) =
            (Reassembly::default(), VecDeque::new(), Vec::new());
        for (index, &frame) in frames.iter().enumerate() {
            reassembly.push(frame, gap_before == Some(index), &mut bytes);
        }
        Deframer::default().push(bytes.make_contiguous(), |frame, _| {
            found.push(frame.payload.to_vec());
        });
        found
    }

    /// Each of its frames but the first and the last has the same sum.
    fn treacherous(seed: u8) -> Vec<u8> {
        let pairs = (seed..seed + 16).flat_map(|byte| [byte, 200 - byte]);
        [0].into_iter().chain(pairs).collect()
    }

    #[test]
    fn a_repeat_neither_costs_a_packet_nor_stands_in_for_a_lost_frame() {
        let payload = treacherous(1);
        let mut frames = frames_of(&payload);
        frames.insert(2, frames[2]);
        assert_eq!(payloads(&frames, None), [payload]);
        frames.remove(4);
        assert!(payloads(&frames, None).is_empty());
    }

    #[test]
    fn a_node_that_always_sends_the_same_stays_audible() {
        let (mut reassembly, mut bytes) = (Reassembly::default(), VecDeque::new());
        let frame = CanFrame::new(0x518, &[1, 2, 3, 4, 5, 6, 7, 8]).unwrap();
        (0..10).for_each(|_| reassembly.push(frame, false, &mut bytes));
        assert_eq!(bytes.len(), 5 * 8);
    }

    #[test]
    fn equal_frames_that_a_sensor_does_send_are_kept() {
        for payload in [vec![0; 40], 1.2345_f32.to_le_bytes().repeat(10)] {
            assert_eq!(payloads(&frames_of(&payload), None), [payload]);
        }
    }

    #[test]
    fn two_packets_are_not_spliced_across_an_overflow() {
        let [first, second, third] = [1, 21, 41].map(|seed| frames_of(&treacherous(seed)));
        let spliced = [&first[..3], &second[3..], &third].concat();
        assert_eq!(
            payloads(&spliced, None).len(),
            2,
            "the sum alone would pass it"
        );
        assert_eq!(payloads(&spliced, Some(3)), [treacherous(41)]);
    }
}
