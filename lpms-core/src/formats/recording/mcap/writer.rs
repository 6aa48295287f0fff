//! Writes messages one by one. Chunks would need an index that grows with the recording, and a
//! killed process would lose the open one.

use std::collections::BTreeMap;
use std::io::{self, Write};

use mcap::records::{MessageHeader, Metadata};
use mcap::write::NoSeek;
use mcap::{McapError, WriteOptions};

use super::cdr::Encoder;
use super::ros::{self, NANOSECONDS, Schema};
use super::{FORMAT_VERSION, VERSION_KEY, messages};
use crate::Sample;
use crate::formats::recording::writer::Writer;
use crate::types::record::{Record, offset_quat};
use crate::types::rotation;

const SPOOL_BYTES: usize = 64 << 10;
/// How many messages may wait for the first sample, whose stamp they take.
const MAX_EARLY: usize = 4096;
/// Seconds between the stamps of samples that have neither a time nor a rate.
const DEFAULT_PERIOD: f64 = 0.01;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Sample,
    Info,
    Event,
    Imu,
    MagneticField,
}

impl Topic {
    fn name_and_schema(self) -> (&'static str, Schema) {
        match self {
            Self::Sample => ("sample", messages::SAMPLE),
            Self::Info => ("info", messages::INFO),
            Self::Event => ("event", messages::EVENT),
            Self::Imu => ("imu/data", ros::IMU),
            Self::MagneticField => ("imu/mag", ros::MAGNETIC_FIELD),
        }
    }
}

pub(in crate::formats::recording) struct McapWriter<W: Write> {
    file: Channels<W>,
    message: Encoder,
    sensors: BTreeMap<u32, Sensor>,
    /// The latest sample's stamp, and whether that is its `host_time`.
    latest: Option<(u64, bool)>,
    /// Messages from before the first sample, with their own `host_time` or NaN.
    early: Vec<(u32, Topic, f64, Vec<u8>)>,
}

impl<W: Write> McapWriter<W> {
    pub(in crate::formats::recording) fn new(file: W) -> io::Result<Self> {
        Ok(Self {
            file: Channels::new(file).map_err(to_io)?,
            message: Encoder::default(),
            sensors: BTreeMap::new(),
            latest: None,
            early: Vec::new(),
        })
    }

    /// Writes the message just built, which is no sample, on the timeline of the samples.
    fn note(&mut self, id: u32, topic: Topic, host_time: f64) -> io::Result<()> {
        self.early
            .push((id, topic, host_time, self.message.bytes().to_vec()));
        if self.latest.is_some() || self.early.len() == MAX_EARLY {
            self.write_notes()?;
        }
        Ok(())
    }

    fn write_notes(&mut self) -> io::Result<()> {
        let (latest, is_host_time) = self.latest.unwrap_or((0, true));
        for (id, topic, host_time, message) in self.early.drain(..) {
            let stamp = if is_host_time && host_time.is_finite() {
                to_stamp(host_time)
            } else {
                latest
            };
            self.file.write(id, topic, stamp, &message)?;
        }
        Ok(())
    }

    fn sample(&mut self, sample: &Sample) -> io::Result<()> {
        let id = sample.sensor_id;
        let stamp = to_stamp(Sensor::of(&mut self.sensors, id).time_of(sample));
        self.latest = Some((stamp, sample.host_time.is_finite()));
        self.write_notes()?;

        let (file, out) = (&mut self.file, &mut self.message);
        let Sensor { frame, offset, .. } = &self.sensors[&id];
        messages::put_sample(out.begin(), *sample);
        file.write(id, Topic::Sample, stamp, out.bytes())?;
        // A standard message has one frame, and an offset has moved that of `quat`.
        let sample = &mut { *sample };
        if let Some(turn) = *offset {
            for vector in [&mut sample.gyr, &mut sample.acc, &mut sample.mag] {
                *vector = rotation::rotate(turn, *vector).into();
            }
        }
        ros::put_imu(ros::put_header(out.begin(), stamp, frame), sample);
        file.write(id, Topic::Imu, stamp, out.bytes())?;
        if !sample.mag[0].is_nan() {
            ros::put_magnetic_field(ros::put_header(out.begin(), stamp, frame), sample);
            file.write(id, Topic::MagneticField, stamp, out.bytes())?;
        }
        Ok(())
    }
}

impl<W: Write + Send> Writer for McapWriter<W> {
    fn record(&mut self, record: &Record) -> io::Result<()> {
        match record {
            Record::Sample(sample) => self.sample(sample),
            Record::Event(origin, event) => {
                messages::put_event(self.message.begin(), *origin, event);
                self.note(origin.sensor_id, Topic::Event, event.host_time)
            }
            Record::Sensor(origin, info, settings) => {
                if info.rate > 0.0 {
                    Sensor::of(&mut self.sensors, origin.sensor_id).period = info.rate.recip();
                }
                Sensor::of(&mut self.sensors, origin.sensor_id).offset = offset_quat(settings);
                messages::put_info(self.message.begin(), *origin, info, settings);
                self.note(origin.sensor_id, Topic::Info, f64::NAN)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.write_notes()?;
        self.file.records.finish().map(drop).map_err(to_io)
    }
}

struct Sensor {
    frame: String,
    period: f64,
    /// Added to `time` where there is no `host_time`.
    shift: f64,
    previous: Option<f64>,
    offset: Option<[f32; 4]>,
}

impl Sensor {
    fn of(sensors: &mut BTreeMap<u32, Self>, id: u32) -> &mut Self {
        sensors.entry(id).or_insert_with(|| Self {
            frame: format!("lpms_{id}"),
            period: DEFAULT_PERIOD,
            shift: 0.0,
            previous: None,
            offset: None,
        })
    }

    /// `host_time`, or else the sensor's own time, run on where it steps back or is missing.
    fn time_of(&mut self, sample: &Sample) -> f64 {
        let mut time = sample.host_time;
        if !time.is_finite() {
            time = sample.time + self.shift;
            if !(self.previous.unwrap_or(0.0)..f64::INFINITY).contains(&time) {
                time = self.previous.map_or(0.0, |previous| previous + self.period);
                if sample.time.is_finite() {
                    self.shift = time - sample.time;
                }
            }
        }
        *self.previous.insert(time)
    }
}

/// Nanoseconds. The fraction is scaled apart, as the product would not fit the digits of an `f64`.
fn to_stamp(seconds: f64) -> u64 {
    let fraction = (seconds.fract() * NANOSECONDS as f64).round() as u64;
    (seconds as u64)
        .saturating_mul(NANOSECONDS)
        .saturating_add(fraction)
}

/// The file, in which a channel is opened by its first message.
struct Channels<W: Write> {
    records: mcap::Writer<NoSeek<Spool<W>>>,
    /// The header of each channel's latest message.
    headers: BTreeMap<(u32, Topic), MessageHeader>,
    spooled: usize,
}

impl<W: Write> Channels<W> {
    fn new(file: W) -> Result<Self, McapError> {
        let mut records = WriteOptions::new()
            .profile("ros2")
            .library(format!("lpms {}", crate::VERSION))
            .use_chunks(false)
            .create(NoSeek::new(Spool {
                file: Some(file),
                bytes: Vec::new(),
            }))?;
        records.write_metadata(&Metadata {
            name: "lpms".into(),
            metadata: version(),
        })?;
        records.flush()?;
        Ok(Self {
            records,
            headers: BTreeMap::new(),
            spooled: 0,
        })
    }

    fn open(&mut self, id: u32, topic: Topic) -> Result<u16, McapError> {
        let (name, schema) = topic.name_and_schema();
        let definition = schema.definition();
        let schema = self
            .records
            .add_schema(schema.name, "ros2msg", definition.as_bytes())?;
        let mut metadata = version();
        // The ros2 profile requires the key; empty means the defaults.
        metadata.insert("offered_qos_profiles".into(), String::new());
        self.records
            .add_channel(schema, &format!("/lpms_{id}/{name}"), "cdr", &metadata)
    }

    fn write(&mut self, id: u32, topic: Topic, stamp: u64, message: &[u8]) -> io::Result<()> {
        let (channel_id, sequence) = match self.headers.get(&(id, topic)) {
            Some(latest) => (latest.channel_id, latest.sequence.wrapping_add(1)),
            None => (self.open(id, topic).map_err(to_io)?, 1),
        };
        let header = MessageHeader {
            channel_id,
            sequence,
            log_time: stamp,
            publish_time: stamp,
        };
        self.headers.insert((id, topic), header);
        self.records
            .write_to_known_channel(&header, message)
            .map_err(to_io)?;
        self.spooled += message.len();
        if self.spooled >= SPOOL_BYTES {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.spooled = 0;
        self.records.flush().map_err(to_io)
    }
}

fn version() -> BTreeMap<String, String> {
    [(VERSION_KEY.into(), FORMAT_VERSION.to_string())].into()
}

fn to_io(error: McapError) -> io::Error {
    match error {
        McapError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}

/// Writes only when flushed, and never again after a failure. A footer behind half a record would
/// turn a file that is cut off, and loads, into a damaged one.
struct Spool<W> {
    file: Option<W>,
    bytes: Vec<u8>,
}

impl<W: Write> Write for Spool<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut file = self.file.take().ok_or(io::ErrorKind::BrokenPipe)?;
        file.write_all(&self.bytes)?;
        self.bytes.clear();
        self.file.insert(file).flush()
    }
}
