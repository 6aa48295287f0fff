//! Where each value stands in a data packet, and how it is scaled.

use super::Stamp;

const STAMP_LEN: usize = 4;

/// How values are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Float,
    /// `i16`, to be divided by the field's divisor.
    Fixed16,
    /// The integers of an [ASCII record](super::ascii::Record), to be divided likewise.
    Text,
}

impl Precision {
    /// `known` alone, or both if it is not.
    pub(super) fn candidates(known: Option<Self>) -> Vec<Self> {
        known.map_or(vec![Self::Float, Self::Fixed16], |precision| {
            vec![precision]
        })
    }

    /// From the text of the option `bits`.
    pub(crate) fn from_bits(text: &str) -> Option<Self> {
        match text {
            "16" => Some(Self::Fixed16),
            "32" => Some(Self::Float),
            _ => None,
        }
    }

    pub(crate) fn bits(self) -> u8 {
        match self {
            Self::Float | Self::Text => 32,
            Self::Fixed16 => 16,
        }
    }
}

/// What a packet's field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    GyrRaw,
    Gyr,
    /// Generation 3's second gyro, with less noise and a range of 400 deg/s.
    PreciseGyrRaw,
    PreciseGyr,
    AccRaw,
    Acc,
    MagRaw,
    Mag,
    AngVel,
    Quat,
    Euler,
    LinAcc,
    Pressure,
    /// Pressure in Pa, of which only the low 16 bits were sent.
    PressureLowBits,
    Altitude,
    Temperature,
    Heave,
}

impl Quantity {
    const COUNT: usize = Self::Heave as usize + 1;

    pub(super) fn width(self) -> usize {
        match self {
            Self::Quat => 4,
            Self::Pressure
            | Self::PressureLowBits
            | Self::Altitude
            | Self::Temperature
            | Self::Heave => 1,
            _ => 3,
        }
    }
}

/// One row of a generation's table of outputs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    /// The bit that selects it.
    pub(super) bit: u32,
    pub(super) quantity: Quantity,
    /// The wire's unit in the sample's.
    pub(super) unit: f32,
    /// Counts per wire unit in 16-bit packets and in text.
    pub(super) divisor: f32,
    /// False if it takes up its place but holds nothing of use.
    pub(super) useful: bool,
}

impl Field {
    pub(super) const fn new(bit: u32, quantity: Quantity, unit: f32, divisor: f32) -> Self {
        Self {
            bit,
            quantity,
            unit,
            divisor,
            useful: true,
        }
    }

    pub(super) const fn useful_if(self, useful: bool) -> Self {
        Self { useful, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    quantity: Quantity,
    offset: usize,
    width: usize,
    scale: f32,
}

/// One way to read a data packet.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    slots: Vec<Slot>,
    pub(crate) precision: Precision,
    pub(crate) stamp: Stamp,
    pub(crate) payload_len: usize,
}

/// A packet's values in the sample's units, but still with the wire's signs and frames.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    /// The timestamp's four bytes; [`Stamp`] gives them meaning.
    pub(crate) stamp: u32,
    values: [[f32; 4]; Quantity::COUNT],
}

impl Layout {
    /// The layout of the fields of `table`, which is in packet order, that `outputs` selects.
    pub(super) fn new(table: &[Field], outputs: u32, precision: Precision, stamp: Stamp) -> Self {
        let mut layout = Self {
            slots: Vec::new(),
            precision,
            stamp,
            payload_len: STAMP_LEN,
        };
        for field in table.iter().filter(|field| outputs & (1 << field.bit) != 0) {
            let (offset, width) = (layout.payload_len, field.quantity.width());
            let scale = match precision {
                Precision::Float => field.unit,
                Precision::Fixed16 | Precision::Text => field.unit / field.divisor,
            };
            if field.useful {
                layout.slots.push(Slot {
                    quantity: field.quantity,
                    offset,
                    width,
                    scale,
                });
            }
            layout.payload_len += width * usize::from(precision.bits() / 8);
        }
        layout
    }

    /// The timestamp's four bytes. `None` if `payload` has another length, or they are no time.
    #[inline]
    pub(crate) fn read_stamp(&self, payload: &[u8]) -> Option<u32> {
        let stamp = u32::from_le_bytes(*payload.first_chunk()?);
        (payload.len() == self.payload_len && self.stamp.is_valid(stamp)).then_some(stamp)
    }

    /// `None` if `payload` does not fit.
    #[inline]
    pub(crate) fn read(&self, payload: &[u8]) -> Option<Reading> {
        let stamp = self.read_stamp(payload)?;
        let mut reading = Reading {
            stamp,
            values: [[f32::NAN; 4]; Quantity::COUNT],
        };
        for slot in &self.slots {
            let values = &mut reading.values[slot.quantity as usize];
            let bytes = &payload[slot.offset..];
            match self.precision {
                Precision::Float | Precision::Text => slot.fill(values, bytes, f32::from_le_bytes),
                Precision::Fixed16 => {
                    slot.fill(values, bytes, |word| i16::from_le_bytes(word).into());
                }
            }
        }
        Some(reading)
    }
}

impl Slot {
    /// Spelt out by width, which is several times quicker than a loop of unknown length.
    #[inline]
    fn fill<const N: usize>(
        &self,
        values: &mut [f32; 4],
        bytes: &[u8],
        number: impl Fn([u8; N]) -> f32,
    ) {
        let value = |word| number(word) * self.scale;
        match (self.width, bytes.as_chunks().0) {
            (4, &[w, x, y, z, ..]) => *values = [value(w), value(x), value(y), value(z)],
            (3, &[x, y, z, ..]) => *values = [value(x), value(y), value(z), f32::NAN],
            (_, &[only, ..]) => values[0] = value(only),
            (_, []) => {}
        }
    }
}

/// What the packet did not hold is NaN.
impl Reading {
    #[inline]
    pub(crate) fn scalar(&self, quantity: Quantity) -> f32 {
        self.values[quantity as usize][0]
    }

    #[inline]
    pub(crate) fn vector(&self, quantity: Quantity) -> [f32; 3] {
        let [x, y, z, _] = self.values[quantity as usize];
        [x, y, z]
    }

    #[inline]
    pub(crate) fn quat(&self) -> [f32; 4] {
        self.values[Quantity::Quat as usize]
    }
}
