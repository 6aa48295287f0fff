//! Gathers a broadcast's frames into samples, by their order alone.

use super::Bytes;
use crate::CanFrame;

/// Four frames, or twice four, that came in order. Only their times can show whether they are of one sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quartet {
    /// Counts the samples of which any frame came.
    pub(crate) number: i64,
    pub(crate) bytes: Bytes,
    pub(crate) frames: usize,
    /// When the first and the last frame came, in seconds; NaN if that is not known.
    pub(crate) first: f64,
    pub(crate) last: f64,
}

#[derive(Debug)]
pub(crate) struct Assembler {
    identifiers: Vec<u16>,
    current: Quartet,
    /// The position of the latest frame.
    previous: Option<usize>,
    /// How many frames of `current` came, if all did so in order.
    in_order: Option<usize>,
    /// False during a sample that was under way when listening began.
    has_begun: bool,
    discarded: u64,
}

impl Assembler {
    pub(crate) fn new(identifiers: Vec<u16>) -> Self {
        Self {
            current: Quartet {
                number: 0,
                bytes: [0; _],
                frames: identifiers.len(),
                first: f64::NAN,
                last: f64::NAN,
            },
            identifiers,
            previous: None,
            in_order: None,
            has_begun: false,
            discarded: 0,
        }
    }

    pub(crate) fn identifiers(&self) -> &[u16] {
        &self.identifiers
    }

    /// Takes any frame on the bus, and gives the quartet that it completes.
    pub(crate) fn push(&mut self, frame: &CanFrame, arrival: f64) -> Option<Quartet> {
        let position = self.identifiers.iter().position(|&id| id == frame.id())?;
        let Ok(data) = <[u8; CanFrame::MAX_BYTES]>::try_from(frame.data()) else {
            self.discarded += 1;
            return None;
        };
        let slot = &mut self.current.bytes.as_chunks_mut().0[position];
        let is_same = std::mem::replace(slot, data) == data;
        let previous = self.previous.replace(position);
        let is_repeat = is_same && previous == Some(position);
        if !is_repeat && previous.is_none_or(|previous| position <= previous) {
            self.abandon();
            self.current.number += 1;
            self.current.first = arrival;
            self.in_order = Some(0);
            self.has_begun |= position == 0;
        }
        if self.in_order != Some(position) {
            self.abandon();
            self.discarded += u64::from(self.has_begun);
            return None;
        }
        self.current.last = arrival;
        self.in_order = Some(position + 1).filter(|&count| count < self.identifiers.len());
        self.in_order.is_none().then_some(self.current)
    }

    /// Gives up the sample under way, as when frames are known to have been lost.
    pub(crate) fn abandon(&mut self) {
        self.discarded += self.in_order.take().unwrap_or(0) as u64;
    }

    /// How many frames have gone into no quartet since the last call.
    pub(crate) fn take_discarded(&mut self) -> u64 {
        std::mem::take(&mut self.discarded)
    }
}
