//! The log in an LPMS-B2's flash.
//!
//! Some firmware numbers these commands otherwise, and erases at 110 and 111. Only firmware with these
//! numbers answers [`SIZE`], so the others exist only on a [`FlashLog`], which that answer makes.

use super::{Action, DATA, Frame, Gen2, Getter, Payload, Request, Setter};

pub(crate) const SIZE: Getter<Gen2, FlashLog> = Getter::new(117, "log's size");
/// 0 is taken to mean that it logs, as the vendor's Android library does.
pub(crate) const IDLE: Getter<Gen2, u32> = Getter::new(114, "log's state");
/// 0 is good, 1 and 2 are full, and 3 is a fault.
pub(crate) const CONDITION: Getter<Gen2, u32> = Getter::new(119, "log's condition");

pub(crate) const RECORD_BYTES: usize = 64;
/// A reply of 256 bytes would have either of two checksums.
pub(crate) const RECORDS_AT_ONCE: u32 = 3;
/// Those of a data packet with the values of a record.
pub(crate) const OUTPUTS: u32 = 0x4_3E00;

/// A log that has shown itself.
#[derive(Clone, Copy)]
pub(crate) struct FlashLog {
    pub(crate) bytes: u32,
}

impl Payload for FlashLog {
    fn read(bytes: &[u8]) -> Option<Self> {
        u32::read(bytes).map(|bytes| Self { bytes })
    }
}

#[allow(clippy::unused_self, reason = "it is the proof that these are safe")]
impl FlashLog {
    pub(crate) fn switch(self, on: bool) -> Request<Gen2> {
        Action::<Gen2>::new(if on { 110 } else { 111 }).request()
    }

    pub(crate) fn clear(self) -> Request<Gen2> {
        Action::<Gen2>::new(112).request()
    }

    /// Both are included.
    pub(crate) fn records(self, first: u32, last: u32) -> Request<Gen2> {
        Setter::<Gen2>::new(118).request([first, last].map(u32::to_le_bytes).as_flattened())
    }
}

/// The data frame that has the same values. There, the gyro comes before the accelerometer.
pub(crate) fn to_frame(mut record: [u8; RECORD_BYTES], id: u16) -> Vec<u8> {
    record[4..28].rotate_left(12);
    Frame {
        id,
        command: DATA,
        payload: &record,
    }
    .encode()
}
