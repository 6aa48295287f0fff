//! A CAN adapter that the caller drives, at the other end of a [`Pipe`](crate::Pipe).

use std::task::Waker;
use std::time::Duration;

use super::{Arrival, BATCH, Controller};
use crate::link::pipe::{Attached, Supplied};
use crate::link::{Link, gone};
use crate::{CanFrame, Result};

const FRAME_BYTES: usize = 16;

pub(super) struct Frames {
    link: Attached,
    /// The beginning of a frame.
    partial: Vec<u8>,
}

impl Frames {
    pub(super) fn open(pipe: Supplied) -> Result<Self> {
        Ok(Self {
            link: pipe.attach()?,
            partial: Vec::new(),
        })
    }
}

/// `None` for an extended, a remote or an error frame, which have a high bit of the id set.
fn parse(
    &[low, high, upper, top, length, _, _, _, ref data @ ..]: &[u8; FRAME_BYTES],
) -> Option<CanFrame> {
    let id = u32::from_le_bytes([low, high, upper, top])
        .try_into()
        .ok()?;
    CanFrame::new(id, data.get(..length.into())?)
}

impl Controller for Frames {
    fn receive(&mut self, arrivals: &mut Vec<Arrival>, timeout: Option<Duration>) -> Result<()> {
        let mut buffer = [0; BATCH * FRAME_BYTES];
        let count = self.link.read(&mut buffer, timeout).map_err(gone)?;
        self.partial.extend(&buffer[..count]);
        let (whole, _) = self.partial.as_chunks();
        arrivals.extend(whole.iter().filter_map(parse).map(Arrival::Frame));
        self.partial.drain(..whole.len() * FRAME_BYTES);
        Ok(())
    }

    fn send(&mut self, frame: CanFrame) -> Result<()> {
        let (mut bytes, data) = ([0; FRAME_BYTES], frame.data());
        bytes[..2].copy_from_slice(&frame.id().to_le_bytes());
        bytes[4] = data.len() as u8;
        bytes[8..][..data.len()].copy_from_slice(data);
        self.link.write(&bytes).map_err(gone)
    }

    fn waker(&self) -> Waker {
        self.link.waker()
    }
}
