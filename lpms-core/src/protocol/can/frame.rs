//! One frame on a CAN bus.

use std::fmt;

/// A standard CAN data frame: an identifier of 11 bits and up to 8 bytes. LPMS sensors use no other kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CanFrame {
    id: u16,
    length: u8,
    bytes: [u8; Self::MAX_BYTES],
}

impl CanFrame {
    /// The largest identifier.
    pub const MAX_ID: u16 = 0x7FF;
    /// The most bytes that a frame carries.
    pub const MAX_BYTES: usize = 8;

    /// `None` if `id` or `data` is too large.
    pub fn new(id: u16, data: &[u8]) -> Option<Self> {
        let mut bytes = [0; Self::MAX_BYTES];
        bytes.get_mut(..data.len())?.copy_from_slice(data);
        (id <= Self::MAX_ID).then_some(Self {
            id,
            length: data.len() as u8,
            bytes,
        })
    }

    /// The identifier.
    pub fn id(&self) -> u16 {
        self.id
    }

    /// The bytes that it carries.
    pub fn data(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }
}

/// As `candump` writes it: `514#3A0100`.
impl fmt::Debug for CanFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:03X}#", self.id)?;
        self.data()
            .iter()
            .try_for_each(|byte| write!(f, "{byte:02X}"))
    }
}
