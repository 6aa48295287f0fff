//! Little-endian CDR, the encoding of ROS 2 messages, and the unpadded fields of MCAP's own records.

/// Starts each message. Alignment is counted from its end.
const LITTLE_ENDIAN: [u8; 4] = [0, 1, 0, 0];

/// Builds one message after another in the same buffer.
#[derive(Default)]
pub struct Encoder(Vec<u8>);

impl Encoder {
    /// Starts a message.
    pub fn begin(&mut self) -> &mut Self {
        self.0.clear();
        self.0.extend(LITTLE_ENDIAN);
        self
    }

    /// The message so far.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    fn number<const N: usize>(&mut self, bytes: [u8; N]) -> &mut Self {
        let start = (self.0.len() - LITTLE_ENDIAN.len()).next_multiple_of(N);
        self.0.resize(LITTLE_ENDIAN.len() + start, 0);
        self.0.extend_from_slice(&bytes);
        self
    }

    /// Appends a number.
    pub fn u8(&mut self, value: u8) -> &mut Self {
        self.number([value])
    }

    /// Appends a number.
    pub fn u16(&mut self, value: u16) -> &mut Self {
        self.number(value.to_le_bytes())
    }

    /// Appends a number.
    pub fn u32(&mut self, value: u32) -> &mut Self {
        self.number(value.to_le_bytes())
    }

    /// Appends a number.
    pub fn f32(&mut self, value: f32) -> &mut Self {
        self.number(value.to_le_bytes())
    }

    /// Appends a number.
    pub fn f64(&mut self, value: f64) -> &mut Self {
        self.number(value.to_le_bytes())
    }

    /// Appends a string.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.u32(text.len() as u32 + 1).0.extend(text.as_bytes());
        self.u8(0)
    }

    /// Appends a sequence, whose items `put` writes.
    pub fn list<T>(
        &mut self,
        items: &[T],
        put: impl for<'a> Fn(&'a mut Self, &T) -> &'a mut Self,
    ) -> &mut Self {
        items.iter().fold(self.u32(items.len() as u32), put)
    }
}

/// Takes fields from the front of some bytes. Each is `None` if the bytes do not hold it, so no
/// stated length is ever trusted with memory.
pub(super) struct Decoder<'a> {
    rest: &'a [u8],
    /// For CDR, the length from which alignment is counted.
    aligned_in: Option<usize>,
}

impl<'a> Decoder<'a> {
    pub(super) fn message(bytes: &'a [u8]) -> Option<Self> {
        let (start, rest) = bytes.split_at_checked(LITTLE_ENDIAN.len())?;
        (start[..2] == LITTLE_ENDIAN[..2]).then_some(Self {
            rest,
            aligned_in: Some(rest.len()),
        })
    }

    pub(super) fn record(rest: &'a [u8]) -> Self {
        Self {
            rest,
            aligned_in: None,
        }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub(super) fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    fn number<const N: usize>(&mut self) -> Option<[u8; N]> {
        let position = self.aligned_in.map_or(0, |all| all - self.rest.len());
        self.take(position.next_multiple_of(N) - position)?;
        self.take(N)?.try_into().ok()
    }

    pub(super) fn u8(&mut self) -> Option<u8> {
        self.number().map(u8::from_le_bytes)
    }

    pub(super) fn u16(&mut self) -> Option<u16> {
        self.number().map(u16::from_le_bytes)
    }

    pub(super) fn u32(&mut self) -> Option<u32> {
        self.number().map(u32::from_le_bytes)
    }

    pub(super) fn u64(&mut self) -> Option<u64> {
        self.number().map(u64::from_le_bytes)
    }

    pub(super) fn f32(&mut self) -> Option<f32> {
        self.number().map(f32::from_le_bytes)
    }

    pub(super) fn f64(&mut self) -> Option<f64> {
        self.number().map(f64::from_le_bytes)
    }

    /// A field that older messages end without.
    pub(super) fn added<T: Default>(&mut self, field: fn(&mut Self) -> Option<T>) -> Option<T> {
        // A program that saves a message again may pad it to a multiple of four bytes.
        match self.rest.len() {
            0..4 => Some(T::default()),
            _ => field(self),
        }
    }

    /// Bytes that follow their count.
    pub(super) fn counted(&mut self) -> Option<&'a [u8]> {
        let count = self.u32()?;
        self.take(count as usize)
    }

    pub(super) fn text(&mut self) -> Option<String> {
        let text = self.counted()?.strip_suffix(&[0])?;
        String::from_utf8(text.to_vec()).ok()
    }

    pub(super) fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.u32()?).map(|_| item(self)).collect()
    }
}
