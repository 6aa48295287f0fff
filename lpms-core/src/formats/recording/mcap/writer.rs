//! Turns records into messages on topics, each with its time.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::cdr::Encoder;
use super::container::{Container, Pairs};
use super::ros::{self, Schema, to_stamp};
use super::{NOISE_DENSITIES, USERS_METADATA, messages};
use crate::formats::recording::writer::Writer;
use crate::types::record::{Record, Setting, number, offset_quat};
use crate::{Frames, Sample};

/// How many messages may wait for a sensor's first sample, whose stamp they take.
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
    Fix,
    NavSatFix,
}

impl Topic {
    fn name_and_schema(self) -> (&'static str, Schema) {
        match self {
            Self::Sample => ("sample", messages::SAMPLE),
            Self::Info => ("info", messages::INFO),
            Self::Event => ("event", messages::EVENT),
            Self::Imu => ("imu/data", ros::IMU),
            Self::MagneticField => ("imu/mag", ros::MAGNETIC_FIELD),
            Self::Fix => ("gnss", messages::FIX),
            Self::NavSatFix => ("gnss/fix", ros::NAV_SAT_FIX),
        }
    }
}

pub(in crate::formats::recording) struct McapWriter<W> {
    file: Container<W>,
    message: Encoder,
    sensors: BTreeMap<u32, Sensor>,
    markers: Option<u16>,
    /// The user's, until the first record of another kind.
    metadata: Pairs,
    /// Replaces what the descriptions say of that.
    noise: Vec<Setting>,
    /// The stamp of the latest sample of any sensor.
    latest: u64,
}

impl<W: Write> McapWriter<W> {
    pub(in crate::formats::recording) fn new(file: W, noise: Vec<Setting>) -> io::Result<Self> {
        Ok(Self {
            file: Container::new(file)?,
            message: Encoder::default(),
            sensors: BTreeMap::new(),
            markers: None,
            metadata: Pairs::new(),
            noise,
            latest: 0,
        })
    }

    fn write_metadata(&mut self) -> io::Result<()> {
        match self.metadata.is_empty() {
            true => Ok(()),
            false => self
                .file
                .add_metadata(USERS_METADATA, std::mem::take(&mut self.metadata)),
        }
    }

    /// Writes the message just built, which is no sample, on the timeline of the samples.
    fn note(&mut self, id: u32, topic: Topic, host_time: f64) -> io::Result<()> {
        let sensor = Sensor::of(&mut self.sensors, id);
        sensor
            .early
            .push((topic, host_time, self.message.bytes().to_vec()));
        if sensor.previous.is_some() || sensor.early.len() == MAX_EARLY {
            sensor.write_notes(&mut self.file)?;
        }
        Ok(())
    }

    fn sample(&mut self, mut sample: Sample) -> io::Result<()> {
        let (file, out) = (&mut self.file, &mut self.message);
        let sensor = Sensor::of(&mut self.sensors, sample.sensor_id);
        let stamp = sensor.advance(&sample);
        self.latest = stamp;
        sensor.write_notes(file)?;
        messages::put_sample(out.begin(), sample);
        sensor.write(file, Topic::Sample, stamp, out.bytes())?;

        sensor.frames.standardise(sensor.offset, &mut sample);
        let [gyr, acc] = sensor
            .noise
            .map(|density| density * density / sensor.period);
        ros::put_imu(
            ros::put_header(out.begin(), stamp, &sensor.name),
            &sample,
            [0.0, gyr, acc],
        );
        sensor.write(file, Topic::Imu, stamp, out.bytes())?;
        if !sample.mag[0].is_nan() {
            ros::put_magnetic_field(
                ros::put_header(out.begin(), stamp, &sensor.name),
                &sample,
                0.0,
            );
            sensor.write(file, Topic::MagneticField, stamp, out.bytes())?;
        }
        Ok(())
    }
}

impl<W: Write + Send> Writer for McapWriter<W> {
    fn record(&mut self, record: &Record) -> io::Result<()> {
        if !matches!(record, Record::Metadata(..)) {
            self.write_metadata()?;
        }
        match record {
            Record::Sample(sample) => self.sample(*sample),
            Record::Event(origin, event) => {
                messages::put_event(self.message.begin(), *origin, event);
                self.note(origin.sensor_id, Topic::Event, event.host_time)
            }
            Record::Fix(origin, fix) => {
                messages::put_fix(self.message.begin(), *origin, fix);
                self.note(origin.sensor_id, Topic::Fix, fix.host_time)?;
                let frame = &Sensor::of(&mut self.sensors, origin.sensor_id).name;
                ros::put_nav_sat_fix(
                    ros::put_header(self.message.begin(), to_stamp(fix.host_time), frame),
                    fix,
                );
                self.note(origin.sensor_id, Topic::NavSatFix, fix.host_time)
            }
            Record::Sensor(origin, info, settings) => {
                let mut settings = settings.clone();
                settings.retain(|(name, _)| self.noise.iter().all(|it| it.0 != *name));
                settings.extend_from_slice(&self.noise);
                let is_free =
                    !info.name.is_empty() && self.sensors.values().all(|it| it.name != info.name);
                let sensor = Sensor::of(&mut self.sensors, origin.sensor_id);
                if is_free && sensor.channels.is_empty() {
                    sensor.name.clone_from(&info.name);
                }
                if info.rate > 0.0 {
                    sensor.period = info.rate.recip();
                }
                (sensor.offset, sensor.frames) = (offset_quat(&settings), info.frames);
                sensor.noise = NOISE_DENSITIES.map(|name| number(&settings, name).unwrap_or(0.0));
                messages::put_info(self.message.begin(), *origin, info, &settings);
                self.note(origin.sensor_id, Topic::Info, f64::NAN)
            }
            Record::Marker(marker) => {
                let channel = match self.markers {
                    Some(channel) => channel,
                    None => *self.markers.insert(
                        self.file
                            .add_channel("/markers".into(), &messages::MARKER)?,
                    ),
                };
                let stamp = to_stamp(marker.host_time);
                let message = self
                    .message
                    .begin()
                    .f64(marker.host_time)
                    .text(&marker.text);
                self.file
                    .add_message(channel, stamp, stamp, message.bytes())
            }
            Record::Metadata(key, value) => {
                self.metadata.insert(key.clone(), value.clone());
                Ok(())
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.write_metadata()?;
        self.file.flush()
    }

    fn held_back(&self) -> u64 {
        let channels = self
            .sensors
            .values()
            .filter_map(|it| it.channels.get(&Topic::Sample));
        let channels = std::collections::BTreeSet::from_iter(channels);
        self.file
            .waiting()
            .filter(|channel| channels.contains(channel))
            .count() as u64
    }

    fn finish(&mut self) -> io::Result<()> {
        self.write_metadata()?;
        for sensor in self.sensors.values_mut() {
            sensor.furthest = sensor.furthest.max(self.latest);
            sensor.write_notes(&mut self.file)?;
        }
        self.file.finish()
    }
}

#[derive(Default)]
struct Sensor {
    /// Of its topics and its frame.
    name: String,
    channels: BTreeMap<Topic, u16>,
    period: f64,
    /// Added to `time` where there is no `host_time`.
    shift: f64,
    previous: Option<f64>,
    has_host_time: bool,
    /// The greatest stamp of its samples. Sorting by that keeps them in their own order.
    furthest: u64,
    offset: Option<[f32; 4]>,
    frames: Frames,
    noise: [f64; 2],
    /// Messages from before its first sample, with their own `host_time` or NaN.
    early: Vec<(Topic, f64, Vec<u8>)>,
}

impl Sensor {
    fn of(sensors: &mut BTreeMap<u32, Self>, id: u32) -> &mut Self {
        sensors.entry(id).or_insert_with(|| Self {
            name: format!("lpms_{id}"),
            period: DEFAULT_PERIOD,
            ..Self::default()
        })
    }

    /// Gives the stamp: `host_time`, or else the sensor's own time, run on where it steps back or is missing.
    fn advance(&mut self, sample: &Sample) -> u64 {
        let mut time = sample.host_time;
        self.has_host_time = time.is_finite();
        if !self.has_host_time {
            time = sample.time + self.shift;
            if !(self.previous.unwrap_or(0.0)..f64::INFINITY).contains(&time) {
                time = self.previous.map_or(0.0, |previous| previous + self.period);
                if sample.time.is_finite() {
                    self.shift = time - sample.time;
                }
            }
        }
        let stamp = to_stamp(*self.previous.insert(time));
        self.furthest = self.furthest.max(stamp);
        stamp
    }

    fn write_notes(&mut self, file: &mut Container<impl Write>) -> io::Result<()> {
        for (topic, host_time, message) in std::mem::take(&mut self.early) {
            let own = (self.has_host_time && host_time.is_finite()).then(|| to_stamp(host_time));
            self.write(file, topic, own.unwrap_or(0).max(self.furthest), &message)?;
        }
        Ok(())
    }

    /// A channel is opened by its first message.
    fn write(
        &mut self,
        file: &mut Container<impl Write>,
        topic: Topic,
        stamp: u64,
        message: &[u8],
    ) -> io::Result<()> {
        if !self.channels.contains_key(&topic) {
            let (name, schema) = topic.name_and_schema();
            self.channels.insert(
                topic,
                file.add_channel(format!("/{}/{name}", self.name), &schema)?,
            );
        }
        file.add_message(
            self.channels[&topic],
            stamp.max(self.furthest),
            stamp,
            message,
        )
    }
}
