//! Captured bytes to samples, without a sensor to ask.

mod candump;
mod sensors;

use self::candump::Log;
use self::sensors::Sensors;
use crate::formats::broadcast::as_argument;
use crate::protocol::ascii::Records;
use crate::protocol::can::Broadcast;
use crate::protocol::{DATA, Deframer, Nav2, Precision, Version, gen1, gen2, gen3};
use crate::types::conventions::Overrides;
use crate::types::memory::Collector;
use crate::types::query::Query;
use crate::{Error, ErrorKind, Result, Sample};

/// So many bytes tell a capture's form.
const HEAD_BYTES: usize = 2048;

/// The result of [`decode`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The samples, in the order of the capture.
    pub samples: Vec<Sample>,
    /// Frames that were damaged or did not fit `outputs`.
    pub bad_frames: u64,
}

/// Decodes a capture of LPBUS bytes, of ASCII output, or a `candump` log. See [`Decoder::new`] for the arguments.
///
/// ```
/// let capture = b":\x01\x00\x09\x00\x08\x00\xE8\x03\x00\x00\x00\x00\xC8\x41\x06\x02\r\n";
/// let sample = lpms_core::decode(capture, 3, 1 << 16, "")?.samples[0];
/// assert_eq!((sample.time, sample.temperature), (2.0, 25.0));
/// # Ok::<(), lpms_core::Error>(())
/// ```
pub fn decode(capture: &[u8], generation: u8, outputs: u32, options: &str) -> Result<Decoded> {
    let mut decoder = Decoder::new(generation, outputs, options)?;
    let mut samples = Collector::default();
    decoder.push(capture, |sample| samples.push(*sample))?;
    let bad_frames = decoder.finish(|sample| samples.push(*sample))?;
    Ok(Decoded {
        samples: samples.finish()?,
        bad_frames,
    })
}

/// Decodes a capture piece by piece, in constant memory. How it is cut makes no difference.
///
/// A capture holds no calibration, so on generations 1 and 2 `gyr`, `acc` and `mag` equal their
/// raw counterparts. `host_time` and `arrival_time` are NaN, but in a broadcast's log with Unix times.
#[derive(Debug)]
pub struct Decoder {
    hints: Hints,
    /// The first bytes, until they tell the form.
    head: Vec<u8>,
    reader: Option<Reader>,
}

impl Decoder {
    /// `outputs` is the selection in the sensor's own bits: the configuration word of generations
    /// 1 and 2, or the transmit mask of generation 3. ASCII output shows its `generation`, and
    /// that of generation 2 its `outputs` too, so these may then be 0.
    ///
    /// `options` is empty or `key=value&…`, for what the bytes do not show:
    ///
    /// | Key | Meaning | Default |
    /// |---|---|---|
    /// | `format` | `lpbus`, `ascii` or `candump` | from the first bytes |
    /// | `rate` | Hz, by which `lost` is counted | from the smallest step in time |
    /// | `bits` | 16 or 32 | from the packets' length |
    /// | `firmware` | generations 1 and 2, such as `1.3.2` | the newest |
    /// | `model` | generation 3, such as `LPMS-IG1` | like an LPMS-CU3, checked against the data |
    /// | `radians` | generation 3: 0 or 1 | from the Euler angles, else degrees |
    /// | `gyro`, and the names of [`Conventions`](crate::Conventions) | as in an address | |
    /// | `interface` | which bus of a `candump` log to read | the first that carries the sensor |
    ///
    /// A `candump` log is read as lpCAN. With `mode` or `backup` it is read as a broadcast, takes
    /// the options of an address that listens, and needs no `outputs`.
    pub fn new(generation: u8, outputs: u32, options: &str) -> Result<Self> {
        let hints = Hints {
            generation,
            outputs,
            options: options.to_owned(),
        };
        let reader = hints.stated_reader().map_err(as_argument)?;
        Ok(Self {
            hints,
            head: Vec::new(),
            reader,
        })
    }

    /// Takes the next bytes, and hands `sink` the samples they complete. The first 256 samples are
    /// held back until all have come. Fails if none of those fits `outputs`.
    pub fn push(&mut self, mut bytes: &[u8], mut sink: impl FnMut(&Sample)) -> Result<()> {
        if self.reader.is_none() {
            let (first, rest) = bytes.split_at(bytes.len().min(HEAD_BYTES - self.head.len()));
            self.head.extend_from_slice(first);
            if self.head.len() < HEAD_BYTES {
                return Ok(());
            }
            bytes = rest;
        }
        self.reader(&mut sink)?.push(bytes, &mut sink)
    }

    /// Ends the capture, hands `sink` the remaining samples, and returns the number of bad frames.
    /// Fails if there were data packets and none fits `outputs`.
    pub fn finish(mut self, mut sink: impl FnMut(&Sample)) -> Result<u64> {
        self.reader(&mut sink)?.finish(&mut sink)
    }

    fn reader(&mut self, sink: &mut impl FnMut(&Sample)) -> Result<&mut Reader> {
        match &mut self.reader {
            Some(reader) => Ok(reader),
            unknown => {
                let reader =
                    unknown.insert(self.hints.reader_for(&self.head).map_err(as_argument)?);
                reader.push(&self.head, sink)?;
                Ok(reader)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Lpbus,
    Ascii,
    Candump,
}

/// The arguments of [`Decoder::new`].
#[derive(Debug)]
struct Hints {
    generation: u8,
    outputs: u32,
    options: String,
}

impl Hints {
    /// The stated form, and the other options.
    fn parse(&self) -> Result<(Option<Form>, Query)> {
        let mut query = Query::parse(&self.options)?;
        let form = query.take("format", "lpbus, ascii or candump", |text| match text {
            "lpbus" => Some(Form::Lpbus),
            "ascii" => Some(Form::Ascii),
            "candump" => Some(Form::Candump),
            _ => None,
        })?;
        Ok((form, query))
    }

    /// Checks the arguments as far as it can without the bytes, and gives the reader if they settle it.
    fn stated_reader(&self) -> Result<Option<Reader>> {
        let (form, query) = self.parse()?;
        let is_log = match form {
            None => Broadcast::is_asked_for(&query) || query.has("interface"),
            Some(form) => form == Form::Candump,
        };
        if is_log {
            return self.log_reader(query).map(Some);
        }
        if self.generation == 0 && form != Some(Form::Lpbus) {
            return Ok(None);
        }
        let sensors = describe(self.generation, self.outputs, query)?;
        Ok(form.map(|form| Reader::new(form, sensors)))
    }

    fn log_reader(&self, query: Query) -> Result<Reader> {
        let log = match self.generation {
            generation if Broadcast::is_asked_for(&query) => Log::of_broadcast(generation, query),
            0 => Err(Error::new(
                ErrorKind::InvalidArgument,
                "a candump log needs `generation` and, for a broadcast, `mode`; or `backup`",
            )),
            generation => Log::of_lpcan(query, |query| describe(generation, self.outputs, query)),
        };
        Ok(Reader::Candump(Box::new(log?)))
    }

    fn reader_for(&self, head: &[u8]) -> Result<Reader> {
        let mut nav2 = Nav2::default();
        nav2.push(head);
        nav2.check()?;
        let (stated, query) = self.parse()?;
        let shown = text_generation(head);
        if (stated, shown) == (None, None) && candump::recognises(head) {
            return self.log_reader(query);
        }
        let form = stated.or(shown.map(|_| Form::Ascii)).unwrap_or(Form::Lpbus);
        let generation = match (self.generation, shown) {
            (0, Some(shown)) => shown,
            (stated, Some(shown)) if stated != shown => {
                let message = format!(
                    "these ASCII records have the form of generation {shown}, not {stated}"
                );
                return Err(Error::new(ErrorKind::InvalidArgument, message));
            }
            (stated, _) => stated,
        };
        Ok(Reader::new(
            form,
            describe(generation, self.outputs, query)?,
        ))
    }
}

/// Whose ASCII output a capture that begins with `head` is, if it is any.
fn text_generation(head: &[u8]) -> Option<u8> {
    let (mut records, mut generation, mut has_packets) = (Records::default(), None, false);
    for piece in without_padding(head) {
        records.push(piece, |record, _| generation = Some(record.generation));
    }
    records.end(|record, _| generation = Some(record.generation));
    Deframer::default().push(head, |frame, _| {
        has_packets |= frame.command == DATA && !frame.payload.is_empty();
    });
    generation.filter(|_| !has_packets)
}

/// Leaves out what saving text adds: the zeros of UTF-16, blanks and quotation marks.
fn without_padding(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| b"\0 \t\"".contains(byte))
}

#[derive(Debug)]
enum Reader {
    Lpbus(Deframer, Sensors),
    Ascii(Records, Sensors),
    Candump(Box<Log>),
}

impl Reader {
    fn new(form: Form, sensors: Sensors) -> Self {
        match form {
            Form::Ascii => Self::Ascii(Records::default(), sensors),
            _ => Self::Lpbus(Deframer::default(), sensors),
        }
    }

    fn push(&mut self, bytes: &[u8], sink: &mut impl FnMut(&Sample)) -> Result<()> {
        match self {
            Self::Lpbus(deframer, sensors) => {
                deframer.push(bytes, |frame, bad| sensors.take_frame(frame, bad, sink));
                sensors.verdict()
            }
            Self::Ascii(records, sensors) => {
                for piece in without_padding(bytes) {
                    records.push(piece, |record, bad| sensors.take_record(record, bad, sink));
                }
                sensors.verdict()
            }
            Self::Candump(log) => log.push(bytes, sink),
        }
    }

    fn finish(&mut self, sink: &mut impl FnMut(&Sample)) -> Result<u64> {
        match self {
            Self::Lpbus(deframer, sensors) => {
                deframer.skip_stalled(|frame, bad| sensors.take_frame(frame, bad, sink));
                let misfits = sensors.finish(sink)?;
                if sensors.is_empty() && deframer.bytes() > 0 {
                    log::warn!("no intact LPBUS data packet in {} bytes", deframer.bytes());
                }
                Ok(deframer.bad_frames() + misfits)
            }
            Self::Ascii(records, sensors) => {
                records.end(|record, bad| sensors.take_record(record, bad, sink));
                Ok(records.bad_records() + sensors.finish(sink)?)
            }
            Self::Candump(log) => log.finish(sink),
        }
    }
}

fn describe(generation: u8, outputs: u32, mut query: Query) -> Result<Sensors> {
    let overrides = Overrides::from_query(&mut query)?;
    let rate = query.number("rate", 0.01..=10_000.0)?;
    let precision = query.take("bits", "16 or 32", Precision::from_bits)?;
    let mut firmware = || query.take("firmware", "a version such as 1.3.5", Version::find_in);
    let mut format = match generation {
        1 => gen1::capture_format(firmware()?, outputs, precision),
        2 => gen2::capture_format(firmware()?, outputs, precision),
        3 => {
            let model = query.take("model", "a model name", |text| {
                Some(gen3::Model::named(text))
            })?;
            gen3::format(
                model.unwrap_or(gen3::Model::UNSTATED),
                outputs,
                precision,
                overrides.radians,
                None,
            )
        }
        0 => {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "no ASCII record was found, which is `$` or STX and then integers between commas; \
                 for any other capture, its generation must be given: 1, 2 or 3",
            ));
        }
        _ => {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("generation must be 1, 2 or 3, not {generation}"),
            ));
        }
    };
    query.finish()?;
    format.rate = rate;
    Ok(Sensors::new(format, overrides))
}
