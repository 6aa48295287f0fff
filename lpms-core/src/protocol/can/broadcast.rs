//! The CANopen and sequential broadcasts: four frames a sample, holding 16 integers or 8 floats.
//! Generation 3 may send all 16 floats in sequence, in eight frames.
//!
//! The channels are put in the order of a data packet, so that one pipeline serves every link.

use crate::protocol::layout::Field;
use crate::protocol::{Affine, Cadence, Format, Layout, Precision, Quantity, Stamp, Version};
use crate::protocol::{gen1, gen2, gen3};
use crate::types::conventions::Overrides;
use crate::{CanFrame, Conventions, Correction, STANDARD_GRAVITY};

/// Frames to a sample.
pub(crate) const FRAMES: usize = 4;
/// The bytes of a sample's frames, in order, with zeros for those that it lacks.
pub(crate) type Bytes = [u8; 2 * FRAMES * CanFrame::MAX_BYTES];

/// How the identifiers are laid out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    CanOpen,
    /// From the identifier at which sensor 1 starts, or on generation 3 sensor 0.
    Sequential(u16),
}

/// What one channel carries.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    /// Its number in the sensor's mapping.
    pub(crate) code: usize,
    pub(crate) name: String,
}

/// The sets of divisors and units that a generation can have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scales {
    Usual,
    /// Generation 2 before firmware 2.0.5, whose orientation is ten times coarser.
    Coarse,
    /// Generation 3 set to radians.
    Radians,
}

/// What the options may leave to the data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Encoding {
    pub(crate) precision: Precision,
    pub(crate) scales: Scales,
    pub(crate) frames: usize,
}

/// All that is known of one sensor's broadcast without hearing it.
#[derive(Clone, Debug)]
pub(crate) struct Broadcast {
    pub(crate) generation: u8,
    pub(crate) firmware: Option<Version>,
    pub(crate) model: Option<String>,
    pub(crate) mode: Mode,
    /// The sensor's bus id.
    pub(crate) id: u16,
    /// `None` where a channel holds nothing of use.
    pub(crate) channels: Vec<Option<Channel>>,
    pub(crate) precision: Option<Precision>,
    /// The likeliest first.
    pub(crate) scales: Vec<Scales>,
    /// In Hz, as stated.
    pub(crate) rate: Option<f64>,
    /// The rates in Hz that such a sensor can be set to.
    pub(crate) possible_rates: Vec<f64>,
    /// Whether its own filter is known to refer to north.
    pub(crate) finds_north: bool,
    /// Generations 1 and 2 calibrate all but the gyro before they broadcast.
    pub(crate) gyr_calibration: Option<Affine>,
    pub(crate) overrides: Overrides,
}

/// One channel that is sent, and its meaning.
pub(super) struct Signal<'a> {
    /// Its place among the channels, from 0.
    pub(super) index: usize,
    pub(super) name: &'a str,
    pub(super) field: Field,
    /// Which of the field's values it is.
    pub(super) element: usize,
}

impl Encoding {
    /// Bytes to a channel.
    pub(super) fn size(self) -> usize {
        usize::from(self.precision.bits() / 8)
    }
}

impl Broadcast {
    /// The identifiers of a sample's frames, in order. They may lie beyond those that CAN has.
    pub(crate) fn identifiers(&self, frames: usize) -> Vec<u16> {
        let identifier = |position: u16| match self.mode {
            Mode::CanOpen => 0x180 + 0x100 * position + self.id,
            Mode::Sequential(start) if self.generation == 3 => start + self.id + position,
            Mode::Sequential(start) => (start + 8 * self.id + position).wrapping_sub(8),
        };
        (0..frames as u16).map(identifier).collect()
    }

    /// How many frames a sample can have.
    pub(crate) fn most_frames(&self) -> usize {
        let may_be_long = self.generation == 3
            && self.mode != Mode::CanOpen
            && self.precision != Some(Precision::Fixed16);
        if may_be_long { 2 * FRAMES } else { FRAMES }
    }

    /// The identifier of the heartbeat, if it sends one.
    pub(crate) fn heartbeat(&self) -> Option<u16> {
        (self.mode == Mode::CanOpen).then_some(0x700 + self.id)
    }

    /// The encoding to go by when there is no data.
    pub(crate) fn likeliest_encoding(&self) -> Encoding {
        Encoding {
            precision: self.precision.unwrap_or(Precision::Fixed16),
            scales: self.scales[0],
            frames: self.precision.map_or(FRAMES, |_| self.most_frames()),
        }
    }

    /// The signs and frames before the data or the caller has had a say.
    pub(crate) fn conventions(&self) -> Conventions {
        match self.generation {
            1 => Conventions {
                turn_heading: match self.finds_north {
                    true => Correction::assumed(false),
                    false => Correction::known(false),
                },
                ..gen1::capture_format(self.firmware, 0, None).conventions
            },
            // Generation 1 has the other sign, and which of the two this broadcast follows is not known.
            2 => Conventions {
                negate_lin_acc: Correction::assumed(false),
                ..gen2::capture_format(self.firmware, 0, None).conventions
            },
            _ => gen3::format(self.gen3_model(), 0, None, None, None).conventions,
        }
    }

    fn gen3_model(&self) -> gen3::Model {
        let model = self.model.as_deref();
        model.map_or(gen3::Model::UNSTATED, gen3::Model::named)
    }

    /// The outputs, in the order of their mapping codes. `outputs` are the bits of those that come.
    fn fields(&self, encoding: Encoding, outputs: u32) -> Vec<Field> {
        if self.generation == 3 {
            let radians = encoding.scales == Scales::Radians;
            let fields = self
                .gen3_model()
                .fields(outputs, encoding.precision, radians);
            let has_code = |field: &Field| field.quantity != Quantity::Altitude;
            return fields.into_iter().filter(has_code).collect();
        }
        let is_first = self.generation == 1;
        let is_coarse = is_first || encoding.scales == Scales::Coarse;
        let orientation = if is_coarse { 1000.0 } else { 10_000.0 };
        let lin_acc = STANDARD_GRAVITY / if is_first { 10.0 } else { 1.0 };
        let is_old = |firmware| firmware < Version::new(1, 2, 8);
        let gyro = match self.firmware.is_some_and(is_old) {
            true => Quantity::AngVel,
            false => Quantity::GyrRaw,
        };
        let mut fields = vec![
            Field::new(12, gyro, 1.0, 1000.0),
            Field::new(17, Quantity::Euler, 1.0, orientation),
            Field::new(21, Quantity::LinAcc, lin_acc, 1000.0),
            Field::new(10, Quantity::Mag, 1.0, 100.0),
            Field::new(18, Quantity::Quat, 1.0, orientation),
            Field::new(11, Quantity::Acc, STANDARD_GRAVITY, 1000.0),
        ];
        if is_first {
            fields.push(Field::new(14, Quantity::Heave, 1.0, 1000.0));
        } else {
            fields.extend([
                Field::new(16, Quantity::AngVel, 1.0, 1000.0),
                Field::new(9, Quantity::Pressure, 1000.0, 100.0),
                Field::new(19, Quantity::Altitude, 1.0, 10.0),
                Field::new(13, Quantity::Temperature, 1.0, 100.0),
            ]);
        }
        fields
    }

    /// The channels that are sent and hold something.
    pub(super) fn signals(&self, encoding: Encoding) -> Vec<Signal<'_>> {
        let elements: Vec<_> = self
            .fields(encoding, 0)
            .into_iter()
            .flat_map(|field| (0..field.quantity.width()).map(move |element| (field, element)))
            .collect();
        // Generation 3 gives code 0 to an empty channel.
        let first_code = usize::from(self.generation == 3);
        let sent = self
            .channels
            .iter()
            .take(encoding.frames * CanFrame::MAX_BYTES / encoding.size());
        let signal = |(index, channel): (usize, _)| {
            let Channel { code, name } = Option::as_ref(channel)?;
            let &(field, element) = elements.get(code.checked_sub(first_code)?)?;
            Some(Signal {
                index,
                name,
                field,
                element,
            })
        };
        sent.enumerate().filter_map(signal).collect()
    }

    /// How to read samples of this `encoding`.
    pub(crate) fn unpacker(&self, encoding: Encoding) -> Unpacker {
        let signals = self.signals(encoding);
        let (mut outputs, mut sources) = (0, Vec::new());
        for field in self.fields(encoding, 0) {
            let find = |element| {
                let is_it = |it: &&Signal| (it.field.bit, it.element) == (field.bit, element);
                Some(signals.iter().find(is_it)?.index * encoding.size())
            };
            let offsets: Option<Vec<_>> = (0..field.quantity.width()).map(find).collect();
            if let Some(offsets) = offsets {
                outputs |= 1 << field.bit;
                sources.extend(offsets.iter().flat_map(|&at| at..at + encoding.size()));
            }
        }
        let is_left_out = |signal: &&Signal| outputs & (1 << signal.field.bit) == 0;
        let left_out = signals.iter().filter(is_left_out);
        let stamp = Stamp::Ticks { per_second: 1.0 };
        let fields = self.fields(encoding, outputs);
        Unpacker {
            encoding,
            layout: Layout::new(&fields, outputs, encoding.precision, stamp),
            outputs,
            left_out: left_out.map(|signal| signal.name.to_owned()).collect(),
            sources,
        }
    }

    /// The format of the packets that `unpacker` makes.
    pub(crate) fn format(&self, unpacker: &Unpacker, rate: Option<f64>) -> Format {
        Format {
            layouts: vec![unpacker.layout.clone()],
            outputs: unpacker.outputs,
            rate,
            cadence: Cadence::Steady,
            calibration: None,
            conventions: self.conventions(),
            poll_gain: 0.0,
        }
    }
}

/// Turns a sample's bytes into a data packet of the outputs that it holds whole.
#[derive(Debug)]
pub(crate) struct Unpacker {
    pub(crate) encoding: Encoding,
    pub(crate) layout: Layout,
    /// In the sensor's own bits.
    pub(crate) outputs: u32,
    /// The channels whose output lacks another of its values.
    pub(crate) left_out: Vec<String>,
    /// Where each byte after the packet's timestamp comes from.
    sources: Vec<usize>,
}

impl Unpacker {
    /// Replaces the content of `payload`. Its timestamp is zero.
    pub(crate) fn unpack(&self, bytes: &Bytes, payload: &mut Vec<u8>) {
        payload.clear();
        payload.resize(self.layout.payload_len - self.sources.len(), 0);
        payload.extend(self.sources.iter().map(|&source| bytes[source]));
    }
}

/// The precision that `samples` show. Two integers seldom read as a float of a usual size.
pub(crate) fn apparent_precision<'a>(samples: impl Iterator<Item = &'a Bytes>) -> Precision {
    let [mut count, mut usual, mut absurd] = [0; 3];
    let words = samples.flat_map(|bytes| bytes.as_chunks().0);
    let sizes = words.map(|&word| f32::from_le_bytes(word).abs());
    for size in sizes.filter(|&size| size != 0.0) {
        count += 1;
        usual += usize::from((1e-12..1e6).contains(&size));
        absurd += usize::from(!(1e-30..1e6).contains(&size));
    }
    if 10 * absurd < count && 3 * usual > count {
        Precision::Float
    } else {
        Precision::Fixed16
    }
}
