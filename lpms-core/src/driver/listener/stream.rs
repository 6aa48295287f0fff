//! A stretch of a broadcast in one form and at one rate.

use nalgebra::Vector4;

use super::schedule::Schedule;
use crate::driver::timeline::Place;
use crate::driver::{Packet, Pipeline, survey};
use crate::protocol::can::{Broadcast, Encoding, Quartet, Scales, Unpacker, apparent_precision};
use crate::protocol::{Affine, DATA, Frame, Precision, Reading};
use crate::{Conventions, Error, ErrorKind, Fields, Info, Result, Sample};

#[derive(Debug)]
pub(super) struct Stream {
    id: u16,
    /// In Hz, or NaN.
    rate: f64,
    schedule: Schedule,
    unpacker: Unpacker,
    pipeline: Pipeline,
    /// For generations 1 and 2, whose gyro comes raw.
    gyr_calibration: Option<Affine>,
    /// A quartet's number and its `time`, from which the others' are counted.
    origin: Option<(i64, f64)>,
    last: Option<Delivered>,
    payload: Vec<u8>,
}

/// The latest sample, which may be of an earlier stream.
#[derive(Clone, Copy, Debug)]
struct Delivered {
    number: i64,
    time: f64,
    due: f64,
}

impl Stream {
    /// Settles the form by the `first` quartets, and takes them. `time` goes on from `earlier`.
    pub(super) fn new(
        broadcast: &Broadcast,
        rate: Option<f64>,
        first: &[Quartet],
        earlier: Option<&Self>,
    ) -> Result<Self> {
        let unpacker = choose_encoding(broadcast, first)?;
        if earlier.is_none() && !unpacker.left_out.is_empty() {
            log::warn!(
                "leaving out {}: a sample takes only outputs that are sent whole",
                unpacker.left_out.join(", ")
            );
        }
        let payloads: Vec<_> = first.iter().map(|it| payload(&unpacker, it)).collect();
        let packets: Vec<_> = payloads
            .iter()
            .map(|payload| packet(broadcast.id, payload, f64::NAN))
            .collect();
        let pipeline = Pipeline::succeeding(
            earlier.map(|earlier| &earlier.pipeline),
            &broadcast.format(&unpacker, rate),
            &broadcast.overrides,
            &packets,
        )?;
        let rate = rate.unwrap_or(f64::NAN);
        Ok(Self {
            id: broadcast.id,
            rate,
            schedule: Schedule::new(rate.recip(), first),
            unpacker,
            pipeline,
            gyr_calibration: (broadcast.generation < 3)
                .then(|| broadcast.gyr_calibration.unwrap_or_default()),
            origin: None,
            last: earlier.and_then(|earlier| earlier.last),
            payload: Vec::new(),
        })
    }

    pub(super) fn rate(&self) -> Option<f64> {
        Some(self.rate).filter(|rate| !rate.is_nan())
    }

    pub(super) fn scales(&self) -> Scales {
        self.unpacker.encoding.scales
    }

    /// Other scales, if `quartets` fit them better. Degrees and radians agree on a level sensor.
    pub(super) fn better_scales(
        &self,
        broadcast: &Broadcast,
        quartets: &[Quartet],
    ) -> Option<Scales> {
        if broadcast.scales.len() < 2 {
            return None;
        }
        let best = best_scaled(broadcast, self.unpacker.encoding.precision, quartets)?;
        Some(best.encoding.scales).filter(|&scales| scales != self.scales())
    }

    pub(super) fn take_finding(&mut self) -> Option<String> {
        self.pipeline.inspector.take_finding()
    }

    pub(super) fn conventions(&self) -> Conventions {
        self.pipeline.conventions()
    }

    pub(super) fn describe(&self, broadcast: &Broadcast) -> (Info, Encoding) {
        let mut info = Info {
            generation: broadcast.generation,
            model: broadcast.model.clone().unwrap_or_else(|| "LPMS".to_owned()),
            firmware: broadcast
                .firmware
                .map(|it| it.to_string())
                .unwrap_or_default(),
            sensor_id: self.id.into(),
            outputs: self.unpacker.outputs,
            ..Info::default()
        };
        self.pipeline.describe(&mut info);
        let has_raw_gyro = self.gyr_calibration.is_some() && info.fields.contains(Fields::GYR_RAW);
        info.fields.set(
            Fields::GYR,
            has_raw_gyro || info.fields.contains(Fields::GYR),
        );
        info.calibrated = !has_raw_gyro || broadcast.gyr_calibration.is_some();
        (info, self.unpacker.encoding)
    }

    /// Takes the next quartet, or `None` at the end, and then [delivers](Self::deliver).
    pub(super) fn push(&mut self, quartet: Option<Quartet>, samples: &mut Vec<Sample>) -> u64 {
        match quartet {
            Some(quartet) => self.schedule.push(quartet),
            None => self.schedule.flush(),
        }
        self.deliver(samples)
    }

    /// Appends the samples that are ready, and gives the number of quartets that were dropped.
    pub(super) fn deliver(&mut self, samples: &mut Vec<Sample>) -> u64 {
        let mut sound = std::mem::take(&mut self.schedule.sound);
        let expected = samples.len() + sound.len();
        samples.extend(sound.drain(..).filter_map(|it| self.decode(&it)));
        self.schedule.sound = sound;
        std::mem::take(&mut self.schedule.dropped) + (expected - samples.len()) as u64
    }

    fn decode(&mut self, quartet: &Quartet) -> Option<Sample> {
        self.unpacker.unpack(&quartet.bytes, &mut self.payload);
        read(&self.unpacker, &self.payload)?;
        let place = self.place(quartet.number);
        let packet = packet(self.id, &self.payload, quartet.last);
        let mut sample = self.pipeline.decode_placed(packet, place)?;
        if let Some(calibration) = &self.gyr_calibration {
            sample.gyr = calibration.apply(sample.gyr_raw);
            sample.complete();
        }
        self.pipeline.inspector.add(&sample);
        Some(sample)
    }

    fn place(&mut self, number: i64) -> Place {
        let (due, continuous) = (self.schedule.due(number), self.origin.is_some());
        let periods = self.last.map_or(1.0, |last| match continuous {
            true => (number - last.number) as f64,
            false => ((due - last.due) * self.rate).round().max(1.0),
        });
        let start = self.last.map_or(0.0, |it| it.time + periods / self.rate);
        let (first, start) = *self.origin.get_or_insert((number, start));
        let time = match number - first {
            0 => start,
            count => start + count as f64 / self.rate,
        };
        self.last = Some(Delivered { number, time, due });
        Place {
            time,
            lost: (periods - 1.0) as u32,
            continuous,
        }
    }
}

fn packet(id: u16, payload: &[u8], arrival: f64) -> Packet<'_> {
    let command = DATA;
    Packet::new(
        Frame {
            id,
            command,
            payload,
        },
        arrival,
        0,
    )
}

fn payload(unpacker: &Unpacker, quartet: &Quartet) -> Vec<u8> {
    let mut payload = Vec::new();
    unpacker.unpack(&quartet.bytes, &mut payload);
    payload
}

/// `None` if no sensor could have sent it: a float is none that it measures, or the quaternion is
/// neither a unit nor the zeros of a filter that gives none.
fn read(unpacker: &Unpacker, payload: &[u8]) -> Option<Reading> {
    let is_measured = |&word| {
        let number = f32::from_le_bytes(word);
        number.abs() < 1e6 && !number.is_subnormal()
    };
    let is_float = unpacker.encoding.precision == Precision::Float;
    if is_float && !payload.as_chunks().0.iter().all(is_measured) {
        return None;
    }
    let reading = unpacker.layout.read(payload)?;
    let norm = Vector4::from(reading.quat()).norm();
    (norm.is_nan() || norm == 0.0 || (norm - 1.0).abs() < 0.05).then_some(reading)
}

/// Whether most of `quartets` can be read, and whether most are plausible too.
fn merit(unpacker: &Unpacker, quartets: &[Quartet]) -> [bool; 2] {
    let readings: Vec<_> = quartets
        .iter()
        .filter_map(|quartet| read(unpacker, &payload(unpacker, quartet)))
        .collect();
    let plausible = readings.iter().filter(|it| survey::is_plausible(it));
    [readings.len(), plausible.count()].map(|count| 2 * count > quartets.len())
}

/// Among scales that fit equally well, the first.
fn best_scaled(
    broadcast: &Broadcast,
    precision: Precision,
    quartets: &[Quartet],
) -> Option<Unpacker> {
    // Reversed, because the last of equals wins.
    let (scales, frames) = (broadcast.scales.iter().rev(), quartets.first()?.frames);
    scales
        .map(|&scales| {
            broadcast.unpacker(Encoding {
                precision,
                scales,
                frames,
            })
        })
        .max_by_key(|unpacker| merit(unpacker, quartets))
}

/// The likeliest encoding that most of `quartets` fit.
fn choose_encoding(broadcast: &Broadcast, quartets: &[Quartet]) -> Result<Unpacker> {
    let shown = || apparent_precision(quartets.iter().map(|quartet| &quartet.bytes));
    let precision = broadcast.precision.unwrap_or_else(shown);
    let bits = precision.bits();
    let message = match best_scaled(broadcast, precision, quartets) {
        Some(best) if best.outputs == 0 => format!(
            "with {bits} bits a value, the mapping holds no whole output, such as gyr_x, gyr_y and gyr_z"
        ),
        Some(best) if merit(&best, quartets)[0] => return Ok(best),
        _ => format!(
            "read with {bits} bits a value, the frames hold an impossible quaternion or number; \
             check `generation`, `bits` and `mapping`"
        ),
    };
    Err(Error::new(ErrorKind::Protocol, message))
}
