//! Captured bytes to samples, without a sensor to ask.

use crate::conventions::Overrides;
use crate::driver::{HeldPacket, Packet, Pipeline};
use crate::protocol::{DATA, Deframer, Format, Frame, Precision, Version, gen1, gen2, gen3};
use crate::query::Query;
use crate::{Error, ErrorKind, Result, Sample};

/// How many packets are looked at before the first is decoded, to find the rate and the layout.
const SURVEY_PACKETS: usize = 256;
/// More bus ids than this in one capture are counted as damage.
const MAX_SENSORS: usize = 256;

/// The result of [`decode`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The samples, in the order of the capture.
    pub samples: Vec<Sample>,
    /// Frames that were damaged or did not fit `outputs`.
    pub bad_frames: u64,
}

/// Decodes a capture of LPBUS bytes. See [`Decoder::new`] for the arguments.
///
/// ```
/// let capture = b":\x01\x00\x09\x00\x08\x00\xE8\x03\x00\x00\x00\x00\xC8\x41\x06\x02\r\n";
/// let sample = lpms_core::decode(capture, 3, 1 << 16, "")?.samples[0];
/// assert_eq!((sample.time, sample.temperature), (2.0, 25.0));
/// # Ok::<(), lpms_core::Error>(())
/// ```
pub fn decode(capture: &[u8], generation: u8, outputs: u32, options: &str) -> Result<Decoded> {
    let mut decoder = Decoder::new(generation, outputs, options)?;
    let mut samples = Vec::new();
    decoder.push(capture, |sample| samples.push(*sample))?;
    let bad_frames = decoder.finish(|sample| samples.push(*sample))?;
    Ok(Decoded {
        samples,
        bad_frames,
    })
}

/// Decodes a capture piece by piece, in constant memory. How it is cut makes no difference.
///
/// A capture holds no calibration, so on generations 1 and 2 `gyr`, `acc` and `mag` equal their
/// raw counterparts. `host_time` and `arrival_time` are NaN.
#[derive(Debug)]
pub struct Decoder {
    deframer: Deframer,
    sensors: Sensors,
}

impl Decoder {
    /// `outputs` is the selection in the sensor's own bits: the configuration word of generations
    /// 1 and 2, or the transmit mask of generation 3.
    ///
    /// `options` is empty or `key=value&…`, for what the bytes do not show:
    ///
    /// | Key | Meaning | Default |
    /// |---|---|---|
    /// | `rate` | Hz, by which `lost` is counted | from the smallest step in time |
    /// | `bits` | 16 or 32 | from the packets' length |
    /// | `firmware` | generations 1 and 2, such as `1.3.2` | the newest |
    /// | `model` | generation 3, such as `LPMS-IG1` | like an LPMS-CU3, checked against the data |
    /// | `radians` | generation 3: 0 or 1 | from the Euler angles, else degrees |
    /// | `gyro`, and the names of [`Conventions`](crate::Conventions) | as in an address | |
    pub fn new(generation: u8, outputs: u32, options: &str) -> Result<Self> {
        let (format, overrides) = describe(generation, outputs, options)
            .map_err(|error| Error::new(ErrorKind::InvalidArgument, error.to_string()))?;
        let sensors = Sensors {
            format,
            overrides,
            survey: Some(Vec::new()),
            pipelines: Vec::new(),
            bad_frames: 0,
            misfits: 0,
            mismatch: None,
        };
        Ok(Self {
            deframer: Deframer::default(),
            sensors,
        })
    }

    /// Takes the next bytes, and hands `sink` the samples they complete. The first 256 samples are
    /// held back until all have come. Fails if none of those fits `outputs`.
    pub fn push(&mut self, bytes: &[u8], mut sink: impl FnMut(&Sample)) -> Result<()> {
        self.deframer.push(bytes, |frame, bad_frames| {
            self.sensors.take(frame, bad_frames, &mut sink);
        });
        self.sensors.verdict()
    }

    /// Ends the capture, hands `sink` the remaining samples, and returns the number of bad frames.
    /// Fails if there were data packets and none fits `outputs`.
    pub fn finish(mut self, mut sink: impl FnMut(&Sample)) -> Result<u64> {
        self.deframer
            .skip_stalled(|frame, bad_frames| self.sensors.take(frame, bad_frames, &mut sink));
        self.sensors.end_survey(&mut sink);
        self.sensors.verdict()?;
        if self.sensors.pipelines.is_empty() && self.deframer.bytes() > 0 {
            log::warn!(
                "no intact LPBUS data packet in {} bytes",
                self.deframer.bytes()
            );
        }
        Ok(self.deframer.bad_frames() + self.sensors.misfits)
    }
}

fn describe(generation: u8, outputs: u32, options: &str) -> Result<(Format, Overrides)> {
    let mut query = Query::parse(options)?;
    let overrides = Overrides::from_query(&mut query)?;
    let rate = query.number("rate", 0.01..=10_000.0)?;
    let precision = query.take("bits", "16 or 32", |text| match text {
        "16" => Some(Precision::Fixed16),
        "32" => Some(Precision::Float),
        _ => None,
    })?;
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
        _ => {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("generation must be 1, 2 or 3, not {generation}"),
            ));
        }
    };
    query.finish()?;
    format.rate = rate;
    Ok((format, overrides))
}

/// One pipeline for each bus id in the capture.
#[derive(Debug)]
struct Sensors {
    format: Format,
    overrides: Overrides,
    survey: Option<Vec<HeldPacket>>,
    pipelines: Vec<(u16, Pipeline)>,
    /// The deframer's count at the last packet.
    bad_frames: u64,
    misfits: u64,
    /// Why the last attempt to start a pipeline failed.
    mismatch: Option<Error>,
}

impl Sensors {
    #[inline]
    fn take(&mut self, frame: Frame<'_>, bad_frames: u64, sink: &mut impl FnMut(&Sample)) {
        // An empty frame under the data command is the host's own poll.
        if frame.command != DATA || frame.payload.is_empty() {
            return;
        }
        let damaged = bad_frames - std::mem::replace(&mut self.bad_frames, bad_frames);
        let packet = Packet::new(frame, f64::NAN, damaged as u32);
        let Some(survey) = &mut self.survey else {
            return self.decode(packet, &[], sink);
        };
        survey.push(packet.hold());
        if survey.len() == SURVEY_PACKETS {
            self.end_survey(sink);
        }
    }

    fn end_survey(&mut self, sink: &mut impl FnMut(&Sample)) {
        let survey = self.survey.take().unwrap_or_default();
        for packet in &survey {
            self.decode(packet.borrow(), &survey, sink);
        }
    }

    #[inline]
    fn decode(
        &mut self,
        packet: Packet<'_>,
        survey: &[HeldPacket],
        sink: &mut impl FnMut(&Sample),
    ) {
        let known = self.pipelines.iter().position(|(id, _)| *id == packet.id);
        let index = known.or_else(|| self.add_sensor(packet, survey));
        match index.and_then(|index| self.pipelines[index].1.decode(packet)) {
            Some(sample) => sink(&sample),
            None => self.misfits += 1,
        }
    }

    #[cold]
    fn add_sensor(&mut self, first: Packet<'_>, survey: &[HeldPacket]) -> Option<usize> {
        if self.pipelines.len() == MAX_SENSORS {
            return None;
        }
        let mut packets: Vec<_> = survey
            .iter()
            .map(HeldPacket::borrow)
            .filter(|packet| packet.id == first.id)
            .collect();
        if packets.is_empty() {
            packets.push(first);
        }
        let pipeline = Pipeline::new(&self.format, &self.overrides, &packets);
        self.pipelines.push((
            first.id,
            pipeline.map_err(|error| self.mismatch = Some(error)).ok()?,
        ));
        Some(self.pipelines.len() - 1)
    }

    fn verdict(&self) -> Result<()> {
        match &self.mismatch {
            Some(error) if self.pipelines.is_empty() => Err(error.clone()),
            _ => Ok(()),
        }
    }
}
